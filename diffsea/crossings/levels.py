"""Level crossings and peaks of a Gaussian process. Rates are per second.

Keel emergence, deck wetness and propeller emergence are crossings of the relative motion, at the
local draft, the freeboard and the propeller's depth.
"""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike

from diffsea.numerics import checks, safe
from diffsea.process.gaussian import Process


def standardised(level: ArrayLike, variance: Array) -> Array:
    """level / σ. It stops at a million, so that a still process has a finite logarithm."""
    return jnp.divide(level, jnp.sqrt(variance + (1e-6 * level) ** 2 + safe.tiny()))


def log_mean_rate(m0: Array, m2: Array) -> Array:
    """ln of the zero-crossing rate √(m₂/m₀) / 2π."""
    floor = safe.tiny()
    return (safe.log(m2 + floor**2) - jnp.log(m0 + floor)) / 2 - jnp.log(2 * jnp.pi)


def log_design_rate(duration: ArrayLike, probability: ArrayLike | None) -> Array:
    """ln of the rate of an event with this chance in the duration, or else of one in it."""
    checks.positive(duration=duration)
    if probability is None:
        return -jnp.log(duration)
    checks.fraction(probability=probability)
    return jnp.log(-jnp.log1p(-checks.real(probability)) / duration)


@checks.takes_lists
def log_exceedance(process: Process, *, level: ArrayLike) -> Array:
    """The natural logarithm of `exceedance`, with a gradient where that underflows."""
    checks.finite(level=level)
    return -(standardised(level, process.moment(0)) ** 2) / 2


@checks.takes_lists
def exceedance(process: Process, *, level: ArrayLike) -> Array:
    """The probability that a cycle's amplitude exceeds `level`: exp(−a²/2m₀), after Rayleigh.

    The `level` a is in the unit of `process`, whose spectral moments are mₙ.
    """
    return jnp.exp(log_exceedance(process, level=level))


@checks.takes_lists
def log_rate(process: Process, *, level: ArrayLike) -> Array:
    """The natural logarithm of `rate`, with a gradient where that underflows."""
    log_cycles = log_mean_rate(process.moment(0), process.moment(2))
    return log_cycles + log_exceedance(process, level=level)


@checks.takes_lists
def rate(process: Process, *, level: ArrayLike) -> Array:
    """Up-crossings of `level` per second: √(m₂/m₀) / 2π · exp(−a²/2m₀), Rice's formula.

    The `level` a is in the unit of `process`, whose spectral moments are mₙ. For deck wetness, give
    the relative motion and the freeboard; for keel emergence, the local draft.

    >>> import numpy as np
    >>> import diffsea
    >>> omega = np.linspace(0.2, 2.5, 100)
    >>> density = diffsea.Sea.jonswap(hs=5.0, tp=9.0).density(omega)
    >>> waves = diffsea.Process.from_spectrum(omega, density)
    >>> print(f"{3600 * diffsea.crossings.rate(waves, level=3.0):.0f} crests over 3 m per hour")
    27 crests over 3 m per hour
    """
    return jnp.exp(log_rate(process, level=level))


def significant_amplitude(process: Process) -> Array:
    """The significant amplitude 2 √m₀, in the unit of `process`.

    For a narrow spectrum it is the mean of the highest third of the amplitudes.
    """
    return 2 * process.std()


@checks.takes_lists
def most_probable_largest(process: Process, *, duration: ArrayLike) -> Array:
    """The most probable largest amplitude in `duration` seconds, in the unit of `process`.

    It is √(2 m₀ ln N) for N cycles: the level that is crossed once on average.
    """
    checks.positive(duration=duration)
    log_cycles = jnp.log(duration) + log_mean_rate(process.moment(0), process.moment(2))
    return process.std() * safe.sqrt(2 * log_cycles)
