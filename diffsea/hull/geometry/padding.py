"""Offsets of any hull in arrays of one size, so that all hulls share the compiled stages.

The two stations amidships are repeated, at the same x, and so is each station's last point but one.
That adds only intervals of no length, and leaves each array's ends and middle as they were.
"""

from typing import Any

import jax
import numpy as np

from diffsea.numerics import batching, stages

_LEAST = 64  # stations, and points. A hull with more takes twice as many, and so on.
FEWEST = 12, 4  # With fewer stations or points, those that are repeated would be at the ends.


def _size(count: int) -> int:
    return max(_LEAST, 1 << (count - 1).bit_length())


def repeats(shape: tuple[int, ...], padded: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The station and the point that each of the `padded` shape's repeats."""
    (count, points), (stations, size) = shape, padded
    along, up = np.ones(count, int), np.ones(points, int)
    along[count // 2 - 1] += stations // 2 - count // 2
    along[count // 2] += stations - along.sum()
    up[-2] += size - points
    return np.repeat(np.arange(count), along), np.repeat(np.arange(points), up)


def sources(*offsets: Any) -> tuple[np.ndarray, np.ndarray] | None:
    """The `repeats` for the standard size. None under a trace."""
    shape = np.shape(offsets[0])
    if len(shape) != 2 or not stages.is_direct(offsets):
        return None
    return repeats(shape, shape if np.any(np.less(shape, FEWEST)) else tuple(map(_size, shape)))


def originals(source: np.ndarray) -> np.ndarray:
    """Where each of the hull's own stations or points is found among the padded ones."""
    return np.flatnonzero(np.diff(source, prepend=-1))


def picked(tree: Any, stations: np.ndarray, points: np.ndarray) -> Any:
    """Those stations of each array, and those points if it has points."""
    rows = batching.take(tree, stations)
    return jax.tree.map(lambda a: batching.take(a, points, 1) if a.ndim > 1 else a, rows)
