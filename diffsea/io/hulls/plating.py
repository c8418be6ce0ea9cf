"""A hull as a closed surface of triangles."""

from itertools import pairwise

import numpy as np

from diffsea.hull.geometry.offsets import Hull
from diffsea.io.hulls.bands import in_bands


def _points(x: float, parts: list[np.ndarray]) -> np.ndarray:
    """The distinct points of these parts of a station, rounded as a file would round them."""
    points = np.insert(np.concatenate(parts), 0, x, axis=1).astype(np.float32).astype(float)
    return points[np.r_[True, np.any(points[1:] != points[:-1], axis=1)]]


def _misfit(segments: np.ndarray, apexes: np.ndarray, size: float) -> np.ndarray:
    """The cost of a triangle on each segment of one station, with each point of the next.

    It is least where the segment runs the way that the contour does at that point, and near it.
    """

    def directions(contour: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        _, dy, dz = np.diff(contour, axis=0).T
        # The angles run from straight down, through outwards and up, to inwards.
        return (np.arctan2(dz, dy) + 0.75 * np.pi) % (2 * np.pi), np.hypot(dy, dz)

    (angle, length), around = directions(segments), directions(apexes)[0]
    around = np.r_[0.75 * np.pi, around, 1.75 * np.pi]
    low, high = np.minimum(around[:-1], around[1:]), np.maximum(around[:-1], around[1:])
    turn = abs(angle[:, None] - angle[:, None].clip(low, high))
    _, dy, dz = ((segments[1:] + segments[:-1])[:, None] / 2 - apexes[None]).transpose(2, 0, 1)
    return length[:, None] * (turn**2 + (dy**2 + dz**2) / size**2)


def _plating(aft: np.ndarray, fore: np.ndarray, size: float) -> list:
    """Join two stations by the strip of triangles of least misfit. A flat then stays flat."""
    on_aft, on_fore = _misfit(aft, fore, size), _misfit(fore, aft, size).T
    along = np.pad(on_fore.cumsum(axis=1), [(0, 0), (1, 0)])
    least = [along[0]]
    for i in range(1, len(aft)):
        least.append(along[i] + np.minimum.accumulate(least[-1] + on_aft[i - 1] - along[i]))
    triangles, i, j = [], len(aft) - 1, len(fore) - 1
    while i or j:
        if not j or (
            i and least[i - 1][j] + on_aft[i - 1, j] <= least[i][j - 1] + on_fore[i, j - 1]
        ):
            triangles.append((aft[i - 1], aft[i], fore[j]))
            i -= 1
        else:
            triangles.append((aft[i], fore[j], fore[j - 1]))
            j -= 1
    return triangles


def _turn(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
    return (b[1] - a[1]) * (c[..., 2] - a[2]) - (b[2] - a[2]) * (c[..., 1] - a[1])


def _is_ear(ring: np.ndarray) -> bool:
    """Whether the first three points make a triangle inside the ring, clear of the others."""
    (a, b, c), rest = ring[:3], ring[3:]
    covered = (_turn(a, b, rest) >= 0) & (_turn(b, c, rest) >= 0) & (_turn(c, a, rest) >= 0)
    return bool(_turn(a, b, c) > 0 and not covered.any())


def _end(contour: np.ndarray) -> list:
    """Fill a station, facing forward. A bulb and the flare above it are filled apart."""
    triangles = []
    for first, last in pairwise(np.flatnonzero(contour[:, 1] == 0)):
        ring = contour[first : last + 1]
        while len(ring) > 2:
            turns = (np.roll(ring, -n, axis=0) for n in range(len(ring)))
            ring = next(filter(_is_ear, turns), ring)
            triangles.append(tuple(ring[:3]))
            ring = np.delete(ring, 1, axis=0)
    return triangles


def triangles(hull: Hull) -> np.ndarray:
    """Corners as (triangle, corner, xyz), anticlockwise from outside, with deck and transom."""
    *bands, (x, top) = in_bands(hull)
    bands.append((x, [np.r_[part, part[-1:] * [0, 1]] for part in top]))  # with the deck
    size = min(float(hull.y.max()), float(np.ptp(hull.profile.z)))
    aft, fore = (_end(_points(x[i], [band[i] for _, band in bands])) for i in (0, -1))
    faces = [face[::-1] for face in aft] + fore
    for places, band in bands:
        stations = [_points(at, [part]) for at, part in zip(places, band, strict=True)]
        faces += [face for pair in pairwise(stations) for face in _plating(*pair, size)]
    return both_sides(np.array(faces))


def both_sides(half: np.ndarray) -> np.ndarray:
    half = half[half[:, :, 1].any(axis=1)]  # those in the centre plane enclose nothing
    return np.concatenate([half, half[:, ::-1] * [1, -1, 1] + 0.0])
