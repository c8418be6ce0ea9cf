"""A smooth field of half-breadth changes over the hull's profile, and how wavy it is."""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea.errors import InputError
from diffsea.hull.offsets import Hull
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
    checks.finite(shape=lattice)
    return lattice


def _basis(share: ArrayLike, points: int, *, bending: bool = False) -> Array:
    """Cubic B-splines on evenly spaced points from 0 to 1, or their second derivatives.

    One more point at each end continues the last two in a straight line, so the curve ends on
    its end points, without curvature.
    """
    distance = jnp.abs(jnp.asarray(share)[..., None] * (points - 1) - _knots(share, points))
    outer, inner = jnp.maximum(2 - distance, 0.0), jnp.maximum(1 - distance, 0.0)
    splines = (outer - 4 * inner) * (points - 1) ** 2 if bending else (outer**3 - 4 * inner**3) / 6
    own = np.eye(points)
    return splines @ np.vstack([2 * own[0] - own[1], own, 2 * own[-1] - own[-2]])


def _knots(share: ArrayLike, points: int) -> np.ndarray:
    return np.arange(-1.0, points + 1).reshape((1,) * jnp.ndim(share) + (-1,))


def field(hull: Hull, lattice: Lattice) -> Float[Array, "stations points"]:
    """The change at each offset. The lattice spans the end stations, and the keel to the deck."""
    low, high = safe.least(hull.z.ravel()), -safe.least(-hull.z.ravel())
    along = _basis((hull.x - hull.x[0]) / (hull.x[-1] - hull.x[0]), lattice.shape[0])
    up = _basis(safe.divide(hull.z - low, high - low), lattice.shape[1])
    return jnp.einsum("sa,au,spu->sp", along, lattice, up)


def half_beam(hull: Hull) -> Array:
    return -safe.least(-hull.y.ravel())


def waviness(hull: Hull, shape: ArrayLike) -> Array:
    """The curvature that the lattice `shape` adds to `hull`, along it and up it.

    Each is a share of the curvature of a parabolic waterline or section with the hull's own
    dimensions. They are averaged in the fourth power, so that one dent counts for much.
    """
    return _waviness(safe.divide(as_lattice(shape), half_beam(hull)))


@jax.jit
def _waviness(lattice: Lattice) -> Array:
    def sampled(points: int) -> tuple[Array, Array, np.ndarray]:
        nodes, weights = gauss(3)
        shares = ((np.arange(points - 1)[:, None] + nodes[None]) / (points - 1)).ravel()
        bent = _basis(shares, points, bending=True)
        return _basis(shares, points), bent, np.tile(weights, points - 1) / (points - 1)

    (along, along_bent, dx), (up, up_bent, dz) = map(sampled, lattice.shape)
    square = (along_bent @ lattice @ up.T / 8) ** 2 + (along @ lattice @ up_bent.T / 2) ** 2
    mean = dx @ square**2 @ dz
    # The small constant rounds off the root's point at zero.
    return mean / (mean + 1e-8) ** 0.75
