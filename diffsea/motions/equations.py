"""The linear equations of motion, with the time factor exp(+iωe t)."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Complex, Float

from diffsea.motions.roll_damping import Fins, RollCompliance
from diffsea.numerics.linear import solve_2x2

# Below this fraction of the wave frequency, ωe no longer sets the size of surge, sway and yaw.
_DRIFT_RATIO = 0.3


class Radiation(NamedTuple):
    """−ωe² A + iωe B of a symmetric ship: minus the water's force for a unit motion."""

    vertical: Complex[Array, "*n 2 2"]  # heave and pitch
    lateral: Complex[Array, "*n 3 3"]  # sway, roll and yaw


class Coupled(NamedTuple):
    """The water's forces in surge, heave and pitch, from the flow round the hull as a whole."""

    omega_e: Float[Array, "*n"]  # at which they were found
    force: Complex[Array, "*n 3"]
    radiation: Complex[Array, "*n 3 3"]  # with any stiffness but the hydrostatic


def impedance(omega_e: Any, mass: Any, radiation: Any, stiffness: Any) -> Any:
    """Z in Z · motion = force, for any set of motions, and for NumPy or JAX arrays."""
    return stiffness + radiation - omega_e**2 * mass


def drift_frequency(omega: Array, omega_e: Array) -> Array:
    """|ωe|, held above 0.3 ω.

    Nothing restores surge, sway or yaw, so in linear theory they grow without limit for a ship that
    keeps pace with the waves. At ωe = ω/2 this changes their inertia by 0.4%.
    """
    omega = jnp.maximum(omega, 1e-6)
    return omega * jnp.sqrt(jnp.sqrt(jnp.sqrt((omega_e / omega) ** 8 + _DRIFT_RATIO**8)))


def condense_roll(
    lateral: Complex[Array, "3 3"], inertia: Float[Array, "6"], omega_e: Array, drift: Array
) -> tuple[Array, Array, Array]:
    """Eliminate sway and yaw from the lateral equations.

    Returns their own impedance, their response to unit roll, and the roll's impedance, less its
    stiffness, with sway and yaw free.
    """
    own = impedance(drift, jnp.diag(inertia[1::4]), lateral[::2, ::2], 0.0)
    follow = -solve_2x2(own, lateral[::2, 1])
    held = impedance(omega_e, inertia[3], lateral[1, 1], 0.0)
    return own, follow, held + jnp.sum(lateral[1, ::2] * follow)


class RigidBody(NamedTuple):
    """The ship's own terms, per unit of its mass so that products stay within float32."""

    inertia: Float[Array, "6"]
    vertical_stiffness: Float[Array, "2 2"]
    roll_stiffness: Float[Array, ""]
    critical_roll_damping: Float[Array, ""]
    roll_damping_ratio: Float[Array, ""]
    free_surface: Float[Array, ""] | None = None  # of slack tanks, as a loss of GM

    def vertical_motions(self, radiation: Array, force: Array, omega_e: Array) -> Array:
        """Heave and pitch, for the heave force and the pitch moment."""
        mass = jnp.diag(self.inertia[2::2])
        return solve_2x2(impedance(omega_e, mass, radiation, self.vertical_stiffness), force)

    def coupled_motions(self, water: Coupled) -> Complex[Array, "3"]:
        """Surge, heave and pitch in one wave. With surge eliminated, the others are as above."""
        omega_e, force, radiation = water
        own = impedance(omega_e, self.inertia[0], radiation[0, 0], 0.0)
        alone, follow, drag = force[0] / own, -radiation[0, 1:] / own, radiation[1:, 0]
        condensed = radiation[1:, 1:] + jnp.outer(drag, follow)
        vertical = self.vertical_motions(condensed, force[1:] - drag * alone, omega_e)
        return jnp.append(alone + jnp.sum(follow * vertical), vertical)

    def motions(
        self,
        radiation: Radiation,
        force: Complex[Array, "6"],
        omega: Array,
        omega_e: Array,
        fins: Fins | None = None,
        steered: bool = False,
    ) -> tuple[Complex[Array, "6"], RollCompliance]:
        """The six motions in one wave, and what it takes to add roll damping to them later.

        `fins` has what limited fins would add to the roll's column of Z. A ship that is `steered`
        needs no more inertia to keep its yaw finite, and that would resonate with the autopilot.
        Only its sway is held down, afterwards.
        """
        heave, pitch = self.vertical_motions(radiation.vertical, force[2::2], omega_e)
        if self.free_surface is not None:
            # Slack liquid lies square to the apparent gravity, so sway heels it as roll does.
            slack = self.free_surface * omega_e**2 * np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]])
            radiation = radiation._replace(lateral=radiation.lateral + slack)
        drift = drift_frequency(omega, omega_e)
        felt = jnp.sqrt(omega_e**2 + (1e-3 * drift) ** 2) if steered else drift
        own, follow, rolling = condense_roll(radiation.lateral, self.inertia, omega_e, felt)
        damping = 1j * omega_e * self.critical_roll_damping
        rolling += self.roll_stiffness + self.roll_damping_ratio * damping
        kept = jnp.stack([felt / drift, 1.0]) if steered else 1.0

        def lateral(force: Array) -> Array:
            upright = solve_2x2(own, force[::2])
            roll = (force[1] - jnp.sum(radiation.lateral[1, ::2] * upright)) / rolling
            sway, yaw = kept * (upright + follow * roll)
            return jnp.stack([sway, roll, yaw])

        sway, roll, yaw = lateral(force[1::2])
        raos = jnp.stack([-force[0] * drift**-2, sway, heave, roll, pitch, yaw])
        fins = fins and fins._replace(effect=jax.vmap(lateral)(fins.effect))
        return raos, RollCompliance(damping / rolling, kept * follow, fins)
