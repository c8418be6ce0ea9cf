"""Scatter diagrams as they are printed: heights along one side, and periods along the other."""

import re

import numpy as np

from diffsea.errors import InputError
from diffsea.io.files import line_error
from diffsea.io.seas import labels
from diffsea.io.tables.table import HEAD, Row, TextTable

_SUMS = ("sum", "total", "all", "σ")
_NUMBER = r"\d+(?:[.,]\d*)?(?:e[-+]?\d+)?|[.,]\d+"
# 2.5, 2-3, <4, 7+ or 2-3 m, perhaps with the row's share after it.
_CLASS = re.compile(
    rf"[(\[]?(?P<open>[<>≤≥])?=?\s*(?P<first>{_NUMBER})\s*(?:(?:-|–|to)\s*(?P<second>{_NUMBER}))?"
    r"\s*(?P<plus>\+)?[)\]]?\s*(?P<unit>[a-z]{1,4})?\s*(?:[|(]\s*[\d.,]+\s*%\)?)?"
)
_LENGTH = r"mm|cm|m|ft|feet|met(?:re|er)s?"


def _classes(table: TextTable, cells: list[tuple[int, str]]) -> tuple[np.ndarray, str | None]:
    """The middle of each class, and their unit. An open class is as wide as its neighbour."""
    middles, sides, unit = [], [], None
    for line, cell in cells:
        if not (match := _CLASS.fullmatch(cell.lower())):
            remedy = "Write 2.5, 2-3 or >7. If it is a hindcast, name its hs and period in columns."
            raise line_error(table.path, line, f"'{cell[:40]}' labels no class. {remedy}")
        ends = [table.number(Row(line, [end]), 0) for end in match.group("first", "second") if end]
        middles.append((np.mean(ends), np.ptp(ends)))
        sides.append(1 if match["plus"] or match["open"] in (">", "≥") else -bool(match["open"]))
        unit = unit or match["unit"]
    (value, width), side = np.array(middles).T, np.array(sides)
    closed = np.flatnonzero(side == 0)
    for i in np.flatnonzero(side) if closed.size else ():
        near = closed[np.abs(value[closed] - value[i]).argmin()]
        step = width[near] or 2 * abs(value[near] - value[i])
        value[i] = max(value[i] + side[i] * step / 2, value[i] / 2)
    if np.unique(value).size < value.size or not closed.size:
        # Cumulative tables are labelled so, and are no scatter diagram.
        raise line_error(table.path, cells[0][0], "the classes overlap. Give each once, as 2-3.")
    return value, unit


def _weight(table: TextTable, row: Row, column: int) -> float:
    """A blank is how such tables write that nothing was seen."""
    cell = row.cell(column).rstrip("% ")
    blank = cell in ("", "-", "–")
    return 0.0 if blank else table.number(Row(row.line, [""] * column + [cell]), column)


def _start(rows: list[Row]) -> int:
    """The row of the classes across."""
    counts = (sum(bool(_CLASS.fullmatch(c.lower())) for c in row.cells[1:]) for row in rows)
    return next((i for i, count in enumerate(counts) if count > 1), len(rows))


def is_matrix(table: TextTable) -> bool:
    rows = list(table.rows[:HEAD])
    start = _start(rows)
    above = [cell for row in rows[: start + 1] for cell in row.cells[:20]]
    return start < len(rows) and "hs" in labels.mentioned(" ".join(above[-60:]))


def _grid(table: TextTable, header: Row, rows: list[Row]) -> tuple:
    # Split at spaces, a header with an empty corner is one cell short, and one with words is long.
    spare = len(header.cells) - len(rows[0].cells)
    if spare == -1 and _CLASS.fullmatch(header.cells[0]):
        header = Row(header.line, ["", *header.cells])
    elif spare > 0 and table.delimiter == " " and not _CLASS.fullmatch(header.cells[spare]):
        header = Row(header.line, header.cells[spare:])
    columns = [i for i, cell in enumerate(header.cells) if i and cell and cell.lower() not in _SUMS]
    for row in rows:
        if any(row.cells[len(header.cells) :]):
            raise table.fail(row, "more cells than the header has. Check the delimiters.")
    if len(rows[-1].cells) < min(len(row.cells) for row in rows[:-1]) == len(header.cells):
        raise table.fail(rows[-1], "the row is cut short. Check that the file was saved whole.")
    down = _classes(table, [(row.line, row.cells[0]) for row in rows])
    across = _classes(table, [(header.line, header.cells[i]) for i in columns])
    weights = np.array([[_weight(table, row, i) for i in columns] for row in rows])
    for i in (i for i, cell in enumerate(header.cells) if i and not cell):
        # Totals often go without a heading.
        totals = np.array([_weight(table, row, i) for row in rows])
        if totals.any() and np.abs(totals - weights.sum(1)).max() > 0.05 * totals.max():
            raise table.fail(header, f"column {i + 1} has values but no heading. Give it one.")
    return down, across, weights


def _units(cells: list[str]) -> tuple[str | None, str | None]:
    """Of the heights and of the periods: in brackets after each one's name, or alone."""
    found: dict[str, str] = {}
    for cell in (cell[:300].lower() for cell in cells):
        for before, unit in re.findall(r"([^()\[\]]*)[(\[]\s*([^()\[\]]{1,12}?)\s*[)\]]", cell):
            named = labels.mentioned(" ".join(re.split(r"[\\/,;]", before)[-1].split()[-4:]))
            if labels.mentioned(unit) or unit in ("%", "-"):
                continue
            if re.fullmatch(_LENGTH, unit) and (named or not before.strip()):
                found.setdefault("hs", unit)
            elif named and not re.search(r"[\d ]", unit):
                found.setdefault("period" if unit[0] == "s" else named[-1], unit)
        loose = re.search(rf"(?:\bin |hs[ _/]+|hm0[ _/]+|^)({_LENGTH})\b", cell)
        if loose and ("hs" in labels.mentioned(cell) or loose.end() == len(cell)):
            found.setdefault("hs", loose[1])
    return found.pop("hs", None), next(iter(found.values()), None)


def _heights_run_across(corner: list[str], above: list[Row]) -> bool | None:
    """By the labels, if they tell."""
    if len(corner) > 1:
        return corner[0] != "hs"
    over = labels.mentioned(" ".join(above[-1].cells[1:])) if above else []
    if corner and len(over) == 1 and (over == ["hs"]) != (corner == ["hs"]):
        return over == ["hs"]
    return None


def read_matrix(table: TextTable) -> tuple[np.ndarray, np.ndarray, np.ndarray, set[str], list[str]]:
    """Heights (m), periods, weights, the kinds of period that the labels name, and notes."""
    if len(table.rows) > 2 * HEAD:
        raise InputError(f"no header names heights and periods, as Hs,Tp. {labels.naming('hs')}")
    rows = [row for row in table.rows if row.cells[0].lower() not in _SUMS]
    titles = [row for row in rows if row.cells[0][:1] == "#"]
    rows = [row for row in rows if row not in titles]
    if (start := _start(rows)) + 2 >= len(rows):
        raise InputError(
            "no table found. Give a row of periods and then a row for each height, or columns "
            "headed Hs and Tp with a row for each sea state. Name other headings with columns."
        )
    header, notes = rows[start], list(table.notes)
    down, across, weights = _grid(table, header, rows[start + 1 :])
    words = [cell for cell in header.cells if not _CLASS.fullmatch(cell.lower())]
    text = [cell for row in (*titles, *rows[:start]) for cell in row.cells]
    text = [" ".join(text)] if table.delimiter == " " else text
    unit, seconds = _units([" ".join(words), *text])
    turned = _heights_run_across(labels.mentioned(" ".join(words)), rows[:start])
    if turned is None:
        scale = labels.metres(unit)
        steep = labels.too_steep(scale * down[0][:, None], across[0][None], weights)
        turned = steep > 0.5 > 10 * labels.too_steep(scale * across[0], down[0][:, None], weights)
        if turned:
            notes.append("The heights are taken to run across: only so are they a sea.")
    (hs, own), (periods, clock) = (across, down) if turned else (down, across)
    labels.check_seconds(clock or seconds)
    weights = (weights.T if turned else weights)[np.ix_(np.argsort(hs), np.argsort(periods))]
    kinds = {kind for cell in (" ".join(words), *text) for kind in labels.mentioned(cell)}
    stated = kinds & set(labels.PERIOD_KINDS)
    return np.sort(hs) * labels.metres(own or unit), np.sort(periods), weights, stated, notes
