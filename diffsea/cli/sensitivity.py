"""The sensitivity command."""

from typing import Annotated

import typer

import diffsea
from diffsea import commands
from diffsea.cli.options import Json, Loading, Report, StudyFile, app
from diffsea.cli.terminal import running


@app.command()
def sensitivity(
    file: StudyFile,
    wrt: Annotated[
        list[str] | None, typer.Option(help="Dotted paths, with commas. Default: all.")
    ] = None,
    hessian: Annotated[bool, typer.Option("--hessian", help="Second derivatives too.")] = False,
    surface: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Map this criterion's gradient over the hull."),
    ] = None,
    samples: Annotated[
        int, typer.Option(min=0, max=10**6, help="Monte Carlo samples of the [uncertainty] table.")
    ] = 0,
    seed: Annotated[
        int, typer.Option(min=0, max=2**30, help="The same seed gives the same samples.")
    ] = 0,
    report: Report = None,
    loading: Loading = "loading",
    json: Json = False,
) -> None:
    """Derivatives and elasticities of every criterion, and its uncertainty."""
    with running(json) as terminal:
        from diffsea.report import sensitivity_tables as slopes

        paths = [path.strip() for text in wrt or [] for path in text.split(",") if path.strip()]
        result = commands.sensitivity(
            diffsea.read_study(file).in_loading(loading),
            paths,
            hessian=hessian,
            surface=surface,
            samples=samples,
            seed=seed,
            report=report,
        )
        wrote = [f"Wrote {report}."] if report else []
        ranked = (slopes.ranking(result, group, every=bool(paths)) for group in slopes.GROUPS)
        further = *slopes.hessians(result), slopes.surface(result), *slopes.uncertainty(result)
        terminal.show(result, *ranked, *further, slopes.strongest(result), *wrote)
