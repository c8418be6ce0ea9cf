"""When the next slam comes. Psaraftis (1978), and a more accurate distribution of the intervals.

Any level crossing is timed in the same way. For keel or propeller emergence, give the depth as
`draft` and no threshold velocity; for deck wetness, give minus the freeboard.

The `method` of an interval is one of:

- "slepian": φ(t) times the chance that no slam came between. Its mean is exactly 1/λ.
- "psaraftis": eq. 13, which takes φ(t) as the hazard.
- "poisson": eq. 3.
- "ochi": eq. 4, with no slam sooner than `shortest` (s), the natural pitch period.
"""

from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import gammaln
from jaxtyping import Array, ArrayLike

from diffsea.crossings.pairs import Standardised, log_repeat_rate, standardise
from diffsea.errors import InputError, check_choice
from diffsea.numerics import checks, safe, sharding
from diffsea.numerics.quadrature import running_integral, trapezoid_weights
from diffsea.numerics.roots import find_root
from diffsea.process.gaussian import Process, single_channel
from diffsea.slamming import intervals, rates
from diffsea.slamming.intervals import Intervals

METHODS = ("slepian", "psaraftis", "poisson", "ochi")
NARROWEST = 0.05
TOO_NARROW = (
    f"the spectrum's width √(1 − m₁²/m₀m₂) is below {NARROWEST}. The intervals' distribution is "
    "within 0.02 only above that; check it by simulation"
)


def _standard(process: Process, draft: ArrayLike, threshold_velocity: ArrayLike) -> Standardised:
    single_channel(process, "Slam timing")
    checks.finite(draft=draft)
    checks.non_negative(threshold_velocity=threshold_velocity)
    return jax.jit(standardise)(process, -checks.real(draft), checks.real(threshold_velocity))


@partial(jax.jit, static_argnames="method")
def _model(standard: Standardised, method: str, shortest: Array) -> Intervals:
    if method in ("poisson", "ochi"):
        model = intervals.delayed(standard, shortest * standard.frequency)
    else:
        model = getattr(intervals, method)(standard)
    return model.in_seconds(standard.frequency)


def _intervals(
    process: Process, draft: ArrayLike, velocity: ArrayLike, method: str, shortest: ArrayLike | None
) -> Intervals:
    check_choice("method", method, METHODS)
    if (shortest is None) == (method == "ochi"):
        raise InputError(
            'Give `shortest`, the natural pitch period, with method="ochi" and no other.'
        )
    shortest = checks.real(0.0 if shortest is None else shortest)
    checks.non_negative(shortest=shortest)
    standard = _standard(process, draft, velocity)
    if method == "slepian":
        checks.expect(
            lambda width: width >= NARROWEST, f"At {{:.3f}}, {TOO_NARROW}.", standard.width
        )
    return _model(standard, method, shortest)


@jax.jit
def _log_conditional_rate(standard: Standardised, t: Array) -> Array:
    log = log_repeat_rate(standard, jnp.abs(t.ravel()) * standard.frequency)
    return log.reshape(t.shape) + jnp.log(standard.frequency)


def log_conditional_rate(
    process: Process, t: ArrayLike, *, draft: ArrayLike, threshold_velocity: ArrayLike
) -> Array:
    """The natural logarithm of `conditional_rate`, with a gradient where that underflows."""
    return _log_conditional_rate(_standard(process, draft, threshold_velocity), checks.real(t))


def conditional_rate(
    process: Process, t: ArrayLike, *, draft: ArrayLike, threshold_velocity: ArrayLike
) -> Array:
    """φ(t), the slams per second at `t` seconds after a slam. Psaraftis (1978), eq. 7.

    It starts from zero, and tends to the mean slam rate. `process` is the relative motion (m) at a
    station, `draft` the local draft (m), and `threshold_velocity` the least re-entry speed that
    counts as a slam (m/s).
    """
    log = log_conditional_rate(process, t, draft=draft, threshold_velocity=threshold_velocity)
    return jnp.exp(log)


@sharding.auto_axes
def interval_pdf(
    process: Process,
    t: ArrayLike,
    *,
    draft: ArrayLike,
    threshold_velocity: ArrayLike,
    method: str = "slepian",
    shortest: ArrayLike | None = None,
) -> Array:
    """The probability density (1/s) of an interval of `t` seconds from one slam to the next.

    `process` is the relative motion (m) at a station, `draft` the local draft (m), and
    `threshold_velocity` the least re-entry speed that counts as a slam (m/s).

    `method` is "slepian" (the most accurate), or from Psaraftis (1978): "psaraftis" (eq. 13),
    "poisson" (eq. 3) or "ochi" (eq. 4, with no slam sooner than `shortest`, the natural pitch
    period in s).
    """
    return _intervals(process, draft, threshold_velocity, method, shortest).pdf(checks.real(t))


@sharding.auto_axes
def interval_cdf(
    process: Process,
    t: ArrayLike,
    *,
    draft: ArrayLike,
    threshold_velocity: ArrayLike,
    method: str = "slepian",
    shortest: ArrayLike | None = None,
) -> Array:
    """The probability that the next slam comes within `t` seconds. Psaraftis (1978), eq. 18.

    `process` is the relative motion (m) at a station, `draft` the local draft (m), and
    `threshold_velocity` the least re-entry speed that counts as a slam (m/s).

    `method` is "slepian" (the most accurate), or from Psaraftis (1978): "psaraftis" (eq. 13),
    "poisson" (eq. 3) or "ochi" (eq. 4, with no slam sooner than `shortest`, the natural pitch
    period in s).
    """
    return _intervals(process, draft, threshold_velocity, method, shortest).cdf(checks.real(t))


@sharding.auto_axes
def interval_moments(
    process: Process,
    *,
    draft: ArrayLike,
    threshold_velocity: ArrayLike,
    method: str = "slepian",
    shortest: ArrayLike | None = None,
) -> tuple[Array, Array]:
    """The mean (s) and variance (s²) of the time between slams. Psaraftis (1978), eqs. 14–16.

    `process` is the relative motion (m) at a station, `draft` the local draft (m), and
    `threshold_velocity` the least re-entry speed that counts as a slam (m/s).

    `method` is "slepian" (the most accurate), or from Psaraftis (1978): "psaraftis" (eq. 13),
    "poisson" (eq. 3) or "ochi" (eq. 4, with no slam sooner than `shortest`, the natural pitch
    period in s).
    """
    return _intervals(process, draft, threshold_velocity, method, shortest).moments()


@sharding.auto_axes
def log_burst_probability(
    process: Process,
    within: ArrayLike,
    *,
    count: ArrayLike = 3,
    draft: ArrayLike,
    threshold_velocity: ArrayLike,
    method: str = "slepian",
    shortest: ArrayLike | None = None,
) -> Array:
    """The natural logarithm of `burst_probability`, with a gradient where that underflows."""
    checks.positive(within=within)
    checks.require(lambda n: n >= 2, "count is {:g}. A burst has 2 or more slams.", count)
    model = _intervals(process, draft, threshold_velocity, method, shortest)
    window = checks.real(within)
    return (count - 1) * jax.vmap(model.log_cdf)(window.ravel()).reshape(window.shape)


def burst_probability(
    process: Process,
    within: ArrayLike,
    *,
    count: ArrayLike = 3,
    draft: ArrayLike,
    threshold_velocity: ArrayLike,
    method: str = "slepian",
    shortest: ArrayLike | None = None,
) -> Array:
    """The probability that a slam starts a run of `count`, each `within` seconds of the last.

    It is P(interval < within)^(count − 1), which takes successive intervals as independent:
    Psaraftis (1978), eq. 19. `process` is the relative motion (m) at a station, `draft` the local
    draft (m), and `threshold_velocity` the least re-entry speed that counts as a slam (m/s).

    `method` is "slepian" (the most accurate), or from Psaraftis (1978): "psaraftis" (eq. 13),
    "poisson" (eq. 3) or "ochi" (eq. 4, with no slam sooner than `shortest`, the natural pitch
    period in s).
    """
    levels: dict[str, Any] = dict(
        draft=draft, threshold_velocity=threshold_velocity, shortest=shortest
    )
    return jnp.exp(log_burst_probability(process, within, count=count, method=method, **levels))


@sharding.auto_axes
@partial(jax.jit, static_argnames="depleted")
def _first_peak(standard: Standardised, depleted: bool) -> Array:
    t = 2 * np.pi * np.linspace(0, 2.5, 126)
    log = log_repeat_rate(jax.lax.stop_gradient(standard), jnp.asarray(t))
    start = jnp.asarray(t)[jnp.argmax(log - running_integral(jnp.exp(log), t))]

    def falling(at: Array) -> Array:
        before, here, after = log_repeat_rate(standard, at + np.array([-0.02, 0, 0.02]))
        return depleted * jnp.exp(here) - (after - before) / 0.04

    return find_root(falling, start - 0.6, start + 0.6, slope=10.0).value / standard.frequency


def most_probable_interval(
    process: Process, *, draft: ArrayLike, threshold_velocity: ArrayLike, method: str = "slepian"
) -> Array:
    """The most probable time (s) from one slam to the next: the first peak of its density.

    It lies near the zero-crossing period. `method` is "slepian" for the peak of the conditional
    slam rate (Psaraftis (1978), eq. 7), or "psaraftis" for that of his eq. 13. `process` is the
    relative motion (m) at a station, `draft` the local draft (m), and `threshold_velocity` the
    least re-entry speed that counts as a slam (m/s).
    """
    check_choice("method", method, METHODS[:2])
    return _first_peak(_standard(process, draft, threshold_velocity), method == "psaraftis")


@checks.takes_lists
def poisson_count_probability(
    process: Process,
    count: ArrayLike,
    duration: ArrayLike,
    *,
    draft: ArrayLike,
    threshold_velocity: ArrayLike,
) -> Array:
    """The probability of exactly `count` slams in `duration` seconds, if slams were independent.

    It is (λT)ⁿ exp(−λT) / n! for the slam rate λ: Psaraftis (1978), eq. 2. `process` is the
    relative motion (m) at a station, `draft` the local draft (m), and `threshold_velocity` the
    least re-entry speed that counts as a slam (m/s).
    """
    checks.positive(duration=duration)
    checks.non_negative(count=count)
    log_rate = rates.log_rate(process, draft=draft, threshold_velocity=threshold_velocity)
    log_mean = log_rate + jnp.log(duration)
    return jnp.exp(count * log_mean - jnp.exp(log_mean) - gammaln(count + 1.0))


@jax.jit
def _count_variance(standard: Standardised, duration: Array) -> Array:
    t, span = jnp.asarray(intervals.lags(intervals.MEMORY, 640)), duration * standard.frequency
    rate = jnp.exp(standard.log_rate)
    # Ending the ripple gently keeps its last half cycle out of the sum.
    surplus = (jnp.exp(log_repeat_rate(standard, t)) - rate) * safe.smoothstep(4 * (1 - t / t[-1]))
    remaining = jnp.maximum(span.reshape(-1, 1) - t[None], 0)
    return rate * (span + 2 * (remaining @ (trapezoid_weights(t) * surplus)).reshape(span.shape))


def count_variance(
    process: Process, duration: ArrayLike, *, draft: ArrayLike, threshold_velocity: ArrayLike
) -> Array:
    """The variance of the number of slams in `duration` T (s), allowing for their grouping.

    It is λT + 2λ ∫₀ᵀ (T − t)(φ(t) − λ) dt, for the slam rate λ and the rate φ(t) at t after a slam.
    `process` is the relative motion (m) at a station, `draft` the local draft (m), and
    `threshold_velocity` the least re-entry speed that counts as a slam (m/s).
    """
    checks.non_negative(duration=duration)
    return _count_variance(_standard(process, draft, threshold_velocity), checks.real(duration))
