"""Whether a new hull needs the power that Holtrop's method says it does."""

import numpy as np

from diffsea.criteria.powering import AddedResistance, Powered
from diffsea.errors import warn
from diffsea.hull.loading.ship import Ship
from diffsea.powering.wave_making import out_of_range, warn_of_range
from diffsea.study import build
from diffsea.study.analyses import audit, panel_resistance, speeds
from diffsea.study.inputs import Inputs
from diffsea.study.optimise.problem import DesignProblem
from diffsea.study.records import Record

UNRESOLVED = 0.015  # of the total resistance: the grid's own doubt about a change
# Over Lpp. In Todd's tank a shift of the LCB by 1.9% cost 10 to 15%, so the first is worth about
# as much as the panels resolve. Lackenby's shift of that size moves a shoulder by half the second.
_LCB, _SHOULDER = 0.0025, 0.01
_ADD = f"add under [design.constraints]: {panel_resistance.NAME}_ratio = [0, 1]"
_AT_TOP = "resistance", "calm_power"
_BY_HOLTROP = {*_AT_TOP, "wave_resistance", *speeds.IN_SEA, *speeds.IN_SERVICE}
_BY_HOLTROP |= {audit.AUDIT + name for name in audit.IN_CALM}


class Unpriced(Record):
    lcb_shift: float  # over Lpp, as is the next
    shoulder_shift: float
    remedy: str


class PanelCheck(Record):
    """The change in total resistance, as fractions."""

    speeds: list[float]
    stern_weights: list[float]
    change: list[list[float]]
    change_without_panels: list[float]
    limits_missed: list[str]


def _shoulders(ship: Ship) -> np.ndarray:
    """Where the sections' areas, and their breadths, pass 90% of the greatest. It is over Lpp."""
    wetted, length = ship.wetted, float(ship.hull.length_pp)
    x, found = np.linspace(0, 1, 2001), []
    for values in (wetted.area, wetted.breadth):
        curve = np.interp(x * length, wetted.x, values)
        # A mean over several levels, since a curve that is nearly level passes one anywhere.
        full = curve[None] > np.linspace(0.85, 0.95, 11)[:, None] * curve.max()
        found += [x[full.argmax(axis=1)].mean(), 1 - x[full[:, ::-1].argmax(axis=1)].mean()]
    return np.array(found)


def _rests_on_holtrop(problem: DesignProblem) -> bool:
    inputs = problem.inputs
    powered = {
        name
        for name, criterion in inputs.keys.criteria.items()
        if isinstance(criterion, Powered) and not isinstance(criterion, AddedResistance)
    }
    used = {*problem.objective.weights, problem.second, *problem.names}
    used |= {bounds.quantity for bounds in problem.ranges.values()}
    return (
        bool(used & (_BY_HOLTROP | powered))
        and build.powering(inputs.keys).calm_water.method != "michell"
    )


def unpriced(problem: DesignProblem, designs: list[Inputs]) -> Unpriced | None:
    """The changes of shape that Holtrop's method cannot price, if the design leans on it."""
    if not (designs[0].keys.hull and _rests_on_holtrop(problem)):
        return None
    old, new = ships = [design.ship() for design in designs]
    first, last = (float(ship.hydrostatics.lcb / ship.hull.length_pp) for ship in ships)
    shoulder = max(_shoulders(new) - _shoulders(old), key=abs)
    if abs(last - first) <= _LCB and abs(shoulder) <= _SHOULDER:
        return None
    remedy = f"To price it by panels, {_ADD}"
    if outside := out_of_range(old, designs[0].top_speed):
        remedy = (
            f"Nor can the panels, since {'; '.join(outside)}. Check the new hull in a tank or by "
            "CFD, or narrow the shape variables and add under [design.constraints]: "
            "lcb_ratio = [0.995, 1.005]"
        )
    return Unpriced(lcb_shift=last - first, shoulder_shift=float(shoulder), remedy=remedy)


def by_panels(problem: DesignProblem, designs: list[Inputs], after: dict[str, float]) -> PanelCheck:
    panels = problem.panels or panel_resistance.PanelResistance.of(designs[0])
    calm, ratios = panel_resistance.measured(designs[1])[1], np.asarray(panels.ratios(designs[1]))
    warn_of_range(designs[1].ship(), calm.speeds)
    plain = np.asarray(calm.total / panels.parent.total)
    more = ratios[0].max() / plain[0]
    missed = [
        name
        for name, bounds in problem.ranges.items()
        if bounds.quantity in _AT_TOP
        and more * after[bounds.quantity] / bounds.base > (1 + UNRESOLVED) * bounds.upper
    ]
    if missed:
        warn(
            f"By panels the new hull's resistance is up to {more - 1:.1%} more than the search "
            f"took it to be. To hold it, {_ADD}"
        )
    return PanelCheck(
        speeds=np.asarray(calm.speeds).tolist(),
        stern_weights=list(panel_resistance.STERNS),
        change=(ratios - 1).tolist(),
        change_without_panels=(plain - 1).tolist(),
        limits_missed=missed,
    )
