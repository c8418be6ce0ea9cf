"""The keel line and the deck edge, found in the offsets however they were written.

Points on the centre plane below the keel or above the deck enclose nothing, and a station through
a bulb alone has no deck. So neither line is simply the first or the last point of each station.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from diffsea.hull.geometry import padding
from diffsea.numerics import safe, sharding, stages

# A segment that runs inwards and rises less than this is deck, and not side.
DECK_SLOPE = 0.35

Offsets = Float[Array, "stations points"]


class Profile(NamedTuple):
    """Each station from its keel to its deck edge, or to the top of its bulb.

    Points beyond those are moved onto them, so the arrays keep their shape.
    """

    y: Offsets
    z: Offsets
    deck: Float[Array, " stations"]  # the edge's height, carried on over stations that have none
    has_deck: Bool[Array, " stations"]
    crowned: tuple[Offsets, Offsets]  # y and z with the camber too, which a wave may cover

    @property
    def keel(self) -> Float[Array, " stations"]:
        """The height of the bottom on the centre plane."""
        return self.z[:, 0]

    @property
    def lowest(self) -> Float[Array, " stations"]:
        """The keel, unless a tunnel lies above the bilges."""
        return _pick(self.z, jnp.argmin(self.z, axis=1))

    def freeboard(self, waterline: Float[Array, " stations"]) -> Float[Array, " stations"]:
        """A station that does not reach the deck is given the freeboard of the highest one."""
        own = self.deck - waterline
        return jnp.where(self.has_deck, own, safe.greatest(own))


def _pick(rows: Array, index: Array) -> Array:
    return jnp.take_along_axis(rows, index[:, None], axis=1)[:, 0]


def last_true(flags: Array) -> Array:
    return flags.shape[-1] - 1 - jnp.argmax(flags[..., ::-1], axis=-1)


def _nearest(known: Bool[Array, " stations"]) -> Array:
    """The nearest station abaft each one that is `known`, or else the first that is."""
    before = jax.lax.cummax(jnp.where(known, np.arange(known.size), 0))
    return jnp.maximum(before, jnp.argmax(known))


def _nearest_ahead(known: Bool[Array, " stations"]) -> Array:
    return known.size - 1 - _nearest(known[::-1])[::-1]


@sharding.auto_axes
def find_profile(x: Float[Array, " stations"], y: Offsets, z: Offsets) -> Profile:
    if (source := padding.sources(y, z, x)) is None:
        return profile_of(x, y, z)
    found = profile_of(*padding.picked((x, y, z), *source))
    return stages.to_device(padding.picked(found, *map(padding.originals, source)))


@stages.stage("the keel and the deck", light=True)
def profile_of(x: Float[Array, " stations"], y: Offsets, z: Offsets) -> Profile:
    stations, points = np.arange(len(y)), np.arange(y.shape[1])
    flat_y, flat_z = jax.lax.stop_gradient((y, z))
    wide = flat_y > 2e-5 * flat_y.max()
    solid = wide.any(axis=1)

    start = jnp.maximum(jnp.argmax(wide, axis=1) - 1, 0)
    dy, dz = (jnp.pad(jnp.diff(a), [(0, 0), (1, 0)]) for a in (flat_y, flat_z))
    margin = 1e-6 * flat_y.max()
    side = wide & ((points == 0)[None] | (jnp.abs(dz) + DECK_SLOPE * dy > margin))
    edge = last_true(side)
    keel, top = _pick(z, start), _pick(z, edge)

    # Points of a rough flat bottom that were ordered by height double back, and no flow fits that.
    below_edge = points[None] < edge[:, None]
    bottom = below_edge & (jnp.abs(flat_z - keel[:, None]) < 1e-3 * flat_y.max())
    reached = jax.lax.cummax(jnp.where(bottom, flat_y, 0.0), axis=1)
    y = jnp.where(bottom & (flat_y < reached - margin), reached, y)

    # A bulb, a sternpost or a raked end stops well below the deck of its half of the ship. So does
    # a low deck, but that is broad, has an edge, and runs level from the end.
    forward, narrow = stations >= len(y) // 2, flat_y.max(axis=1) < 0.35 * flat_y.max()
    rounded = _pick(flat_y, edge) < 0.8 * flat_y.max(axis=1)
    climb, ends = jnp.diff(top), DECK_SLOPE * jnp.diff(x)
    empty = ~(solid[1:] & solid[:-1])
    aft = jnp.cumsum(~(empty | (climb > ends))) == 0
    fore = jnp.cumsum(~(empty | (-climb > ends))[::-1])[::-1] == 0
    raked = jnp.pad(aft & ~empty, (0, 1)) | jnp.pad(fore & ~empty, (1, 0))
    highest = [
        jnp.max(top, where=solid & half, initial=flat_z.min()) for half in (forward, ~forward)
    ]
    below = jnp.where(forward, highest[0], highest[1]) - top
    depth, from_end = flat_z.max() - flat_z.min(), jnp.minimum(x - x[0], x[-1] - x)
    # Coarse offsets make steps of a rake. A deck that is so low is never so short.
    sunken = (below > 0.4 * depth) & (from_end < 0.15 * (x[-1] - x[0]))
    has_deck = solid & ~(sunken | (narrow | rounded | raked) & (below > 0.15 * depth))
    crown = last_true(wide) + 1

    # Where the foremost station runs down the centre plane to a level keel far below, that is a
    # plumb stem. A station with no breadth at all is an edge too, down to its neighbour's keel.
    tall = _pick(flat_z, last_true(wide)) - keel > 0.05 * (flat_z.max() - flat_z.min())
    stem = stations == last_true(solid & tall)
    inboard = jnp.where(forward, _nearest(solid & ~stem), _nearest_ahead(solid))
    height, rise = (top - keel)[inboard], keel[inboard] - keel[jnp.maximum(inboard - 1, 0)]
    plumb = stem & (start > 0) & (keel - keel[inboard] > height / 3) & (rise < height / 20)
    inboard = jnp.where(forward & ~stem, _nearest(solid), inboard)
    is_edge = ~solid | plumb
    first = jnp.where(is_edge, 0, start)
    kept = jnp.minimum(jnp.maximum(points[None], first[:, None]), crown[:, None])
    y, z = (jnp.take_along_axis(a, kept, axis=1, mode="clip") for a in (y, z))
    z = jnp.where(is_edge[:, None] & (z < keel[inboard, None]), keel[inboard, None], z)
    side = jnp.minimum(points[None], jnp.where(has_deck, edge, points[-1])[:, None])
    open_y, open_z = (jnp.take_along_axis(a, side, axis=1) for a in (y, z))
    return Profile(open_y, open_z, top[_nearest(has_deck)], has_deck, (y, z))
