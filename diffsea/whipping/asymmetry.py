"""Why a flared ship sags more than it hogs.

Linear theory takes the sides as vertical. A flared section gains more buoyancy going down than it
loses coming up, so the ends are pushed up in both halves of the cycle. That surplus of hydrostatic
and Froude–Krylov force is found for the mean relative motion at a peak of the linear moment.
"""

from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.crossings.levels import standardised
from diffsea.errors import check_choice
from diffsea.hull.geometry.hydrostatics import station_areas
from diffsea.motions.motions import Motions
from diffsea.numerics import checks, safe, sharding
from diffsea.numerics.quadrature import without_gaps
from diffsea.numerics.replace import copied
from diffsea.numerics.roots import find_root
from diffsea.process.gaussian import Process

SENSES = {"hogging": 1.0, "sagging": -1.0}


def relative_motions(motions: Motions, x: Array) -> Process:
    transfer = jax.vmap(lambda at: motions.relative_motion(at).transfer[0])(x)
    return motions.process.with_transfer(transfer)


def peak_ratio(
    motions: Motions, wave: Process, x: ArrayLike, sign: ArrayLike
) -> Callable[[Array], Array]:
    """The peak over the linear one, as a function of the linear one in σ."""
    model = motions.vessel.with_hull("The asymmetry of sagging and hogging")
    ship, sigma = model.ship, wave.std()
    own, stations, (length, _, _) = without_gaps(ship.hull.x)
    rise = relative_motions(motions, stations)
    covariance = (rise.transfer @ (wave.transfer[0].conj() * wave.variance)).real
    follows = sign * safe.divide(covariance, sigma)
    scatter = safe.sqrt(rise.moment(0) - follows**2)

    # The surplus accelerates the ship and its added mass, which relieves the girder.
    masses = ship.masses
    places = jnp.r_[masses.x, stations]
    inertia = jnp.r_[masses.mass, length * model.flow.section_added_mass()[own]]
    inertia, levers = inertia / inertia.sum(), jnp.maximum(places - x, 0)
    arms = places - inertia @ places
    relief = inertia @ levers + arms * (inertia @ (arms * levers)) / (inertia @ arms**2)
    hogging = ship.rho * ship.g * length * (relief - levers)[-stations.size :]
    wetted, waterline = ship.wetted, ship.waterline(stations)
    y, z = (offsets[own] for offsets in ship.hull.profile[:2])
    trimmed = copied(ship.hull, y=y, z=z)
    still = station_areas(trimmed, waterline)
    breadth = wetted.on_stations(ship.hull.x, wetted.breadth)[own]

    def surplus(height: Array) -> Array:
        # The sides go on straight up from the deck: green water is not counted on as a relief.
        above = 2 * y[:, -1] * jnp.maximum(waterline + height - z[:, -1], 0)
        return station_areas(trimmed, waterline + height) + above - still - breadth * height

    # Once the ends are clear of the water the motions are no longer linear. The ratio levels off.
    eighth_power = 10 * length @ (follows / ship.draft) ** 8 / length.sum()
    reach = safe.sqrt(safe.sqrt(safe.sqrt(eighth_power)))

    def ratio(size: Array) -> Array:
        size = jnp.minimum(size, 50)
        size = size / (1 + (size * reach) ** 4) ** 0.25
        heights = size * follows[None] + np.sqrt(3) * np.array([-1, 0, 1])[:, None] * scatter[None]
        extra = np.array([1, 4, 1]) / 6 @ jax.vmap(surplus)(heights) @ hogging
        # The mean surplus is a steady moment. Fading it in below σ keeps small peaks positive.
        gain = sign * safe.divide(extra, sigma) * size / jnp.maximum(size**2, 1)
        return jnp.maximum(1 + gain, 0.2)

    return ratio


@sharding.auto_axes
@jax.jit
def _log_exceedance(motions: Motions, moment: Array, x: Array, sign: Array) -> Array:
    wave = motions.bending_moment(x)
    ratio = peak_ratio(motions, wave, x, sign)

    def one(level: Array) -> Array:
        return -((level * find_root(lambda s: s * ratio(s * level) - 1, 0.0, 5.0).value) ** 2) / 2

    levels = standardised(jnp.maximum(moment.ravel(), 0), wave.moment(0))
    return jax.vmap(one)(levels).reshape(moment.shape)


def log_wave_exceedance(motions: Motions, moment: ArrayLike, *, x: ArrayLike, sense: str) -> Array:
    """The natural logarithm of `wave_exceedance`, with a gradient where that underflows."""
    check_choice("sense", sense, SENSES)
    motions.vessel.check_position(x)
    return _log_exceedance(motions, checks.real(moment), checks.real(x), SENSES[sense])


def wave_exceedance(motions: Motions, moment: ArrayLike, *, x: ArrayLike, sense: str) -> Array:
    """The probability that a wave cycle's peak bending moment at `x` exceeds `moment` (N m).

    `sense` is "sagging" or "hogging", and `x` is in m. The linear Rayleigh peaks are corrected for
    the buoyancy of flared sides, and whipping is left out.
    """
    return jnp.exp(log_wave_exceedance(motions, moment, x=x, sense=sense))
