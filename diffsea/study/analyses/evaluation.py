"""Every criterion in every case of a study, with what is needed to judge whether to trust it."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Array

from diffsea.criteria.base import Criterion, Reading, reading, usage
from diffsea.errors import Caution
from diffsea.motions.cautions import Findings, diagnose
from diffsea.motions.motions import Motions
from diffsea.motions.vessel import Vessel
from diffsea.numerics import stages
from diffsea.study import cautions
from diffsea.study.analyses import particulars, speeds, stability
from diffsea.study.analyses.particulars import Particulars
from diffsea.study.analyses.speeds import EngineSpeeds
from diffsea.study.analyses.stability import LoadingStability
from diffsea.study.grid import Grid, both_sides, cases, listed_cases, program, stacked
from diffsea.study.inputs import Inputs, in_loading
from diffsea.study.records import Case, Record, Result
from diffsea.waves.sea import Sea


class Assessment(NamedTuple):
    """Its arrays have the grid's axes."""

    readings: dict[str, Reading]
    other_side: dict[str, Reading]
    roll_damping_ratio: Array | None
    findings: list[list[Findings]]  # by loading and sea
    particulars: list[Particulars]  # by loading
    bands: list[list[Array]]  # by sea, of each system's frequencies


@stages.stage("the sea's band", light=True)
def _bands(vessel: Vessel, sea: Sea) -> list[Array]:
    return [system.band(vessel.cut_off) for system in sea.systems]


@program("the criteria")
def assess(grid: Grid) -> Assessment:
    def in_sea(vessel: Vessel, sea: Sea) -> Any:
        def measure(motions: Motions) -> tuple[tuple, Findings]:
            own, other = (
                {name: reading(criterion, motions) for name, criterion in side.items()}
                for side in (grid.criteria, grid.mirrored)
            )
            return (own, other, motions.roll_damping_ratio), diagnose(motions, sea)

        return grid.in_sea(measure, vessel, sea)

    each = grid.each(in_sea)
    own, other, damping = stacked([[measured for measured, _ in by_sea] for by_sea in each])
    findings = [[found for _, found in by_sea] for by_sea in each]
    bands = [_bands(grid.vessels[0], sea) for sea in grid.seas.values()]
    return Assessment(own, other, damping, findings, particulars.measure(grid), bands)


def assessed(grid: Grid) -> Assessment:
    """With the warnings of the motions, of each criterion and of the resistance."""
    inputs, found = grid.inputs, assess(grid)
    cautions.warn_of_motions(inputs, found.findings)
    for name in grid.criteria:
        for message, flags in found.readings[name].cautions.items():
            caution = Caution(f"for {name}, {message}.", criterion=name)
            cautions.warn_at(cautions.flagged(flags, inputs), inputs, caution)
    _warn_of_powering(grid, found, [grid.inputs.top_speed] * len(grid.vessels))
    return found


def _warn_of_powering(grid: Grid, found: Assessment, by_loading: Sequence[Any]) -> None:
    for name, own, speed in zip(
        grid.inputs.loading_names, found.particulars, by_loading, strict=True
    ):
        if own.form:
            with in_loading(name):
                grid.powering._warn_of(own.form, np.array([speed]), grid.inputs.keys.water.g)


class CriterionValue(Case):
    criterion: str
    value: float
    unit: str
    limit: float | None
    more_is_better: bool = False
    statistic: str = ""
    x: float | None = None  # the worst station of a range

    @property
    def badness(self) -> float:
        return -self.value if self.more_is_better else self.value

    @property
    def usage(self) -> float:
        """The fraction of its limit that the value takes up."""
        return float(usage(self.value, self.limit, self.more_is_better))

    @property
    def misses(self) -> bool:
        return self.limit is not None and not self.usage <= 1


class RollDamping(Case):
    ratio: float


class Loading(Record):
    loading: str
    hydrostatics: dict[str, float]
    powering: EngineSpeeds | None = None


class Evaluation(Result):
    """`hydrostatics` and `powering` are the main loading's."""

    both_sides: bool
    hydrostatics: dict[str, float]
    omega_range: list[float]
    results: list[CriterionValue]
    roll_damping: list[RollDamping] = []
    powering: EngineSpeeds | None = None
    loadings: list[Loading]
    stability: list[LoadingStability] = []

    def listed(self, inputs: Inputs) -> list[CriterionValue]:
        """The results at the headings that are listed, without their mirror images."""
        return [row for row in self.results if row.heading_deg in inputs.headings_deg]


def limit_of(criterion: Criterion) -> float | None:
    return None if criterion.limit is None else float(np.asarray(criterion.limit))


def _values(inputs: Inputs, found: Assessment) -> list[CriterionValue]:
    rows, labels = [], list(cases(inputs))
    for name, criterion in inputs.keys.criteria.items():
        sides = found.readings[name], found.other_side.get(name)
        for (*index, side), case in labels:
            if (read := sides[side]) is not None:
                row = CriterionValue(
                    **vars(case),
                    criterion=name,
                    value=float(read.value[*index]),
                    unit=criterion.unit,
                    limit=limit_of(criterion),
                    more_is_better=criterion.more_is_better,
                    statistic=getattr(criterion, "statistic", ""),
                    x=None if read.station is None else read.station[*index] / inputs.scales[0],
                )
                rows.append((index[:2], row))
    return [row for _, row in sorted(rows, key=lambda pair: pair[0])]


def _roll_damping(inputs: Inputs, ratios: Any) -> Iterator[RollDamping]:
    loadings = {} if inputs.raos else inputs.loading_keys
    for index, case in listed_cases(inputs) if loadings else ():
        if loadings[case.loading].roll_damping:
            yield RollDamping(**vars(case), ratio=ratios[index])


def programs(inputs: Inputs) -> list[Callable[[Grid], Any]]:
    """Those that `evaluate` runs."""
    optional = {speeds.assess: inputs.has_engine, stability.assess: inputs.keys.stability}
    return [assess, *(function for function, is_used in optional.items() if is_used)]


def evaluate(grid: Grid) -> Evaluation:
    inputs, found = grid.inputs, assessed(grid)
    engines: Sequence[EngineSpeeds | None] = [None] * len(grid.vessels)
    if inputs.has_engine:
        engines = kept = speeds.engine_speeds(grid)
        _warn_of_powering(grid, found, [engine.calm_speed for engine in kept])
    loadings = [
        Loading(
            loading=name, hydrostatics={k: float(v) for k, v in own.values.items()}, powering=engine
        )
        for name, own, engine in zip(inputs.loading_names, found.particulars, engines, strict=True)
    ]
    bands = np.array([band for own in found.bands for band in own])
    return Evaluation(
        both_sides=both_sides(inputs),
        hydrostatics=loadings[0].hydrostatics,
        omega_range=[bands.min(), bands.max()],
        results=_values(inputs, found),
        roll_damping=list(_roll_damping(inputs, found.roll_damping_ratio)),
        powering=loadings[0].powering,
        loadings=loadings,
        stability=stability.stability(grid) if inputs.keys.stability else [],
    )
