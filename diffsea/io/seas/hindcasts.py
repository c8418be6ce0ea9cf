"""Files with a row for each sea state: hindcasts, buoy records, and lists of a diagram's cells."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from diffsea.errors import InputError, warn
from diffsea.io.seas import columns, directions, labels
from diffsea.io.seas.columns import Names
from diffsea.io.seas.listings import Listing, Series


@dataclass(frozen=True)
class Reading:
    """What the user says of a file."""

    period_kind: str | None = None
    months: Sequence[int] | None = None
    columns: Names | None = None
    direction_convention: str | None = None


_STEPS = np.array([1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 480, 720, 1440])  # minutes
READING_KEYS = tuple(field.name for field in fields(Reading))


@dataclass
class SeaStates:
    """In m and s. `columns` has the heading that was taken for each of `columns.ROLES`."""

    hs: np.ndarray
    period: np.ndarray
    kind: str
    weights: np.ndarray | None  # as a column gives them
    time: np.ndarray  # in proportion to that for which each row stands
    direction: directions.Direction
    kept: np.ndarray  # which of the file's rows these are
    skipped: int
    columns: dict[str, str]
    notes: list[str]


def _valid(listing: Listing, series: Series, scale: float, most: float) -> np.ndarray:
    """In SI, with NaN for the marks of missing values: negative, 99.00, 9999, 1e20 and the like."""
    raw = series.read()
    with np.errstate(all="ignore"):
        nines = np.abs(raw / 10 ** np.round(np.log10(np.abs(raw))) - 1) < 0.0101
    beyond = raw * scale > most
    marks = (raw < 0) | (beyond & (nines | (raw > 9999)))
    if (wrong := np.flatnonzero(beyond & ~marks)).size > 0.001 * raw.size:
        raise InputError(
            f"at {listing.place(wrong[0])}, '{series.label}' is {raw[wrong[0]]:g}, which is no "
            "sea. Check the column's heading, and give its unit there."
        )
    return np.where(marks | beyond, np.nan, raw * scale)


def _in_months(dated: Series | None, months: Sequence[int]) -> np.ndarray:
    if np.ndim(months) > 1 or not np.size(months) or not np.isin(months, range(1, 13)).all():
        raise InputError(f"months is {months}. Give numbers from 1 to 12.")
    if not dated:
        raise InputError(f"it has no dates to choose months by. {labels.naming('time')}")
    read = dated.read if dated.kind == "month" else dated.months or dated.read
    return np.isin(read(), months)


def _gaps(minutes: np.ndarray | None, wanted: np.ndarray, kept: np.ndarray) -> float:
    """The fraction of the time that has no waves. Winds are often logged more often than waves."""
    if minutes is None:
        return 1 - kept.sum() / wanted.sum()
    _, first, index = np.unique(minutes[wanted] // 60, return_index=True, return_inverse=True)
    filled = np.flatnonzero(np.bincount(index, kept[wanted])[np.argsort(first)])
    step = int(np.gcd.reduce(np.diff(filled))) if filled.size > 3 else 1
    return 1 - filled.size / np.ceil(first.size / step)


def _steps(minutes: np.ndarray) -> np.ndarray:
    """The minutes for which each row stands: the usual step between the rows of its day."""
    times, row = np.unique(minutes, return_inverse=True)
    _, day = np.unique(times // 1440, return_inverse=True)
    gaps = np.where(np.diff(day, append=-1) == 0, np.diff(times, append=0), 1440)
    order = np.lexsort([gaps, day])
    counts = np.bincount(day)
    usual = gaps[order][np.cumsum(counts) - counts + np.maximum(counts - 2, 0) // 3]
    steps = _STEPS[np.abs(np.log(usual[:, None] / _STEPS)).argmin(axis=1)]
    # A few days with few rows have gaps, and not longer steps.
    lengths, days = np.unique(steps, return_counts=True)
    common = days >= min(max(20, 0.02 * steps.size), days.max() / 3)
    return np.minimum(steps, lengths[common].max())[day][row]


def _weights(listing: Listing, series: Series, kept: np.ndarray) -> np.ndarray:
    weights = series.read()
    if (missing := np.flatnonzero(np.isnan(weights) & kept)).size:
        raise InputError(
            f"at {listing.place(missing[0])}, the weight '{series.label}' is empty or missing. "
            "Put a number there, or remove the row."
        )
    listing.notes.append(f"Column '{series.label}' is taken as the weights.")
    return weights[kept]


def sea_states(listing: Listing, reading: Reading) -> SeaStates:
    """The rows that have a height and a period, and lie in the months."""
    given = columns.named(listing, reading.columns or {})
    months = reading.months
    notes = listing.notes
    heights, dated = columns.height(listing, given), columns.time(listing, given)
    periods, kind = columns.period(listing, given, reading.period_kind)
    labels.check_seconds(periods.unit)
    hs = _valid(listing, heights, labels.metres(heights.unit), labels.HIGHEST)
    period = _valid(listing, periods, 1.0, labels.LONGEST)
    weighing = columns.weight(listing, given, np.c_[hs, period])
    wanted = np.ones(hs.size, bool) if months is None else _in_months(dated, months)
    kept = wanted & np.isfinite(hs) & (period > 0)
    if not kept.any():
        rows = "row" if months is None else "row of those months"
        raise InputError(f"no {rows} has both a height and a period. Check that it has data.")
    notes.append(
        f"{kept.sum():,} sea states are read, from '{heights.label}' and '{periods.label}'."
    )
    minutes = listing.minutes()
    if skipped := int(wanted.sum() - kept.sum()):
        text = f"{skipped:,} of {wanted.sum():,} rows lack a height or a period, and are skipped."
        if weighing or _gaps(minutes, wanted, kept) > 0.05:
            warn(f"{text} Check that the gaps do not hide the storms.")
        notes.append(text)
    weights = _weights(listing, weighing, kept) if weighing else None
    time = np.ones(kept.sum()) if weights is None else weights
    if weights is None and minutes is not None and np.ptp(steps := _steps(minutes[kept])):
        time = steps / steps.mean()
        notes.append(f"The rows are {steps.min():g} to {steps.max():g} min apart, and count so.")
    direction = directions.choose(listing, given, reading.direction_convention)
    taken = zip(columns.ROLES, (heights, periods, direction.series, dated, weighing), strict=True)
    headings = {role: s.label or f"column {listing.columns.index(s) + 1}" for role, s in taken if s}
    return SeaStates(
        hs[kept], period[kept], kind, weights, time, direction, kept, skipped, headings, notes
    )
