"""Opening a NetCDF file, whatever it holds."""

import io
from typing import TYPE_CHECKING

from diffsea import sizes
from diffsea.errors import InputError
from diffsea.io.files import PathLike, read_bytes

if TYPE_CHECKING:
    from xarray import Dataset


def is_netcdf(path: PathLike) -> bool:
    return read_bytes(path, 4) in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def open_netcdf(path: PathLike) -> "Dataset":
    import xarray

    raw = read_bytes(path)
    engine = "scipy" if raw.startswith(b"CDF") else "h5netcdf"
    try:
        with xarray.open_dataset(io.BytesIO(raw), engine=engine, decode_timedelta=False) as dataset:
            sizes.check(netcdf=dataset.nbytes / 2**20)
            return dataset.load()
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # HDF5 reports damage in many ways
        raise InputError(
            f"{path}: not a NetCDF file that can be read ({str(error)[:100]}). Export it again."
        ) from None
