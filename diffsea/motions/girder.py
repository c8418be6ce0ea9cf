"""Wave-induced shear force and bending moment: the sum of the loads forward of a cut."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Complex

from diffsea.hull.loading.ship import Ship
from diffsea.numerics.quadrature import beyond, moment_weights


def water_on_sections(
    ship: Ship,
    cut: Array,
    excitation: Complex[Array, "n 2"],
    radiation: Complex[Array, "n 2 2"],
    raos: Complex[Array, "6 n"],
) -> Complex[Array, "2 n"]:
    """The force and the pitch moment on the part forward of `cut`, with its change of buoyancy."""
    sections, lcg = ship.wetted, ship.hydrostatics.lcb
    x, height = sections.x - lcg, ship.kg - ship.waterline(lcg)
    along = jnp.stack([sections.breadth, sections.vertical_moment - height * sections.area])
    breadth, righting = ship.rho * ship.g * beyond(cut, x, along)
    weights = moment_weights(jnp.maximum(x, cut))
    buoyancy, heave, pitch = weights @ breadth, raos[2], raos[4]

    (z33, z35), (z53, z55) = radiation.transpose(1, 2, 0)
    force = excitation[:, 0] - (z33 + buoyancy[0]) * heave - (z35 - buoyancy[1]) * pitch
    moment = excitation[:, 1] - (z53 - buoyancy[1]) * heave
    moment -= (z55 + buoyancy[2] + weights[0] @ righting) * pitch
    # Those sums close the part with a face at the cut, on which no water presses.
    face = jnp.where((cut > x[0]) & (cut <= x[-1]), righting[0] * (heave - cut * pitch), 0)
    return jnp.stack([force, moment + face])


def shear_and_moment(
    ship: Ship, cut: Array, water: Complex[Array, "2 n"], heave: Array, pitch: Array, omega_e: Array
) -> Complex[Array, "2 n"]:
    """The shear force (upward on the forward part) and the moment about z = KG (hogging).

    `cut` is from the centre of gravity. To the `water`'s force and pitch moment on the part forward
    of it, this adds that part's inertia.
    """
    masses, lcg = ship.masses, ship.hydrostatics.lcb
    arms = (masses.x - lcg)[None] ** np.arange(3)[:, None]
    inertia = (arms @ masses.forward_of(cut + lcg))[:, None] * omega_e[None] ** 2
    force = water[0] + inertia[0] * heave - inertia[1] * pitch
    moment = water[1] + inertia[2] * pitch - inertia[1] * heave
    return jnp.stack([force, moment + cut * force])
