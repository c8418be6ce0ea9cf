"""A floating hull's stiffness, inertia and natural frequencies."""

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from diffsea.hull.geometry.hydrostatics import Hydrostatics
from diffsea.hull.loading.ship import Ship
from diffsea.motions.equations import condense_roll
from diffsea.motions.fittings import Fittings
from diffsea.motions.flow import Flow
from diffsea.numerics import safe, sharding, stages
from diffsea.numerics.roots import find_root


def vertical_stiffness(ship: Ship, h: Hydrostatics) -> Float[Array, "2 2"]:
    """C33, C35, C53 and C55 about the centre of gravity."""
    plane, lever = h.waterplane_area, h.lcf - h.lcb
    pitch = h.volume * h.gm_longitudinal + plane * lever**2
    return ship.rho * ship.g * jnp.array([[plane, -plane * lever], [-plane * lever, pitch]])


def roll_stiffness(ship: Ship, h: Hydrostatics) -> Array:
    """|C44| with any tank frozen. It is above zero, so that every ship has a natural frequency."""
    return ship.g * h.displacement * jnp.sqrt((h.gm + ship._loss_of_gm()) ** 2 + 1e-12)


@sharding.auto_axes
@stages.stage("the natural frequencies", light=True)
def inertia_and_frequencies(ship: Ship, flow: Flow) -> tuple[Float[Array, "6"], Float[Array, "4"]]:
    """The masses, and ω² = C / (I + A(ω)) at rest.

    Those are of heave, roll and pitch, each on its own, and of roll with sway and yaw free.
    """
    h = ship.hydrostatics
    inertia = jnp.concatenate([jnp.ones(3), ship.gyradii**2])
    vertical, roll = jnp.abs(vertical_stiffness(ship, h)), roll_stiffness(ship, h)
    own = jnp.append(inertia[2:5], inertia[3])
    stiffness = safe.divide(jnp.stack([vertical[0, 0], roll, vertical[1, 1], roll]), h.displacement)
    dry = jnp.sqrt(stiffness / own + 1e-12)

    def miss(ratio: Array) -> Array:
        omega = ratio * dry
        vertical, lateral = (a * (1 / h.displacement) for a in flow.radiation(omega, jnp.zeros(())))
        free = condense_roll(lateral[3], inertia, omega[3], omega[3])[2] + omega[3] ** 2 * own[3]
        water = jnp.stack([vertical[0, 0, 0], lateral[1, 1, 1], vertical[2, 1, 1], free])
        return ratio - jax.lax.rsqrt(jnp.maximum(1 - water.real / (omega**2 * own), 0.5))

    ratios = find_root(miss, 0.02, 1.5, start=jnp.full(4, 0.8), slope=1.0).value
    return h.displacement * inertia, dry * ratios


@jax.jit
def free_roll(
    flow: Flow, inertia: Array, stiffness: Array, start: Array, speed: Array, foils: Fittings | None
) -> tuple[Array, Array]:
    """The natural frequency of roll with sway and yaw free, and the waves' damping ratio there."""
    mass = inertia[2]

    def at(omega: Array) -> tuple[Array, Array]:
        lateral = flow.radiation(omega[None], speed).lateral[0] * (1 / mass)
        if foils is not None:
            lateral += foils.impedance(1j * omega, speed)[1::2, 1::2]
        rolling = condense_roll(lateral, inertia / mass, omega, omega)[2]
        total = jnp.maximum(-rolling.real / omega**2, 0.3 * inertia[3] / mass)
        frequency = jnp.sqrt(jnp.abs(stiffness) / mass / total + 1e-6)
        return frequency, rolling.imag / (2 * omega**2 * total)

    highest = 10 * start + 0.01
    omega = find_root(lambda w: w - at(w)[0], 1e-4, highest, start=start, slope=1.0).value
    return omega, at(omega)[1]
