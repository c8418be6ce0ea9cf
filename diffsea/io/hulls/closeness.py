"""How far a surface of triangles lies from a hull's offsets. Both are in our axes."""

import numpy as np
from scipy.spatial import KDTree

from diffsea.hull.geometry.offsets import Hull
from diffsea.io.hulls.meshes import area_vectors, segments_at, unit
from diffsea.io.hulls.plausible import layer_areas
from diffsea.io.hulls.slicing import envelope

_MOST_OFFSETS = 10_000  # that are measured


def _to_triangles(points: np.ndarray, corners: np.ndarray) -> np.ndarray:
    """From each point to its own triangle."""
    edges, arms = np.roll(corners, -1, axis=1) - corners, points[:, None] - corners
    along = np.vecdot(arms, edges) / np.maximum(np.vecdot(edges, edges), 1e-300)
    to_edge = np.linalg.norm(arms - along.clip(0, 1)[..., None] * edges, axis=2).min(axis=1)
    normals = unit(area_vectors(corners))
    over = (np.vecdot(np.cross(edges, arms), normals[:, None]) > 0).all(axis=1)
    return np.where(over, abs(np.vecdot(arms[:, 0], normals)), to_edge)


def distances(points: np.ndarray, corners: np.ndarray) -> np.ndarray:
    """From each point to the nearest place on the triangles. Neighbouring points are quickest."""
    low, high = corners.min(axis=1), corners.max(axis=1)
    nearest = KDTree(corners.mean(axis=1)).query(points)[1]
    found = _to_triangles(points, corners[nearest])
    aft, fore = low[:, 0].copy(), high[:, 0].copy()
    for start in range(0, len(points), 32):
        some, reach = points[start : start + 32, None], found[start : start + 32, None, None]
        least, most = (some - reach).min(axis=(0, 1)), (some + reach).max(axis=(0, 1))
        near = np.flatnonzero((fore >= least[0]) & (aft <= most[0]))
        near = near[((high[near] >= least) & (low[near] <= most)).all(axis=1)]
        i, j = np.nonzero(((high[near] >= some - reach) & (low[near] <= some + reach)).all(axis=2))
        np.minimum.at(found, start + i, _to_triangles(some[i, 0], corners[near[j]]))
    return found


def farthest_offset(hull: Hull, corners: np.ndarray, top: float | None) -> tuple[float, np.ndarray]:
    """Its distance and its place. Offsets on the centre plane or above `top` need no surface."""
    y, z = (np.asarray(a) for a in hull.profile[:2])
    points = np.stack([np.broadcast_to(np.asarray(hull.x)[:, None], y.shape), y, z], axis=-1)
    points = points[(y > 1e-3 * y.max()) & (z <= (top or np.inf))]
    points = points[:: 1 + len(points) // _MOST_OFFSETS]
    points = np.r_[points, points * [1, -1, 1]]
    found = distances(points, corners)
    return float(found.max()), points[found.argmax()]


def volume_change(hull: Hull, corners: np.ndarray, draft: float) -> float:
    """The surface's volume below the draft over that of the stations, less 1."""
    x, contours = np.asarray(hull.x), np.stack(hull.profile[:2], axis=-1)
    size = np.ptp(contours, axis=(0, 1)).max()

    def area(segments: np.ndarray) -> float:
        contour = envelope(segments, size)[0]
        levels = np.array([-np.inf, draft])
        return float(layer_areas(contour, levels)[0]) if len(contour) > 1 else 0.0

    own = np.trapezoid([area(np.stack([c[:-1], c[1:]], axis=1)) for c in contours], x)
    aft, fore = corners[:, :, 0].min(axis=1), corners[:, :, 0].max(axis=1)
    breaks = np.union1d(x[:: -(-x.size // 100)], np.linspace(aft.min(), fore.max(), 40))
    # Two Gauss points between each pair
    places = breaks[:-1, None] + np.diff(breaks)[:, None] * (0.5 + np.array([-1, 1]) / 12**0.5)
    areas = [area(segments_at(corners[(aft <= at) & (fore > at)], at)) for at in places.ravel()]
    return float(np.repeat(np.diff(breaks), 2) @ areas / 2 / own - 1)
