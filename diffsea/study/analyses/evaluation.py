"""A study's criteria and RAOs as labelled results, with their warnings."""

from collections.abc import Iterator

import numpy as np

from diffsea import sizes
from diffsea.criteria.base import Criterion
from diffsea.errors import collected_warnings, located, warn
from diffsea.io.files import FORMAT
from diffsea.motions.vessel import DOFS
from diffsea.numerics.constants import KNOT
from diffsea.powering import added
from diffsea.powering.speed import NO_HEADWAY
from diffsea.solvers.response import check_frequencies
from diffsea.study import programs
from diffsea.study.analyses.stability import stability
from diffsea.study.conditions import (
    Result,
    assessed,
    both_sides,
    case_labels,
    condition_labels,
    warn_of_motions,
    warn_of_powering,
)
from diffsea.study.inputs import MAIN, Inputs, in_loading
from diffsea.study.maths import service
from diffsea.study.study import Study
from diffsea.waves.dispersion import wave_frequency

CONTROLS = "unstable controls"  # as the cause of a limit on speed


def limit_of(criterion: Criterion) -> float | None:
    return None if criterion.limit is None else float(np.asarray(criterion.limit))


def _speeds(inputs: Inputs, length: float) -> Result:
    """What the engine keeps, with the warnings that go with it."""
    causes = [*(name for name, _ in service.on_either_side(inputs)), CONTROLS, "engine"]
    found, rows = programs.engine_speeds(inputs), []
    for j, heading in enumerate(inputs.headings_deg):
        row = {name: float(found[name][j]) for name in ("attainable_speed", "sustained_speed")}
        rows.append(
            {"heading_deg": float(heading)} | row | {"limited_by": causes[found["cause"][j]]}
        )
        if not row["attainable_speed"] > 0:
            warn(f"At {heading:g}°, {NO_HEADWAY}.")
    calm = float(found["calm_speed"][0])
    if calm > added.FASTEST * np.sqrt(inputs.keys.water.g * length):
        warn(f"At the engine's {calm / KNOT:.3g} kn, {added.TOO_FAST}.")
    factor = float(found["weather_factor"]) if "weather_factor" in found else None
    return {"calm_speed": calm, "weather_factor": factor, "speeds": rows}


def _rows(inputs: Inputs, found: Result, loading: str) -> Iterator[Result]:
    for name, criterion in inputs.criteria(scaled=False).items():
        sides = (found["values"][name], found["stations"][name]), found["other_side"].get(name)
        for (*index, side), label in case_labels(inputs):
            if sides[side] is None:
                continue
            values, stations = sides[side]
            row = {"criterion": name, "loading": loading, "sea": "sea"} | label
            row |= {"value": float(values[*index]), "unit": criterion.unit}
            row["limit"] = limit_of(criterion)
            if criterion.more_is_better:
                row["more_is_better"] = True
            if hasattr(criterion, "statistic"):
                row["statistic"] = criterion.statistic
            if stations is not None:
                row["x"] = float(stations[*index] / inputs.scales[0])
            yield row


def _in_loading(inputs: Inputs, name: str) -> Result:
    found = assessed(inputs)
    bands = np.array(found["bands"])
    result = {
        "hydrostatics": {key: float(value) for key, value in found["hydrostatics"].items()},
        "omega_range": [float(bands.min()), float(bands.max())],
        "results": list(_rows(inputs, found, name)),
    }
    if inputs.keys.loading and inputs.keys.loading.roll_damping:
        result["roll_damping"] = [
            {"loading": name} | label | {"ratio": float(found["roll_damping_ratio"][index])}
            for index, label in condition_labels(inputs)
        ]
    engine = []
    if inputs.has_engine:
        powering = result["powering"] = _speeds(inputs, found["hydrostatics"]["length_pp"])
        engine = [powering["calm_speed"]]
    warn_of_powering(inputs, found, *engine)
    return result


def evaluate(study: Study) -> Result:
    study.needs("sea", "criteria")
    inputs, each = study.inputs, {}
    with located(study.path), collected_warnings():
        for name, loaded in inputs.each_loading().items():
            with in_loading(name):
                label = study.loading if name == MAIN else name
                each[label] = _in_loading(loaded, label)
    result: Result = {"format": FORMAT, "both_sides": both_sides(inputs)} | each[study.loading]
    for key in ("results", "roll_damping"):
        if rows := [row for own in each.values() for row in own.get(key, ())]:
            result[key] = rows
    result["loadings"] = [
        {"loading": name} | {key: own[key] for key in ("hydrostatics", "powering") if key in own}
        for name, own in each.items()
    ]
    if inputs.keys.stability:
        result["stability"] = stability(inputs)
        result["stability"][0]["loading"] = study.loading
    return result


def rao_frequencies(inputs: Inputs) -> np.ndarray:
    """Those of imported RAOs, or else λ/L from 10 to 0.2."""
    if inputs.raos is not None:
        return np.asarray(inputs.raos.omega)
    one_length = wave_frequency(2 * np.pi / inputs.length_pp, inputs.keys.water.g)
    return (one_length * np.linspace(0.1**0.5, 5**0.5, 60)).round(4)


def transfer_functions(study: Study, omega: np.ndarray | None = None) -> tuple[Result, np.ndarray]:
    """The axes, and RAOs as (speed, heading, dof, frequency)."""
    inputs = study.inputs
    omega = rao_frequencies(inputs) if omega is None else omega
    check_frequencies(inputs.raos or inputs.ship(), omega)
    sizes.check(raos=len(inputs.speeds) * len(inputs.headings_deg) * omega.size * (len(DOFS) + 1))
    raos, found = programs.transfer(inputs, omega)
    with located(study.path):
        warn_of_motions(inputs, found)
    dofs = [dof for dof in (*DOFS, "vbm_midship") if dof in raos]
    axes = dict(
        speed_m_s=inputs.speeds, heading_deg=inputs.headings_deg, omega_rad_s=omega, dof=dofs
    )
    return axes, np.stack([raos[dof] for dof in dofs], axis=2)
