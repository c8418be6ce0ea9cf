"""Motion sickness, from a process of one channel: the vertical acceleration in m/s²."""

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import log_ndtr
from jaxtyping import Array, ArrayLike

from diffsea.errors import warn
from diffsea.numerics import checks, safe
from diffsea.numerics.constants import GRAVITY
from diffsea.process.gaussian import Process, single_channel

__all__ = [
    "dose",
    "incidence",
    "log_dose",
    "log_incidence",
    "log_vomiting",
    "vomiting",
    "weighting",
]

BAND_HZ = (0.1, 0.5)  # the range of ISO 2631-1 for motion sickness
OUT_OF_BAND = (
    f"the vertical motion's mean frequency is outside {BAND_HZ[0]} to {BAND_HZ[1]} Hz, "
    "the range in which the sickness formulas are trusted"
)
SATURATED = "the dose is above 300 m/s^1.5, where a third of it is no longer a percentage"
PERCENT_PER_DOSE = 1 / 3


def _log_frequency(process: Process) -> Array:
    """ln of the vertical velocity's zero-crossing frequency; zero for a still process."""
    return (
        jnp.log(process.moment(0) + safe.tiny()) - jnp.log(process.moment(-2) + safe.tiny())
    ) / 2


@jax.jit
def out_of_band(process: Process) -> Array:
    hertz = jnp.exp(_log_frequency(process)) / (2 * np.pi)
    # A motion too small to feel makes nobody sick, whatever its frequency.
    return (process.std() > 1e-3) & ((hertz < BAND_HZ[0]) | (hertz > BAND_HZ[1]))


def _caution(flag: Array, message: str) -> None:
    if checks.is_concrete(flag) and flag:
        warn(f"{message[0].upper()}{message[1:]}.")


def _check(process: Process) -> None:
    single_channel(process, "Motion sickness")
    _caution(out_of_band(process), OUT_OF_BAND)


@jax.jit
def _log_incidence(process: Process, g: ArrayLike) -> Array:
    mean_size = jnp.log10(2 / np.pi * (process.moment(0) + safe.tiny())) / 2 - jnp.log10(g)
    tolerated = 2.32 * (_log_frequency(process) / np.log(10)) ** 2 - 0.819
    return np.log(100) + log_ndtr((mean_size - tolerated) / 0.4)


@checks.takes_lists
def log_incidence(process: Process, *, g: ArrayLike = GRAVITY) -> Array:
    """The natural logarithm of `incidence`, with a gradient where that underflows."""
    _check(process)
    checks.positive(g=g)
    return _log_incidence(process, g)


def incidence(process: Process, *, g: ArrayLike = GRAVITY) -> Array:
    """Motion sickness incidence in percent, after O'Hanlon and McCauley.

    `process` is the vertical acceleration (m/s²). The incidence is 100 Φ((log₁₀(ā/g) + 0.819 − 2.32
    (log₁₀ ω)²) / 0.4), with the mean absolute acceleration ā = √(2m₀/π), and ω = √(m₀/m₋₂), the
    zero-crossing frequency of the vertical velocity in rad/s.
    """
    return jnp.exp(log_incidence(process, g=g))


@jax.jit
def _weighting(omega: Array) -> Array:
    s = 1j * omega / (2 * np.pi)

    def resonance(hertz: float, quality: float) -> Array:
        return s * s + s * hertz / quality + hertz**2

    high_pass = s * s / resonance(0.08, 0.5**0.5)
    low_pass = 0.63**2 / resonance(0.63, 0.5**0.5)
    transition = 0.25**2 / resonance(0.25, 0.86)
    return high_pass * low_pass * transition * resonance(0.0625, 0.8) / resonance(0.1, 0.8)


def weighting(omega: ArrayLike) -> Array:
    """The complex frequency weighting Wf of ISO 2631-1, at `omega` in rad/s."""
    checks.finite(omega=omega)
    return _weighting(checks.real(omega))


@jax.jit
def _log_dose(process: Process, duration: ArrayLike) -> Array:
    weighted = process.with_transfer(process.transfer * _weighting(process.omega)[None])
    return (jnp.log(weighted.moment(0) + safe.tiny()) + jnp.log(duration)) / 2


def log_dose(process: Process, *, duration: ArrayLike) -> Array:
    """The natural logarithm of `dose`, with a gradient where that underflows."""
    _check(process)
    checks.positive(duration=duration)
    return _log_dose(process, checks.real(duration))


def dose(process: Process, *, duration: ArrayLike) -> Array:
    """The motion sickness dose of ISO 2631-1, in m/s^1.5: the Wf-weighted RMS times √duration.

    `process` is the vertical acceleration (m/s²), and `duration` the exposure (s).
    """
    return jnp.exp(log_dose(process, duration=duration))


def log_vomiting(process: Process, *, duration: ArrayLike) -> Array:
    """The natural logarithm of `vomiting`, with a gradient where that underflows."""
    log = log_dose(process, duration=duration) + np.log(PERCENT_PER_DOSE)
    _caution(jnp.any(log > np.log(100)), SATURATED)
    return log


def vomiting(process: Process, *, duration: ArrayLike) -> Array:
    """The percentage of people who vomit within `duration` seconds: a third of the ISO 2631-1 dose.

    `process` is the vertical acceleration (m/s²). The result is not capped, and warns above 100%.
    """
    return jnp.exp(log_vomiting(process, duration=duration))
