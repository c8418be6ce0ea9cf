"""The fraction of the crossings at time t, after one at 0, that are the first since then.

Psaraftis (1978), eq. 7, counts them all. The fraction that is first has no closed form, so it is
averaged over a fixed set of paths from Slepian's model of the process after a crossing. The paths
are smooth functions of the spectrum, and crossings are counted softly, so the result is repeatable
and differentiable.
"""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from diffsea.crossings.pairs import Standardised
from diffsea.numerics import safe, sharding
from diffsea.numerics.spline import b_spline
from diffsea.numerics.trig import cos_sin

PERIODS = 14
_BATCHES, _PATHS = 16, 512
_STEP = 2 * np.pi / 14
# Paths repeat after 36 periods, and hold frequencies up to 3.5 times the mean.
_SPACING, _FREQUENCIES = 1 / 36, 126


def _grid() -> np.ndarray:
    return _STEP * np.arange(round(2 * np.pi * PERIODS / _STEP) + 2)


def _modes(standard: Standardised) -> Float[Array, "2 times modes"]:
    """Position and velocity for each independent standard Gaussian in the process."""
    index = np.arange(_FREQUENCIES)
    position = jnp.minimum(safe.sqrt(standard.omega**2) / _SPACING, _FREQUENCIES - 1)
    power = jnp.maximum(1 - jnp.abs(index[:, None] - position[None]), 0) @ standard.fraction + 1e-10
    omega = (index / jnp.sqrt(power @ index**2))[None]
    cos, sin = (jnp.sqrt(power)[None] * part for part in cos_sin(_grid()[:, None] * omega))
    return jnp.stack([jnp.hstack([cos, sin]), jnp.hstack([-omega * sin, omega * cos])])


def _count(standard: Standardised, modes: Array, batch: Array) -> Float[Array, "2 steps"]:
    """In each step, one batch's first crossings and all its crossings."""
    noise = jax.random.normal(jax.random.key(batch), (modes.shape[2], _PATHS), jnp.float32)
    quantile = (np.arange(_PATHS) + (batch + 0.5) / _BATCHES) / _PATHS
    rayleigh = jnp.sqrt(standard.velocity**2 - 2 * jnp.log(quantile))
    # The position and velocity at t = 0 are the noise along two orthonormal directions.
    starts, wanted = modes[:, 0], jnp.stack([jnp.full(_PATHS, standard.level), rayleigh])
    x, v = jnp.tensordot(modes, noise + starts.T @ (wanted - starts @ noise), axes=1)
    # Straight lines between the steps cut the peaks of a sine by these factors, on average.
    gap, v, w = x * (1 + _STEP**2 / 24) - standard.level, v * (1 + _STEP**2 / 12), standard.velocity

    softness = 0.06 / jnp.sqrt(1 + standard.level**2 + w**2)
    # The crossing at t = 0 is not to be counted again, however slow it was.
    above = jnp.where(_grid()[:, None] < 1.5, 1.0, jax.nn.sigmoid(gap / softness))
    when = jnp.clip(-gap[:-1] / jnp.maximum(jnp.diff(gap, axis=0), softness), 0.0, 1.0)
    speed = v[:-1] + when * jnp.diff(v, axis=0)
    # Near w = 0 the soft threshold slides below zero, so that every up-crossing counts.
    fast = jax.nn.sigmoid((speed - w) / softness + 8 * jnp.exp(-((w / 0.2) ** 2)))
    crossings = jnp.maximum(jnp.diff(above, axis=0), 0.0) * fast

    def advance(state: tuple[Array, Array], now: tuple[Array, Array]) -> tuple:
        # A soft crossing takes several steps, and must not count as coming before itself.
        (waiting, under_way), (crossing, rising) = state, now
        first = (waiting + under_way) * crossing
        return (waiting - first, (under_way + first) * rising), first

    start = jnp.ones(_PATHS), jnp.zeros(_PATHS)
    rising = jax.nn.sigmoid(v[1:] / softness + 6)
    first: Array = sharding.scan(advance, start, (crossings, rising))[1]
    return jnp.stack([first.sum(axis=1), crossings.sum(axis=1)])


def first_fraction(standard: Standardised, t: Float[Array, " n"]) -> tuple[Array, Array]:
    """At each t, the fraction of crossings that are first, and of paths with no crossing yet."""
    modes = _modes(standard)
    count = jax.checkpoint(lambda batch: _count(standard, modes, batch), prevent_cse=False)
    first, every = jax.lax.map(count, jnp.arange(_BATCHES)).sum(axis=0)
    waiting = 1 - jnp.interp(t, _grid(), jnp.pad(jnp.cumsum(first), (1, 0))) / (_BATCHES * _PATHS)
    waiting = jnp.maximum(waiting, 0)
    kernel = b_spline((t[:, None] - _grid()[None, :-1]) / _STEP - 0.5)
    # Where no path crosses, the two ends of the interval are taken as independent.
    fraction = (kernel @ first + 0.05 * waiting**2) / (kernel @ every + 0.05)
    return jnp.clip(fraction, 1e-9, 1), waiting
