"""Criteria over a scatter diagram, at one speed and heading. The lines are solved only once."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea.design.criteria.base import Criterion
from diffsea.errors import InputError
from diffsea.hull.ship import Ship
from diffsea.hydro.motions import Motions
from diffsea.hydro.response import as_condition, as_vessel, respond
from diffsea.hydro.sea_lines import SeaLines, solve_lines
from diffsea.hydro.vessel import Vessel
from diffsea.numerics import checks, safe
from diffsea.numerics.batching import chunked_map
from diffsea.numerics.roots import find_root, scalar_tangent
from diffsea.numerics.spline import spline_weights
from diffsea.waves.scatter import Scatter
from diffsea.waves.sea import Sea

LOWEST_HS, HIGHEST_HS = 0.02, 40.0
_SPEEDS = 13
Criteria = Sequence[Criterion] | Mapping[str, Criterion]


def _listed(criteria: Criteria) -> list[Criterion]:
    return list(criteria.values() if isinstance(criteria, Mapping) else criteria)


def scatter_lines(
    ship: Ship | Vessel, scatter: Scatter, speed: ArrayLike, heading: ArrayLike
) -> SeaLines:
    vessel = as_vessel(ship, None)
    vessel.check_speed(speed)
    # The longest period's band holds every other's.
    widest = scatter.sea(1.0, scatter.period.max())
    return solve_lines(vessel, widest, *as_condition(speed, heading))


def in_every_cell(function: Callable[[Motions], Any], lines: SeaLines, scatter: Scatter) -> Any:
    def column(period: Array) -> Any:
        return jax.vmap(lambda hs: function(lines.in_cell(scatter, hs, period)))(scatter.hs)

    return jax.tree.map(lambda a: a.swapaxes(0, 1), chunked_map(column, scatter.period, chunk=6))


def over_scatter(
    function: Callable[[Motions], Any],
    ship: Ship | Vessel,
    scatter: Scatter,
    *,
    speed: ArrayLike,
    heading: ArrayLike,
) -> Any:
    """`function(motions)` in every sea, with height and period as the leading axes."""
    return in_every_cell(function, scatter_lines(ship, scatter, speed, heading), scatter)


def excess(criterion: Criterion, motions: Motions) -> Array:
    """ln(value / limit)."""
    if criterion.limit is None:
        raise InputError(f"The {criterion.kind} criterion has no limit. Give it one.")
    return criterion.log_value(motions) - jnp.log(criterion.limit)


def _limiting_height(function: Callable[[Array], Array], counts_events: bool) -> Array:
    """Secant steps in the variable in which a linear ship's logarithm is straight."""

    def height(u: ArrayLike) -> Any:
        return (-1 * u) ** -0.5 if counts_events else jnp.exp(u)

    def straight(hs: float) -> float:
        return -(hs**-2.0) if counts_events else float(np.log(hs))

    low, high = straight(LOWEST_HS), straight(HIGHEST_HS)

    def solve(f: Callable[[Array], Array], start: Array) -> Array:
        def step(i: Array, state: tuple[Array, ...]) -> tuple[Array, ...]:
            u, last, last_value, slope = state
            value = f(u)
            apart = (i > 0) & (jnp.abs(u - last) > 1e3 * jnp.finfo(u.dtype).eps * jnp.abs(u))
            slope = jnp.where(
                apart,
                jnp.maximum((value - last_value) / jnp.where(apart, u - last, 1), 1e-9),
                slope,
            )
            return (
                jnp.where(i == 0, straight(3.0), jnp.clip(u - value / slope, low, high)),
                u,
                value,
                slope,
            )

        return jax.lax.fori_loop(0, 7, step, (start, start, start, jnp.ones_like(start)))[0]

    u = jax.lax.custom_root(
        lambda u: function(height(u)), checks.real(straight(6.0)), solve, scalar_tangent
    )
    return height(jnp.where((u > low) & (u < high), u, jax.lax.stop_gradient(u)))


def heights_on(lines: SeaLines, criteria: Sequence[Criterion], scatter: Scatter) -> Array:
    def height(criterion: Criterion, period: Array) -> Array:
        def at(hs: Array) -> Array:
            return excess(criterion, lines.in_cell(scatter, hs, period))

        return _limiting_height(at, criterion.counts_events)

    def column(period: Array) -> Array:
        return jnp.stack([height(criterion, period) for criterion in criteria])

    return chunked_map(column, scatter.period, chunk=20).T


def limiting_heights(
    ship: Ship | Vessel,
    criteria: Criteria,
    scatter: Scatter,
    *,
    speed: ArrayLike,
    heading: ArrayLike,
) -> Float[Array, "criteria periods"]:
    """The Hs at which each criterion meets its limit, for each period; 40 m if it never does."""
    return heights_on(scatter_lines(ship, scatter, speed, heading), _listed(criteria), scatter)


def lowest(heights: Float[Array, "criteria periods"]) -> Float[Array, " periods"]:
    return jax.vmap(safe.least, 1)(heights)


def operability(
    ship: Ship | Vessel,
    criteria: Criteria,
    scatter: Scatter,
    *,
    speed: ArrayLike,
    heading: ArrayLike,
) -> Array:
    """The share of the time in which every criterion is within its limit."""
    return scatter.share_below(
        lowest(limiting_heights(ship, criteria, scatter, speed=speed, heading=heading))
    )


def speed_and_cause(
    vessel: Vessel,
    criteria: Sequence[Criterion],
    sea: Sea,
    heading: ArrayLike,
    top_speed: ArrayLike,
) -> tuple[Array, Array, Array]:
    """The highest safe speed, whether there is one, and the index of the criterion that sets it."""

    def speed(share: Array) -> Array:
        return vessel.least_speed + share * (top_speed - vessel.least_speed)

    def excesses(share: Array) -> Array:
        motions = respond(vessel, sea, speed=speed(share), heading=heading)
        # Far from a limit the logarithm of a rate is huge, and would make the spline ring.
        return jnp.arcsinh(jnp.stack([excess(criterion, motions) for criterion in criteria]))

    shares = jnp.linspace(0, 1, _SPEEDS)
    table = chunked_map(excesses, shares, chunk=1)
    holds = (table <= 0).all(axis=1)
    last = _SPEEDS - 1 - jnp.argmax(holds[::-1])

    def between(share: Array) -> Array:
        return spline_weights(share, _SPEEDS) @ table

    start = shares[jnp.minimum(last, _SPEEDS - 2)]
    share = find_root(lambda s: -safe.least(-between(s)), start, start + shares[1], 30)
    share = jnp.where(holds.any(), jnp.where(holds[-1], 1.0, share), 0.0)
    safest = jnp.where(holds.any(), speed(share), 0.0)
    return safest, holds.any(), jnp.where(holds[-1], -1, jnp.argmax(between(share)))


def safe_speed(
    ship: Ship | Vessel,
    criteria: Criteria,
    sea: Sea,
    *,
    heading: ArrayLike,
    top_speed: ArrayLike,
) -> Array:
    """The highest speed up to `top_speed` at which every limit holds, or zero if there is none.

    It is interpolated between 13 speeds. Lower speeds may still miss a limit, as in roll.
    """
    checks.non_negative(top_speed=top_speed)
    vessel = as_vessel(ship, None)
    vessel.check_speed(top_speed)
    return speed_and_cause(vessel, _listed(criteria), sea, heading, top_speed)[0]
