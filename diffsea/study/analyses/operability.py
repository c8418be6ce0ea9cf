"""A study over its scatter diagram: operability, safe speeds and long-term statistics."""

from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np
from jaxtyping import Array

from diffsea.criteria.base import from_log
from diffsea.criteria.crossing import Crossing
from diffsea.criteria.girder import WaveBending
from diffsea.criteria.motion import Amplitude
from diffsea.errors import Caution, InputError
from diffsea.long_term import life, limits, statistics
from diffsea.long_term.rules import rule_bending_moments
from diffsea.long_term.sustained import Passage
from diffsea.motions.cautions import Findings
from diffsea.motions.sea_grid import component_count
from diffsea.motions.vessel import Vessel
from diffsea.numerics import batching, stages
from diffsea.study import cautions
from diffsea.study.analyses import evaluation, service, speeds
from diffsea.study.grid import Grid, both_sides, cases, program
from diffsea.study.inputs import Inputs
from diffsea.study.records import Case, Record, Result
from diffsea.waves.scatter import Scatter
from diffsea.waves.sea import Sea


def limited(inputs: Inputs) -> list[str]:
    if not inputs.limited:
        raise InputError("operability needs limits. Give a criterion a limit, or add [standard].")
    return inputs.limited


def service_life(
    grid: Grid, bounded: list[str], summed: list[str]
) -> tuple[life.Life, list[Findings]]:
    """Within the limits of the `bounded` criteria, with each loading's findings.

    A condition has axes of loading, speed, heading and side.
    """
    scatter, sides = cast(Scatter, grid.scatter), (grid.criteria, grid.mirrored)

    def loading(vessel: Vessel) -> tuple[life.Condition, Findings]:
        def condition(speed: Array, heading: Array) -> tuple[life.Condition, Findings]:
            cells = limits.solve_cells(vessel, scatter, speed, heading)
            findings = limits.diagnose_scatter(cells, scatter) if bounded else {}
            return life.in_condition(cells, scatter, *sides, bounded, summed), findings

        # The diagram's seas take about as much room again as the solution that they share.
        return grid.over_conditions(condition, 2 * component_count(scatter, vessel.quadrature))

    conditions, findings = zip(*grid.each_loading(loading), strict=True)
    time, years = service.weights_by_side(grid.inputs), grid.inputs.scatter_keys.return_period_years
    return life.over_life(batching.stack(conditions), time, scatter, years), list(findings)


def _summed(inputs: Inputs) -> list[str]:
    """Those asked for, or else those that are cheap to find in every cell."""
    if (asked := inputs.scatter_keys.long_term) is not None:
        return list(asked)
    return [n for n, c in inputs.keys.criteria.items() if isinstance(c, Amplitude | Crossing)]


@program("the service life")
def assess(grid: Grid) -> tuple[life.Life, list[Findings]]:
    return service_life(grid, limited(grid.inputs), _summed(grid.inputs))


@program("the safe speeds")
def safe_speeds(grid: Grid) -> list[limits.SafeSpeeds]:
    """For each side, by loading, sea and heading."""
    names, criteria = zip(*grid.limited, strict=True)
    own = list(range(len(grid.inputs.limited)))
    other = list({name: i for i, name in enumerate(names)}.values())

    def in_sea(vessel: Vessel, sea: Sea) -> list[limits.SafeSpeeds]:
        def at(heading: Array) -> list[limits.SafeSpeeds]:
            logs, loops, tried = limits.scanned(
                vessel, criteria, sea, heading, grid.inputs.top_speed
            )
            return [
                limits.safest([criteria[i] for i in side], [logs[i] for i in side], loops, tried)
                for side in ([own, other] if grid.mirrored else [own])
            ]

        return stages.each(at, grid.headings, chunk=4)

    return grid.map(in_sea)


class Diagram(Record):
    hs: list[float]
    period: list[float]
    weights: list[list[float]]
    period_kind: str


class Operable(Case):
    weight: float
    operability: float  # %
    limiting_hs: list[float]  # for each period
    limited_by: list[str | None]


class SafeSpeed(Record):
    loading: str
    sea: str
    heading_deg: float
    speed: float | None
    limited_by: str | None
    safe_ranges: list[list[float]]


class RuleMoment(Record):
    moment: float
    ratio: float | None


class LongTerm(Record):
    criterion: str
    statistic: str
    value: float
    unit: str
    rule: dict[str, RuleMoment] = {}  # in hogging and in sagging


class MeanSpeed(Record):
    loading: str
    heading_deg: float
    mean_sustained_speed: float
    energy_per_mile: float | None  # kWh, unless the ship never moves


class Operability(Result):
    operability: float  # %
    downtime_days: float
    scatter: Diagram
    both_sides: bool
    heading_rose: str
    results: list[Operable]
    safe_speeds: list[SafeSpeed]
    long_term: list[LongTerm]


class PoweredOperability(Operability):
    mean_sustained_speed: float
    energy_per_mile: float | None
    passages: list[MeanSpeed]


def _mean_speed(speed: Array, power: Array) -> dict[str, Any]:
    energy = float(Passage(speed, power).energy_per_mile) / speeds.KWH if speed > 0 else None
    return dict(mean_sustained_speed=float(speed), energy_per_mile=energy)


def _with_passages(grid: Grid, result: Operability) -> PoweredOperability:
    means, (speed, power) = speeds.passages(grid)
    rows = [
        MeanSpeed(loading=loading, heading_deg=heading, **_mean_speed(speed[i, j], power[i, j]))
        for i, loading in enumerate(grid.inputs.loading_names)
        for j, heading in enumerate(grid.inputs.headings_deg)
    ]
    return PoweredOperability(**vars(result), **_mean_speed(*means), passages=rows)


def _conditions(inputs: Inputs, found: life.Life) -> Iterator[Operable]:
    names, time = inputs.limited, service.weights_by_side(inputs)
    for (loading, _, *condition), case in cases(inputs, in_seas=False):
        heights = np.asarray(found.heights)[loading, *condition]
        yield Operable(
            **vars(case),
            weight=time[loading, *condition],
            operability=100 * np.asarray(found.operable)[loading, *condition],
            limiting_hs=heights.min(axis=0),
            limited_by=[
                names[h.argmin()] if h.min() < 0.999 * limits.HIGHEST_HS else None
                for h in heights.T
            ],
        )


def _safe_speeds(grid: Grid) -> Iterator[SafeSpeed]:
    names, sides = [*grid.inputs.limited, speeds.CONTROLS], safe_speeds(grid)
    for (loading, sea, speed, heading, side), case in cases(grid.inputs):
        if speed == 0:
            highest, exists, cause, *scan = (part[loading, sea, heading] for part in sides[side])
            yield SafeSpeed(
                **case.model_dump(exclude={"speed"}),
                speed=float(highest) if exists else None,
                limited_by=names[cause] if cause >= 0 else None,
                safe_ranges=limits.safe_ranges(*map(np.asarray, scan)),
            )


def _long_term(grid: Grid, name: str, log: Array) -> LongTerm:
    """A wave moment stands beside the rule's at its place, in the deepest loading."""
    criterion, value, rule = grid.criteria[name], float(from_log(log)), {}
    if isinstance(criterion, WaveBending):
        ship = max(grid.inputs.ships().values(), key=lambda ship: ship.draft).at_its_draft()
        moments = map(float, rule_bending_moments(ship, criterion.x))
        for sense, moment in zip(("hogging", "sagging"), moments, strict=True):
            rule[sense] = RuleMoment(moment=moment, ratio=value / moment if moment else None)
    level = f"amplitude passed once in {grid.inputs.scatter_keys.return_period_years:g} years"
    statistic = level if isinstance(criterion, Amplitude) else "mean"
    return LongTerm(
        criterion=name, statistic=statistic, value=value, unit=criterion.unit, rule=rule
    )


def programs(inputs: Inputs) -> list[Callable[[Grid], Any]]:
    """Those that `operability` runs."""
    limited(inputs)
    return [
        evaluation.assess,
        assess,
        safe_speeds,
        *([speeds.passages] if inputs.has_engine else []),
    ]


def operability(grid: Grid) -> Operability:
    inputs, scatter = grid.inputs, cast(Scatter, grid.scatter)
    cautions.check_upright(grid)
    evaluation.assessed(grid)  # for its checks and warnings
    found, findings = assess(grid)
    by_loading, opening = [[own] for own in findings], "over the scatter diagram, "
    cautions.warn_of_motions(inputs, by_loading, in_seas=False, opening=opening)
    jumps = cautions.flagged(
        np.any(np.asarray(found.jumps), axis=3)[:, None], inputs, in_seas=False
    )
    cautions.warn_at(jumps, inputs, Caution(limits.JUMPS))
    rose = inputs.keys.operation.heading_weights
    diagram = {name: np.asarray(getattr(scatter, name)).tolist() for name in Diagram.model_fields}
    result = Operability(
        operability=100 * float(found.operability),
        downtime_days=float(statistics.downtime_days(found.operability)),
        scatter=Diagram(**diagram),
        both_sides=both_sides(inputs),
        heading_rose="equal" if rose is None else rose if isinstance(rose, str) else "given",
        results=list(_conditions(inputs, found)),
        safe_speeds=list(_safe_speeds(grid)),
        long_term=[_long_term(grid, name, found.log_long_term[name]) for name in _summed(inputs)],
    )
    return _with_passages(grid, result) if inputs.has_engine else result
