"""Arithmetic whose values and gradients stay finite at the edges."""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike


def tiny() -> float:
    """A floor whose inverse square is still representable, as gradients need."""
    return 1e-100 if jnp.result_type(float) == jnp.float64 else 1e-18


def sqrt(x: ArrayLike) -> Array:
    """Square root, with value and gradient zero for x ≤ 0. NaN passes through."""
    empty = jnp.less_equal(x, tiny() ** 1.5)
    return jnp.where(empty, 0.0, jnp.sqrt(jnp.where(empty, 1.0, x)))


def log(x: ArrayLike) -> Array:
    """Logarithm, floored where x underflows."""
    return jnp.log(jnp.maximum(x, tiny() ** 2))


def divide(top: ArrayLike, bottom: ArrayLike, otherwise: ArrayLike = 0.0) -> Array:
    """top / bottom, or `otherwise` where the bottom vanishes."""
    empty = jnp.abs(bottom) < tiny()
    return jnp.where(empty, otherwise, top / jnp.where(empty, 1.0, bottom))


def least(x: Array) -> Array:
    """The least entry of a vector.

    The gradient of jnp.min divides by the number of entries equal to it. That is none, and the
    gradient NaN, if XLA computes x a second time with other rounding.
    """
    return x[jnp.argmin(x)]


def abs2(x: ArrayLike) -> Array:
    return jnp.real(x) ** 2 + jnp.imag(x) ** 2


def magnitude(x: ArrayLike) -> Array:
    return sqrt(abs2(x))


def smoothstep(x: ArrayLike) -> Array:
    """Rises from 0 at x = 0 to 1 at x = 1, with two continuous derivatives."""
    t = jnp.clip(x, 0.0, 1.0)
    return t**3 * (10 - 15 * t + 6 * t**2)
