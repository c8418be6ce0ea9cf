"""What held an optimised design back, what it misses, and what got worse."""

from collections.abc import Mapping

import numpy as np

from diffsea.optimiser.optimality import ACTIVE
from diffsea.optimiser.optimum import Optimum
from diffsea.optimiser.variables import Variable
from diffsea.study.conditions import Result, in_words
from diffsea.study.inputs import Inputs
from diffsea.study.optimise.form_rules import ENCLOSE, FAIRNESS, FormRules
from diffsea.study.optimise.objectives import Objective, Range

_NOTICED = 1e-3  # the relative change that counts as worse


def shortfalls(
    optimum: Optimum, after: Result, ranges: Mapping[str, Range], inputs: Inputs
) -> list[str]:
    missed = []
    for name in optimum.violated:
        excess = optimum.constraints[name].ravel()
        if name in ranges:
            bounds = f"{ranges[name].lower:g} to {ranges[name].upper:g}"
            missed.append(f"{name} is outside {bounds}, by {excess.max() * ranges[name].scale:.3g}")
        elif name.startswith((FAIRNESS, ENCLOSE)):
            missed.append(f"{name} is missed by {excess.max():.2%} of the beam")
        else:
            rows = [row for row in after["results"] if f"criteria.{row['criterion']}" == name]
            row = max(rows, key=lambda r: -r["value"] if r.get("more_is_better") else r["value"])
            missed.append(
                f"{row['criterion']} is {row['value']:.4g} {row['unit']} "
                f"at {in_words(row, inputs)}, "
                f"{'below' if row.get('more_is_better') else 'above'} its limit of {row['limit']:g}"
            )
    return missed


def _on_bounds(optimum: Optimum, variables: Mapping[str, Variable]) -> dict[str, tuple]:
    """Each bound that is reached, in words, with its variable, its value and where it is."""
    found = {}
    for path, v in variables.items():
        for side, bound in (("lower", v.lower), ("upper", v.upper)):
            near = np.abs(optimum.values[path] - bound) <= 1e-3 * np.subtract(v.upper, v.lower)
            count = f" ({near.sum()} of {near.size})" if near.size > 1 else ""
            if near.any():
                found[f"{path} at its {side} bound{count}"] = path, bound, near
    return found


def active(optimum: Optimum, variables: Mapping[str, Variable]) -> list[str]:
    held = [
        name
        for name, excess in optimum.constraints.items()
        if excess.max(initial=-1) > (-ACTIVE if name.startswith(FAIRNESS) else -1e-3)
    ]
    return [*held, *_on_bounds(optimum, variables)]


def prices(
    optimum: Optimum,
    variables: Mapping[str, Variable],
    ranges: Mapping[str, Range],
    form: FormRules,
    objective: Objective,
) -> list[Result]:
    """The percentage of the objective that relaxing each active limit by 1% would gain."""
    gains = {}
    if not optimum.feasible:
        return []
    for name, price in optimum.prices.items():
        if not price.any():
            continue
        if name in ranges:
            gains[name] = price.sum() * ranges[name].percent(price)
        else:
            gains[name] = price.sum() * (
                form.percent(name) if name.startswith((FAIRNESS, ENCLOSE)) else 0.01
            )
    for words, (path, bound, near) in _on_bounds(optimum, variables).items():
        size = abs(bound) or np.subtract(variables[path].upper, variables[path].lower)
        gains[words] = np.sum(optimum.bound_prices[path] * near) * 0.01 * size
    # One term is lowered as a logarithm, and so its gains are relative already.
    whole = 1.0 if len(objective.weights) == 1 else sum(map(abs, objective.weights.values()))
    return [
        {"constraint": name, "gain_percent": float(100 * gain / whole)}
        for name, gain in sorted(gains.items(), key=lambda pair: -pair[1])
    ]


def worse(before: Result, after: Result, inputs: Inputs) -> list[Result]:
    """Each criterion that got worse in any condition, at the one where it did so by the most."""
    found: dict[str, tuple[float, Result]] = {}
    for old, new in zip(before["results"], after["results"], strict=True):
        loss = (new["value"] - old["value"]) * (-1 if new.get("more_is_better") else 1)
        name = new["criterion"]
        # Rounding is no loss, as in the roll of a ship in head seas.
        if loss > max(_NOTICED * abs(old["value"]), 1e-9, found.get(name, (0.0,))[0]):
            row = {"criterion": name, "condition": in_words(new, inputs), "unit": new["unit"]}
            found[name] = loss, row | {"before": old["value"], "after": new["value"]}
    return [row for _, row in found.values()]
