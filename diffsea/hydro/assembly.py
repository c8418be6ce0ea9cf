"""Strip theory's sums along the ship, and the equations of motion.

A strip that moves by N(x) η carries the water's momentum ã D(Nη) − m, with D = iωe − U ∂/∂x and
m the wave's share. The force on it is −D of that momentum. Integrating by parts from the stern to
ahead of the bow gives the speed terms of Salvesen, Tuck and Faltinsen, and their transom terms.
"""

import jax.numpy as jnp
from jaxtyping import Array, Complex, Float

from diffsea.numerics.linear import solve_2x2
from diffsea.numerics.quadrature import moment_weights, wave_weights
from diffsea.numerics.trig import cis

# Below this share of the wave frequency, ωe no longer sets the size of surge, sway and yaw.
_DRIFT_RATIO = 0.3


def sum_added_mass(x: Array, added_mass: Array) -> Complex[Array, "frequencies 4 4"]:
    """∫ ã dx, ∫ x ã dx, ∫ x² ã dx and ã at the stern, for 22, 33, 44 and 24."""
    weights = jnp.concatenate([moment_weights(x), jnp.eye(1, x.size)])
    return jnp.einsum("ms,fsc->fcm", weights, added_mass)


def radiation(sums: Array, stern: Array, omega_e: Array, speed: Array) -> Complex[Array, "4 2 2"]:
    """Minus the force and moment on the strips for a unit translation and rotation N = (1, x)."""
    a0, a1, a2, aft = sums.T
    s = 1j * omega_e
    drift, turn = speed * aft * s, speed * aft * (s * stern - speed)
    force = [s**2 * a0 + drift, s**2 * a1 - s * speed * a0 + turn]
    moment = [s**2 * a1 + s * speed * a0 + stern * drift, s**2 * a2 - speed**2 * a0 + stern * turn]
    return jnp.stack([jnp.stack(force, 1), jnp.stack(moment, 1)], 1)


def excitation(
    x: Array, loads: Complex[Array, "8 stations"], kappa: Array, omega_e: Array, speed: Array
) -> Complex[Array, "6"]:
    """The wave's forces and moments on the strips; `kappa` is its wave number along the ship."""
    plain, moment = wave_weights(x, kappa) @ loads.T
    aft = speed * loads[5:, 0] * cis(-kappa * x[0])
    force = plain[2:5] + 1j * omega_e * plain[5:] + aft
    turning = moment[2:5] + 1j * omega_e * moment[5:] + speed * plain[5:] + x[0] * aft
    surge, lever = 1j * kappa * plain[:2]
    return jnp.stack([surge, *force, lever - turning[1], turning[0]])


def drift_frequency_squared(omega: Array, omega_e: Array) -> Array:
    """ωe², held above (0.3 ω)².

    Nothing restores surge, sway or yaw, so in linear theory they grow without limit for a ship that
    keeps pace with the waves. At ωe = ω/2 this changes their inertia by 0.4%.
    """
    omega = jnp.maximum(omega, 1e-6)
    return omega**2 * ((omega_e / omega) ** 8 + _DRIFT_RATIO**8) ** 0.25


def vertical_motions(
    added: Array, inertia: Float[Array, "6"], stiffness: Array, omega_e: Array, force: Array
) -> Complex[Array, "2"]:
    """Heave and pitch. `stiffness` holds C33, C35 and C55."""
    (z33, z35), (z53, z55) = added[1]
    c33, c35, c55 = stiffness
    heave = [z33 + c33 - omega_e**2 * inertia[2], c35 - z35]
    pitch = [c35 - z53, z55 + c55 - omega_e**2 * inertia[4]]
    return solve_2x2(jnp.array([heave, pitch]), force[2::2])


def condense_roll(
    added: Array, inertia: Array, omega_e: Array, drift_squared: Array
) -> tuple[Array, Array, Array, Array]:
    """Eliminate sway and yaw from the lateral equations.

    Returns their own matrix, their response to unit roll, the roll moment that unit sway and yaw
    cause, and the roll impedance of inertia and waves with sway and yaw free.
    """
    own = added[0] - drift_squared * jnp.diag(inertia[1::4])
    follow, moment = -solve_2x2(own, added[3, :, 0]), added[3, 0]
    impedance = added[2, 0, 0] - omega_e**2 * inertia[3] + jnp.sum(moment * follow)
    return own, follow, moment, impedance
