"""Every warning about motions in a sea, for Python and for the commands alike.

`diagnose` finds the numbers, and can be traced. `cautions_of` judges them once they are concrete.
"""

from collections.abc import Iterator
from typing import Any

import jax
import numpy as np

from diffsea.errors import Caution, warn
from diffsea.motions.motions import Motions
from diffsea.motions.vessel import DOFS, Vessel
from diffsea.numerics import checks, safe, stages
from diffsea.waves.sea import Sea

Findings = dict[str, Any]
_TANK = "the tank's water reaches the {} at its significant amplitude, so the tank will do less "
_TANK += "than linear theory says. Give it more {}, or more damping."
_PASSED = dict(
    tank_top=_TANK.format("top", "height"),
    tank_duct=_TANK.format("duct", "water_height"),
    rudder="the rudder's significant angle passes its max_angle, and it is taken as unlimited. "
    "Lower the autopilot's gains, or lengthen its lag.",
)


@stages.stage("the warnings", light=True)
def diagnose(motions: Motions, sea: Sea) -> Findings:
    motions, sea = jax.lax.stop_gradient((motions, sea))
    held = safe.divide(16 * motions.process.variance.sum(), sea.hs**2, 1.0)
    roll = motions.process.channel(DOFS.index("roll")).std()
    in_sea = dict(held=held, roll=roll)
    if fittings := motions.vessel.fittings:
        in_sea |= fittings.usage(motions.process, motions.speed)
    weight = safe.divide(motions.process.variance, motions.process.variance.sum())
    found = motions.vessel.diagnose(motions.omega, motions.speed, motions.heading, weight)
    return found | {"sea": in_sea}


def _in_a_sea(found: Findings) -> Iterator[Caution]:
    sea = found["sea"]
    if "undamped" in found:
        yield Caution(
            "roll has no viscous damping, so it is overstated. "
            "Leave out the roll_damping_ratio of 0 to have Ikeda's.",
            found["undamped"] & found["rolls"],
        )
    if not sea:  # a scatter diagram, whose roughest seas are bound to pass these
        return
    steep = "RMS roll is above 15°. Linear theory holds only for smaller angles."
    yield Caution(steep, sea["roll"] > np.radians(15))
    yield from (Caution(words, sea[name] > 1) for name, words in _PASSED.items() if name in sea)
    if np.any(sea["held"] < 0.5):  # only a band that the user chose can hold so little
        yield Caution(
            f"The band of frequencies holds {np.min(sea['held']):.0%} of the sea's energy. "
            "Widen the sea's omega_range.",
            topic="band",
        )


def cautions_of(kind: type[Vessel], found: Findings) -> list[Caution]:
    """Those that hold in any condition. What leaves the motions unknown is refused."""
    kind.check_findings(found := jax.device_get(found))
    every = [*kind.cautions(found), *(_in_a_sea(found) if "sea" in found else ())]
    return [caution for caution in every if caution.where is None or np.any(caution.where)]


def warn_of(kind: type[Vessel], found: Findings) -> None:
    """For one speed and heading, unless they are traced."""
    for caution in cautions_of(kind, found) if checks.is_concrete(found) else ():
        place = "" if caution.where is None else "At this speed and heading: "
        warn(place + caution.message, caution.topic)
