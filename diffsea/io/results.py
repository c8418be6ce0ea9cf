"""Result files."""

import csv
from collections.abc import Iterable, Sequence
from itertools import chain, product
from typing import TYPE_CHECKING, Any

import numpy as np

from diffsea import __version__
from diffsea.io.files import FORMAT, PathLike, check_suffix, replacing

if TYPE_CHECKING:
    import xarray

Columns = dict[str, np.ndarray]
RAO_COLUMNS = ("speed_m_s", "heading_deg", "omega_rad_s", "dof", "amplitude", "phase_deg")
RAO_AXES = ("speed_m_s", "heading_deg", "dof", "omega_rad_s")


def _as_text(cell: Any) -> Any:
    """Keep a spreadsheet from running a name as a formula."""
    return "'" + cell if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell


def write_csv(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_as_text, header))
        writer.writerows(map(_as_text, row) for row in rows)


def netcdf_name(name: str) -> str:
    """A slash would start a group."""
    return name.replace("/", "∕")


def write_netcdf(path: PathLike, dataset: "xarray.Dataset", content: str) -> None:
    dataset = dataset.assign_attrs(content=content, format=FORMAT, diffsea_version=__version__)
    with replacing(path) as scratch:
        dataset.to_netcdf(scratch, engine="h5netcdf")


def rao_rows(axes: dict[str, Any], raos: np.ndarray) -> list[tuple]:
    """One row for each entry of `raos`, whose axes are speed, heading, dof and frequency."""
    labels = product(*(np.asarray(axes[name]).tolist() for name in RAO_AXES))
    amplitudes, phases = np.abs(raos).flat, np.degrees(np.angle(raos + 0.0)).flat
    entries = zip(labels, amplitudes, phases, strict=True)
    return [
        (speed, heading, omega, dof, float(amplitude), float(phase))
        for (speed, heading, dof, omega), amplitude, phase in entries
    ]


def write_raos(path: PathLike, axes: dict[str, Any], raos: np.ndarray) -> None:
    if check_suffix(path, ".csv", ".nc") == ".csv":
        return write_csv(path, RAO_COLUMNS, rao_rows(axes, raos))
    import xarray

    variables = {
        "amplitude": (RAO_AXES, np.abs(raos), {"units": "m/m, rad/m or N m/m"}),
        "phase_deg": (RAO_AXES, np.degrees(np.angle(raos + 0.0)), {"units": "degree"}),
    }
    write_netcdf(path, xarray.Dataset(variables, axes), "diffsea RAOs")


def write_histories(path: PathLike, blocks: Iterable[tuple[float, float, Columns]]) -> None:
    """Blocks of columns, each with its speed and heading. CSV is written as they come."""

    def labelled(speed: float, heading: float, columns: Columns) -> Columns:
        ones = np.ones_like(columns["time_s"])
        condition = {"speed_m_s": speed * ones, "heading_deg": heading * ones}
        return condition | {
            name: c.astype(np.int8) if c.dtype == bool else c for name, c in columns.items()
        }

    tables = (labelled(*block) for block in blocks)
    first = next(tables)
    if check_suffix(path, ".csv", ".nc") == ".csv":
        rows = (
            zip(*(c.round(9).tolist() for c in t.values()), strict=True)
            for t in chain([first], tables)
        )
        return write_csv(path, list(first), chain.from_iterable(rows))
    import xarray

    parts = [first, *tables]
    columns = {netcdf_name(name): np.concatenate([part[name] for part in parts]) for name in first}
    axes = {name: list(dict.fromkeys(columns.pop(name).tolist())) for name in list(first)[:3]}
    shape = [len(values) for values in axes.values()]
    variables = {name: (tuple(axes), column.reshape(shape)) for name, column in columns.items()}
    write_netcdf(path, xarray.Dataset(variables, axes), "diffsea time histories")
