"""The speeds that a study's engine keeps in its seas, in the IMO's, and over its scatter."""

from typing import Any, NamedTuple, cast

import jax
import numpy as np
from jaxtyping import Array

from diffsea.errors import warn
from diffsea.long_term import limits
from diffsea.long_term.sustained import Passage, passage_on
from diffsea.motions.vessel import Vessel
from diffsea.numerics import batching, stages
from diffsea.numerics.constants import KNOT
from diffsea.numerics.replace import copied
from diffsea.powering import added
from diffsea.powering.propulsion import Powering
from diffsea.powering.speed import NO_HEADWAY, calm_and_attainable, power, power_in, weather_factor
from diffsea.study.analyses import service
from diffsea.study.cautions import within
from diffsea.study.grid import Grid, program
from diffsea.study.inputs import MAIN, in_loading
from diffsea.study.records import Record
from diffsea.waves.scatter import Scatter
from diffsea.waves.sea import Sea

KWH = 3.6e6  # J
IN_SEA = {"attainable_speed": "m/s", "sustained_speed": "m/s", "weather_factor": ""}
IN_SERVICE = {"mean_sustained_speed": "m/s", "energy_per_mile": "kWh/nmi"}
CONTROLS = "unstable controls"  # as the cause of a limit on speed

_weather_factor = stages.stage("the weather factor")(weather_factor)


class Speeds(NamedTuple):
    """By loading, sea and heading."""

    calm_speed: Array
    attainable_speed: Array
    sustained_speed: Array
    cause: Any  # the index of a criterion of `Grid.limited`, or −1 for the engine


def _speeds(grid: Grid, sustained: bool) -> Speeds:
    criteria = [criterion for _, criterion in grid.limited] if sustained else []

    def in_sea(vessel: Vessel, sea: Sea) -> Speeds:
        hull = vessel.with_hull("The attainable speed")

        def at(heading: Array) -> Speeds:
            calm, top = calm_and_attainable(hull, sea, grid.powering, heading)
            if not criteria:
                return Speeds(calm, top, top, np.array(-1))
            safe = limits.speed_and_cause(hull, criteria, sea, heading, top)
            return Speeds(calm, top, safe.highest, safe.cause)

        return stages.each(at, grid.headings)

    return grid.map(in_sea)


@program("the attainable speeds")
def assess(grid: Grid) -> tuple[Speeds, list[Array] | None]:
    """With each loading's weather factor, which without the wind would not be the IMO's."""
    factors = None
    if grid.powering.frontal_area is not None:
        factors = grid.each_loading(lambda vessel: _weather_factor(vessel, grid.powering))
    return _speeds(grid, True), factors


@program("the sustained speeds")
def passages(grid: Grid) -> tuple[Passage, Passage]:
    """The means over the whole service life, and those for each loading and heading."""
    given = [criterion for _, criterion in grid.limited], cast(Scatter, grid.scatter), grid.powering

    def loading(vessel: Vessel) -> Passage:
        hull = vessel.with_hull("The sustained speed")
        return stages.each(lambda heading: passage_on(hull, *given, heading)[0], grid.headings)

    each, time = batching.stack(grid.each_loading(loading)), service.weights(grid.inputs).sum(1)
    return Passage(*((time * part).sum() for part in each)), each


def quantities(grid: Grid, names: list[str]) -> dict[str, Array]:
    """Those of `IN_SEA` and `IN_SERVICE` that are named. A speed is a mean over the grid."""
    found: dict[str, Array] = {}
    if asked := [name for name in ("attainable_speed", "sustained_speed") if name in names]:
        speeds, time = _speeds(grid, "sustained_speed" in asked), service.weights(grid.inputs)
        found |= {name: (time.sum(1) * getattr(speeds, name).mean(1)).sum() for name in asked}
    if "weather_factor" in names:
        found["weather_factor"] = _weather_factor(grid.vessels[0], grid.powering)
    if set(IN_SERVICE) & set(names):
        means = passages(grid)[0]
        found |= dict(mean_sustained_speed=means.speed, energy_per_mile=means.energy_per_mile / KWH)
    return found


@stages.stage("the power in calm water", light=True)
def _calm_power(vessel: Vessel, powering: Powering, speeds: Array) -> Array:
    return jax.vmap(lambda speed: power(vessel, None, powering, speed=speed))(speeds)


@program("the power")
def power_curves(grid: Grid, speeds: Array) -> tuple[Any, Any]:
    """In the main loading, the brake power in calm water, and in the main sea at each heading."""
    grid = copied(grid.main(), speeds=speeds)
    in_waves = grid.in_every_case(lambda motions: power_in(motions, grid.powering))
    return _calm_power(grid.vessels[0], grid.powering, speeds), in_waves[0, 0]


class SpeedInSea(Record):
    sea: str
    heading_deg: float
    attainable_speed: float
    sustained_speed: float
    limited_by: str


class EngineSpeeds(Record):
    calm_speed: float
    weather_factor: float | None
    speeds: list[SpeedInSea]


def engine_speeds(grid: Grid) -> list[EngineSpeeds]:
    """For each loading, with the warnings that go with them."""
    inputs, (found, factors), results = grid.inputs, assess(grid), []
    causes = [*(name for name, _ in grid.limited), CONTROLS, "engine"]
    for i, loading in enumerate(inputs.loading_names):
        rows = [
            SpeedInSea(
                sea=sea,
                heading_deg=heading,
                attainable_speed=float(found.attainable_speed[i, j, k]),
                sustained_speed=float(found.sustained_speed[i, j, k]),
                limited_by=causes[found.cause[i, j, k]],
            )
            for j, sea in enumerate(grid.seas)
            for k, heading in enumerate(inputs.headings_deg)
        ]
        calm, factor = float(found.calm_speed[i, 0, 0]), float(factors[i]) if factors else None
        with in_loading(loading):
            for row in rows:
                if not row.attainable_speed > 0:
                    warn(f"At {row.heading_deg:g}°{within(MAIN, row.sea)}, {NO_HEADWAY}.")
            if calm > added.FASTEST * np.sqrt(inputs.keys.water.g * grid.vessels[i].length_pp):
                warn(f"At the engine's {calm / KNOT:.3g} kn, {added.TOO_FAST}.", added.TOO_FAST)
        results.append(EngineSpeeds(calm_speed=calm, weather_factor=factor, speeds=rows))
    return results
