"""Resistance in calm water."""

from collections.abc import Sequence
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.errors import InputError, check_choice, warn
from diffsea.hull.fittings.damping import VISCOSITY
from diffsea.hull.loading.ship import Ship
from diffsea.motions.vessel import Vessel
from diffsea.numerics import checks, ranges, sharding, stages
from diffsea.numerics.replace import copied
from diffsea.numerics.spline import monotone_rise
from diffsea.powering import holtrop
from diffsea.powering.form import Form, measure_form
from diffsea.powering.michell import michell, watanabe
from diffsea.solvers.choice import as_vessel

METHODS = ("holtrop", "holtrop_1982", "michell")
Numbers = ArrayLike | Sequence[ArrayLike]


class Resistance(eqx.Module):
    """A ship's calm-water resistance and its parts, in N, as `resistance` returns them.

    - `friction`: that of a flat plate. `form_factor` is k in (1 + k) · friction.
    - `wave`: making and breaking waves.
    - `bulb`, `transom`: the pressure on a bulb near the surface (by "holtrop_1982" alone), and
      behind an immersed transom.
    - `appendages`, and `correlation`, the allowance for roughness and still air.
    - `calibration`: the factor by which a measured curve scales `total`. The parts are unscaled.
    """

    friction: Array
    form_factor: Array
    wave: Array
    bulb: ArrayLike = 0.0
    transom: ArrayLike = 0.0
    appendages: ArrayLike = 0.0
    correlation: ArrayLike = 0.0
    calibration: ArrayLike = 1.0

    def __repr__(self) -> str:
        return eqx.tree_pformat(self, short_arrays=False)

    @property
    def viscous(self) -> Array:
        """The viscous resistance of the bare hull, (1 + k) · friction, in N."""
        return (1 + self.form_factor) * self.friction

    @property
    def total(self) -> Array:
        """The sum of all the parts, times `calibration`, in N."""
        others = self.bulb + self.transom + self.appendages + self.correlation
        return jnp.multiply(self.calibration, self.viscous + self.wave + others)


class Calibration(eqx.Module):
    """`factors` on a method's total resistance, at rising `speeds` (m/s). `calibrate` finds them.

    They are joined smoothly, and held beyond the first and the last speed.
    """

    speeds: Array
    factors: Array

    def __init__(self, speeds: Numbers, factors: Numbers) -> None:
        self.speeds, self.factors = checks.real(speeds), checks.real(factors)
        if self.speeds.ndim != 1 or self.speeds.shape != self.factors.shape or not self.speeds.size:
            raise InputError("A measured curve needs a list of speeds, and one value for each.")
        checks.positive(speed=self.speeds)
        ranges.check("resistance", factors=self.factors)
        if self.speeds.size > 1:
            checks.rising(speed=self.speeds)

    def _at(self, speed: Array) -> Array:
        """The factor at one speed (m/s): a cubic that never overshoots the factors given."""
        gaps, steps = jnp.diff(self.speeds), jnp.diff(self.factors)
        return self.factors[0] + monotone_rise(gaps, steps, (speed - self.speeds[:-1]) / gaps).sum()


class CalmWater(eqx.Module):
    """How the calm-water resistance is found. The fields are the keywords of `resistance`."""

    method: str = eqx.field(static=True, default="holtrop")
    form_factor: ArrayLike | None = None
    viscosity: ArrayLike = VISCOSITY
    correlation_allowance: ArrayLike | None = None
    stern_shape: ArrayLike = 0.0
    appendage_area: ArrayLike = 0.0
    appendage_factor: ArrayLike = 1.5
    calibration: Calibration | None = None

    def __check_init__(self) -> None:
        check_choice("method of resistance", self.method, METHODS)
        ranges.check("resistance", **vars(self))
        ranges.check("hull", form_factor=self.form_factor)

    @property
    def _year(self) -> int:
        return 1982 if self.method == "holtrop_1982" else 1984

    def _coefficients(self, form: Form, speed: Array) -> tuple[Array, Array, Array]:
        """C_F, k and C_A, with Holtrop's estimates for those that are not given."""
        k, allowance = self.form_factor, self.correlation_allowance
        k = holtrop.form_factor(form, self.stern_shape, self._year) if k is None else k
        allowance = holtrop.correlation_allowance(form) if allowance is None else allowance
        friction = friction_coefficient(speed * form.length / self.viscosity)
        return friction, jnp.asarray(k), jnp.asarray(allowance)

    def _viscous(self, form: Form, speed: Array) -> Array:
        """C_V = (1 + k) C_F + C_A, with the mean k of the hull and its appendages."""
        friction, k, allowance = self._coefficients(form, speed)
        drag = (1 + k) * form.wetted_area + self.appendage_factor * self.appendage_area
        return friction * drag / (form.wetted_area + self.appendage_area) + allowance

    def _shared(self, friction: Array, pressure: ArrayLike, speed: Array) -> dict[str, Any]:
        appendages = friction * pressure * self.appendage_factor * self.appendage_area
        factor = 1.0 if self.calibration is None else jnp.vectorize(self.calibration._at)(speed)
        return dict(appendages=appendages, calibration=factor)

    def _by_holtrop(self, form: Form, speed: Array, rho: ArrayLike, g: ArrayLike) -> Resistance:
        (friction, k, allowance), pressure = self._coefficients(form, speed), rho / 2 * speed**2
        froude = speed / jnp.sqrt(g * form.length)
        return Resistance(
            friction=friction * pressure * form.wetted_area,
            form_factor=k,
            wave=rho * g * form.volume * holtrop.waves(form, froude, self._year),
            # By this term a tanker's resistance falls as it is loaded, so the default has none.
            bulb=rho * g * holtrop.bulb(form, speed, g) if self._year == 1982 else 0.0 * speed,
            transom=pressure * holtrop.transom(form, speed, g),
            # Both papers' examples count the appendages in this area.
            correlation=allowance * pressure * (form.wetted_area + self.appendage_area),
            **self._shared(friction, pressure, speed),
        )

    @stages.stage("the resistance", light=True)
    def _of(self, ship: Ship, form: Form, speed: Array) -> Resistance:
        """`form` is that of the ship, measured once for any number of speeds."""
        if ship.foils:
            self = copied(self, appendage_area=self.appendage_area + _foil_area(ship))
        if self.method != "michell":
            return self._by_holtrop(form, speed, ship.rho, ship.g)
        friction = friction_coefficient(speed * ship.hull.length_pp / self.viscosity)
        pressure, allowance = ship.rho / 2 * speed**2, self.correlation_allowance
        k = watanabe(ship) if self.form_factor is None else jnp.asarray(self.form_factor)
        return Resistance(
            friction=friction * pressure * form.wetted_area,
            form_factor=k,
            wave=jnp.vectorize(lambda u: michell(ship, u))(speed),
            correlation=0.0 if allowance is None else allowance * pressure * form.wetted_area,
            **self._shared(friction, pressure, speed),
        )

    def _warn_of(self, form: Form, speed: ArrayLike, g: ArrayLike) -> None:
        """Say where the method is outside its range, unless under a trace."""
        if not checks.is_concrete(self, form, speed, g):
            return
        form, moving = jax.device_get(form), np.asarray(speed)[np.asarray(speed) > 0]
        if not moving.size:
            return
        found = holtrop.ratios(form, moving.max(), g)
        outside = [
            f"{name} is {found[name]:.3g} (valid from {low:g} to {high:g})"
            for name, (low, high) in holtrop.ranges(self._year).items()
            if not low <= found[name] <= high
        ]
        if outside and self.method != "michell":
            warn(
                f"Holtrop's resistance is outside its range: {'; '.join(outside)}. Treat it as "
                "rough, or give a measured curve.",
                topic="Holtrop",
            )
        if self.method == "michell" and form.block > 0.5 and found["the Froude number"] < 0.3:
            warn(
                f"Thin-ship theory is for fine hulls. At a block coefficient of {form.block:.2f}, "
                'above 0.5, it overstates the waves and their humps. Use the "holtrop" method.',
                topic="thin ship",
            )
        if self.calibration is not None and self.calibration.speeds.size > 1:
            low, high = np.asarray(self.calibration.speeds)[[0, -1]]
            checks.expect(
                lambda u: (u > 0.98 * low) & (u < 1.02 * high),
                f"The measured resistance runs from {low:.3g} to {high:.3g} m/s. At {{:.3g}} m/s "
                "the method is scaled as at the nearer end.",
                moving,
            )


def _foil_area(ship: Ship) -> ArrayLike:
    """The wetted area (m²) of both sides of all the foils."""
    return sum(
        2 * (1 + f.pair) * f.span * f.chord * f._immersed(ship.waterline(f.at[0]))[0]
        for f in ship.foils.values()
    )


def outside_range(calm: CalmWater, form: Form, speed: Array, g: ArrayLike) -> dict[str, Array]:
    """The cautions on the hull's form and speed, as flags that can be traced."""
    found = holtrop.ratios(form, speed, g)
    return {
        f"{name} is outside the range of Holtrop's resistance, {low:g} to {high:g}": (
            (found[name] < low) | (found[name] > high)
        )
        for name, (low, high) in holtrop.ranges(calm._year).items()
        if calm.method != "michell"
    }


def friction_coefficient(reynolds: Array) -> Array:
    """The ITTC-57 line. It has a pole at a Reynolds number of 100, far below turbulent flow."""
    return 0.075 / (jnp.log10(jnp.hypot(reynolds, 1e3)) - 2) ** 2


@sharding.auto_axes
@checks.takes_lists
def resistance(
    ship: Ship | Vessel,
    *,
    speed: Numbers,
    form_factor: ArrayLike | None = None,
    viscosity: ArrayLike = VISCOSITY,
    method: str = "holtrop",
    correlation_allowance: ArrayLike | None = None,
    stern_shape: ArrayLike = 0.0,
    appendage_area: ArrayLike = 0.0,
    appendage_factor: ArrayLike = 1.5,
    calibration: Calibration | None = None,
) -> Resistance:
    """The calm-water `Resistance` (N) at one or more speeds (m/s), at the static draft and trim.

    `method` is "holtrop" (Holtrop 1984), "holtrop_1982" (Holtrop and Mennen), or "michell", whose
    thin-ship waves are much too high for a full hull. All take the ITTC-57 friction line.

    - `form_factor`: k in 1 + k. By default Holtrop's estimate, or Watanabe's for "michell".
    - `viscosity`: the water's kinematic viscosity, in m²/s.
    - `correlation_allowance`: C_A. By default Holtrop's, or none for "michell". Give 0.0 for a
      model in a tank.
    - `stern_shape`: −25 for a pram with a gondola, −10 for V sections, 0, or 10 for U sections.
    - `appendage_area` (m²), and its `appendage_factor` 1 + k₂: 1.5 suits a rudder, and 3 brackets.
      Both sides of the ship's `foils` are added to that area.
    - `calibration`, from `powering.calibrate`: a parent hull's measured curve then sets the level.

    >>> import diffsea
    >>> ship = diffsea.Ship(diffsea.parametric_ship(), draft=6.0, kg=6.5)
    >>> print(f"{diffsea.resistance(ship, speed=14 * diffsea.KNOT).total / 1000:.1g} kN")
    2e+02 kN
    """
    speed = checks.real(speed)
    checks.non_negative(speed=speed)
    if not isinstance(ship, Ship):
        ship = as_vessel(ship).with_hull("Resistance").ship
    ship = ship._measured().at_its_draft()
    calm = CalmWater(
        method,
        form_factor,
        viscosity,
        correlation_allowance,
        stern_shape,
        appendage_area,
        appendage_factor,
        calibration,
    )
    form = measure_form(ship)
    calm._warn_of(form, speed, ship.g)
    return calm._of(ship, form, speed)


def calibrate(parent: Ship, *, speed: Numbers, measured: Numbers, **options: Any) -> Calibration:
    """The `Calibration` that makes `resistance` give a `measured` curve (N) for the `parent` ship.

    Pass it on with the same `options` of `resistance`. The measurement then sets the level for any
    ship that is derived from the parent, and the method gives the change. `speed` is in m/s.
    """
    checks.positive(measured=(forces := checks.real(measured)))
    curve = Calibration(speed, np.ones(forces.shape))
    factors = forces / resistance(parent, speed=curve.speeds, **options).total
    ranges.check("resistance", factors=factors)
    checks.expect(
        lambda factor: (factor > 0.5) & (factor < 2),
        "The measured resistance is {:.3g} times the method's. Check that it is the ship's, in N.",
        factors,
    )
    return Calibration(curve.speeds, factors)
