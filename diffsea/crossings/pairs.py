"""Two crossings of one level, a time t apart: Rice's second-order rates.

Everything here is standardised: levels in σ, and time in radians of the mean frequency √(m₂/m₀).
Given that the process is at the level both times, the mean P and the half difference Q of the two
velocities are independent Gaussians. One of the two integrals over them has a closed form.
"""

from typing import NamedTuple

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from jaxtyping import Array, ArrayLike, Float

from diffsea.crossings.levels import standardised
from diffsea.numerics import normal, safe
from diffsea.numerics.quadrature import gauss
from diffsea.numerics.trig import cos_sin
from diffsea.process.gaussian import Process, fade


class Standardised(eqx.Module):
    """A process scaled to unit variance and unit mean frequency, with a level and a velocity."""

    fraction: Float[Array, " components"]
    omega: Float[Array, " components"]
    bandwidth: Float[Array, " components"]
    frequency: Float[Array, ""]  # √(m₂/m₀) of the original, rad/s
    level: Float[Array, ""]
    velocity: Float[Array, ""]

    @property
    def log_rate(self) -> Array:
        return -(self.level**2 + self.velocity**2) / 2 - np.log(2 * np.pi)

    @property
    def width(self) -> Array:
        """The spectrum's spread about its mean frequency, √(1 − m₁²/m₀m₂)."""
        return safe.sqrt(1 - (self.fraction @ jnp.abs(self.omega)) ** 2)


def standardise(process: Process, level: ArrayLike, velocity: ArrayLike) -> Standardised:
    power = safe.abs2(process.transfer[0]) * process.variance
    still = process.moment(2) < safe.tiny()
    # A still process is given a flat spectrum. Its level of a million σ is never crossed.
    shape = jnp.where(still, 1.0, power)
    fraction = shape / shape.sum()
    frequency = jnp.sqrt(fraction @ process.omega**2)
    return Standardised(
        fraction,
        process.omega / frequency,
        process.bandwidth / frequency,
        frequency,
        standardised(level, process.moment(0)),
        standardised(velocity, process.moment(2)),
    )


class _Pair(NamedTuple):
    log_density: Array  # of being at the level at both times
    p_std: Array
    q_mean: Array
    q_std: Array


def _pair(standard: Standardised, t: Float[Array, " lags"]) -> _Pair:
    """The variances are sums of squared residuals, so they stay positive as t → 0."""
    omega, fraction = standard.omega[None], standard.fraction
    cos, sin = cos_sin(omega * t[:, None] / 2)
    kept = fade(standard.bandwidth[None] * t[:, None])
    floor = jnp.finfo(t.dtype).eps ** 2

    def mean(coherent: Array, independent: ArrayLike) -> Array:
        return (kept * coherent + (1 - kept) * independent / 2) @ fraction

    both, apart = mean(cos**2, 1.0) + floor, mean(sin**2, 1.0) + floor
    cross = mean(omega * cos * sin, 0.0)
    p_slope, q_slope = (cross / apart)[:, None], (cross / both)[:, None]
    p_variance = mean((omega * cos - p_slope * sin) ** 2, omega**2 + p_slope**2)
    q_variance = mean((omega * sin - q_slope * cos) ** 2, omega**2 + q_slope**2)
    return _Pair(
        log_density=-(standard.level**2) / (2 * both) - jnp.log(4 * np.pi * jnp.sqrt(both * apart)),
        p_std=jnp.sqrt(p_variance + jnp.sqrt(floor) / 100),
        q_mean=-standard.level * cross / both,
        q_std=jnp.sqrt(q_variance + jnp.sqrt(floor) / 100),
    )


def log_repeat_rate(standard: Standardised, t: Float[Array, " lags"]) -> Float[Array, " lags"]:
    """ln of the rate of fast up-crossings at t, given one at 0: E[P² − Q²; P > w + |Q|]."""
    pair = _pair(standard, jnp.maximum(t, 1e-3))
    s, spread, w = pair.p_std[:, None, None], pair.q_std[:, None, None], standard.velocity
    mean = pair.q_mean[:, None, None] * np.array([1.0, -1.0])[None, :, None]

    # In q = |Q| the integrand is a cut Gaussian times a smooth factor. Integrate where it lives.
    variance = s**2 + spread**2
    scale, centre = s * spread / jnp.sqrt(variance), (mean * s**2 - w * spread**2) / variance
    beyond = jnp.minimum(centre, 0.0)
    below = jnp.minimum(centre - beyond, 6 * scale)
    above = 36 * scale**2 / (jnp.sqrt(beyond**2 + 36 * scale**2) - beyond)
    nodes, weights = (a[None, None] for a in gauss(24))
    step = (above + below) * nodes - below
    q = centre - beyond + step
    z = (w + q) / s
    over = normal.excess(z)
    inner = (s**2 + w * (w + 2 * q) + s * (w + q) * over) / (z + over)
    exponent = -((mean + w) ** 2) / (2 * variance) - ((step - beyond) / scale) ** 2 / 2
    terms = exponent + jnp.log(weights * (above + below) / (2 * np.pi * spread)) + jnp.log(inner)
    return pair.log_density + logsumexp(terms, axis=(1, 2)) - standard.log_rate


def return_rate(standard: Standardised, t: Float[Array, " lags"]) -> Array:
    """The rate of down-crossings at t, given an up-crossing at 0: E[Q² − P²; −Q > |P|]."""
    pair = _pair(standard, jnp.maximum(t, 1e-3))
    mean, s, spread = -pair.q_mean[:, None], pair.q_std[:, None], pair.p_std[:, None]
    nodes, weights = (a[None] for a in gauss(32))
    reach = jnp.minimum(7 * spread, jnp.maximum(mean, 0) + 7 * s)
    p = reach * nodes
    z = (p - mean) / s
    inner = (mean**2 + s**2 - p**2) * normal.tail(z) + s * (mean + p) * normal.density(z)
    total = jnp.sum(2 * reach * weights * normal.density(p / spread) / spread * inner, axis=1)
    return jnp.exp(jnp.minimum(pair.log_density - standard.log_rate, 50)) * jnp.maximum(total, 0)
