"""Feasibility restoration: a few short steps back inside the limits, in pure JAX."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
from jaxtyping import Array

from diffsea.numerics import safe
from diffsea.optimiser import optimality
from diffsea.optimiser.progress import Point
from diffsea.optimiser.variables import Space

_REACH = 0.1  # of half a range. A longer way is the optimiser's to go.
_SWEEPS, _TRIES = 2000, 3


def always_jitted(function: Callable[..., Any]) -> Callable[..., Any]:
    """With its first argument static. On the host, a step runs under `jax.disable_jit`."""
    return jax.disable_jit(False)(jax.jit(function, static_argnums=0))


@always_jitted
def _projected(space: Space, point: Point, margins: Array) -> tuple[Array, Array]:
    """A design near `point` that meets its linearised constraints, and whether one was found.

    The step is projected again and again onto the constraint that it misses by the most.
    """
    normals = point.jacobian * space.half[None]
    sizes = safe.norm(normals)

    def moved(step: Array) -> Array:
        return jnp.clip(point.x + space.half * step, space.lower, space.upper)

    def misses(step: Array) -> Array:
        return point.constraints + point.jacobian @ (moved(step) - point.x)

    def near(step: Array) -> Array:
        return jnp.abs(step).max() <= _REACH

    def project(carry: tuple) -> tuple:
        step, count = carry
        distances = safe.divide(misses(step) + margins, sizes)
        worst = jnp.argmax(distances)
        return step - safe.divide(distances[worst], sizes[worst]) * normals[worst], count + 1

    def going(carry: tuple) -> Array:
        step, count = carry
        return near(step) & (misses(step) > -margins / 2).any() & (count < _SWEEPS)

    step, _ = jax.lax.while_loop(going, project, (jnp.zeros_like(point.x), 0))
    return moved(step), near(step) & (misses(step) <= 0).all()


def restored(
    point: Point, linear: Point, space: Space, evaluate: Callable[[Array], Point], wanted: Array
) -> tuple[Point, Array]:
    """The last design tried, and their number. Each step uses the Jacobian of `linear`."""
    margins = optimality.margins(linear, space.lengths(linear.x))

    def attempt(carry: tuple) -> tuple:
        point, count, _ = carry
        x, found = _projected(space, point._replace(jacobian=linear.jacobian), margins)
        point = jax.lax.cond(found, evaluate, lambda _: point, x)
        return point, count + found, found & (point.constraints > 0).any() & (count + 1 < _TRIES)

    if not point.constraints.size:
        return point, jnp.zeros((), int)
    return jax.lax.while_loop(lambda c: c[2], attempt, (point, jnp.zeros((), int), wanted))[:2]
