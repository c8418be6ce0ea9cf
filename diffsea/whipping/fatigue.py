"""Fatigue of the hull girder by Miner's rule, from waves and whipping."""

from statistics import NormalDist

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from jaxtyping import Array, ArrayLike

from diffsea.crossings.levels import log_mean_rate
from diffsea.numerics import checks, safe
from diffsea.numerics.quadrature import gauss
from diffsea.process.gaussian import Process, single_channel
from diffsea.whipping.total_moment import Slams, impacts_of

_OCTILES = [NormalDist().inv_cdf((i + 0.5) / 8) for i in range(8)]


class SNCurve(eqx.Module):
    """An S–N curve: log₁₀ N = `log_a` − `slope` · log₁₀ S, for N cycles of stress range S (MPa).

    Beyond `knee` cycles the slope is `second_slope`, if that is given.
    """

    log_a: ArrayLike
    slope: ArrayLike = 3.0
    second_slope: ArrayLike | None = None
    knee: ArrayLike = 1e7

    def __check_init__(self) -> None:
        checks.finite(log_a=self.log_a)
        checks.positive(slope=self.slope, knee=self.knee)
        if self.second_slope is not None:
            checks.positive(second_slope=self.second_slope)

    def log_damage(self, stress_range: Array) -> Array:
        """ln(1/N) of one cycle, for a range in Pa."""
        log = self.slope * safe.log(stress_range / 1e6) - self.log_a * np.log(10)
        if self.second_slope is None:
            return log
        beyond = log + jnp.log(self.knee)
        return log + jnp.minimum(beyond, 0) * (self.second_slope / self.slope - 1)


@jax.jit
def _log_damage_rate(wave: Process, slams: Slams | None, modulus: Array, curve: SNCurve) -> Array:
    nodes, weights = gauss(48)
    amplitudes, log_weights = 9 * nodes, np.log(81 * weights * nodes) - (9 * nodes) ** 2 / 2
    stress = wave.with_transfer(wave.transfer / modulus / 1e6)
    cycles = log_mean_rate(stress.moment(0), stress.moment(2))
    waves = cycles + logsumexp(log_weights + curve.log_damage(2e6 * stress.std() * amplitudes))
    if slams is None:
        return waves

    impacts, beam = impacts_of(slams), slams.beam
    log_rates, peaks = impacts.log_rates[:, None], impacts.peaks[:, None] / modulus / 1e6 + 1e-9
    omega = 2 * np.pi * jnp.exp(jnp.maximum(cycles, -10))

    def decayed(t: Array) -> Array:
        return peaks * jnp.exp(-beam.decay_rate * t)[None]

    # The vibration's own cycles. On the wave's slope they shrink, and they vanish on a steeper one.
    fall, spans = gauss(16)
    t = 4 * fall / beam.decay_rate
    mean, shares = impacts.around(stress.derivative(), t)
    spread = safe.sqrt(stress.moment(2) - jnp.sum(shares[:, 0] ** 2, 1))[None]
    slopes = jnp.stack([mean[..., 0] + z * spread for z in _OCTILES])
    # The cycles on the least slopes, at crests and troughs, become part of the wave's own.
    crests = (np.pi / 2) ** 0.5 * omega / beam.frequency * stress.derivative().std()
    steep = jnp.sqrt(slopes**2 + crests**2 + 1e-20) / (decayed(t) * beam.frequency)[None]
    steep = jnp.minimum(steep, 0.999)
    ranges = 2e6 * decayed(t)[None] * (jnp.sqrt(1 - steep**2) - steep * jnp.arccos(steep))
    counts = 4 * spans / beam.decay_rate * jnp.maximum(beam.frequency - omega, 0.01) / (2 * np.pi)
    weight = (log_rates + jnp.log(counts / len(_OCTILES))[None])[None]
    ringing = logsumexp(weight + curve.log_damage(ranges))

    # The vibration also widens each of the next wave cycles, as rainflow counting would find.
    t = 2 * np.pi / omega * (np.arange(8) + 0.5)
    both = stress.stack(stress.with_transfer(1j * jnp.sign(stress.omega)[None] * stress.transfer))
    mean, shares = impacts.around(both, t)
    left = jnp.maximum(2 * stress.moment(0) - jnp.sum(shares**2, (1, 2)), 0)
    crest, size = safe.sqrt(jnp.sum(mean**2, axis=2) + left[None]), decayed(t)
    # Its crest misses the wave's, which bends by κ in a radian of the vibration. A large one then
    # gains its size less π²κ/6, and a small one its square over 4κ.
    bend = crest * (omega / beam.frequency) ** 2
    lost = bend * (np.pi**2 / 6 + (4 - np.pi**2 / 6) * bend / (bend + size / 2))
    plain, wider = (curve.log_damage(2e6 * (crest + a)) for a in (0, size**2 / (size + lost)))
    widening = logsumexp(log_rates + wider + safe.log(-jnp.expm1(plain - wider)))
    return logsumexp(jnp.stack([waves, ringing, widening]))


def log_fatigue_rate(
    wave: Process, *, slams: Slams | None = None, section_modulus: ArrayLike, curve: SNCurve
) -> Array:
    """The natural logarithm of `fatigue_rate`, with a gradient where that underflows."""
    single_channel(wave, "The wave moment")
    checks.positive(section_modulus=section_modulus)
    return _log_damage_rate(wave, slams, checks.real(section_modulus), curve)


def fatigue_rate(
    wave: Process, *, slams: Slams | None = None, section_modulus: ArrayLike, curve: SNCurve
) -> Array:
    """The hull girder's fatigue damage per second, by Miner's rule on the S–N `curve`.

    `wave` is the wave bending moment (N m), taken as narrow-banded, and `section_modulus` is in m³.
    `slams`, as from `predict_slams`, adds the whipping.
    """
    log = log_fatigue_rate(wave, slams=slams, section_modulus=section_modulus, curve=curve)
    return jnp.exp(log)
