"""Tidying the contours of stations. Each is an array of (y, z) points."""

from itertools import pairwise

import numpy as np

from diffsea.errors import InputError
from diffsea.hull.geometry.offsets import rising
from diffsea.hull.geometry.profile import DECK_SLOPE


def given_side(y: np.ndarray) -> int:
    """1 or −1 for a half hull on that side, and 0 for both sides."""
    port, starboard = max(y.max(), 0.0), max(-y.min(), 0.0)
    if min(port, starboard) <= 0.01 * max(port, starboard):
        return 1 if port >= starboard else -1
    if abs(port - starboard) > 0.05 * max(port, starboard):
        raise InputError(
            f"y runs from {y.min():g} to {y.max():g}, which is neither half a hull nor a symmetric "
            "one. Correct any stray negative y, or set centreline to the y of the centre plane."
        )
    return 0


def _port_points(contour: np.ndarray) -> np.ndarray:
    """The port half of an open contour, whichever way its two sides were listed."""
    wide = np.flatnonzero(contour[:, 0] > 0)
    if not wide.size:
        return np.unique(contour * [0, 1] + 0.0, axis=0)
    side = contour[wide[0] : wide[-1] + 1]
    side, centre = rising(side[side[:, 0] >= 0]), contour[contour[:, 0] == 0, 1]
    below, above = centre[centre <= side[0, 1]], centre[centre >= side[-1, 1]]
    keel = [[0.0, below.max()]] if below.size else []
    return np.array(keel + side.tolist() + ([[0.0, above.min()]] if above.size else []))


def port_of_loop(loop: np.ndarray) -> np.ndarray:
    """The port half of a closed contour that starts anywhere, and may have several parts."""
    if (loop[:, 0] <= 0).all():
        return _port_points(loop)
    loop = np.roll(loop, -np.argmin(loop[:, 0]), axis=0)
    parts: list[list[np.ndarray]] = []
    for a, b in pairwise([*loop, loop[0]]):
        if (a[0] > 0) != (b[0] > 0):
            crossing = np.array([0.0, a[1] + (b[1] - a[1]) * a[0] / (a[0] - b[0])])
            if b[0] > 0:
                parts.append([])
            parts[-1].append(crossing)
        if b[0] > 0:
            parts[-1].append(b)
    return np.concatenate(sorted((rising(np.array(p)) for p in parts), key=lambda p: p[0, 1]))


def port_halves(
    contours: list[np.ndarray], centreline: float | None, notes: list[str], closed: bool = False
) -> list[np.ndarray]:
    """Half contours from keel to deck, out of either side or both."""
    contours = [contour - [centreline or 0.0, 0.0] for contour in contours]
    y = np.concatenate(contours)[:, 0]
    if side := given_side(y):
        return [rising(np.c_[np.maximum(side * c[:, 0], 0.0), c[:, 1]]) for c in contours]
    notes.append("Both sides are given: the one with y > 0 is used.")
    halve = port_of_loop if closed else _port_points
    return [
        halve(c) if c[:, 0].min() < 0 < c[:, 0].max() else rising(np.c_[abs(c[:, 0]), c[:, 1]])
        for c in contours
    ]


def without_decks(contours: list[np.ndarray]) -> list[np.ndarray]:
    """Contours that end at the deck edge. Those that end far below the deck, on a bulb, close."""
    keel = np.median([c[:, 1].min() for c in contours])
    low = keel + 0.75 * (np.median([c[:, 1].max() for c in contours]) - keel)

    def opened(contour: np.ndarray) -> np.ndarray:
        if contour[-1, 1] < low:
            return np.r_[contour, [[0.0, contour[-1, 1]]]] if contour[-1, 0] > 0 else contour
        dy, dz = np.diff(contour, axis=0).T
        side = np.flatnonzero(abs(dz) > -DECK_SLOPE * dy)  # flatter, and inwards, is deck
        return contour[: side[-1] + 2] if side.size else contour

    return [opened(contour) for contour in contours]


def carried_up(contours: list[np.ndarray], waterline: float, depth: float) -> list[np.ndarray]:
    """Wall sides from the waterline to `depth`. Contours that end under water are closed."""
    reach = waterline - 0.02 * (waterline - min(c[:, 1].min() for c in contours))

    def extended(contour: np.ndarray) -> np.ndarray:
        y, z = contour[-1]
        if z < reach:
            return np.r_[contour, [[0.0, z]]] if y > 0 else contour
        above = np.linspace(z, depth, 4)[1:] if depth > z else np.empty(0)
        return np.r_[contour, np.c_[np.full(above.size, y), above]]

    return [extended(contour) for contour in contours]


def thinned(contour: np.ndarray, points: int) -> np.ndarray:
    """`points` points: the corners that matter most, and the rest on the longest stretches."""
    if len(contour) < 2:
        return contour
    keep, tolerance = [0, len(contour) - 1], 2e-4 * np.ptp(contour, axis=0).max()
    index = np.arange(len(contour))
    while len(keep) < points - points // 5:
        span = np.clip(np.searchsorted(keep, index, side="right"), 1, len(keep) - 1)
        start, end = contour[keep][span - 1], contour[keep][span]
        step, offset = end - start, contour - start
        along = (offset * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-300)
        miss = np.hypot(*(offset - along.clip(0, 1)[:, None] * step).T)
        if miss.max() <= tolerance:
            break
        keep = sorted([*keep, int(miss.argmax())])
    contour = contour[keep]
    # Shape variables move only the points, so a flat side needs some too.
    while len(contour) < points:
        i = int(np.hypot(*np.diff(contour, axis=0).T).argmax())
        contour = np.insert(contour, i + 1, contour[i : i + 2].mean(axis=0), axis=0)
    return contour
