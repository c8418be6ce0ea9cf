"""A study's [design] table as a problem for the optimiser."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp
import numpy as np
import optax
from jax.scipy.special import logsumexp
from jaxtyping import Array

from diffsea.design.optimiser import Optimum, optimise
from diffsea.design.search import Progress
from diffsea.design.variables import Variable
from diffsea.errors import InputError, check_choice, warn
from diffsea.io.files import located
from diffsea.io.results import FORMAT
from diffsea.study import build, compute
from diffsea.study.evaluation import Result, evaluate
from diffsea.study.saving import plain_settings
from diffsea.study.study import Study
from diffsea.study.validation import validate


@dataclass(frozen=True)
class Outcome:
    start: Study
    end: Study
    optimum: Optimum
    result: Result


@dataclass(frozen=True)
class _Range:
    """Bounds on a figure of the ship, or on its ratio to that of the starting design."""

    figure: str
    lower: float
    upper: float
    base: float
    scale: float

    def excess(self, figures: dict[str, Any]) -> Array:
        value = figures[self.figure] / self.base
        sides = [(self.lower, -1), (self.upper, 1)]
        return jnp.stack([sign * (value - b) / self.scale for b, sign in sides if np.isfinite(b)])


def _ranges(constraints: dict[str, list[float]], start: dict[str, float]) -> dict[str, _Range]:
    ranges = {}
    for name, (lower, upper) in constraints.items():
        with located(f"design.constraints.{name}"):
            check_choice("constraint", name, [*start, *(f"{figure}_ratio" for figure in start)])
            if not lower <= upper:
                raise InputError(
                    f"the bounds are crossed: {lower:g} to {upper:g}. Give the lower first."
                )
        figure = name.removesuffix("_ratio")
        base = start[figure] if figure != name else 1.0
        finite = [abs(bound) for bound in (lower, upper) if np.isfinite(bound)]
        if finite:
            scale = max(abs(start[figure] / base), min(finite), 1e-3)
            # An equality cannot be met exactly, so it is given 0.01% either way.
            slack = 1e-4 * scale if lower == upper else 0.0
            ranges[name] = _Range(figure, lower - slack, upper + slack, base, scale)
    return ranges


def _variables(study: Study) -> dict[str, Variable]:
    variables = {}
    for path, (lower, upper) in study.tasks["design"]["variables"].items():
        with located(f'design.variables."{path}"'):
            variables[path] = Variable(study.inputs[path], lower, upper)
            if lower > upper:
                raise InputError(
                    f"the bounds are crossed: {lower:g} to {upper:g}. Give the lower first."
                )
            for bound in (lower, upper):
                moved = study.inputs.replace({path: bound}).settings
                validate(plain_settings(moved, study.inputs.hull is not None))
                build.criteria(moved, scaled=False)
    return variables


def _optimiser(keys: dict[str, Any]) -> optax.GradientTransformation | None:
    if keys["optimiser"] == "lbfgs":
        return None
    factories = [
        n
        for n in optax.__all__
        if getattr(getattr(optax, n, None), "__module__", "").endswith("alias")
    ]
    with located("design.optimiser"):
        check_choice("optimiser", keys["optimiser"], factories)
    return getattr(optax, keys["optimiser"])(keys["learning_rate"])


def _shortfalls(optimum: Optimum, after: Result, ranges: dict[str, _Range]) -> list[str]:
    missed = []
    for name in optimum.violated:
        if name.startswith("criteria."):
            rows = [row for row in after["results"] if row["criterion"] == name[9:]]
            row = max(rows, key=lambda row: row["value"])
            missed.append(
                f"{name[9:]} is {row['value']:.4g} {row['unit']} at {row['speed']:.3g} m/s and "
                f"{row['heading_deg']:g}°, above its limit of {row['limit']:g}"
            )
        else:
            bounds = ranges[name]
            value = after["hydrostatics"][bounds.figure] / bounds.base
            missed.append(f"{name} is {value:.5g}, outside {bounds.lower:g} to {bounds.upper:g}")
    return missed


def optimise_study(
    study: Study, callback: Callable[[list[Progress]], None] | None = None
) -> Outcome:
    """Solve the study's [design] table."""
    study.needs("sea", "criteria", "design")
    keys, inputs = study.tasks["design"], study.inputs
    with located(study.path):
        with located("design.minimise"):
            check_choice("criterion", keys["minimise"], inputs.settings["criteria"])
        variables, optimiser = _variables(study), _optimiser(keys)
        before = evaluate(study)
        start = before["hydrostatics"]
        # Whatever is asked for, the ship must stay afloat, and upright if it began so.
        afloat = {"freeboard": [min(0.0, start["freeboard"]), np.inf]}
        upright = {"gm": [min(0.05, start["gm"] / 2), np.inf]} if start["gm"] > 0 else {}
        ranges = _ranges(afloat | upright | keys["constraints"], start)

    def problem(values: dict[str, Array]) -> tuple[Array, dict[str, Array]]:
        moved = inputs.replace(values)
        settings, vessel = moved.settings, build.vessel(moved)
        logs, figures = compute.log_criteria(vessel, settings), compute.hydrostatics(vessel)
        limits = {
            f"criteria.{name}": logs[name] - jnp.log(table["limit"])
            for name, table in settings["criteria"].items()
            if "limit" in table
        }
        objective = logsumexp(logs[keys["minimise"]]) - np.log(logs[keys["minimise"]].size)
        return objective, limits | {name: r.excess(figures) for name, r in ranges.items()}

    with located(study.path):
        optimum = optimise(
            problem,
            variables,
            optimiser=optimiser,
            max_evaluations=keys["max_evaluations"],
            tolerance=keys["tolerance"],
            callback=callback,
        )
    if optimum.feasible and not optimum.converged:
        warn(
            f"The search ended after {optimum.evaluations} evaluations without converging. "
            "The best feasible design is kept; raise design.max_evaluations to look further."
        )
    end = study.replace(optimum.values)
    after = evaluate(end)
    result = {
        "format": FORMAT,
        "feasible": optimum.feasible,
        "converged": optimum.converged,
        "evaluations": optimum.evaluations,
        "violations": _shortfalls(optimum, after, ranges),
        "variables": {path: value.tolist() for path, value in optimum.values.items()},
        "before": before,
        "after": after,
    }
    return Outcome(study, end, optimum, result)
