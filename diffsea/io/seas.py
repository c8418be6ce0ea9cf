"""Sea data files."""

import re

import numpy as np

from diffsea.errors import InputError
from diffsea.io.files import PathLike
from diffsea.io.table import read_columns, read_table

_COLUMNS = {
    "omega": ("omega_rad_s", "w", "ω", "frequency", "freq", "f"),
    "density": ("s", "spectrum", "spectral_density", "energy"),
}


def read_spectrum(path: PathLike) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies in rad/s and densities in m² s/rad, from a table in rad/s or in Hz."""
    frequency, density = read_columns(read_table(path), _COLUMNS).values()
    if frequency.unit not in ("hz", "rad/s") and (frequency.unit or frequency.name.startswith("f")):
        raise InputError(
            f"{path}: the unit of '{frequency.name}' is not clear. "
            "Head the column 'omega (rad/s)' or 'frequency (Hz)'."
        )
    per_radian = 2 * np.pi if frequency.unit == "hz" else 1.0
    stated = density.unit or ""
    per_density = 2 * np.pi if "hz" in stated else 1.0 if "rad" in stated else per_radian
    order = np.argsort(frequency.values)
    return frequency.values[order] * per_radian, density.values[order] / per_density


_PERIOD_NAMES = {
    "tz": "tz",
    "t02": "tz",
    "tm02": "tz",
    "tp": "tp",
    "t1": "t1",
    "t01": "t1",
    "tm01": "t1",
}
_PERIOD_NAMES |= {"t0m1": "t0m1", "te": "t0m1", "tm-10": "t0m1"}


def read_scatter(
    path: PathLike, period_kind: str | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray, str]:
    """Heights, periods, weights and the kind of period, from a row for each height."""
    table = read_table(path)
    start = next(
        (i for i, row in enumerate(table.rows) if sum(c[:1].isdigit() for c in row.cells[1:]) > 1),
        None,
    )
    if start is None or start + 2 >= len(table.rows):
        raise InputError(
            f"{path}: no table found. Give a row of periods, then a row for each height."
        )
    header, rows = table.rows[start], table.rows[start + 1 :]
    stated = [
        _PERIOD_NAMES[word]
        for word in re.findall(r"[a-z][a-z\d-]*", header.cells[0].lower())
        if word in _PERIOD_NAMES
    ]
    if stated and period_kind not in (None, stated[0]):
        raise table.fail(
            header, f"the periods are {stated[0]}, but period_kind is {period_kind}. Correct one."
        )
    if not (kind := period_kind or next(iter(stated), None)):
        raise InputError(
            f"{path}: the kind of period is not stated. Give scatter.period_kind: tz, tp, t1 or t0m1."
        )
    columns = [i for i, cell in enumerate(header.cells) if i and cell]
    weights = [
        [table.number(row, i) if any(row.cells[i : i + 1]) else 0.0 for i in columns]
        for row in rows
    ]
    hs, periods = (
        np.array([table.number(row, 0) for row in rows]),
        np.array([table.number(header, i) for i in columns]),
    )
    return np.sort(hs), periods, np.array(weights)[np.argsort(hs)], kind
