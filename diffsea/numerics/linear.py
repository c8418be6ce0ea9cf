"""Linear systems. Small ones are solved in plain array operations.

Two of jaxlib's batched LAPACK calls can each wait for the other's thread, which hangs a machine
with few cores. So on a CPU large systems are factored one at a time, even under `vmap`.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.custom_batching import sequential_vmap
from jax.scipy.linalg import lu_factor, lu_solve
from jaxtyping import Array, Complex, Float

from diffsea.numerics import safe, sharding


def _inverse(matrix: Float[Array, "n n"]) -> Float[Array, "n n"]:
    """Gauss–Jordan elimination in place. A positive definite matrix needs no pivoting."""
    index = np.arange(len(matrix))

    def sweep(i: Array, a: Array) -> Array:
        here = index == i
        row = jnp.where(here, -1.0, a[i])
        kept = jnp.where(here[:, None] | here[None], 0.0, a)
        return kept - row[:, None] * (row / a[i, i])[None]

    return -jax.lax.fori_loop(0, len(matrix), sweep, matrix)


def solve_positive(matrix: Float[Array, "n n"], rows: Float[Array, "m n"]) -> Float[Array, "m n"]:
    """Solve a symmetric positive definite system for each of `rows`."""
    inverse, rows = _inverse(jax.lax.stop_gradient(matrix)), sharding.varying(rows, lambda: matrix)
    return jax.lax.custom_linear_solve(
        lambda x: x @ matrix, rows, lambda _, b: b @ inverse, symmetric=True
    )


def _by_lapack(function: Callable[..., Any], *arguments: Any) -> Any:
    return jax.lax.platform_dependent(*arguments, cpu=sequential_vmap(function), default=function)


def solve_dense(
    matrix: Array, columns: Array, product: Callable[[Array], Array] | None = None
) -> Array:
    """Solve a large system by LU. Derivatives pass through `product`, a cheaper A · x, if given."""
    factors = _by_lapack(lambda a: lu_factor(a), jax.lax.stop_gradient(matrix))

    def solve(_: object, b: Array, trans: int) -> Array:
        return _by_lapack(lambda f, b: lu_solve(f, b, trans), factors, b)

    columns = sharding.varying(columns, lambda: matrix)
    solves = partial(solve, trans=0), partial(solve, trans=1)
    return jax.lax.custom_linear_solve(product or partial(jnp.matmul, matrix), columns, *solves)


def cholesky_3x3(matrix: Float[Array, "3 3"]) -> Float[Array, "3 3"]:
    """The lower factor of a covariance, with its diagonal kept above rounding."""
    floor = 30 * jnp.finfo(matrix.dtype).eps * jnp.trace(matrix)
    columns = []
    for i in range(3):
        pivot = jnp.sqrt(jnp.maximum(matrix[i, i], 0) + floor)
        columns.append(jnp.where(np.arange(3) > i, matrix[i] / pivot, pivot * (np.arange(3) == i)))
        matrix = matrix - jnp.outer(columns[-1], columns[-1])
    return jnp.stack(columns, axis=1)


def semidefinite_factor(matrix: Complex[Array, "c c"]) -> Complex[Array, "c c"]:
    """Cholesky's factor, with a zero column for each channel that earlier ones determine."""
    negligible = 1e4 * jnp.finfo(matrix.real.dtype).eps * jnp.diag(matrix).real + safe.tiny()

    def column(rest: Array, i: Array) -> tuple[Array, Array]:
        free = rest[i, i].real > negligible[i]
        part = jnp.where(free, rest[:, i] / jnp.sqrt(jnp.where(free, rest[i, i].real, 1)), 0)
        return rest - jnp.outer(part, part.conj()), part

    return jax.lax.scan(column, matrix, jnp.arange(len(matrix)))[1].T


def solve_2x2(matrix: Complex[Array, "2 2"], b: Complex[Array, "2"]) -> Complex[Array, "2"]:
    """Cramer's rule."""
    (a, p), (q, d) = matrix
    return jnp.stack([d * b[0] - p * b[1], a * b[1] - q * b[0]]) * (1 / (a * d - p * q))
