"""The hull from its bow to the foot of its transom, and the water round it and behind it."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from diffsea.hull.loading.ship import Ship
from diffsea.numerics import safe, stages
from diffsea.solvers.panel.mesh import Counts, Nodes, closed, contours_of, water_nodes

WAKE = 3  # rows of panels behind the transom
_SLENDER = 0.04  # a half-breadth over Lpp
_REACH = 0.4, 0.7, 0.7  # of the water ahead, astern and abeam


def counts_for(along: int) -> Counts:
    girth, ahead, astern, abeam = (max(round(n * along / 60), 4) for n in (12, 11, 20, 20))
    return Counts(along, 0, girth, ahead, astern, abeam)


def _faired(x: Array, values: Float[Array, "stations n"], at: Array) -> Array:
    """Cubics through the stations, whose x may repeat. Knuckles would make waves of their own.

    Each station's slope leans to the gentler of its two sides, so that a flat stays flat. That is
    van Albada's mean, which unlike a monotone spline's has no kink where a side is level.
    """
    gaps, index = jnp.diff(x), np.arange(x.size - 1)
    real = gaps > 1e-9
    gaps = jnp.where(real, gaps, 1.0)[:, None]
    steps = real[:, None] * jnp.diff(values, axis=0)
    secants = steps / gaps

    def slope(other: Array) -> Array:
        """Where each gap meets the `other`. At an end of the hull there is none."""
        other = jnp.where((other < 0) | (other == index.size), index, other)
        own, its = gaps * (secants[other] ** 2 + 1e-6), gaps[other] * (secants**2 + 1e-6)
        return (own * secants + its * secants[other]) / (own + its)

    before = jax.lax.cummax(jnp.where(real, index, -1))
    after = jax.lax.cummin(jnp.where(real, index, index.size), reverse=True)
    start = slope(jnp.append(-1, before[:-1])) - secants
    end = slope(jnp.append(after[1:], index.size)) - secants
    t = real[None] * jnp.clip((at[:, None] - x[None, :-1]) / gaps.T, 0, 1)
    bends = (t * (1 - t) ** 2) @ (gaps * start) - (t**2 * (1 - t)) @ (gaps * end)
    return values[:1] + t @ steps + bends


@stages.stage("the panels for the ship's own waves", light=True)
def hull_nodes(ship: Ship, *, along: int) -> Nodes:
    """Closer together at the ends. Shell that runs on up a raked transom is dry at speed."""
    wetted, length = ship.wetted, ship.hull.length_pp
    y, z = jnp.moveaxis(contours_of(ship, counts_for(along).girth), 2, 0)
    # The lowest layer of a section has its whole depth, however little of that is wet.
    contours = jnp.c_[y, z * wetted.fill[:, None]]
    t = np.linspace(0, 1, along + 1)
    t -= 0.4 * np.sin(2 * np.pi * t) / (2 * np.pi)
    x = (wetted.x[-1] + t * (wetted.transom.x - wetted.x[-1])) / length
    contours = _faired(wetted.x / length, contours, x).reshape(along + 1, 2, -1)
    # The least breadth that `closed` gives would blunt the ends of a very thin hull.
    wider = jnp.ones(3).at[1].set(jnp.maximum(_SLENDER / safe.greatest(y.ravel()), 1.0))[None, None]
    return closed(x, contours.swapaxes(1, 2) * wider[..., 1:], 2) / wider


class Water(NamedTuple):
    """Level grids, which run from ahead to astern and then outwards."""

    outer: Nodes
    wake: Nodes  # behind the transom, however narrow that is
    out: Float[Array, " across"]  # how far each row of `outer` lies from the side
    foot: Float[Array, " wake"]  # the mean height of the transom's foot ahead of each row
    share: Float[Array, "wake girth"]  # of the hull's last panels in each row's inflow


def water_round(hull: Nodes) -> Water:
    counts = counts_for(len(hull) - 1)
    steps = -jnp.diff(hull[:, 0, 0])
    outer, out = water_nodes(hull, (steps[0], steps[-1], 0.3 / counts.along), _REACH, counts)
    _, y, z = hull[-1].T
    rows = y[-1] * np.linspace(0, 1, WAKE + 1)
    x, across = jnp.meshgrid(outer[-counts.astern - 1 :, 0, 0], rows, indexing="ij")
    # What is wider than the waterline, such as a boss, counts in the outermost row.
    inside = jnp.diff(jnp.clip(y[None], rows[:-1, None], jnp.append(rows[1:-1], 1.0)[:, None]))
    foot = inside @ (z[1:] + z[:-1]) / 2 / rows[1]
    share = jnp.sqrt(inside**2 + (1e-3 * rows[1]) ** 2)
    wake = jnp.stack([x, across, 0 * x], axis=2)
    return Water(outer, wake, out, foot, share / share.sum(axis=1, keepdims=True))
