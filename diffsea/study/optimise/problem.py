"""A study's [design] table as a problem for the optimiser."""

from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from diffsea.criteria.base import Criterion
from diffsea.errors import InputError, check_choice, located, warn
from diffsea.long_term.limits import excess
from diffsea.numerics import checks, stages
from diffsea.numerics.replace import copied
from diffsea.optimiser.variables import Variable
from diffsea.powering.speed import NO_WINDAGE
from diffsea.powering.wave_making import warn_of_range
from diffsea.study import programs
from diffsea.study.inputs import Inputs
from diffsea.study.maths import quantities, speeds, waves
from diffsea.study.maths.particulars import DEFAULT_LIMITS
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


def _bounds(
    inputs: Inputs, keys: DesignKeys, afloat: dict[str, Any], known: list[str]
) -> dict[str, Any]:
    """The ship must always stay afloat, fair, under control and, if it began so, upright."""
    bounds: dict[str, Any] = {}
    if afloat:
        xp: Any = np if (concrete := checks.is_concrete(afloat)) else jnp
        bounds["freeboard"] = [xp.minimum(0.0, afloat["freeboard"]), np.inf]
        if not concrete or afloat["gm"] > 0:
            bounds["gm"] = [xp.minimum(0.05, afloat["gm"] / 2), np.inf]
        if any(path.startswith("hull.shape") for path in keys.variables):
            bounds |= DEFAULT_LIMITS
    bounds = {quantities.unhidden(name, inputs): pair for name, pair in bounds.items()}
    if inputs.has_loops:
        bounds[quantities.LOOPS] = [_LEAST_LOOP_DAMPING, np.inf]
    for name, (lower, upper) in keys.constraints.items():
        with located(f"design.constraints.{name}"):
            check_choice("constraint", name, [*known, *(f"{other}_ratio" for other in known)])
            if not lower <= upper:
                raise InputError(_CROSSED.format(lower, upper))
        bounds[name] = [lower, upper]
        if not np.isfinite(bounds[name]).any():
            del bounds[name]
    return bounds


class DesignProblem(eqx.Module):
    """Call it with the variables' values for the objective and the constraints.

    Its numbers are leaves, so that a study with other numbers compiles nothing. `inputs` are those
    of the parent.
    """

    inputs: Inputs
    form: FormRules
    objective: Objective
    start: dict[str, Any]  # ln of each quantity of the parent
    ranges: dict[str, Range]
    panels: waves.PanelResistance | None  # only if a range needs it
    foreign: jax.tree_util.Partial | None  # marks a user's own code, whose trace is never stored
    second: str | None = eqx.field(static=True)
    limits: tuple[str, ...] = eqx.field(static=True)
    names: tuple[str, ...] = eqx.field(static=True)

    def __init__(self, inputs: Inputs, keys: DesignKeys) -> None:
        self.inputs, self.form, before = inputs, FormRules(inputs, keys), programs.assess(inputs)
        self.foreign = None if programs.is_ours(inputs) else jax.tree_util.Partial(id)
        particulars = {quantities.unhidden(n, inputs): v for n, v in before["hydrostatics"].items()}
        on_request = quantities.on_request(inputs)
        known = [*on_request, *particulars]
        self.objective, self.second = Objective.from_keys(keys, known), keys.pareto
        if self.second is not None:
            with located("design.pareto"):
                check_choice("objective", self.second, known)
        known += [waves.NAME] * (inputs.raos is None and waves.NAME not in known)
        bounds = _bounds(inputs, keys, before["hydrostatics"], known)
        asked = {*self.objective.weights, self.second, *(n.removesuffix("_ratio") for n in bounds)}
        # These measure what the limits allow, so the limits cannot also be made to hold.
        allowed = {"operability", "sustained_speed", *speeds.IN_SERVICE} & asked
        self.limits = () if allowed else tuple(inputs.limited(scaled=False))
        self.names = tuple(sorted({*asked, *self.limits} & set(on_request) - set(particulars)))  # type: ignore[type-var,arg-type]
        powering = inputs.powering()
        if "resistance" in asked and powering.calm_water.method == "michell":
            warn(THIN_SHIP)
        if "weather_factor" in asked - set(inputs.keys.criteria) and powering.frontal_area is None:
            raise InputError(NO_WINDAGE)

        xp: Any = np if checks.is_concrete(inputs) else jnp
        start = particulars | {name: grid.mean() for name, grid in before["values"].items()}
        if any(name not in start for name in self.names):
            found = programs.measured(inputs, self.names)
            start = found.particulars | start | jax.tree.map(xp.exp, found.logs)
        self.panels = None
        if waves.NAME in asked - {*start}:
            with located(f"design.constraints.{waves.NAME}"):
                checks.positive(speed=inputs.conditions()[2])
            self.panels = waves.PanelResistance.of(inputs)
            warn_of_range(inputs.ship(), self.panels.parent.speeds)
            start[waves.NAME] = self.panels.parent.total[0]
        self.start = {name: xp.log(xp.maximum(value, 1e-200)) for name, value in start.items()}
        self.ranges = {}
        for name, (lower, upper) in bounds.items():
            with located(f"design.constraints.{name}"):
                self.ranges[name] = Range.from_keys(name, lower, upper, start)

    def judge(self, found: quantities.Measures, inputs: Inputs) -> Judged:
        """The objective, or the pair, and the constraints but those of form and of the panels."""
        criteria = inputs.criteria(scaled=False)
        limited = {name: criteria[name] for name in self.limits}
        ranges = {name: r for name, r in self.ranges.items() if name not in self._by_panels}
        bare = copied(self, inputs=None, form=None, panels=None, ranges=ranges)
        return bare._judged(found, limited)

    @property
    def _by_panels(self) -> dict[str, Range]:
        return {n: r for n, r in self.ranges.items() if self.panels and r.quantity == waves.NAME}

    def near(self, values: dict[str, Any]) -> "DesignProblem":
        """The same in value and slope at these values, with no panels to solve for its waves."""
        if self.panels is None:
            return self
        return copied(self, panels=self.panels.near(self.inputs.replace(values)))

    @stages.stage("the objective and constraints", light=True)
    def _judged(self, found: quantities.Measures, limited: dict[str, Criterion]) -> Judged:
        limits = {f"criteria.{n}": excess(c, found.cases[n]) for n, c in limited.items()}
        cost = self.objective.cost(found, self.start)
        if self.second is not None:
            cost = jnp.stack([cost, self.other.cost(found, self.start)])
        return cost, limits | {name: bounds.excess(found) for name, bounds in self.ranges.items()}

    @property
    def other(self) -> Objective:
        return Objective({str(self.second): -1.0 if self.second in quantities.GAINS else 1.0})

    def __call__(self, values: dict[str, Array]) -> Judged:
        return stages.to_device(_solved(self.inputs.replace(values), self))


@stages.stage("the constraints by panels", light=True)
def _held(ranges: dict[str, Range], ratios: Array, totals: Array) -> dict[str, Array]:
    """Each speed's and each weight's ratio, as if it were that of the highest speed."""
    values = totals[0] * ratios.ravel()
    return {name: bounds.beyond(values[:1], values) for name, bounds in ranges.items()}


def _outcome(moved: Inputs, problem: DesignProblem) -> Judged:
    objective, limits = problem.judge(quantities.measure(moved, problem.names), moved)
    if panels := problem.panels:
        limits |= _held(problem._by_panels, panels.ratios(moved), panels.parent.total)
    return objective, dict(sorted((limits | problem.form.excesses(moved)).items()))


_solved = programs.Program(_outcome, "the design")
