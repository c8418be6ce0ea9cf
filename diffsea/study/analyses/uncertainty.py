"""A study's [uncertainty] table, carried to its criteria."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import jax
import numpy as np
from jax.tree_util import Partial

from diffsea.errors import InputError, located, without_warnings
from diffsea.numerics import checks
from diffsea.sensitivity.uncertainty import monte_carlo
from diffsea.study import checking
from diffsea.study.analyses.changes import changed, changed_values, entries
from diffsea.study.analyses.evaluation import CriterionValue
from diffsea.study.inputs import Inputs, in_loading
from diffsea.study.records import Record

Places = list[tuple[tuple[int, ...], CriterionValue]]  # each value, after its index in the grid


class Sampled(Record):
    mean: float
    mean_error: float
    std: float
    p05: float
    p50: float
    p95: float
    share_above_limit: float | None


class UncertainValue(CriterionValue):
    std: float  # to first order
    shares: dict[str, float]  # of the variance
    monte_carlo: Sampled | None = None


class Uncertainty(Record):
    inputs: dict[str, float]
    samples: int = 0
    valid_samples: int | None = None
    seed: int | None = None
    results: list[UncertainValue]


def deviations(inputs: Inputs, table: Mapping[str, float]) -> dict[str, float]:
    """The standard deviation of each uncertain number."""
    found: dict[str, float] = {}
    for path, std in table.items():
        with located(f'uncertainty."{path}"'):
            found |= dict.fromkeys(numbers := entries(inputs, path), std)
            # So wide a spread that it leaves the range both ways is in another unit.
            try:
                checking.check_ranges(changed(inputs, dict.fromkeys(numbers, -std)))
            except InputError:
                checking.check_ranges(changed(inputs, dict.fromkeys(numbers, std)))
    return found


def _gms(inputs: Inputs) -> dict[str, float]:
    with without_warnings():
        ships = inputs.ships() if inputs.raos is None else {}
    return {name: float(ship.hydrostatics.gm) for name, ship in ships.items()}


def _check_sample(inputs: Inputs, before: dict[str, float], changes: dict[str, Any]) -> None:
    """Traced numbers skip the checks of input, so each sample meets them here first."""
    with without_warnings():
        checking.check(moved := changed(inputs, changes))
    checks.non_negative(speed=moved.speeds)
    for name, gm in _gms(moved).items():
        if before[name] > 0 and not gm > 0:
            with in_loading(name):
                raise InputError(f"GM is {gm:.3f} m, so the ship cannot float upright.")


def _sampled(values: np.ndarray, limit: float | None) -> Sampled:
    low, median, high = np.quantile(values, [0.05, 0.5, 0.95])
    spread = values.std(ddof=1)
    return Sampled(
        mean=values.mean(),
        mean_error=spread / values.size**0.5,
        std=spread,
        p05=low,
        p50=median,
        p95=high,
        share_above_limit=None if limit is None else float(np.mean(values > limit)),
    )


def carry(
    inputs: Inputs, std: dict[str, float], places: Places, gradients: Any, samples: int, seed: int
) -> Uncertainty:
    """`gradients` are those of each criterion's logarithm, by path and then by name."""
    drawn, rows = None, []
    if samples:
        function, check = (
            Partial(changed_values, inputs.pruned(std)),
            partial(_check_sample, inputs, _gms(inputs)),
        )
        means = dict.fromkeys(std, 0.0)
        drawn = jax.device_get(
            monte_carlo(function, means, std, samples=samples, seed=seed, check=check)
        )
    for index, row in places:
        parts = {path: (gradients[path][row.criterion][index] * std[path]) ** 2 for path in std}
        total = sum(parts.values())
        rows.append(
            UncertainValue(
                **vars(row),
                std=row.value * total**0.5,
                shares={path: part / total if total else 0.0 for path, part in parts.items()},
                monte_carlo=drawn
                and _sampled(drawn.results[row.criterion][drawn.valid, *index], row.limit),
            )
        )
    if drawn is None:
        return Uncertainty(inputs=std, results=rows)
    valid = int(drawn.valid.sum())
    return Uncertainty(inputs=std, samples=samples, valid_samples=valid, seed=seed, results=rows)
