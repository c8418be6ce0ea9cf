"""The rao command."""

from pathlib import Path
from typing import Annotated, Any

import typer

import diffsea
from diffsea import commands, sizes
from diffsea.cli.options import Json, Loading, StudyFile, app
from diffsea.cli.terminal import running
from diffsea.errors import InputError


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
    loading: Loading = "loading",
    json: Json = False,
) -> None:
    """RAOs: the motions in regular waves, at the study's speeds and headings."""
    with running(json) as terminal:
        from diffsea.report import tables

        study = diffsea.read_study(file).in_loading(loading)
        result = commands.rao(study, None if omega is None else _frequencies(omega), out=out)
        rows = [tuple(row.values()) for row in result["results"]]
        terminal.show(result, f"Wrote {len(rows)} RAOs to {out}." if out else tables.raos(rows))
