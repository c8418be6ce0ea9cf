"""Published sets of limits, from second-hand sources."""

from typing import Any

import jax.numpy as jnp
import numpy as np
from jaxtyping import ArrayLike

from diffsea.criteria.base import KINDS, Criterion, Numbers, Point
from diffsea.errors import check_choice
from diffsea.numerics import checks
from diffsea.numerics.constants import GRAVITY

# RMS accelerations in g and angles in degrees; probabilities per wave encounter; rates per hour.
# A limit that falls with the ship's length is a table by Lpp in m, joined by a straight line.
SETS: dict[str, dict[str, Any]] = {
    "nordforsk_merchant": dict(
        vertical=0.15,
        lateral=0.12,
        roll=6.0,
        wetness=0.05,
        bow={100: 0.275, 330: 0.05},
        slams={100: 0.03, 300: 0.01},
    ),
    "nordforsk_naval": dict(
        vertical=0.2, lateral=0.1, roll=4.0, wetness=0.05, bow=0.275, slams=0.03
    ),
    "nordforsk_fast_craft": dict(
        vertical=0.275, lateral=0.1, roll=4.0, wetness=0.05, bow=0.65, slams=0.03
    ),
    "stanag_4154": dict(
        vertical=0.2, roll=4.0, pitch=1.5, wetness_an_hour=30.0, slams_an_hour=20.0
    ),
}

TITLES = {
    "nordforsk_merchant": "NORDFORSK (1987), for merchant ships",
    "nordforsk_naval": "NORDFORSK (1987), for naval vessels",
    "nordforsk_fast_craft": "NORDFORSK (1987), for fast small craft",
    "stanag_4154": "STANAG 4154",
}


def _at_length(limit: Any, length: Any) -> Any:
    if not isinstance(limit, dict):
        return limit
    ends = np.array([*limit], float), np.array([*limit.values()])
    if checks.is_concrete(length):
        return float(np.interp(length, *ends))
    return jnp.interp(length, *ends)


def set_keys(
    name: str, bridge: Any, bow: Any, slam_x: Any, length: Any, g: Any
) -> dict[str, dict[str, Any]]:
    """The set as tables of the study file."""
    check_choice("set of criteria", name, SETS)
    slams = {"along" if isinstance(slam_x, list | tuple) or np.ndim(slam_x) else "x": slam_x}
    tables: dict[str, tuple[str, Any, dict[str, Any]]] = {
        "vertical": ("bridge_vertical", g, dict(kind="acceleration", at=bridge)),
        "lateral": ("bridge_lateral", g, dict(kind="acceleration", at=bridge, direction="lateral")),
        "bow": ("bow_vertical", g, dict(kind="acceleration", at=[bow, 0.0, 0.0])),
        "roll": ("roll", 1, dict(kind="motion", dof="roll")),
        "pitch": ("pitch", 1, dict(kind="motion", dof="pitch")),
        "wetness": ("deck_wetness", 1, dict(kind="deck_wetness", x=bow, measure="probability")),
        "slams": ("slamming", 1, dict(kind="slamming", **slams, measure="probability")),
        "wetness_an_hour": ("deck_wetness", 1, dict(kind="deck_wetness", x=bow)),
        "slams_an_hour": ("slamming", 1, dict(kind="slamming", **slams)),
    }
    found = {}
    for key, limit in SETS[name].items():
        label, unit, keys = tables[key]
        found[label] = keys | {"limit": unit * _at_length(limit, length)}
    return found


def standard_criteria(
    name: str,
    *,
    bridge: Point,
    bow_x: ArrayLike,
    slam_x: Numbers,
    length_pp: ArrayLike | None = None,
    g: ArrayLike = GRAVITY,
) -> dict[str, Criterion]:
    """A published set of criteria with their limits, as a dict by name.

    `name` is "nordforsk_merchant", "nordforsk_naval", "nordforsk_fast_craft" or "stanag_4154".
    `bridge` is a point (x, y, z), `bow_x` the station for bow acceleration and deck wetness, and
    `slam_x` that for slamming, all in m. A pair `slam_x=(from, to)` takes the worst station between
    those, which an optimiser cannot dodge. Two of the merchant limits fall with `length_pp` (m),
    which is `bow_x` by default. The limits are from secondary sources, so check them against your
    contract.
    """
    length = bow_x if length_pp is None else length_pp
    return {
        label: KINDS[keys.pop("kind")](**keys)
        for label, keys in set_keys(name, bridge, bow_x, slam_x, length, g).items()
    }
