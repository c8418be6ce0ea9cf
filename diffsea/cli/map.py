"""The command that maps criteria over a deck."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import diffsea
from diffsea import commands
from diffsea.cli.options import Json, Loading, StudyFile, app
from diffsea.cli.terminal import running

if TYPE_CHECKING:
    from diffsea.report.tables import Table


def _extremes(result: dict[str, Any]) -> "Table":
    from diffsea.report.numbers import Reading
    from diffsea.report.tables import CONDITION, Table, condition

    def line(row: dict[str, Any]) -> list[str]:
        shown, values = Reading.of(row["unit"], limit=row["limit"]), row["value"]
        ends = [
            text
            for i in (values.argmin(), values.argmax())
            for text in (shown(values[i]), f"{row['x'][i]:.1f}, {row['y'][i]:.1f}")
        ]
        return [row["criterion"], *condition(row), *ends, shown.unit, shown(row["limit"])]

    rows = list(map(line, result["results"]))
    header = ["Criterion", *CONDITION, "Least", "at x, y", "Most", "at x, y", "Unit", "Limit"]
    return Table("The places of the least and the most", header, rows, (0, 7))


@app.command("map")
def map_deck(
    file: StudyFile,
    criterion: Annotated[
        str | None, typer.Option(metavar="NAME", help="Default: all that have a point `at`.")
    ] = None,
    along: Annotated[int, typer.Option(help="Points along the ship.")] = 41,
    across: Annotated[int, typer.Option(help="Points across it.")] = 11,
    out: Annotated[Path | None, typer.Option(help="A .csv or .png file to write.")] = None,
    loading: Loading = "loading",
    json: Json = False,
) -> None:
    """Criteria over the whole deck, each at the height of its own point."""
    with running(json) as terminal:
        study = diffsea.read_study(file).in_loading(loading)
        result = commands.map_deck(study, criterion, along=along, across=across, out=out)
        terminal.show(result, _extremes(result), *([f"Wrote {out}."] if out else []))
