"""Roots with implicit derivatives."""

from collections.abc import Callable

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike

from diffsea.numerics import safe


def scalar_tangent(slope: Callable[[Array], Array], change: Array) -> Array:
    """The `tangent_solve` of `custom_root` for one unknown. It is zero where the slope is."""
    return change * safe.divide(1.0, slope(jnp.ones_like(change)))


def find_root(
    function: Callable[[Array], Array], low: ArrayLike, high: ArrayLike, steps: int = 0
) -> Array:
    """Where a scalar function rises through zero between `low` and `high`, by bisection.

    With no root there, the nearer end is returned. `steps` defaults to full precision.
    """
    low, high = (
        jax.lax.stop_gradient(jnp.asarray(end, jnp.result_type(float))) for end in (low, high)
    )

    def solve(f: Callable[[Array], Array], middle: Array) -> Array:
        def halve(_: Array, state: tuple[Array, Array]) -> tuple[Array, Array]:
            x, step = state
            return x + jnp.where(f(x) < 0, step, -step), step / 2

        count = steps or jnp.finfo(middle.dtype).nmant
        return jax.lax.fori_loop(0, count, halve, (middle, (high - low) / 4))[0]

    return jax.lax.custom_root(function, (low + high) / 2, solve, scalar_tangent)
