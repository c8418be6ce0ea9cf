"""How long a process stays above a level. Graham, Baitis and Meyers (1991), appendix A."""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.crossings.levels import log_mean_rate, standardised
from diffsea.crossings.pairs import Standardised, log_repeat_rate, return_rate, standardise
from diffsea.errors import check_choice
from diffsea.numerics import checks, normal, sharding
from diffsea.process.gaussian import Process, single_channel

METHODS = ("approximation_2", "approximation_1", "rayleigh")
TOO_LOW = (
    "the threshold is under one standard deviation, and Rayleigh's distribution of durations holds "
    "only from there up"
)


def warn_if_low(process: Process, level: ArrayLike) -> None:
    if checks.is_concrete(process, level):
        checks.expect(
            lambda r: r >= 0.9999,
            f"At {{:.2f}} σ, {TOO_LOW}.",
            standardised(level, process.moment(0)),
        )


def log_mean_duration(process: Process, level: ArrayLike) -> Array:
    r = standardised(level, process.moment(0))
    high, low = jnp.where(r < 0, 0.0, r), jnp.where(r < 0, r, 0.0)
    above = -jnp.log(high + normal.excess(high)) - normal.LOG_ROOT_TWO_PI
    log_cycles = jnp.where(r < 0, jnp.log(normal.tail(low)) + low**2 / 2, above)
    return log_cycles - jnp.maximum(log_mean_rate(process.moment(0), process.moment(2)), -20)


@checks.takes_lists
def mean_duration(process: Process, *, level: ArrayLike) -> Array:
    """The mean time (s) that a process stays above `level`, which is in the process's unit.

    It is exactly P(x > level) over the up-crossing rate. Graham, Baitis and Meyers (1991), eq. 55.
    """
    return jnp.exp(log_mean_duration(process, level))


@partial(jax.jit, static_argnames="first_only")
def _return_density(standard: Standardised, t: Array, first_only: bool) -> Array:
    lag = t.ravel() * standard.frequency
    density = return_rate(standard, lag)
    if first_only:
        # Every return is a first one, or follows a first one: a Volterra equation.
        step, count = 2 * np.pi / 100, 600
        grid = jnp.arange(count) * step
        returns, repeats = return_rate(standard, grid), jnp.exp(log_repeat_rate(standard, grid))

        def advance(first: Array, i: Array) -> tuple[Array, None]:
            later = step * first @ jnp.roll(repeats[::-1], i + 1)
            return first.at[i].set(returns[i] - later), None

        first = sharding.scan(advance, jnp.zeros(count), jnp.arange(count))[0]
        density = jnp.where(lag < grid[-1], density - jnp.interp(lag, grid, returns - first), 0)
    return jnp.where(t > 0, standard.frequency * density.reshape(t.shape), 0)


@sharding.auto_axes
def duration_pdf(
    process: Process, t: ArrayLike, *, level: ArrayLike, method: str = "approximation_2"
) -> Array:
    """The probability density (1/s) that a process stays above `level` for `t` seconds.

    `level` is in the process's unit. Each `method` follows Graham, Baitis and Meyers (1991):

    - "approximation_2" takes successive intervals as independent. It is the closest to simulation,
      but can dip below zero at long durations, and is zero after six mean periods.
    - "approximation_1" is the rate of all down-crossings, so it holds only for short durations.
    - "rayleigh" is their eqs. 23 and 61, for levels of one standard deviation or more.
    """
    check_choice("method", method, METHODS)
    single_channel(process, "A duration")
    checks.finite(level=level)
    t = checks.real(t)
    if method != "rayleigh":
        return _return_density(standardise(process, level, 0.0), t, method == "approximation_2")
    warn_if_low(process, level)
    inverse = jnp.exp(-log_mean_duration(process, level))
    ratio = jnp.maximum(t, 0) * inverse
    return np.pi / 2 * ratio * inverse * jnp.exp(-np.pi / 4 * ratio**2)
