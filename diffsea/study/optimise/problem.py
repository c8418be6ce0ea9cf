"""A study's [design] table as a problem for the optimiser."""

from typing import Any

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from diffsea.criteria.base import Criterion
from diffsea.errors import InputError, check_choice, located, warn, without_warnings
from diffsea.hull.shape.lattice import WAVINESS_LIMIT
from diffsea.long_term.limits import excess
from diffsea.numerics import checks, stages
from diffsea.numerics.replace import copied
from diffsea.optimiser.variables import Variable
from diffsea.powering.speed import NO_WINDAGE
from diffsea.powering.wave_making import warn_of_range
from diffsea.study import quantities
from diffsea.study.analyses import panel_resistance, speeds
from diffsea.study.analyses.panel_resistance import PanelResistance
from diffsea.study.grid import Grid
from diffsea.study.inputs import Inputs
from diffsea.study.optimise.form_rules import FormRules
from diffsea.study.optimise.objectives import Objective, Range
from diffsea.study.saving import check_keys
from diffsea.study.schema import DesignKeys

Judged = tuple[Array, dict[str, Array]]

_LEAST_LOOP_DAMPING = 1e-3
_CROSSED = "the bounds are crossed: {:g} to {:g}. Give the lower first."
THIN_SHIP = (
    "Michell's thin-ship theory overstates a full hull's waves and their humps, and a search will "
    "use them. Check the new hull's resistance by other means."
)


def design_variables(inputs: Inputs, keys: DesignKeys) -> dict[str, Variable]:
    variables = {}
    for path, (lower, upper) in keys.variables.items():
        with located(f'design.variables."{path}"'):
            variables[path] = Variable(inputs[path], lower, upper)
            if lower > upper:
                raise InputError(_CROSSED.format(lower, upper))
            for bound in (lower, upper) if checks.is_concrete(inputs) else ():
                check_keys(moved := inputs.replace({path + ".0" * np.ndim(inputs[path]): bound}))
                if inputs.raos is not None:
                    inputs.raos.check_speed(moved.speeds)
    return variables


def _guards(inputs: Inputs, keys: DesignKeys, afloat: dict[str, Any]) -> dict[str, Any]:
    """In every loading the ship stays afloat, under control and, if it began so, upright."""
    bounds, xp = dict[str, Any](), checks.array_module(afloat)
    for prefix in quantities.prefixes(inputs) if afloat else ():
        freeboard, gm = afloat[prefix + "freeboard"], afloat[prefix + "gm"]
        bounds[prefix + "freeboard"] = [xp.minimum(0.0, freeboard), np.inf]
        if not checks.is_concrete(gm) or gm > 0:
            bounds[prefix + "gm"] = [xp.minimum(0.05, gm / 2), np.inf]
    if any(path.startswith("hull.shape") for path in keys.variables):
        bounds["waviness"] = [-np.inf, WAVINESS_LIMIT]
    bounds = {quantities.unhidden(name, inputs): pair for name, pair in bounds.items()}
    if inputs.has_loops:
        bounds[quantities.LOOPS] = [_LEAST_LOOP_DAMPING, np.inf]
    return bounds


def _bounds(keys: DesignKeys, defaults: dict[str, Any], known: list[str]) -> dict[str, Any]:
    """The user's constraints, with those defaults that they do not replace."""
    for name, (lower, upper) in keys.constraints.items():
        with located(f"design.constraints.{name}"):
            check_choice("constraint", name, [*known, *(f"{other}_ratio" for other in known)])
            if not lower <= upper:
                raise InputError(_CROSSED.format(lower, upper))
    released = [name for name, pair in keys.constraints.items() if not np.isfinite(pair).any()]
    return {n: pair for n, pair in (defaults | keys.constraints).items() if n not in released}


class DesignProblem(eqx.Module):
    """Call it with the variables' values for the objective and the constraints.

    Its numbers are leaves, so that a study with other numbers compiles nothing. `inputs` are those
    of the parent.
    """

    inputs: Inputs
    form: FormRules
    objective: Objective
    start: dict[str, Any]  # ln of each objective's value in the parent
    ranges: dict[str, Range]
    panels: PanelResistance | None  # only if a range needs it
    second: str | None = eqx.field(static=True)
    limits: tuple[str, ...] = eqx.field(static=True)
    names: tuple[str, ...] = eqx.field(static=True)  # of all that must be measured

    def __init__(self, grid: Grid, keys: DesignKeys, *, blank: bool = False) -> None:
        """A `blank` one takes every quantity of the parent as 1. It has the true one's program."""
        inputs, afloat = grid.inputs, quantities.measure(grid, names=()).particulars
        self.inputs, self.form = inputs.pruned(keys.variables), FormRules(inputs, keys)
        on_request = quantities.on_request(inputs)
        known = [*on_request, *(quantities.unhidden(name, inputs) for name in afloat)]
        self.objective, self.second = Objective.from_keys(keys, known), keys.pareto
        aims = list(self.objective.weights)
        if self.second is not None:
            with located("design.pareto"):
                check_choice("objective", self.second, known)
            aims.append(self.second)
        by_panels = inputs.raos is None and panel_resistance.NAME not in known
        known += [panel_resistance.NAME] if by_panels else []
        bounds = _bounds(keys, _guards(inputs, keys, afloat), known)
        bounded = {name: name if name in known else name.removesuffix("_ratio") for name in bounds}
        asked = {*aims, *bounded.values()}
        # These measure what the limits allow, so the limits cannot also be made to hold.
        allowed = {"operability", "sustained_speed", *speeds.IN_SERVICE} & asked
        self.limits = () if allowed else tuple(inputs.limited)
        self.names = tuple(sorted({*asked, *self.limits} & set(on_request)))
        if "resistance" in asked and grid.powering.calm_water.method == "michell":
            warn(THIN_SHIP)
        if "weather_factor" in asked - set(grid.criteria) and grid.powering.frontal_area is None:
            raise InputError(NO_WINDAGE)

        start, self.panels = dict[str, Any](), None
        if by_panels and panel_resistance.NAME in asked:
            with located(f"design.constraints.{panel_resistance.NAME}"):
                checks.positive(speed=inputs.top_speed)
            self.panels = PanelResistance.of(inputs)
            warn_of_range(inputs.ship(), self.panels.parent.speeds)
            start[panel_resistance.NAME] = self.panels.parent.total[0]
        found = None if blank else quantities.measure(grid, names=self.names)
        start |= {name: found.value(name) if found else np.ones(()) for name in asked - set(start)}
        xp = checks.array_module(start)
        self.start = {name: xp.log(xp.maximum(start[name], 1e-200)) for name in aims}
        self.ranges = {}
        for name, quantity in bounded.items():
            lower, upper = bounds[name]
            with located(f"design.constraints.{name}"):
                self.ranges[name] = Range.from_keys(name, quantity, lower, upper, start[quantity])

    @property
    def other(self) -> Objective:
        return Objective({str(self.second): -1.0 if self.second in quantities.GAINS else 1.0})

    @property
    def _by_panels(self) -> dict[str, Range]:
        ranges = self.ranges.items() if self.panels else ()
        return {name: own for name, own in ranges if own.quantity == panel_resistance.NAME}

    def near(self, values: dict[str, Any]) -> "DesignProblem":
        """The same in value and gradient at these values, with no panels to solve for its waves."""
        if self.panels is None:
            return self
        return copied(self, panels=self.panels.near(self.inputs.replace(values)))

    def judge(self, inputs: Inputs) -> Judged:
        """The objective, or the pair, and the constraints but those of form and of the panels."""
        limited = {name: inputs.keys.criteria[name] for name in self.limits}
        ranges = {name: r for name, r in self.ranges.items() if name not in self._by_panels}
        bare = copied(self, inputs=None, form=None, panels=None, ranges=ranges)
        return bare._judged(quantities.measured(inputs, self.names), limited)

    @stages.stage("the objective and constraints", light=True)
    def _judged(self, found: quantities.Measures, limited: dict[str, Criterion]) -> Judged:
        limits = {f"criteria.{n}": excess(c, found.on_both_sides(n)) for n, c in limited.items()}
        cost = self.objective.cost(found, self.start)
        if self.second is not None:
            cost = jnp.stack([cost, self.other.cost(found, self.start)])
        return cost, limits | {name: bounds.excess(found) for name, bounds in self.ranges.items()}

    @stages.chain
    def _outcome(self, moved: Inputs) -> Judged:
        with without_warnings():
            objective, limits = self.judge(moved)
            if self.panels:
                limits |= _held(
                    self._by_panels, self.panels.ratios(moved), self.panels.parent.total
                )
            return objective, dict(sorted((limits | self.form.excesses(moved)).items()))

    def __call__(self, values: dict[str, Array]) -> Judged:
        return self._outcome(self.inputs.replace(values))


@stages.stage("the constraints by panels", light=True)
def _held(ranges: dict[str, Range], ratios: Array, totals: Array) -> dict[str, Array]:
    """Each speed's and each weight's ratio, as if it were that of the highest speed."""
    values = totals[0] * ratios.ravel()
    return {name: bounds.beyond(values[:1], values) for name, bounds in ranges.items()}
