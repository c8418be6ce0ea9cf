"""Tables of offsets with a row for each point."""

from dataclasses import replace

import numpy as np

from diffsea import sizes
from diffsea.errors import InputError
from diffsea.hull.geometry.offsets import by_station
from diffsea.io.hulls.contours import port_halves
from diffsea.io.hulls.stations import FileKeys, Stations
from diffsea.io.tables.table import (
    LENGTHS,
    Row,
    TextTable,
    convert,
    is_comment,
    is_number,
    read_columns,
    split_heading,
)

X_NAMES = ("x", "station_x", "longitudinal", "x_position", "long._pos.", "long_pos")
_Y = ("y", "half_breadth", "halfbreadth", "half_breadth_y", "half_beam", "offset")
_Z = ("z", "height", "waterline_z")
STATION_NAMES = ("station", "st", "stn", "sta", "station_no", "section", "frame", "station_index")


def _names(table: TextTable) -> set[str]:
    """The names in the header of a table with a row for each point."""
    for row in table.rows[:200]:
        names = {split_heading(cell)[0] for cell in row.cells[:200]}
        if names & set(_Y) and names & set(_Z):
            return names
    return set()


def is_long(table: TextTable) -> bool:
    rows = [row.cells for row in table.rows[:200] if not is_comment(row)]
    first = [cells[0] for cells in rows if len(cells) in (3, 4) and all(map(is_number, cells))]
    repeats = len(first) > len(rows) / 2 and len(set(first)) < 0.6 * len(first)
    # A header that names other things rules it out.
    return bool(_names(table)) or (repeats and all(map(is_number, rows[0])))


def read_long(table: TextTable, keys: FileKeys, length_pp: float | None) -> Stations:
    names, notes = _names(table), []
    numbered = bool(names & set(STATION_NAMES)) and not names & set(X_NAMES)
    wanted = {"x": STATION_NAMES if numbered else X_NAMES, "y": _Y, "z": _Z}
    if not names:
        counted = len(table.rows[-1].cells) == 4
        order = "station, x, y, z" if counted else "x, y, z"
        notes.append(f"There is no header: the columns are taken as {order}.")
        if counted:
            rows = [Row(r.line, r.cells[1:] or r.cells) for r in table.rows if not is_comment(r)]
            table = replace(table, rows=rows)
    columns = list(read_columns(table, wanted).values())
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
    counts = np.unique(x, return_counts=True)[1]
    sizes.check(stations=counts.size, points=counts.max())
    stations, contours = by_station(x / shared, np.c_[y, z] / shared)
    contours = port_halves(contours, keys.centreline, notes)
    for at, contour in zip(stations, contours, strict=True):
        if abs(np.diff(contour[:, 1])).sum() > 2.9 * np.ptp(contour[:, 1]):
            raise InputError(
                f"The points at x = {at:g} go up and down. List them in order along the contour."
            )
    return Stations(stations, contours, unit, notes=notes)
