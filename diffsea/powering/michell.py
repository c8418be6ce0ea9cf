"""Michell's thin-ship wave resistance, and Watanabe's form factor to go with it."""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from diffsea.hull.geometry.sections import Section
from diffsea.hull.loading.ship import Ship
from diffsea.numerics import safe
from diffsea.numerics.constants import table
from diffsea.numerics.quadrature import wave_weights
from diffsea.numerics.trig import cis, horner


@table
def _wave_angles(angles: int, depths: int) -> tuple[np.ndarray, ...]:
    """Secants λ = cosh t of the wave angles, their weights dt, and a few to interpolate from.

    The sections' integrals are smooth in t, so Chebyshev points carry them to all the angles.
    """
    reach = 4.0
    fine = (np.arange(angles) + 0.5) / angles
    coarse = (1 - np.cos(np.pi * (np.arange(depths) + 0.5) / depths)) / 2
    at_fine, at_coarse = (
        np.polynomial.chebyshev.chebvander(2 * t - 1, depths - 1) for t in (fine, coarse)
    )
    spread = at_fine @ (at_coarse / np.sum(at_coarse**2, axis=0)).T
    return np.cosh(reach * fine), np.full(angles, reach / angles), np.cosh(reach * coarse), spread


def _felt_breadth(sections: Section, k: Array) -> Float[Array, " stations"]:
    """k ∫ y e^(kz) dz round each section, by parts, and exact on its straight segments."""
    # Clipped ends lie at zero only to rounding, and XLA may round each use of them differently.
    z0, z1 = (jnp.where(z > 1e-5, 0.0, z) for z in (sections.z0, sections.z1))
    rises = z1 > z0 - 1e-5
    top, rise = jnp.where(rises, z1, z0), k * jnp.where(rises, z1 - z0, z0 - z1)
    small = rise < 0.03
    series = horner([1, -1 / 2, 1 / 6, -1 / 24, 1 / 120], jnp.where(small, rise, 0.0))
    mean = jnp.where(small, series, (1 - jnp.exp(-rise)) / jnp.where(small, 1.0, rise))
    return jnp.sum((sections.y1 - sections.y0) * (1 - jnp.exp(k * top) * mean), axis=-1)


def michell(ship: Ship, speed: Array, angles: int = 512, depths: int = 20) -> Array:
    """Wave resistance, 4ρg²/πU² ∫ |∬ ∂y/∂x e^(k₀λ²z − ik₀λx) dx dz|² λ² dλ / √(λ² − 1).

    k₀ = g/U², and λ runs from 1. The flow leaves a transom cleanly, so that it makes no step.
    """
    secants, weights, few, spread = _wave_angles(angles, depths)
    length, wetted = ship.hull.length_pp, ship.wetted
    x, transom = wetted.x - length / 2, wetted.transom
    # The floor, at a Froude number of 0.01, keeps the wave number finite at rest.
    k0 = ship.g / jnp.hypot(speed**2, 1e-4 * ship.g * length)
    felt = jax.vmap(_felt_breadth, (None, 0))(wetted.sections, k0 * few**2)[:, :-4]
    breadths = spread @ (felt * wetted.fill[None])

    def amplitude(kappa: Array, breadth: Array) -> Array:
        inner = jnp.sum(wave_weights(x, kappa)[0] * breadth)
        at_transom = breadth @ transom.weights * cis(-kappa * (transom.x - length / 2))
        return 1j * kappa * inner - at_transom

    spectrum = safe.abs2(jax.vmap(amplitude)(k0 * secants, breadths))
    return 4 / np.pi * ship.rho * speed**2 * (spectrum @ (weights / secants**2))


def watanabe(ship: Ship) -> Array:
    """k = −0.095 + 25.6 Cb / ((L/B)² √(B/T)), held smoothly above zero for slender hulls."""
    length, beam = ship.hull.length_pp, ship.wetted.smooth_beam
    fullness = ship.hydrostatics.volume / length**3 * safe.sqrt(safe.divide(beam, ship.draft))
    return 0.005 * jax.nn.softplus((25.6 * fullness - 0.095) / 0.005)
