"""The command line."""

from diffsea.cli import deck, design, inspect, sweep  # noqa: F401  (they register their commands)
from diffsea.cli.commands import app


def main() -> None:
    app(prog_name="diffsea")
