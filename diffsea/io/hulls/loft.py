"""Fair B-spline surfaces through a hull's stations.

Each station is fitted by least squares. A plain fit rings where a flat meets the bilge. Here the
control points may move only the way that the offsets do, and a B-spline turns no more often than
its control points: flats stay flat. The surface then passes through each station, and overshoots
nowhere between them, which keeps a transom and the keel line as they are given.
"""

import numpy as np
from scipy.interpolate import BSpline, PchipInterpolator
from scipy.optimize import nnls

from diffsea.hull.geometry.offsets import Hull
from diffsea.io.hulls.bands import in_bands
from diffsea.io.hulls.splines import Spline, between, greville

_SPANS, _SAMPLES = 32, 8  # round a half section; and samples in each span
_MOST_STATIONS = 120
_CLOSE = 8e-4  # to every offset, as a fraction of the length


def _fit(at: np.ndarray, values: np.ndarray, breaks: np.ndarray, flat: float) -> np.ndarray:
    """Cubic control points for each column of `values`, which are straight between the `at`."""
    knots, t = np.pad(breaks, 3, "edge"), between(breaks, _SAMPLES)
    weight = np.sqrt(np.gradient(t))
    # The unknowns are the steps from each control point to the next.
    steps = BSpline.design_matrix(t, knots, 3).toarray()[:, ::-1].cumsum(axis=1)[:, -2::-1]
    matrix = np.r_[weight[:, None] * steps, 100 * np.ones((1, steps.shape[1]))]
    anchors = greville(knots, 3)
    reach = (at[None, 1:] > anchors[:-1, None] + 1e-9) & (at[None, :-1] < anchors[1:, None] - 1e-9)
    fitted = []
    for column in values.T:
        change = np.diff(column)
        rises, falls = reach @ (change > flat), reach @ (change < -flat)
        ways = np.c_[np.diag(1.0 * rises)[:, rises], -np.diag(1.0 * falls)[:, falls]]
        wanted = np.r_[weight * (np.interp(t, at, column) - column[0]), 100 * change.sum()]
        found = ways @ nnls(matrix @ ways, wanted, maxiter=5000)[0] if ways.size else 0.0 * rises
        fitted.append(np.r_[column[0], column[0] + found.cumsum()[:-1], column[-1]])
    return np.clip(np.transpose(fitted), values.min(axis=0), values.max(axis=0))


def _section(contour: np.ndarray, breaks: np.ndarray, flat: float) -> tuple[np.ndarray, float]:
    """The control points, and the most by which they miss an offset."""
    contour = contour[np.r_[True, np.hypot(*np.diff(contour, axis=0).T) > flat / 10]]
    if len(contour) < 2:
        return np.repeat(contour, breaks.size + 2, axis=0), 0.0
    girth = np.r_[0, np.hypot(*np.diff(contour, axis=0).T).cumsum()]
    net = _fit(at := girth / girth[-1], contour, breaks, flat)
    return net, np.hypot(*(BSpline(np.pad(breaks, 3, "edge"), net, 3)(at) - contour).T).max()


def _lofted(x: np.ndarray, band: list[np.ndarray], spans: int, flat: float) -> list[Spline]:
    """A surface for each run of stations along which the band has any breadth."""
    for count in (spans, 2 * spans, 4 * spans):  # a chine or a square bilge needs more
        around = np.linspace(0, 1, count + 1)
        nets, misses = zip(*(_section(contour, around, flat) for contour in band), strict=True)
        if max(misses) < _CLOSE * np.ptp(x):
            break
    sections = np.array(nets)
    slopes, step = PchipInterpolator(x, sections)(x, 1), np.diff(x)[:, None, None] / 3
    # A cubic with double knots has two control points in each span, on the tangents at its ends.
    inner = np.stack([sections[:-1] + step * slopes[:-1], sections[1:] - step * slopes[1:]], axis=1)
    wide, found = sections[:, :, 0].max(axis=1) > flat, []
    edges = np.diff(np.r_[False, wide[:-1] | wide[1:], False])
    for a, b in np.flatnonzero(edges).reshape(-1, 2):
        knots = np.pad(np.repeat(x[a : b + 1], 2), 2, "edge")
        yz = np.concatenate([sections[a : a + 1], *inner[a:b], sections[b : b + 1]])
        along = np.broadcast_to(greville(knots, 3)[:, None, None], (*yz.shape[:2], 1))
        found.append(
            Spline(np.concatenate([along, yz], axis=2), (knots, np.pad(around, 3, "edge")))
        )
    return found


def side(hull: Hull) -> list[list[Spline]]:
    """The port side's surfaces in each band, from the keel up. u is x, and v runs upwards."""
    if hull.x.size > _MOST_STATIONS:
        hull = hull.resampled(stations=_MOST_STATIONS, points=max(hull.y.shape[1], 3))
    bands, flat = in_bands(hull), 1e-6 * float(hull.y.max())
    spans = [_SPANS] if len(bands) == 1 else [_SPANS, _SPANS // 4, _SPANS * 3 // 4]
    return [_lofted(*band, count, flat) for band, count in zip(bands, spans, strict=True)]


def patches(hull: Hull) -> list[Spline]:
    """Both sides, the deck, and any transom at either end, with their normals outwards."""
    bands, mirror, line = side(hull), np.array([1, -1, 1]), np.array([0, 0, 1, 1.0])
    port = [patch for band in bands for patch in band]

    def across(edge: np.ndarray, knots: np.ndarray) -> Spline:
        return Spline(np.stack([edge * mirror, edge], axis=1), (knots, line), (3, 1))

    closures = [across(p.net[:, -1], p.knots[0]) for p in bands[-1]]
    closures += [across(p.net[0], p.knots[1]) for p in port]
    closures += [across(p.net[-1], p.knots[1]).reversed() for p in port]
    wide = [p for p in closures if p.net[..., 1].max() > 1e-4 * float(hull.y.max())]
    return [*(p.reversed() for p in port), *(p._replace(net=p.net * mirror) for p in port), *wide]


def triangles(splines: list[Spline]) -> np.ndarray:
    found = []
    for spline in splines:
        grid = spline.points(*(between(np.unique(knots), 4) for knots in spline.knots))
        a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
        found += [np.stack(three, axis=2).reshape(-1, 3, 3) for three in ((a, b, c), (a, c, d))]
    return np.concatenate(found)
