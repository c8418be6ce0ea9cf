"""The designs of a [sweep] table: a grid, a Sobol sample, or the rows of a file."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from diffsea import sizes
from diffsea.errors import InputError, located
from diffsea.io.tables.table import HEAD, data_rows, is_number, read_table
from diffsea.study.inputs import Inputs
from diffsea.study.saving import check_keys
from diffsea.study.schema import Span, SweepKeys

_DIMENSIONS = "operation.speed", "operation.speed_knots", "operation.heading_deg"
HULL_FILE = "hull.file"
_PATH = re.compile(r"[A-Za-z]{3,}\.\S.*")


@dataclass(frozen=True)
class Designs:
    """A grid is the product of its columns. Otherwise each design is one row of them."""

    columns: dict[str, np.ndarray]
    is_grid: bool
    hulls: tuple[Path, ...] = ()  # a file for each design, if they have their own

    @property
    def shape(self) -> tuple[int, ...]:
        if self.hulls:
            return (len(self.hulls),)
        sizes = tuple(column.size for column in self.columns.values())
        return sizes if self.is_grid else sizes[:1]

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    def rows(self, start: int, count: int) -> np.ndarray:
        """The last design is repeated to fill the count."""
        index = np.minimum(start + np.arange(count), self.count - 1)
        each = np.unravel_index(index, self.shape) if self.is_grid else [index] * len(self.columns)
        picked = [column[i] for column, i in zip(self.columns.values(), each, strict=True)]
        return np.reshape(picked, (len(picked), count)).T


def _from_file(path: Path, folder: Path) -> Designs:
    table = read_table(path)
    paths = [sum(bool(_PATH.fullmatch(cell)) for cell in row.cells) for row in table.rows[:HEAD]]
    if not any(paths):
        raise InputError(f"{path}: give a header of dotted paths, then a row for each design.")
    top = int(np.argmax(paths))
    header, (rows, names) = table.rows[top], data_rows(table, top)
    hulls: list[Path] = []
    columns, counts = {}, [str(n) for n in range(len(rows) + 1)]
    for i, name in enumerate(header.cells):
        cells = [row.cell(i) for row in rows]
        if name in header.cells[:i] and _PATH.fullmatch(name):
            raise table.fail(header, f"two columns hold {name}. Remove one.")
        if name != names[i]:
            raise table.fail(header, f"{name} is in the unit of its key. Remove the row of units.")
        if name == HULL_FILE:
            hulls = [folder / cell.replace("\\", "/") for cell in cells]
        elif _PATH.fullmatch(name):
            columns[name] = table.column(rows, i)
        # Names and a running number, such as a data frame's index, are no part of a design.
        elif (name or i) and any(map(is_number, cells)) and cells not in (counts[:-1], counts[1:]):
            cause = f"column {i + 1} has numbers, but '{name}' is no dotted path"
            raise table.fail(header, f"{cause}. Head it as loading.draft, or remove it.")
    return Designs(columns, False, tuple(hulls))


def _sobol(spans: dict[str, Any], samples: int, seed: int) -> dict[str, np.ndarray]:
    from scipy.stats import qmc

    points = qmc.Sobol(len(spans), seed=seed).random_base2((samples - 1).bit_length())[:samples].T
    columns = {}
    for (path, span), fractions in zip(spans.items(), points, strict=True):
        ends = [span.start, span.to] if isinstance(span, Span) else span
        if len(ends) != 2 or ends[0] > ends[1]:
            raise InputError(f"with samples, '{path}' needs its bounds. Give [lower, upper].")
        columns[path] = ends[0] + (ends[1] - ends[0]) * fractions
    return columns


def _axis(path: str, values: Any) -> np.ndarray:
    if isinstance(values, Span):
        if values.count is None:
            raise InputError(
                f"'{path}' needs a count. Add one, or give samples for a Sobol sample."
            )
        sizes.check(designs=values.count)
        values = np.linspace(values.start, values.to, values.count).round(12)
    if len(set(values)) < len(values):
        raise InputError(f"'{path}' repeats a value. Give each once.")
    return np.asarray(values, float)


def _with_hulls(keys: SweepKeys, folder: Path) -> Designs:
    if isinstance(keys.hulls, list):
        files = [folder / name.replace("\\", "/") for name in keys.hulls]
    else:
        files = sorted(file for file in (folder / str(keys.hulls)).glob("[!.]*") if file.is_file())
    if not files:
        raise InputError(
            f"hulls = {keys.hulls!r} holds no file. Give a folder of hulls, or a list."
        )
    for path, values in keys.paths.items():
        if isinstance(values, Span) or len(values) != len(files):
            raise InputError(f"'{path}' needs a value for each of the {len(files)} hulls.")
    return Designs({path: np.asarray(v) for path, v in keys.paths.items()}, False, tuple(files))


def read_designs(keys: SweepKeys, inputs: Inputs, folder: Path) -> Designs:
    """Files are found from the study's `folder`."""
    spans = keys.paths
    with located("sweep"):
        is_listed = spans or isinstance(keys.hulls, list)
        if (is_listed and keys.file) or not (is_listed or keys.file or keys.hulls):
            raise InputError("give either dotted paths with their values, or a file of designs.")
        if keys.hulls and keys.samples:
            raise InputError("samples cannot be drawn for a list of hulls. Remove one of the two.")
        if keys.file:
            designs = _from_file(folder / keys.file, folder / str(keys.hulls or ""))
            if keys.hulls and not designs.hulls:
                raise InputError(
                    f"{keys.file} needs a column {HULL_FILE}, to name each of the hulls."
                )
        elif keys.hulls:
            designs = _with_hulls(keys, folder)
        elif keys.samples:
            sizes.check(designs=keys.samples)
            designs = Designs(_sobol(spans, keys.samples, keys.seed), False)
        else:
            designs = Designs({path: _axis(path, values) for path, values in spans.items()}, True)
        sizes.check(designs=designs.count)
        if designs.hulls and inputs.hull is None:
            raise InputError("a sweep of hull files needs one of them as the file of [hull].")
        for path, column in designs.columns.items():
            if inputs.locate(path)[0] in _DIMENSIONS:
                raise InputError(f"'{path}' is a dimension of every sweep. List it in [operation].")
            # A design with its own hull is checked on that.
            for value in () if designs.hulls else (column.min(), column.max()):
                check_keys(inputs.replace({path: value}))
    return designs
