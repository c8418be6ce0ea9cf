"""Made-up results in the commands' formats, so that pages can be drawn without solving."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import xarray

from diffsea.motions.vessel import DOFS
from diffsea.study.analyses.evaluation import Evaluation
from diffsea.study.analyses.operability import Operability
from diffsea.study.analyses.sensitivity import Sensitivity
from diffsea.study.optimise.result import DesignResult

# Markup, broken mathtext, a leading underscore and another script.
NAME = r"_<b>$\frac{x$ 船首"
SPEEDS, HEADINGS = [0.0, 4.0, 8.0], [180.0, 135.0, 90.0, 45.0]
PLACES = [{"speed": u, "heading_deg": b} for u, b in product(SPEEDS, HEADINGS)]
KINDS = [(NAME, "1/h", 12.0, 1), ("bending", "N·m", None, 1.2345e7), ("rare", "1/h", 5.0, 1e-143)]
UNSTABLE = dict(
    loading="loading",
    met=False,
    criteria=[dict(name="gm", value=0.1, least=0.15, unit="m", met=False)],
    not_checked=[],
    **dict.fromkeys(("gm_on_crest", "gm_in_trough", "gm_swing", "flooding_angle_deg"), 0.1),
    heel_deg=[0.0],
    arm=[0.0],
)


def evaluation(scale=1.0, **more):
    rows = [
        place
        | {"criterion": name, "loading": "loading", "unit": unit, "limit": limit}
        | {"value": scale * size * (1 + place["speed"]) * place["heading_deg"] / 90}
        | ({"statistic": "rms"} if unit == "N·m" else {})
        for name, unit, limit, size in KINDS
        for place in PLACES
    ]
    figures = {"length_pp": 151.18, "displacement": 1.78e7, "gm": 1.5 * scale}
    return Evaluation(
        both_sides=False,
        hydrostatics=figures,
        omega_range=[0.25, 1.6],
        results=rows,
        loadings=[dict(loading="loading", hydrostatics=figures)],
        **more,
    )


def raos(*_):
    omega = np.linspace(0.2, 1.6, 20)
    axes = dict(speed_m_s=SPEEDS, heading_deg=HEADINGS, omega_rad_s=omega, dof=DOFS)
    return axes, np.broadcast_to(1 / (1 - omega**2 + 0.4j * omega), (3, 4, 6, 20))


def sensitivity():
    row = {"criterion": NAME, "value": 3.0, "unit": "1/h", "derivative": 0.4}
    ranking = [row | {"variable": f"criteria.{NAME}.x", "elasticity": -2.0}]
    x, z = np.linspace(0, 151, 9), np.linspace(0, 13, 5)
    surface = dict(criterion=NAME, value=3.0, unit="1/h", x=x, z=z)
    surface |= dict.fromkeys(("derivative", "elasticity"), np.outer(x - 70, z).tolist())
    ranking.append(row | {"variable": "hull.flare", "elasticity": 0.0})
    steps = [
        {
            "criterion": NAME,
            "variable": entry["variable"],
            "step": 0.4,
            "group": group,
            "step_text": "+0.4 m",
            "effect_percent": effect,
        }
        for entry, group, effect in zip(ranking, ("criterion", "design"), (40.0, -5.3), strict=True)
    ]
    return Sensitivity(
        omega_range=[0.25, 1.6], results=[], ranking=ranking, steps=steps, surface=surface
    )


def operability(scale=1.0):
    hs, period = np.arange(0.5, 12), np.arange(4.5, 15)
    weights = np.exp(-((period[None] - 7 - hs[:, None] / 2) ** 2) / 4 - hs[:, None] / 2).round(3)
    rows = [
        place
        | {"loading": "laden", "weight": 1 / 12, "operability": 100 - 3 * n / scale}
        | {"limiting_hs": [np.nan, *(scale * (8 - n / 2.5 + (period[1:] - 8) ** 2 / 9))]}
        | {"limited_by": [None, *[NAME] * 4, *["roll"] * 6]}
        for n, place in enumerate(PLACES)
    ]
    keys = {
        "operability": 100 - 16.5 / scale,
        "downtime_days": 60.3 / scale,
        "scatter": dict(hs=hs, period=period, period_kind="tz", weights=weights / weights.sum()),
        "results": rows,
        "safe_speeds": [
            dict(
                loading="laden",
                sea="sea",
                heading_deg=180.0,
                speed=None,
                limited_by=NAME,
                safe_ranges=[],
            ),
            dict(
                loading="laden",
                sea="sea",
                heading_deg=90.0,
                speed=8.0,
                limited_by=None,
                safe_ranges=[[0, 2], [4, 8]],
            ),
        ],
        "long_term": [dict(criterion=NAME, statistic="mean", value=2.5 / scale, unit="1/h")],
    }
    return Operability(**keys, both_sides=False, heading_rose="equal")


def design(**changes):
    points = [dict(values=[8 - n, 200 + n**2], feasible=n < 4, variables={}) for n in range(5)]
    result = {
        "feasible": False,
        "converged": True,
        "evaluations": 30,
        "violations": [f"{NAME} is 14.4 1/h, above its limit of 12"],
        "variables": {"hull.beam_scale": 1.05},
        "before": evaluation(),
        "after": evaluation(0.8),
        "objective": {"name": NAME, "before": 6.25, "after": 5.0, "unit": "1/h"},
        "active": ["displacement_ratio", NAME],
        "refined": {"before": 6.3, "after": 6.4, "holds": False, "limits_missed": []},
        "pareto": {"names": [NAME, "resistance"], "units": ["1/h", "kN"], "points": points},
        "operability": {"before": operability(), "after": operability(1.2)},
    }
    empty = dict.fromkeys(("prices", "worse", "side_effects", "other_seas"), ())
    return DesignResult(**empty | result | changes)


def outcome(start, end):
    steps = np.arange(30)
    optimum = SimpleNamespace(objective_history=np.exp(-steps / 6), violation_history=np.sin(steps))
    return SimpleNamespace(
        start=start,
        end=end,
        optimum=optimum,
        result={},
        _design=design(),
        history=5 + 1.25 * optimum.objective_history,
    )


def swept():
    """Slams are least for a deep, narrow ship, but the widest ships alone roll little enough."""
    beam, draft = np.array([0.9, 1.0, 1.1]), np.array([7.0, 8.0])
    each, one = ("hull.beam_scale", "loading.draft", "speed", "heading_deg"), np.ones((3, 2, 2, 2))
    slams = one * (100 * beam[:, None] / draft)[..., None, None]
    slams[2, 1] = np.nan
    variables = {
        "design_status": (each[:2], np.isnan(slams[..., 0, 0]) * 2),
        "slams": (each, slams),
        "bow": (each, 0 * slams + 1),
        "roll": (each, 0 * slams + (4.9 / beam)[:, None, None, None] * [0.5, 1]),
    }
    for name in ("slams", "bow", "roll"):
        variables[name] += ({"criterion": name, "loading": "loading"},)
    return xarray.Dataset(
        variables, dict(zip(each, [beam, draft, [0, 6], [180, 150]], strict=True))
    )
