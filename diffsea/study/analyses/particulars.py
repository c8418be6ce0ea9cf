"""The particulars of a study's ship in calm water, which constraints can bound. All are traced."""

from typing import NamedTuple

from jaxtyping import Array

from diffsea.hull.geometry import padding
from diffsea.hull.geometry.base import Padded
from diffsea.hull.geometry.lines import deck_area
from diffsea.hull.shape import lattice
from diffsea.motions.hull_vessel import HullVessel
from diffsea.motions.vessel import Vessel
from diffsea.numerics import safe, stages
from diffsea.powering.calm import resistance
from diffsea.powering.form import Form, measure_form
from diffsea.powering.propulsion import Powering
from diffsea.powering.speed import power
from diffsea.study.grid import Grid

Named = dict[str, Array]


class Particulars(NamedTuple):
    values: Named  # hydrostatics, dimensions and waviness, and resistance and power at top speed
    stations: Named  # each station's value, of those that are a greatest or a least
    form: Form | None


@stages.stage("the particulars and the resistance", light=True)
def _particulars(
    vessel: HullVessel, powering: Powering, speed: Array, waviness: Array, *, powered: bool
) -> Particulars:
    found, ship = vessel.particulars(), vessel.ship
    calm = resistance(ship, speed=speed, **vars(powering.calm_water))
    if powered:
        found["calm_power"] = power(ship, None, powering, speed=speed)
    found |= {
        "trim": ship.trim,
        "extreme_beam": 2 * lattice.half_beam(ship.hull),
        "depth": ship.hull.deck_height(ship.hull.length_pp / 2),
        "deck_area": deck_area(ship.hull),
        "length_to_beam": safe.divide(found["length_pp"], found["beam"]),
        "beam_to_draft": safe.divide(found["beam"], found["draft"]),
        "resistance": calm.total,
        "wave_resistance": calm.wave,
        "waviness": waviness,
    }
    return Particulars(found, vessel.station_particulars(), measure_form(ship))


def measure(grid: Grid) -> list[Particulars]:
    """For each loading. Imported RAOs have none."""
    powered = grid.inputs.keys.powering is not None

    def loading(vessel: Vessel) -> Particulars:
        if not vessel.has_hull:
            return Particulars({}, {}, None)
        hull = vessel.with_hull("Resistance")
        found = _particulars(
            hull, grid.powering, grid.inputs.top_speed, grid.waviness, powered=powered
        )
        if isinstance(padded := hull.ship.hull, Padded):
            own = padding.picked(found.stations, *map(padding.originals, padded.source))
            return found._replace(stations=own)
        return found

    return grid.each_loading(loading)
