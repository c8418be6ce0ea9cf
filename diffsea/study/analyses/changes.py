"""A study's criteria as a function of small changes to its numbers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from jax.tree_util import Partial
from jaxtyping import Array

from diffsea.criteria.base import from_log
from diffsea.numerics import stages
from diffsea.sensitivity import calculus
from diffsea.study.grid import solved
from diffsea.study.inputs import Inputs


def entries(inputs: Inputs, path: str) -> list[str]:
    """One path for each number in a list. Each case has its own speed and heading already."""
    key, start = inputs.locate(path)
    rest = [()] if key.startswith("operation.") else np.ndindex(np.shape(inputs[path]))
    return [".".join([key, *map(str, (*start, *index))]) for index in rest]


def changed(inputs: Inputs, changes: Mapping[str, Any]) -> Inputs:
    for path, change in changes.items():
        inputs = inputs.replace({path: inputs[path] + change})
    return inputs


def _logs(inputs: Inputs, changes: Mapping[str, Any]) -> dict[str, Array]:
    grid = solved(changed(inputs, changes))
    return grid.logs(grid.criteria)


def changed_values(inputs: Inputs, changes: Mapping[str, Any]) -> dict[str, Array]:
    return {name: from_log(log) for name, log in _logs(inputs, changes).items()}


@stages.stage("the sensitivities")
def log_gradients(inputs: Inputs, *, paths: tuple[str, ...]) -> dict[str, dict[str, Array]]:
    """The derivative of each criterion's logarithm in every case, by path and then by name."""
    return calculus.derivatives(Partial(_logs, inputs), dict.fromkeys(paths, 0.0))
