"""What a hull file holds, in figures and as a picture."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from diffsea.hull.offsets import Hull
from diffsea.report.plots import AFTER, plain, tidy


def volume_below(hull: Hull, draft: float) -> float:
    """As the hydrostatics find it, but with nothing to compile."""
    y, z = np.pad(hull.y, [(0, 0), (1, 1)]), np.pad(hull.z, [(0, 0), (1, 1)], "edge")
    wet, rise = np.minimum(z, draft), np.diff(z)
    slope = np.diff(y) / np.where(rise == 0, 1.0, rise)
    breadth = 2 * y[:, :-1] + slope * (wet[:, :-1] + wet[:, 1:] - 2 * z[:, :-1])
    return float(np.trapezoid((breadth * np.diff(wet)).sum(axis=1), np.asarray(hull.x)))


def dimensions(hull: Hull, draft: float | None) -> dict[str, Any]:
    x, y, z = (np.asarray(a) for a in (hull.x, hull.y, hull.z))
    wetted = {} if draft is None else {"draft": draft, "volume": volume_below(hull, draft)}
    return {
        "stations": x.size,
        "points": len(hull.offsets()),
        "length_pp": float(hull.length_pp),
        "x_range": [float(x[0]), float(x[-1])],
        "beam": 2 * float(y.max()),
        "z_range": [float(z.min()), float(z.max())],
    } | wetted


def lines_plan(hull: Hull, draft: float | None, title: str) -> Figure:
    """A body plan over a profile, in which a hull read back to front shows."""
    x, y, z = (np.asarray(a) for a in (hull.x, hull.y, hull.z))
    figure, length = Figure(figsize=(8, 6.5), layout="constrained"), float(hull.length_pp)
    body, side = figure.subplots(2, height_ratios=[3, 1])
    for i in np.unique(np.linspace(0, x.size - 1, 61).round().astype(int)):
        sign = 1 if x[i] >= length / 2 else -1
        body.plot(sign * np.r_[0, y[i]], np.r_[z[i, 0], z[i]], color=AFTER, linewidth=0.7)
    body.set(aspect="equal", xlabel="half-breadth, m (aft left, forward right)", title=plain(title))
    side.vlines(x, z.min(axis=1), z.max(axis=1), color=AFTER, linewidth=0.5)
    side.plot(x, z.min(axis=1), x, z.max(axis=1), color=AFTER, linewidth=1)
    side.set(xlabel="x forward from the aft perpendicular, m")
    side.secondary_xaxis("top").set_ticks([0, length], ["AP", "FP"])
    for ax in (body, side):
        ax.set(ylabel="height, m")
        tidy(ax)
        if draft is not None:
            ax.axhline(draft, color="black", linestyle=":", linewidth=1)
    return figure
