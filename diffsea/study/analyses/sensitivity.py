"""Derivatives of a study's criteria with respect to its numbers and its hull's surface."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import equinox as eqx
import jax
import numpy as np
from jax.scipy.special import logsumexp
from jax.tree_util import Partial
from jaxtyping import Array

from diffsea import sizes
from diffsea.errors import InputError, check_choice, warn
from diffsea.hull.geometry.offsets import Hull
from diffsea.hull.shape.variables import FULLNESS
from diffsea.numerics import stages
from diffsea.numerics.replace import copied
from diffsea.sensitivity import calculus
from diffsea.sensitivity.surface import surface_gradient
from diffsea.study.analyses import evaluation, uncertainty
from diffsea.study.analyses.changes import changed_values, entries, log_gradients
from diffsea.study.analyses.steps import step_of
from diffsea.study.analyses.uncertainty import Places, Uncertainty
from diffsea.study.grid import listed_cases, solved
from diffsea.study.inputs import Inputs
from diffsea.study.records import Case, Record, Result

_HESSIAN_SIZE = sizes.most("hessian")
_VARIED = "hull", "loading", "loadings", "water", "operation", "sea", "seas", "criteria"
_BOOKKEEPING = "limit", "length_pp", "unscaled_length", "design_draft", "duration", "form_factor"


class MeanDerivative(Record):
    """Of a criterion's mean over the cases."""

    criterion: str
    variable: str
    derivative: float
    elasticity: float
    value: float
    unit: str
    statistic: str = ""


class Derivative(MeanDerivative, Case):
    """In one case."""


class StepEffect(Record):
    criterion: str
    variable: str
    group: str
    step: float
    step_text: str
    effect_percent: float


class Hessian(Case):
    criterion: str
    variables: list[str]
    unit: str
    matrix: list[list[float]]


class Surface(Record):
    criterion: str
    value: float
    unit: str
    x: list[float]
    z: list[float]
    derivative: list[list[float]]
    elasticity: list[list[float]]


class Sensitivity(Result):
    omega_range: list[float]
    results: list[Derivative]
    ranking: list[MeanDerivative]
    steps: list[StepEffect]
    hessians: list[Hessian] = []
    surface: Surface | None = None
    uncertainty: Uncertainty | None = None


def _default_paths(inputs: Inputs) -> Iterator[str]:
    for path, value in inputs.numbers.items():
        table, key = path.partition(".")[0], path.rpartition(".")[2]
        is_share = table in ("operation", "loadings") and ("weight" in key or key == "other_side")
        is_short = value.size <= 3 or table == "operation" or key in FULLNESS
        is_wanted = table in _VARIED and is_short and not is_share and key not in _BOOKKEEPING
        if is_wanted and not inputs.is_fixed(path):
            yield path


def _case(row: Case) -> dict[str, Any]:
    return {name: getattr(row, name) for name in Case.model_fields}


def _derivatives(
    inputs: Inputs, paths: list[str], places: Places, gradients: Any
) -> Iterator[Derivative]:
    """Those of the logarithm give an elasticity even where a rate underflows."""
    numbers = {path: np.asarray(inputs[path]) for path in paths}
    for index, row in places:
        for path, number in numbers.items():
            own = number[index[3 if ".heading" in path else 2]] if number.ndim else number
            relative = float(gradients[path][row.criterion][index])
            yield Derivative(
                **_case(row),
                criterion=row.criterion,
                variable=path,
                derivative=row.value * relative + 0.0,
                elasticity=float(own) * relative + 0.0,
                value=row.value,
                unit=row.unit,
                statistic=row.statistic,
            )


def _mean(rows: list[Derivative]) -> MeanDerivative:
    total, weighted = sum(r.value for r in rows), sum(r.value * r.elasticity for r in rows)
    return MeanDerivative(
        **rows[0].model_dump(include={"criterion", "variable", "unit", "statistic"}),
        value=total / len(rows),
        derivative=sum(row.derivative for row in rows) / len(rows),
        elasticity=weighted / total if total else 0.0,
    )


def _ranking(results: list[Derivative]) -> Iterator[MeanDerivative]:
    """For each criterion, its variables by falling |elasticity|."""
    groups: dict[str, dict[str, list[Derivative]]] = {}
    for row in results:
        groups.setdefault(row.criterion, {}).setdefault(row.variable, []).append(row)
    for group in groups.values():
        yield from sorted(map(_mean, group.values()), key=lambda row: -abs(row.elasticity))


def _step(inputs: Inputs, row: MeanDerivative, beam: float | None) -> StepEffect:
    length = float(inputs.length_pp)
    step = step_of(inputs, row.variable, length, beam or length / 7)
    return StepEffect(
        criterion=row.criterion,
        variable=row.variable,
        group=step.group,
        step=step.size,
        step_text=step.words,
        effect_percent=100 * row.derivative / row.value * step.size if row.value else 0.0,
    )


def _hessians(inputs: Inputs, paths: list[str], places: Places) -> Iterator[Hessian]:
    function = Partial(changed_values, inputs.pruned(paths))
    second = jax.device_get(calculus.hessian(function, dict.fromkeys(paths, 0.0)))
    for index, row in places:
        matrix = [[second[a][b][row.criterion][index] + 0.0 for b in paths] for a in paths]
        yield Hessian(
            **_case(row), criterion=row.criterion, variables=paths, unit=row.unit, matrix=matrix
        )


class _LogMean(eqx.Module):
    """ln of a criterion's mean over the cases, as a function of the hull as it floats."""

    inputs: Inputs
    criterion: str = eqx.field(static=True)

    def __call__(self, hull: Hull) -> Array:
        ships = [copied(ship.at_its_draft(), hull=hull) for ship in self.inputs.ships().values()]
        grid = solved(self.inputs, ships=ships)
        (logs,) = grid.logs({self.criterion: grid.criteria[self.criterion]}).values()
        return logsumexp(logs) - np.log(logs.size)


def _surface(inputs: Inputs, name: str, places: Places, volume: float) -> Surface:
    found = jax.device_get(surface_gradient(_LogMean(inputs.pruned(), name), inputs.ship().hull))
    mean = float(np.mean([row.value for _, row in places if row.criterion == name]))
    return Surface(
        criterion=name,
        value=mean,
        unit=inputs.keys.criteria[name].unit,
        x=found.x.tolist(),
        z=found.z.tolist(),
        derivative=(mean * found.gradient).tolist(),
        elasticity=(volume * found.gradient).tolist(),
    )


def sensitivity(
    inputs: Inputs,
    wrt: Sequence[str] | None,
    uncertain: Mapping[str, float],
    *,
    hessian: bool,
    surface: str | None,
    samples: int,
    seed: int,
) -> Sensitivity:
    asked = wrt or _default_paths(inputs)
    paths = list(dict.fromkeys(entry for path in asked for entry in entries(inputs, path)))
    std = uncertainty.deviations(inputs, uncertain)
    if inputs.raos and inputs.raos.speeds.size == 1 and any(".speed" in p for p in paths):
        warn("The RAOs are for one speed, so speed acts only through the encounter frequency.")
    if surface is not None:
        inputs.parent_hull()  # imported RAOs have no surface
        check_choice("criterion", surface, inputs.keys.criteria)
    if hessian and len(paths) > _HESSIAN_SIZE:
        raise InputError(
            f"a Hessian of {len(paths)} numbers is too large. "
            f"Choose {_HESSIAN_SIZE} or fewer with --wrt."
        )
    if samples == 1:
        raise InputError("one sample has no spread. Give 2 or more.")
    varied = tuple(dict.fromkeys([*paths, *std]))
    differentiated = partial(log_gradients, inputs.pruned(varied), paths=varied)
    with stages.compiling_ahead():
        differentiated()
    evaluated = evaluation.evaluate(solved(inputs, *evaluation.programs(inputs)))
    indices = {case: index for index, case in listed_cases(inputs)}
    listed = sorted(
        evaluated.listed(inputs), key=lambda row: [*inputs.keys.criteria].index(row.criterion)
    )
    places = [(indices[Case(**_case(row))], row) for row in listed]
    gradients = jax.device_get(differentiated())
    results, ship = list(_derivatives(inputs, paths, places, gradients)), evaluated.hydrostatics
    ranking = list(_ranking(results))
    steps = [_step(inputs, row, ship.get("beam")) for row in ranking]
    return Sensitivity(
        omega_range=evaluated.omega_range,
        results=results,
        ranking=ranking,
        steps=sorted(steps, key=lambda row: -abs(row.effect_percent)),
        hessians=list(_hessians(inputs, paths, places)) if hessian else [],
        surface=None if surface is None else _surface(inputs, surface, places, ship["volume"]),
        uncertainty=uncertainty.carry(inputs, std, places, gradients, samples, seed)
        if std
        else None,
    )
