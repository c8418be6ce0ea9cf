"""The application, and the options that its commands share."""

from pathlib import Path
from typing import Annotated

import typer

from diffsea import __version__

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="The study file.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
Loading = Annotated[str | None, typer.Option(metavar="NAME", help="Take this loading alone.")]
Sea = Annotated[str | None, typer.Option(metavar="NAME", help="Take this sea alone.")]
Report = Annotated[Path | None, typer.Option(metavar="F.html", help="An HTML report to write.")]


def _version(wanted: bool) -> None:
    if wanted:
        print(f"diffsea {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Print the version.")
    ] = False,
) -> None:
    """Differentiable seakeeping and hull design. Start with: diffsea init DIR"""
