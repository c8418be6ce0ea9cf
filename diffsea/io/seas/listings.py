"""The columns of a table or a NetCDF file with a row for each sea state, and what each holds."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from diffsea.errors import InputError, warn
from diffsea.io.files import PathLike, open_netcdf
from diffsea.io.seas import labels
from diffsea.io.tables.table import HEAD, MISSING, Row, TextTable, is_comment, is_number

# A number, a date or a class such as 2-3 m, but not a heading such as '10 m wind'.
_VALUE = re.compile(r"\d[\d\W]*((to|t|e)[\d\W]+)?(s|sec|m|ft|z)?[\d\W]*", re.I)
_YEAR_FIRST = re.compile(r"(?:1[89]|2[01])\d\d(?:[-/.](\d\d?)[-/.]|(\d\d)\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.]\d\d")
_STAMP, _COMPACT = re.compile(r"(\d\d?):(\d\d)"), re.compile(r"^\d{8}[ T]?(\d\d)(\d\d)?")
_TIME, _MINUTE = re.compile(r"(\d\d?)(?:\.0*)?:?(\d\d?)?"), re.compile(r"(?i)mn|min(ute)?s?")
# Dimensions along which the place stays the same. ERA5 has final and preliminary data in expver.
_NOT_PLACES = ("expver", "number", "step", "realization")


@dataclass(eq=False)
class Series:
    """A column, which is read only if it is used. Its missing values are NaN."""

    label: str
    unit: str | None
    kind: str | None  # by `labels.quantity`, or "date", or "text"
    read: Callable[[], np.ndarray]
    months: Callable[[], np.ndarray] | None = None
    standard_name: str = ""
    description: str = ""


@dataclass
class Listing:
    """A file's columns. `place` names a row, and `minutes` tells their times apart."""

    columns: list[Series]
    place: Callable[[int], str]
    minutes: Callable[[], np.ndarray | None]
    titles: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def of(self, *kinds: str | None) -> list[Series]:
        return [series for series in self.columns if series.kind in kinds]


def header_row(table: TextTable, named: Collection[str | int] = ()) -> int | None:
    """The row that names heights and periods, or a column of `named`, with no numbers beside."""
    names = [name for name in named if name and isinstance(name, str)]
    for index, row in enumerate(table.rows[:HEAD]):
        cells = row.cells[:200]
        if any(_VALUE.fullmatch(cell[:40]) for cell in cells):
            continue
        kinds = [labels.quantity(cell) for cell in cells]
        known = "hs" in kinds and any(map(labels.is_wave_period, kinds))
        if known or any(labels.is_called(cell, name) for cell in cells for name in names):
            # A title over a matrix may name both too, but is narrower than the rows below.
            below = [sum(map(bool, r.cells)) for r in table.rows[index + 1 : index + 4]]
            width = sum(map(bool, row.cells))
            if below and (width > 2 or max(below) <= 2 + (not cells[0] and len(cells) == 3)):
                return index
    return None


def _numbers(table: TextTable, rows: list[Row], column: int) -> np.ndarray:
    if any(row.cells[column].endswith("%") for row in rows):
        rows = [Row(row.line, [cell.rstrip("% ") for cell in row.cells]) for row in rows]
    return table.column(rows, column, gaps=True)


def _months(table: TextTable, rows: list[Row], column: int) -> np.ndarray:
    stamps = [row.cells[column] for row in rows]
    pattern = _YEAR_FIRST if _YEAR_FIRST.match(stamps[0]) else _YEAR_LAST
    found = [pattern.match(stamp) for stamp in stamps]
    if None in found:
        at = found.index(None)
        raise table.fail(rows[at], f"the date '{stamps[at][:40]}' is not clear. Write 2020-01-31.")
    fields = np.array([(m[1] or 0, m[2] or 0) for m in found if m], int)
    if pattern is _YEAR_FIRST:
        return fields.max(axis=1)
    if (may_be := fields.max(axis=0) <= 12).sum() != 1:
        raise table.fail(rows[0], f"'{stamps[0]}' has no clear month. Write dates as 2020-01-31.")
    return fields[:, may_be.argmax()]


def _minutes(columns: list[Series], rows: list[Row]) -> np.ndarray | None:
    """Each row's time of day, plus 1440 for each distinct date. The dates are in no order."""
    kinds = [series.kind for series in columns]
    # NDBC heads its months MM and its minutes mm.
    months = [i for i, kind in enumerate(kinds) if kind == "month"]
    minute = months[1:] + [i for i, s in enumerate(columns) if _MINUTE.fullmatch(s.label)]
    dates = months[:1] + [i for i, k in enumerate(kinds) if k in ("date", "year", "day")]
    hour = [i for i, k in enumerate(kinds) if k in ("time", "hour") and i not in minute]
    if not {"date", "day"} & set(kinds):
        return None
    days, times = [], []
    for row in rows:
        date = " ".join(row.cells[i] for i in dates)
        time = ":".join(row.cells[i] for i in [*hour[:1], *minute[:1]])
        if stamp := _STAMP.search(date) or _COMPACT.search(date):
            date, time = date[: stamp.start(1)], f"{stamp[1]}:{stamp[2] or 0}"
        found = _TIME.match(time)
        days.append(date.rstrip(" T"))
        times.append(60 * int(found[1]) + int(found[2] or 0) if found else 0)
    return 1440 * np.unique(days, return_inverse=True)[1] + np.array(times)


def _data_rows(table: TextTable, start: int) -> list[Row]:
    top = table.rows[start].cells
    rows = [row for row in table.rows[start + 1 :] if row.cells != top and not is_comment(row)]
    for i, row in enumerate(rows):
        cells = row.cells
        if len(cells) == len(top):
            continue
        if table.delimiter == " " and (at := [j for j, c in enumerate(cells) if j and ":" in c]):
            j = at[0]  # the hour, split from its date
            cells = [*cells[: j - 1], f"{cells[j - 1]} {cells[j]}", *cells[j + 1 :]]
        if len(cells) < sum(map(bool, top)) or any(cells[len(top) :]):
            raise table.fail(
                row,
                f"{len(cells)} cells where the header has {len(top)}. Mark a missing value with "
                "NaN, and check the delimiters and that the file is whole.",
            )
        rows[i] = Row(row.line, cells + [""] * (len(top) - len(cells)))
    return rows


def _kind(label: str, unit: str | None, first: str) -> str | None:
    """By the heading and the first cell: a data frame's index of dates has no heading."""
    kind = labels.quantity(label, unit)
    dated = _YEAR_FIRST.match(first) or _YEAR_LAST.match(first)
    if dated and (kind == "time" or not is_number(first)):
        return "date"
    return kind or (None if label and is_number(first.rstrip("% ")) else "text")


def _are_units(cells: list[str], top: list[str]) -> bool:
    """Whether the row under the header holds units, of which CF's for a pure number is 1."""
    said = [cell.lower() for cell in cells if cell not in ("", "1")]
    if len(cells) != len(top) or any(_VALUE.fullmatch(cell[:40]) for cell in said):
        return False
    if set(said) == {"-"}:
        return True
    heights = [c for c, name in zip(cells, top, strict=True) if c and labels.quantity(name) == "hs"]
    return any(cell.lower() not in MISSING - {"mm"} | {"1"} for cell in heights or said)


def table_listing(table: TextTable, start: int) -> Listing:
    top = table.rows[start].cells
    if top[0] == "#" and table.delimiter == " ":
        top.pop(0)
    below = table.rows[start + 1].cells
    has_units = _are_units(below, top)
    units = [cell.strip("()[]#- ").lower() if has_units else "" for cell in below]
    rows = [row for row in _data_rows(table, start) if not (has_units and row.cells == below)]
    rows = [row for row in rows if row.cells[0].lower() not in ("sum", "total")]
    if not rows:
        raise InputError("there are no rows of numbers. Check that it was saved whole.")
    columns = []
    for i, label in enumerate(top):
        under, first = units[i] if has_units else "", rows[0].cells[i]
        unit = labels.unit_of(label) or under or None
        read = partial(_numbers, table, rows, i)
        months = partial(_months, table, rows, i)
        columns.append(Series(label, unit, _kind(label, unit, first), read, months, "", under))
    joint = " " if table.delimiter in " \t" else ", "
    titles = [joint.join(row.cells) for row in table.rows[:start]]
    minutes = partial(_minutes, columns, rows)
    return Listing(columns, lambda i: f"line {rows[i].line}", minutes, titles, list(table.notes))


def variable_kind(variable: Any) -> str | None:
    """By CF's standard name, then by the variable's own name, then by its long name."""
    standard, long = (str(variable.attrs.get(key, "")) for key in ("standard_name", "long_name"))
    own = labels.quantity(str(variable.name)) or labels.quantity(long)
    # WAVEWATCH III gives the whole sea's mean periods the standard names of the wind sea's.
    if variable.name in ("t01", "t02", "t0m1"):
        standard = standard.replace("wind_wave", "wave")
    if kind := labels.quantity(standard):
        return own if kind == "period" and own in labels.PERIOD_KINDS else kind
    return "other" if labels.is_foreign(long) else own


def description(variable: Any) -> str:
    keys = ("long_name", "comment", "description", "convention", "direction_convention")
    return "; ".join(str(variable.attrs[key]) for key in keys if key in variable.attrs)


def netcdf_listing(path: PathLike, height: str | int | None = None) -> Listing:
    """The variables that lie on the grid of the heights, which `height` may name."""
    data = open_netcdf(path)
    variables = list(data.data_vars.values())
    heights = [v for v in variables if labels.is_called(str(v.name), str(height))]
    if not (heights := heights or [v for v in variables if variable_kind(v) == "hs"]):
        raise InputError(
            "no variable is known to hold the significant wave height: it has "
            f"{', '.join(map(str, data.data_vars))[:200]}. {labels.naming('hs')}"
        )
    like = max(heights, key=lambda variable: variable.size)

    def flat(array: Any) -> np.ndarray:
        return array.broadcast_like(like).transpose(*like.dims).values.astype(float).ravel()

    columns = []
    for v in variables:
        if set(v.dims) == set(like.dims) and v.dtype.kind in "fiu":
            kind, unit = variable_kind(v), str(v.attrs.get("units", "")).lower() or None
            kind = "other" if kind in (None, "weight", "time") else kind
            standard = str(v.attrs.get("standard_name", ""))
            read = partial(flat, v)
            columns.append(Series(str(v.name), unit, kind, read, None, standard, description(v)))
    clocks = [c for c in (*like.coords.values(), *variables) if c.dtype.kind == "M" and c.ndim]
    clocks = [clock for clock in clocks if set(clock.dims) <= set(like.dims)]
    if not clocks:
        return Listing(columns, lambda i: f"value {i + 1}", lambda: None)
    clock = max(clocks, key=lambda c: c.ndim)
    minutes = partial(flat, clock.copy(data=clock.values.astype("M8[m]").astype(float)))
    columns.append(Series(str(clock.name), None, "date", minutes, lambda: flat(clock.dt.month)))
    same = [dim for dim in like.dims if dim in clock.dims or dim in _NOT_PLACES]
    if (places := int(like.notnull().any(same).sum())) > 1:
        warn(f"{path}: the seas of {places} places are pooled. Select one to have its own.")
    return Listing(columns, lambda i: f"value {i + 1}", minutes)
