"""Strip theory's sums along the ship.

A strip that moves by N(x) η carries the water's momentum ã D(Nη) − m, with D = iωe − U ∂/∂x and
m the wave's part. The force on it is −D of that momentum. Integrating by parts from the stern to
ahead of the bow gives the speed terms of Salvesen, Tuck and Faltinsen, and their transom terms.
"""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Complex

from diffsea.motions.equations import Radiation
from diffsea.numerics.quadrature import moment_weights, real_wave_weights
from diffsea.numerics.trig import cis
from diffsea.solvers.strip.strips import Loads

# For each entry of `Radiation`: its section's coefficient (22, 33, 44 or 24), whether the force
# and the motion are a moment and a rotation (N = x), and its sign.
_VERTICAL = [(1, i, j, (-1) ** (i + j)) for i in (0, 1) for j in (0, 1)]
_LATERAL = [
    *[(0, 0, 0, 1), (3, 0, 0, 1), (0, 0, 1, 1)],
    *[(3, 0, 0, 1), (2, 0, 0, 1), (3, 0, 1, 1)],
    *[(0, 1, 0, 1), (3, 1, 0, 1), (0, 1, 1, 1)],
]


def sum_added_mass(
    x: Array, transom: Array, stern: Array, added_mass: Complex[Array, "frequencies stations 4"]
) -> Complex[Array, "frequencies 3 13"]:
    """The factors on s², sU and U² in each entry of `Radiation`, for s = iωe.

    With i and j 1 for a moment and for a rotation, and ã taken at the transom in the last term, it
    is s² ∫ xⁱ⁺ʲ ã dx + (sU (i − j) − U² i j) ∫ ã dx + U xⁱ (s xʲ − U j) ã.
    """
    section, i, j, sign = np.array(_VERTICAL + _LATERAL).T
    by_moment = (
        np.eye(3)[[i + j, 0 * i, 0 * i]] * np.array([np.ones_like(i), i - j, -i * j])[..., None]
    )
    at_transom = jnp.where(i, stern, 1.0)[None] * jnp.stack([0 * j, jnp.where(j, stern, 1.0), -j])
    weights = by_moment @ moment_weights(x) + at_transom[..., None] * transom[None, None]
    weights = weights[..., None] * (sign[:, None] * np.eye(4)[section])[None, :, None]
    parts = jnp.einsum("pesc,rfsc->rfpe", weights, jnp.stack([added_mass.real, added_mass.imag]))
    return jax.lax.complex(*parts)


def radiation(factors: Complex[Array, "n 3 13"], omega_e: Array, speed: Array) -> Radiation:
    """The ship's radiation matrices, from `sum_added_mass` at each encounter frequency."""
    s = 1j * omega_e[:, None]
    entries = s * (s * factors[:, 0] + speed * factors[:, 1]) + speed**2 * factors[:, 2]
    return Radiation(entries[:, :4].reshape(-1, 2, 2), entries[:, 4:].reshape(-1, 3, 3))


def excitation(
    x: Array,
    transom: Array,
    stern: Array,
    loads: Loads,
    kappa: Array,
    omega_e: Array,
    speed: Array,
) -> Complex[Array, "6"]:
    """The wave's forces and moments on the strips; `kappa` is its wave number along the ship."""
    weights = real_wave_weights(x, kappa).T
    pressure = jax.lax.complex(*jnp.split(loads.pressure @ weights, 2, axis=1))
    (a, b), (c, d) = (jnp.split(part, 2, axis=1) for part in loads.momentum @ weights)
    momentum = jax.lax.complex(a - d, b + c) * np.array([[1], [1j], [1]])
    at_stern = jax.lax.complex(*loads.momentum @ transom) * np.array([1, 1j, 1])
    aft = speed * at_stern * cis(-kappa * stern)
    force, turning = (pressure[2:] * np.array([[1j], [1], [1j]]) + 1j * omega_e * momentum).T
    force, turning = force + aft, turning + speed * momentum[:, 0] + stern * aft
    surge, lever = 1j * kappa * pressure[:2, 0]
    return jnp.stack([surge, *force, lever - turning[1], turning[0]])
