"""A wave climate from a file: a printed scatter diagram, or sea states that are binned into one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from jaxtyping import ArrayLike

from diffsea.errors import InputError, check_choice, located, note
from diffsea.io.files import PathLike, is_netcdf
from diffsea.io.seas import directions, labels, listings
from diffsea.io.seas.columns import check_names
from diffsea.io.seas.hindcasts import Reading, SeaStates, sea_states
from diffsea.io.seas.matrices import read_matrix
from diffsea.io.tables.table import read_table
from diffsea.numerics import checks
from diffsea.waves.scatter import Scatter

_MOST_ROWS = 32


@dataclass(frozen=True)
class Climate:
    """A diagram, how it was read, and the sea states behind it if the file lists them."""

    hs: np.ndarray
    period: np.ndarray
    weights: np.ndarray
    kind: str
    notes: list[str]
    states: SeaStates | None = None


def _bins(values: np.ndarray, weights: np.ndarray, width: float) -> tuple[np.ndarray, np.ndarray]:
    """Each bin's own mean, which keeps the mean of all, and the bin of each value."""
    number = np.maximum(np.floor(values / width + 0.5).astype(int), 1)
    index = number - number.min()
    total, moment = (np.bincount(index, w, 2) for w in (weights, weights * values))
    middles = width * (number.min() + np.arange(total.size))
    return np.divide(moment, total, out=middles, where=moment > 0), index


def _binned(states: SeaStates) -> Climate:
    weights = states.time
    checks.non_negative(weight=weights)
    (hs, i), (period, j) = (np.unique(a, return_inverse=True) for a in (states.hs, states.period))
    if states.weights is None or max(hs.size, period.size) > 2 * _MOST_ROWS:
        step = next(w for w in (0.01, 0.1, 0.25, 0.5, 1.0) if hs[-1] <= _MOST_ROWS * w)
        hs, i = _bins(states.hs, weights, step)
        period, j = _bins(states.period, weights, 1.0 if period[-1] > 8 else period[-1] / 16)
        used, j = np.unique(j, return_inverse=True)
        period = period[used]
    cells = np.zeros((hs.size, period.size))
    np.add.at(cells, (i, j), weights)
    return Climate(hs, period, cells, states.kind, states.notes, states)


def _climate(path: PathLike, reading: Reading) -> Climate:
    kind, months, names = reading.period_kind, reading.months, reading.columns or {}
    if is_netcdf(path):
        return _binned(sea_states(listings.netcdf_listing(path, names.get("hs")), reading))
    table = read_table(path)
    if (start := listings.header_row(table, list(names.values()))) is not None:
        return _binned(sea_states(listings.table_listing(table, start), reading))
    if names or reading.direction_convention:
        raise InputError(
            "columns and direction_convention are for a header over a row for each sea state, and "
            "none is found. Name the columns hs and period as the header spells them."
        )
    hs, period, weights, stated, notes = read_matrix(table)
    if months is not None:
        raise InputError("a scatter diagram has no dates to choose months by. Remove months.")
    if kind and stated and kind not in stated:
        raise InputError(f"the periods are {stated.pop()}, not {kind}. Correct period_kind.")
    return Climate(hs, period, weights, kind or (stated.pop() if len(stated) == 1 else ""), notes)


def load_climate(path: PathLike, reading: Reading) -> Climate:
    """`kind` is empty if neither the file nor `period_kind` gives it."""
    with located(path):
        check_choice("period_kind", reading.period_kind or "tp", labels.PERIOD_KINDS)
        convention = reading.direction_convention or "from"
        check_choice("direction_convention", convention, directions.CONVENTIONS)
        check_names(reading.columns or {})
        found = _climate(path, reading)
        checks.non_negative(weight=found.weights)
        labels.check_sea(found.hs[:, None], found.period[None], found.weights)
    return found


def diagram_keys(path: PathLike, found: Climate) -> dict[str, Any]:
    """The arguments of `Scatter`. What was assumed is noted."""
    if not found.kind:
        raise InputError(
            f"{path}: the kind of period is not stated. Give period_kind: tz, tp, t1 or t0m1."
        )
    for text in found.notes:
        note(f"{Path(path).name}: {text}")
    # A count of rows is no total that could show a slip.
    total = found.weights.sum() if found.states and found.states.weights is None else 1.0
    return dict(
        hs=found.hs, period=found.period, weights=found.weights / total, period_kind=found.kind
    )


def rose(found: Climate, course: ArrayLike, headings: ArrayLike) -> np.ndarray:
    """`read_heading_weights`, of a file that has been read."""
    if (states := found.states) is None:
        raise InputError("a scatter diagram has no directions. Give a hindcast, with a row a sea.")
    checks.finite(course=course, headings=headings)
    checks.radians(course=course, headings=headings)
    bearing = directions.bearings(states.direction)[states.kept]
    listed = np.ravel(np.asarray(headings, float))
    sense = "go to" if states.direction.convention == "to" else "come from"
    note(f"Column '{states.columns['direction']}' is taken as the direction that waves {sense}.")
    if not (known := np.isfinite(bearing)).any():
        raise InputError("none of its sea states has a direction. Check that column.")
    if not known.all():
        note(f"{(~known).sum():,} sea states have no direction, and do not weigh on the headings.")
    met = np.pi + np.ravel(np.asarray(course, float))[:, None] - bearing[known]
    angles, index = np.unique(met.round(9), return_inverse=True)
    weights = states.time[known]
    time = np.bincount(index.ravel(), np.broadcast_to(weights, met.shape).ravel())
    if (np.sin(listed) > -1e-9).all() or (np.sin(listed) < 1e-9).all():
        angles, listed = np.arccos(np.cos(angles)), np.arccos(np.cos(listed))
    closeness = np.cos(angles[:, None] - listed[None])
    nearest = closeness > closeness.max(axis=1, keepdims=True) - 1e-9
    return time @ (nearest / nearest.sum(axis=1, keepdims=True)) / time.sum()


def read_scatter(
    path: PathLike,
    *,
    period_kind: str | None = None,
    months: Sequence[int] | None = None,
    columns: Mapping[str, str | int] | None = None,
    **options: Any,
) -> Scatter:
    """Read a wave scatter diagram or a hindcast, and return a `Scatter`.

    A diagram is a matrix of counts or percentages by height and period, or has a row of height,
    period and weight for each cell. A hindcast has a row for each sea state: a table with columns
    such as time, Hs and Tp, NDBC's standard file, or ERA5's table or NetCDF. It is binned so that
    its mean height is kept. Rows with a missing value are skipped and counted, on the "diffsea"
    logger, and with a warning if they are over 5%. `months` (1 to 12) selects a season.

    `period_kind` ("tp", "tz", "t1" or "t0m1") names the period if the file does not, or chooses
    among its columns. Columns are known by CF's standard names, then by their headings and units.
    `columns` names any that are not, as {"hs": "H_total", "period": "APD"}: its keys are "hs",
    "period", "direction", "time" and "weight".

    `options` go to `Scatter`: `gamma`, `spreading` and `omega_range`.
    """
    keys = diagram_keys(path, load_climate(path, Reading(period_kind, months, columns)))
    with located(path):
        return Scatter(**keys, **options)


def read_heading_weights(
    path: PathLike,
    *,
    course: ArrayLike,
    headings: ArrayLike,
    months: Sequence[int] | None = None,
    columns: Mapping[str, str | int] | None = None,
    direction_convention: str | None = None,
) -> np.ndarray:
    """The fraction of a hindcast's time for which each of `headings` (rad) is the nearest.

    `course` is the ship's, in rad clockwise from north; several, such as out and home, count
    equally. Headings that lie all on one side stand for their mirror images too. `months` (1 to
    12) selects a season, and `columns` names columns as in `read_scatter`.

    `direction_convention` says whether the file's directions are those that the waves come "from"
    or go "to". If neither it nor the file says, there is a warning or an error. A column that may
    be the wind's direction is refused until `columns` names it.
    """
    found = load_climate(path, Reading(None, months, columns, direction_convention))
    with located(path):
        return rose(found, course, headings)
