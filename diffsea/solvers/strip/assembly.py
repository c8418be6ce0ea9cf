"""Strip theory's sums along the ship.

A strip that moves by N(x) η carries the water's momentum ã D(Nη) − m, with D = iωe − U ∂/∂x and
m the wave's part. The force on it is −D of that momentum. Integrating by parts from the stern to
ahead of the bow gives the speed terms of Salvesen, Tuck and Faltinsen, and their transom terms.
"""

import jax.numpy as jnp
from jaxtyping import Array, Complex

from diffsea.motions.equations import Radiation
from diffsea.numerics.quadrature import moment_weights, wave_weights
from diffsea.numerics.trig import cis


def sum_added_mass(
    x: Array, transom: Array, added_mass: Array
) -> Complex[Array, "frequencies 4 4"]:
    """∫ ã dx, ∫ x ã dx, ∫ x² ã dx and ã at the transom, for 22, 33, 44 and 24."""
    weights = jnp.concatenate([moment_weights(x), transom[None]])
    return jnp.einsum("ms,fsc->fcm", weights, added_mass)


def radiation(sums: Array, stern: Array, omega_e: Array, speed: Array) -> Radiation:
    """The ship's radiation matrices, from `sum_added_mass` at one encounter frequency."""
    a0, a1, a2, aft = sums.T
    s = 1j * omega_e
    drift, turn = speed * aft * s, speed * aft * (s * stern - speed)
    # Minus the force and the moment, each for a translation and a rotation: N = 1 and N = x.
    f0, f1 = s**2 * a0 + drift, s**2 * a1 - s * speed * a0 + turn
    m0, m1 = s**2 * a1 + s * speed * a0 + stern * drift, s**2 * a2 - speed**2 * a0 + stern * turn
    return Radiation(
        vertical=jnp.array([[f0[1], -f1[1]], [-m0[1], m1[1]]]),
        lateral=jnp.array([[f0[0], f0[3], f1[0]], [f0[3], f0[2], f1[3]], [m0[0], m0[3], m1[0]]]),
    )


def excitation(
    x: Array,
    transom: Array,
    stern: Array,
    loads: Complex[Array, "8 stations"],
    kappa: Array,
    omega_e: Array,
    speed: Array,
) -> Complex[Array, "6"]:
    """The wave's forces and moments on the strips; `kappa` is its wave number along the ship."""
    plain, moment = wave_weights(x, kappa) @ loads.T
    aft = speed * (loads[5:] @ transom) * cis(-kappa * stern)
    force = plain[2:5] + 1j * omega_e * plain[5:] + aft
    turning = moment[2:5] + 1j * omega_e * moment[5:] + speed * plain[5:] + stern * aft
    surge, lever = 1j * kappa * plain[:2]
    return jnp.stack([surge, *force, lever - turning[1], turning[0]])
