"""A hull's lines: its half-breadth at any height, and its deck."""

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float

from diffsea.hull.geometry.base import Geometry
from diffsea.hull.geometry.profile import last_true
from diffsea.numerics import safe


def half_breadths(hull: Geometry, heights: Float[Array, "stations levels"]) -> Array:
    """Each station's outermost half-breadth at each of its `heights`, and 0 where it has none."""

    def station(y: Array, z: Array, levels: Array) -> Array:
        # The last segment that starts below the level, which skips a tunnel.
        i = last_true(z[None, :-1] <= levels[:, None])
        along = jnp.clip(safe.divide(levels - z[i], z[i + 1] - z[i], 1.0), 0, 1)
        within = (levels >= z.min()) & (levels <= z.max())
        return jnp.where(within, y[i] + along * (y[i + 1] - y[i]), 0.0)

    return jax.vmap(station)(hull.profile.y, hull.profile.z, heights)


def waterlines(hull: Geometry, levels: Array) -> Float[Array, "stations levels"]:
    return half_breadths(hull, jnp.tile(levels, (hull.x.size, 1)))


def deck_edge(hull: Geometry) -> Float[Array, " stations"]:
    """Its half-breadths, which are 0 at a station with no deck."""
    profile = hull.profile
    return jnp.where(profile.has_deck, profile.y[:, -1], 0.0)


def deck_area(hull: Geometry) -> Array:
    return 2 * jnp.trapezoid(deck_edge(hull), hull.x)


def outside_by(hull: Geometry, point: ArrayLike) -> Float[Array, "5"]:
    """How far (m) a point lies beyond the side, the keel, the deck, the stern and the bow."""
    x, y, z = jnp.asarray(point)
    side = jnp.interp(x, hull.x, waterlines(hull, z[None])[:, 0])
    ends = hull.x[0] - x, x - hull.x[-1]
    return jnp.stack([jnp.abs(y) - side, hull.keel_height(x) - z, z - hull.deck_height(x), *ends])


def between_stations(hull: Geometry, x: Array, values: Float[Array, " stations"]) -> Array:
    """The stations' `values` at any `x`, on a cubic with a continuous slope and no overshoot."""
    gaps = jnp.diff(hull.x)
    chords = jnp.pad(jnp.diff(values) / gaps, 1)  # level beyond the ends
    product = chords[1:] * chords[:-1]
    slopes = safe.divide(2 * jnp.maximum(product, 0), chords[1:] + chords[:-1])
    i = jnp.clip(jnp.searchsorted(hull.x, x) - 1, 0, gaps.size - 1)
    t = jnp.clip((x - hull.x[i]) / gaps[i], 0, 1)
    bow = gaps[i] * t * (1 - t) * ((1 - t) * slopes[i] - t * slopes[i + 1])
    return values[i] + (values[i + 1] - values[i]) * t**2 * (3 - 2 * t) + bow
