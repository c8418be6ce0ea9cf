"""The standard set on which every new hull is audited. A design may name any as audit.NAME."""

from collections.abc import Container
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Array

from diffsea.criteria.base import Criterion
from diffsea.criteria.crossing import DeckWetness, Slamming
from diffsea.criteria.girder import WaveBending, WaveShear
from diffsea.criteria.motion import Acceleration, Motion
from diffsea.criteria.powering import AddedResistance
from diffsea.hull.loading.ship import Ship
from diffsea.numerics import stages
from diffsea.numerics.replace import copied
from diffsea.powering.calm import resistance
from diffsea.powering.propulsion import Powering
from diffsea.study.grid import Grid

AUDIT = "audit."
BEAM_SEA = f"{AUDIT}beam_sea_roll"
SPEEDS = dict(resistance_slower=0.75, resistance_faster=1.15)  # over the study's highest


class Item(NamedTuple):
    words: str
    unit: str
    allowed: float = 1.05  # the ratio to the parent beyond which it is notably worse
    floor: float = 1e-6  # below which it is of no interest


IN_WAVES = dict(
    wave_bending=Item("Wave bending amidships, RMS", "N·m"),
    wave_shear=Item("Wave shear amidships, RMS", "N"),
    bow_slams=Item("Slams along the bow", "1/h", 1.1, 0.1),
    stern_slams=Item("Slams at the stern", "1/h", 1.1, 0.1),
    deck_wetness=Item("Deck wettings along the bow", "1/h", 1.1, 0.1),
    bow_acceleration=Item("Vertical acceleration at the bow, RMS", "m/s²"),
    stern_acceleration=Item("Vertical acceleration at the stern, RMS", "m/s²"),
    roll=Item("Roll, RMS", "deg", floor=0.1),
    added_resistance=Item("Added resistance in waves", "kN"),
    beam_sea_roll=Item("Roll in a beam sea, RMS", "deg", floor=0.1),
)
IN_CALM = {
    name: Item(f"Calm-water resistance at {share:.0%} of the top speed", "N", 1.02)
    for name, share in SPEEDS.items()
}


@stages.stage("the audit's criteria", light=True)
def _criteria(length: Array, powering: Powering) -> dict[str, Criterion]:
    def along(*shares: float) -> dict[str, Any]:
        return dict(along=[share * length for share in shares])

    zero = np.zeros(())
    return dict(
        wave_bending=WaveBending(),
        wave_shear=WaveShear(x=length / 2),
        bow_slams=Slamming(**along(0.75, 0.95)),
        stern_slams=Slamming(**along(0.0, 0.1)),
        deck_wetness=DeckWetness(**along(0.8, 1.0)),
        bow_acceleration=Acceleration(at=[length, zero, zero]),
        stern_acceleration=Acceleration(at=[zero, zero, zero]),
        roll=Motion(dof="roll"),
        added_resistance=AddedResistance(powering=powering),
    )


def criteria(grid: Grid, names: Container[str]) -> dict[str, Criterion]:
    """Those that are named, to be measured in the study's own cases."""
    if not any(AUDIT + name in names for name in IN_WAVES):
        return {}
    every = _criteria(grid.vessels[0].length_pp, grid.powering)
    return {AUDIT + name: c for name, c in every.items() if AUDIT + name in names}


def in_beam_sea(grid: Grid, names: Container[str]) -> dict[str, Array]:
    """A study in head seas would never see what a new GM does to roll."""
    if BEAM_SEA not in names:
        return {}
    return copied(grid, headings=np.array([np.pi / 2])).logs({BEAM_SEA: Motion(dof="roll")})


@stages.stage("the resistance at other speeds", light=True)
def _resistances(ship: Ship, powering: Powering, top_speed: Array) -> dict[str, Array]:
    speeds = top_speed * np.array(list(SPEEDS.values()))
    totals = resistance(ship, speed=speeds, **vars(powering.calm_water)).total
    return {AUDIT + name: total for name, total in zip(SPEEDS, totals, strict=True)}


def in_calm(grid: Grid, names: Container[str]) -> dict[str, Array]:
    """In the main loading."""
    if not any(AUDIT + name in names for name in IN_CALM):
        return {}
    return _resistances(
        grid.vessels[0].with_hull("Resistance").ship, grid.powering, grid.inputs.top_speed
    )
