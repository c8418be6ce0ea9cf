"""Finding the grid of a classic table of offsets among its titles, and reading its labels."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from diffsea import sizes
from diffsea.io.hulls.point_tables import STATION_NAMES, X_NAMES
from diffsea.io.kinds import unknown_format
from diffsea.io.tables.table import HEAD, Row, TextTable, is_comment, is_number, split_heading

BLANKS = ("", "-", "--", "---", "–", "—", "n/a")
_LABEL = re.compile(
    r"(?:(?P<word>w\.?l|waterline|st[an]?|station|sec(?:tion)?|fr(?:ame)?|x|z)\.?)?"
    r"\s*(?:[=:_#]|(?<=[a-z])-)?\s*(?P<number>-?\d+(?:[.,]\d+)?)?"
    r"\s*(?:(?P<over>\d)/(?P<under>[1-9]))?\s*[(\[]?(?P<unit>mm|cm|m|ft|in)?[)\]]?\s*(?P<after>wl)?"
)


class Axis(NamedTuple):
    """The labels of the rows or of the columns. NaN stands for a name such as 'Deck'."""

    values: np.ndarray
    word: str
    unit: str | None
    cells: Sequence[str] = ()
    lines: Sequence[int] = ()

    @property
    def ordered(self) -> bool:
        steps = np.diff(self.values[np.isfinite(self.values)])
        return steps.size > 0 and bool((steps > 0).all() or (steps < 0).all())

    @property
    def distinct(self) -> bool:
        known = self.values[np.isfinite(self.values)]
        return 1 < known.size == np.unique(known).size

    @property
    def span(self) -> float:
        return float(np.nanmax(self.values) - np.nanmin(self.values))


def _label(table: TextTable, cell: str) -> tuple[float, str, str | None]:
    if is_number(cell):
        return table.number(Row(0, [cell]), 0), "", None
    text = re.sub("([¼½¾])", r" \1", cell[:40].lower())
    text = " ".join(unicodedata.normalize("NFKC", text).replace("⁄", "/").split())
    if text in ("bl", "base", "baseline", "keel", "ap"):
        return 0.0, "", None
    match = _LABEL.fullmatch(text)
    if not match or not (match["number"] or match["over"]):
        return np.nan, "", None
    value = float((match["number"] or "0").replace(",", "."))
    value += int(match["over"] or 0) / int(match["under"] or 1)
    return value, (match["word"] or match["after"] or "")[:1], match["unit"]


def axis_of(table: TextTable, cells: Sequence[str], lines: Sequence[int]) -> Axis:
    values, words, units = zip(*(_label(table, cell) for cell in cells or [""]), strict=True)
    return Axis(np.array(values), max(words), next(filter(None, units), None), cells, lines)


def _labelled(table: TextTable, rows: list[Row]) -> bool:
    """Whether rows may be offsets: a short table, or a long one with both margins in order."""
    if len(table.rows) < 100:
        return True
    across = axis_of(table, rows[0].cells[1:50], [])
    down = axis_of(table, [next(filter(None, row.cells)) for row in rows[2:50]], [])
    wide = np.median([len(row.cells) for row in rows]) >= len(rows[0].cells) - 1
    numbers = np.median([sum(map(is_number, row.cells)) for row in rows]) > 2
    bare = len(table.rows) < HEAD and all(all(map(is_number, row.cells)) for row in rows)
    return bool(bare or (across.ordered and down.ordered and wide and numbers))


def grid_rows(table: TextTable, notes: list[str], declared: bool) -> list[Row]:
    """The rows from the header on, without titles, footers, margins or remarks."""

    def numeric(row: Row) -> bool:
        cells = [cell for cell in row.cells if cell not in BLANKS]
        known = sum(is_number(c) or np.isfinite(_label(table, c)[0]) for c in cells[:50])
        wanted = max(min(len(cells), 50) / 2 - 0.5, 2)
        return len(row.cells) > 2 and known >= wanted

    top = [row for row in table.rows[:HEAD] if not is_comment(row)]
    start = next((i for i, r in enumerate(top) if numeric(r) and sum(map(bool, r.cells)) > 2), None)
    if start is None or len(top) - start < 2 or not (declared or _labelled(table, top[start:])):
        raise unknown_format(
            "No header names the columns x, y, z, and there is no table by station and waterline. "
            "If it is a hull, add a header, or set file_format."
        )
    sizes.check(stations=max(len(table.rows) - 50, len(top[start].cells) - 2))
    rows = [row for row in table.rows if not is_comment(row)][start:]
    while len(rows) > 2 and not any(map(is_number, rows[-1].cells)) and not numeric(rows[-1]):
        rows.pop()
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
    end = max(i for row in rows for i, cell in enumerate(row.cells) if cell) + 1
    rows = [Row(row.line, row.cells[margin:end]) for row in rows]
    head, width = rows[0].cells, max(len(row.cells) for row in rows[1:])
    if table.delimiter == " " and len(head) > width:  # as 'WL 1  WL 2'
        head = re.findall(r"(?i)(?:(?:wl|st)\.? )?\S+", " ".join(head))
    if len(head) == width - 1 and table.delimiter in " \t":
        head = ["", *head]
    rows[0] = Row(rows[0].line, head)
    if not (declared or axis_of(table, head[1:], []).distinct or all(map(is_number, head))):
        raise unknown_format(
            f"Line {rows[0].line} names neither the columns x, y, z nor stations or waterlines. "
            "If it is a hull, give it such a header."
        )
    for row, after in zip_longest(rows[1:], rows[2:]):
        # Blanks may be left off a row's end, unless the next row looks like the rest of it.
        broken = after is None or len(row.cells) + len(after.cells) - len(head) in (0, 1)
        short = len(row.cells) < len(head) and (table.delimiter == " " or broken)
        if short or any(row.cells[len(head) :]):
            raise table.fail(
                row,
                f"{len(row.cells)} cells where the first row has {len(head)}. "
                "Put a dash where a waterline misses the hull, and check that the file is whole.",
            )
    rows = [Row(row.line, (row.cells + [""] * len(head))[: len(head)]) for row in rows]
    if not any(map(is_number, rows[1].cells)) and np.isnan(_label(table, rows[1].cells[0])[0]):
        del rows[1]  # units
    return _labels_first(table, rows, notes)


def _labels_first(table: TextTable, rows: list[Row], notes: list[str]) -> list[Row]:
    """With the stations' x, or else their numbers, on the left, and no column of remarks."""
    head = rows[0].cells
    names = [split_heading(cell)[0] for cell in head]
    named = [i for known in (X_NAMES, STATION_NAMES) for i, n in enumerate(names) if n in known]
    kept = named[:1] or [0]
    for i, cell in enumerate(head):
        if i in named or (i == 0 and not named):
            continue
        if np.isfinite(_label(table, cell)[0]) or any(is_number(r.cells[i]) for r in rows[1:]):
            kept.append(i)
        elif cell:
            notes.append(f"Column '{cell[:40]}' holds no numbers, and is left out.")
    return [Row(row.line, [row.cells[i] for i in kept]) for row in rows]
