"""A design's gain judged again, in case the optimiser has exploited the grid or the theory."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from diffsea.errors import InputError, warn
from diffsea.optimiser.optimum import Optimum
from diffsea.study.conditions import Result
from diffsea.study.inputs import Inputs
from diffsea.study.optimise.problem import DesignProblem
from diffsea.study.programs import measured


def with_theory(inputs: Inputs, theory: str) -> Inputs:
    return inputs.with_solver(replace(inputs.solver, theory=theory))


def finer(inputs: Inputs) -> Inputs:
    """With twice the resolution, or as much more as the limits of size leave room for."""
    for factor in (2.0, 1.5, 1.2):
        with suppress(InputError):
            (refined := inputs.with_solver(inputs.solver.refined(factor))).check_components()
            return refined
    return inputs


def _again(
    problem: DesignProblem, designs: list[Inputs], optimum: Optimum, how: str, remedy: str
) -> Result:
    """The gain holds if two thirds of it are left."""
    (before, _), (after, limits) = (
        problem.judge(measured(inputs, problem.names), inputs) for inputs in designs
    )
    again = [float(np.ravel(costs)[0]) for costs in (before, after)]
    change = optimum.objective - problem.objective.first_cost(problem.start)
    holds = bool(again[1] - again[0] <= change + abs(change) / 3 + 1e-4)
    first, last = map(problem.objective.value_at, again)
    if not holds:
        warn(
            f"The gain does not hold {how}: {problem.objective.name} goes from {first:.4g} to "
            f"{last:.4g} there. {remedy}"
        )
    missed = []
    for name in problem.limits:
        if (miss := float(limits[f"criteria.{name}"].max())) > 0.02:
            missed.append(name)
            if f"criteria.{name}" not in optimum.violated:
                warn(f"{how[0].upper()}{how[1:]}, {name} is {np.expm1(miss):.0%} beyond its limit.")
    return {"before": first, "after": last, "holds": holds, "limits_missed": missed}


def refined(problem: DesignProblem, designs: list[Inputs], optimum: Optimum) -> Result:
    remedy = "Raise the counts in [solver], and optimise again."
    return _again(problem, list(map(finer, designs)), optimum, "at twice the resolution", remedy)


def second_opinion(
    problem: DesignProblem, designs: list[Inputs], optimum: Optimum, theory: str
) -> Result:
    others = [with_theory(design, theory) for design in designs]
    remedy = "The two theories disagree: trust the smaller gain, or optimise with the other theory."
    return {"theory": theory} | _again(problem, others, optimum, f'by theory "{theory}"', remedy)
