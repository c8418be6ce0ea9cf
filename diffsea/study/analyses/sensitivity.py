"""Derivatives of a study's criteria with respect to its numbers and its hull's surface."""

from collections.abc import Sequence

import equinox as eqx
import jax
import numpy as np
from jax.scipy.special import logsumexp
from jax.tree_util import Partial
from jaxtyping import Array

from diffsea import sizes
from diffsea.errors import InputError, check_choice, located, warn
from diffsea.hull.geometry.offsets import Hull
from diffsea.hull.shape.variables import FULLNESS
from diffsea.io.files import FORMAT
from diffsea.sensitivity import calculus
from diffsea.sensitivity.surface import surface_gradient
from diffsea.solvers.choice import as_vessel
from diffsea.study import programs
from diffsea.study.analyses import uncertainty
from diffsea.study.analyses.evaluation import evaluate
from diffsea.study.analyses.steps import step_of
from diffsea.study.conditions import Result, as_predicted, condition_labels
from diffsea.study.inputs import Inputs
from diffsea.study.maths import compute
from diffsea.study.maths.changes import changed_values, entries
from diffsea.study.study import Study

_HESSIAN_SIZE = sizes.most("hessian")


def _default_paths(inputs: Inputs) -> list[str]:
    bookkeeping = (
        "limit",
        "length_pp",
        "unscaled_length",
        "design_draft",
        "duration",
        "form_factor",
    )
    return [
        path
        for path, value in inputs.numbers.items()
        if path.rpartition(".")[2] not in bookkeeping
        and not inputs.is_fixed(path)
        and not (path.startswith("operation.") and "weight" in path)
        and path.startswith(("hull.", "loading.", "water.", "operation.", "sea.", "criteria."))
        and (value.size <= 3 or "operation." in path or path.removeprefix("hull.") in FULLNESS)
    ]


def _with_fullness(inputs: Inputs) -> Inputs:
    """These lists are zero unless written, like the other shape variables."""
    if "hull" not in (table := inputs.table()):
        return inputs
    hull = {name: [0.0] * 4 for name in FULLNESS} | table["hull"]
    return Inputs.from_table(table | {"hull": hull}, inputs.hull)


def _own_value(inputs: Inputs, path: str, index: tuple[int, int]) -> float:
    value = np.asarray(inputs[path])
    return float(value[index[path.startswith("operation.heading")]] if value.ndim else value)


def _ranking(results: list[Result]) -> list[Result]:
    """For each criterion's mean over the conditions, its variables by falling |elasticity|."""
    groups: dict[str, dict[str, list[Result]]] = {}
    for row in results:
        groups.setdefault(row["criterion"], {}).setdefault(row["variable"], []).append(row)

    def mean(rows: list[Result]) -> Result:
        total = sum(row["value"] for row in rows)
        weighted = sum(row["value"] * row["elasticity"] for row in rows)
        return {
            key: value for key, value in rows[0].items() if key not in ("speed", "heading_deg")
        } | {
            "value": total / len(rows),
            "derivative": sum(row["derivative"] for row in rows) / len(rows),
            "elasticity": weighted / total if total else 0.0,
        }

    return [
        row
        for group in groups.values()
        for row in sorted(map(mean, group.values()), key=lambda row: -abs(row["elasticity"]))
    ]


def _steps(inputs: Inputs, ranking: list[Result], evaluated: Result) -> list[Result]:
    """What a realistic step in each number does to each criterion's mean, the most first."""
    length, rows = float(inputs.length_pp), []
    beam = evaluated["hydrostatics"].get("beam", length / 7)
    for row in ranking:
        step = step_of(inputs, row["variable"], length, beam)
        slope = row["derivative"] / row["value"] if row["value"] else 0.0
        rows.append(
            {key: row[key] for key in ("criterion", "variable")}
            | {"group": step.group, "step": step.size, "step_text": step.words}
            | {"effect_percent": 100 * slope * step.size}
        )
    return sorted(rows, key=lambda row: -abs(row["effect_percent"]))


def _hessians(inputs: Inputs, paths: list[str], places: list[tuple]) -> list[Result]:
    changes = dict.fromkeys(paths, 0.0)
    second = jax.device_get(calculus.hessian(Partial(changed_values, inputs), changes))
    return [
        label
        | {"variables": paths, "unit": row["unit"]}
        | {"matrix": [[float(second[a][b][name][index]) + 0.0 for b in paths] for a in paths]}
        for name, index, label, row in places
    ]


class _LogMean(eqx.Module):
    """ln of a criterion's mean over the conditions, as a function of the hull as it floats."""

    inputs: Inputs
    criterion: str = eqx.field(static=True)

    def __call__(self, hull: Hull) -> Array:
        ship = eqx.tree_at(lambda ship: ship.hull, self.inputs.ship(), hull)
        vessel = as_vessel(ship, self.inputs.solver)
        chosen = {self.criterion: self.inputs.criteria()[self.criterion]}
        logs = compute.logs_of(chosen, vessel, self.inputs)
        return logsumexp(logs[self.criterion]) - np.log(logs[self.criterion].size)


def _surface(inputs: Inputs, name: str, evaluated: Result) -> Result:
    found = jax.device_get(surface_gradient(_LogMean(inputs, name), inputs.ship().hull))
    rows = [row for row in evaluated["results"] if row["criterion"] == name]
    mean = np.mean([row["value"] for row in rows])
    return {"criterion": name, "value": float(mean), "unit": rows[0]["unit"]} | {
        "x": found.x.tolist(),
        "z": found.z.tolist(),
        "derivative": (mean * found.gradient).tolist(),
        "elasticity": (evaluated["hydrostatics"]["volume"] * found.gradient).tolist(),
    }


def main_criterion(study: Study) -> str:
    """The criterion that the study's design minimises, or else its first."""
    study.needs("criteria")
    names, design = list(study.inputs.keys.criteria), study.tasks.design
    return str(design.minimise) if design and design.minimise in names else names[0]


def sensitivity(
    study: Study,
    wrt: Sequence[str] | None = None,
    *,
    hessian: bool = False,
    surface: str | None = None,
    samples: int = 0,
    seed: int = 0,
) -> Result:
    study.needs("sea", "criteria", *["uncertainty"] * bool(samples))
    inputs = _with_fullness(study.inputs)
    with located(study.path):
        asked = wrt or _default_paths(inputs)
        paths = list(dict.fromkeys(entry for path in asked for entry in entries(inputs, path)))
        deviations = uncertainty.deviations(study)
        if inputs.raos and inputs.raos.speeds.size == 1 and any(".speed" in p for p in paths):
            warn("The RAOs are for one speed, so speed acts only through the encounter frequency.")
        if surface is not None:
            inputs.ship()  # imported RAOs have no surface
            check_choice("criterion", surface, inputs.keys.criteria)
        if hessian and len(paths) > _HESSIAN_SIZE:
            raise InputError(
                f"a Hessian of {len(paths)} numbers is too large. "
                f"Choose {_HESSIAN_SIZE} or fewer with --wrt."
            )
        if samples == 1:
            raise InputError("one sample has no spread. Give 2 or more.")
    evaluated = evaluate(study.in_loading(study.loading))
    evaluated["results"] = as_predicted(evaluated["results"], inputs)
    rows = iter(evaluated["results"])
    places = [
        (name, index, {"criterion": name, "loading": study.loading} | label, next(rows))
        for name in inputs.keys.criteria
        for index, label in condition_labels(inputs)
    ]
    # Slopes of the logarithm give an elasticity even where a rate underflows.
    slopes = programs.slopes(inputs, list(dict.fromkeys([*paths, *deviations])))
    results = [
        label
        | {"variable": path, "derivative": row["value"] * float(slopes[path][name][index]) + 0.0}
        | {"elasticity": _own_value(inputs, path, index) * float(slopes[path][name][index]) + 0.0}
        | {key: row[key] for key in ("value", "unit", "statistic") if key in row}
        for name, index, label, row in places
        for path in paths
    ]
    result = {"format": FORMAT, "omega_range": evaluated["omega_range"], "results": results}
    result["ranking"] = _ranking(results)
    result["steps"] = _steps(inputs, result["ranking"], evaluated)
    if hessian:
        result["hessians"] = _hessians(inputs, paths, places)
    if surface is not None:
        result["surface"] = _surface(inputs, surface, evaluated)
    if deviations:
        with located(study.path):
            result["uncertainty"] = uncertainty.carry(study, places, slopes, samples, seed)
    return result
