"""Cutting a mesh into stations.

A station is the outer envelope of its cut: the greatest half-breadth at each height. That needs
neither normals nor a watertight mesh, and passes over bulkheads and inner decks. `recesses` then
takes out what is open to the sky or to the sea.
"""

from collections.abc import Callable, Iterable
from functools import cache
from itertools import pairwise

import numpy as np

from diffsea import sizes
from diffsea.errors import InputError
from diffsea.io.hulls.axes import port_side
from diffsea.io.hulls.contours import thinned, without_decks
from diffsea.io.hulls.meshes import segments_at
from diffsea.io.hulls.plausible import check_monohull, layer_areas, likely_waterlines
from diffsea.io.hulls.recesses import has_deck, roof_and_floor, without_recesses
from diffsea.io.hulls.stations import FileKeys, Stations

# For each choice of `cuts`: their number, and the points on each.
SIZES = {"immersed": (64, 48), "fitted": (41, 32), "fixed": (41, 32)}
_LEVELS = 400
_TOPSIDES, _KEEL = 0.05, 0.4  # their weights in placing the cuts


def envelope(segments: np.ndarray, size: float) -> tuple[np.ndarray, float]:
    """The contour from keel to top, and the area between it and any surface further in."""
    segments = segments[segments[:, :, 0].max(axis=1) > -1e-6 * size]
    if not len(segments):
        return np.empty((0, 2)), 0.0
    ends = np.take_along_axis(segments, np.argsort(segments[:, :, 1])[:, :, None], axis=1)
    (y0, z0), (y1, z1) = ends.transpose(1, 2, 0)
    tiny = 1e-6 * size
    levels = np.unique(np.r_[z0, z1])
    levels = levels[np.r_[True, np.diff(levels) > 4 * tiny]]
    if len(levels) < 2:
        return np.array([[0.0, levels[0]]]), 0.0
    if len(levels) > _LEVELS:
        levels = np.quantile(levels, np.linspace(0, 1, _LEVELS), method="nearest")
    # Just below and just above each level, so that a flat stays a step.
    z = np.c_[levels[:-1] + tiny, levels[1:] - tiny].ravel()
    first, counts = np.searchsorted(z, z0), np.searchsorted(z, z1) - np.searchsorted(z, z0)
    owner = np.repeat(np.arange(len(z0)), counts)
    at = np.arange(owner.size) - np.repeat(np.cumsum(counts) - counts - first, counts)
    y = y0[owner] + (y1 - y0)[owner] * (z[at] - z0[owner]) / (z1 - z0)[owner]
    outer, inner = np.zeros(z.size), np.full(z.size, np.inf)
    np.maximum.at(outer, at, y)
    np.minimum.at(inner, at[y > 1e-3 * size], y[y > 1e-3 * size])
    z = np.c_[levels[:-1], levels[1:]].ravel()
    hollow = np.trapezoid(np.where(inner < outer - 0.01 * size, inner, 0.0), z)
    # A gap is a hole in the mesh, unless the surface comes in to the centre plane beside it.
    # The face that closes a half in that plane is beside every gap, and does not count.
    central = (np.minimum(y0, y1) < 2e-3 * size) & (np.maximum(abs(y0), abs(y1)) > tiny)
    touches = np.sort(np.r_[z0[central], z1[central]])
    real = np.ones(z.size, bool)
    for start, end in np.flatnonzero(np.diff(np.r_[False, outer < tiny, False])).reshape(-1, 2):
        below, above = np.searchsorted(touches, [z[start] - 0.01 * size, z[end - 1] + 0.01 * size])
        real[start:end] = above > below
    contour = np.r_[[[0.0, z[0]]], np.c_[outer, z][real]]
    wide = np.flatnonzero(contour[:, 0] > 0)
    return contour[wide[0] - 1 if wide.size else 0 :], float(hollow)


def _open_beneath(segments: np.ndarray, contour: np.ndarray) -> float:
    """The area within the contour that lies below all the shell: the water between two hulls."""
    if len(contour) < 2 or not (widest := contour[:, 0].max()):
        return 0.0
    y = widest * (np.arange(40) + 0.5) / 40
    shell = np.minimum(roof_and_floor(segments, y)[1], contour[-1, 1])
    filled = contour[np.argmax(contour[:, 0] >= y[:, None], axis=1), 1]
    return float(np.maximum(shell - filled, 0).mean() * widest)


def _fitted(x: np.ndarray, cut: Callable[[float], np.ndarray], immersed: bool) -> np.ndarray:
    """As many places, moved to where straight lines between the cuts follow the hull best.

    Cuts are added where the hull bends most, and the least needed are then taken out. That puts
    one at the foot of a transom, and at each end of a rake, a skeg or a dome. With `immersed`,
    what lies too high ever to float the ship, such as a forecastle's break, counts for little.
    """
    count, length = x.size, np.ptp(x)
    points = np.concatenate([cut(at) for at in x])
    levels = np.linspace(points[:, 1].min(), points[:, 1].max(), 65)
    box = points[:, 0].max() * np.ptp(levels)
    if immersed:
        middle = cut(x[count // 2])[:, 1]
        heights = middle.min() + np.ptp(middle) * np.array([0.7, 1.0])
        box = box / np.interp(levels[1:], heights, [1.0, _TOPSIDES])

    @cache
    def layers(at: float) -> np.ndarray:
        areas = layer_areas(cut(at), levels) / box
        # A thin forefoot or a dome's tail has no volume, but its keel line sets the slams.
        keel = _KEEL * (cut(at)[0, 1] - levels[0]) / np.ptp(levels)
        return np.append(areas, keel) if immersed else areas

    def bend(aft: float, here: float, fore: float) -> float:
        """What a cut `here` adds to the volume's accuracy, and a little for a long gap."""
        t, gap = (here - aft) / (fore - aft), (fore - aft) / length
        miss = np.abs(layers(here) - (1 - t) * layers(aft) - t * layers(fore)).sum()
        return gap * miss + t * (1 - t) * gap**3 * 2

    places = x.tolist()
    for _ in range(2 * count):
        gains = [bend(a, (a + b) / 2, b) * (b - a > 5e-4 * length) for a, b in pairwise(places)]
        i = int(np.argmax(gains))
        places.insert(i + 1, (places[i] + places[i + 1]) / 2)

    def chosen(*pinned: float) -> np.ndarray:
        fine = np.union1d(places, pinned)
        kept = fine.tolist()
        while len(kept) > count:
            gains = list(map(bend, kept, kept[1:], kept[2:]))
            del kept[1 + int(np.argmin(np.where(np.isin(kept[1:-1], pinned), np.inf, gains)))]
        areas = np.array([layers(at) for at in fine])
        indices, held = (np.searchsorted(fine, some).tolist() for some in (kept, pinned))
        return fine[_balanced(indices, fine / length, areas, held)]

    found = chosen()
    foot = _lost_forefoot(found, lambda at: (cut(at)[0, 1] - levels[0]) / np.ptp(levels))
    return chosen(*foot) if foot and count > 5 else found


def _lost_forefoot(x: np.ndarray, keel: Callable[[float], float]) -> list[float]:
    """The foot of a fine stem, if the cuts miss it: it has little volume, but it slams.

    `keel` is in depths of the hull. Either end may be the bow.
    """
    feet = []
    for aft, fore in pairwise(x):
        if abs(keel(fore) - keel(aft)) > 0.2:
            between = np.linspace(aft, fore, 25)
            lost = np.linspace(keel(aft), keel(fore), 25) - list(map(keel, between))
            if lost.mean() * (fore - aft) > 0.004 * np.ptp(x):
                feet.append(float(between[lost.argmax()]))
    return feet[:2]


def _balanced(kept: list[int], x: np.ndarray, areas: np.ndarray, held: list[int]) -> list[int]:
    """Slide each kept cut between its neighbours, to keep the volume below every waterline too.

    Straight lines cut the corners of a convex hull, so their errors would otherwise add up.
    A fraction of the volume that is lost counts for as much as one that is in the wrong place.
    `areas` has a row of layers, from the keel up, for each x in ship lengths.
    """
    below = np.trapezoid(areas, x, axis=0).cumsum()
    if not below[-1] > 0:
        return kept
    relative = 1 / np.maximum(below / below[-1], 0.1)

    @cache
    def span(aft: int, fore: int) -> tuple[float, np.ndarray]:
        """The misfit between two cuts, and the volume that is lost below each level."""
        at, gap = x[aft : fore + 1], x[fore] - x[aft]
        t = (at[:, None] - at[0]) / gap
        miss = areas[aft : fore + 1] - (1 - t) * areas[aft] - t * areas[fore]
        misfit = np.trapezoid(abs(miss).sum(axis=1), at) + gap**3 / 3
        return misfit, np.trapezoid(miss, at, axis=0).cumsum()

    def cost(cuts: list[int]) -> float:
        misfits, lost = zip(*map(span, cuts, cuts[1:]), strict=True)
        return sum(misfits) + np.sqrt(np.mean((relative * np.sum(lost, axis=0)) ** 2))

    for i in 4 * list(range(1, len(kept) - 1)):
        moves = [kept[i]] if kept[i] in held else range(kept[i - 1] + 1, kept[i + 1])
        kept = min(([*kept[:i], at, *kept[i + 1 :]] for at in moves), key=cost)
    return kept


def _waterline_ends(corners: np.ndarray, levels: Iterable[float]) -> np.ndarray:
    low, high = corners[:, :, 2].min(axis=1), corners[:, :, 2].max(axis=1)
    cuts = (segments_at(corners[(low <= z) & (high > z)][:, :, ::-1], z)[:, :, 1] for z in levels)
    return np.array([[x.min(), x.max()] for x in cuts if x.size])


def sliced(
    corners: np.ndarray, keys: FileKeys, wetted: bool = False, usual_up: str = "z"
) -> Stations:
    """With `wetted`, z = 0 may be the waterline, and the mesh may stop there."""
    corners, axes, whole, notes = port_side(corners, keys, usual_up)
    usual, points = SIZES[cuts := keys.cuts or "immersed"]
    count = usual if keys.stations is None else keys.stations
    if not isinstance(count, int) or count < 3:
        raise InputError(f"stations is {count}. For a mesh, give the number of cuts, from 3.")
    sizes.check(stations=count)
    aft, fore = corners[:, :, 0].min(axis=1), corners[:, :, 0].max(axis=1)
    size = max(corners[:, :, 1].max(), np.ptp(corners[:, :, 2]))
    # Closer at the ends, and just inside them, so that a transom has its full section.
    u = np.linspace(1e-4, 1 - 1e-4, count)
    x = aft.min() + (fore.max() - aft.min()) * (u - 0.5 * np.sin(2 * np.pi * u) / (2 * np.pi))

    @cache
    def cut(at: float) -> tuple[np.ndarray, float, np.ndarray]:
        segments = segments_at(corners[(aft <= at) & (fore > at)], at)
        contour, inside = envelope(segments, size)
        if not len(contour):
            raise InputError(
                f"The mesh has nothing at x = {at:.6g}. Export one whole hull, and nothing else."
            )
        return contour, inside, segments

    # Many cuts follow any hull, wherever they lie.
    if cuts != "fixed" and count <= 200:
        x = _fitted(x, lambda at: cut(at)[0], cuts == "immersed")
    contours = [cut(at)[0] for at in x]
    read = Stations(x, contours, notes=notes, axes=axes, whole=whole)
    kind = "both sides" if whole else "one side"
    read.notes.append(f"{len(corners):,} triangles of {kind} were cut at {count} stations.")
    area = np.trapezoid([np.trapezoid(*contour.T) for contour in contours], x)
    hollow = np.trapezoid([cut(at)[1] for at in x], x)
    if hollow > 1e-3 * area:
        tunnel = np.trapezoid([_open_beneath(cut(at)[2], cut(at)[0]) for at in x], x)
        check_monohull(min(tunnel, hollow) / area)
    middle = np.abs(x - (x[0] + x[-1]) / 2).argmin()
    half_depth = (contours[middle][:, 1].min() + contours[middle][:, 1].max()) / 2
    contours = [without_recesses(cut(at)[0], cut(at)[2], half_depth, size) for at in x]
    if wetted and contours[middle][:, 1].min() < -0.05 * size:
        read.baseline = min(c[:, 1].min() for c in contours[count // 3 : count - count // 3])
        if abs(top := corners[:, :, 2].max()) < 0.01 * size:
            read.waterline = top
    levels = likely_waterlines(contours[middle]) if read.baseline is None else [-1e-3 * size]
    if len(ends := _waterline_ends(corners, levels)):
        read.ends = ends
    if read.waterline is None:
        read.closed = has_deck(cut(x[middle])[2], half_depth)
        contours = without_decks(contours)
    read.contours = [thinned(contour, points) for contour in contours]
    return read
