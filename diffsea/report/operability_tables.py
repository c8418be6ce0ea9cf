"""Operability as tables of text."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from diffsea.numerics.constants import KNOT
from diffsea.report.numbers import Reading, number
from diffsea.report.tables import CONDITION, Table, condition, place, value_headings
from diffsea.study.analyses.operability import (
    MeanSpeed,
    Operability,
    Operable,
    PoweredOperability,
    SafeSpeed,
)

_ROSES = {
    "equal": " Each heading listed counts equally.",
    "uniform": " Headings are weighted for a uniform rose.",
    "given": " Headings have the weights given.",
}


def _by_case(
    title: str, header: list[str], rows: Sequence[Any], cells: Any, text: list[int]
) -> Table:
    """With a first column for the loading and for the sea, where the rows have several."""
    fields = [f for f in ("loading", "sea") if len({getattr(row, f, None) for row in rows}) > 1]
    lines = [[*(getattr(row, field) for field in fields), *cells(row)] for row in rows]
    columns = [*range(len(fields)), *(n + len(fields) for n in text)]
    return Table(title, [*map(str.capitalize, fields), *header], lines, columns)


def verdict(result: Operability) -> str:
    percent, days = result.operability, result.downtime_days
    return (
        f"Operable {percent:.1f}% of the time: {days:.{1 if days < 10 else 0}f} days lost a year."
    )


def governing(result: Operability) -> tuple[str | None, str]:
    """In the least operable condition, the criterion whose limit loses the most time; and words."""
    row, scatter = min(result.results, key=lambda r: r.operability), result.scatter
    limits = _heights(row)
    lost = np.sum(np.array(scatter.weights) * (np.array(scatter.hs)[:, None] > limits), axis=0)
    causes = np.array(row.limited_by, object)
    if not (names := list(dict.fromkeys(filter(None, causes)))):
        return None, "No limit is reached in any sea."
    name = max(names, key=lambda n: (lost[causes == n].sum(), -limits[causes == n].min()))
    return name, (
        f"The worst condition is {place(row)}, at {row.operability:.1f}%. There the "
        f"limit on {name} governs, from Hs {number(limits[causes == name].min())} m."
    )


def summary(result: Operability) -> str:
    text = governing(result)[1] + _ROSES.get(result.heading_rose, "")
    if any(row.rule for row in result.long_term):
        text += " Bending stands beside UR S11 alone: a container ship's UR S11A and the Common "
        text += "Structural Rules were not checked."
    if isinstance(result, PoweredOperability):
        text += f" The mean sustained speed is {result.mean_sustained_speed / KNOT:.1f} kn"
        energy = result.energy_per_mile
        text += "." if energy is None else f", at {number(energy, 3)} kWh a nautical mile."
    return text


def passages(result: Operability) -> Table:
    def cells(row: MeanSpeed) -> list[str]:
        knots = f"{row.mean_sustained_speed / KNOT:.1f}"
        return [f"{row.heading_deg:g}", knots, number(row.energy_per_mile)]

    rows = result.passages if isinstance(result, PoweredOperability) else []
    header = ["Heading", "Knots", "kWh a nautical mile"]
    return _by_case("Mean sustained speed over the scatter diagram", header, rows, cells, [])


def _heights(row: Operable) -> np.ndarray:
    return np.nan_to_num(np.array(row.limiting_hs, float), nan=np.inf, posinf=np.inf)


def conditions(result: Operability) -> Table:
    def cells(row: Operable) -> list[str]:
        at, lowest = int(_heights(row).argmin()), ["", "", "no limit is reached"]
        if cause := row.limited_by[at]:
            lowest = [number(row.limiting_hs[at]), number(result.scatter.period[at]), cause]
        return [*condition(row), f"{100 * row.weight:.3g}", f"{row.operability:.1f}", *lowest]

    period = f"at {result.scatter.period_kind.capitalize()}, s"
    header = [*CONDITION, "Time, %", "Operable, %", "Lowest limiting Hs, m", period, "Set by"]
    return _by_case("Operability at each speed and heading", header, result.results, cells, [6])


def safe_speeds(result: Operability) -> Table:
    def cells(row: SafeSpeed) -> list[str]:
        highest = "none" if row.speed is None else f"{row.speed / KNOT:.1f}"
        ranges = ", ".join(f"{a / KNOT:.1f} to {b / KNOT:.1f}" for a, b in row.safe_ranges)
        cause = row.limited_by or "the highest speed tried"
        return [f"{row.heading_deg:g}", highest, cause, ranges]

    header = ["Heading", "Knots", "Set by", "Safe ranges, knots"]
    return _by_case(
        "Highest safe speed in the study's sea", header, result.safe_speeds, cells, [2, 3]
    )


def long_term(*results: Operability) -> Table:
    """One result, or two side by side."""
    rows = []
    for same in zip(*(result.long_term for result in results), strict=True):
        name, shown = same[0].criterion, Reading.of_rows(same)
        rows.append([name, same[0].statistic, *(shown(row.value) for row in same), shown.unit])
        for sense in same[0].rule:
            rule = [row.rule[sense] for row in same]
            rows.append(
                [name, f"IACS UR S11, {sense}", *(shown(r.moment) for r in rule), shown.unit]
            )
            rows.append([name, f"over that rule's {sense}", *(number(r.ratio) for r in rule), ""])
    header = ["Criterion", "Statistic", *value_headings(results), "Unit"]
    return Table("Long-term statistics", header, rows, (0, 1, len(results) + 2))
