"""Operability as tables of text."""

import numpy as np

from diffsea.numerics.constants import KNOT
from diffsea.report.numbers import Reading, number
from diffsea.report.tables import CONDITION, Result, Table, condition, place

_ROSES = {
    "equal": " Each heading listed counts equally.",
    "uniform": " Headings are weighted for a uniform rose.",
    "given": " Headings have the weights given.",
}


def _by_loading(title: str, header: list[str], rows: list[list[str]], text: list[int]) -> Table:
    """The first column names the loading, and is left out where there is only one."""
    if len({row[0] for row in rows}) > 1:
        return Table(title, ["Loading", *header], rows, [0, *(n + 1 for n in text)])
    return Table(title, header, [row[1:] for row in rows], text)


def verdict(result: Result) -> str:
    percent, days = result["operability"], result["downtime_days"]
    return f"Operable {percent:.1f}% of the time: {days:.{int(days < 10)}f} days lost a year."


def governing(result: Result) -> tuple[str | None, str]:
    """In the least operable condition, the criterion whose limit loses the most time; and words."""
    row, scatter = min(result["results"], key=lambda r: r["operability"]), result["scatter"]
    limits = np.nan_to_num(np.array(row["limiting_hs"], float), nan=np.inf, posinf=np.inf)
    lost = np.sum(
        np.array(scatter["weights"]) * (np.array(scatter["hs"])[:, None] > limits), axis=0
    )
    causes = np.array(row["limited_by"], object)
    if not (names := list(dict.fromkeys(filter(None, causes)))):
        return None, "No limit is reached in any sea."
    name = max(names, key=lambda n: (lost[causes == n].sum(), -limits[causes == n].min()))
    return name, (
        f"The worst condition is {place(row)}, at {row['operability']:.1f}%. There the "
        f"limit on {name} governs, from Hs {number(limits[causes == name].min())} m."
    )


def summary(result: Result) -> str:
    text = governing(result)[1] + _ROSES.get(result.get("heading_rose", ""), "")
    if any("rule" in row for row in result.get("long_term", ())):
        text += " Bending stands beside UR S11 alone: a container ship's UR S11A and the Common "
        text += "Structural Rules were not checked."
    if "passages" in result:
        text += f" The mean sustained speed is {result['mean_sustained_speed'] / KNOT:.1f} kn"
        energy = result["energy_per_mile"]
        text += "." if energy is None else f", at {number(energy, 3)} kWh a nautical mile."
    return text


def passages(result: Result) -> Table:
    rows = [
        [str(row["loading"]), f"{row['heading_deg']:g}"]
        + [f"{row['mean_sustained_speed'] / KNOT:.1f}", number(row["energy_per_mile"])]
        for row in result.get("passages", [])
    ]
    header = ["Heading", "Knots", "kWh a nautical mile"]
    return _by_loading("Mean sustained speed over the scatter diagram", header, rows, [])


def conditions(result: Result) -> Table:
    def lowest(row: Result) -> list[str]:
        heights = np.nan_to_num(np.array(row["limiting_hs"], float), nan=np.inf, posinf=np.inf)
        at = int(heights.argmin())
        if row["limited_by"][at] is None:
            return ["", "", "no limit is reached"]
        return [number(heights[at]), number(result["scatter"]["period"][at]), row["limited_by"][at]]

    rows = [
        [str(r["loading"]), *condition(r), f"{100 * r['weight']:.3g}", f"{r['operability']:.1f}"]
        + lowest(r)
        for r in result["results"]
    ]
    period = f"at {result['scatter']['period_kind'].capitalize()}, s"
    header = [*CONDITION, "Time, %", "Operable, %", "Lowest limiting Hs, m", period, "Set by"]
    return _by_loading("Operability at each speed and heading", header, rows, [6])


def _ranges(row: Result) -> str:
    return ", ".join(f"{a / KNOT:.1f} to {b / KNOT:.1f}" for a, b in row.get("safe_ranges", []))


def safe_speeds(result: Result) -> Table:
    rows = [
        [str(row["loading"]), f"{row['heading_deg']:g}"]
        + ["none" if row["speed"] is None else f"{row['speed'] / KNOT:.1f}"]
        + [row["limited_by"] or "the highest speed tried", _ranges(row)]
        for row in result.get("safe_speeds", [])
    ]
    header = ["Heading", "Knots", "Set by", "Safe ranges, knots"]
    return _by_loading("Highest safe speed in the study's sea", header, rows, [2, 3])


def long_term(*results: Result) -> Table:
    """One result, or two side by side."""
    rows = []
    for same in zip(*(result.get("long_term", []) for result in results), strict=True):
        name, shown = same[0]["criterion"], Reading.of_rows(same)
        rows.append(
            [name, same[0]["statistic"], *(shown(row["value"]) for row in same), shown.unit]
        )
        for sense in same[0].get("rule", ()):
            rule = [row["rule"][sense] for row in same]
            rows.append(
                [name, f"IACS UR S11, {sense}", *(shown(r["moment"]) for r in rule), shown.unit]
            )
            rows.append(
                [name, f"over that rule's {sense}", *(number(r["ratio"]) for r in rule), ""]
            )
    values = ["Value"] if len(results) == 1 else ["Before", "After"]
    header = ["Criterion", "Statistic", *values, "Unit"]
    return Table("Long-term statistics", header, rows, (0, 1, len(results) + 2))
