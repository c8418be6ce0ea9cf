"""The main dimensions of a hull that was read from a file."""

from typing import Any

import numpy as np

from diffsea.hull.geometry.offsets import Hull
from diffsea.hull.geometry.wetted import wetted_hull
from diffsea.numerics import checks


def _afloat(hull: Hull, draft: float, trim: float) -> dict[str, Any]:
    wetted = wetted_hull(hull, checks.real(draft), checks.real(trim))
    depth, full = float(wetted.transom.wet_depth), wetted.transom.wetness > 0.9
    return {
        "draft": draft,
        "volume": float(np.trapezoid(np.asarray(wetted.area), np.asarray(wetted.x))),
        "wetted_x_range": np.asarray(wetted.x)[[0, -1]].tolist(),
        "transom": "dry, or none" if depth < 0.01 * draft else "wet" if full else "partly wet",
        "transom_immersion": depth,
    }


def dimensions(hull: Hull, draft: float | None, trim: float = 0.0) -> dict[str, Any]:
    x, y, z = (np.asarray(a) for a in (hull.x, hull.y, hull.z))
    wetted = {} if draft is None else _afloat(hull, draft, trim)
    return {
        "stations": x.size,
        "points": len(hull.offsets()),
        "length_pp": float(hull.length_pp),
        "x_range": [float(x[0]), float(x[-1])],
        "beam": 2 * float(y.max()),
        "z_range": [float(z.min()), float(z.max())],
    } | wetted
