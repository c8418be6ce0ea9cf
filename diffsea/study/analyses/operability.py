"""A study over its scatter diagram: operability, safe speeds and long-term statistics."""

from functools import partial
from operator import itemgetter
from typing import Any

import jax
import numpy as np
from jaxtyping import Array

from diffsea.criteria.base import from_log
from diffsea.criteria.girder import WaveBending
from diffsea.criteria.motion import Amplitude
from diffsea.errors import located
from diffsea.io.files import FORMAT
from diffsea.long_term import limits, statistics
from diffsea.long_term.rules import rule_bending_moments
from diffsea.long_term.sustained import Passage
from diffsea.motions.cautions import warn_of
from diffsea.study import programs
from diffsea.study.analyses.evaluation import CONTROLS, evaluate
from diffsea.study.conditions import Result, both_sides, case_labels, check_upright, warn_where
from diffsea.study.inputs import Inputs, in_loading
from diffsea.study.maths import service
from diffsea.study.maths.speeds import KWH
from diffsea.study.study import Study


def _warn_over_scatter(inputs: Inputs, flags: Any, message: str) -> None:
    warn_where(flags, inputs, f"over the scatter diagram, {message}")


def _passages(inputs: Inputs) -> Result:
    def described(speed: Array, power: Array) -> Result:
        energy = float(Passage(speed, power).energy_per_mile) / KWH if speed > 0 else None
        return {"mean_sustained_speed": float(speed), "energy_per_mile": energy}

    means, (speed, power) = programs.passages(inputs)
    rows = [
        {"loading": loading, "heading_deg": float(heading)} | described(speed[i, j], power[i, j])
        for i, loading in enumerate(inputs.each_loading())
        for j, heading in enumerate(inputs.headings_deg)
    ]
    return described(*means) | {"passages": rows}


def _beside_the_rule(inputs: Inputs, rows: list[Result]) -> None:
    """Give each long-term wave moment the rule's at its place, and their ratios."""
    criteria = inputs.criteria()
    for row in rows:
        if isinstance(criterion := criteria[row["criterion"]], WaveBending):
            ship = max((i.ship() for i in inputs.each_loading().values()), key=lambda s: s.draft)
            moments = map(float, rule_bending_moments(ship, criterion.x))
            row["rule"] = {
                sense: {"moment": moment, "ratio": row["value"] / moment if moment else None}
                for sense, moment in zip(("hogging", "sagging"), moments, strict=True)
            }


def _conditions(inputs: Inputs, found: Result) -> list[Result]:
    names, rows = list(inputs.limited()), []
    for number, loading in enumerate(inputs.each_loading()):
        for index, label in case_labels(inputs):
            heights = found["heights"][number, *index]
            causes = [
                names[h.argmin()] if h.min() < 0.999 * limits.HIGHEST_HS else None
                for h in heights.T
            ]
            rows.append(
                {"loading": loading}
                | label
                | {"weight": float(found["weights"][number, *index])}
                | {"operability": 100 * float(found["operable"][number, *index])}
                | {"limiting_hs": heights.min(axis=0).tolist(), "limited_by": causes}
            )
    return rows


def _safe_speeds(loading: str, inputs: Inputs) -> list[Result]:
    names, sides, rows = [*inputs.limited(), CONTROLS], programs.safe_speeds(inputs), []
    for (i, j, side), label in case_labels(inputs):
        speed, some, cause, *scan = (part[j] for part in sides[side])
        if i == 0:
            rows.append(
                {"loading": loading, "heading_deg": label["heading_deg"]}
                | {"speed": float(speed) if some else None}
                | {"limited_by": names[cause] if cause >= 0 else None}
                | {"safe_ranges": limits.safe_ranges(*scan)}
            )
    return rows


def _long_term(inputs: Inputs, logs: dict[str, Array]) -> list[Result]:
    criteria = inputs.criteria(scaled=False)
    level = f"amplitude passed once in {inputs.scatter_keys.return_period_years:g} years"
    rows = [
        {"criterion": name, "statistic": level if isinstance(criteria[name], Amplitude) else "mean"}
        | {"value": float(from_log(logs[name])), "unit": criteria[name].unit}
        for name in service.long_term_names(inputs)
    ]
    _beside_the_rule(inputs, rows)
    return rows


def operability(study: Study) -> Result:
    study.needs("scatter", "criteria")
    inputs = study.inputs
    with located(study.path):
        service.limited(inputs)
        check_upright(inputs)
        scatter, loadings = inputs.scatter(), inputs.each_loading().items()
        programs.before_operability(inputs)
    evaluate(study)  # for its checks and warnings
    with located(study.path):
        found = programs.life(inputs)
        found["findings"].pop("sea")  # `evaluate` has said that already
        for number, (name, _) in enumerate(loadings):
            with in_loading(name):
                own = jax.tree.map(itemgetter(number), found["findings"])
                warn_of(inputs.vessel_type, own, partial(_warn_over_scatter, inputs))
    warn_where(found["jumps"].any(axis=(0, 3)), inputs, limits.JUMPS)
    diagram = {
        name: np.asarray(getattr(scatter, name)).tolist() for name in ("hs", "period", "weights")
    }
    rose = inputs.keys.operation.heading_weights
    return {
        "format": FORMAT,
        "operability": 100 * float(found["operability"]),
        "downtime_days": float(statistics.downtime_days(found["operability"])),
        "scatter": diagram | {"period_kind": scatter.period_kind},
        "both_sides": both_sides(inputs),
        "heading_rose": "equal" if rose is None else rose if isinstance(rose, str) else "given",
        "results": _conditions(inputs, found),
        "safe_speeds": [row for loading in loadings for row in _safe_speeds(*loading)],
        "long_term": _long_term(inputs, found["log_long_term"]),
    } | (_passages(inputs) if inputs.has_engine else {})
