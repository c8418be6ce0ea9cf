"""What a new hull's gain cost, and how much of it is the shape's own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from diffsea.criteria.along import AtStation
from diffsea.errors import InputError, warn
from diffsea.hull.loading.floating import lacks_deck
from diffsea.hull.loading.ship import Ship
from diffsea.numerics.replace import copied
from diffsea.solvers.strip.model import StripModel
from diffsea.study import programs
from diffsea.study.analyses.stability import stability
from diffsea.study.conditions import Result, as_predicted
from diffsea.study.inputs import Inputs
from diffsea.study.maths import audit, compute
from diffsea.study.maths.audit import AUDIT, Item
from diffsea.study.maths.quantities import NEED_A_DECK, Measures, on_request, unhidden
from diffsea.study.maths.stability import UNITS as _STABILITY
from diffsea.study.optimise.confirmation import with_theory
from diffsea.study.optimise.problem import DesignProblem
from diffsea.waves.spectra import PERIODS, Jonswap

_AFLOAT = dict(
    gm=Item("GM", "m", 0.9),
    freeboard=Item("Least freeboard", "m", 0.95),
    greatest_righting_arm=Item("Greatest righting arm", "m", 0.95),
    righting_area=Item("Area under the righting arms to 40°", "m·rad", 0.95),
    gm_swing=Item("Swing of GM from crest to trough", "m", 1.1, 0.05),
)
ITEMS = audit.IN_WAVES | audit.IN_CALM | _AFLOAT
_NAMES = {name: name if name in _AFLOAT else AUDIT + name for name in ITEMS}
SEAS = dict(shorter=0.8, longer=1.25)  # their periods over the study's
_NEIGHBOURS = 0.05  # of Lpp, on each side


def _with_table(inputs: Inputs, table: Result) -> Inputs:
    """With the same shape variables and sides in use, so that it shares the same stages."""
    sided = tuple(name for name in inputs.sided if name in table["criteria"])
    new = Inputs.from_table(table, inputs.hull, inputs.raos)
    return replace(new, shaped=inputs.shaped, sided=sided)


def _bare(inputs: Inputs) -> Inputs:
    """Without the study's own criteria, which could hide a name."""
    return _with_table(inputs, inputs.table() | {"criteria": {}})


def _by_strips(inputs: Inputs) -> Inputs:
    """Panels would make the audit slow, and a user's own theory may lack a part of it."""
    other = inputs.vessel_type.has_hull and inputs.vessel_type is not StripModel
    return with_theory(inputs, "stf") if other else inputs


def _audited(inputs: Inputs) -> dict[str, str]:
    """The items that can be found for this hull, with their names as quantities."""
    has_deck = inputs.hull is None or not lacks_deck(inputs.hull, -np.inf)
    unknown = set() if has_deck else {*NEED_A_DECK, "freeboard"}
    return {item: name for item, name in _NAMES.items() if name not in unknown}


def start(parent: Inputs) -> None:
    """Start to compile what `itemised` will run."""
    if parent.keys.hull:
        programs.before_measuring(_bare(_by_strips(parent)), _audited(parent).values())


def _side_effect(name: str, key: str, before: float, after: float) -> Result:
    item = ITEMS[name]
    # A design that was held at the allowed ratio ends on it.
    margin = (item.allowed - 1) * 1.02 * abs(before)
    notable = (after - before - margin) * (item.allowed - 1) > 0 and max(before, after) > item.floor
    bounds = f"[-inf, {item.allowed:g}]" if item.allowed > 1 else f"[{item.allowed:g}, inf]"
    line = f"{key}_ratio = {bounds}"
    if before < item.floor:
        line = f"{key} = " + (
            f"[-inf, {item.floor:g}]" if item.allowed > 1 else f"[{before:.3g}, inf]"
        )
    row = dict(name=name, before=before, after=after, unit=item.unit)
    return row | dict(notable=bool(notable), constraint=line)


def _side_effects(designs: list[Inputs]) -> list[Result]:
    """The standard set for the parent and the new hull, each in the worst of the conditions."""
    if not designs[0].keys.hull:
        return []
    items = _audited(designs[0])
    before, after = (programs.predict(_bare(d), dict.fromkeys(items.values())) for d in designs)
    return [
        _side_effect(name, unhidden(key, designs[0]), float(before[key]), float(after[key]))
        for name, key in items.items()
    ]


def _value(problem: DesignProblem, inputs: Inputs, found: Measures) -> float:
    return problem.objective.value_at(float(np.ravel(problem.judge(found, inputs)[0])[0]))


def _objective(problem: DesignProblem, inputs: Inputs) -> float:
    return _value(problem, inputs, programs.measured(inputs, problem.names))


def _stretched(inputs: Inputs, factor: float) -> Inputs:
    """With the same seas, but every period times `factor`."""
    table = inputs.table()
    tables = table["sea"], *table["sea"].get("components", {}).values()
    systems = zip(
        [keys for keys in tables if "spectrum" in keys], inputs.sea().systems, strict=True
    )
    for keys, system in systems:
        if isinstance(system.spectrum, Jonswap) and not set(PERIODS) & set(keys):
            keys["tp"] = np.asarray(system.spectrum.tp)  # its height set its period
    if "scatter" in table:
        diagram, keys = inputs.scatter(), table["scatter"]
        keys |= {key: np.asarray(getattr(diagram, key)) for key in ("hs", "period", "weights")}
        keys |= dict(period_kind=diagram.period_kind, table=None)
        tables += (keys,)
    powers = dict.fromkeys((*PERIODS, "period", "density"), 1) | dict(omega=-1, omega_range=-1)
    for keys in tables:
        keys |= {key: np.asarray(keys[key] * factor ** powers[key]) for key in powers & keys.keys()}
    return _with_table(inputs, table)


def _other_seas(problem: DesignProblem, designs: list[Inputs]) -> list[Result]:
    """The objective in shorter and in longer seas, if it depends on the waves."""
    calm = {"weather_factor", *_STABILITY, *(AUDIT + name for name in audit.IN_CALM)}
    if not (set(on_request(designs[0])) - calm) & problem.objective.weights.keys():
        return []
    rows = []
    for sea, factor in SEAS.items():
        before, after = (_objective(problem, _stretched(inputs, factor)) for inputs in designs)
        rows.append(dict(sea=sea, period_factor=factor, before=before, after=after))
    return rows


def _reloaded(parent: Inputs, new: Inputs) -> Inputs:
    """The parent's hull in the new design's service, at its draft, trim and GM."""
    hull = {path: v for path, v in parent.numbers.items() if path.startswith("hull.")}
    inputs, aim = new.with_numbers(hull), new.ship()
    fluids: Result = dict(rho=aim.rho, tank=inputs.fittings()[1], free_surface=aim.free_surface)
    ship = Ship(parent.ship().hull, draft=aim.draft, trim=aim.trim, kg=0.0, **fluids)
    found, (length, _, depth) = ship.hydrostatics, parent.scales
    numbers = {key: float(getattr(ship, key)) / depth for key in ("draft", "trim")}
    numbers["kg"] = (float(found.gm) - float(aim.hydrostatics.gm)) / depth
    numbers["displacement_t"] = (mass := float(found.displacement)) / 1000
    numbers |= dict(displacement=mass, lcg=float(found.lcb) / length)
    if "loading.lcg" in inputs.numbers:
        del numbers["trim"]
    given = {f"loading.{key}": value for key, value in numbers.items()}
    return inputs.replace({path: value for path, value in given.items() if path in inputs.numbers})


def _same_loading(problem: DesignProblem, designs: list[Inputs]) -> Result | None:
    """The objective of the parent at the new draft and GM. None if it cannot float there."""
    try:
        inputs = _reloaded(*designs)
        found = programs.measured(inputs, problem.names)
    except InputError:
        return None
    afloat = {name: float(found.particulars[name]) for name in ("draft", "gm", "displacement")}
    before, after = (_objective(problem, design) for design in designs)
    return afloat | dict(before=before, parent=_value(problem, inputs, found), after=after)


def _nearby(inputs: Inputs, names: dict[str, None], reach: np.ndarray) -> dict[str, compute.Grid]:
    criteria = inputs.criteria()
    ranged = {
        name: copied(criteria[name], x=None, along=[ends[0], ends[1]])
        for name, ends in zip(names, reach, strict=True)
    }
    return compute.logs_of(ranged, inputs.vessel(), inputs)


_at_neighbours = programs.Program(_nearby, "the neighbouring stations")


def warn_of_lone_gains(names: Sequence[str], designs: list[Inputs], both: list[Result]) -> None:
    """An optimiser can slide a dome or a deeper keel under the one station that it is told of."""

    def means(name: str) -> list[float]:
        listed = (as_predicted(e["results"], designs[0]) for e in both)
        return [np.mean([r["value"] for r in rows if r["criterion"] == name]) for rows in listed]

    criteria = designs[0].criteria(scaled=False)
    for name, criterion in criteria.items():
        alone = isinstance(criterion, AtStation) and criterion.x is not None
        used = name in names or f"long_term.{name}" in names or criterion.limit
        if not (alone and used) or getattr(criterion, "z", None):
            continue
        before, after = means(name)
        if not (before > 1e-6 and after < 0.9 * before):
            continue
        x, length = float(criterion.station()), float(designs[0].length_pp)  # type: ignore[arg-type]
        ends = x + _NEIGHBOURS * length * np.array([-1, 1])
        ends = np.clip(ends, min(x, 0.0), max(x, 0.95 * length))
        first, last = (
            np.exp(_at_neighbours(d, {name: None}, ends[None] * d.scales[0])[name]).mean()
            for d in designs
        )
        if 1 - last / first < (1 - after / before) / 2:
            warn(
                f"The gain in {name} at x = {x:g} m ({after / before - 1:+.0%}) is not shared by "
                f"its neighbours: the worst station near it changes by {last / first - 1:+.0%}. "
                f"Give it along = [{ends[0]:.4g}, {ends[1]:.4g}] in place of x, and optimise again."
            )


def itemised(problem: DesignProblem, designs: list[Inputs], evaluated: list[Result]) -> Result:
    """The keys of the result that hold the bill, for the parent and the new design."""
    designs = list(map(_by_strips, designs))
    found: Result = dict(
        side_effects=_side_effects(designs), other_seas=_other_seas(problem, designs)
    )
    if not designs[0].keys.hull:
        return found
    found["audit_theory"] = designs[0].solver.theory
    first, last = ({p: v for p, v in d.numbers.items() if p.startswith("hull.")} for d in designs)
    if not all(np.array_equal(first[path], last[path]) for path in first):
        found["same_loading"] = _same_loading(problem, designs)
        warn_of_lone_gains(problem.names, designs, evaluated)
    if left_out := [item for item in ITEMS if item not in _audited(designs[0])]:
        return found | dict(not_audited=left_out)
    return found | dict(
        stability=dict(zip(("before", "after"), map(stability, designs), strict=True))
    )
