"""How often the keel re-enters the water faster than a threshold."""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike

from diffsea.events import crossings
from diffsea.numerics import checks
from diffsea.numerics.constants import GRAVITY
from diffsea.process.gaussian import Process


def ochi_threshold(length_pp: ArrayLike, *, g: ArrayLike = GRAVITY) -> Array:
    """0.093 √(gL) m/s: 12 ft/s for a ship of 520 ft, Froude-scaled."""
    return 0.093 * jnp.sqrt(g * length_pp)


def aertssen_threshold(length_pp: ArrayLike, *, g: ArrayLike = GRAVITY) -> Array:
    """18 ft/s for a ship of 520 ft, Froude-scaled: 1.5 times Ochi's."""
    return 1.5 * ochi_threshold(length_pp, g=g)


def log_probability(process: Process, *, draft: ArrayLike, threshold_velocity: ArrayLike) -> Array:
    """ln of `probability`."""
    checks.finite(draft=draft)
    checks.non_negative(threshold_velocity=threshold_velocity)
    emerges = crossings.log_exceedance(process, level=draft)
    return emerges + crossings.log_exceedance(process.derivative(), level=threshold_velocity)


def probability(process: Process, *, draft: ArrayLike, threshold_velocity: ArrayLike) -> Array:
    """Slams per cycle: exp(−k²/2m₀) · exp(−v₀²/2m₂), emergence and velocity being independent."""
    return jnp.exp(log_probability(process, draft=draft, threshold_velocity=threshold_velocity))


def log_rate(process: Process, *, draft: ArrayLike, threshold_velocity: ArrayLike) -> Array:
    """ln of `rate`. It keeps a usable gradient where the rate underflows."""
    per_cycle = log_probability(process, draft=draft, threshold_velocity=threshold_velocity)
    return crossings.log_mean_rate(process.moment(0), process.moment(2)) + per_cycle


def rate(process: Process, *, draft: ArrayLike, threshold_velocity: ArrayLike) -> Array:
    """Slams per second: keel re-entries faster than `threshold_velocity` (m/s).

    λ = √(m₂/m₀) / 2π · exp(−k²/2m₀ − v₀²/2m₂), for relative motion with moments m₀, m₂
    and local draft k (m). Psaraftis (1978), eq. 1.
    """
    return jnp.exp(log_rate(process, draft=draft, threshold_velocity=threshold_velocity))
