"""A study's intact stability, in each of its loadings."""

from typing import Any

import jax.numpy as jnp
from jaxtyping import Array

from diffsea.hull.loading.ship import Ship
from diffsea.hull.stability.intact import Stability, stability_of
from diffsea.hull.stability.weather import Windage
from diffsea.numerics import safe, stages
from diffsea.study.inputs import SCALES, Inputs

UNITS = dict(stability="", greatest_righting_arm="m", righting_area="m·rad", gm_swing="m")


@stages.stage("the flooding angle and the windage", light=True)
def _given(inputs: Inputs, main: Ship, ship: Ship) -> tuple[Array, Windage | None]:
    """A lighter loading shows more of its side to the wind."""
    keys, (length, _, depth) = inputs.keys.stability, inputs.scales
    degrees = 90.0 if keys is None or keys.flooding_angle_deg is None else keys.flooding_angle_deg
    flooding = jnp.radians(degrees)
    if keys is None or keys.windage_area is None or keys.windage_height is None:
        return flooding, None
    area, strip = (
        keys.windage_area * length * depth,
        ship.hull.length_pp * (main.draft - ship.draft),
    )
    moment = area * keys.windage_height * depth + strip * (main.draft + ship.draft) / 2
    return flooding, Windage(area + strip, moment / (area + strip))


def assess(inputs: Inputs) -> list[Stability]:
    ships = [loaded._ship()._measured().at_its_draft() for loaded in inputs.each_loading().values()]
    keys, found = inputs.only("stability", *SCALES), []
    height: Any = inputs.keys.stability.wave_height if inputs.keys.stability else None
    for ship in ships:
        flooding, windage = _given(keys, ships[0], ship)
        found.append(stability_of(ship, flooding, height, windage))
    return found


@stages.stage("the margins of stability", light=True)
def _named(each: list[Stability]) -> tuple[dict[str, Array], dict[str, Array]]:
    ratios, own = jnp.stack([r for found in each for r in found.ratios.values()]), each[0]
    values = safe.least(ratios), own.greatest_arm, own.area_to_40, own.gm_swing
    return dict(zip(UNITS, values, strict=True)), dict(stability=ratios)


def quantities(inputs: Inputs) -> tuple[dict[str, Array], dict[str, Array]]:
    """Those of `UNITS`, and the ratios of all loadings, of which "stability" is the least."""
    return _named(assess(inputs))
