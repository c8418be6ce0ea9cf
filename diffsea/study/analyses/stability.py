"""A study's intact stability, in each of its loadings."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from diffsea.hull.stability.intact import REQUIRED, Stability, stability_of
from diffsea.hull.stability.weather import Windage
from diffsea.motions.vessel import Vessel
from diffsea.numerics import safe, stages
from diffsea.study.grid import Grid, program
from diffsea.study.records import Record
from diffsea.study.schema import StabilityKeys

UNITS = dict(stability="", greatest_righting_arm="m", righting_area="m·rad", gm_swing="m")


@program("the stability")
def assess(grid: Grid) -> list[Stability]:
    keys, (length, _, depth) = grid.inputs.keys.stability or StabilityKeys(), grid.inputs.scales
    flooding = np.pi / 180 * (90.0 if keys.flooding_angle_deg is None else keys.flooding_angle_deg)
    main = grid.vessels[0].with_hull("Stability").ship

    def loading(vessel: Vessel) -> Stability:
        ship, windage = vessel.with_hull("Stability").ship, None
        if keys.windage_area is not None and keys.windage_height is not None:
            # A lighter loading shows more of its side to the wind.
            area = keys.windage_area * length * depth
            strip = ship.hull.length_pp * (main.draft - ship.draft)
            moment = area * keys.windage_height * depth + strip * (main.draft + ship.draft) / 2
            windage = Windage(area + strip, moment / (area + strip))
        return stability_of(ship, flooding, keys.wave_height, windage)  # type: ignore[arg-type]

    return grid.each_loading(loading)


@stages.stage("the margins of stability", light=True)
def quantities(each: list[Stability]) -> tuple[list[dict[str, Array]], Array]:
    """Each loading's of `UNITS`, and the ratios of all loadings, whose least is "stability"."""
    ratios = jnp.stack([ratio for found in each for ratio in found.ratios.values()])
    least = safe.least(ratios)
    values = [(least, found.greatest_arm, found.area_to_40, found.gm_swing) for found in each]
    return [dict(zip(UNITS, own, strict=True)) for own in values], ratios


class Requirement(Record):
    name: str
    value: float
    least: float | None = None
    most: float | None = None
    unit: str
    met: bool


class LoadingStability(Record):
    loading: str
    met: bool
    criteria: list[Requirement]
    not_checked: list[str]
    gm_on_crest: float
    gm_in_trough: float
    gm_swing: float
    flooding_angle_deg: float
    heel_deg: list[float]
    arm: list[float]


def _requirement(name: str, found: Stability) -> Requirement:
    unit = {"area": "m·rad", "angle": "deg"}.get(name.partition("_")[0], "m")
    size = 180 / np.pi if unit == "deg" else 1.0
    value, least = size * float(getattr(found, name)), size * REQUIRED[name]
    return Requirement(name=name, value=value, least=round(least, 9), unit=unit, met=value >= least)


def _in_the_wind(found: Stability) -> list[Requirement]:
    if (wind := found.weather) is None:
        return []
    heel, most = np.degrees([wind.heel, wind.greatest_heel]).tolist()
    ratio = float(wind.area_ratio)
    return [
        Requirement(name="wind_heel", value=heel, most=most, unit="deg", met=heel <= most),
        Requirement(name="weather_areas", value=ratio, least=1.0, unit="", met=ratio >= 1),
    ]


def _labelled(loading: str, found: Stability) -> LoadingStability:
    criteria = [_requirement(name, found) for name in REQUIRED] + _in_the_wind(found)
    return LoadingStability(
        loading=loading,
        met=all(each.met for each in criteria),
        criteria=criteria,
        not_checked=["weather"] if found.weather is None else [],
        gm_on_crest=float(found.gm_on_crest),
        gm_in_trough=float(found.gm_in_trough),
        gm_swing=float(found.gm_swing),
        flooding_angle_deg=round(float(np.degrees(found.flooding_angle)), 9),
        heel_deg=np.degrees(found.heel).round(9).tolist(),
        arm=found.arm.tolist(),
    )


def stability(grid: Grid) -> list[LoadingStability]:
    return list(map(_labelled, grid.inputs.loading_names, assess(grid)))
