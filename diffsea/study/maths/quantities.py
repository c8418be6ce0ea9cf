"""Every quantity that a design may name: criteria, particulars, and those of a service life."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from jaxtyping import Array

from diffsea.criteria.base import Criterion, from_log
from diffsea.errors import check_choice
from diffsea.hull.loading.floating import check_deck
from diffsea.motions.hull_vessel import LEAST_LOOP_DAMPING
from diffsea.motions.vessel import Vessel
from diffsea.numerics import batching, safe, stages
from diffsea.study.inputs import MAIN, Inputs
from diffsea.study.maths import audit, compute, service, speeds, stability
from diffsea.study.maths.audit import AUDIT
from diffsea.study.maths.particulars import Named, ship_particulars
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


def on_request(inputs: Inputs) -> list[str]:
    """The names that this study has, but for its particulars, which are always found."""
    criteria = list(inputs.keys.criteria)
    lasting = ["operability", *(LONG_TERM + n for n in criteria)] if inputs.keys.scatter else []
    kept = [*speeds.IN_SEA, *(speeds.IN_SERVICE if lasting else ())] if inputs.has_engine else []
    audited = [name for name in _AUDITED if inputs.keys.sea or name[len(AUDIT) :] in audit.IN_CALM]
    kept += [LOOPS] * inputs.has_loops
    return [*criteria, *lasting, *kept, *([*stability.UNITS, *audited] if inputs.keys.hull else ())]


def lasting(names: Iterable[str]) -> list[str]:
    """Those of a service life."""
    return [n for n in names if n in ("operability", *speeds.IN_SERVICE) or n.startswith(LONG_TERM)]


def unhidden(particular: str, inputs: Inputs) -> str:
    return HYDROSTATICS * (particular in inputs.keys.criteria) + particular


def unit_of(name: str, inputs: Inputs) -> str:
    criterion = inputs.criteria(scaled=False).get(name.removeprefix(LONG_TERM))
    return _UNITS.get(name, "") if criterion is None else criterion.unit


class Measures(NamedTuple):
    """The criteria and particulars of one design."""

    grids: dict[str, Array]  # ln of each criterion at each speed and heading
    cases: dict[str, Array]  # the same for every loading and side, one under another
    logs: dict[str, Array]  # ln of their means, of the audit's worst, and of the life's statistics
    particulars: dict[str, Array]
    stations: dict[str, Array]  # all the values of which a particular is the least or greatest

    def log(self, name: str) -> Array:
        return self.logs[name] if name in self.logs else safe.log(self.value(name))

    def value(self, name: str) -> Array:
        if name in self.logs:
            return jnp.exp(self.logs[name])
        return self.particulars[name.removeprefix(HYDROSTATICS)]


@stages.stage("the means", light=True)
def _logs(grids: Named, values: Named, life: dict[str, Any]) -> Named:
    logs = {name: logsumexp(grid) - np.log(grid.size) for name, grid in grids.items()}
    logs |= {name: -safe.least(-grids[name].ravel()) for name in grids if name in _AUDITED}
    logs |= {LONG_TERM + name: log for name, log in life.get("log_long_term", {}).items()}
    if "operability" in life:
        logs["operability"] = safe.log(100 * life["operability"])
    return logs | {name: safe.log(value) for name, value in values.items()}


def _loop_dampings(inputs: Inputs, vessel: Vessel) -> Array:
    return stages.each(vessel.with_hull("A control loop").loop_damping, inputs.conditions()[0])


@stages.stage("the control loops", light=True)
def _least(values: Array) -> tuple[Array, Array]:
    return safe.least(values.ravel()), values.ravel()


def _in_every_case(
    inputs: Inputs, vessel: Vessel, own: dict[str, Criterion], names: list[str]
) -> tuple[Named, Named]:
    """The `grids` and the `cases` of `Measures`. The audit's grids hold every loading."""
    sides = audit.criteria(vessel, inputs, names) | own, inputs.mirrored()
    chosen = {(n, i): c for i, side in enumerate(sides) for n, c in side.items() if n in sides[0]}

    def logs(loaded: Vessel) -> dict[tuple[str, int], Array]:
        abeam = {(n, 0): grid for n, grid in audit.in_beam_sea(loaded, inputs, names).items()}
        return abeam | compute.logs_of(chosen, loaded, inputs)

    if not (chosen or audit.BEAM_SEA in names):
        return {}, {}
    found, count = service.over_loadings(logs, inputs, vessel), len(inputs.each_loading())
    parts: dict[str, list[Array]] = {}
    for (name, _), stacked in sorted(found.items()):
        parts.setdefault(name, []).extend(batching.take(stacked, i) for i in range(count))
    cases = {name: batching.concatenate(each) for name, each in parts.items()}
    return {n: each[0] if n in own else cases[n] for n, each in parts.items()}, cases


def measure(inputs: Inputs, names: Iterable[str]) -> Measures:
    """The particulars, and those of `on_request` that are named. No other is computed."""
    vessel, life, names = inputs.vessel(), {}, list(names)
    own = {name: criterion for name, criterion in inputs.criteria().items() if name in names}
    if inputs.hull is not None and (needing := NEED_A_DECK & set(names) - set(own)):
        check_deck(inputs.hull, -np.inf, f"'{min(needing)}'")
    grids, cases = _in_every_case(inputs, vessel, own, names)
    rest = [name for name in names if name not in grids]
    long = [name.removeprefix(LONG_TERM) for name in rest if name.startswith(LONG_TERM)]
    if long or "operability" in rest:
        life = service.service_life(inputs, vessel, "operability" in rest, long)
    summed = {name: v for name, v in life.items() if name in ("operability", "log_long_term")}
    kept = speeds.quantities(inputs, vessel, rest) | audit.in_calm(vessel, inputs, rest)
    particulars, stations, _ = ship_particulars(vessel, inputs)
    if set(stability.UNITS) & set(rest):
        stable, ratios = stability.quantities(inputs)
        particulars, stations = particulars | stable, stations | ratios
    if LOOPS in rest:
        each = service.over_loadings(partial(_loop_dampings, inputs), inputs, vessel)
        particulars[LOOPS], stations[LOOPS] = _least(each)
    return Measures(grids, cases, _logs(grids, kept, summed), particulars, stations)


@stages.stage("the results", light=True)
def _predicted(
    found: Measures, names: dict[str, None], gms: list[Array], sea: Sea | None, headings: Array
) -> Named:
    """`gms` are those of the loadings. What `evaluate` or `operability` would refuse is NaN."""
    each = {name: from_log(grid) for name, grid in found.grids.items() if name not in _AUDITED}
    each |= {name: from_log(log) for name, log in found.logs.items() if name in _AUDITED}
    values = {name: each[name] if name in each else found.value(name) for name in names}
    if not (gms and sea):
        return values
    waves = jnp.concatenate([system.directions(3)[0] for system in sea.systems])
    rolls = excites_roll(headings[:, None] + waves[None])
    out_of_control = found.particulars.get(LOOPS, 1.0) < LEAST_LOOP_DAMPING
    refused = dict.fromkeys(each, (gms[0] <= 0) & rolls | out_of_control)
    refused |= dict.fromkeys(lasting(names), (jnp.stack(gms) <= 0).any() | out_of_control)
    return {
        name: value + jnp.where(refused.get(name, False), jnp.nan, 0)
        for name, value in values.items()
    }


def predict(inputs: Inputs, names: dict[str, None]) -> Named:
    """A criterion at each speed and heading, and any other quantity as one number."""
    known = on_request(inputs)
    asked = [name for name in names if name in known]
    if set(asked) <= set(inputs.keys.criteria):  # only the main loading's are given
        inputs = replace(inputs.each_loading()[MAIN], sided=())
    found = measure(inputs, asked + [LOOPS] * bool(asked and inputs.has_loops))
    known += [prefix + name for prefix in ("", HYDROSTATICS) for name in found.particulars]
    for name in names:
        check_choice("quantity", name, known)
    gms = [found.particulars["gm"]] if asked and inputs.raos is None else []
    if gms and lasting(asked):
        others = list(inputs.each_loading().values())[1:]
        gms += [loaded._ship()._measured().hydrostatics.gm for loaded in others]
    sea = inputs.sea() if inputs.keys.sea else None
    return _predicted(
        found._replace(cases={}, stations={}), names, gms, sea, inputs.conditions()[1]
    )
