"""Run a study's [design] table, and gather the result."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import equinox as eqx
import numpy as np

from diffsea.errors import InputError, check_choice, located, warn
from diffsea.io.files import plain
from diffsea.numerics import checks, stages
from diffsea.numerics.replace import copied
from diffsea.optimiser.driver import Callback, Optimiser
from diffsea.optimiser.optimum import Optimum
from diffsea.optimiser.progress import Progress
from diffsea.optimiser.variables import Variable
from diffsea.solvers.settings import THEORIES
from diffsea.study import quantities
from diffsea.study.analyses import evaluation, operability, speeds, stability
from diffsea.study.analyses.evaluation import Evaluation
from diffsea.study.grid import Grid, compile_ahead, solved
from diffsea.study.inputs import Inputs
from diffsea.study.optimise import confirmation, power, side_effects, verdict
from diffsea.study.optimise.method import chosen_method
from diffsea.study.optimise.problem import DesignProblem, design_variables
from diffsea.study.optimise.result import Change, DesignResult, Front, FrontPoint
from diffsea.study.schema import DesignKeys
from diffsea.study.study import Study

_STALLED = "no step from it gains, as at a kink in the model. More design.starts may find a better."
_CORRECTIONS = 6
_NEGLIGIBLE = 0.1  # of the gain. The doubt in wave resistance by panels is worth more.


@dataclass(frozen=True)
class Outcome:
    """What `commands.optimise` found.

    - `start`, `end`: the `Study` before, and with the new values of its variables.
    - `result`: the dict of result.json.
    - `optimum`: the search's own `Optimum`.
    - `history`: the objective at each evaluation, in its own unit.
    """

    start: Study
    end: Study
    optimum: Optimum
    result: dict[str, Any]
    history: np.ndarray
    _design: DesignResult = field(repr=False)


def _optimiser(
    problem: DesignProblem, variables: dict[str, Variable], keys: DesignKeys, **options: Any
) -> Optimiser:
    """Panels, for the motions or the ship's own waves, only correct a search without them."""
    options |= {
        name: getattr(keys, name) for name in ("starts", "seed", "max_evaluations", "tolerance")
    }
    corrections = _CORRECTIONS if keys.corrections is None else keys.corrections
    dear_motions = THEORIES[problem.inputs.solver.theory].solves_each_speed
    if not (corrections and (dear_motions or problem.panels)):
        return Optimiser(problem, variables, **options)
    cheap = problem.near({})
    if dear_motions:
        cheap = copied(cheap, inputs=confirmation.with_theory(problem.inputs, "stf"))
    negligible = _NEGLIGIBLE if problem.panels else 0.0
    options |= dict(exact=problem.near, corrections=corrections, negligible=negligible)
    return Optimiser(cheap, variables, **options)


def _check(inputs: Inputs, keys: DesignKeys) -> None:
    if keys.confirm_with is not None:
        with located("design.confirm_with"):
            check_choice("theory", keys.confirm_with, THEORIES)
            if inputs.raos is not None:
                raise InputError("imported RAOs cannot be solved again. Remove this key.")
    if keys.confirm_resistance:
        with located("design.confirm_resistance"):
            _ = inputs.hull_keys
            checks.positive(speed=inputs.top_speed)


def _warn_if_unconverged(optimum: Optimum, keys: DesignKeys, is_corrected: bool) -> None:
    if optimum.feasible and not optimum.converged:
        advice = _STALLED
        if is_corrected:
            advice = "raise design.corrections to look further."
        elif optimum.evaluations >= keys.max_evaluations:
            advice = "raise design.max_evaluations to look further."
        warn(
            f"The search ended after {optimum.evaluations} evaluations without converging. "
            f"The best feasible design is kept; {advice}"
        )


def _audit(problem: DesignProblem, grids: list[Grid], both: list[Evaluation]) -> dict[str, Any]:
    """The fields of `DesignResult` that say what the gain cost."""
    designs = [side_effects.by_strips(grid.inputs) for grid in grids]
    found: dict[str, Any] = dict(
        side_effects=[], other_seas=list(side_effects.other_seas(problem, designs))
    )
    if (inputs := designs[0]).raos is not None:
        return found
    if inputs is not grids[0].inputs:
        grids = list(map(solved, designs))
    found["side_effects"] = list(side_effects.side_effects(*grids))
    if not eqx.tree_equal(inputs.keys.hull, designs[1].keys.hull):
        found["same_loading"] = side_effects.same_loading(problem, designs)
        side_effects.warn_of_lone_gains(problem.names, grids, both)
    found |= dict(audit_theory=inputs.solver.theory, not_audited=side_effects.not_audited(inputs))
    if not found["not_audited"]:
        before, after = map(stability.stability, grids)
        found["stability"] = dict(before=before, after=after)
    return found


def _confirmations(
    problem: DesignProblem,
    keys: DesignKeys,
    designs: list[Inputs],
    optimum: Optimum,
    after: Evaluation,
) -> dict[str, Any]:
    """The fields of `DesignResult` that judge the new design again."""
    found: dict[str, Any] = {}
    if keys.refine:
        found["refined"] = confirmation.confirmed(problem, designs, optimum)
    if keys.confirm_with:
        found["second_opinion"] = confirmation.confirmed(
            problem, designs, optimum, keys.confirm_with
        )
    if problem.panels or keys.confirm_resistance:
        return found | dict(panel_resistance=power.by_panels(problem, designs, after.hydrostatics))
    return found | dict(unpriced=power.unpriced(problem, designs))


def _front(problem: DesignProblem, optima: list[Optimum]) -> Front:
    aims = problem.objective, problem.other
    points = [
        FrontPoint(
            values=[aim.value_at(cost) for aim, cost in zip(aims, each.objectives, strict=True)],
            feasible=each.feasible,
            variables=plain(each.values),
        )
        for each in optima
    ]
    names = [aim.name for aim in aims]
    return Front(
        names=names, units=[quantities.unit_of(n, problem.inputs) for n in names], points=points
    )


def _in_service(problem: DesignProblem) -> bool:
    return bool({"operability", *speeds.IN_SERVICE} & set(problem.names))


def _compile_ahead(parent: Grid, keys: DesignKeys, variables: dict[str, Variable]) -> None:
    """The search's program takes longest, so it starts first. The stages compile beside it."""
    inputs, problem = parent.inputs, DesignProblem(parent, keys, blank=True)
    optimiser, measure = (
        _optimiser(problem, variables, keys),
        partial(quantities.measure, names=problem.names),
    )
    with stages.compiling_ahead():
        optimiser.model.jacobian(optimiser.space.first)
    service = operability.programs(inputs) if _in_service(problem) else []
    compile_ahead(inputs, *evaluation.programs(inputs), measure, *service)
    if inputs.raos is None:
        compile_ahead(side_effects.by_strips(inputs), side_effects.audit_of)
    if keys.refine:
        compile_ahead(confirmation.finer(inputs), measure)


def optimise_study(
    study: Study, callback: Callback | None = None, resume: Sequence[Progress] = ()
) -> Outcome:
    """Solve the study's [design] table. With a Pareto front, the result is its first design."""
    keys, inputs = study._design, study.inputs
    variables, method = design_variables(inputs, keys), chosen_method(keys)
    _check(inputs, keys)
    parent = solved(inputs, evaluation.assess)
    evaluation.assessed(parent)  # what it refuses should not wait for the compiler
    _compile_ahead(parent, keys, variables)
    before, problem = evaluation.evaluate(parent), DesignProblem(parent, keys)
    optimiser = _optimiser(problem, variables, keys, callback=callback, resume=resume, **method)
    service = operability.operability(parent) if _in_service(problem) else None
    optima = [optimiser.run()[0]] if problem.second is None else optimiser.front(keys.points)
    optimum, objective = optima[0], problem.objective
    _warn_if_unconverged(optimum, keys, bool(optimiser.fidelity))

    end = study.replace(optimum.values)
    new = solved(end.inputs)
    after = evaluation.evaluate(new)
    found = _audit(problem, [parent, new], [before, after])
    found |= _confirmations(problem, keys, [inputs, end.inputs], optimum, after)
    if service:
        found["operability"] = dict(before=service, after=operability.operability(new))
    result = DesignResult(
        feasible=optimum.feasible,
        converged=optimum.converged,
        evaluations=optimum.evaluations,
        objective=Change(
            name=objective.name,
            unit=quantities.unit_of(objective.name, inputs),
            before=objective.value_at(objective.first_cost(problem.start)),
            after=objective.value_at(optimum.objective),
        ),
        violations=verdict.shortfalls(optimum, after, problem.ranges, inputs),
        active=verdict.active(optimum, variables),
        prices=verdict.prices(optimum, variables, problem.ranges, problem.form, objective),
        worse=verdict.worse(before, after, inputs),
        variables=plain(optimum.values),
        before=before,
        after=after,
        pareto=None if problem.second is None else _front(problem, optima),
        **found,
    )
    history = np.array([objective.value_at(cost) for cost in optimum.objective_history])
    return Outcome(study, end, optimum, result.as_json(), history, result)
