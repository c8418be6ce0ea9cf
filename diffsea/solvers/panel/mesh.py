"""Panels on the hull and on the water around it. Their corners move smoothly with the offsets."""

from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from diffsea.hull.geometry.sections import Section, panel_nodes
from diffsea.hull.loading.ship import Ship
from diffsea.numerics import safe

Nodes = Float[Array, "along across 3"]
# The half-thickness of a fin that joins a bulb to the surface, and closes a fine stern.
_FIN = 2.5e-4


class Counts(NamedTuple):
    """Panels along the hull, its tail and its girth; and on the water ahead, astern and abeam."""

    along: int
    tail: int
    girth: int
    ahead: int
    astern: int
    abeam: int

    @classmethod
    def of(cls, panels: int) -> "Counts":
        """For `Solver.panels`. The total is in proportion to it, up to 5,200 at 56."""
        panels = min(panels, 56)
        return cls(*(max(round(n * (panels / 14) ** 0.5), 3) for n in (38, 3, 9, 8, 9, 16)))


class Panels(NamedTuple):
    """Quadrilaterals, each flattened on to its mean plane."""

    corners: Float[Array, "n 4 3"]
    centre: Float[Array, "n 3"]
    normal: Float[Array, "n 3"]
    area: Float[Array, " n"]

    @classmethod
    def between(cls, nodes: Nodes) -> "Panels":
        ring = nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]
        a, b, c, d = corners = jnp.stack(ring).reshape(4, -1, 3)
        vector = jnp.cross(c - a, d - b) / 2
        area = jnp.sqrt(jnp.sum(vector**2, axis=1) + 1e-24)
        normal, middle = vector / area[:, None], corners.mean(axis=0)
        off = jnp.sum((corners - middle[None]) * normal[None], axis=2, keepdims=True)
        a, b, c, d = corners = corners - off * normal[None]
        first = (jnp.sum(jnp.cross(b - a, c - a) * normal, axis=1) / (2 * area))[:, None]
        centre = (a + c + first * b + (1 - first) * d) / 3
        return cls(corners.swapaxes(0, 1), centre, normal, area)


def _contour(section: Section, length: Array, panels: int) -> Float[Array, "across 2"]:
    """From the keel to the waterline, by way of a fin if the station ends under water."""
    top, fin = section.z0[0] + jnp.sum(section.z1 - section.z0), _FIN * length
    rise = jnp.where(top < -1e-6 * length, -top, 0.0)
    added = Section(*(a[None] for a in (fin, -rise, fin, 0 * rise, rise)))
    whole = jax.tree.map(jnp.append, section, added)
    return jnp.stack(panel_nodes(whole, panels), axis=1) / length


def contours_of(ship: Ship, panels: int) -> Float[Array, "stations across 2"]:
    """The y and z of each node of the wetted hull, over Lpp."""
    wetted, length = ship.wetted, ship.hull.length_pp
    contours = jax.vmap(_contour, (0, None, None))(wetted.sections, length, panels)
    return wetted.at_nodes(contours, fading=False)


def closed(x: Array, contours: Float[Array, "along across 2"], depth: float) -> Nodes:
    """Nodes from the bow, which has no breadth. The keel is at least `depth` fins under water."""
    y, z = jnp.moveaxis(contours, 2, 0)
    y = jnp.hypot(y, _FIN).at[:, 0].set(0.0).at[0].set(0.0)
    # Below the waterline, so that no panel lies in the surface.
    least = depth * _FIN * np.linspace(1, 0, y.shape[1])[None] + 1e-12
    z = -jnp.hypot(z, least).at[:, -1].set(0.0)
    return jnp.stack([jnp.broadcast_to(x[:, None], y.shape), y, z], axis=2)


@partial(jax.jit, static_argnames="counts")
def hull_nodes(ship: Ship, lcg: Array, counts: Counts) -> Nodes:
    """Even stations over the wetted length."""
    wetted, length, contours = ship.wetted, ship.hull.length_pp, contours_of(ship, counts.girth)
    x = jnp.linspace(wetted.x[-1], wetted.x[0], counts.along + 1)
    # The dry stations lie together at the ends, where any of them will do.
    gaps = jnp.diff(wetted.x)[None]
    passed = jnp.clip(safe.divide(x[:, None] - wetted.x[None, :-1], gaps), 0, 1)
    passed = jnp.where(gaps > 1e-9 * length, passed, 0.0)
    contours = contours[:1] + jnp.tensordot(passed, jnp.diff(contours, axis=0), 1)
    return closed((x - lcg) / length, contours, 4)


def with_tail(nodes: Nodes, speed: Array, count: int) -> Nodes:
    """The hollow behind a transom, as a body that moves with the ship and carries no force.

    It is 0.012 L long at rest, and grows to 0.1 L with the speed.
    """
    u = np.arange(1, count + 1)[:, None] / count
    length = 0.012 + 0.088 * jnp.tanh((speed / 0.15) ** 2)
    x, y, z = nodes[-1].T[:, None]
    tail = jnp.stack([x - length * u, y * (1 - u**2), z * (1 - 0.8 * u**2)], axis=2)
    return jnp.concatenate([nodes, tail])


def _widening(first: Array | float, reach: Array, count: int) -> Float[Array, " edges"]:
    """Edges from 0 to about `reach`, with widths that grow in a fixed ratio from the `first`."""
    ratio = jnp.asarray(2.0)
    for _ in range(5):
        ratio = (1 + reach * (ratio - 1) / first) ** (1 / count)
    return jnp.pad(jnp.cumsum(first * ratio ** np.arange(count)), (1, 0))


def water_nodes(
    hull: Nodes, first: tuple[Any, Any, Any], reach: tuple[Any, Any, Any], counts: Counts
) -> tuple[Nodes, Float[Array, " across"]]:
    """The water beside the hull, and the distance of each row of nodes from the side.

    Ahead, astern and abeam, the panels widen from the `first` until they have their `reach`.
    """
    x, breadth = hull[:, -1, 0], hull[:, -1, 1]
    ahead, astern, out = map(_widening, first, reach, (counts.ahead, counts.astern, counts.abeam))
    breadth = jnp.pad(breadth, (counts.ahead, counts.astern), "edge")
    y = out[None] + breadth[:, None] * jnp.exp(-4 * out)[None]
    x = jnp.concatenate([x[0] + ahead[:0:-1], x, x[-1] - astern[1:]])
    return jnp.stack([jnp.broadcast_to(x[:, None], y.shape), y, 0 * y], axis=2), out
