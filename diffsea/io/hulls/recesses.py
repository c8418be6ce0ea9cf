"""What a cut's outer envelope wrongly encloses: the well between bulwarks, or a tunnel.

A contour is an array of (y, z) points from keel to top. `segments` are those of the mesh's cut.
"""

import numpy as np

_FLAT = 1.0  # the steepest slope of a floor
_CRACK = 0.005  # of the hull's size
_PLATE = 0.02  # of the hull's size. A wall no thicker, such as a bulwark or a rudder, is left out.


def roof_and_floor(segments: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The highest and the lowest surface at each half-breadth, or ∓inf if there is none."""
    (y0, z0), (y1, z1) = segments.transpose(1, 2, 0)
    over = (np.minimum(y0, y1) <= y[:, None]) & (y[:, None] < np.maximum(y0, y1))
    z = z0 + (z1 - z0) * (y[:, None] - y0) / np.where(y1 == y0, 1.0, y1 - y0)
    return np.where(over, z, -np.inf).max(axis=1), np.where(over, z, np.inf).min(axis=1)


def has_deck(segments: np.ndarray, half_depth: float) -> bool:
    """Whether a surface covers the section above half its depth."""
    roof, _ = roof_and_floor(segments, segments[:, :, 0].max() * np.array([0.13, 0.41, 0.67]))
    return bool((roof > half_depth).any())


def _up_to(contour: np.ndarray, level: float) -> np.ndarray:
    """The contour until it first passes that height."""
    if not (above := np.flatnonzero(contour[1:, 1] > level)).size:
        return contour
    (y0, z0), (y1, z1) = contour[above[0] : above[0] + 2]
    return np.r_[contour[: above[0] + 1], [[np.interp(level, [z0, z1], [y0, y1]), level]]]


def _without_well(
    contour: np.ndarray, segments: np.ndarray, deepest: float, size: float
) -> np.ndarray:
    """It follows the roof inwards, where that is lower than the sides.

    A floor below `deepest` is that of a hold, which has hatches, or is the bottom of an open mesh.
    """
    edges = np.unique(np.clip(segments[:, :, 0], 0, None))
    if len(edges) > 200:
        edges = np.quantile(edges, np.linspace(0, 1, 200), method="nearest")
    wide = np.diff(edges) > 4e-6 * size
    y = np.c_[edges[:-1] + 1e-6 * size, edges[1:] - 1e-6 * size][wide].ravel()
    if not y.size:
        return contour
    roof, floor = roof_and_floor(segments, y)
    # In a mesh with no deck, the highest surface may be the shell, with water beneath it.
    beneath = np.interp(roof - 1e-3 * size, np.maximum.accumulate(contour[:, 1]), contour[:, 0])
    solid = (beneath > y - 1e-5 * size) & (roof > max(deepest, contour[0, 1]))
    floor = np.where(roof > floor + 1e-4 * size, floor, -np.inf)
    roof = np.where(solid, roof, 0.0)
    rim = np.where(contour[None, :, 0] >= y[:, None], contour[:, 1], -np.inf).max(axis=1)
    flat = np.repeat(abs(np.diff(roof)[::2]) < _FLAT * np.diff(y)[::2], 2)
    well = solid & flat & (rim - roof > 0.005 * size)
    # Through a crack between two faces, the far side of the hull shows as a narrow well.
    runs = np.cumsum(np.r_[0, np.diff(well)])
    cracks = well & (np.bincount(runs, np.repeat(np.diff(y)[::2] / 2, 2))[runs] < _CRACK * size)
    well, solid = well & ~cracks, solid & ~cracks
    if not well.any() or np.trapezoid(1.0 * solid, y) < 0.5 * y[well][-1]:
        return contour
    foot = np.flatnonzero(well)[-1]
    wall = solid * np.maximum(roof - np.maximum(floor, roof[foot]), 0)
    if np.trapezoid(wall[foot:], y[foot:]) < _PLATE * size * (rim - roof)[foot]:
        side, within = _up_to(contour, roof[foot]), y[foot]
    else:
        top = np.argmax((contour[:, 1] >= rim[foot]) & (contour[:, 0] >= y[foot]))
        side, within = contour[: top + 1], contour[top, 0]
    inwards = np.c_[y, roof][solid & (y <= within)][::-1]
    return np.r_[side, inwards, [[0.0, inwards[-1, 1]]]]


def without_recesses(
    contour: np.ndarray, segments: np.ndarray, half_depth: float, size: float
) -> np.ndarray:
    """The envelope, less what is open from above or from below."""
    if len(contour) < 3:
        return contour
    over = np.array([1.0, -1.0])
    inverted = _without_well(contour[::-1] * over, segments * over, -np.inf, size)
    return _without_well(inverted[::-1] * over, segments, half_depth, size)
