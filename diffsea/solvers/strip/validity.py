"""The range in which strip theory can be trusted."""

from collections.abc import Iterator
from typing import Any

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from diffsea.errors import Caution
from diffsea.motions.hull_vessel import HullVessel
from diffsea.waves.encounter import encounter_frequency

_KEEPING_PACE = 0.05  # the fraction of a sea's energy beyond which to warn


def diagnose(
    vessel: HullVessel, omega: Array, speed: Array, heading: Array, weight: Array
) -> dict[str, Any]:
    length = vessel.length_pp
    encounter = jnp.abs(encounter_frequency(omega, speed, heading, vessel.g))
    slow = (encounter < 2 * speed / length) & (encounter < omega / 2)
    return dict(
        slenderness=length / vessel.hydrostatics.beam,
        froude=speed / jnp.sqrt(vessel.g * length),
        keeps_pace=jnp.sum(slow * weight),
        pace_from=jnp.min(omega, where=slow, initial=np.inf),
        pace_to=jnp.max(omega, where=slow, initial=0.0),
    )


def cautions(found: dict[str, Any]) -> Iterator[Caution]:
    if (ratio := np.min(found["slenderness"])) < 3:
        yield Caution(
            f"L/B is {ratio:.2g}. Strip theory is for slender hulls, with L/B of 3 or more.",
            topic="slenderness",
        )
    if (froude := np.max(found["froude"])) > 0.45:
        yield Caution(
            f"The Froude number reaches {froude:.2f}. Strip theory holds from 0 to about 0.45.",
            topic="Froude number",
        )
    if np.any(slow := found["keeps_pace"] > _KEEPING_PACE):
        low, high = found["pace_from"][slow].min(), found["pace_to"][slow].max()
        yield Caution(
            f"the ship nearly keeps pace with the waves from ω = {low:.3g} to {high:.3g} rad/s "
            "(|ωe| < 2U/L and < ω/2). Strip theory is weak there, and surge, sway and yaw are "
            "capped; treat those results as rough.",
            slow,
            topic="keeping pace",
        )
