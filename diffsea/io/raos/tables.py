"""RAOs as tables: our CSV, long and wide tables, and matrices of complex numbers."""

import cmath
import re
from pathlib import Path
from typing import Any

import numpy as np

from diffsea import sizes
from diffsea.errors import InputError, check_choice, suggest
from diffsea.io.raos.raw import OURS, Raw, gridded
from diffsea.io.results import RAO_COLUMNS
from diffsea.io.tables.table import Row, TextTable, is_comment, read_table
from diffsea.motions.vessel import DOFS
from diffsea.numerics.constants import KNOT

_NAMES = {
    "speed": "speed|velocity|u",
    "heading": "heading|wave_direction|direction|dir|beta",
    "frequency": "omega|ω|wave_frequency|frequency|freq|wave_period|period|w",
    "dof": "dof|mode|motion",
    "amplitude": "amplitude|ampl|amp|magnitude|modulus|rao",
    "phase": "phase",
    "real": "real|re",
    "imaginary": "imaginary|imag|im",
}
_ANGLES = {"deg": "deg", "degree": "deg", "degrees": "deg", "rad": "rad", "radians": "rad"}
_UNITS = {
    "frequency": {"rad_s": "rad/s", "rad_sec": "rad/s", "hz": "hz", "s": "s", "sec": "s"},
    "heading": _ANGLES,
    "phase": _ANGLES,
}
_SPEEDS = {"m_s": 1.0, "knots": KNOT, "kn": KNOT, "kt": KNOT, "kts": KNOT}
_ROTATIONS = {"deg_m": "deg/m", "rad_m": "rad/m", "deg_deg": "slope", "rad_rad": "slope"}
_TRANSLATIONS = (None, "m_m", "ft_ft", "mm_mm", "cm_cm")
_DOF = "|".join(DOFS)
_HEADING = re.compile(
    f"(?:(?P<before>{_DOF})_)?(?:"
    + "|".join(f"(?P<{key}>{names})" for key, names in _NAMES.items())
    + rf")(?:_(?P<after>{_DOF}))?"
    + r"(?:_(?P<unit>m_s|knots|kn|kts?|rad_s|rad_sec|hz|s|sec|deg|degrees?|rad|radians|\w+_m))?"
)
_COMPLEX = re.compile(r"\(?[-+\d.eE ]*\d ?[ij]\)?")

Columns = dict[tuple[str | None, str], tuple[int, str | None]]


def _plain(cell: str) -> str:
    return re.sub(r"[\W_]+", "_", cell.lower().replace("°", " deg")).strip("_")


def _column(cell: str) -> tuple[tuple[str | None, str], str | None] | None:
    """A heading's dof (if any), its quantity and its unit."""
    name, _, bracketed = cell[:200].replace("[", "(").partition("(")
    if not (match := _HEADING.fullmatch(_plain(name))):
        return None
    kind = next(key for key in _NAMES if match[key])
    implied = "s" if "period" in match[kind] else None
    return (match["before"] or match["after"], kind), _plain(bracketed) or match["unit"] or implied


def _header(table: TextTable) -> tuple[int, Columns] | None:
    """The header's row, and the place and unit of each column by its dof (if any) and quantity."""
    candidates = {}
    for index, row in enumerate(table.rows[:200]):
        found = [
            (column[0], (place, column[1]))
            for place, cell in enumerate(row.cells)
            if (column := _column(cell))
        ]
        kinds = {kind for (_, kind), _ in found}
        if "frequency" in kinds and kinds & {"amplitude", "real"}:
            others = sum(map(bool, row.cells)) - len(found)
            candidates[len(dict(found)), -others, -index] = index, found
    if not candidates:
        return None
    # A title may use the same words, but fewer of them, and among others.
    index, found = candidates[max(candidates)]
    if len(dict(found)) < len(found):
        raise table.fail(table.rows[index], "two columns hold the same quantity. Remove one.")
    return index, dict(found)


def _first_complex(table: TextTable) -> int | None:
    rows = ((i, row) for i, row in enumerate(table.rows[:200]) if i and not is_comment(row))
    return next((i for i, r in rows if any(map(_COMPLEX.fullmatch, r.cells[1:2]))), None)


def holds_raos(table: TextTable) -> bool:
    header = _header(table)
    if not header:
        return _first_complex(table) is not None
    return any(dof or kind in ("heading", "dof") for dof, kind in header[1])


def read_plain(path: Path, keys: dict[str, Any]) -> Raw:
    table = read_table(path)
    sizes.check(raos=len(table.rows))
    if header := _header(table):
        return _long(table, *header, keys)
    if first := _first_complex(table):
        return _matrix(table, first, keys)
    raise table.fail(
        table.rows[0], f"no header names the RAOs' columns. Add one: {', '.join(RAO_COLUMNS)}."
    )


def _speed(keys: dict[str, Any]) -> float:
    if "speed" not in keys:
        raise InputError("no column holds the speed. Give speed, in m/s.")
    return keys.pop("speed")


def _dof(keys: dict[str, Any]) -> int:
    if "dof" not in keys:
        raise InputError(f"it does not name its motion. Give dof: {', '.join(DOFS)}.")
    check_choice("dof", keys["dof"], DOFS)
    return DOFS.index(keys.pop("dof"))


def _matrix(table: TextTable, first: int, keys: dict[str, Any]) -> Raw:
    """Frequencies down the first column, headings along the first row."""
    top, rows = table.rows[first - 1], [row for row in table.rows[first:] if not is_comment(row)]
    width = max(i for i, cell in enumerate(rows[0].cells) if cell)
    sizes.check(raos=width * len(rows))
    filled = [i for i, cell in enumerate(top.cells) if cell]
    if len(filled) - width not in (0, 1):
        raise table.fail(rows[0], "the row above needs one heading for each cell. Correct either.")
    headings = [table.number(top, i) for i in filled[-width:]]
    entries = []
    for row in rows:
        try:
            cells = [complex(c.replace("i", "j").replace(" ", "")) for c in row.cells[1:] if c]
        except ValueError:
            cells = []
        if len(cells) != width or not all(map(cmath.isfinite, cells)):
            raise table.fail(row, f"expected {width} complex numbers such as 1-0.5j. Correct it.")
        frequency = table.number(row, 0)
        for heading, value in zip(headings, cells, strict=True):
            entries.append((row.line, 0.0, heading, 0, frequency, value))
    _, across, down, _, grid = gridded(table.path, entries)
    dof, speed = DOFS[_dof(keys)], _speed(keys)
    # The corner may label both axes, as in 'Period (s) / heading'.
    corner = _column(re.split(r"[)\]]", top.cells[0])[0])
    unit = corner and corner[0][1] == "frequency" and _UNITS["frequency"].get(corner[1] or "")
    stated = {"frequency_unit": unit} if unit else {}
    return Raw("matrix of complex RAOs", np.array([speed]), across, down, [dof], grid, stated)


def _named_dof(table: TextTable, row: Row, place: int) -> int | None:
    word = _plain(row.cell(place))
    if word in ("1", "2", "3", "4", "5", "6"):
        return int(word) - 1
    if word not in (*DOFS, "vbm_midship"):
        raise table.fail(row, f"'{word[:40]}' is not a dof. {suggest(word[:40], DOFS)}")
    return DOFS.index(word) if word in DOFS else None


def _stated_units(table: TextTable, top: Row, columns: Columns) -> dict[str, str]:
    """The conventions that the header's units settle. Any unit that cannot be used is refused."""
    stated: dict[str, str] = {}
    for (dof, kind), (place, unit) in columns.items():
        if unit is None or kind in ("speed", "dof"):
            continue
        key, value = f"{kind}_unit", _UNITS.get(kind, {}).get(unit)
        if kind not in _UNITS:
            if unit in _TRANSLATIONS and dof not in DOFS[3:]:
                continue
            # One column for every dof may be headed (m/m, deg/m).
            angular = re.sub(r"^m_m_(or_|and_)?", "", unit) if dof not in DOFS[:3] else ""
            key, value = "rotation_unit", _ROTATIONS.get(re.sub(r"degrees?", "deg", angular))
        if value is None or stated.setdefault(key, value) != value:
            known = _UNITS.get(kind) or (["m_m"] if dof in DOFS[:3] else _ROTATIONS)
            remedy = f"Use one of {', '.join(known).replace('_', '/')}, the same in each column."
            raise table.fail(top, f"the unit of '{top.cells[place][:40]}' cannot be used. {remedy}")
    return stated


def _is_remark(row: Row) -> bool:
    """A comment, unless it is a row of units."""
    units = {*_UNITS["frequency"], *_ANGLES, *_SPEEDS, *_ROTATIONS, *_TRANSLATIONS}
    words = set(map(_plain, row.cells)) - {""} if is_comment(row) else None
    return words is not None and (2 * len(words & units) <= len(words))


def _long(table: TextTable, index: int, columns: Columns, keys: dict[str, Any]) -> Raw:
    top = table.rows[index]
    own = set(RAO_COLUMNS) <= {re.sub(r"[\s-]+", "_", c.lower().strip("# ")) for c in top.cells}
    rows = [row for row in table.rows[index + 1 :] if not _is_remark(row)]
    marks = ("#", "%", "!") if table.delimiter == " " else ()
    # The mark of a commented header is no column, unless the rows are numbered under it.
    if top.cells[0] in marks and rows and len(rows[-1].cells) < len(top.cells):
        top, rows[0] = (Row(r.line, r.cells[r.cells[0] in marks :]) for r in (top, rows[0]))
        columns = {key: (place - 1, unit) for key, (place, unit) in columns.items()}
    used = {place for place, _ in columns.values()}
    notes = ["The text above the header is not read."] if index else []
    if unused := [cell for place, cell in enumerate(top.cells) if cell and place not in used]:
        notes.append(f"These columns are not used: {', '.join(unused)[:300]}.")
    if rows and not re.search(r"\d", "".join(rows[0].cells)):
        under, rows = rows[0].cells + [""] * len(top.cells), rows[1:]
        # A row of units under our own header says nothing new.
        for key, (place, unit) in () if own else columns.items():
            columns[key] = place, _plain(under[place]) or unit
    conventions: dict[str, Any] = (OURS if own else {}) | _stated_units(table, top, columns)
    pairs = {}
    for dof in dict.fromkeys(dof for dof, kind in columns if kind in ("amplitude", "real")):
        pair = ("real", "imaginary") if (dof, "real") in columns else ("amplitude", "phase")
        if (dof, pair[1]) not in columns:
            raise table.fail(top, f"no column holds the {pair[1]} of {dof or 'the RAOs'}. Add it.")
        pairs[dof] = pair[0] == "amplitude", *(columns[dof, kind][0] for kind in pair)
    if (None, "heading") not in columns or (None, "frequency") not in columns:
        raise table.fail(top, "a column of headings and one of frequencies are needed. Add them.")
    stated = conventions.pop("phase_unit", None)
    if (unit := keys.pop("phase_unit", stated)) != (stated or unit):
        raise table.fail(top, f"the phases are in {stated}. Remove phase_unit.")
    if any(polar for polar, _, _ in pairs.values()) and unit is None:
        raise InputError("the phases have no unit. Give phase_unit: deg or rad.")
    radian = np.pi / 180 if unit == "deg" else 1.0
    speed_at, speed_unit = columns.get((None, "speed"), (None, "m_s"))
    if speed_unit not in _SPEEDS:
        raise table.fail(top, "the speed has no unit. Head it 'speed (m/s)' or 'speed (knots)'.")
    speed = _speed(keys) if speed_at is None else 0.0
    dof_at = columns.get((None, "dof"), (None,))[0]
    only = _dof(keys) if None in pairs and dof_at is None else None
    entries = []
    for row in rows:
        if row.cells == top.cells or is_comment(row):
            continue
        if any(row.cells[len(top.cells) :]):
            raise table.fail(row, "more cells than the header has. Quote decimal commas.")
        heading, omega = (table.number(row, columns[None, k][0]) for k in ("heading", "frequency"))
        if speed_at is not None:
            speed = table.number(row, speed_at) * _SPEEDS[str(speed_unit)]
        for name, (polar, first, second) in pairs.items():
            a, b = table.number(row, first), table.number(row, second)
            named = only if dof_at is None or name else _named_dof(table, row, dof_at)
            if (motion := DOFS.index(name) if name else named) is not None:
                value = cmath.rect(a, b * radian) if polar else complex(a, b)
                entries.append((row.line, speed, heading, motion, omega, value))
    return Raw(
        "diffsea CSV" if own else "table of RAOs",
        *gridded(table.path, entries),
        conventions=conventions,
        lever=np.zeros(3) if own else None,
        notes=notes,
    )
