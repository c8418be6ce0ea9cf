"""Sines and cosines for hot loops."""

import math

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike


def horner(coefficients: list[float], x: Array) -> Array:
    """Σ coefficients[n] xⁿ, unrolled so that it fuses with its neighbours."""
    total = jnp.full_like(x, coefficients[-1])
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    return total


@jax.custom_jvp
@jax.jit
def _cos_sin(angle: Array) -> tuple[Array, Array]:
    half_turns = jnp.round(angle / math.pi)
    rest = angle - math.pi * half_turns
    sign = 1 - 4 * jnp.abs(half_turns / 2 - jnp.round(half_turns / 2))
    cosine = horner([(-1) ** n / math.factorial(2 * n) for n in range(10)], rest**2)
    sine = horner([(-1) ** n / math.factorial(2 * n + 1) for n in range(10)], rest**2)
    # XLA stores a quotient, where it would evaluate the polynomials again for every use.
    return cosine / sign, rest * sine / sign


@_cos_sin.defjvp
def _cos_sin_jvp(primals: tuple[Array], tangents: tuple[Array]) -> tuple:
    cosine, sine = _cos_sin(*primals)
    return (cosine, sine), (-sine * tangents[0], cosine * tangents[0])


def cos_sin(angle: ArrayLike) -> tuple[Array, Array]:
    """Cosine and sine as polynomials: XLA vectorises these on a CPU, but not its own."""
    return _cos_sin(jnp.asarray(angle, jnp.result_type(float)))


def cis(angle: ArrayLike) -> Array:
    """exp(i · angle)."""
    return jax.lax.complex(*cos_sin(angle))


def direction_cosines(heading: ArrayLike) -> tuple[Array, Array]:
    """Cosine and sine with their rounding at right angles removed: head seas excite no roll."""
    both = jnp.stack([jnp.cos(heading), jnp.sin(heading)])
    rounding = jnp.abs(both) < 8 * jnp.finfo(both.dtype).eps
    cosine, sine = both - jax.lax.stop_gradient(jnp.where(rounding, both, 0.0))
    return cosine, sine
