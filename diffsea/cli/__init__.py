"""The command line."""

from diffsea.cli import deck  # noqa: F401  (registers its command)
from diffsea.cli.commands import app


def main() -> None:
    app(prog_name="diffsea")
