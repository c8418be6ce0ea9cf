"""The wave moment and the whipping moment together.

Whipping is so much faster than the waves that its envelope adds to the wave moment. A slam comes
at a particular phase of that moment, which is Gaussian given the slam's draft and speed.
"""

from collections.abc import Callable

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from jaxtyping import Array, ArrayLike, Float

from diffsea import crossings
from diffsea.crossings.levels import log_design_rate
from diffsea.numerics import checks, normal, safe, sharding
from diffsea.numerics.quadrature import gauss
from diffsea.numerics.roots import find_root
from diffsea.process.gaussian import Process, single_channel
from diffsea.whipping.mode import GirderMode
from diffsea.whipping.slepian import Impacts, entry_level, level_and_speed

_CYCLES, _STEPS = 4, 64


class Slams(eqx.Module):
    """The slams that make the girder whip, as `predict_slams` returns them.

    - `relative`, `draft`: the relative motion and the local draft (m) at the slam's station. Every
      re-entry of the keel is a slam.
    - `beam`: the `GirderMode` that rings.
    - `quadratic`, `linear`: a slam at v m/s has the first peak quadratic · v² + linear · v (N m).
    - `scattered`: the whole range of blows that the hull takes, if it was predicted. The total
      moment and fatigue then use that, and not the two coefficients, which hold for a mean slam.
    """

    relative: Process
    beam: GirderMode
    draft: ArrayLike
    quadratic: ArrayLike
    linear: ArrayLike
    scattered: Impacts | None = None

    def speeds(self) -> tuple[Array, Array, Float[Array, " speeds"]]:
        """Speeds in σ, ln of the slams a second at each, and their first peaks."""
        nodes, weights = gauss(32)
        speeds = jnp.asarray(8 * nodes)
        log_entries = crossings.log_rate(self.relative, level=self.draft)
        log_rates = log_entries + jnp.log(8 * weights * speeds) - speeds**2 / 2
        v = speeds * self.relative.derivative().std()
        return speeds, log_rates, jnp.maximum(v * (self.quadratic * v + self.linear), 0)


def impacts_of(slams: Slams) -> Impacts:
    if slams.scattered is not None:
        return slams.scattered
    speeds, log_rates, peaks = slams.speeds()
    level = jnp.full_like(speeds, entry_level(slams.relative, slams.draft))
    return Impacts(level_and_speed(slams.relative), jnp.stack([level, speeds], 1), log_rates, peaks)


def _log_rate(wave: Process, slams: Slams | None) -> Callable[[Array], Array]:
    """ln of the up-crossings a second, as a function of the level."""
    if slams is None:
        return lambda level: crossings.log_rate(wave, level=level)
    # In units of a typical moment, since the variance of one in N m overflows float32.
    impacts = impacts_of(slams)
    log_rates, peaks = impacts.log_rates, impacts.peaks
    unit = jax.lax.stop_gradient(wave.std() + 1e-3 * peaks.mean() + 1)
    wave, peaks = wave.with_transfer(wave.transfer / unit), peaks[:, None] / unit
    step = _CYCLES * jnp.maximum(slams.relative.zero_crossing_period(), 1e-3) / _STEPS
    t = step * np.r_[0, np.arange(_STEPS) + 0.5]
    means, shares = impacts.around(wave.stack(wave.derivative()), t)
    (mean, rising), (value, slope) = means.transpose(2, 0, 1), shares.swapaxes(0, 1)
    # Where the slam settles the moment, a crossing would otherwise fall between the steps.
    floor = (1e-4 if slams.scattered is None else 1e-2) * wave.moment(0) + 1e-8
    variance = (jnp.maximum(wave.moment(0) - jnp.sum(value**2, 1), 0) + floor)[None]
    gain = -jnp.sum(value * slope, 1)[None] / variance
    unexplained = wave.moment(2) - jnp.sum(slope**2, 1)[None] - gain**2 * variance
    spread = jnp.sqrt(jnp.maximum(unexplained, 0) + floor)
    envelope = peaks * jnp.exp(-slams.beam.decay_rate * t)[None]

    def log_crossings(level: Array, envelope: Array) -> Array:
        gap = level - envelope - mean
        velocity = rising + gain * gap - slams.beam.decay_rate * envelope
        log_speed = jnp.log(spread * step / jnp.sqrt(variance))
        log_speed += normal.log_mean_positive(velocity / spread)
        each = log_speed - gap**2 / (2 * variance) - normal.LOG_ROOT_TWO_PI + log_rates[:, None]
        return logsumexp(each[:, 1:])

    def log_rate(moment: Array) -> Array:
        level, sigma = moment / unit, jnp.sqrt(variance[0, 0])
        # The blow itself carries the moment over the level, or a later wave does.
        blow = [
            logsumexp(log_rates + normal.log_tail((level - k - mean[:, 0]) / sigma))
            for k in (peaks[:, 0], 0)
        ]
        waves = crossings.log_rate(wave, level=level)
        later = [log_crossings(level, whipping) for whipping in (envelope, 0 * envelope)]
        terms = jnp.stack([waves, blow[0], later[0], blow[1], later[1]])
        # What the waves would have done anyway is counted once.
        top = jax.lax.stop_gradient(terms.max())
        total = jnp.exp(terms - top) @ np.array([1.0, 1, 1, -1, -1])
        return top + safe.log(jnp.maximum(total, jnp.exp(waves - top)))

    return log_rate


@jax.jit
def _log_total_rate(moment: Array, wave: Process, slams: Slams | None) -> Array:
    return jax.vmap(_log_rate(wave, slams))(moment.ravel()).reshape(moment.shape)


def log_total_rate(wave: Process, moment: ArrayLike, *, slams: Slams | None = None) -> Array:
    """The natural logarithm of `total_rate`, with a gradient where that underflows."""
    single_channel(wave, "The wave moment")
    return _log_total_rate(checks.real(moment), wave, slams)


def total_rate(wave: Process, moment: ArrayLike, *, slams: Slams | None = None) -> Array:
    """Times per second that the wave and whipping moments together rise past `moment` (N m).

    `wave` is the wave bending moment (N m): `Motions.bending_moment` for hogging, or minus that for
    sagging. `slams`, as from `predict_slams`, adds the envelope of the whipping.
    """
    return jnp.exp(log_total_rate(wave, moment, slams=slams))


@sharding.auto_axes
@jax.jit
def moment_at_rate(log_rate: Array, wave: Process, slams: Slams | None) -> Array:
    """The moment that is passed exp(`log_rate`) times a second."""
    highest = 12 * wave.std() + (0 if slams is None else impacts_of(slams).peaks.max())
    function, highest = _log_rate(wave, slams), jax.lax.stop_gradient(highest)
    fraction = find_root(lambda fraction: log_rate - function(fraction * highest), 0.0, 1.0).value
    return highest * fraction


def largest_total(
    wave: Process,
    *,
    slams: Slams | None = None,
    duration: ArrayLike,
    probability: ArrayLike | None = None,
) -> Array:
    """The most probable largest wave and whipping moment (N m) in `duration` seconds.

    Given a `probability`, it is the moment exceeded with that probability in the duration. `wave`
    is the wave bending moment (N m): `Motions.bending_moment` for hogging, or minus that for
    sagging. `slams`, as from `predict_slams`, adds the envelope of the whipping.
    """
    single_channel(wave, "The wave moment")
    return moment_at_rate(log_design_rate(duration, probability), wave, slams)
