"""The water's forces in regular waves, from the solutions at a few frequencies of encounter."""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Complex, Float

from diffsea.numerics.spline import spline_weights
from diffsea.numerics.trig import cis, cos_sin, direction_cosines
from diffsea.solvers.panel.body import Body, Gauges, forward_part, solve_body
from diffsea.solvers.panel.mesh import Counts, Nodes, with_tail
from diffsea.solvers.panel.surface import Adjoints, lay_surface, solve_surface

# The lowest frequency of encounter, and the shortest wave, that are solved.
SLOWEST, SHORTEST = 0.85, 0.24
_SURFACES = 4  # each serves a quarter of the frequencies, and is as wide as they need


class Solution(NamedTuple):
    """At one speed. The forces are the ship's three, and then any on the part forward of a cut."""

    body: Body
    gauges: Gauges
    adjoints: Adjoints  # stacked by surface
    speed: Float[Array, ""]


def _span(speed: Array) -> Array:
    """ln of the highest frequency of encounter over the lowest."""
    k = 2 * np.pi / SHORTEST
    return jnp.log((k**0.5 + k * speed) / SLOWEST)


@partial(jax.jit, static_argnums=(4, 5))
def solve_speed(
    nodes: Nodes, height: Array, speed: Array, cut: Array | None, counts: Counts, frequencies: int
) -> Solution:
    """For a centre of gravity at this `height`, at about so many `frequencies`."""
    hull = with_tail(nodes, speed, counts.tail)
    body = solve_body(hull, height)
    gauges = forward_part(body, counts.along)
    if cut is not None:
        (bow, stern), ends = nodes[np.array([0, -1]), 0, 0], (0, counts.along)
        part = forward_part(body, jnp.clip(counts.along * (bow - cut) / (bow - stern), *ends))
        gauges = Gauges(*(jnp.c_[a, b[:, 1:]] for a, b in zip(gauges, part, strict=True)))
    steps = np.linspace(0, 1, _SURFACES * -(-frequencies // _SURFACES)).reshape(_SURFACES, -1)

    def on_surface(omegas: Array) -> Adjoints:
        surface = lay_surface(hull, body, 2 * np.pi / omegas[0] ** 2, counts)
        return solve_surface(surface, body, gauges, omegas, speed)

    omegas = SLOWEST * jnp.exp(_span(speed) * steps)
    return Solution(body, gauges, jax.lax.map(on_surface, omegas), speed)


def _incident(points: Array, omega: Array, heading: Array) -> tuple[Array, Array, Array]:
    """The part of the wave's potential that is even in y, and its x and y derivatives, at z = 0."""
    k, (cos, sin) = omega[:, None] ** 2, direction_cosines(heading)
    wave = 1j / omega[:, None] * cis(-k * cos * points[None, :, 0])
    even, odd = cos_sin(k * sin * points[None, :, 1])
    return wave * even, -1j * k * cos * wave * even, -k * sin * wave * odd


@jax.jit
def wave_forces(
    solution: Solution, omega: Float[Array, " n"], heading: Array
) -> tuple[Complex[Array, "n forces"], Complex[Array, "n forces 3"]]:
    """The wave's forces, and minus those of unit surge, heave and pitch, with the buoyancy's."""
    body, gauges, adjoints, speed = solution
    k, normal = omega[:, None] ** 2, body.panels.normal
    encounter = omega - omega**2 * speed * direction_cosines(heading)[0]
    place = jnp.log(jnp.maximum(encounter, SLOWEST / 2) / SLOWEST) / _span(speed)
    weights = spline_weights(place, np.prod(adjoints.hull.shape[:2]).item())
    weights = weights.reshape(omega.size, *adjoints.hull.shape[:2])

    def applied(values: Array, fields: Array, weights: Array) -> Array:
        """Σ values · fields over the panels, interpolated to each wave's encounter."""
        return jnp.sum(jnp.einsum("np,wpf->nwf", values, fields) * weights[..., None], axis=1)

    decay = jnp.exp(k * body.panels.centre[None, :, 2])
    phi, by_x, by_y = (decay * part for part in _incident(body.panels.centre, omega, heading))

    def along(direction: Array) -> Array:
        x, y, z = direction.T[:, None]
        return by_x * x + by_y * y + k * phi * z

    on_hull = adjoints.hull.reshape(-1, *adjoints.hull.shape[2:])
    every = weights.reshape(omega.size, -1)
    pressure = -1j * encounter[:, None] * phi - speed * along(body.flow)
    force = pressure @ gauges.n - applied(along(normal), on_hull, every)

    def on_surface(own: Adjoints, weights: Array) -> Array:
        # The incident wave does not meet the surface's conditions in the double-body flow.
        phi, by_x, by_y = _incident(own.points, omega, heading)
        carried = speed * (by_x * own.disturbance[None, :, 0] + by_y * own.disturbance[None, :, 1])
        lifted = 1j * omega[:, None] * (carried + speed * own.divergence[None] * phi)
        return applied(carried, own.dynamic, weights) + applied(lifted, own.kinematic, weights)

    force -= jax.vmap(on_surface, (0, 1))(adjoints, weights).sum(axis=0)
    by_n, by_m = (
        jnp.einsum("nw,wfj->nfj", every + 0j, jnp.einsum("wpf,pj->wfj", on_hull, terms + 0j))
        for terms in (body.n, body.m)
    )
    # Buoyancy is summed on the same panels as the wave's pressure, so that a long wave cancels it.
    stiffness = gauges.n.T @ body.modes[:, :, 2] + speed**2 * gauges.m.T @ body.steady
    # In the ship's axes, pitch turns its weight forward as much as its buoyancy aft.
    stiffness = stiffness.at[0, 2].add(gauges.n[:, 1] @ body.panels.centre[:, 2])
    return force, stiffness[None] - 1j * encounter[:, None, None] * by_n - speed * by_m
