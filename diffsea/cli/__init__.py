"""The command line."""

from diffsea.cli.commands import app


def main() -> None:
    app(prog_name="diffsea")
