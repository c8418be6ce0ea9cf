"""Spectrum files: tables, and buoys' and wave models' files through wavespectra."""

import logging
import re
import warnings
from typing import Any, NamedTuple

import numpy as np

from diffsea.errors import InputError, located
from diffsea.io.files import PathLike, ending, is_netcdf, open_netcdf, opening, parsing, unpacked
from diffsea.io.seas import directions, labels, listings
from diffsea.io.tables.table import HEAD, TextTable, read_columns, read_table, split_heading
from diffsea.waves.sea import Sea, sector_widths

_FREQUENCY = ("omega", "omega_rad_s", "w", "ω", "frequency", "freq", "f", "wave_frequency")
_DENSITY = re.compile(r"s(_\w+)?|e|psd|(\w+_)?(density|spectrum)|energy|szz|sf|sw")
_UNIT = re.compile(r"(mm|cm|m|ft|in)(?:2|²)(/hz|hz-1|s/rad|srad-1|/rad/s|s|sec)")
# The reader in wavespectra, by the file's ending, by its first words, and by a NetCDF variable.
_ENDINGS = {
    ".dirspec": "triaxys",
    ".spec": "swan",
    ".sp2": "swan",
    ".swn": "swan",
    ".spt": "datawell",
}
_OPENINGS = {r"SWAN\s+\d": "swan", r"#?YY(YY)? +MM +DD +hh +(mm +)?0?\.\d": "ndbc_ascii"}
_VARIABLES = {"d2fd": "era5", "spectral_wave_density": "ndbc", "density": "ncswan", "AC": "wwm"}
# What these readers take a NetCDF file's directions for, whatever it says of them.
_ASSUMED = {"ww3": "to", "netcdf": "from", "ncswan": "from"}


class Spectrum(NamedTuple):
    """`density` is in m² s/rad, and for each radian too if there are `bearings`."""

    omega: np.ndarray
    density: np.ndarray
    bearings: np.ndarray | None = None  # deg, that the waves come from

    @property
    def by_direction(self) -> np.ndarray:
        """In m² s/rad, with a column for each direction."""
        if self.bearings is None:
            return self.density[:, None]
        return self.density * np.asarray(sector_widths(np.radians(self.bearings)))[None]

    @property
    def mean_bearing(self) -> float:
        assert self.bearings is not None
        energy = np.trapezoid(self.by_direction, self.omega, axis=0)
        return float(np.degrees(np.angle(energy @ np.exp(1j * np.radians(self.bearings)))) % 360)

    @property
    def directions(self) -> np.ndarray:
        """In rad from the mean one. Bearings run clockwise, and headings the other way."""
        return np.radians((self.mean_bearing - np.asarray(self.bearings) + 180) % 360 - 180)

    def particulars(self) -> dict[str, float]:
        omega, density = self.omega, self.by_direction.sum(axis=1)
        m0, m2 = np.trapezoid(density, omega), np.trapezoid(density * omega**2, omega)
        with np.errstate(divide="ignore"):
            tp = 2 * np.pi / omega[density.argmax()]
        return {"hs": 4 * np.sqrt(m0), "tp": tp, "tz": 2 * np.pi * np.sqrt(m0 / m2)}


def _without_marks(density: np.ndarray) -> np.ndarray:
    """NaN for the marks of a missing value, such as NDBC's 999.00."""
    return np.where(np.isin(density.round(3), (999, 999.9, 999.99, 9999)), np.nan, density)


def table_columns(table: TextTable) -> dict[str, list[str]] | None:
    """The names of the frequency and the density, if a header has both."""
    for row in table.rows[:HEAD]:
        names = [split_heading(cell)[0] for cell in row.cells[:50]]
        if set(names) & set(_FREQUENCY) and (found := list(filter(_DENSITY.fullmatch, names))):
            return {"omega": list(_FREQUENCY), "density": found}
    return None


def _from_table(path: PathLike) -> Spectrum:
    table = read_table(path)
    columns = table_columns(table) or {"omega": list(_FREQUENCY), "density": []}
    frequency, density = read_columns(table, columns).values()
    unit = {"rad/sec": "rad/s", "r/s": "rad/s"}.get(frequency.unit or "", frequency.unit)
    if unit not in ("hz", "rad/s") and (unit or "f" in frequency.name):
        raise InputError(
            f"the unit of '{frequency.name}' is not clear. "
            "Head the column 'omega (rad/s)' or 'frequency (Hz)'."
        )
    per_radian = 2 * np.pi if unit == "hz" else 1.0
    # The bracket of S(f) holds no unit.
    stated = re.sub(r"^(f|w|ω|omega)\b|[\s^*·.()\[\]]", "", density.unit or "")
    if not (match := _UNIT.fullmatch({"hz": "m2/hz", "s": "m2s"}.get(stated, stated or "m2s"))):
        raise InputError(f"the density is in '{density.unit}'. Give it in m²/Hz or m² s/rad.")
    per_density = 2 * np.pi if "hz" in match[2] else 1.0 if "rad" in match[2] else per_radian
    order, scale = np.argsort(frequency.values), labels.metres(match[1]) ** 2 / per_density
    values = _without_marks(density.values) if match[1] == "m" else density.values
    return Spectrum(frequency.values[order] * per_radian, values[order] * scale)


def reader_for(path: PathLike) -> str | None:
    """The reader in wavespectra that a file's name or contents call for."""
    if is_netcdf(path):
        data = open_netcdf(path)
        if "efth" in data:
            return "ww3" if "frequency" in data.dims else "netcdf"
        return next((reader for name, reader in _VARIABLES.items() if name in data), None)
    known = (reader for start, reader in _OPENINGS.items() if re.match(start, opening(path)))
    return _ENDINGS.get(ending(path)) or next(known, None)


def _records(path: PathLike, reader: str) -> Any:
    root = logging.getLogger()
    handlers, level = root.handlers[:], root.level
    try:
        import wavespectra
    except ImportError:
        raise InputError("this spectrum needs wavespectra. Install diffsea[spectra].") from None
    # Importing it turns on every library's log.
    root.handlers[:] = handlers
    root.setLevel(level)
    if not hasattr(wavespectra, f"read_{reader}"):
        known = sorted(name[5:] for name in dir(wavespectra) if name.startswith("read_"))
        raise InputError(f"wavespectra has no reader '{reader}'. Give one of: {', '.join(known)}.")
    fault = f"wavespectra cannot read it as a {reader} spectrum"
    remedy = "Check the file, or name another reader."
    with unpacked(path) as copy, warnings.catch_warnings(), parsing(fault, remedy):
        warnings.filterwarnings("ignore", module="wavespectra|xarray|pandas|numpy")
        with getattr(wavespectra, f"read_{reader}")(str(copy)) as dataset:
            spectra = dataset["efth"].load()
        spectra = spectra if "dir" in spectra.dims else spectra.expand_dims(dir=[0.0])
        return spectra.transpose(..., "freq", "dir").sortby("freq")


def _as_stated(spectra: Any, path: PathLike, reader: str) -> Any:
    """From and per degree, by the file's own attributes, which wavespectra does not look at."""
    if reader not in _ASSUMED or not is_netcdf(path):
        return spectra
    data = open_netcdf(path)
    if (axis := data.get("direction", data.get("dir"))) is None:
        return spectra
    angles, unit = spectra["dir"].values, str(axis.attrs.get("units", ""))
    if reader == "netcdf":
        angles = np.degrees(angles) if unit.startswith("rad") else angles
        spectra = spectra * (np.pi / 180 if "rad" in data["efth"].attrs.get("units", "") else 1)
    names = [str(axis.attrs.get("standard_name", "")), unit]
    said = directions.stated(names, listings.description(axis))
    is_opposite = len(said) == 1 and _ASSUMED[reader] not in said
    return spectra.assign_coords(dir=angles + 180 if is_opposite else angles)


def _from_wavespectra(path: PathLike, reader: str, record: int | None) -> Spectrum:
    spectra = _as_stated(_records(path, reader), path, reader)
    records = spectra.values.reshape(-1, *spectra.shape[-2:]).astype(float)
    differ = not np.array_equal(records, np.broadcast_to(records[:1], records.shape), True)
    if record not in range(len(records)) and (record is not None or differ or not len(records)):
        raise InputError(f"it holds {len(records)} spectra. Choose one with record, from 0.")
    density = _without_marks(records[int(record or 0)]) / (2 * np.pi)
    if reader == "swan":  # it writes whole numbers, so a negative one is its exception value
        density = np.where(density < 0, np.nan, density)
    omega = 2 * np.pi * spectra["freq"].values.astype(float)
    if density.shape[1] == 1:
        return Spectrum(omega, density[:, 0])
    # Some files give both 0° and 360°.
    bearings, kept = np.unique(np.round(spectra["dir"].values, 6) % 360, return_index=True)
    return Spectrum(omega, density[:, kept] * 180 / np.pi, bearings.astype(float))


def _checked(found: Spectrum) -> Spectrum:
    density = found.density
    if missing := int((~np.isfinite(density)).sum()):
        some = f"{missing} of the spectrum's {density.size} values are missing"
        cause = "the record has no data" if missing == density.size else some
        raise InputError(f"{cause}. Choose another record, or fill the gaps.")
    if found.omega.size < 2 or (np.diff(found.omega) <= 0).any() or found.omega[0] < 0:
        raise InputError("it needs two or more frequencies above zero. Give each once.")
    # Wave models leave rounding errors below zero.
    if -density[density < 0].sum() > 1e-3 * density[density > 0].sum():
        raise InputError("some of its densities are negative. Correct them, or choose a record.")
    if not density.max() > 0:
        raise InputError("the spectrum is zero throughout. Choose a record that has data.")
    found = found._replace(density=np.maximum(density, 0))
    hs, tp, _ = map(np.array, found.particulars().values())
    labels.check_sea(hs, tp, np.array(1.0))
    return found


def load_spectrum(path: PathLike, reader: str | None = None, record: int | None = None) -> Spectrum:
    with located(path):
        if reader := reader or reader_for(path):
            return _checked(_from_wavespectra(path, reader, record))
        if is_netcdf(path):
            raise InputError("no spectrum is recognised in it. Give reader, such as 'ww3'.")
        if record:
            raise InputError("a table holds one spectrum. Remove record.")
        return _checked(_from_table(path))


def read_sea(
    path: PathLike, *, reader: str | None = None, record: int | None = None, **options: Any
) -> Sea:
    """Read a wave spectrum from a file, and return a `Sea`.

    A table has columns of frequency (rad/s or Hz) and spectral density. A buoy's or a wave model's
    file is read by wavespectra's `read_<reader>`; SWAN, WAVEWATCH III, NDBC, TRIAXYS and Datawell
    are recognised. A directional spectrum is turned so that its mean direction is the heading.
    `record` picks one of several spectra in a file, counting from 0. One with missing values is
    refused. `options` are `direction` (rad), `omega_range` (rad/s) and, for a spectrum without
    directions, `spreading`.
    """
    found = load_spectrum(path, reader, record)
    with located(path):
        if found.bearings is None:
            return Sea.tabulated(found.omega, found.density, **options)
        return Sea.directional(found.omega, found.directions, found.density, **options)
