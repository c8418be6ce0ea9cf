"""Results as tables of text, for the terminal and the report alike."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np

from diffsea.criteria import base
from diffsea.numerics.constants import KNOT
from diffsea.report import stability_tables
from diffsea.report.numbers import Reading
from diffsea.study.inputs import MAIN

Result = dict[str, Any]

_PARTICULARS = {
    "length_pp": ("Length between perpendiculars", "m"),
    "beam": ("Beam at the waterline", "m"),
    "extreme_beam": ("Greatest beam", "m"),
    "draft": ("Draft amidships", "m"),
    "trim": ("Trim by the stern", "m"),
    "freeboard": ("Least freeboard", "m"),
    "displacement": ("Displacement", "t"),
    "volume": ("Volume", "m³"),
    "block_coefficient": ("Block coefficient", ""),
    "prismatic_coefficient": ("Prismatic coefficient", ""),
    "waterplane_area": ("Waterplane area", "m²"),
    "deck_area": ("Deck area", "m²"),
    "lcb": ("LCB from the aft perpendicular", "m"),
    "kb": ("KB", "m"),
    "gm": ("GM", "m"),
    "free_surface": ("Loss of GM to free surfaces, included above", "m"),
    "tank_period": ("Natural period of the tank", "s"),
    "heave_period": ("Natural heave period", "s"),
    "roll_period": ("Natural roll period", "s"),
    "pitch_period": ("Natural pitch period", "s"),
    "resistance": ("Calm-water resistance at the highest speed", "kN"),
    "wave_resistance": ("Wave resistance", "kN"),
    "calm_power": ("Calm-water brake power at the highest speed", "kW"),
}


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: Sequence[int] = (0,)
    flagged: Sequence[int] = field(default_factory=tuple)  # rows that miss a limit


def grouped(rows: Sequence[Result], key: str) -> dict[str, list[Result]]:
    groups: dict[str, list[Result]] = {}
    for row in rows:
        groups.setdefault(row[key], []).append(row)
    return groups


def by_loading(rows: Sequence[Result]) -> dict[str, list[Result]]:
    """The rows of each loading, under words to put after a name. One loading needs none."""
    groups = grouped(rows, "loading")
    if [*groups] == [MAIN]:
        return {"": groups[MAIN]}
    return {
        f" in {'the main loading' if name == MAIN else name}": own for name, own in groups.items()
    }


def badness(row: Result) -> float:
    return -row["value"] if row.get("more_is_better") else row["value"]


def usage(row: Result) -> float:
    return float(base.usage(row["value"], row["limit"], row.get("more_is_better", False)))


def misses(row: Result) -> bool:
    return row["limit"] is not None and not usage(row) <= 1


def worst_rows(result: Result) -> list[Result]:
    """Each criterion where it is worst. Those with a limit come first, by how near they are."""
    worst = [max(rows, key=badness) for rows in grouped(result["results"], "criterion").values()]
    return sorted(worst, key=lambda row: np.inf if row["limit"] is None else -usage(row))


def readings(*results: Result) -> dict[str, Reading]:
    rows = [row for result in results for row in result["results"]]
    return {name: Reading.of_rows(own) for name, own in grouped(rows, "criterion").items()}


def place(row: Result) -> str:
    station = f", x = {row['x']:.1f} m" if "x" in row else ""
    loading = f", in {row['loading']}" if row.get("loading", MAIN) != MAIN else ""
    return f"{row['speed'] / KNOT:.3g} kn and {row['heading_deg']:g}°{station}{loading}"


def governing(result: Result) -> str:
    """The limit that is nearest or is missed by the most, and where."""
    if (row := worst_rows(result)[0])["limit"] is None:
        return ""
    shown = readings(result)[row["criterion"]]
    return (
        f"The limit on {row['criterion']} governs, at {place(row)}: {shown.whole(row['value'])}, "
        f"where {'at least ' * row.get('more_is_better', False)}{shown(row['limit'])} is allowed."
    )


def missed_limits(result: Result) -> str:
    """Each criterion that misses its limit, with its loading and the number of conditions."""
    counts = "; ".join(
        f"{name}{loading}{',' * bool(loading)} in {count} of {len(rows)}"
        for loading, own in by_loading(result["results"]).items()
        for name, rows in grouped(own, "criterion").items()
        if (count := sum(map(misses, rows)))
    )
    return counts and f"{counts} conditions of speed and heading"


def capsizing(result: Result) -> list[str]:
    """The loadings whose GM is not above zero, which only head and following seas let pass."""
    loadings = result.get("loadings", ())
    return [own["loading"] for own in loadings if own["hydrostatics"].get("gm", 1.0) <= 0]


def verdict(result: Result) -> str:
    limited = any(row["limit"] is not None for row in result["results"])
    unstable = "; ".join(stability_tables.missed(result.get("stability", ())))
    if missed := missed_limits(result):
        said = f"Limits are missed: {missed}."
    elif not limited:
        said = "No limits are set."
    elif unstable or capsizing(result):
        said = "The seakeeping limits hold."
    elif len(by_loading(result["results"])) > 1:
        said = "Every limit holds in every loading, at every speed and heading."
    else:
        said = "Every limit holds at every speed and heading."
    if names := capsizing(result):
        said += f" The ship cannot float upright: GM is not above zero ({', '.join(names)})."
    if unstable:
        return f"{said} The IS Code's stability criteria are missed: {unstable}."
    if "stability" not in result:
        return said
    if result["stability"][0]["not_checked"]:
        unknown = "Its weather criterion was not checked, for want of a windage_area."
        return f"{said} The IS Code's general stability criteria are met. {unknown}"
    return f"{said} The IS Code's general and weather criteria are met."


def stability(*designs: stability_tables.Loadings) -> Table:
    """For one design, or two side by side."""
    rows, flagged = stability_tables.rows(*designs)
    header, text = (
        ["", *_columns(designs), "Unit", "Needed", ""],
        (0, len(designs) + 1, len(designs) + 3),
    )
    return Table("Intact stability, by the IS Code 2008", header, rows, text, flagged)


def condition(row: Result) -> list[str]:
    return [f"{row['speed'] / KNOT:.3g}", f"{row['heading_deg']:g}"]


CONDITION = ("Knots", "Heading")


def _columns(results: Sequence[Any]) -> list[str]:
    return ["Value"] if len(results) == 1 else ["Before", "After"]


def _sides(results: Sequence[Result]) -> tuple[list[str], Sequence[Result]]:
    """What stands side by side, with its headings: two results, or the loadings of one."""
    if len(results) == 1 and len(loadings := results[0].get("loadings", ())) > 1:
        return ["Main loading", *(own["loading"] for own in loadings[1:])], loadings
    return _columns(results), results


def hydrostatics(*results: Result) -> Table:
    """One result's loadings, or the main loading of two results, side by side."""
    rows, (names, each), compared = [], _sides(results), len(results) > 1
    for key, (label, unit) in _PARTICULARS.items():
        if any(key in own["hydrostatics"] for own in each):
            values = [own["hydrostatics"].get(key, 0.0) for own in each]
            shown = Reading(unit, 1000 if unit in ("t", "kN", "kW") else 1)
            changes = map(shown.change, values, values[1:] if compared else ())
            rows.append([label, *map(shown, values), unit, *changes])
    header = ["", *names, "Unit", *["Change"] * compared]
    return Table("Hydrostatics", header, rows, (0, len(each) + 1))


def by_condition(*results: Result) -> list[Table]:
    """For each criterion and loading, a row for each heading and a column for each speed."""
    tables, loadings = [], [by_loading(result["results"]) for result in results]
    for (name, shown), loading in product(readings(*results).items(), loadings[0]):
        cells: dict[float, dict[float, str]] = {}
        groups = (grouped(each[loading], "criterion")[name] for each in loadings)
        for *earlier, row in zip(*groups, strict=True):
            text = " → ".join(shown(each["value"]) for each in (*earlier, row))
            cells.setdefault(row["heading_deg"], {})[row["speed"]] = "* " * misses(row) + text
        rows = [[f"{heading:g}°", *own.values()] for heading, own in cells.items()]
        flagged = [n for n, line in enumerate(rows) if any(c.startswith("*") for c in line)]
        header = ["Heading", *(f"{speed / KNOT:.3g} kn" for speed in cells[row["heading_deg"]])]
        title = f"{name}{loading}, {shown.unit}" + f" (* misses {shown(row['limit'])})" * bool(
            flagged
        )
        tables.append(Table(title, header, rows, flagged=flagged))
    return tables


def speeds(*results: Result) -> Table:
    """What the engine keeps, side by side as in `hydrostatics`. It is empty with no engine."""
    columns, (names, each) = [], _sides(results)
    for found in filter(None, (own.get("powering") for own in each)):
        column = {"In calm water, kn": f"{found['calm_speed'] / KNOT:.1f}"}
        if found["weather_factor"] is not None:
            column["IMO weather factor"] = f"{found['weather_factor']:.3f}"
        for row in found["speeds"]:
            at = f"at {row['heading_deg']:g}°"
            column[f"Attainable {at}, kn"] = f"{row['attainable_speed'] / KNOT:.1f}"
            column[f"Sustained {at}, kn"] = f"{row['sustained_speed'] / KNOT:.1f}"
            column[f"Set {at} by"] = row["limited_by"]
        columns.append(column)
    rows = [[label, *(c[label] for c in columns)] for first in columns[:1] for label in first]
    return Table("Speed at the engine's power", ["", *names], rows)


def _standing(row: Result) -> str:
    if row["limit"] is None:
        return ""
    used = f"{usage(row):.0%}" if usage(row) < 10 else "over 1000%"
    return f"{'missed' if misses(row) else 'met'}, at {used}"


def worst_cases(*results: Result) -> Table:
    """One result, or two side by side. The place is that of the last."""
    *earlier, last = [{row["criterion"]: row for row in worst_rows(r)} for r in results]
    rows, shown = [], readings(*results)
    for name, row in last.items():
        values = [each[name]["value"] for each in (*earlier, last)]
        rows.append(
            [name, *map(shown[name], values), shown[name].unit]
            + [*map(shown[name].change, values, values[1:]), place(row)]
            + [shown[name](row["limit"]), _standing(row)]
        )
    header = [
        "Criterion",
        *_columns(results),
        "Unit",
        *["Change"] * len(earlier),
        "At",
        "Limit",
        "",
    ]
    text = 0, len(results) + 1, len(header) - 3, len(header) - 1
    flagged = [n for n, row in enumerate(last.values()) if misses(row)]
    return Table("Each criterion at its worst", header, rows, text, flagged)


def raos(rows: Sequence[Sequence[Any]]) -> Table:
    dofs = list(dict.fromkeys(row[3] for row in rows))
    grouped: dict[tuple, dict[str, str]] = {}
    for speed, heading, omega, dof, amplitude, _ in rows:
        key = (f"{speed / KNOT:.3g}", f"{heading:g}", f"{omega:g}")
        grouped.setdefault(key, {})[dof] = Reading()(amplitude)
    body = [[*key, *(values[dof] for dof in dofs)] for key, values in grouped.items()]
    return Table("Amplitudes per metre of wave (m, rad, N·m)", [*CONDITION, "ω", *dofs], body, ())


def simulation(result: Result) -> Table:
    rows = []
    for row in result["results"]:
        shown = Reading.of(row["unit"], row["predicted"], "rms" * (row["events"] is None))
        interval = f"{shown(row['low'])} to {shown(row['high'])}"
        rows.append(
            [row["criterion"], *condition(row), shown(row["predicted"]), shown(row["simulated"])]
            + [interval, shown.unit, "" if row["events"] is None else f"{row['events']:,.0f}"]
        )
    header = ["Criterion", *CONDITION, "Predicted", "Simulated", "95% interval", "Unit", "Events"]
    return Table(f"RMS values and event rates in {result['duration']:g} s", header, rows, (0, 6))
