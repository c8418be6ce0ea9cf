"""A design's gain judged again, in case the optimiser has exploited the grid or the theory."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from diffsea.errors import InputError, warn
from diffsea.optimiser.optimum import Optimum
from diffsea.study.checking import check_resolution
from diffsea.study.inputs import Inputs
from diffsea.study.optimise.problem import DesignProblem
from diffsea.study.records import Record


class Confirmation(Record):
    theory: str | None = None
    before: float
    after: float
    holds: bool  # if two thirds of the gain are left
    limits_missed: list[str]


def with_theory(inputs: Inputs, theory: str) -> Inputs:
    return inputs.with_solver(replace(inputs.solver, theory=theory))


def finer(inputs: Inputs) -> Inputs:
    """With twice the resolution, or as much more as the limits of size leave room for."""
    for factor in (2.0, 1.5, 1.2):
        with suppress(InputError):
            check_resolution(refined := inputs.with_solver(inputs.solver.refined(factor)))
            return refined
    return inputs


def confirmed(
    problem: DesignProblem, designs: list[Inputs], optimum: Optimum, theory: str | None = None
) -> Confirmation:
    """By another `theory`, or else at a finer resolution."""
    if theory is None:
        designs, how = list(map(finer, designs)), "at twice the resolution"
        remedy = "Raise the counts in [solver], and optimise again."
    else:
        designs, how = [with_theory(design, theory) for design in designs], f'by theory "{theory}"'
        remedy = (
            "The two theories disagree: trust the smaller gain, or optimise with the other theory."
        )
    (before, _), (after, limits) = map(problem.judge, designs)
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
        if (miss := float(np.max(limits[f"criteria.{name}"]))) > 0.02:
            missed.append(name)
            if f"criteria.{name}" not in optimum.violated:
                warn(f"{how[0].upper()}{how[1:]}, {name} is {np.expm1(miss):.0%} beyond its limit.")
    return Confirmation(theory=theory, before=first, after=last, holds=holds, limits_missed=missed)
