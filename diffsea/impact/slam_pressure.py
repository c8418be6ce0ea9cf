"""The peak pressure of slams in a sea, in Pa.

The keel re-enters at a Rayleigh velocity V whatever the draft, so p = ½ρkV² is exponential with
mean ρk m₂. `process` is the relative motion, and `coefficient` is k.
"""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike

from diffsea import crossings
from diffsea.crossings.levels import log_design_rate
from diffsea.numerics import checks, safe
from diffsea.numerics.constants import SEA_WATER
from diffsea.process.gaussian import Process, single_channel


def mean_pressure(process: Process, *, coefficient: ArrayLike, rho: ArrayLike = SEA_WATER) -> Array:
    """ρk m₂: the mean peak pressure over all re-entries."""
    single_channel(process, "Slam pressure")
    checks.positive(coefficient=coefficient, rho=rho)
    return process.moment(2) * coefficient * rho


def _least(coefficient: ArrayLike, threshold_velocity: ArrayLike, rho: ArrayLike) -> Array:
    checks.non_negative(threshold_velocity=threshold_velocity)
    return checks.real(threshold_velocity) ** 2 * coefficient * rho / 2


@checks.takes_lists
def log_pressure_exceedance(
    process: Process,
    pressure: ArrayLike,
    *,
    coefficient: ArrayLike,
    threshold_velocity: ArrayLike = 0.0,
    rho: ArrayLike = SEA_WATER,
) -> Array:
    """The natural logarithm of `pressure_exceedance`, with a gradient where that underflows."""
    checks.finite(pressure=pressure)
    mean = mean_pressure(process, coefficient=coefficient, rho=rho)
    excess = checks.real(pressure) - _least(coefficient, threshold_velocity, rho)
    # The floor keeps the gradient finite in a calm sea.
    return -jnp.where(excess < 0, 0.0, excess) / (mean + 1e-9)


@checks.takes_lists
def pressure_exceedance(
    process: Process,
    pressure: ArrayLike,
    *,
    coefficient: ArrayLike,
    threshold_velocity: ArrayLike = 0.0,
    rho: ArrayLike = SEA_WATER,
) -> Array:
    """The probability that a slam's peak exceeds `pressure` p (Pa): exp(−(p − ½ρk v₀²) / ρk m₂).

    `process` is the relative motion (m), with velocity variance m₂, and `coefficient` is k in p =
    ½ρkV². Slams are re-entries faster than `threshold_velocity` v₀ (m/s). Multiply by
    `slamming.rate` at the same threshold for the exceedances per second.
    """
    keys = dict(coefficient=coefficient, threshold_velocity=threshold_velocity, rho=rho)
    return jnp.exp(log_pressure_exceedance(process, pressure, **keys))


@checks.takes_lists
def pressure_pdf(
    process: Process,
    pressure: ArrayLike,
    *,
    coefficient: ArrayLike,
    threshold_velocity: ArrayLike = 0.0,
    rho: ArrayLike = SEA_WATER,
) -> Array:
    """The probability density (1/Pa) of a slam's peak `pressure` (Pa).

    It is exponential above ½ρk v₀², with the scale ρk m₂. `process` is the relative motion (m),
    with velocity variance m₂, and `coefficient` is k in p = ½ρkV². Slams are re-entries faster than
    `threshold_velocity` v₀ (m/s).
    """
    keys = dict(coefficient=coefficient, threshold_velocity=threshold_velocity, rho=rho)
    mean = mean_pressure(process, coefficient=coefficient, rho=rho)
    density = pressure_exceedance(process, pressure, **keys) / (mean + 1e-9)
    return jnp.where(checks.real(pressure) < _least(**keys), 0.0, density)


@checks.takes_lists
def pressure_at_exceedance(
    process: Process,
    probability: ArrayLike,
    *,
    coefficient: ArrayLike,
    threshold_velocity: ArrayLike = 0.0,
    rho: ArrayLike = SEA_WATER,
) -> Array:
    """The peak pressure (Pa) that a slam exceeds with this `probability` P: ½ρk v₀² − ρk m₂ ln P.

    `process` is the relative motion (m), with velocity variance m₂, and `coefficient` is k in p =
    ½ρkV². Slams are re-entries faster than `threshold_velocity` v₀ (m/s).
    """
    message = "probability is {:g}. Give a number above 0, up to 1."
    checks.require(lambda p: (p > 0) & (p <= 1), message, probability)
    mean = mean_pressure(process, coefficient=coefficient, rho=rho)
    return _least(coefficient, threshold_velocity, rho) - mean * jnp.log(probability)


def _log_count(
    process: Process, draft: ArrayLike, duration: ArrayLike, probability: ArrayLike | None
) -> Array:
    checks.finite(draft=draft)
    entries = crossings.log_rate(process, level=draft)
    return entries - log_design_rate(duration, probability)


@checks.takes_lists
def largest_pressure(
    process: Process,
    *,
    coefficient: ArrayLike,
    draft: ArrayLike,
    duration: ArrayLike,
    probability: ArrayLike | None = None,
    rho: ArrayLike = SEA_WATER,
) -> Array:
    """The most probable largest slam pressure (Pa) in `duration` seconds: ρk m₂ ln N.

    `process` is the relative motion (m), with velocity variance m₂, and `coefficient` is k in p =
    ½ρkV². N is the number of re-entries at the local `draft` (m), and the result is zero where N <
    1. Given a `probability` α, it is the pressure exceeded with that probability in the duration,
    for independent slams: N becomes N / −ln(1 − α).
    """
    mean = mean_pressure(process, coefficient=coefficient, rho=rho)
    return mean * jnp.maximum(_log_count(process, draft, duration, probability), 0)


@checks.takes_lists
def log_design_pressure(
    process: Process,
    *,
    coefficient: ArrayLike,
    draft: ArrayLike,
    duration: ArrayLike,
    probability: ArrayLike | None = None,
    rho: ArrayLike = SEA_WATER,
) -> Array:
    """Natural logarithm of a design slam pressure (Pa), ρk m₂ ln(1 + N), for optimisers.

    `process` is the relative motion (m), with velocity variance m₂, and `coefficient` is k in p =
    ½ρkV². N is the number of re-entries at the local `draft` (m) in `duration` seconds, divided by
    −ln(1 − `probability`) if that is given. The 1 keeps a gradient however rare slams are. The
    pressure is never below `largest_pressure`, and within 2% of it from N = 20.
    """
    count = _log_count(process, draft, duration, probability)
    rare = count < -30
    growth = jnp.where(rare, count, jnp.log(jnp.logaddexp(jnp.where(rare, 0.0, count), 0.0)))
    return safe.log(mean_pressure(process, coefficient=coefficient, rho=rho)) + growth
