"""How often the keel re-enters the water faster than a threshold."""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike

from diffsea import crossings
from diffsea.crossings.levels import log_mean_rate
from diffsea.numerics import checks
from diffsea.numerics.constants import GRAVITY
from diffsea.process.gaussian import Process


@checks.takes_lists
def ochi_threshold(length_pp: ArrayLike, *, g: ArrayLike = GRAVITY) -> Array:
    """Ochi's threshold velocity for a slam, 0.093 √(gL) in m/s, for `length_pp` L in m.

    It is 12 ft/s for a ship of 520 ft, Froude-scaled.
    """
    return 0.093 * jnp.sqrt(g * length_pp)


@checks.takes_lists
def aertssen_threshold(length_pp: ArrayLike, *, g: ArrayLike = GRAVITY) -> Array:
    """Aertssen's threshold velocity for a slam, in m/s, for `length_pp` in m.

    It is 18 ft/s for a ship of 520 ft, Froude-scaled, and so 1.5 times Ochi's.
    """
    return 1.5 * ochi_threshold(length_pp, g=g)


@checks.takes_lists
def log_probability(process: Process, *, draft: ArrayLike, threshold_velocity: ArrayLike) -> Array:
    """The natural logarithm of `probability`, with a gradient where that underflows."""
    checks.finite(draft=draft)
    checks.non_negative(threshold_velocity=threshold_velocity)
    emerges = crossings.log_exceedance(process, level=draft)
    return emerges + crossings.log_exceedance(process.derivative(), level=threshold_velocity)


@checks.takes_lists
def probability(process: Process, *, draft: ArrayLike, threshold_velocity: ArrayLike) -> Array:
    """The probability of a slam per wave encounter: exp(−k²/2m₀ − v₀²/2m₂), after Ochi.

    `process` is the relative motion (m), with moments m₀ and m₂. `draft` is the local draft k (m),
    and `threshold_velocity` the least re-entry speed v₀ that counts as a slam (m/s).
    """
    return jnp.exp(log_probability(process, draft=draft, threshold_velocity=threshold_velocity))


@checks.takes_lists
def log_rate(process: Process, *, draft: ArrayLike, threshold_velocity: ArrayLike) -> Array:
    """The natural logarithm of `rate`, with a gradient where that underflows."""
    per_cycle = log_probability(process, draft=draft, threshold_velocity=threshold_velocity)
    return log_mean_rate(process.moment(0), process.moment(2)) + per_cycle


@checks.takes_lists
def rate(process: Process, *, draft: ArrayLike, threshold_velocity: ArrayLike) -> Array:
    """Slams per second: keel re-entries faster than `threshold_velocity` v₀ (m/s).

    λ = √(m₂/m₀) / 2π · exp(−k²/2m₀ − v₀²/2m₂), where `process` is the relative motion (m) with
    moments m₀ and m₂, and `draft` is the local draft k (m). Psaraftis (1978), eq. 1.

    `Motions.relative_motion` gives the process for a ship. Here it is twice the wave:

    >>> import numpy as np
    >>> import diffsea
    >>> omega = np.linspace(0.2, 2.5, 100)
    >>> density = diffsea.Sea.jonswap(hs=5.0, tp=9.0).density(omega)
    >>> bow = diffsea.Process.from_spectrum(omega, density, transfer=np.full(100, 2.0))
    >>> slams = diffsea.slamming.rate(bow, draft=6.0, threshold_velocity=3.2)
    >>> print(f"{3600 * slams:.0f} slams per hour")
    9 slams per hour
    """
    return jnp.exp(log_rate(process, draft=draft, threshold_velocity=threshold_velocity))
