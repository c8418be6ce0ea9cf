"""A mesh with its vertices displaced, and more of them where its triangles cannot follow."""

from collections.abc import Callable

import numpy as np

from diffsea import sizes
from diffsea.io.hulls.meshes import area_vectors, unit, welded

Move = Callable[[np.ndarray], np.ndarray]  # of points, (..., 3)

# Points of a triangle, as weights on its corners: three along each edge, and the centre.
_EDGE = np.array([[0.75, 0.25, 0], [0.5, 0.5, 0], [0.25, 0.75, 0]])
_WEIGHTS = np.vstack([*(np.roll(_EDGE, k, axis=1) for k in range(3)), np.full(3, 1 / 3)])
_AT_ONCE = 100_000  # triangles, to bound the memory


def halved(corners: np.ndarray, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """With the flagged edges halved in every triangle that has them, so that no crack opens.

    Edge k runs from corner k to the next. The second result is each new triangle's old number.
    """
    faces, origins = welded(corners)[1], np.arange(len(corners))
    ends = np.sort([faces, np.roll(faces, -1, axis=1)], axis=0)
    names = ends[0] * faces.size + ends[1]
    edges, corners = np.isin(names, names[edges]), corners.copy()
    for k in range(3):
        rows, after, before = np.flatnonzero(edges[:, k]), (k + 1) % 3, (k + 2) % 3
        new, new_edges = corners[rows], edges[rows]
        corners[rows, after] = new[:, k] = (new[:, k] + new[:, after]) / 2
        edges[rows, after] = new_edges[:, before] = False
        corners, edges = np.r_[corners, new], np.r_[edges, new_edges]
        origins = np.r_[origins, origins[rows]]
    return corners, origins


def _misses(corners: np.ndarray, move: Move) -> tuple[np.ndarray, np.ndarray]:
    """How far points of each triangle should lie off the moved one, and which stay put."""
    if len(corners) > _AT_ONCE:
        misses, still = zip(*(_misses(c, move) for c in np.array_split(corners, 8)), strict=True)
        return np.concatenate(misses), np.concatenate(still)
    moved, wanted = move(corners), move(before := _WEIGHTS @ corners)
    normals = unit(area_vectors(moved))
    misses = abs(np.einsum("tpi,ti->tp", wanted - _WEIGHTS @ moved, normals))
    return misses, np.isclose(wanted, before, rtol=1e-12).all(axis=2)


def displaced(
    corners: np.ndarray, move: Move, tolerance: float
) -> tuple[np.ndarray, np.ndarray, float]:
    """The new triangles, the old number of each, and their greatest miss of the moved surface.

    Where nothing should move, the tolerance is halved.
    """
    origins = np.arange(len(corners))
    misses, still = _misses(corners, move)
    for _ in range(40):
        bad = (misses * (1 + still)).max(axis=1) > tolerance
        if not bad.any() or len(corners) + 3 * bad.sum() > sizes.most("triangles"):
            break
        worst = misses[:, :9].argmax(axis=1) // 3
        finer, old = halved(corners, bad[:, None] & (worst[:, None] == np.arange(3)))
        cut = np.bincount(old)[old] > 1
        corners, origins, misses, still = finer, origins[old], misses[old], still[old]
        misses[cut], still[cut] = _misses(corners[cut], move)
    vertices, faces = welded(corners)  # each is moved once, so that shared ones stay shared
    return move(vertices)[faces], origins, float(misses.max())
