"""The figures of a study's ship in calm water, which constraints can bound. All are traced."""

import dataclasses

import jax.numpy as jnp
from jaxtyping import Array

from diffsea.hull import lattice
from diffsea.hull.hydrostatics import reaches_deck
from diffsea.hull.resistance import resistance
from diffsea.hydro.model import StripModel
from diffsea.hydro.vessel import Vessel
from diffsea.numerics import safe
from diffsea.study import build
from diffsea.study.inputs import Inputs

# These hold whenever shape variables are varied, unless the study sets its own.
DEFAULT_LIMITS: dict[str, list[float]] = {"waviness": [-float("inf"), lattice.WAVINESS_LIMIT]}


def hydrostatics(vessel: Vessel) -> dict[str, Array]:
    if not isinstance(vessel, StripModel):
        return {}
    figures = {
        f.name: getattr(vessel.hydrostatics, f.name)
        for f in dataclasses.fields(vessel.hydrostatics)
    }
    return figures | {"roll_period": 2 * jnp.pi / vessel.roll_frequency}


def ship_figures(vessel: Vessel, inputs: Inputs) -> dict[str, Array]:
    """Hydrostatics, main dimensions, waviness, and the resistance (N) at the highest speed."""
    if not isinstance(vessel, StripModel):
        return {}
    figures, settings, ship = hydrostatics(vessel), inputs.settings, vessel.ship
    keys, speed = settings["hull"], -safe.least(-jnp.asarray(build.conditions(settings)[0]))
    waviness = jnp.zeros(())
    if "shape" in inputs.shaped:
        waviness = lattice.waviness(build.parent_hull(inputs), keys["shape"])
    calm = resistance(ship, speed=speed, form_factor=keys.get("form_factor"))
    return figures | {
        "extreme_beam": 2 * lattice.half_beam(ship.hull),
        "depth": ship.hull.deck_height(ship.hull.length_pp / 2),
        "length_to_beam": safe.divide(figures["length_pp"], figures["beam"]),
        "beam_to_draft": safe.divide(figures["beam"], figures["draft"]),
        "resistance": calm.total,
        "wave_resistance": calm.wave,
        "waviness": waviness,
    }


def station_figures(vessel: Vessel) -> dict[str, Array]:
    """Each breadth and freeboard: smooth, unlike their greatest and least.

    A station that does not reach the deck is given the freeboard of the highest one.
    """
    if not isinstance(vessel, StripModel):
        return {}
    ship, hull = vessel.ship, vessel.ship.hull
    freeboard = hull.z[:, -1] - ship.waterline(hull.x)
    return {
        "beam": ship.sections.breadth,
        "extreme_beam": 2 * hull.y.ravel(),
        "freeboard": jnp.where(reaches_deck(hull.y, hull.z), freeboard, -safe.least(-freeboard)),
    }
