"""The classic table of offsets: half-breadths by station and waterline."""

import re
from collections.abc import Sized

import numpy as np

from diffsea.errors import InputError
from diffsea.io.files import line_error
from diffsea.io.hulls.grids import BLANKS, Axis, axis_of, grid_rows
from diffsea.io.hulls.point_tables import X_NAMES
from diffsea.io.hulls.stations import FileKeys, Stations, fits
from diffsea.io.kinds import unknown_format
from diffsea.io.tables.table import LENGTHS, Row, TextTable, is_number, split_heading


def _rows_are_stations(down: Axis, across: Axis, keys: FileKeys, length_pp: float | None) -> bool:
    if keys.rows:
        return keys.rows == "stations"
    if down.word in ("s", "x", "f") or across.word in ("w", "z"):
        return True
    if across.word in ("s", "x", "f") or down.word in ("w", "z"):
        return False
    if isinstance(keys.stations, Sized):
        votes = [len(axis.values) == len(keys.stations) for axis in (down, across)]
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


def _positions(
    table: TextTable, name: str, axis: Axis, keys: FileKeys, metres: float, length_pp: float | None
) -> np.ndarray:
    """In metres, from the keys or else the labels."""
    listed, spacing = getattr(keys, f"{name}s"), getattr(keys, f"{name}_spacing")
    if listed is not None:
        given = Axis(np.atleast_1d(np.asarray(listed, float)), "", None)
        spare = len(axis.values) - len(given.values)
        if spare < 0 or (spare and name == "station") or not given.distinct:
            raise InputError(
                f"The table has {len(axis.values)} {name}s. Set {name}s to as many numbers, "
                "all different."
            )
        return given.values * (spacing or 1.0)
    positions = axis.values * (spacing or (LENGTHS[axis.unit] if axis.unit else metres))
    for i in np.flatnonzero(np.isnan(positions)).tolist():
        if not (length_pp and name == "station" and axis.cells[i].upper() in ("FP", "F.P.")):
            cause = f"the {name} '{axis.cells[i][:40]}' has no number"
            remedy = f"Correct or remove it, or set {name}s to their positions in metres"
            raise line_error(table.path, axis.lines[i], f"{cause}. {remedy}.")
        positions[i] = length_pp
    return positions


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
    steps = bool((np.diff(np.sort(up.values)) == 1).all())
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


def _keep_stems(contours: list[np.ndarray], y: np.ndarray, x: np.ndarray, z: np.ndarray) -> None:
    """Zeros that are written far down an end station, and not left blank, draw a plumb stem."""
    solid = [i for i in np.argsort(x) if (y[i] > 0).any()]
    for end, inboard in (solid[:2], solid[:-3:-1]) if len(solid) > 1 else ():
        keel, (low, high) = contours[end][0, 1], contours[inboard][[0, -1], 1]
        zeros = z[(y[end] == 0) & (z < keel)]
        if keel - low > (high - low) / 3:
            contours[end] = np.r_[np.c_[0 * zeros, zeros], contours[end]]


def _without_deck(
    table: TextTable, rows: list[Row], keys: FileKeys, notes: list[str]
) -> tuple[list[Row], np.ndarray | None]:
    """The grid without the deck edge's half-breadths and heights, and those at each station."""
    for turned in (False, True):
        labels = [row.cells[0] for row in rows] if turned else rows[0].cells
        named = [i for i, cell in enumerate(labels) if i and re.search("(?i)deck|sheer", cell)]
        high = [i for i in named if re.search(r"(?i)height|\bht\b|\bz\b|^sheer$", labels[i])]
        if len(named) != 2 or len(high) != 1 or keys.waterlines is not None:
            continue
        notes.append(f"'{labels[named[0]]}' and '{labels[named[1]]}' give the deck edge.")
        pair = sum(named) - high[0], high[0]
        if turned:
            places = [[(rows[i], j) for i in pair] for j in range(1, len(rows[0].cells))]
            rest = [row for i, row in enumerate(rows) if i not in named]
        else:
            places = [[(row, i) for i in pair] for row in rows[1:]]
            rest = [Row(n, [c for i, c in enumerate(cells) if i not in named]) for n, cells in rows]
        return rest, np.array([[_offset(table, *place) for place in edge] for edge in places])
    return rows, None


def _offset(table: TextTable, row: Row, column: int) -> float:
    return np.nan if row.cells[column].lower() in BLANKS else table.number(row, column)


def _to_deck(contour: np.ndarray, edge: np.ndarray) -> np.ndarray:
    return contour if np.isnan(edge).any() else np.r_[contour[contour[:, 1] < edge[1]], [edge]]


def _units(
    table: TextTable, line: int, corner: str, keys: FileKeys
) -> tuple[str | None, str | None]:
    """Of the breadths, unless the keys give it, and of the labels, from the text above `line`."""

    def named(text: str) -> set[str]:
        found = re.findall(r"(?:[(\[]|\bin )(mm|cm|m|ft|in|feet|met)(?:res|ers)?\b", text.lower())
        return {{"feet": "ft", "met": "m"}.get(unit, unit) for unit in found}

    cells = [c for row in table.rows[:20] if row.line < line for c in row.cells if c != corner]
    # A label's own unit, as in 'WL 1 (m)', says nothing of the breadths.
    titles = [c for c in cells if np.isnan(axis_of(table, [c], []).values[0])]
    said, labels = named(" ".join(titles)) or named(corner), named(corner)
    if len(said) > 1 and not keys.units:
        raise InputError("The headings name several units. Set units to that of the breadths.")
    unit = None if keys.units or not said else min(said)
    return unit, min(labels) if len(labels) == 1 else unit


def read_classic(table: TextTable, keys: FileKeys, length_pp: float | None) -> Stations:
    notes: list[str] = []
    rows = grid_rows(table, notes, declared=bool(keys.file_format or keys.waterlines is not None))
    if len(rows) > 2 and split_heading(rows[1].cells[0])[0] in X_NAMES:
        del rows[0]  # the stations' numbers, above their x
    rows, deck = _without_deck(table, rows, keys, notes)
    head, corner = rows[0], rows[0].cells[0]
    across = axis_of(table, head.cells[1:], [head.line] * len(head.cells))
    down = axis_of(table, [row.cells[0] for row in rows[1:]], [row.line for row in rows[1:]])
    counts = [len(key) if isinstance(key, Sized) else 0 for key in (keys.stations, keys.waterlines)]
    bare = sorted(counts) == sorted([len(rows), len(head.cells)])
    if is_number(corner):
        labelled = down.ordered and across.ordered and not bare
    else:
        labelled = down.distinct and across.distinct
    if labelled:
        rows, left = rows[1:], 1
    elif not is_number(corner):
        raise unknown_format(
            f"From line {rows[0].line}, no stations and waterlines label the table. If it is a "
            "hull, give each once, as a number."
        )
    elif keys.stations is None or keys.waterlines is None:
        raise unknown_format(
            f"The table of {len(rows)} by {len(rows[0].cells)} numbers has no stations and "
            "waterlines in order in its margins. If it is a hull, set stations and waterlines to "
            "their positions in metres, and half_beam if the breadths are fractions of it."
        )
    else:
        down, across = (Axis(np.arange(n), "", None) for n in (len(rows), len(rows[0].cells)))
        left = 0
    y = np.array([[_offset(table, row, i) for i in range(left, len(row.cells))] for row in rows])
    if (y < 0).any():
        raise table.fail(rows[np.argwhere(y < 0)[0, 0]], "a half-breadth is negative. Correct it.")
    unit, labels = _units(table, rows[0].line, corner, keys)
    metres = LENGTHS[unit or keys.units or "m"]
    by_row = _rows_are_stations(down, across, keys, length_pp)
    along, up, y = (down, across, y) if by_row else (across, down, y.T)
    are_lengths = labels and (not length_pp or fits(along.span * LENGTHS[labels], length_pp))
    if are_lengths and along.word != "s":
        along, up = along._replace(unit=along.unit or labels), up._replace(unit=up.unit or labels)
    if labelled:
        _check_spacings(along, up, keys, length_pp)
    x = _positions(table, "station", along, keys, metres, length_pp)
    z = _positions(table, "waterline", up, keys, metres, length_pp)
    notes.append(f"Each {'row' if by_row else 'column'} is taken as a station (rows).")
    if z.size < y.shape[1]:
        notes.append(f"Only the first {z.size} of {y.shape[1]} waterlines are used.")
    z = keys.upwards * z
    y, z = y[:, np.argsort(z)], np.sort(z)
    widest = np.nan_to_num(y).max()
    if not keys.half_beam and 0.99 < widest <= 1.01 and np.ptp(x) > 25 * metres:
        raise InputError(
            "The breadths reach 1, like fractions of the half beam. Set half_beam, in m."
        )
    holes = np.argwhere(np.isnan(y[:, 1:-1]) & (np.minimum(y[:, :-2], y[:, 2:]) > widest / 2))
    if holes.size:
        row = rows[min(holes[0, 0] if by_row else holes[0, 1] + 1, len(rows) - 1)]
        raise table.fail(row, "a half-breadth is missing in the ship's side. Fill it in.")
    breadth = keys.half_beam / metres if keys.half_beam else 1.0
    y = y * breadth
    contours = [_contour(row, z / metres) for row in y]
    if deck is not None:
        deck = deck * [breadth, keys.upwards]
        contours = [_to_deck(c, edge) for c, edge in zip(contours, deck, strict=True)]
    if keys.cuts != "fixed":
        _keep_stems(contours, y, x, z / metres)
    return Stations(x / metres, contours, unit, notes=notes)
