"""The commands. Each imports what it needs when it runs, so that --help is quick."""

from collections import deque
from pathlib import Path
from typing import Annotated, Any

import typer

from diffsea import __version__
from diffsea.cli.terminal import running
from diffsea.errors import InputError
from diffsea.io.files import protect, write_text

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="The study file.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
Report = Annotated[Path | None, typer.Option(metavar="F.html", help="An HTML report to write.")]
_COMPILING = "Solving (a first run compiles)"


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


def _frequencies(text: str) -> Any:
    import numpy as np

    try:
        if ":" not in text:
            return np.array([float(part) for part in text.split(",")])
        first, last, count = text.split(":")
        if 0 < int(count) <= 100_000:
            return np.linspace(float(first), float(last), int(count)).round(12)
    except ValueError:
        pass
    raise InputError(f"--omega is '{text}'. Give rad/s as 0.4,0.5 or as FIRST:LAST:COUNT.")


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder for the example.")],
    json: Json = False,
) -> None:
    """Write a commented example study and its hull."""
    with running(json) as terminal:
        from diffsea.study.example import write_example

        files = [str(file) for file in write_example(folder)]
        terminal.show(
            {"files": files}, f"Wrote {' and '.join(files)}. Next: diffsea evaluate {files[0]}"
        )


@app.command()
def rao(
    file: StudyFile,
    omega: Annotated[
        str | None, typer.Option(help="Wave frequencies, rad/s: 0.4,0.5 or 0.2:2:50.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="A .csv or .nc file to write.")] = None,
    json: Json = False,
) -> None:
    """Motions in regular waves, at the study's speeds and headings."""
    with running(json) as terminal:
        from diffsea.io import results
        from diffsea.report import tables
        from diffsea.study.evaluation import transfer_functions
        from diffsea.study.study import read_study

        study = read_study(file)
        if out:
            protect([out], study.sources)
            results.check_suffix(out, ".csv", ".nc")
        terminal.progress(_COMPILING)
        axes, raos = transfer_functions(study, None if omega is None else _frequencies(omega))
        rows = results.rao_rows(axes, raos)
        if out:
            results.write_raos(out, axes, raos)
        records = [dict(zip(results.RAO_COLUMNS, row, strict=True)) for row in rows]
        shown = f"Wrote {len(rows)} RAOs to {out}." if out else tables.raos(rows)
        terminal.show({"format": results.FORMAT, "results": records}, shown)


def _check_report(report: Path | None, sources: tuple[Path, ...]) -> None:
    from diffsea.io.results import check_suffix

    if report:
        protect([report], sources)
        check_suffix(report, ".html", ".htm")


@app.command()
def evaluate(file: StudyFile, report: Report = None, json: Json = False) -> None:
    """Hydrostatics, and every criterion at every speed and heading."""
    with running(json) as terminal:
        from diffsea.report import tables
        from diffsea.study import evaluation
        from diffsea.study.study import read_study

        study = read_study(file)
        _check_report(report, study.sources)
        terminal.progress(_COMPILING)
        result = evaluation.evaluate(study)
        if report:
            from diffsea.report.reports import evaluation_page

            terminal.progress("Writing the report")
            write_text(report, evaluation_page(study, result, terminal.warnings))
        wrote = [f"Wrote {report}."] if report else []
        terminal.show(result, tables.hydrostatics(result), tables.criteria(result), *wrote)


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
    json: Json = False,
) -> None:
    """Derivatives and elasticities of every criterion, and its uncertainty."""
    with running(json) as terminal:
        from diffsea.report import reports
        from diffsea.study import sensitivity as derivatives
        from diffsea.study.study import read_study

        study = read_study(file)
        _check_report(report, study.sources)
        paths = [path.strip() for text in wrt or [] for path in text.split(",") if path.strip()]
        if report and surface is None and study.inputs.raos is None:
            surface = derivatives.main_criterion(study)
        terminal.progress(_COMPILING)
        result = derivatives.sensitivity(
            study, paths, hessian=hessian, surface=surface, samples=samples, seed=seed
        )
        if report:
            write_text(report, reports.sensitivity_page(study, result, terminal.warnings))
        wrote = [f"Wrote {report}."] if report else []
        terminal.show(result, *reports.sensitivity_tables(result), *wrote)


@app.command()
def simulate(
    file: StudyFile,
    duration: Annotated[float, typer.Option(help="Seconds at each speed and heading.")] = 10800.0,
    step: Annotated[float | None, typer.Option(help="Seconds. Default: 1/64 of a period.")] = None,
    seed: Annotated[
        int, typer.Option(min=0, max=2**30, help="The same seed gives the same waves.")
    ] = 0,
    out: Annotated[Path | None, typer.Option(help="A .csv or .nc file for the histories.")] = None,
    json: Json = False,
) -> None:
    """Time histories, and counted events beside the predicted ones."""
    with running(json) as terminal:
        from diffsea.io import results
        from diffsea.report import tables
        from diffsea.study.simulation import Simulation
        from diffsea.study.study import read_study

        study = read_study(file)
        if out:
            protect([out], study.sources)
            results.check_suffix(out, ".csv", ".nc")
        terminal.progress(_COMPILING)
        simulation = Simulation(study, duration, step, seed)
        blocks = simulation.blocks(lambda done, total: terminal.progress("Simulating", done, total))
        if out:
            results.write_histories(out, blocks)
        deque(blocks, maxlen=0)
        terminal.show(simulation.result, tables.simulation(simulation.result))
