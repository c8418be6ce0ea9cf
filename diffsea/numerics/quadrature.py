"""Integration rules."""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Complex, Float, Int

from diffsea.numerics.constants import table
from diffsea.numerics.trig import cos_sin, horner


@table
def gauss(points: int) -> tuple[np.ndarray, np.ndarray]:
    """Gauss–Legendre nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


def to_nodes(from_start: Array, from_end: Array) -> Array:
    """Add what each interval of the last axis gives to its first and to its second node."""
    rest = [(0, 0)] * (from_start.ndim - 1)
    return jnp.pad(from_start, [*rest, (0, 1)]) + jnp.pad(from_end, [*rest, (1, 0)])


def trapezoid_weights(x: Float[Array, " n"]) -> Float[Array, " n"]:
    half = jnp.diff(x) / 2
    return to_nodes(half, half)


def running_integral(values: Array, t: Array | np.ndarray) -> Array:
    return jnp.pad(jnp.cumsum((values[1:] + values[:-1]) / 2 * jnp.diff(t)), (1, 0))


def moment_weights(x: Float[Array, " n"]) -> Float[Array, "3 n"]:
    """Weights for ∫ f dx, ∫ x f dx and ∫ x² f dx, exact for f linear between the nodes."""
    a, b = x[:-1], x[1:]

    def towards(near: Array, far: Array) -> Array:
        second = (3 * near**2 + 2 * near * far + far**2) / 12
        return (b - a)[None] * jnp.stack([jnp.full_like(a, 0.5), (2 * near + far) / 6, second])

    return to_nodes(towards(a, b), towards(b, a))


class Samples(NamedTuple):
    """Stations' sections at places `x`, with `moment_weights`. Several may share a place."""

    station: Int[Array, " samples"]
    x: Float[Array, " samples"]
    weights: Float[Array, "3 samples"]


def without_gaps(x: Float[Array, " n"], count: int = 24) -> Samples:
    """The stations, and `count` even places at which both neighbours are taken in proportion.

    A wave or a heeled waterline can then be followed along a parallel body that has no stations.
    """
    even = x[0] + (x[-1] - x[0]) * (np.arange(count) + 0.5) / count
    fore = jnp.clip(jnp.sum(x[None] <= even[:, None], axis=1), 1, x.size - 1)
    share = ((even - x[fore - 1]) / (x[fore] - x[fore - 1]))[None]
    order = jnp.argsort(both := jnp.concatenate([x, even]), stable=True)
    own, added = jnp.split(moment_weights(both[order])[:, jnp.argsort(order)], [x.size], axis=1)
    return Samples(
        jnp.concatenate([np.arange(x.size), fore - 1, fore]),
        jnp.concatenate([x, even, even]),
        jnp.concatenate([own, added * (1 - share), added * share], axis=1),
    )


def _sinc_moments(theta: Array) -> tuple[Array, Array, Array]:
    """½∫ cos θt, ½∫ t sin θt and ½∫ t² cos θt over −1 < t < 1."""
    small = jnp.abs(theta) < 0.5
    square = jnp.where(small, theta, 0.0) ** 2
    divisor, (cosine, sine) = jnp.where(small, 1.0, theta), cos_sin(theta)

    def series(power: int) -> Array:
        odd = power % 2
        orders = range(odd, odd + 12, 2)
        terms = [(-1) ** (n // 2) / math.factorial(n) / (n + power + 1) for n in orders]
        return horner(terms, square)

    zeroth = jnp.where(small, series(0), sine) / divisor
    first = jnp.where(small, theta * series(1), zeroth - cosine) / divisor
    return zeroth, first, jnp.where(small, series(2), sine - 2 * first) / divisor


def real_wave_weights(x: Float[Array, " n"], kappa: ArrayLike) -> Float[Array, "4 n"]:
    """The real parts of both `wave_weights`, and then their imaginary parts."""
    half, middle = jnp.diff(x) / 2, (x[1:] + x[:-1]) / 2
    zeroth, first, second = _sinc_moments(half * kappa)
    cos, sin = (half * part for part in cos_sin(-middle * kappa))
    # Each row is (a + ib)(cos + i sin), or −i times that, so that one loop computes all four.
    is_moment, is_imaginary = np.array([[0, 1, 0, 1], [0, 0, 1, 1]], bool)[..., None]
    by_a = jnp.where(is_imaginary, sin[None], cos[None])
    by_b = jnp.where(is_imaginary, cos[None], -sin[None])

    def towards(end: int) -> Array:
        a = jnp.where(is_moment, (middle * zeroth + end * half * second)[None], zeroth[None])
        b = -first[None] * jnp.where(is_moment, (end * middle + half)[None], end)
        return jnp.matmul(
            a * by_a + b * by_b, np.eye(half.size, x.size, max(end, 0)), precision="highest"
        )

    return towards(-1) + towards(1)


def wave_weights(x: Float[Array, " n"], kappa: ArrayLike) -> Complex[Array, "2 n"]:
    """Weights for ∫ f e^(−iκx) dx and ∫ x f e^(−iκx) dx, exact for f linear between the nodes.

    Unlike the trapezoid rule they do not alias waves as short as the spacing (Filon's idea).
    """
    return jax.lax.complex(*jnp.split(real_wave_weights(x, kappa), 2))


def beyond(cut: Array, x: Float[Array, " n"], values: Array) -> Array:
    """`values`, whose last axis runs over x, on the nodes max(x, cut): to integrate from a cut."""
    at_cut = jax.vmap(lambda unit: jnp.interp(cut, x, unit))(np.eye(x.size))
    behind = (x < cut).reshape(*[1] * (values.ndim - 1), -1)
    return jnp.where(behind, (values @ at_cut)[..., None], values)
