"""The hull under way: sunk, trimmed, and wetted up to its own wave.

Each station is cut at its local water level, and moved to put that level at z = 0. This is a
device, which lets a linear method feel the flare and the counter that the steady wave wets.
"""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from diffsea.hull.loading.ship import Ship
from diffsea.numerics import safe
from diffsea.numerics.replace import copied
from diffsea.solvers.panel.body import forward_part, solve_body
from diffsea.solvers.panel.mesh import Counts, Nodes, hull_nodes, with_tail
from diffsea.solvers.panel.surface import lay_surface, steady_wave


def wet_transom(ship: Ship) -> Array:
    """From 0 for a dry or narrow transom at rest, to 1 for a wet and broad one."""
    transom = ship.wetted.transom
    return transom.wetness * safe.smoothstep((transom.breadth - 0.1) / 0.3)


def steady_state(
    nodes: Nodes, height: Array, speed: Array, counts: Counts
) -> tuple[Array, Array, Float[Array, "2"]]:
    """Rising x along the side, the ship's own wave at each, and its steady heave and pitch."""
    hull = with_tail(nodes, speed, counts.tail)
    body = solve_body(hull, height)
    surface, gauges = lay_surface(hull, body, 0.0, counts), forward_part(body, counts.along)
    wave, potential = steady_wave(surface, speed)
    bernoulli = speed**2 * (1 - jnp.sum(body.flow**2, axis=1)) / 2
    _, force, moment = bernoulli @ gauges.n + speed * potential @ gauges.m
    (a, b), (c, d) = gauges.n[:, 1:].T @ body.modes[:, 1:, 2]
    attitude = jnp.stack([d * force - b * moment, a * moment - c * force]) / (a * d - b * c)
    side = np.arange(0, wave.size, counts.abeam)[::-1]
    return surface.points[side, 0], wave[side], attitude


@partial(jax.jit, static_argnames="counts")
def running_nodes(ship: Ship, height: Array, speed: Array, counts: Counts) -> Nodes:
    """The mesh at this speed."""
    length, lcg = ship.hull.length_pp, ship.hydrostatics.lcb
    x, wave, (heave, pitch) = steady_state(hull_nodes(ship, lcg, counts), height, speed, counts)
    stations = (ship.hull.x - lcg) / length
    # The steady flow closes behind the tail, so it knows nothing of a transom that the flow leaves.
    rise = jnp.interp(stations, x, wave) - heave + pitch * stations
    rise *= (1 - wet_transom(ship)) * length
    waterline = ship.waterline(ship.hull.x)
    freeboard = ship.hull.profile.freeboard(waterline)
    room = jnp.where(rise > 0, jnp.maximum(0.97 * freeboard, 1e-3 * length), ship.draft / 2)
    rise = (rise / (1 + (rise / room) ** 8) ** (1 / 8))[:, None]
    above = ship.hull.z - waterline[:, None] - rise
    z = ship.hull.z - rise * (1 + jnp.tanh(above / jnp.hypot(2 * rise, 1e-3 * length)))
    return hull_nodes(copied(ship, Ship, hull=ship.hull._with_heights(z)), lcg, counts)
