"""A criterion at every point of a deck."""

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float

from diffsea import sizes
from diffsea.criteria.base import Criterion
from diffsea.errors import InputError
from diffsea.hull.geometry.offsets import Hull
from diffsea.motions.motions import Motions
from diffsea.numerics import checks, safe
from diffsea.numerics.batching import chunked_map


class DeckMap(eqx.Module):
    """A criterion on a grid of deck points, as `deck_map` returns it.

    - `x`, `y`: the points (m), in rows from stern to bow that each run from starboard to port.
    - `z`: their height above the baseline (m).
    - `inside`: false for a row at which the hull has no breadth, which lies on the centreline.
    - `log_value`: the natural logarithm of the criterion at each point.
    """

    x: Float[Array, "along across"]
    y: Float[Array, "along across"]
    z: Float[Array, ""]
    inside: Bool[Array, "along across"]
    log_value: Float[Array, "along across"]

    @property
    def value(self) -> Float[Array, "along across"]:
        """The criterion at each point, in its own unit, and NaN outside the hull."""
        return jnp.where(self.inside, jnp.exp(self.log_value), jnp.nan)


def half_breadths(hull: Hull, z: ArrayLike) -> Float[Array, " stations"]:
    """The outline at height z: that of the deck edge above the deck, and zero below the keel."""
    p = hull.profile
    height = jnp.minimum(z, safe.greatest(p.z)[:, None])
    y0, y1, z0, z1 = p.y[:, :-1], p.y[:, 1:], p.z[:, :-1], p.z[:, 1:]
    slack = 1e-6 * hull.length_pp
    cut = (jnp.minimum(z0, z1) - slack <= height) & (height <= jnp.maximum(z0, z1) + slack)
    fraction = jnp.clip(safe.divide(height - z0, z1 - z0, 1.0 * (y1 > y0)), 0, 1)
    widths = jnp.where(cut, y0 + fraction * (y1 - y0), 0.0)
    return jnp.take_along_axis(widths, widths.argmax(axis=1, keepdims=True), axis=1)[:, 0]


def placed(criterion: Criterion, point: Array) -> Criterion:
    """The same criterion at another point."""
    return eqx.tree_at(lambda c: c.at, criterion, point)


def deck_map(
    criterion: Criterion,
    motions: Motions,
    hull: Hull,
    *,
    along: int = 41,
    across: int = 11,
    chunk: int = 16,
) -> DeckMap:
    """Evaluate a criterion all over the hull's outline, at the height of its own point `at`.

    `motions` comes from `respond`. Returns a `DeckMap` of `along` × `across` points, of which
    `chunk` are computed at once.
    """
    at = getattr(criterion, "at", None)
    if at is None:
        raise InputError(f"A {criterion.kind} criterion has no point to move. Map one with `at`.")
    if min(along, across) < 2:
        raise InputError(f"The map has {along} by {across} points. Give 2 or more each way.")
    sizes.check(map_points=along * across)
    z = checks.real(at)[2]
    rows = jnp.linspace(hull.x[0], hull.x[-1], along)
    half = jnp.interp(rows, hull.x, half_breadths(hull, z))
    checks.require(
        lambda y, _: y > 0, "The hull has no breadth at z = {1:g} m. Raise `at`.", half.max(), z
    )
    y = half[:, None] * np.linspace(-1, 1, across)[None]
    x = jnp.broadcast_to(rows[:, None], y.shape)
    points = jnp.stack([x, y, jnp.full_like(y, z)], axis=-1).reshape(-1, 3)
    logs = chunked_map(lambda p: placed(criterion, p).log_value(motions), points, chunk=chunk)
    return DeckMap(x, y, z, jnp.broadcast_to(half[:, None] > 0, y.shape), logs.reshape(y.shape))
