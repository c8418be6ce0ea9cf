"""A study's intact stability as labelled results."""

import numpy as np

from diffsea.hull.stability.intact import REQUIRED, Stability
from diffsea.study import programs
from diffsea.study.conditions import Result
from diffsea.study.inputs import Inputs


def _criterion(name: str, found: Stability) -> Result:
    unit = {"area": "m·rad", "angle": "deg"}.get(name.partition("_")[0], "m")
    size = 180 / np.pi if unit == "deg" else 1.0
    value, least = size * float(getattr(found, name)), size * REQUIRED[name]
    return dict(name=name, value=value, least=round(least, 9), unit=unit, met=value >= least)


def _in_the_wind(found: Stability) -> list[Result]:
    if (wind := found.weather) is None:
        return []
    heel, most = np.degrees([wind.heel, wind.greatest_heel]).tolist()
    ratio = float(wind.area_ratio)
    return [
        dict(name="wind_heel", value=heel, most=most, unit="deg", met=heel <= most),
        dict(name="weather_areas", value=ratio, least=1.0, unit="", met=ratio >= 1),
    ]


def stability(inputs: Inputs) -> list[Result]:
    """For each loading."""
    rows = []
    for name, found in zip(inputs.each_loading(), programs.intact(inputs), strict=True):
        criteria = [_criterion(criterion, found) for criterion in REQUIRED] + _in_the_wind(found)
        row = dict(loading=name, met=all(each["met"] for each in criteria), criteria=criteria)
        row["not_checked"] = ["weather"] if found.weather is None else []
        for key in ("gm_on_crest", "gm_in_trough", "gm_swing"):
            row[key] = float(getattr(found, key))
        row["flooding_angle_deg"] = round(float(np.degrees(found.flooding_angle)), 9)
        rows.append(
            row | dict(heel_deg=np.degrees(found.heel).round(9).tolist(), arm=found.arm.tolist())
        )
    return rows
