"""The commands that assess one design. Imports wait until they run, to keep --help quick."""

from collections import deque
from pathlib import Path
from typing import Annotated, Any

import typer

from diffsea.cli.options import COMPILING, Json, Report, StudyFile, app
from diffsea.cli.terminal import running
from diffsea.errors import InputError
from diffsea.io.files import check_output, write_text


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
        check_output(out, study.sources, ".csv", ".nc")
        terminal.progress(COMPILING)
        axes, raos = transfer_functions(study, None if omega is None else _frequencies(omega))
        rows = results.rao_rows(axes, raos)
        if out:
            results.write_raos(out, axes, raos)
        records = [dict(zip(results.RAO_COLUMNS, row, strict=True)) for row in rows]
        shown = f"Wrote {len(rows)} RAOs to {out}." if out else tables.raos(rows)
        terminal.show({"results": records}, shown)


@app.command()
def evaluate(file: StudyFile, report: Report = None, json: Json = False) -> None:
    """Hydrostatics, and every criterion at every speed and heading."""
    with running(json) as terminal:
        from diffsea.report import tables
        from diffsea.study import evaluation
        from diffsea.study.study import read_study

        study = read_study(file)
        check_output(report, study.sources, ".html", ".htm")
        terminal.progress(COMPILING)
        result = evaluation.evaluate(study)
        if report:
            from diffsea.report.reports import evaluation_page

            terminal.progress("Writing the report")
            write_text(report, evaluation_page(study, result, terminal.warnings))
        wrote = [f"Wrote {report}."] if report else []
        shown = tables.hydrostatics(result), tables.criteria(result), tables.verdict(result)
        terminal.show(result, *shown, *wrote)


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
        check_output(report, study.sources, ".html", ".htm")
        paths = [path.strip() for text in wrt or [] for path in text.split(",") if path.strip()]
        if report and surface is None and study.inputs.raos is None:
            surface = derivatives.main_criterion(study)
        terminal.progress(COMPILING)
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
        check_output(out, study.sources, ".csv", ".nc")
        terminal.progress(COMPILING)
        simulation = Simulation(study, duration, step, seed)
        blocks = simulation.blocks(lambda done, total: terminal.progress("Simulating", done, total))
        if out:
            results.write_histories(out, blocks)
        deque(blocks, maxlen=0)
        terminal.show(simulation.result, tables.simulation(simulation.result))
