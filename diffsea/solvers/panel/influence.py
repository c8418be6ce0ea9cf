"""The exact integrals of 1/r, and of its normal derivative, over flat quadrilaterals.

∫ dS/r is Σ d ln((r₁ + r₂ + l)/(r₁ + r₂ − l)) − hΩ over the edges, for the distance d to an edge of
length l and the height h above the panel. The solid angle Ω is van Oosterom and Strackee's.
"""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from diffsea.solvers.panel.mesh import Nodes, Panels

Matrix = Float[Array, "points panels"]
_ROWS = 32  # worked on at once


def _edge(a: Array, b: Array, du: Array, dv: Array, ends: Array) -> Array:
    """The term of an edge that starts at (a, b) from the point, with r₁ + r₂ as `ends`."""
    length = jnp.sqrt(du**2 + dv**2 + 1e-24)
    ratio = (ends + length) / jnp.maximum(ends - length, 1e-7 * length)
    return (a * (dv / length) - b * (du / length)) * jnp.log(ratio)


def _rows(row: Callable[[Array], Any], points: Array) -> Any:
    """`row` of each point, in checkpointed batches, which bound the memory of a gradient."""
    count = -(-len(points) // _ROWS)
    padded = jnp.pad(points, [(0, _ROWS * count - len(points)), (0, 0)], "edge")
    found = jax.lax.map(jax.checkpoint(jax.vmap(row)), padded.reshape(count, _ROWS, 3))
    return jax.tree.map(lambda a: a.reshape(_ROWS * count, -1)[: len(points)], found)


def integrals(points: Float[Array, "points 3"], panels: Panels) -> tuple[Matrix, Matrix]:
    """∫ dS/r and the signed solid angle, which is taken as zero at a panel's own centre."""
    offsets = panels.corners - panels.centre[:, None]
    first = offsets[:, 2] - offsets[:, 0]
    first /= jnp.sqrt(jnp.sum(first**2, axis=1, keepdims=True) + 1e-24)
    axes = jnp.stack([first, jnp.cross(panels.normal, first), panels.normal])
    u, v = jnp.einsum("anx,ncx->acn", axes[:2], offsets)
    origin, axes = jnp.sum(axes * panels.centre[None], axis=2), axes.swapaxes(1, 2)

    def row(point: Array) -> tuple[Array, Array]:
        x, y, h = (
            point[0] * axis[0] + point[1] * axis[1] + point[2] * axis[2] - at
            for axis, at in zip(axes, origin, strict=True)
        )
        a, b = [corner - x for corner in u], [corner - y for corner in v]
        r = [jnp.sqrt(a[i] ** 2 + b[i] ** 2 + h**2 + 1e-24) for i in range(4)]
        edges = (0, 1), (1, 2), (2, 3), (3, 0)
        source = sum(_edge(a[i], b[i], u[j] - u[i], v[j] - v[i], r[i] + r[j]) for i, j in edges)

        def triangle(i: int, j: int, k: int) -> tuple[Array, Array]:
            """The cosine and the sine of half its solid angle, to a common factor."""
            pairs = (i, j, k), (j, k, i), (k, i, j)
            dots = sum((a[p] * a[q] + b[p] * b[q] + h**2) * r[s] for p, q, s in pairs)
            twice = (u[j] - u[i]) * (v[k] - v[i]) - (u[k] - u[i]) * (v[j] - v[i])
            volume = r[i] * r[j] * r[k]
            return 1 + dots / volume, h * twice / volume

        (c1, s1), (c2, s2) = triangle(0, 1, 2), triangle(0, 2, 3)
        own = x**2 + y**2 + h**2 < 1e-4 * jnp.minimum(panels.area, 1e-7)
        sine, cosine = s1 * c2 + c1 * s2, c1 * c2 - s1 * s2
        angle = 2 * jnp.arctan2(jnp.where(own, 0.0, sine), jnp.where(own, 1.0, cosine))
        return source - h * angle, angle

    return _rows(row, points)


def with_images(points: Array, panels: Panels, heights: list[int]) -> tuple[Array, Array]:
    """`integrals` of both sides, as (height, point, panel), with z times each height."""
    signs = np.array([[1, side, height] for height in heights for side in (1, -1)])
    found = integrals((signs[:, None] * points[None]).reshape(-1, 3), panels)
    return jax.tree.map(lambda a: a.reshape(len(heights), 2, len(points), -1).sum(axis=1), found)


def on_level(points: Float[Array, "points 3"], nodes: Nodes) -> Matrix:
    """∫ dS/r over both sides of a level grid, from points in its plane. Neighbours share edges."""
    x, y = nodes[..., 0], nodes[..., 1]

    def row(point: Array) -> Array:
        a, b = x - point[0], y - point[1]
        r = jnp.sqrt(a**2 + b**2 + 1e-24)
        aft = _edge(a[1:], b[1:], x[1:] - x[:-1], y[1:] - y[:-1], r[1:] + r[:-1])
        out = _edge(a[:, 1:], b[:, 1:], jnp.diff(x), jnp.diff(y), r[:, 1:] + r[:, :-1])
        return jnp.diff(aft, axis=1) - jnp.diff(out, axis=0)

    both = _rows(row, jnp.r_[points, points * np.array([[1, -1, 1]])])
    return both[: len(points)] + both[len(points) :]
