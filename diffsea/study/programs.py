"""What a study compiles, and when. The analyses call these as they would the functions."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import jax
import numpy as np

from diffsea.criteria.base import KINDS
from diffsea.errors import without_warnings
from diffsea.numerics import stages
from diffsea.study.inputs import MAIN, Inputs
from diffsea.study.maths import changes, compute, quantities, service, speeds, stability


def is_ours(inputs: Inputs) -> bool:
    """The code of a user's own criterion or solver could change unseen, so it is never stored."""
    kinds = inputs.vessel_type, *(KINDS[keys["kind"]] for keys in inputs.keys.criteria.values())
    return all(kind.__module__.startswith("diffsea.") for kind in kinds)


def in_stages(inputs: Inputs) -> bool:
    """A theory that solves each speed afresh needs its headings together, in one program."""
    return stages.is_direct(inputs) and is_ours(inputs) and not inputs.vessel_type.solves_each_speed


class Program:
    """A function of `Inputs`. With concrete numbers it runs stored programs, and returns NumPy."""

    def __init__(self, function: Callable[..., Any], purpose: str) -> None:
        self.function, self.jitted, self.started = function, jax.jit(function), set[Any]()
        self.whole = stages.stage(purpose)(function)

    def _run(self, inputs: Inputs, *rest: Any) -> Any:
        # The study gave the warnings of its parts as it was read.
        with stages.on_host(), without_warnings():
            return (self.function if in_stages(inputs) else self.whole)(inputs, *rest)

    def start(self, inputs: Inputs, *rest: Any) -> None:
        """Trace its stages now, so that they compile side by side and while other work goes on."""
        leaves, layout = jax.tree.flatten((inputs, rest))
        key = layout, tuple(np.shape(leaf) for leaf in leaves)
        if key not in self.started and stages.is_direct(leaves) and is_ours(inputs):
            self.started.add(key)

    def __call__(self, inputs: Inputs, *rest: Any) -> Any:
        if not (stages.is_direct(inputs, rest) and is_ours(inputs)):
            return jax.tree.map(_fetched, self.jitted(inputs, *rest))
        self.start(inputs, *rest)
        return self._run(inputs, *rest)


def _fetched(array: Any) -> Any:
    return array if isinstance(array, jax.core.Tracer) else np.asarray(array)


assess = Program(compute.assess, "the criteria")
transfer = Program(compute.transfer, "the RAOs")
life = Program(service.assess, "the service life")
safe_speeds = Program(service.safe_speeds, "the safe speeds")
engine_speeds = Program(speeds.assess_sea, "the attainable speeds")
passages = Program(speeds.assess_service, "the sustained speeds")
power_curves = Program(speeds.power_curves, "the power")
intact = Program(stability.assess, "the stability")
predict = Program(quantities.predict, "the predictions")
_measure = Program(quantities.measure, "the design's measures")
_slopes = stages.stage("the sensitivities")(changes.slopes)


def measured(inputs: Inputs, names: Iterable[str]) -> quantities.Measures:
    return _measure(inputs, dict.fromkeys(names))


def slopes(inputs: Inputs, paths: Sequence[str]) -> dict[str, dict[str, np.ndarray]]:
    return _slopes(inputs, dict.fromkeys(paths, 0.0))


# Each of these starts the programs that a run will need, so that they compile side by side.


def before_report(inputs: Inputs, omega: np.ndarray) -> None:
    assess.start(inputs.each_loading()[MAIN])
    transfer.start(inputs, omega)


def before_operability(inputs: Inputs) -> None:
    for program in (assess, safe_speeds):
        program.start(inputs.each_loading()[MAIN])
    life.start(inputs)


def before_measuring(inputs: Inputs, names: Iterable[str]) -> None:
    _measure.start(inputs, dict.fromkeys(names))
