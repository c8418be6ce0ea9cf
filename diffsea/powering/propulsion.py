"""From resistance and wind to the engine's power."""

from collections.abc import Callable

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.errors import InputError, check_choice
from diffsea.hull.loading.ship import Ship
from diffsea.numerics import checks, ranges, safe, sharding
from diffsea.numerics.roots import find_root
from diffsea.numerics.spline import spline_weights
from diffsea.numerics.trig import direction_cosines
from diffsea.powering import added, holtrop
from diffsea.powering.calm import CalmWater
from diffsea.powering.form import Form, measure_form
from diffsea.powering.propeller import Propeller

Weather = Callable[[Array], Array]  # the force of wind and waves at a speed

AIR = 1.225  # kg/m³
EFFICIENCY = 0.7
TOO_LARGE = (
    "the propeller's diameter is more than the draft aft, and the power is that of one wholly "
    "under water, which is too low. Check the diameter, which is in m, and the trim"
)
_SPEEDS = 17
# g Hs / U² of Pierson and Moskowitz's fully developed sea: 2 √(α/β).
_DEVELOPED = 2 * (0.0081 / 0.74) ** 0.5


class Powering(eqx.Module):
    """A ship's propulsion, and the methods for its resistance. Every field is optional.

    - `engine_power`: the brake power (W) that the engine holds at any revolutions.
    - `propeller`: a `Propeller`. Or else `efficiency`: the effective over the delivered power at
      any load, 0.7 by default. That flatters a ship which a heavy sea has slowed.
    - `wake_fraction`, `thrust_deduction`, `rotative_efficiency`: of a `propeller` behind the hull.
      Holtrop's estimates stand in for those that are not given.
    - `shaft_efficiency`: the delivered over the brake power.
    - `frontal_area` (m²) above water, with its `wind_coefficient` in a head wind.
    - `wind_speed`: the true wind in m/s, which blows with the waves. By default it is the wind that
      would raise a fully developed sea of their height.
    - `calm_water`: a `CalmWater`, with the options of `diffsea.resistance`.
    - `added_method`: "strip" or "snnm", as for `diffsea.added_resistance`.
    """

    engine_power: ArrayLike | None = None
    propeller: Propeller | None = None
    efficiency: ArrayLike | None = None
    wake_fraction: ArrayLike | None = None
    thrust_deduction: ArrayLike | None = None
    rotative_efficiency: ArrayLike | None = None
    shaft_efficiency: ArrayLike = 0.99
    frontal_area: ArrayLike | None = None
    wind_coefficient: ArrayLike | None = None
    wind_speed: ArrayLike | None = None
    calm_water: CalmWater = eqx.field(default_factory=CalmWater)
    added_method: str = eqx.field(static=True, default="strip")

    def __check_init__(self) -> None:
        check_choice("method of added resistance", self.added_method, added.METHODS)
        given = {name: value for name, value in vars(self).items() if value is not None}
        ranges.check("powering", **given)
        behind = "wake_fraction", "thrust_deduction", "rotative_efficiency"
        if "propeller" in given and "efficiency" in given:
            raise InputError("There is both a propeller and an efficiency. Give one of the two.")
        needs = dict.fromkeys(behind, "propeller") | dict(wind_speed="frontal_area")
        needs |= dict(frontal_area="wind_coefficient", wind_coefficient="frontal_area")
        for name, other in needs.items():
            if name in given and other not in given:
                raise InputError(f"{name} has no effect without a {other}. Give both, or neither.")

    def _screw_emerges(self, form: Form) -> ArrayLike:
        return self.propeller is not None and self.propeller.diameter > form.draft + form.trim / 2

    def _warn_of(self, form: Form, speed: ArrayLike, g: ArrayLike) -> None:
        """Say where the resistance or the propeller is outside its range, unless under a trace."""
        self.calm_water._warn_of(form, speed, g)
        checks.expect(np.logical_not, f"Here {TOO_LARGE}.", self._screw_emerges(form))


class Plant(eqx.Module):
    """One ship with its `Powering`. Speeds and forces may be arrays."""

    ship: Ship
    powering: Powering
    form: Form

    def __init__(self, ship: Ship, powering: Powering) -> None:
        if not isinstance(powering, Powering):
            raise InputError(f"This needs a Powering, not a {type(powering).__name__}.")
        size, screw = ranges.size_of(ship.hull), powering.propeller
        ranges.check("powering", size, **vars(powering), diameter=screw and screw.diameter)
        ranges.check("resistance", size, **vars(powering.calm_water))
        self.ship, self.powering, self.form = ship, powering, measure_form(ship)

    @property
    def engine_power(self) -> ArrayLike:
        if self.powering.engine_power is None:
            raise InputError("This needs the engine's power. Give the Powering an engine_power.")
        return self.powering.engine_power

    def calm(self, speed: Array) -> Array:
        return self.powering.calm_water._of(self.ship, self.form, speed).total

    def wind(self, speed: Array, heading: ArrayLike, hs: ArrayLike) -> Array:
        """What the wind adds (N) to the drag in still air, which `calm` holds already.

        The coefficient falls as the cosine of the apparent wind's angle.
        """
        p, (cos, sin) = self.powering, direction_cosines(heading)
        if p.frontal_area is None or p.wind_coefficient is None:
            return jnp.zeros_like(speed)
        true = safe.sqrt(self.ship.g * hs / _DEVELOPED) if p.wind_speed is None else p.wind_speed
        ahead = speed - true * cos
        pressure = AIR / 2 * (safe.sqrt(ahead**2 + (true * sin) ** 2) * ahead - speed**2)
        return pressure * p.wind_coefficient * p.frontal_area

    def factors(self, screw: Propeller, speed: Array) -> list[ArrayLike]:
        """The wake fraction, the thrust deduction and the relative rotative efficiency."""
        p, form, calm = self.powering, self.form, self.powering.calm_water
        # The friction line would give a ship at rest a wake of more than 1.
        slowest = 0.05 * jnp.sqrt(self.ship.g * form.length)
        viscous = calm._viscous(form, safe.at_least(speed, slowest, slowest / 2))
        shared = form, viscous, screw.diameter
        if screw.count == 2:
            wake, deduction, rotative = holtrop.twin_screw(*shared, screw.pitch_ratio)
        else:
            stern = screw.area_ratio, calm.stern_shape, calm._year
            wake, deduction, rotative = holtrop.single_screw(*shared, *stern)
        estimates = safe.at_most(wake, 0.7, 0.05), safe.at_most(deduction, 0.5, 0.05), rotative
        given = p.wake_fraction, p.thrust_deduction, p.rotative_efficiency
        return [e if g is None else g for e, g in zip(estimates, given, strict=True)]

    @jax.jit
    def power(self, speed: Array, weather: ArrayLike = 0.0) -> Array:
        """The brake power (W), with `weather` (N) added to the calm-water resistance."""
        p, force = self.powering, self.calm(speed) + weather
        if p.propeller is None:
            efficiency = EFFICIENCY if p.efficiency is None else p.efficiency
            return jnp.maximum(force, 0) * speed / (efficiency * p.shaft_efficiency)
        wake, deduction, rotative = self.factors(p.propeller, speed)
        thrust, inflow = force / (1 - deduction), speed * (1 - wake)
        absorbed = p.propeller.working_point(thrust, inflow, self.ship.rho)[1]
        return absorbed / (rotative * p.shaft_efficiency)

    @property
    def fastest(self) -> Array:
        """The end of every search for a speed: a Froude number of 1."""
        return jnp.sqrt(self.ship.g * self.form.length)

    @sharding.auto_axes
    @jax.jit
    def _speed_at(self, power: ArrayLike, forces: Array | None, top: ArrayLike) -> Array:
        def lack(speed: Array) -> Array:
            weather: ArrayLike = 0.0
            if forces is not None:
                weather = spline_weights(jnp.minimum(speed / top, 1.0), forces.size) @ forces
            # The cube root is nearly straight, and the offset keeps its slope finite at rest.
            return jnp.cbrt(self.power(speed, weather) / power + 1e-3) - np.cbrt(1.001)

        return find_root(lack, 0.0, self.fastest, start=0.7 * top, slope=1 / top).value

    def speed_at(self, power: ArrayLike, weather: Weather, top: Array) -> Array:
        """The speed at which that power is needed, or 0 if it makes no headway.

        The weather is solved at even steps up to `top` and splined, which compiles several times
        faster than solving it within the search.
        """
        top = jnp.maximum(top, 1e-3 * self.fastest)
        return self._speed_at(power, jax.vmap(weather)(top * np.linspace(0, 1, _SPEEDS)), top)

    def calm_speed(self) -> Array:
        return self._speed_at(self.engine_power, None, 0.3 * self.fastest)
