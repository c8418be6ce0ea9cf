"""What held an optimised design back, what it misses, and what got worse."""

from collections.abc import Mapping

import numpy as np

from diffsea.optimiser.optimality import ACTIVE
from diffsea.optimiser.optimum import Optimum
from diffsea.optimiser.variables import Variable
from diffsea.study.analyses.evaluation import Evaluation
from diffsea.study.cautions import in_words
from diffsea.study.inputs import Inputs
from diffsea.study.optimise.form_rules import ENCLOSE, FAIRNESS, FormRules
from diffsea.study.optimise.objectives import Objective, Range
from diffsea.study.records import Record

_NOTICED = 1e-3  # the relative change that counts as worse


class Price(Record):
    constraint: str
    gain_percent: float


class Worsening(Record):
    criterion: str
    condition: str
    unit: str
    before: float
    after: float


def shortfalls(
    optimum: Optimum, after: Evaluation, ranges: Mapping[str, Range], inputs: Inputs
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
            rows = [row for row in after.results if f"criteria.{row.criterion}" == name]
            row = max(rows, key=lambda row: row.badness)
            missed.append(
                f"{row.criterion} is {row.value:.4g} {row.unit} at {in_words(row, inputs)}, "
                f"{'below' if row.more_is_better else 'above'} its limit of {row.limit:g}"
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
) -> list[Price]:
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
        Price(constraint=name, gain_percent=100 * gain / whole)
        for name, gain in sorted(gains.items(), key=lambda pair: -pair[1])
    ]


def worse(before: Evaluation, after: Evaluation, inputs: Inputs) -> list[Worsening]:
    """Each criterion that got worse in any case, at the one where it did so by the most."""
    losses, found = dict[str, float](), {}
    for old, new in zip(before.results, after.results, strict=True):
        name, condition = new.criterion, in_words(new, inputs)
        # Rounding is no loss, as in the roll of a ship in head seas.
        if new.badness - old.badness > max(_NOTICED * abs(old.value), losses.get(name, 1e-9)):
            losses[name] = new.badness - old.badness
            found[name] = Worsening(
                criterion=name,
                condition=condition,
                unit=new.unit,
                before=old.value,
                after=new.value,
            )
    return list(found.values())
