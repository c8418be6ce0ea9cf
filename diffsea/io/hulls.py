"""Hull files."""

from pathlib import Path

import numpy as np

from diffsea.errors import InputError
from diffsea.hull.offsets import Hull
from diffsea.io.files import PathLike, located, replacing, write_text
from diffsea.io.stl import stl_bytes
from diffsea.io.table import LENGTHS, convert, read_columns, read_table

_COLUMNS = {"x": (), "y": ("half_breadth", "halfbreadth"), "z": ("height",)}


def check_length(x: np.ndarray, length_pp: float) -> None:
    """Refuse stations that do not span about `length_pp` from the aft perpendicular."""
    span = np.ptp(x)
    if not 0.7 < span / length_pp < 1.35:
        fits = [unit for unit, metres in LENGTHS.items() if 0.85 < span * metres / length_pp < 1.2]
        remedy = (
            f"They would fit in {fits[0]}: say so in the header, as 'x ({fits[0]})'"
            if fits
            else "Check length_pp and the units"
        )
        raise InputError(f"The stations span {span:g}, but length_pp is {length_pp:g} m. {remedy}.")
    if abs(x.min() + x.max() - length_pp) / 2 > 0.2 * length_pp:
        raise InputError(
            f"The stations run from x = {x.min():g} to {x.max():g} m. "
            "Measure x forward from the aft perpendicular."
        )


def read_hull(path: PathLike, *, length_pp: float) -> Hull:
    """Read a table of offsets with columns x, y and z."""
    table = read_table(path)
    x, y, z = (convert(table, c, LENGTHS) for c in read_columns(table, _COLUMNS).values())
    with located(path):
        hull = Hull.from_offsets(x, y, z, length_pp=length_pp)
        check_length(x, length_pp)
    return hull


def offsets_text(hull: Hull) -> str:
    # Full precision, so that a limit met by a hair is still met when the file is read back.
    return "x,y,z\n" + "".join(f"{x!r},{y!r},{z!r}\n" for x, y, z in hull.offsets().tolist())


def write_hull(path: PathLike, hull: Hull) -> None:
    """Write the offsets as a table with columns x, y and z, in metres, or a .stl surface."""
    if Path(path).suffix.lower() == ".stl":
        with replacing(path) as scratch:
            scratch.write_bytes(stl_bytes(hull))
    else:
        write_text(path, offsets_text(hull))
