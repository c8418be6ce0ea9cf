"""Results as tables of text, for the terminal and the report alike."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, TypeVar

import numpy as np

from diffsea.numerics.constants import KNOT
from diffsea.report.numbers import Reading, number
from diffsea.study.analyses.deck import Maps
from diffsea.study.analyses.evaluation import CriterionValue, Evaluation
from diffsea.study.analyses.simulation import Simulated
from diffsea.study.analyses.stability import LoadingStability, Requirement
from diffsea.study.cautions import within
from diffsea.study.inputs import MAIN
from diffsea.study.records import Case

Row = TypeVar("Row")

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
_STABILITY = dict(
    area_to_30="Area under the righting arms to 30°",
    area_to_40="Area to 40°, or to flooding",
    area_30_to_40="Area from 30° to 40°, or to flooding",
    arm_beyond_30="Greatest righting arm from 30°",
    angle_of_greatest_arm="Heel at the greatest arm",
    gm="GM",
    wind_heel="Heel in a steady wind",
    weather_areas="Weather criterion, b/a",
)
_IN_WAVES = dict(
    gm_on_crest="GM with a crest amidships",
    gm_in_trough="GM with a trough amidships",
    gm_swing="Swing of GM, which drives parametric roll",
)
CONDITION = ("Knots", "Heading")


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: Sequence[int] = (0,)
    flagged: Sequence[int] = ()  # rows that miss a limit


def grouped(rows: Iterable[Row], field: str) -> dict[Any, list[Row]]:
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(getattr(row, field), []).append(row)
    return groups


def by_loading_and_sea(rows: Sequence[Row]) -> dict[str, list[Row]]:
    """The rows of each, under words to put after a name. A lone main one needs none."""

    def words(row: Any, field: str) -> list[str]:
        if names[field] <= {field, None}:
            return []
        return [f"the main {field}" if getattr(row, field) == field else getattr(row, field)]

    names = {field: set(grouped(rows, field)) for field in ("loading", "sea")}
    groups: dict[str, list[Row]] = {}
    for row in rows:
        named = " and ".join(words(row, "loading") + words(row, "sea"))
        groups.setdefault(named and f" in {named}", []).append(row)
    return groups


def worst_rows(result: Evaluation) -> list[CriterionValue]:
    """Each criterion where it is worst. Those with a limit come first, by how near they are."""
    worst = [
        max(rows, key=lambda row: row.badness)
        for rows in grouped(result.results, "criterion").values()
    ]
    return sorted(worst, key=lambda row: np.inf if row.limit is None else -row.usage)


def readings(*results: Evaluation) -> dict[str, Reading]:
    rows = [row for result in results for row in result.results]
    return {name: Reading.of_rows(own) for name, own in grouped(rows, "criterion").items()}


def place(row: Case) -> str:
    x = getattr(row, "x", None)
    station = "" if x is None else f", x = {x:.1f} m"
    case = within(row.loading, row.sea)
    return f"{row.speed / KNOT:.3g} kn and {row.heading_deg:g}°{station}{case}"


def governing(result: Evaluation) -> str:
    """The limit that is nearest or is missed by the most, and where."""
    row = worst_rows(result)[0]
    if row.limit is None:
        return ""
    shown, least = readings(result)[row.criterion], "at least " if row.more_is_better else ""
    return (
        f"The limit on {row.criterion} governs, at {place(row)}: {shown.whole(row.value)}, "
        f"where {least}{shown(row.limit)} is allowed."
    )


def missed_limits(result: Evaluation) -> str:
    """Each criterion that misses its limit, with its loading, sea and number of conditions."""
    counts = "; ".join(
        f"{name}{block and block + ','} in {count} of {len(rows)}"
        for block, own in by_loading_and_sea(result.results).items()
        for name, rows in grouped(own, "criterion").items()
        if (count := sum(row.misses for row in rows))
    )
    return counts and f"{counts} conditions of speed and heading"


def _needed(row: Requirement) -> str:
    return f"at most {number(row.most)}" if row.least is None else f"{row.least:g}"


def _suffix(loading: LoadingStability, loadings: Sequence[LoadingStability]) -> str:
    return f" ({loading.loading})" if len(loadings) > 1 else ""


def missed_stability(loadings: Sequence[LoadingStability]) -> list[str]:
    return [
        f"{_STABILITY[row.name]}{_suffix(loading, loadings)} is "
        f"{(number(row.value) + ' ' + row.unit).strip()}, where {_needed(row)} is needed"
        for loading in loadings
        for row in loading.criteria
        if not row.met
    ]


def capsizing(result: Evaluation) -> list[str]:
    """The loadings whose GM is not above zero, which only head and following seas let pass."""
    return [own.loading for own in result.loadings if own.hydrostatics.get("gm", 1.0) <= 0]


def verdict(result: Evaluation) -> str:
    limited = any(row.limit is not None for row in result.results)
    unstable = "; ".join(missed_stability(result.stability))
    if missed := missed_limits(result):
        said = f"Limits are missed: {missed}."
    elif not limited:
        said = "No limits are set."
    elif unstable or capsizing(result):
        said = "The seakeeping limits hold."
    elif several := [f for f in ("loading", "sea") if len(grouped(result.results, f)) > 1]:
        said = f"Every limit holds in every {' and '.join(several)}, at every speed and heading."
    else:
        said = "Every limit holds at every speed and heading."
    if names := capsizing(result):
        said += f" The ship cannot float upright: GM is not above zero ({', '.join(names)})."
    if unstable:
        return f"{said} The IS Code's stability criteria are missed: {unstable}."
    if not result.stability:
        return said
    if result.stability[0].not_checked:
        unknown = "Its weather criterion was not checked, for want of a windage_area."
        return f"{said} The IS Code's general stability criteria are met. {unknown}"
    return f"{said} The IS Code's general and weather criteria are met."


def stability(*designs: Sequence[LoadingStability]) -> Table:
    """For one design, or two side by side. What the last one misses is flagged."""
    rows = []
    for loadings in zip(*designs, strict=True):
        suffix = _suffix(loadings[0], designs[0])
        for same in zip(*(loading.criteria for loading in loadings), strict=True):
            last, values = same[-1], [number(row.value) for row in same]
            standing = _needed(last), "met" if last.met else "missed"
            rows.append([_STABILITY[last.name] + suffix, *values, last.unit, *standing])
        for key, label in _IN_WAVES.items():
            values = [number(getattr(loading, key)) for loading in loadings]
            rows.append([label + suffix, *values, "m", "", ""])
    header = ["", *value_headings(designs), "Unit", "Needed", ""]
    text = 0, len(designs) + 1, len(designs) + 3
    flagged = [n for n, row in enumerate(rows) if row[-1] == "missed"]
    return Table("Intact stability, by the IS Code 2008", header, rows, text, flagged)


def condition(row: Case) -> list[str]:
    return [f"{row.speed / KNOT:.3g}", f"{row.heading_deg:g}"]


def value_headings(results: Sequence[Any]) -> list[str]:
    return ["Value"] if len(results) == 1 else ["Before", "After"]


def _sides(results: Sequence[Evaluation]) -> tuple[list[str], Sequence[Any]]:
    """What stands side by side, with its headings: two results, or the loadings of one."""
    if len(results) == 1 and len(loadings := results[0].loadings) > 1:
        return ["Main loading", *(own.loading for own in loadings[1:])], loadings
    return value_headings(results), results


def hydrostatics(*results: Evaluation) -> Table:
    """One result's loadings, or the main loading of two results, side by side."""
    rows, (names, each), compared = [], _sides(results), len(results) > 1
    for key, (label, unit) in _PARTICULARS.items():
        if any(key in own.hydrostatics for own in each):
            values = [own.hydrostatics.get(key, 0.0) for own in each]
            shown = Reading(unit, 1000 if unit in ("t", "kN", "kW") else 1)
            changes = map(shown.change, values, values[1:] if compared else ())
            rows.append([label, *map(shown, values), unit, *changes])
    header = ["", *names, "Unit", *(["Change"] if compared else [])]
    return Table("Hydrostatics", header, rows, (0, len(each) + 1))


def by_condition(*results: Evaluation) -> list[Table]:
    """For each criterion, loading and sea, a row for each heading and a column for each speed."""
    tables, blocks = [], [by_loading_and_sea(result.results) for result in results]
    for (name, shown), block in product(readings(*results).items(), blocks[0]):
        cells: dict[float, dict[float, str]] = {}
        groups = (grouped(each[block], "criterion")[name] for each in blocks)
        for *earlier, row in zip(*groups, strict=True):
            text = " → ".join(shown(each.value) for each in (*earlier, row))
            cells.setdefault(row.heading_deg, {})[row.speed] = f"* {text}" if row.misses else text
        rows = [[f"{heading:g}°", *own.values()] for heading, own in cells.items()]
        flagged = [n for n, line in enumerate(rows) if any(c.startswith("*") for c in line)]
        header = ["Heading", *(f"{speed / KNOT:.3g} kn" for speed in cells[row.heading_deg])]
        key = f" (* misses {shown(row.limit)})" if flagged else ""
        tables.append(Table(f"{name}{block}, {shown.unit}{key}", header, rows, flagged=flagged))
    return tables


def speeds(*results: Evaluation) -> Table:
    """What the engine keeps, side by side as in `hydrostatics`. It is empty with no engine."""
    columns, (names, each) = [], _sides(results)
    for found in filter(None, (own.powering for own in each)):
        column = {"In calm water, kn": f"{found.calm_speed / KNOT:.1f}"}
        if found.weather_factor is not None:
            column["IMO weather factor"] = f"{found.weather_factor:.3f}"
        for row in found.speeds:
            at = f"at {row.heading_deg:g}°{within(MAIN, row.sea)}"
            column[f"Attainable {at}, kn"] = f"{row.attainable_speed / KNOT:.1f}"
            column[f"Sustained {at}, kn"] = f"{row.sustained_speed / KNOT:.1f}"
            column[f"Set {at} by"] = row.limited_by
        columns.append(column)
    rows = [[label, *(c[label] for c in columns)] for first in columns[:1] for label in first]
    return Table("Speed at the engine's power", ["", *names], rows)


def _standing(row: CriterionValue) -> str:
    if row.limit is None:
        return ""
    used = f"{row.usage:.0%}" if row.usage < 10 else "over 1000%"
    return f"{'missed' if row.misses else 'met'}, at {used}"


def worst_cases(*results: Evaluation) -> Table:
    """One result, or two side by side. The place is that of the last."""
    *earlier, last = [{row.criterion: row for row in worst_rows(r)} for r in results]
    rows, shown = [], readings(*results)
    for name, row in last.items():
        values = [each[name].value for each in (*earlier, last)]
        rows.append(
            [name, *map(shown[name], values), shown[name].unit]
            + [*map(shown[name].change, values, values[1:]), place(row)]
            + [shown[name](row.limit), _standing(row)]
        )
    change = ["Change"] if earlier else []
    header = ["Criterion", *value_headings(results), "Unit", *change, "At", "Limit", ""]
    text = 0, len(results) + 1, len(header) - 3, len(header) - 1
    flagged = [n for n, row in enumerate(last.values()) if row.misses]
    return Table("Each criterion at its worst", header, rows, text, flagged)


def raos(rows: Sequence[Sequence[Any]]) -> Table:
    dofs = list(dict.fromkeys(row[3] for row in rows))
    grouped: dict[tuple, dict[str, str]] = {}
    for speed, heading, omega, dof, amplitude, _ in rows:
        key = (f"{speed / KNOT:.3g}", f"{heading:g}", f"{omega:g}")
        grouped.setdefault(key, {})[dof] = Reading()(amplitude)
    body = [[*key, *(values[dof] for dof in dofs)] for key, values in grouped.items()]
    return Table("Amplitudes per metre of wave (m, rad, N·m)", [*CONDITION, "ω", *dofs], body, ())


def simulation(result: Simulated) -> Table:
    rows = []
    for row in result.results:
        shown = Reading.of(row.unit, row.predicted, "rms" if row.events is None else "")
        interval = f"{shown(row.low)} to {shown(row.high)}"
        rows.append(
            [row.criterion, *condition(row), shown(row.predicted), shown(row.simulated)]
            + [interval, shown.unit, "" if row.events is None else f"{row.events:,.0f}"]
        )
    header = ["Criterion", *CONDITION, "Predicted", "Simulated", "95% interval", "Unit", "Events"]
    return Table(f"RMS values and event rates in {result.duration:g} s", header, rows, (0, 6))


def extremes(result: Maps) -> Table:
    rows = []
    for row in result.results:
        shown, ends = Reading.of(row.unit, limit=row.limit), []
        for i in (row.value.argmin(), row.value.argmax()):
            ends += [shown(row.value[i]), f"{row.x[i]:.1f}, {row.y[i]:.1f}"]
        rows.append([row.criterion, *condition(row), *ends, shown.unit, shown(row.limit)])
    header = ["Criterion", *CONDITION, "Least", "at x, y", "Most", "at x, y", "Unit", "Limit"]
    return Table("The places of the least and the most", header, rows, (0, 7))
