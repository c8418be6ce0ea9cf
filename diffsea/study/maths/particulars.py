"""The particulars of a study's ship in calm water, which constraints can bound. All are traced."""

from jaxtyping import Array

from diffsea.hull.geometry import padding
from diffsea.hull.geometry.base import Padded
from diffsea.hull.geometry.lines import deck_area
from diffsea.hull.shape import lattice
from diffsea.motions.hull_vessel import HullVessel
from diffsea.motions.vessel import Vessel
from diffsea.numerics import safe, stages
from diffsea.powering.calm import resistance
from diffsea.powering.form import measure_form
from diffsea.powering.propulsion import Powering
from diffsea.powering.speed import power
from diffsea.study.inputs import Inputs

# These hold whenever shape variables are varied, unless the study sets its own.
DEFAULT_LIMITS: dict[str, list[float]] = {"waviness": [-float("inf"), lattice.WAVINESS_LIMIT]}


Named = dict[str, Array]


@stages.stage("the particulars and the resistance", light=True)
def _particulars(
    vessel: HullVessel, powering: Powering, speed: Array, waviness: Array, *, powered: bool
) -> tuple[Named, Named, Named]:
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
    return found, vessel.station_particulars(), measure_form(ship)._asdict()


def ship_particulars(vessel: Vessel, inputs: Inputs) -> tuple[Named, Named, Named]:
    """The particulars, those of them that each station has, and the hull's `Form`.

    They are the hydrostatics, dimensions and waviness, and the resistance and power at top speed.
    """
    if not vessel.has_hull:
        return {}, {}, {}
    hull, given = vessel.with_hull("Resistance"), (inputs.conditions()[2], inputs.waviness())
    powered = inputs.keys.powering is not None
    found, stations, form = _particulars(hull, inputs.powering(), *given, powered=powered)
    if isinstance(padded := hull.ship.hull, Padded):
        stations = padding.picked(stations, *map(padding.originals, padded.source))
    return found, stations, form
