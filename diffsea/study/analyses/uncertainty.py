"""A study's [uncertainty] table, carried to its criteria."""

from functools import partial
from typing import Any

import jax
import numpy as np
from jax.tree_util import Partial

from diffsea.errors import InputError, located, without_warnings
from diffsea.numerics import checks
from diffsea.sensitivity.uncertainty import monte_carlo
from diffsea.study.conditions import Result
from diffsea.study.inputs import Inputs
from diffsea.study.maths.changes import changed, changed_values, entries
from diffsea.study.study import Study


def deviations(study: Study) -> dict[str, float]:
    """The standard deviation of each uncertain number."""
    found: dict[str, float] = {}
    for path, std in (study.tasks.uncertainty or {}).items():
        with located(f'uncertainty."{path}"'):
            found |= dict.fromkeys(numbers := entries(study.inputs, path), float(std))
            # So wide a spread that it leaves the range both ways is in another unit.
            try:
                changed(study.inputs, dict.fromkeys(numbers, -float(std))).check_ranges()
            except InputError:
                changed(study.inputs, dict.fromkeys(numbers, float(std))).check_ranges()
    return found


def _check_sample(inputs: Inputs, upright: bool, changes: dict[str, Any]) -> None:
    """Traced numbers skip the checks of input, so each sample meets them here first."""
    moved = changed(inputs, changes)
    with without_warnings():
        moved.check()
        checks.non_negative(speed=moved.speeds)
        if upright and not (gm := float(moved.ship().hydrostatics.gm)) > 0:
            raise InputError(f"GM is {gm:.3f} m, so the ship cannot float upright.")


def _statistics(values: np.ndarray, limit: float | None) -> Result:
    low, median, high = np.quantile(values, [0.05, 0.5, 0.95]).tolist()
    spread = float(values.std(ddof=1))
    return dict(
        mean=float(values.mean()),
        mean_error=spread / values.size**0.5,
        std=spread,
        p05=low,
        p50=median,
        p95=high,
        share_above_limit=None if limit is None else float(np.mean(values > limit)),
    )


def carry(study: Study, places: list[tuple], slopes: Result, samples: int, seed: int) -> Result:
    """`slopes` are those of each criterion's logarithm, by path and then by name."""
    inputs, std, rows = study.inputs, deviations(study), []
    for name, index, label, row in places:
        parts = {path: float(slopes[path][name][index] * std[path]) ** 2 for path in std}
        total = sum(parts.values())
        rows.append(
            label
            | {key: row[key] for key in ("value", "unit", "limit", "more_is_better") if key in row}
            | {"std": row["value"] * total**0.5}
            | {"shares": {path: part / total if total else 0.0 for path, part in parts.items()}}
        )
    if not samples:
        return {"inputs": std, "results": rows}
    with without_warnings():
        upright = inputs.vessel_type.has_hull and bool(inputs.ship().hydrostatics.gm > 0)
    found = jax.device_get(
        monte_carlo(
            Partial(changed_values, inputs),
            dict.fromkeys(std, 0.0),
            std,
            samples=samples,
            seed=seed,
            check=partial(_check_sample, inputs, upright),
        )
    )
    for (name, index, _, _), row in zip(places, rows, strict=True):
        row["monte_carlo"] = _statistics(found.results[name][found.valid, *index], row["limit"])
    counts = {"samples": samples, "valid_samples": int(found.valid.sum()), "seed": seed}
    return {"inputs": std, **counts, "results": rows}
