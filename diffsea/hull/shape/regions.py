"""Regions of the profile in which shape variables move nothing."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea.errors import InputError
from diffsea.hull.geometry.base import Geometry
from diffsea.numerics import checks, safe

Regions = Float[Array, "regions 4"]


def as_regions(hull: Geometry, fixed: ArrayLike) -> Regions:
    regions = checks.real(fixed)
    if regions.ndim != 2 or regions.shape[1] != 4:
        raise InputError("fixed needs a row for each region: x from, x to, z from and z to, in m.")
    if checks.is_concrete(regions, hull):
        x, z = np.asarray(hull.x), np.asarray(hull.z)
        for aft, fore, low, high in np.asarray(regions):
            if not (max(aft, x[0]) <= min(fore, x[-1]) and max(low, z.min()) <= min(high, z.max())):
                raise InputError(
                    f"The fixed region of x {aft:g} to {fore:g} m and z {low:g} to {high:g} m "
                    "holds none of the hull. Give the lower of each first, from the aft "
                    "perpendicular and the baseline."
                )
    return regions


def _within(values: Array, low: Array, high: Array, fade: Array) -> Array:
    """1 in each range, and falling to 0 over `fade` outside it. The ranges are the first axis."""
    low, high = (end.reshape(-1, *[1] * values.ndim) for end in (low, high))
    return 1 - safe.smoothstep(jnp.maximum(low - values[None], values[None] - high) / fade)


def free_stations(length_pp: Array, regions: Regions, x: Array) -> Array:
    """How freely a station at `x` may move along the ship, from 0 to 1."""
    return jnp.prod(1 - _within(x, regions[:, 0], regions[:, 1], 0.15 * length_pp), axis=0)


def free_breadths(hull: Geometry, regions: Regions | None, x: Array, z: Array) -> Array | float:
    """How freely the half-breadth may change at each `x` and `z`."""
    if regions is None:
        return 1.0
    along = _within(x, regions[:, 0], regions[:, 1], 0.15 * hull.length_pp)
    depth = safe.greatest(hull.z.ravel()) - safe.least(hull.z.ravel())
    return jnp.prod(1 - along * _within(z, regions[:, 2], regions[:, 3], 0.4 * depth), axis=0)
