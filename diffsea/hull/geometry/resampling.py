"""The same hull on other offsets."""

import jax
import numpy as np

from diffsea.hull.geometry.base import Geometry


def _fewer(contour: np.ndarray, points: int) -> np.ndarray:
    """Drop the point that encloses the least area, again and again, so that corners stay."""
    while len(contour) > points:
        (ay, az), (by, bz) = (contour[:-2] - contour[1:-1]).T, (contour[2:] - contour[1:-1]).T
        contour = np.delete(contour, 1 + np.argmin(np.abs(ay * bz - az * by)), axis=0)
    return np.pad(contour, [(0, points - len(contour)), (0, 0)], "edge")


def _between(a: np.ndarray, b: np.ndarray, fraction: float) -> np.ndarray:
    """A contour part of the way from one to another, matched by their fractions of girth."""
    girths = [np.r_[0, np.cumsum(np.hypot(*np.diff(c, axis=0).T))] for c in (a, b)]
    girths = [girth / (girth[-1] or 1.0) for girth in girths]
    both = np.union1d(*girths)
    a, b = (
        np.transpose([np.interp(both, girth, part) for part in contour.T])
        for girth, contour in zip(girths, (a, b), strict=True)
    )
    return a + fraction * (b - a)


def resampled(hull: Geometry, stations: int, points: int) -> tuple[np.ndarray, ...]:
    """The x, y and z of `Hull.resampled`."""
    profile, x = jax.device_get(hull.profile), list(np.asarray(hull.x))
    contours = list(np.stack([profile.y, profile.z], axis=-1))
    while len(x) < stations:
        i = int(np.argmax(np.diff(x)))
        contours.insert(i + 1, _between(contours[i], contours[i + 1], 0.5))
        x.insert(i + 1, (x[i] + x[i + 1]) / 2)
    # Drop the station whose area, keel and deck are best interpolated from its neighbours.
    beam, depth = np.max(profile.y), np.ptp(profile.z)
    marks = np.array(
        [[np.trapezoid(*c.T) / beam, c[0, 1], c[-1, 1], c[-1, 0] * depth / beam] for c in contours]
    )
    while len(x) > stations:
        gaps = np.diff(x)
        bends = np.abs(np.diff(np.diff(marks, axis=0) / gaps[:, None], axis=0)).sum(axis=1)
        i = 1 + int(np.argmin((bends + 0.05 * depth / (x[-1] - x[0])) * gaps[1:] * gaps[:-1]))
        del x[i], contours[i]
        marks = np.delete(marks, i, axis=0)
    y, z = np.transpose([_fewer(contour, points) for contour in contours], (2, 0, 1))
    return np.array(x), y, z
