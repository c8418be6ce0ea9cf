"""Derivatives of a study's criteria with respect to its numbers."""

from collections.abc import Sequence
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from diffsea.io.files import located
from diffsea.io.results import FORMAT
from diffsea.numerics.batching import chunked_map
from diffsea.study import build, compute
from diffsea.study.evaluation import Result, condition_labels, evaluate
from diffsea.study.inputs import Inputs
from diffsea.study.study import Study


def _entries(inputs: Inputs, path: str) -> list[str]:
    """One path for each number in a list. Each condition has its own speed and heading already."""
    shape = np.shape(inputs[path])
    if path.startswith("operation."):
        return [path]
    return [".".join([path, *map(str, index)]) for index in np.ndindex(shape)]


def _default_paths(inputs: Inputs) -> list[str]:
    bookkeeping = ("limit", "length_pp", "unscaled_length", "duration")
    return [
        path
        for path, value in inputs.numbers.items()
        if path.rpartition(".")[2] not in bookkeeping and (value.size <= 3 or "operation." in path)
    ]


@partial(jax.jit, static_argnames="paths")
def _log_slopes(inputs: Inputs, paths: tuple[str, ...]) -> dict[str, Array]:
    """d ln(criterion) / d(number), as (path, speed, heading)."""

    def logs(changes: Array) -> dict[str, Array]:
        moved = inputs
        for path, change in zip(paths, changes, strict=True):
            moved = moved.replace({path: moved[path] + change})
        return compute.log_criteria(build.vessel(moved), moved.settings)

    def along(direction: Array) -> dict[str, Array]:
        return jax.jvp(logs, (jnp.zeros(len(paths)),), (direction,))[1]

    return chunked_map(along, jnp.eye(len(paths)), chunk=8)


def _own_value(inputs: Inputs, path: str, index: tuple[int, int]) -> float:
    value = np.asarray(inputs[path])
    return float(value[index[path.endswith("heading_deg")]] if value.ndim else value)


def sensitivity(study: Study, wrt: Sequence[str] | None = None) -> Result:
    """Each criterion's derivative per unit of each key, and its elasticity d ln y / d ln x."""
    study.needs("sea", "criteria")
    inputs = study.inputs
    with located(study.path):
        paths = [
            entry for path in wrt or _default_paths(inputs) for entry in _entries(inputs, path)
        ]
    paths = list(dict.fromkeys(paths))
    rows = iter(evaluate(study)["results"])
    slopes = jax.device_get(_log_slopes(inputs, tuple(paths)))
    results = []
    for name in inputs.settings["criteria"]:
        for (index, label), row in zip(condition_labels(inputs.settings), rows, strict=False):
            results += [
                {"criterion": name}
                | label
                | {"variable": path, "derivative": row["value"] * float(slope) + 0.0}
                | {"elasticity": _own_value(inputs, path, index) * float(slope) + 0.0}
                | {"value": row["value"], "unit": row["unit"]}
                for path, slope in zip(paths, slopes[name][:, *index], strict=True)
            ]
    return {"format": FORMAT, "results": results}
