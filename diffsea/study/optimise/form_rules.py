"""What a study's design must keep of its form: its fairness, and the points that it encloses."""

from typing import Any

import equinox as eqx
from jaxtyping import Array

from diffsea.errors import InputError
from diffsea.hull.geometry.lines import outside_by
from diffsea.hull.geometry.offsets import Hull
from diffsea.hull.shape.fairness import TOLERANCE, fairness
from diffsea.hull.shape.lattice import half_beam
from diffsea.hull.shape.variables import VARIABLES
from diffsea.numerics import stages
from diffsea.study.inputs import Inputs
from diffsea.study.schema import DesignKeys, FairnessKeys

FAIRNESS, ENCLOSE = "fairness.", "enclose."


class FormRules(eqx.Module):
    parent: Hull | None  # before its scales, if the new hull must be as fair
    tolerances: dict[str, float]
    dropped: tuple[str, ...] = eqx.field(static=True)
    points: dict[str, Any]
    beam: Any

    def __init__(self, inputs: Inputs, keys: DesignKeys) -> None:
        varied = {inputs.locate(path)[0] for path in keys.variables}
        is_reshaped = any(f"hull.{name}" in varied for name in VARIABLES)
        self.parent = inputs.unscaled_hull() if is_reshaped and keys.fairness is not False else None
        rules = keys.fairness.given() if isinstance(keys.fairness, FairnessKeys) else {}
        self.tolerances = {name: v for name, v in rules.items() if not isinstance(v, bool)}
        self.dropped = tuple(name for name, v in rules.items() if v is False)
        self.points = keys.enclose or {}
        if self.points and not inputs.vessel_type.has_hull:
            raise InputError("design.enclose needs a hull's offsets. Remove it, or give [hull].")
        self.beam = 2 * half_beam(inputs.parent_hull()) if self.points else 1.0

    def excesses(self, inputs: Inputs) -> dict[str, Array]:
        """In fractions of the beam."""
        if self.parent is None and not self.points:
            return {}
        return self._excesses(inputs.unscaled_hull(), inputs.scales)

    @stages.stage("the hull's fairness")
    def _excesses(self, hull: Hull, scales: tuple) -> dict[str, Array]:
        found = {}
        if self.parent is not None:
            rules = self.tolerances | dict.fromkeys(self.dropped, False)
            found = {FAIRNESS + n: v for n, v in fairness(hull, self.parent, **rules).items()}
        if not self.points:
            return found
        length, beam, depth = scales
        scaled = hull.scaled(length=length, beam=beam, depth=depth)
        return found | {
            ENCLOSE + n: outside_by(scaled, p) / self.beam for n, p in self.points.items()
        }

    def percent(self, name: str) -> float:
        """1% of a rule's tolerance, or of a hard point's half-breadth, in its excess's unit."""
        if name.startswith(ENCLOSE):
            return 0.01 * abs(self.points[name.removeprefix(ENCLOSE)][1]) / self.beam
        return 0.01 * self.tolerances.get(name.removeprefix(FAIRNESS), TOLERANCE)
