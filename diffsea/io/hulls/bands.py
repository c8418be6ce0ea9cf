"""A hull's stations in bands, so that a surface through them leaves open water open.

Above a bulb or a propeller's boss, a station runs up the centre plane through open water. Such a
hull has three bands, and the middle one holds that gap. Any other hull has one.
"""

import numpy as np

from diffsea.hull.geometry.offsets import Hull


def _contours(hull: Hull) -> list[np.ndarray]:
    """From the centre plane at the keel to the deck edge, or to the centre plane on a bulb."""
    profile = hull.profile
    y, z, has_deck = (np.asarray(a) for a in (profile.y, profile.z, profile.has_deck))
    y = np.where(y > 2e-5 * y.max(), y, 0.0)
    y, z = np.c_[0 * y[:, 0], y, y[:, -1] * has_deck], np.pad(z, [(0, 0), (1, 1)], "edge")
    return list(np.stack([y, z], axis=-1).astype(float))


def _gap(contour: np.ndarray) -> tuple[int, int] | None:
    """The first and last point of the tallest run on the centre plane between two solid parts."""
    wide = np.flatnonzero(contour[:, 0]).tolist()
    runs = [(a + 1, b - 1) for a, b in zip(wide, wide[1:], strict=False) if b > a + 1]
    return max(runs, key=lambda run: contour[run[1], 1] - contour[run[0], 1], default=None)


def _split(contour: np.ndarray, heights: np.ndarray) -> list[np.ndarray]:
    """The parts below, between and above two heights."""
    index = np.arange(len(contour))
    reached = np.maximum.accumulate(contour[:, 1])
    ends = np.r_[0, np.interp(heights, reached, index), index[-1]]
    parts = (
        np.r_[a, index[(index > a) & (index < b)], b] for a, b in zip(ends, ends[1:], strict=False)
    )
    return [np.transpose([np.interp(at, index, column) for column in contour.T]) for at in parts]


def in_bands(hull: Hull) -> list[tuple[np.ndarray, list[np.ndarray]]]:
    """For each band from the keel up, the x of each station and its part, as (y, z) points."""
    x, has_deck = np.asarray(hull.x, float), np.asarray(hull.profile.has_deck)
    contours, lowest = _contours(hull), x.copy()
    gaps, bands, middle = list(map(_gap, contours)), {}, x.size // 2
    for i in [*range(middle, x.size), *range(middle - 1, -1, -1)]:
        own, inboard = contours[i], i - 1 if i > middle else i + 1
        if gap := gaps[i]:
            bands[i] = [own[: gap[0] + 1], own[gap[0] : gap[1] + 1], own[gap[1] :]]
        elif own[:, 0].any() and not has_deck[i]:  # through a bulb or a boss alone
            top = max(own[-1, 1], contours[inboard][-1, 1]) if has_deck[inboard] else own[-1, 1]
            stem = np.array([own[-1], [0.0, top]])
            bands[i] = [own, stem, stem[1:]] if gaps[inboard] else [own, stem[:1], stem]
        elif inboard in bands and own[0, 1] > bands[inboard][0][:, 1].mean():  # beyond its tip
            keel, top = bands[inboard][0][[0, -1], 1]
            tip = np.array([[0.0, (keel + top) / 2]])
            bands[i] = [tip, np.r_[tip, own[:1]], own]
            # The bulb ends where a straight keel line, as it is analysed, passes its top.
            if top > keel:
                lowest[i] = np.interp(top, [keel, own[0, 1]], x[[inboard, i]])
    if not bands:
        return [(x, contours)]
    # Elsewhere the seams run at about the heights of the nearest gaps.
    known, least = sorted(bands), 0.05 * np.ptp(contours[middle][:, 1])
    low, high = (np.interp(x, x[known], [bands[i][1][k, 1] for i in known]) for k in (0, -1))
    seams = np.c_[low, high] + np.outer(np.maximum(least - (high - low) / 2, 0), [-1, 1])
    parts = [bands.get(i) or _split(contours[i], seams[i]) for i in range(x.size)]
    return [(at, [part[k] for part in parts]) for k, at in enumerate((lowest, x, x))]
