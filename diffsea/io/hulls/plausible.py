"""Signs that a hull was read upside down, back to front, cut short or as one of two hulls.

Contours are arrays of (y, z) points from keel to deck, and x points forward.
"""

import numpy as np

from diffsea.errors import InputError
from diffsea.hull.geometry.offsets import rising


def layer_areas(contour: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The half section's area between each level and the next."""
    y, z = rising(contour).T
    z = np.maximum.accumulate(z)
    below = np.r_[0, np.cumsum((y[1:] + y[:-1]) / 2 * np.diff(z))]
    return np.diff(np.interp(levels, z, below))


def looks_upside_down(contours: list[np.ndarray]) -> bool:
    """A ship's sections are wider near the deck than near the keel."""
    spans = [(c, c[c[:, 0] > 0, 1]) for c in contours if c[:, 0].max() > 0]
    thirds = (layer_areas(c, np.linspace(z.min(), z.max(), 4)) for c, z in spans)
    low, _, high = sum(thirds, np.zeros(3))
    return bool(low > 1.1 * high)


def looks_back_to_front(x: np.ndarray, contours: list[np.ndarray]) -> bool:
    """A stern is fuller than a bow above the water, and more cut away below it."""
    order = np.argsort(x)
    x, middle = x[order], contours[order[np.argmin(abs(x[order] - (x.min() + x.max()) / 2))]]
    heights = middle[middle[:, 0] >= 1e-3 * middle[:, 0].max(), 1]
    levels = heights.min() + np.ptp(heights) * np.array([0, 0.35, 0.65, 1])
    low, _, high = np.array([layer_areas(contours[i], levels) for i in order]).T

    def ends(areas: np.ndarray, reach: float) -> tuple[float, float]:
        inwards = np.ptp(x) * np.linspace(0.005, reach, 12)
        return np.interp(x[0] + inwards, x, areas).sum(), np.interp(x[-1] - inwards, x, areas).sum()

    (high_aft, high_fore), (low_aft, low_fore) = ends(high, 0.06), ends(low, 0.12)
    # Only a transom is so broad under water, however it rakes above.
    if low[0] > max(0.5 * low.max(), 2 * low[-1]):
        return False
    return high_fore > 2.5 * high_aft or (high_fore > 1.15 * high_aft and low_aft > 1.3 * low_fore)


def may_stop_short(contours: list[np.ndarray]) -> bool:
    """Whether the offsets end in one level line and leave it open, as a cut-off plan does."""
    beam = max(c[:, 0].max() for c in contours)
    broad = [c for c in contours if c[:, 0].max() > 0.5 * beam]
    tops = np.array([c[:, 1].max() for c in broad])
    is_open = sum(c[-1, 0] > 0 for c in broad) > len(broad) / 2
    return bool(is_open and np.ptp(tops) < 0.01 * (tops.max() - broad[0][:, 1].min()))


def has_waterline_of(x: np.ndarray, contours: list[np.ndarray], length: float) -> bool:
    """Whether some waterline runs from x = 0 to `length`, however long the overhangs."""
    order, heights = np.argsort(x), np.unique(np.concatenate(contours)[:, 1])
    levels = np.r_[np.linspace(heights[0], heights[-1], 101), heights[:: heights.size // 100 + 1]]
    sections = (rising(contours[i]).T for i in order)
    wet = np.array([np.interp(levels, z, y, left=0, right=0) > 0 for y, z in sections])
    ends = x[order][[wet.argmax(axis=0), -1 - wet[::-1].argmax(axis=0)]]
    misses = abs(ends - np.array([[0.0], [length]])).max(axis=0)
    return bool(
        np.ptp(x) < 2 * length and misses.min() < min(np.diff(x[order]).max(), 0.05 * length)
    )


def likely_waterlines(middle: np.ndarray) -> np.ndarray:
    """Heights at which a ship with this midship section may have been designed to float."""
    return middle[:, 1].min() + np.ptp(middle[:, 1]) * np.linspace(0.3, 0.8, 12)


def waterline_ends(x: np.ndarray, contours: list[np.ndarray]) -> np.ndarray:
    """The stations just inside and just outside both ends of each likely waterline."""
    order = np.argsort(x)
    levels = likely_waterlines(contours[order[x.size // 2]])
    wet = np.array([layer_areas(contours[i], levels) > 0 for i in order])
    first, last = wet.argmax(axis=0), x.size - 1 - wet[::-1].argmax(axis=0)
    x = np.pad(x[order], 1, "reflect", reflect_type="odd")
    return x[np.r_[np.c_[first + 1, last + 1], np.c_[first, last + 2]]]


def check_monohull(tunnel: float) -> None:
    """`tunnel` is the fraction of the hull's outline that is open water between two parts of it."""
    if tunnel > 0.12:
        raise InputError(
            f"Open water between hulls or skegs takes {tunnel:.0%} of the sections, as in a "
            "catamaran or a trimaran. diffsea solves monohulls only: give one."
        )


def tunnel_fraction(contours: list[np.ndarray]) -> float:
    """Of contours that run down from the centre plane before they rise."""
    strips = [(c[1:, 0] + c[:-1, 0]) * np.diff(c[:, 1]) for c in contours]
    # Beyond the widest point, what runs down is the inside of a casing.
    falls = np.concatenate([s[: c[:, 0].argmax()] for s, c in zip(strips, contours, strict=True)])
    rises = np.concatenate(strips)
    return float(-falls[falls < 0].sum() / max(rises[rises > 0].sum(), 1e-300))
