"""From a free decay of roll to its linear and quadratic damping."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from diffsea.errors import InputError
from diffsea.numerics import checks, safe

_SMALLEST = 0.1  # of the greatest swing. Below it, noise and the tank's reflections take over.


def peaks_of(roll: np.ndarray) -> np.ndarray:
    """The extremes after the greatest, which may be the heel at which the model was held."""
    if roll.ndim != 1 or roll.size < 16:
        raise InputError("A decay record is one list of 16 or more angles of roll.")
    checks.finite(roll=roll)
    roll = roll[np.abs(roll - np.median(roll)).argmax() :]
    swing = roll - np.median(roll[roll.size // 2 :])
    # Only a clear change of side counts, so that noise about the mean makes no peaks.
    clear = np.flatnonzero(np.abs(swing) > _SMALLEST / 2 * np.abs(swing[0]))
    halves = np.split(clear, 1 + np.flatnonzero(np.diff(swing[clear] > 0)))[1:-1]
    tops, peaks = [half[np.abs(swing[half]).argmax()] for half in halves], list[float]()
    reach = max(round(np.median(np.diff(tops)) / 4), 1) if len(tops) > 1 else 1
    for top in tops:
        near = np.arange(max(top - reach, 0), min(top + reach + 1, roll.size))
        a, b, c = np.polyfit(near - top, roll[near], 2)
        at = np.clip(-b / (2 * a), -reach, reach) if a else 0.0
        peaks.append((a * at + b) * at + c)
    sizes = np.abs(np.diff(peaks))
    # A swing that grows again is another test.
    over = (sizes < 2 * _SMALLEST * np.abs(swing[0])) | (sizes > 1.2 * np.minimum.accumulate(sizes))
    return np.array(peaks[: 1 + np.append(over, True).argmax()])


def fitted(peaks: Float[Array, " peaks"], per_cycle: int) -> tuple[Array, Array]:
    """The least-squares coefficients of `DecayDamping` that are not negative."""
    if per_cycle not in (1, 2):
        raise InputError(f"per_cycle is {per_cycle!r}. Give 2 for both sides' peaks, or 1.")
    if peaks.ndim != 1 or peaks.size < 2 + per_cycle:
        raise InputError(f"The decay has {peaks.size} clear peaks. Give {2 + per_cycle} or more.")
    checks.finite(peaks=peaks)
    checks.require(lambda a: np.abs(a) < 1.2, "A peak is {:g} rad. Give radians.", peaks)
    # From peak to trough, so that a steady heel cancels.
    steps = jnp.diff(peaks) / 2 if per_cycle == 2 else peaks
    turn = (-1) ** (per_cycle - 1) * steps[1:] * steps[:-1]
    if checks.is_concrete(turn) and not np.all(turn > 0):
        raise InputError(
            "The peaks must alternate between port and starboard, with their signs. "
            "For those of one side alone, in Python, give per_cycle=1."
        )
    sizes = jnp.abs(steps)
    checks.require(
        np.greater,
        "The swings go from {:g} to {:g} rad, and do not decay.",
        *sizes[:: sizes.size - 1],
    )
    decrement = per_cycle / (2 * np.pi) * jnp.log(sizes[:-1] / sizes[1:])
    ratio = decrement / jnp.sqrt(1 + decrement**2)
    x = 4 / (3 * np.pi) * jnp.sqrt(sizes[:-1] * sizes[1:])
    slope = jnp.maximum(safe.divide((x - x.mean()) @ ratio, x.size * x.var()), 0.0)
    linear = ratio.mean() - slope * x.mean()
    return jnp.maximum(linear, 0.0), jnp.where(linear > 0, slope, x @ ratio / (x @ x))
