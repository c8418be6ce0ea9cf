"""The flags of the commands that assess one design."""

from pathlib import Path
from typing import Annotated, Any

import typer

import diffsea
from diffsea import commands, sizes
from diffsea.cli.options import Json, Loading, Report, Sea, StudyFile, app
from diffsea.cli.terminal import running
from diffsea.errors import InputError


def _study(file: Path, loading: str | None = None, sea: str | None = None) -> "diffsea.Study":
    study = diffsea.read_study(file)
    study = study if loading is None else study.in_loading(loading)
    return study if sea is None else study.in_sea(sea)


def _typed(command: Any) -> Any:
    return command.__wrapped__


def _frequencies(text: str) -> Any:
    import numpy as np

    try:
        if ":" not in text:
            return np.array([float(part) for part in text.split(",")])
        first, last, count = text.split(":")
        ends, number = (float(first), float(last)), int(count)
    except ValueError:
        number = 0
    if number < 1:
        raise InputError(f"--omega is '{text}'. Give rad/s as 0.4,0.5 or as FIRST:LAST:COUNT.")
    sizes.check(omega=number)
    return np.linspace(*ends, number).round(12)


@app.command()
def rao(
    file: StudyFile,
    omega: Annotated[
        str | None, typer.Option(help="Wave frequencies, rad/s: 0.4,0.5 or 0.2:2:50.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="A .csv or .nc file to write.")] = None,
    loading: Loading = None,
    json: Json = False,
) -> None:
    """RAOs: the motions in regular waves, at the study's speeds and headings."""
    with running(json) as terminal:
        from diffsea.report import tables

        study = _study(file, loading)
        result = commands.rao(study, None if omega is None else _frequencies(omega), out=out)
        rows = [tuple(row.values()) for row in result["results"]]
        terminal.show(result, f"Wrote {len(rows)} RAOs to {out}." if out else tables.raos(rows))


@app.command()
def evaluate(file: StudyFile, report: Report = None, json: Json = False) -> None:
    """Report the hydrostatics, and every criterion at every speed and heading."""
    with running(json) as terminal:
        from diffsea.report import tables

        result = _typed(commands.evaluate)(_study(file), report=report)
        ship = (
            tables.hydrostatics(result),
            tables.speeds(result),
            tables.stability(result.stability),
        )
        criteria = *tables.by_condition(result), tables.worst_cases(result)
        terminal.show(
            result, *ship, *criteria, tables.governing(result), tables.verdict(result), wrote=report
        )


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
    loading: Loading = None,
    sea: Sea = None,
    json: Json = False,
) -> None:
    """Derivatives and elasticities of every criterion, and its uncertainty."""
    with running(json) as terminal:
        from diffsea.report import sensitivity_tables as tables

        paths = [path.strip() for text in wrt or [] for path in text.split(",") if path.strip()]
        options = dict(hessian=hessian, surface=surface, samples=samples, seed=seed, report=report)
        result = _typed(commands.sensitivity)(_study(file, loading, sea), paths, **options)
        ranked = (tables.ranking(result, group, every=bool(paths)) for group in tables.GROUPS)
        further = *tables.hessians(result), tables.surface(result), *tables.uncertainty(result)
        terminal.show(result, *ranked, *further, tables.strongest(result), wrote=report)


@app.command()
def simulate(
    file: StudyFile,
    duration: Annotated[float, typer.Option(help="Seconds at each speed and heading.")] = 10800.0,
    step: Annotated[float | None, typer.Option(help="In s. Default: 1/64 of a period.")] = None,
    seed: Annotated[
        int, typer.Option(min=0, max=2**30, help="The same seed gives the same waves.")
    ] = 0,
    out: Annotated[Path | None, typer.Option(help="A .csv or .nc file for the histories.")] = None,
    loading: Loading = None,
    sea: Sea = None,
    json: Json = False,
) -> None:
    """Time histories, and counted events beside the predicted ones."""
    with running(json) as terminal:
        from diffsea.report import tables

        study = _study(file, loading, sea)
        result = _typed(commands.simulate)(study, duration=duration, step=step, seed=seed, out=out)
        skipped = ", ".join(result.skipped)
        closing = f"Not simulated, as they have no events or RMS to count: {skipped}."
        terminal.show(result, tables.simulation(result), closing if skipped else "")


@app.command("map")
def map_deck(
    file: StudyFile,
    criterion: Annotated[
        str | None, typer.Option(metavar="NAME", help="Default: all that have a point `at`.")
    ] = None,
    along: Annotated[int, typer.Option(help="Points along the ship.")] = 41,
    across: Annotated[int, typer.Option(help="Points across it.")] = 11,
    out: Annotated[Path | None, typer.Option(help="A .csv or .png file to write.")] = None,
    loading: Loading = None,
    sea: Sea = None,
    json: Json = False,
) -> None:
    """Criteria over the whole deck, each at the height of its own point."""
    with running(json) as terminal:
        from diffsea.report import tables

        study = _study(file, loading, sea)
        result = _typed(commands.map_deck)(study, criterion, along=along, across=across, out=out)
        terminal.show(result, tables.extremes(result), wrote=out)


@app.command()
def operability(file: StudyFile, report: Report = None, json: Json = False) -> None:
    """Percent of time operable over a scatter diagram, limiting wave heights and safe speeds."""
    with running(json) as terminal:
        from diffsea.report import operability_tables as tables

        result = _typed(commands.operability)(_study(file), report=report)
        shown = tables.conditions, tables.safe_speeds, tables.passages, tables.long_term
        closing = f"{tables.verdict(result)} {tables.summary(result)}"
        terminal.show(result, *(table(result) for table in shown), closing, wrote=report)
