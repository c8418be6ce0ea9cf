"""Weight lists and weight curves."""

import re

import numpy as np

from diffsea import sizes
from diffsea.errors import InputError, note
from diffsea.hull.loading.weights import lumped
from diffsea.io.files import PathLike
from diffsea.io.tables import table as tables
from diffsea.io.tables.table import LENGTHS, Column, Row, TextTable, convert, split_heading
from diffsea.numerics.constants import GRAVITY

_MASSES = dict.fromkeys(("t", "te", "mt", "tonne", "tonnes", "metric tons"), 1000.0)
_MASSES |= {"kg": 1.0, "kn": 1000 / GRAVITY, "lb": 0.45359237, "lbs": 0.45359237, "lt": 1016.047}
_MASSES |= {f"{a}/{b}": kg / m for a, kg in _MASSES.items() for b, m in LENGTHS.items()}
_END = r"(x_?|extent_|limit_)?({})(_?(x|limit|lim\.?|end|extent|bound|pos\w*))?"
_NAMES = dict(
    mass=r"(item_|total_)?(mass|weight|wt\.?|w|load)(_per_\w+)?",
    x=r"lcg|x_?c?g?|x_cog|long\S*_(arm|pos\S*)|position",
    aft=_END.format(r"aft(er)?|from|start|begin|min|(?<=x)[1a]"),
    fore=_END.format(r"fwd|fore?|forward|to|end|max|(?<=x)[2f]"),
    length=r"length|extent|span",
)
_TOTAL = re.compile(r"(?i)total|\bsum(ma|me)?\b|gesamt|σ")
_GROUP = re.compile(r"(?i)light ?(ship|weight)|dead ?weight|displacement")


def _header(table: TextTable) -> tuple[int | None, dict[str, int]]:
    index, places = tables.find_header(table, _NAMES, {"mass", "x"}, {"mass", "aft"})
    if index is None:
        if len(table.rows[0].cells) == 2 and all(map(tables.is_number, table.rows[0].cells)):
            return None, dict(x=0, mass=1)
        raise InputError(f"{table.path}: no header names the columns x and mass. Add one.")
    if ("aft" in places) != ("fore" in places) and "length" not in places:
        raise table.fail(table.rows[index], "only one end is named. Head both, as 'aft' and 'fwd'.")
    return index, places


def _is_sum(row: Row, mass: float, parts: np.ndarray) -> bool:
    """Whether a row is named as a sum, and is that of the `parts` next to it."""
    words, equal = " ".join(row.cells), np.isclose(np.cumsum(parts), mass, rtol=2e-3)
    return bool(equal.any() if _TOTAL.search(words) else _GROUP.search(words) and equal[1:].any())


def _items(table: TextTable, rows: list[Row], mass: np.ndarray, x: np.ndarray) -> list[int]:
    """The rows that are no totals or subtotals of those above or below them."""
    kept = list(range(len(rows)))
    for _ in range(2):
        listed, kept = kept, []
        for i in listed:
            named = _TOTAL.search(words := " ".join(rows[i].cells)) or _GROUP.search(words)
            if not (named and _is_sum(rows[i], mass[i], mass[kept[::-1]])):
                kept.append(i)
        # A total needs no name, if it stands at the end and has their centre too.
        *parts, last = kept
        if len(parts) > 2 and np.isclose(mass[parts].sum(), mass[last], rtol=2e-3):
            centre = mass[parts] @ x[parts] / mass[parts].sum()
            kept = kept if abs(x[last] - centre) > 0.01 * np.ptp(x[parts]) else parts
        kept.reverse()
    for i in kept:
        if any(re.fullmatch(r"(?i)\W*(grand )?(totals?|sum)\W*", cell) for cell in rows[i].cells):
            raise table.fail(rows[i], "this total is not the sum of the items. Correct either.")
    if len(kept) < len(rows):
        note(f"{table.path}: {len(rows) - len(kept)} rows are totals, and are left out.")
    return kept


def read_masses(path: PathLike) -> tuple[np.ndarray, np.ndarray]:
    """Rising x in the file's axes and in metres, and the mass at each in kg."""
    table = tables.read_table(path)
    header, places = _header(table)
    rows, headings = tables.data_rows(table, header)
    # A section's title leaves these columns empty.
    rows = [row for row in rows if any(row.cell(i) for i in places.values())]
    sizes.check(masses=len(rows))
    heads = {key: split_heading(headings[i] if headings else key) for key, i in places.items()}
    name, unit = heads.pop("mass")
    mass = convert(table, Column(table.column(rows, places["mass"]), name, unit), _MASSES)
    shared = next(filter(None, (own for _, own in heads.values())), None)
    found = {}
    for key, (head, own) in heads.items():
        values = table.column(rows, places[key], gaps=True)
        found[key] = convert(table, Column(values, head, own or shared), LENGTHS)
    x, aft, fore, length = (found.get(key, np.nan * mass) for key in ("x", "aft", "fore", "length"))
    if "fore" not in found:
        aft = found.get("aft", x - length / 2)
        fore = aft + length
    x = np.where(np.isnan(x), (aft + fore) / 2, x)
    per_metre = "/" in (unit or "") or "_per_" in name
    kept = range(len(rows)) if per_metre or not rows else _items(table, rows, mass, x)
    kept = [i for i in kept if mass[i] or np.isfinite(x[i])]
    for i in kept:
        if np.isnan(x[i]) or np.isnan(aft[i]) != np.isnan(fore[i]):
            raise table.fail(rows[i], "a position is missing. Give x, or both ends, or all three.")
        if (x[i] - aft[i]) * (x[i] - fore[i]) > 0:
            raise table.fail(rows[i], "its centre is not between its ends. Measure all alike.")
    if not kept:
        raise InputError(f"{path}: there are no masses. Check that it was saved whole.")
    x, aft, fore, mass = (column[kept] for column in (x, aft, fore, mass))
    if per_metre and np.isnan(aft).all():  # the corners of a curve
        aft, fore, mean = x[:-1], x[1:], (mass[:-1] + mass[1:]) / 2
        if (fore > aft).any() and (fore < aft).any():
            raise InputError(f"{path}: a weight curve needs its x in order. Sort the rows.")
        x, mass = aft + (fore - aft) * (1 + mass[1:] / np.maximum(2 * mean, 1e-300)) / 3, mean
    mass = mass * abs(np.nan_to_num(fore - aft)) if per_metre else mass
    return lumped(mass, x, np.fmin(aft, fore), np.fmax(aft, fore))
