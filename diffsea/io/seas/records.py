"""Measured time histories."""

import re
from typing import Any, NamedTuple

import numpy as np

from diffsea.errors import InputError, check_choice, warn
from diffsea.io.files import PathLike
from diffsea.io.tables import table as tables
from diffsea.io.tables.table import LENGTHS, Row, TextTable, split_heading
from diffsea.numerics.constants import KNOT
from diffsea.process import sampling
from diffsea.process.gaussian import Process

_TIME = re.compile(r"t|seconds|utc|epoch|(date|unix|epoch|utc|gps|elapsed)?_?time(_?stamp)?(_utc)?")
_CLOCKS = dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0) | {"min": 60.0, "h": 3600.0}
_CLOCKS |= {"ms": 1e-3, "msec": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9, "days": 86400.0}
_ANGLES = dict.fromkeys(("deg", "degs", "degree", "degrees"), np.pi / 180)
_ANGLES |= {"rad": 1.0, "radians": 1.0, "mrad": 1e-3}
_SI = LENGTHS | _ANGLES | {"metres": 1.0, "meters": 1.0, "feet": 0.3048}
_SI |= {f"{u}/{per}": size for u, size in _SI.items() for per in ("s", "sec", "s2", "s/s")}
_SI |= dict.fromkeys(("kn", "kt", "kts", "knots"), KNOT) | {"km/h": 1 / 3.6, "dps": np.pi / 180}
_SI |= {"g": 9.80665, "mg": 9.80665e-3, "-": 1.0, "n": 1.0, "nm": 1.0, "knm": 1e3, "mnm": 1e6}
_SI |= {"pa": 1.0, "kpa": 1e3, "mpa": 1e6, "bar": 1e5, "kilonewton": 1e3}
_ANGLE = re.compile(r"(roll|pitch|heel)|yaw|heading")
_MOTION = re.compile(r"surge|sway|heave|roll|pitch|yaw")


class Measurement(NamedTuple):
    """A measured record, as `read_record` returns it.

    `values` (channels, samples) are in SI units and radians, with the file's own signs. `names`
    names the channels, and `step` is the time between samples (s).
    """

    names: list[str]
    values: np.ndarray  # (channels, samples)
    step: float

    def process(self, *names: str, **options: Any) -> Process:
        """The named channels, or all of them, as a `Process` with the record's spectra.

        `options` go to `Process.from_record`: `omega_range` (rad/s) and `segment` (s).
        """
        for name in names:
            check_choice("channel", name, self.names)
        rows = [self.names.index(name) for name in names or self.names]
        return Process.from_record(self.values[rows], step=self.step, **options)


def _heading(cell: str) -> tuple[str, str | None]:
    """A channel's name and unit, which may end the name, as in rollDeg or roll_rate_deg_s."""
    text = re.sub(r"(?<![a-zA-Z])kN(?![a-zA-Z·.* ]*m)", "kilonewton", cell[:200])
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).replace("²", "2").replace("^", "")
    text = re.sub("[°º]", " deg", text).lower().lstrip("#%! ")
    if text.endswith((")", "]")):
        name, unit = split_heading(text)
        return name, unit and re.sub(r"[·.* ]", "", unit)
    words = [word for word in re.split(r"[\s_/,-]+", text) if word != "per"]
    for start in range(1, len(words)):
        if (unit := "/".join(words[start:])) in _SI | _CLOCKS and unit != "n":
            return "_".join(words[:start]), unit
    return "_".join(words), None


def clock_column(row: Row) -> int | None:
    names = (_heading(cell)[0] for cell in row.cells[:200])
    return next((i for i, name in enumerate(names) if _TIME.fullmatch(name)), None)


def _seconds(table: TextTable, rows: list[Row], column: int, unit: str | None) -> np.ndarray:
    """From the first row's time."""
    if ":" in rows[0].cell(column):
        import pandas

        stamps = pandas.Series([row.cell(column).replace(",", ".") for row in rows])
        time = pandas.to_datetime(stamps, errors="coerce", format="mixed", utc=True)
        if time.isna().any():
            remedy = "Write times as seconds, or as 2014-08-01T00:00:00.95"
            raise table.fail(rows[time.isna().argmax()], f"the time is not clear. {remedy}.")
        seconds = (time - time[0]).dt.total_seconds().to_numpy()
        # Other dates may have the day or the month first, or be missing. Only their hours count.
        return seconds if re.match(r"\d{4}", stamps[0]) else np.unwrap(seconds, period=86400)
    time = table.column(rows, column)
    step = np.ptp(time) / (time.size - 1)
    if unit in (None, "utc") and time[0] > 1e11:  # since 1970, in ms, µs or ns
        return (time - time[0]) / 1000 ** round(np.log10(time[0] / 1.5e9) / 3)
    if unit in (None, "utc") and not 1e-4 < step < 5:
        remedy = "Head the column with its unit, such as 'time (ms)', 'time (s)' or 'time (days)'"
        raise table.fail(rows[1], f"a step of {step:.3g} is not likely in seconds. {remedy}.")
    check_choice("unit of time", unit := "s" if unit in (None, "utc") else unit, _CLOCKS)
    return (time - time[0]) * _CLOCKS[unit]


def _even(table: TextTable, rows: list[Row], time: np.ndarray) -> np.ndarray:
    gaps = np.diff(time)
    usual = float(np.median(gaps))
    if (bad := np.flatnonzero((gaps <= 0) | (gaps > sampling.LONGEST_GAP * usual))).size:
        cause = f"the time moves by {gaps[bad[0]]:g} s, where {usual:g} s is usual"
        raise table.fail(rows[bad[0] + 1], f"{cause}. Keep one unbroken stretch, in order.")
    count = int(np.maximum(np.round(gaps / usual), 1).sum()) + 1
    grid = np.linspace(time[0], time[-1], count)
    if count != time.size or np.abs(grid - time).max() > 0.1 * usual:
        warn(f"{table.path}: the times are uneven; it is interpolated to {usual:g} s steps.")
    return grid


def _channel(table: TextTable, rows: list[Row], column: int, name: str, unit: str | None) -> Any:
    """In SI, with NaN in its short gaps."""
    if not any(tables.is_number(row.cell(column)) for row in rows):
        raise InputError(f"{table.path}: the column '{name}' holds no numbers.")
    if (unit or "-") not in _SI:
        raise InputError(f"{table.path}: '{name}' is in '{unit}', which is no unit that is known.")
    values = sampling.without_marks(table.column(rows, column, gaps=True)) * _SI[unit or "-"]
    first, length = sampling.longest_gap(values)
    if length >= sampling.LONGEST_GAP:
        cause = f"'{name}' misses {length} samples from here"
        raise table.fail(rows[first], f"{cause}. Keep one unbroken stretch.")
    # 0.8 rad is 46°. Only a course goes further.
    angle = not re.search("rate|vel|acc|moment|dot", name) and _ANGLE.search(name)
    most = angle and (0.8 if angle[1] else 6.3)
    if most and not unit and (reach := np.nanmax(abs(values))) > most:
        remedy = f"If it is in degrees, head its column '{name} (deg)'"
        raise InputError(f"{table.path}: the {name} reaches {reach:.3g} rad. {remedy}.")
    if (most and not unit) or unit in _ANGLES:
        values[np.isfinite(values)] = np.unwrap(values[np.isfinite(values)])
    return values


def read_record(path: PathLike) -> Measurement:
    """Read measured time histories from a table, and return a `Measurement` in SI units.

    The table has a `time` column, as numbers or as stamps, and a column for each channel, with its
    unit in or under the header. Angles are unwrapped. Uneven times and a few missing values are
    interpolated, with a warning. A channel that cannot be used is left out, unless it is a motion.
    """
    table = tables.read_table(path)
    found = ((i, clock_column(row)) for i, row in enumerate(table.rows[: tables.HEAD]))
    headers = [(i, at) for i, at in found if at is not None and len(table.rows[i].cells) > 1]
    if not headers:
        raise InputError(f"{path}: no header names a column 'time'. Add one.")
    # A title may speak of the time too, but is narrower.
    start, clock = max(headers, key=lambda h: (sum(map(bool, table.rows[h[0]].cells)), -h[0]))
    rows, headings = tables.data_rows(table, start)
    if len(rows) < 16:
        raise InputError(f"{path}: too little data. Give 16 or more rows.")
    time = sampling.unrounded(_seconds(table, rows, clock, _heading(headings[clock])[1]))
    grid, channels = _even(table, rows, time), dict[str, np.ndarray]()
    for column, (name, unit) in enumerate(map(_heading, headings)):
        if column == clock or not name or name == "date":
            continue
        try:
            values = _channel(table, rows, column, name, unit)
        except InputError as error:
            if _MOTION.fullmatch(name.removesuffix("_angle")) or len(headings) == 2:
                raise
            warn(f"{error} The column is left out.")
            continue
        if not (known := np.isfinite(values)).all():
            warn(f"{path}: '{name}' misses {np.sum(~known)} samples, which are interpolated.")
        name = headings[column] if name in channels else name
        channels[name] = np.interp(grid, time[known], values[known])
    if not channels:
        raise InputError(f"{path}: it has no channel that can be used. Give one beside the time.")
    return Measurement(list(channels), np.array([*channels.values()]), float(grid[1] - grid[0]))
