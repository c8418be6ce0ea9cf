"""The speeds that a study's engine keeps in its sea, in the IMO's, and over its scatter."""

from typing import Any, cast

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from diffsea.long_term import limits
from diffsea.long_term.sustained import Passage, passage_on
from diffsea.motions.vessel import Vessel
from diffsea.numerics import stages
from diffsea.powering.propulsion import Powering
from diffsea.powering.speed import calm_and_attainable, power, power_in, weather_factor
from diffsea.study.inputs import Inputs
from diffsea.study.maths import compute, service

KWH = 3.6e6  # J
IN_SEA = {"attainable_speed": "m/s", "sustained_speed": "m/s", "weather_factor": ""}
IN_SERVICE = {"mean_sustained_speed": "m/s", "energy_per_mile": "kWh/nmi"}


def in_sea(inputs: Inputs, vessel: Vessel, sustained: bool = True) -> dict[str, Array]:
    """The speeds at each heading. A cause is a criterion's index, or −1 for the engine."""
    hull, sea = vessel.with_hull("The attainable speed"), inputs.sea()
    criteria, powering = [c for _, c in service.on_either_side(inputs)], inputs.powering()

    def at(heading: Array) -> dict[str, Array]:
        calm, top = calm_and_attainable(hull, sea, powering, heading)
        speed, cause = top, cast(Array, np.array(-1))
        if criteria and sustained:
            speed, _, cause, *_ = limits.speed_and_cause(hull, criteria, sea, heading, top)
        return dict(calm_speed=calm, attainable_speed=top, sustained_speed=speed, cause=cause)

    return stages.each(at, inputs.conditions()[1])


@stages.stage("the mean speeds", light=True)
def _over_headings(weights: Array, speeds: dict[str, Array]) -> dict[str, Array]:
    return {name: weights.sum(axis=(0, 1)) @ speed for name, speed in speeds.items()}


@stages.stage("the mean speeds", light=True)
def _over_service(weights: Array, each: Passage) -> tuple[Passage, dict[str, Array]]:
    means = Passage(*(jnp.sum(weights.sum(axis=1) * part) for part in each))
    return means, dict(
        mean_sustained_speed=means.speed, energy_per_mile=means.energy_per_mile / KWH
    )


def _passages(inputs: Inputs, vessel: Vessel) -> Passage:
    """For each loading and heading."""
    given = [c for _, c in service.on_either_side(inputs)], inputs.scatter(), inputs.powering()

    def loading(loaded: Vessel) -> Passage:
        hull = loaded.with_hull("The sustained speed")
        return stages.each(lambda h: passage_on(hull, *given, h)[0], inputs.conditions()[1])

    return service.over_loadings(loading, inputs, vessel)


_weather_factor = stages.stage("the weather factor")(weather_factor)


def quantities(inputs: Inputs, vessel: Vessel, names: list[str]) -> dict[str, Array]:
    """Those of `IN_SEA` and `IN_SERVICE` that are named. Speeds are means over the headings."""
    found: dict[str, Array] = {}
    if asked := [name for name in ("attainable_speed", "sustained_speed") if name in names]:
        speeds = in_sea(inputs, vessel, "sustained_speed" in asked)
        found |= _over_headings(service.weights(inputs), {name: speeds[name] for name in asked})
    if "weather_factor" in names:
        found["weather_factor"] = _weather_factor(vessel, inputs.powering())
    if set(IN_SERVICE) & set(names):
        found |= _over_service(service.weights(inputs), _passages(inputs, vessel))[1]
    return found


def assess_sea(inputs: Inputs) -> dict[str, Any]:
    vessel = inputs.vessel()
    # Without the wind it would not be the IMO's factor.
    names = [] if inputs.powering().frontal_area is None else ["weather_factor"]
    return in_sea(inputs, vessel) | quantities(inputs, vessel, names)


@stages.stage("the power in calm water", light=True)
def _calm_power(vessel: Vessel, powering: Powering, speeds: Array) -> Array:
    return jax.vmap(lambda speed: power(vessel, None, powering, speed=speed))(speeds)


def power_curves(inputs: Inputs, speeds: Array) -> tuple[Array, Array]:
    """The brake power in calm water, and in the study's sea at each heading, at these speeds."""
    vessel, powering = inputs.vessel(), inputs.powering()
    in_waves = compute.in_sea(lambda m: power_in(m, powering), vessel, inputs, speeds)
    return _calm_power(vessel, powering, speeds), in_waves


def assess_service(inputs: Inputs) -> tuple[Passage, Passage]:
    """The means over everything, and those for each loading and heading."""
    each = _passages(inputs, inputs.vessel())
    return _over_service(service.weights(inputs), each)[0], each
