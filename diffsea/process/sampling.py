"""From a logger's samples to even ones: its clock, and the values that it missed."""

import numpy as np

LONGEST_GAP = 5  # steps
_MARKS = [99, 99.9, 99.99, 999, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 99999, 999999]
_MARKS += [2**15 - 1, 2**15, 2**16 - 1, 2**31 - 1, 2**31]


def without_marks(values: np.ndarray) -> np.ndarray:
    """NaN for the marks of a missing value, such as −999, where the rest stay far from them."""
    marked = np.isin(abs(values), _MARKS) | (abs(values) > 1e19)
    rest = values[~marked & np.isfinite(values)]
    if not rest.size:
        return values * np.nan
    outside = np.maximum(rest.min() - values, values - rest.max()) > np.ptp(rest)
    return np.where(marked & outside, np.nan, values)


def longest_gap(values: np.ndarray) -> tuple[int, int]:
    """The first sample of the longest run of NaN, and its length."""
    known = np.r_[-1, np.flatnonzero(np.isfinite(values)), values.size]
    worst = np.diff(known).argmax()
    return known[worst] + 1, known[worst + 1] - known[worst] - 1


def unrounded(time: np.ndarray) -> np.ndarray:
    """Even times, if these differ from them only by jitter or by being written with few digits."""
    index, steps = np.arange(time.size), np.diff(time)
    step, start = np.polyfit(index, time, 1)
    digit = np.gcd.reduce(np.round(1e6 * steps).astype(int)) / 1e6
    # Where the step is the last digit, a longer one is a missing sample.
    rounded = abs(step - digit) > 0.08 * digit
    even = start + step * index
    fits = np.ptp(time - even) <= max(0.2 * step, 1.2 * digit * rounded)
    exact = np.ptp(steps) < 1e-6 * step
    return even if fits and step > 0 and not exact else time
