"""What a new hull's gain cost, and how much of it is the shape's own."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from diffsea.criteria.along import AtStation
from diffsea.errors import InputError, warn
from diffsea.hull.loading.floating import lacks_deck
from diffsea.hull.loading.ship import Ship
from diffsea.numerics.replace import copied
from diffsea.solvers.strip.model import StripModel
from diffsea.study import quantities, schema
from diffsea.study.analyses import audit, stability
from diffsea.study.analyses.audit import AUDIT, Item
from diffsea.study.analyses.evaluation import Evaluation
from diffsea.study.grid import Grid, program
from diffsea.study.inputs import Inputs
from diffsea.study.optimise.confirmation import with_theory
from diffsea.study.optimise.problem import DesignProblem
from diffsea.study.records import Record
from diffsea.waves.sea import Sea
from diffsea.waves.spectra import PERIODS, Jonswap

_AFLOAT = dict(
    gm=Item("GM", "m", 0.9),
    freeboard=Item("Least freeboard", "m", 0.95),
    greatest_righting_arm=Item("Greatest righting arm", "m", 0.95),
    righting_area=Item("Area under the righting arms to 40°", "m·rad", 0.95),
    gm_swing=Item("Swing of GM from crest to trough", "m", 1.1, 0.05),
)
ITEMS = audit.IN_WAVES | audit.IN_CALM | _AFLOAT
SEAS = dict(shorter=0.8, longer=1.25)  # their periods over the study's
_NEIGHBOURS = 0.05  # of Lpp, on each side


class SideEffect(Record):
    name: str
    loading: str | None = None  # for a particular of any but the main one
    before: float
    after: float
    unit: str
    notable: bool
    constraint: str  # the line that would hold it


class OtherSea(Record):
    sea: str
    period_factor: float
    before: float
    after: float


class SameLoading(Record):
    """The objective of the `parent` at the new design's draft and GM."""

    draft: float
    gm: float
    displacement: float
    before: float
    parent: float
    after: float


def by_strips(inputs: Inputs) -> Inputs:
    """Panels would make the audit slow, and a user's own theory may lack a part of it."""
    other = inputs.vessel_type.has_hull and inputs.vessel_type is not StripModel
    return with_theory(inputs, "stf") if other else inputs


def not_audited(inputs: Inputs) -> list[str]:
    """The items that need a deck, if the hull has none."""
    if inputs.hull is None or not lacks_deck(inputs.hull, -np.inf):
        return []
    return [name for name in ITEMS if {name, AUDIT + name} & {*quantities.NEED_A_DECK, "freeboard"}]


def _audited(inputs: Inputs) -> dict[str, tuple[str, str | None]]:
    """The item and any further loading, by the name of each quantity."""
    items = [name for name in ITEMS if name not in not_audited(inputs)]
    found: dict[str, Any] = {AUDIT + name: (name, None) for name in items if name not in _AFLOAT}
    for prefix, loading in zip(quantities.prefixes(inputs), inputs.loading_names, strict=True):
        found |= {prefix + n: (n, loading if prefix else None) for n in items if n in _AFLOAT}
    return found


def audit_of(grid: Grid) -> dict[str, Any]:
    """The standard set, with what happens in waves at the worst of the cases."""
    # The study's own criteria could hide a name.
    return quantities.predict(
        copied(grid, criteria={}, mirrored={}), names=(*_audited(grid.inputs),)
    )


def _holding(item: Item, quantity: str, before: float) -> str:
    if before < item.floor:
        bounds = f"[-inf, {item.floor:g}]" if item.allowed > 1 else f"[{before:.3g}, inf]"
    else:
        quantity += "_ratio"
        bounds = f"[-inf, {item.allowed:g}]" if item.allowed > 1 else f"[{item.allowed:g}, inf]"
    is_bare = re.fullmatch(r"[\w.-]+", quantity, re.ASCII)
    return f"{quantity if is_bare else json.dumps(quantity, ensure_ascii=False)} = {bounds}"


def side_effects(parent: Grid, new: Grid) -> Iterator[SideEffect]:
    first, last = audit_of(parent), audit_of(new)
    for quantity, (name, loading) in _audited(parent.inputs).items():
        item, before, after = ITEMS[name], float(first[quantity]), float(last[quantity])
        # A design that was held at the allowed ratio ends on it.
        margin = (item.allowed - 1) * 1.02 * abs(before)
        is_worse = (after - before - margin) * (item.allowed - 1) > 0
        yield SideEffect(
            name=name,
            loading=loading,
            before=before,
            after=after,
            unit=item.unit,
            notable=is_worse and max(before, after) > item.floor,
            constraint=_holding(item, quantities.unhidden(quantity, parent.inputs), before),
        )


def _objective(problem: DesignProblem, inputs: Inputs) -> float:
    return problem.objective.value_at(float(np.ravel(problem.judge(inputs)[0])[0]))


def _with_periods(keys: Any, factor: float) -> Any:
    powers = dict.fromkeys((*PERIODS, "period", "density"), 1) | dict(omega=-1, omega_range=-1)
    given = keys.given().items()
    return keys.changed(**{n: np.asarray(v * factor ** powers[n]) for n, v in given if n in powers})


def _stretched_sea(keys: schema.SeaKeys, sea: Sea, factor: float) -> schema.SeaKeys:
    systems = {}
    for (part, own), system in zip(keys.systems.items(), sea.systems, strict=True):
        if isinstance(system.spectrum, Jonswap) and not own.given().keys() & set(PERIODS):
            own = own.changed(tp=np.asarray(system.spectrum.tp))  # its height set its period
        systems[part.removeprefix(".components.")] = _with_periods(own, factor)
    whole = systems.pop("", None) or _with_periods(keys, factor)
    return whole.changed(components=systems or None)


def _stretched(inputs: Inputs, factor: float) -> Inputs:
    """With the same seas, but every period times `factor`."""
    built = inputs.seas()
    seas = {n: _stretched_sea(keys, built[n], factor) for n, keys in inputs.sea_keys.items()}
    tables = dict(sea=seas.pop(inputs.names[1], None), seas=seas or None)
    if inputs.keys.scatter:
        diagram = inputs.scatter()
        cells = {key: np.asarray(getattr(diagram, key)) for key in ("hs", "period", "weights")}
        scatter = inputs.keys.scatter.changed(**cells, period_kind=diagram.period_kind, table=None)
        tables["scatter"] = _with_periods(scatter, factor)
    stretched = inputs.with_tables(**tables)
    return copied(stretched, keys=stretched.keys.with_arrays())


def other_seas(problem: DesignProblem, designs: list[Inputs]) -> Iterator[OtherSea]:
    """The objective in shorter and in longer seas, if it depends on the waves."""
    calm = {"weather_factor", *stability.UNITS, *(AUDIT + name for name in audit.IN_CALM)}
    aims = [name for name in problem.objective.weights if name in problem.names]
    if set(map(quantities.without_loading, aims)) - calm:
        for sea, factor in SEAS.items():
            before, after = (_objective(problem, _stretched(inputs, factor)) for inputs in designs)
            yield OtherSea(sea=sea, period_factor=factor, before=before, after=after)


def _reloaded(parent: Inputs, new: Inputs) -> Inputs:
    """The parent's hull in the new design's service, at its draft, trim and GM."""
    inputs, aim = new.with_tables(hull=parent.keys.hull), new.ship()
    fluids: dict[str, Any] = dict(rho=aim.rho, tank=aim.tank, free_surface=aim.free_surface)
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


def same_loading(problem: DesignProblem, designs: list[Inputs]) -> SameLoading | None:
    """None if the parent cannot float at the new draft."""
    try:
        inputs = _reloaded(*designs)
        parent, found = _objective(problem, inputs), inputs.ship().hydrostatics
    except InputError:
        return None
    afloat = {name: float(getattr(found, name)) for name in ("draft", "gm", "displacement")}
    before, after = (_objective(problem, design) for design in designs)
    return SameLoading(**afloat, before=before, parent=parent, after=after)


@program("the neighbouring stations")
def _nearby(grid: Grid, ends: Any, *, name: str) -> Any:
    return grid.logs({name: copied(grid.criteria[name], x=None, along=[ends[0], ends[1]])})[name]


def warn_of_lone_gains(names: Sequence[str], grids: list[Grid], both: list[Evaluation]) -> None:
    """An optimiser can slide a dome or a deeper keel under the one station that it is told of."""
    inputs = grids[0].inputs
    for name, criterion in inputs.keys.criteria.items():
        alone = isinstance(criterion, AtStation) and criterion.x is not None
        used = name in names or f"long_term.{name}" in names or criterion.limit
        if not (alone and used) or getattr(criterion, "z", None):
            continue
        before, after = (
            np.mean([row.value for row in found.listed(grid.inputs) if row.criterion == name])
            for found, grid in zip(both, grids, strict=True)
        )
        if not (before > 1e-6 and after < 0.9 * before):
            continue
        x, length = float(criterion.x), float(inputs.length_pp)
        ends = x + _NEIGHBOURS * length * np.array([-1, 1])
        ends = np.clip(ends, min(x, 0.0), max(x, 0.95 * length))
        first, last = (
            np.exp(_nearby(g, ends * g.inputs.scales[0], name=name)).mean() for g in grids
        )
        if 1 - last / first < (1 - after / before) / 2:
            warn(
                f"The gain in {name} at x = {x:g} m ({after / before - 1:+.0%}) is not shared by "
                f"its neighbours: the worst station near it changes by {last / first - 1:+.0%}. "
                f"Give it along = [{ends[0]:.4g}, {ends[1]:.4g}] in place of x, and optimise again."
            )
