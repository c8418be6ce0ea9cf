"""Tables of offsets: a row for each point, or half-breadths by station and waterline."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from diffsea.errors import InputError
from diffsea.io.contours import port_halves
from diffsea.io.stations import FileKeys, Stations, check_size, fits
from diffsea.io.table import (
    LENGTHS,
    Row,
    Table,
    convert,
    is_comment,
    is_number,
    read_columns,
    split_heading,
)

_X = ("x", "station_x", "longitudinal", "x_position")
_Y = ("y", "half_breadth", "halfbreadth", "half_breadth_y", "half_beam", "offset")
_Z = ("z", "height", "waterline_z")
_NUMBERED = ("station", "st", "stn", "sta", "station_no", "section", "frame")
_BLANKS = ("", "-", "--", "---", "–", "—", "n/a")
_LABEL = re.compile(
    r"(?P<word>[a-z][a-z. ]*?)?\s*(?:[=:_#]|(?<=[a-z])-)?\s*(?P<number>-?\d+(?:[.,]\d+)?)?"
    r"\s*(?:(?P<over>\d)/(?P<under>[1-9]))?\s*[(\[]?(?P<unit>mm|cm|m|ft|in)?[)\]]?\s*(?P<after>wl)?"
)


def _names(table: Table) -> set[str]:
    """The names in the header of a table with a row for each point."""
    for row in table.rows[:200]:
        names = {split_heading(cell)[0] for cell in row.cells[:200]}
        if names & set(_Y) and names & set(_Z):
            return names
    return set()


def is_long(table: Table) -> bool:
    rows = [row.cells for row in table.rows[:200] if not is_comment(row)]
    first = [cells[0] for cells in rows if len(cells) == 3]
    return bool(_names(table)) or len(first) > len(rows) / 2 and len(set(first)) < len(first)


def read_long(table: Table, keys: FileKeys, length_pp: float | None) -> Stations:
    names, notes = _names(table), []
    numbered = bool(names & set(_NUMBERED)) and not names & set(_X)
    wanted = {"x": _NUMBERED if numbered else _X, "y": _Y, "z": _Z}
    columns = list(read_columns(table, wanted).values())
    if not names:
        notes.append("There is no header: the columns are taken as x, y, z.")
    x, y, z = (convert(table, column, LENGTHS) for column in columns)
    units = [column.unit for column in columns if column.unit]
    unit = units[0] if units else None
    if unit and len(units) < 3 - numbered:
        notes.append(f"Columns without a unit are taken to be in {unit}, like the others.")
    shared = LENGTHS[unit or keys.units or "m"]
    x, y, z = (v if c.unit else v * shared for v, c in zip((x, y, z), columns, strict=True))
    if keys.station_spacing:
        x = columns[0].values * keys.station_spacing
    elif numbered and not columns[0].unit and length_pp and abs(np.ptp(x) / length_pp - 1) > 0.1:
        raise InputError("The stations are numbered, with no x. Set station_spacing, in metres.")
    if keys.half_beam:
        y = columns[1].values * keys.half_beam
    order = np.argsort(x, kind="stable")
    stations, starts = np.unique(x[order] / shared, return_index=True)
    check_size(len(stations), np.diff(np.r_[starts, len(x)]).max())
    contours = np.split(np.c_[y, z][order] / shared, starts[1:])
    contours = port_halves(contours, keys.centreline, notes)
    for at, contour in zip(stations, contours, strict=True):
        if abs(np.diff(contour[:, 1])).sum() > 2.9 * np.ptp(contour[:, 1]):
            raise InputError(
                f"The points at x = {at:g} go up and down. List them in order along the contour."
            )
    return Stations(stations, contours, unit, notes=notes)


class Axis(NamedTuple):
    """The labels of the rows or of the columns. NaN stands for a name such as 'Deck'."""

    values: np.ndarray
    word: str
    unit: str | None

    @property
    def ordered(self) -> bool:
        steps = np.diff(self.values[np.isfinite(self.values)])
        return steps.size > 0 and bool((steps > 0).all() or (steps < 0).all())

    @property
    def span(self) -> float:
        return float(np.nanmax(self.values) - np.nanmin(self.values))


def _label(table: Table, cell: str) -> tuple[float, str, str | None]:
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


def _axis(table: Table, cells: Sequence[str]) -> Axis:
    values, words, units = zip(*(_label(table, cell) for cell in cells), strict=True)
    return Axis(np.array(values), max(words), next(filter(None, units), None))


def _grid_rows(table: Table) -> list[Row]:
    """The rows from the header on, without titles, footers or empty margins."""

    def numeric(row: Row) -> bool:
        cells = [cell for cell in row.cells if cell not in _BLANKS]
        known = sum(is_number(c) or np.isfinite(_label(table, c)[0]) for c in cells[:50])
        wanted = max(min(len(cells), 50) / 2 - 0.5, 1)
        return len(row.cells) > 2 and known >= wanted

    rows = [row for row in table.rows if not is_comment(row)]
    check_size(len(rows) - 20, max((len(row.cells) for row in rows), default=0) - 2)
    start = next(
        (i for i, r in enumerate(rows) if numeric(r) and sum(map(bool, r.cells)) > 2), None
    )
    if start is None or len(rows) - start < 2:
        raise InputError(
            "No header names the columns x, y, z, and there is no table by station and waterline. "
            "Add a header, or set file_format."
        )
    rows = rows[start:]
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
    for row in rows[1:]:
        short = len(row.cells) < len(head) and (table.delimiter == " " or row is rows[-1])
        if short or any(row.cells[len(head) :]):
            raise table.fail(
                row,
                f"{len(row.cells)} cells where the first row has {len(head)}. "
                "Put a dash where a waterline misses the hull, and check that the file is whole.",
            )
    return [Row(row.line, (row.cells + [""] * len(head))[: len(head)]) for row in rows]


def _rows_are_stations(down: Axis, across: Axis, keys: FileKeys, length_pp: float | None) -> bool:
    if keys.rows:
        return keys.rows == "stations"
    if down.word in ("s", "x", "f") or across.word in ("w", "z"):
        return True
    if across.word in ("s", "x", "f") or down.word in ("w", "z"):
        return False
    if np.ndim(keys.stations) == 1:
        votes = [len(axis.values) == np.size(keys.stations) for axis in (down, across)]  # type: ignore[arg-type]
    elif keys.station_spacing and length_pp:
        votes = [fits(axis.span * keys.station_spacing, length_pp) for axis in (down, across)]
    else:
        spans = [axis.span * LENGTHS[axis.unit or keys.units or "m"] for axis in (down, across)]
        votes = [span >= max(spans) for span in spans]
    if all(votes):
        raise InputError(
            'The table could be either way round. Set rows = "stations" or "waterlines".'
        )
    return votes[0] or not votes[1]


def _positions(name: str, axis: Axis, keys: FileKeys, metres: float) -> np.ndarray:
    """In metres, from the keys or else the labels."""
    listed, spacing = getattr(keys, f"{name}s"), getattr(keys, f"{name}_spacing")
    if listed is not None:
        given = Axis(np.atleast_1d(np.asarray(listed, float)), "", None)
        spare = len(axis.values) - len(given.values)
        if spare < 0 or (spare and name == "station") or not given.ordered:
            raise InputError(
                f"The table has {len(axis.values)} {name}s. Set {name}s to as many numbers, "
                "rising or falling."
            )
        return given.values * (spacing or 1.0)
    if np.isnan(axis.values).any():
        raise InputError(f"A {name} has no number. Set {name}s to their positions, in metres.")
    return axis.values * (spacing or (LENGTHS[axis.unit] if axis.unit else metres))


def _check_spacings(along: Axis, up: Axis, keys: FileKeys, length_pp: float | None) -> None:
    """Refuse labels that count the stations or waterlines, where no key gives their positions."""
    span = along.span * LENGTHS[keys.units or "m"]
    counted = along.word == "s" or (along.span in (10, 20) and np.nanmin(along.values) == 0)
    if length_pp and not keys.units:
        counted = counted and abs(span / length_pp - 1) > 0.01
        counted |= not any(fits(span * unit, length_pp) for unit in LENGTHS.values())
    elif length_pp:
        counted = not fits(span, length_pp)
    counted = (counted and not along.unit) or bool(keys.station_spacing)
    steps = bool((abs(np.diff(up.values)) == 1).all())
    missing = []
    if counted and keys.stations is None and not keys.station_spacing:
        missing.append("station_spacing")
    in_doubt = (steps and (up.word == "w" or counted)) and not up.unit and up.word != "z"
    if in_doubt and keys.waterlines is None and not keys.waterline_spacing:
        missing.append("waterline_spacing")
    if missing:
        raise InputError(
            f"The stations are labelled {along.values[0]:g} to {along.values[-1]:g} and the "
            f"waterlines {up.values[0]:g} to {up.values[-1]:g}, with no spacings. Set "
            f"{' and '.join(missing)}, in metres for each step of 1, and check length_pp."
        )


def _contour(y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """One station, from the last waterline without breadth. NaN is a waterline that misses."""
    wide = np.flatnonzero(y > 0)
    if not wide.size:
        return np.c_[np.zeros(z.size), z]
    top = wide[-1]
    # Blanks above the widest and highest part are above the deck; others are above a bulb.
    at_deck = y[top] >= 0.9 * np.nanmax(y) and z[top] - z[0] > 0.6 * np.ptp(z)
    end = top + 1 if at_deck and np.isnan(y[top + 1 :]).all() else z.size
    return np.c_[np.nan_to_num(y), z][max(wide[0] - 1, 0) : end]


def read_classic(table: Table, keys: FileKeys, length_pp: float | None) -> Stations:
    rows, notes = _grid_rows(table), []
    first = int(split_heading(rows[0].cells[1])[0] in _X)  # x beside the station's number
    second = int(split_heading(rows[1].cells[0])[0] in _X)
    corner = rows[second].cells[first]
    across = _axis(table, rows[second].cells[first + 1 :] or [""])
    down = _axis(table, [row.cells[first] for row in rows[second + 1 :]] or [""])
    shape = sorted([len(rows), len(rows[0].cells)])
    bare = is_number(corner) and shape == sorted(map(np.size, (keys.stations, keys.waterlines)))  # type: ignore[arg-type]
    if down.ordered and across.ordered and not bare:
        rows, left = rows[second + 1 :], first + 1
    elif not is_number(corner):
        raise table.fail(
            rows[0], "the stations or waterlines are out of order. Sort them, and give each once."
        )
    elif keys.stations is None or keys.waterlines is None:
        raise InputError(
            f"The table of {len(rows)} by {len(rows[0].cells)} numbers has no stations and "
            "waterlines in order in its margins. Set stations and waterlines to their positions "
            "in metres, and half_beam if the breadths are shares of it."
        )
    else:
        down, across = (Axis(np.arange(n), "", None) for n in (len(rows), len(rows[0].cells)))
        left = 0
    y = np.array(
        [
            [
                np.nan if row.cells[i].lower() in _BLANKS else table.number(row, i)
                for i in range(left, len(row.cells))
            ]
            for row in rows
        ]
    )
    if (y < 0).any():
        raise table.fail(rows[np.argwhere(y < 0)[0, 0]], "a half-breadth is negative. Correct it.")
    above = " ".join(c for row in table.rows[:20] if row.line < rows[0].line for c in row.cells)
    said = set(re.findall(r"(?:[(\[]|\bin )(mm|cm|m|ft|in|feet|met)(?:res|ers)?\b", above.lower()))
    said = {{"feet": "ft", "met": "m"}.get(unit, unit) for unit in said}
    if len(said) > 1 and not keys.units:
        raise InputError("The headings name several units. Set units to that of the breadths.")
    unit = said.pop() if len(said) == 1 else None
    metres = LENGTHS[unit or keys.units or "m"]
    by_row = _rows_are_stations(down, across, keys, length_pp)
    along, up, y = (down, across, y) if by_row else (across, down, y.T)
    if unit and (length_pp is None or fits(along.span * metres, length_pp)):
        along, up = along._replace(unit=along.unit or unit), up._replace(unit=up.unit or unit)
    if left:
        _check_spacings(along, up, keys, length_pp)
    x, z = _positions("station", along, keys, metres), _positions("waterline", up, keys, metres)
    notes.append(f"Each {'row' if by_row else 'column'} is taken as a station (rows).")
    if z.size < y.shape[1]:
        notes.append(f"Only the first {z.size} of {y.shape[1]} waterlines are used.")
    y, z = y[:, np.argsort(z)], np.sort(z)
    widest = np.nan_to_num(y).max()
    if not keys.half_beam and 0.99 < widest <= 1.01 and np.ptp(x) > 25 * metres:
        raise InputError("The breadths reach 1, like shares of the half beam. Set half_beam, in m.")
    holes = np.argwhere(np.isnan(y[:, 1:-1]) & (np.minimum(y[:, :-2], y[:, 2:]) > widest / 2))
    if holes.size:
        row = rows[min(holes[0, 0] if by_row else holes[0, 1] + 1, len(rows) - 1)]
        raise table.fail(row, "a half-breadth is missing in the ship's side. Fill it in.")
    y = y * (keys.half_beam / metres if keys.half_beam else 1.0)
    return Stations(x / metres, [_contour(row, z / metres) for row in y], unit, notes=notes)
