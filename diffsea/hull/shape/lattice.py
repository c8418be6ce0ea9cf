"""A smooth field of half-breadth changes over the hull's profile, and how wavy it is."""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea import sizes
from diffsea.errors import InputError
from diffsea.hull.geometry.base import Geometry
from diffsea.numerics import checks, safe
from diffsea.numerics.quadrature import gauss

Lattice = Float[Array, "along up"]

WAVINESS_LIMIT = 0.75


def as_lattice(shape: ArrayLike) -> Lattice:
    lattice = checks.real(shape)
    if lattice.ndim != 2 or min(lattice.shape) < 2:
        raise InputError(
            f"shape has size {lattice.shape}. Give two or more rows from stern to bow, "
            "each with two or more numbers from keel to deck."
        )
    sizes.check(lattice=max(lattice.shape))
    checks.finite(shape=lattice)
    return lattice


def basis(fraction: ArrayLike, points: int, *, bending: bool = False) -> Array:
    """Cubic B-splines on evenly spaced points from 0 to 1, or their second derivatives.

    One more point at each end continues the last two in a straight line, so the curve ends on
    its end points, without curvature.
    """
    distance = jnp.abs(jnp.asarray(fraction)[..., None] * (points - 1) - _knots(fraction, points))
    outer, inner = jnp.maximum(2 - distance, 0.0), jnp.maximum(1 - distance, 0.0)
    splines = (outer - 4 * inner) * (points - 1) ** 2 if bending else (outer**3 - 4 * inner**3) / 6
    own = np.eye(points)
    return splines @ np.vstack([2 * own[0] - own[1], own, 2 * own[-1] - own[-2]])


def _knots(fraction: ArrayLike, points: int) -> np.ndarray:
    return np.arange(-1.0, points + 1).reshape((1,) * jnp.ndim(fraction) + (-1,))


def field(hull: Geometry, lattice: Lattice, x: Array, z: Array) -> Float[Array, "stations points"]:
    """The change at a row of `z` for each `x`. It spans the end stations, and the keel to deck."""
    low, high = safe.least(hull.z.ravel()), safe.greatest(hull.z.ravel())
    along = basis((x - hull.x[0]) / (hull.x[-1] - hull.x[0]), lattice.shape[0])
    up = basis(safe.divide(z - low, high - low), lattice.shape[1])
    return jnp.einsum("sa,au,spu->sp", along, lattice, up)


def half_beam(hull: Geometry) -> Array:
    return safe.greatest(hull.y.ravel())


def waviness(hull: Geometry, shape: ArrayLike) -> Array:
    """How unfair a lattice of half-breadth changes makes `hull`: 0 if it adds no curvature.

    `shape` (m) is the lattice of `Hull.reshaped`. The curvature that it adds along and up the hull
    is divided by that of a parabolic waterline or section of the hull's dimensions, and averaged in
    the fourth power, so that one dent counts for much. A study limits the result to 0.75.
    """
    return _waviness(safe.divide(as_lattice(shape), half_beam(hull)))


@jax.jit
def _waviness(lattice: Lattice) -> Array:
    def sampled(points: int) -> tuple[Array, Array, np.ndarray]:
        nodes, weights = gauss(3)
        fractions = ((np.arange(points - 1)[:, None] + nodes[None]) / (points - 1)).ravel()
        bent = basis(fractions, points, bending=True)
        return basis(fractions, points), bent, np.tile(weights, points - 1) / (points - 1)

    (along, along_bent, dx), (up, up_bent, dz) = map(sampled, lattice.shape)
    square = (along_bent @ lattice @ up.T / 8) ** 2 + (along @ lattice @ up_bent.T / 2) ** 2
    mean = dx @ square**2 @ dz
    # The small constant rounds off the root's point at zero.
    return mean / (mean + 1e-8) ** 0.75
