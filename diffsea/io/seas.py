"""Sea data files."""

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
