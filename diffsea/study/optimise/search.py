"""Run a study's [design] table, and gather the result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from diffsea.errors import InputError, check_choice, located, warn
from diffsea.io.files import FORMAT
from diffsea.numerics import checks
from diffsea.numerics.replace import copied
from diffsea.optimiser.driver import Callback, Optimiser
from diffsea.optimiser.optimum import Optimum
from diffsea.optimiser.progress import Progress
from diffsea.optimiser.variables import Variable
from diffsea.solvers.settings import THEORIES
from diffsea.study import programs
from diffsea.study.analyses.evaluation import evaluate
from diffsea.study.analyses.operability import operability
from diffsea.study.conditions import Result
from diffsea.study.maths import quantities, speeds
from diffsea.study.optimise import bill, confirmation, power, verdict
from diffsea.study.optimise.method import chosen_method
from diffsea.study.optimise.problem import DesignProblem, design_variables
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
    result: Result
    history: np.ndarray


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


def optimise_study(
    study: Study, callback: Callback | None = None, resume: Sequence[Progress] = ()
) -> Outcome:
    """Solve the study's [design] table. With a Pareto front, the result is its first design."""
    study.needs("sea", "criteria", "design")
    keys, inputs = study._design, study.inputs
    with located(study.path):
        variables, chosen = design_variables(inputs, keys), chosen_method(keys)
        if keys.confirm_with is not None:
            with located("design.confirm_with"):
                check_choice("theory", keys.confirm_with, THEORIES)
                if study.inputs.raos is not None:
                    raise InputError("imported RAOs cannot be solved again. Remove this key.")
        if keys.confirm_resistance:
            with located("design.confirm_resistance"):
                _ = inputs.hull_keys
                checks.positive(speed=inputs.conditions()[2])
        # With the variables in use, the parent shares the new design's programs.
        parent = study.replace({path: v.start for path, v in variables.items()})
        before = evaluate(parent)
        problem = DesignProblem(parent.inputs, keys)
        optimiser = _optimiser(problem, variables, keys, callback=callback, resume=resume, **chosen)
        if keys.refine:
            programs.before_measuring(confirmation.finer(parent.inputs), problem.names)
        bill.start(parent.inputs)
        if in_service := {"operability", *speeds.IN_SERVICE} & set(problem.names):
            programs.before_operability(parent.inputs)
        front = [optimiser.run()[0]] if problem.second is None else optimiser.front(keys.points)
    optimum, objective = front[0], problem.objective
    if optimum.feasible and not optimum.converged:
        advice = _STALLED
        if optimiser.fidelity:
            advice = "raise design.corrections to look further."
        elif optimum.evaluations >= keys.max_evaluations:
            advice = "raise design.max_evaluations to look further."
        warn(
            f"The search ended after {optimum.evaluations} evaluations without converging. "
            f"The best feasible design is kept; {advice}"
        )
    end = study.replace(optimum.values)
    after = evaluate(end)
    costs = [objective.first_cost(problem.start), optimum.objective]
    result = {
        "format": FORMAT,
        "feasible": optimum.feasible,
        "converged": optimum.converged,
        "evaluations": optimum.evaluations,
        "objective": {"name": objective.name, "unit": quantities.unit_of(objective.name, inputs)}
        | dict(zip(("before", "after"), map(objective.value_at, costs), strict=True)),
        "violations": verdict.shortfalls(optimum, after, problem.ranges, inputs),
        "active": verdict.active(optimum, variables),
        "prices": verdict.prices(optimum, variables, problem.ranges, problem.form, objective),
        "worse": verdict.worse(before, after, inputs),
        "variables": {path: value.tolist() for path, value in optimum.values.items()},
        "before": before,
        "after": after,
    }
    designs = [parent.inputs, end.inputs]
    result |= bill.itemised(problem, designs, [before, after])
    if keys.refine:
        result["refined"] = confirmation.refined(problem, designs, optimum)
    if theory := keys.confirm_with:
        result["second_opinion"] = confirmation.second_opinion(problem, designs, optimum, theory)
    if problem.panels or keys.confirm_resistance:
        result["panel_resistance"] = power.by_panels(problem, designs, after["hydrostatics"])
    elif moved := power.unpriced(problem, designs):
        result["unpriced"] = moved
    if in_service:
        result["operability"] = {"before": operability(parent), "after": operability(end)}
    if problem.second is not None:
        names = [objective.name, problem.second]
        points = [
            {
                "values": [
                    objective.value_at(p.objectives[0]),
                    problem.other.value_at(p.objectives[1]),
                ]
            }
            | {
                "feasible": p.feasible,
                "variables": {path: v.tolist() for path, v in p.values.items()},
            }
            for p in front
        ]
        result["pareto"] = {
            "names": names,
            "units": [quantities.unit_of(n, inputs) for n in names],
            "points": points,
        }
    history = np.array([objective.value_at(cost) for cost in optimum.objective_history])
    return Outcome(study, end, optimum, result, history)
