"""The simulate command."""

from pathlib import Path
from typing import Annotated

import typer

import diffsea
from diffsea import commands
from diffsea.cli.options import Json, Loading, StudyFile, app
from diffsea.cli.terminal import running


@app.command()
def simulate(
    file: StudyFile,
    duration: Annotated[float, typer.Option(help="Seconds at each speed and heading.")] = 10800.0,
    step: Annotated[float | None, typer.Option(help="In s. Default: 1/64 of a period.")] = None,
    seed: Annotated[
        int, typer.Option(min=0, max=2**30, help="The same seed gives the same waves.")
    ] = 0,
    out: Annotated[Path | None, typer.Option(help="A .csv or .nc file for the histories.")] = None,
    loading: Loading = "loading",
    json: Json = False,
) -> None:
    """Time histories, and counted events beside the predicted ones."""
    with running(json) as terminal:
        from diffsea.report import tables

        study = diffsea.read_study(file).in_loading(loading)
        result = commands.simulate(study, duration=duration, step=step, seed=seed, out=out)
        skipped = ", ".join(result["skipped"])
        closing = f"Not simulated, as they have no events or RMS to count: {skipped}."
        terminal.show(result, tables.simulation(result), *[closing] * bool(skipped))
