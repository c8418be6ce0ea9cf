"""Wave-induced shear force and bending moment: the loads on the ship forward of a cut."""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Complex

from diffsea.errors import InputError
from diffsea.hull.ship import Ship
from diffsea.hydro import assembly
from diffsea.hydro.model import StripModel
from diffsea.hydro.vessel import Vessel
from diffsea.numerics.quadrature import moment_weights
from diffsea.numerics.trig import cis, direction_cosines


def as_strip_model(ship: Ship | Vessel) -> StripModel:
    if isinstance(ship, Ship):
        return StripModel(ship)
    if not isinstance(ship, StripModel):
        raise InputError("Girder loads and impacts need the hull's offsets, not only its RAOs.")
    return ship


def section_loads(
    model: StripModel,
    x: ArrayLike,
    loads: Array,
    raos: Array,
    omega: Array,
    speed: Array,
    heading: Array,
) -> Complex[Array, "2 lines"]:
    """The shear force (upward on the forward part) and the moment about z = KG (hogging).

    The forward part is a ship of its own with the cut as its transom, so the same sums serve.
    """
    strips, ship, lcg = model.strips, model.ship, model.hydrostatics.lcb
    cut = jnp.clip(x - lcg, strips.x[0], strips.x[-1])
    forward = jnp.maximum(strips.x, cut)
    at_cut = jax.vmap(lambda unit: jnp.interp(cut, strips.x, unit))(np.eye(strips.x.size))

    def trimmed(values: Array) -> Array:
        """Stations aft of the cut move up to it. The last axis runs over them."""
        behind = (strips.x < cut).reshape(*[1] * (values.ndim - 1), -1)
        return jnp.where(behind, (values @ at_cut)[..., None], values)

    kappa = omega**2 * direction_cosines(heading)[0] / model.g
    encounter, heave, pitch = omega - kappa * speed, raos[2], raos[4]
    loads = trimmed(loads)
    wave = jax.vmap(assembly.excitation, (None, 0, 0, 0, None))(
        forward, loads, kappa, encounter, speed
    )
    sums = assembly.sum_added_mass(
        forward, trimmed(strips.added_mass.swapaxes(1, 2)).swapaxes(1, 2)
    )
    added = jax.vmap(assembly.radiation, (0, None, 0, None))(
        strips.at(sums, encounter, speed), cut, encounter, speed
    )[:, 1]

    sections, weights, masses = ship.sections, moment_weights(forward), ship.masses
    righting = ship.rho * ship.g * trimmed(sections.vertical_moment - strips.height * sections.area)
    plane = ship.rho * ship.g * weights @ trimmed(sections.breadth)
    arms = (masses.x - lcg)[None] ** np.arange(3)[:, None]
    resisted = (
        plane[:, None] - (arms @ masses.forward_of(cut + lcg))[:, None] * encounter[None] ** 2
    )

    force = (
        wave[:, 2] - (added[:, 0, 0] + resisted[0]) * heave + (added[:, 0, 1] + resisted[1]) * pitch
    )
    moment = wave[:, 4] + (added[:, 1, 0] + resisted[1]) * heave
    moment -= (added[:, 1, 1] + resisted[2] + weights[0] @ righting) * pitch
    # Those sums close the part with a face at the cut, on which no water presses.
    face = loads[:, 1, 0] * cis(-kappa * cut) - righting[0] * (heave - cut * pitch)
    return jnp.stack([force, moment + cut * force - jnp.where(cut > strips.x[0], face, 0)])


@jax.jit
def regular_loads(model: StripModel, x: Array, omega: Array, speed: Array, heading: Array) -> Array:
    omega = model.solvable(omega)
    loads = model.loads(omega, speed, heading)
    return section_loads(
        model, x, loads, model.respond_to(loads, omega, speed, heading)[0], omega, speed, heading
    )


@jax.jit
def sea_loads(
    model: StripModel, x: Array, raos: Array, omega: Array, speed: Array, heading: Array
) -> Array:
    """On a sea's lines, which come in one run of rising frequencies for each direction."""
    count = model.solver.frequencies

    def direction(raos: Array, omega: Array, heading: Array) -> Array:
        loads = model.band_loads(omega[:: count - 1], omega, speed, heading)
        return section_loads(model, x, loads, raos, omega, speed, heading)

    runs = raos.reshape(6, -1, count), omega.reshape(-1, count), heading[::count]
    return jax.vmap(direction, (1, 0, 0), 1)(*runs).reshape(2, -1)
