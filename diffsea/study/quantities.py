"""Every quantity that a design may name: criteria, particulars, and those of a service life."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from jaxtyping import Array

from diffsea.criteria.base import from_log
from diffsea.errors import check_choice
from diffsea.hull.loading.floating import check_deck
from diffsea.motions.hull_vessel import LEAST_LOOP_DAMPING
from diffsea.motions.vessel import Vessel
from diffsea.numerics import batching, checks, safe, stages
from diffsea.numerics.replace import copied
from diffsea.study import sides
from diffsea.study.analyses import audit, operability, particulars, speeds, stability
from diffsea.study.analyses.audit import AUDIT
from diffsea.study.analyses.particulars import Named
from diffsea.study.grid import Grid, program, solved
from diffsea.study.inputs import Inputs
from diffsea.waves.encounter import excites_roll
from diffsea.waves.sea import Sea

LONG_TERM = "long_term."
LOOPS = "loop_damping"
# A criterion hides a particular of the same name, which this prefix still reaches.
HYDROSTATICS = "hydrostatics."
# More of these is better.
GAINS = ("operability", *speeds.IN_SEA, "mean_sustained_speed", "stability")
GAINS += ("greatest_righting_arm", "righting_area", LOOPS)
NEED_A_DECK = {*stability.UNITS, f"{AUDIT}deck_wetness"}
_UNITS = {"operability": "%", "resistance": "N", "wave_resistance": "N", "calm_power": "W"}
_AUDITED = {AUDIT + name: item.unit for name, item in (audit.IN_WAVES | audit.IN_CALM).items()}
_UNITS |= speeds.IN_SEA | speeds.IN_SERVICE | stability.UNITS | _AUDITED


def prefixes(inputs: Inputs) -> list[str]:
    """What stands before the name of a particular, in each loading."""
    return ["", *(f"loadings.{name}." for name in inputs.loading_names[1:])]


def on_request(inputs: Inputs) -> list[str]:
    """The names that this study has, but for its particulars, which are always found."""
    names = list(inputs.keys.criteria)
    if inputs.keys.scatter:
        names += ["operability", *(LONG_TERM + name for name in inputs.keys.criteria)]
    if inputs.has_engine:
        names += [*speeds.IN_SEA, *(speeds.IN_SERVICE if inputs.keys.scatter else ())]
    if inputs.has_loops:
        names.append(LOOPS)
    if inputs.keys.hull:
        names += [prefix + name for prefix in prefixes(inputs) for name in stability.UNITS]
        names += [AUDIT + name for name in (audit.IN_WAVES if inputs.sea_keys else ())]
        names += [AUDIT + name for name in audit.IN_CALM]
    return names


def lasting(names: Iterable[str]) -> list[str]:
    """Those of a service life."""
    return [n for n in names if n in ("operability", *speeds.IN_SERVICE) or n.startswith(LONG_TERM)]


def unhidden(particular: str, inputs: Inputs) -> str:
    return HYDROSTATICS + particular if particular in inputs.keys.criteria else particular


def without_loading(name: str) -> str:
    return name.rpartition(".")[2] if name.startswith(("loadings.", HYDROSTATICS)) else name


def unit_of(name: str, inputs: Inputs) -> str:
    criterion = inputs.keys.criteria.get(name.removeprefix(LONG_TERM))
    return _UNITS.get(without_loading(name), "") if criterion is None else criterion.unit


class Measures(NamedTuple):
    """The criteria and particulars of one design."""

    grids: Named  # ln of each criterion in every case
    other_side: Named  # the same in waves from the other side, where they make a difference
    logs: Named  # ln of their means, of the audit's worst, and of the life's statistics
    particulars: Named
    stations: Named  # all the values of which a particular is the least or greatest

    def log(self, name: str) -> Array:
        return self.logs[name] if name in self.logs else safe.log(self.value(name))

    def value(self, name: str) -> Array:
        if name in self.logs:
            return checks.array_module(self.logs[name]).exp(self.logs[name])
        return self.particulars[name.removeprefix(HYDROSTATICS)]

    def on_both_sides(self, name: str) -> Array:
        """ln of a criterion, with a column for each heading."""
        every = [side[name] for side in (self.grids, self.other_side) if name in side]
        return batching.concatenate([logs.reshape(-1, logs.shape[-1]) for logs in every])


@stages.stage("the means", light=True)
def _logs(grids: Named, values: Named) -> Named:
    logs = {name: logsumexp(grid) - np.log(grid.size) for name, grid in grids.items()}
    logs |= {name: -safe.least(-grids[name].ravel()) for name in grids if name in _AUDITED}
    return logs | {name: safe.log(value) for name, value in values.items()}


_least = stages.stage("the control loops", light=True)(safe.least)


def _in_every_case(grid: Grid, names: tuple[str, ...]) -> tuple[Named, Named]:
    """The `grids` and the `other_side` of `Measures`."""
    own = audit.criteria(grid, names) | {n: c for n, c in grid.criteria.items() if n in names}
    other = {name: c for name, c in grid.mirrored.items() if name in names and c.limit is not None}
    found = grid.logs({(n, i): c for i, side in enumerate((own, other)) for n, c in side.items()})
    grids = audit.in_beam_sea(grid, names) | {name: found[name, 0] for name in own}
    counts = (sides.other_share(grid.inputs.keys.operation) > 0)[None, None, None]
    xp = checks.array_module(counts, found)
    return grids, {name: xp.where(counts, found[name, 1], found[name, 0]) for name in other}


def _in_calm(grid: Grid, names: list[str]) -> tuple[Named, Named]:
    """The `particulars` and the `stations` of `Measures`."""
    each = particulars.measure(grid)
    by_loading, stations = [own.values for own in each], [own.stations for own in each]
    if stability.UNITS.keys() & map(without_loading, names):
        stable, ratios = stability.quantities(stability.assess(grid))
        by_loading = [values | more for values, more in zip(by_loading, stable, strict=True)]
        stations = [own | dict(stability=ratios) for own in stations]
    if LOOPS in names:

        def dampings(vessel: Vessel) -> Array:
            return stages.each(vessel.with_hull("A control loop").loop_damping, grid.speeds)

        loops = batching.concatenate(grid.each_loading(dampings))
        by_loading[0][LOOPS], stations[0][LOOPS] = _least(loops), loops

    def named(tables: list[Named]) -> Named:
        pairs = zip(prefixes(grid.inputs), tables, strict=True)
        return {prefix + name: value for prefix, own in pairs for name, value in own.items()}

    return named(by_loading), named(stations)


@program("the design's measures")
def measure(grid: Grid, *, names: tuple[str, ...]) -> Measures:
    """The particulars, and those of `on_request` that are named. No other is computed."""
    inputs = grid.inputs
    needing = [n for n in names if without_loading(n) in NEED_A_DECK and n not in grid.criteria]
    if needing and inputs.hull is not None:
        check_deck(inputs.hull, -np.inf, f"'{needing[0]}'")
    grids, other_side = _in_every_case(grid, names)
    rest = [name for name in names if name not in grids]
    values, lives = speeds.quantities(grid, rest) | audit.in_calm(grid, rest), {}
    summed = [name.removeprefix(LONG_TERM) for name in rest if name.startswith(LONG_TERM)]
    bounded = operability.limited(inputs) if "operability" in rest else []
    if summed or bounded:
        life = operability.service_life(grid, bounded, summed)[0]
        lives = {LONG_TERM + name: log for name, log in life.log_long_term.items()}
        if bounded:
            values["operability"] = 100 * life.operability
    return Measures(grids, other_side, _logs(grids, values) | lives, *_in_calm(grid, rest))


def measured(inputs: Inputs, names: Iterable[str]) -> Measures:
    asked = tuple(names)
    return measure(solved(inputs, lambda grid: measure(grid, names=asked)), names=asked)


@stages.stage("the results", light=True)
def _predicted(
    found: Measures, gms: list[Array], seas: list[Sea], headings: Array, *, names: tuple[str, ...]
) -> Named:
    """`gms` are those of the loadings. What `evaluate` or `operability` would refuse is NaN."""
    each = {name: from_log(grid) for name, grid in found.grids.items() if name not in _AUDITED}
    each |= {name: from_log(log) for name, log in found.logs.items() if name in _AUDITED}
    values = {name: each[name] if name in each else found.value(name) for name in names}
    if not (gms and seas):
        return values
    waves = [jnp.concatenate([system.directions(3)[0] for system in sea.systems]) for sea in seas]
    rolls = jnp.stack([excites_roll(headings[:, None] + own[None]) for own in waves])
    capsized, refused = jnp.stack(gms) <= 0, dict[str, Any]()
    out_of_control = found.particulars.get(LOOPS, 1.0) < LEAST_LOOP_DAMPING
    in_cases = (capsized[:, None] & rolls[None] | out_of_control)[:, :, None, None]
    refused |= {name: in_cases.any() if name in _AUDITED else in_cases for name in each}
    refused |= dict.fromkeys(lasting(names), capsized.any() | out_of_control)
    return {name: v + jnp.where(refused.get(name, False), jnp.nan, 0) for name, v in values.items()}


@program("the predictions")
def predict(grid: Grid, *, names: tuple[str, ...]) -> Named:
    """A criterion in every case, and any other quantity as one number."""
    inputs, known = grid.inputs, on_request(grid.inputs)
    asked = [name for name in names if name in known]
    if set(asked) <= set(grid.criteria):  # no limit is judged
        grid = copied(grid, mirrored={})
    found = measure(grid, names=(*asked, LOOPS) if asked and inputs.has_loops else tuple(asked))
    known += [prefix + name for prefix in ("", HYDROSTATICS) for name in found.particulars]
    for name in names:
        check_choice("quantity", name, known)
    has_gm = asked and inputs.raos is None
    gms = [found.particulars[prefix + "gm"] for prefix in prefixes(inputs)] if has_gm else []
    bare = found._replace(other_side={}, stations={})
    return _predicted(bare, gms, list(grid.seas.values()), grid.headings, names=names)
