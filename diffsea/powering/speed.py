"""The power that a sea asks for, and the speed that the engine keeps in it."""

import dataclasses

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.errors import InputError
from diffsea.hull.loading.ship import Ship
from diffsea.motions.hull_vessel import HullVessel
from diffsea.motions.motions import Motions
from diffsea.motions.vessel import Vessel
from diffsea.numerics import checks, safe, sharding, stages
from diffsea.numerics.replace import copied
from diffsea.powering import added
from diffsea.powering.propulsion import Plant, Powering
from diffsea.solvers.choice import as_vessel
from diffsea.solvers.response import respond
from diffsea.solvers.settings import Solver
from diffsea.waves.sea import Sea

NO_HEADWAY = "the engine's power makes no headway against the wind and waves, so the speed is 0"
NO_WINDAGE = "The weather factor needs the wind. Give a frontal_area and a wind_coefficient."
OVERPOWERED = "the engine's power would pass a Froude number of 1, where the search ends"


def weather(plant: Plant, motions: Motions, speed: Array | None = None) -> Array:
    """The mean force (N) of the wind and waves, at the motions' speed or at another."""
    variance = motions.process.variance
    across, along = variance @ jnp.sin(motions.heading), variance @ jnp.cos(motions.heading)
    calm = variance.sum() < 1e-12
    heading = jnp.arctan2(
        jnp.where(calm, jnp.sin(motions.heading).sum(), across),
        jnp.where(calm, jnp.cos(motions.heading).sum(), along),
    )
    at = motions.speed if speed is None else speed
    wind = plant.wind(at, heading, 4 * safe.sqrt(variance.sum()))
    return wind + added.in_sea(motions, plant.powering.added_method, speed)


@sharding.auto_axes
@stages.stage("the power")
def power_in(motions: Motions, powering: Powering) -> Array:
    plant = Plant(motions.vessel.with_hull("Power").ship, powering)
    return plant.power(motions.speed, weather(plant, motions))


@sharding.auto_axes
@stages.stage("the attainable speed")
def calm_and_attainable(
    vessel: HullVessel, sea: Sea | None, powering: Powering, heading: ArrayLike
) -> tuple[Array, Array]:
    """The engine's speed in calm water, and in the sea."""
    plant = Plant(vessel.ship, powering)
    calm = plant.calm_speed()
    if sea is None:
        return calm, calm

    def force(speed: Array) -> Array:
        return weather(plant, respond(vessel, sea, speed=speed, heading=heading))

    return calm, plant.speed_at(plant.engine_power, force, 1.2 * calm)


def warn_of_speed(
    vessel: HullVessel, sea: Sea | None, powering: Powering, heading: ArrayLike, speed: Array
) -> None:
    """All the warnings that hold at a speed which was searched for."""
    if not checks.is_concrete(speed):
        return
    plant = Plant(vessel.ship, powering)
    powering._warn_of(plant.form, speed, vessel.g)
    checks.expect(lambda u: u > 0, f"Here {NO_HEADWAY}.", speed)
    checks.expect(lambda u: u < 0.999, f"Here {OVERPOWERED}.", speed / plant.fastest)
    if sea is not None:
        added.warn_if_fast(vessel, speed)
        respond(vessel, sea, speed=speed, heading=heading)


@sharding.auto_axes
def power(
    ship: Ship | Vessel,
    sea: Sea | None,
    powering: Powering,
    *,
    speed: ArrayLike,
    heading: ArrayLike = np.pi,
    solver: Solver | None = None,
) -> Array:
    """The mean brake power (W) that holds `speed` (m/s) in a sea, or with None in calm water.

    `heading` is in rad (π is head seas). In calm water there is no wind, and `speed` may be an
    array.
    """
    checks.non_negative(speed=speed)
    if sea is None:
        afloat = ship if isinstance(ship, Ship) else ship.with_hull("Power").ship
        plant = Plant(afloat, powering)
        powering._warn_of(plant.form, speed, afloat.g)
        return plant.power(checks.real(speed))
    motions = respond(ship, sea, speed=speed, heading=heading, solver=solver)
    plant = Plant(motions.vessel.with_hull("Power").ship, powering)
    powering._warn_of(plant.form, speed, plant.ship.g)
    added.warn_if_fast(motions.vessel, speed)
    return power_in(copied(motions, vessel=motions.vessel._measured()), powering)


def attainable_speed(
    ship: Ship | Vessel,
    sea: Sea | None,
    powering: Powering,
    *,
    heading: ArrayLike = np.pi,
    solver: Solver | None = None,
) -> Array:
    """The speed (m/s) that the `engine_power` keeps in a sea, or with None in calm water.

    `heading` is in rad (π is head seas). The speed is 0, with a warning, if the ship can make no
    headway.

    >>> import diffsea
    >>> from diffsea.powering import Powering, attainable_speed
    >>> ship = diffsea.Ship(diffsea.parametric_ship(), draft=6.0, kg=6.5)
    >>> engine, sea = Powering(engine_power=2.5e6), diffsea.Sea.jonswap(3.0, tp=8.0)
    >>> print(attainable_speed(ship, sea, engine) < attainable_speed(ship, None, engine))
    True
    """
    vessel = as_vessel(ship, solver).with_hull("The attainable speed")
    checks.finite(heading=heading)
    speed = calm_and_attainable(vessel._measured(), sea, powering, checks.real(heading))[1]
    warn_of_speed(vessel, sea, powering, heading, speed)
    return speed


def weather_factor(
    ship: Ship | Vessel, powering: Powering, *, solver: Solver | None = None
) -> Array:
    """The IMO's weather factor f_w: the speed in a standard weather over that in calm water.

    Both are at the `engine_power`. The weather of MEPC.1/Circ.796 is a head wind of 12.6 m/s, and
    head seas of 3 m with a mean period of 6.7 s, here a Bretschneider spectrum with a cos² spread.
    So the `Powering` needs a `frontal_area`.
    """
    vessel = as_vessel(ship, solver).with_hull("The weather factor")
    sea = Sea.bretschneider(3.0, t1=6.7, spreading=2.0, omega_range=(0.3, 4.0))
    if powering.frontal_area is None:
        raise InputError(NO_WINDAGE)
    powering = dataclasses.replace(powering, wind_speed=12.6)
    calm, speed = calm_and_attainable(vessel._measured(), sea, powering, np.pi)
    warn_of_speed(vessel, sea, powering, np.pi, speed)
    return safe.divide(speed, calm)
