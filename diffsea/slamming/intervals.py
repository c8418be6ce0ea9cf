"""Distributions of the time between events, held as a hazard rate with an exponential tail.

Equation numbers are those of Psaraftis (1978).
"""

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from jaxtyping import Array, ArrayLike, Float

from diffsea.crossings.pairs import Standardised, log_repeat_rate
from diffsea.numerics import safe
from diffsea.numerics.quadrature import running_integral, trapezoid_weights
from diffsea.numerics.roots import find_root
from diffsea.slamming import first_passage

# Mean periods after which a slam is taken to be forgotten.
MEMORY = 40


def lags(periods: int, count: int) -> np.ndarray:
    """Standardised lags, closest in the first period, where φ has its sharpest peak."""
    s = np.linspace(0, 1, count)
    return 2 * np.pi * (3 * s + (periods - 3) * s**2.5)


class Intervals(eqx.Module):
    """The hazard is linear between the times `t`, and constant after the last."""

    t: Float[Array, " nodes"]
    log_hazard: Float[Array, " nodes"]
    log_tail: Float[Array, ""]

    def in_seconds(self, frequency: Array) -> "Intervals":
        shift = jnp.log(frequency)
        return Intervals(self.t / frequency, self.log_hazard + shift, self.log_tail + shift)

    def _at(self, t: Array) -> tuple[Array, Array]:
        """The hazard and its integral from zero."""
        hazard, tail = jnp.exp(self.log_hazard), jnp.exp(self.log_tail)
        inside = jnp.clip(t, 0, self.t[-1])
        i = jnp.clip(jnp.searchsorted(self.t, inside, method="compare_all") - 1, 0, self.t.size - 2)
        passed = inside - self.t[i]
        fraction = safe.divide(passed, self.t[i + 1] - self.t[i])
        now = hazard[i] + (hazard[i + 1] - hazard[i]) * fraction
        total = running_integral(hazard, self.t)[i] + passed * (hazard[i] + now) / 2
        late = t >= self.t[-1]
        total += jnp.where(late, tail * (t - inside), 0)
        return jnp.where(late, tail, now) * (t >= 0), total

    def pdf(self, t: Array) -> Array:
        hazard, total = self._at(t)
        return hazard * jnp.exp(-total)

    def cdf(self, t: Array) -> Array:
        return -jnp.expm1(-self._at(t)[1])

    def log_cdf(self, t: Array) -> Array:
        """For one t. The hazard is summed in logarithms, so that it may underflow."""
        span = jnp.diff(self.t)
        passed = jnp.clip(safe.divide(t - self.t[:-1], span), 0, 1)
        weights = jnp.r_[span * (passed - passed**2 / 2), span * passed**2 / 2, t - self.t[-1]]
        logs = jnp.r_[self.log_hazard[:-1], self.log_hazard[1:], self.log_tail]
        used = weights > safe.tiny()
        log_total = logsumexp(jnp.where(used, logs + jnp.log(jnp.where(used, weights, 1)), -1e30))
        total = jnp.exp(jnp.maximum(log_total, -30))
        return log_total + jnp.log(-jnp.expm1(-total) / total)

    def moments(self) -> tuple[Array, Array]:
        """The mean and the variance, eqs. 14 and 15. They stop short of overflow."""
        survival = jnp.exp(-running_integral(jnp.exp(self.log_hazard), self.t))
        weights, end = trapezoid_weights(self.t) * survival, self.t[-1]
        wait = jnp.exp(-jnp.maximum(self.log_tail, np.log(safe.tiny()) * 0.9))
        mean = weights.sum() + survival[-1] * wait
        return mean, 2 * (weights @ self.t + survival[-1] * wait * (end + wait)) - mean**2


def delayed(standard: Standardised, delay: ArrayLike) -> Intervals:
    """Ochi's model, eq. 4, and with no delay the Poisson model, eq. 3."""
    return Intervals(jnp.array([0.0, delay]), jnp.full(2, -1e30), standard.log_rate)


def psaraftis(standard: Standardised) -> Intervals:
    """Eq. 13: the hazard is φ(t)."""
    t = jnp.asarray(lags(MEMORY, 640))
    return Intervals(t, log_repeat_rate(standard, t), standard.log_rate)


def slepian(standard: Standardised) -> Intervals:
    """The density is φ(t) times the fraction of those crossings that are first, with mean 1/λ."""
    t = jnp.asarray(lags(first_passage.PERIODS, 320))
    fraction, waiting = first_passage.first_fraction(standard, t)
    log_density = log_repeat_rate(standard, t) + safe.log(fraction)
    # While most crossings are first ones, φ gives the survival with less scatter than the paths.
    counted = jnp.maximum(1 - running_integral(jnp.exp(log_density), t), 0)
    log_hazard = log_density - jnp.log(fraction * counted + (1 - fraction) * waiting + 1e-4)

    # The tail takes up what is left of the mean. Where it holds too few intervals for that,
    # a power of the survival function, very near 1, does the rest.
    total, rate = running_integral(jnp.exp(log_hazard), t), jnp.exp(standard.log_rate)
    weights, left = rate * trapezoid_weights(t), jnp.exp(-total[-1])
    wait = (1 - weights @ jnp.exp(-total)) / (left + 1e-9)
    wait = jnp.clip(wait, 0.3, 2 + 300 * left)

    def log_mean(power: Array) -> Array:
        survival = jnp.exp(-jnp.exp(power) * total)
        return jnp.log(weights @ survival + survival[-1] * wait * jnp.exp(-power))

    power = find_root(lambda power: -log_mean(power), -0.5, 0.5, slope=1.0).value
    return Intervals(t, log_hazard + power, standard.log_rate - jnp.log(wait) + power)
