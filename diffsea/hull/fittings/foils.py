"""Rudders, skegs and fins: lifting surfaces that are fixed, or turned by a controller."""

from collections.abc import Sequence
from typing import Any, Literal

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Scalar

from diffsea import sizes
from diffsea.errors import InputError, check_choice, located
from diffsea.numerics import checks, ranges, safe
from diffsea.numerics.constants import GRAVITY
from diffsea.numerics.exporting import exportable

Point = ArrayLike | Sequence[ArrayLike]
# An autopilot's times, in those that the ship takes to run its length. A loop that is tuned in
# seconds for one speed loses its damping at a lower one.
_LEAD, _LAG = 1.0, 0.25
# The fins' rate gain and lag in s, on a ship of 120 m. Others follow by Froude's law.
_FIN_TIMES, _FIN_LENGTH = (3.0, 0.3), 120.0


def fin_times(length_pp: Any, g: Any) -> tuple[Any, Any]:
    """The default rate gain and lag of stabiliser fins, in s."""
    scale = (length_pp / _FIN_LENGTH * GRAVITY / g) ** 0.5
    return _FIN_TIMES[0] * scale, _FIN_TIMES[1] * scale


def optional(name: str, value: ArrayLike | None) -> Array | None:
    return None if value is None else checks.scalars(**{name: value})[0]


def _point(name: str, value: Point) -> Float[Array, "3"]:
    point = checks.real(value)
    if point.shape != (3,):
        raise InputError(f"{name} needs three numbers: x, y and z.")
    checks.finite(**{name: point})
    return point


@exportable
class Control(eqx.Module):
    """How a `Foil` is turned: angle = motion × (gain + rate_gain s) / (1 + lag s), for s = iωe.

    A positive angle gives lift along the foil's normal. `Foil.rudder` and `Foil.fins` set the signs
    for you.

    - `motion`: "roll" (starboard down) or "yaw" (bow to port).
    - `gain`: angle per angle. `rate_gain` and `lag` are in s. Either may be None. For yaw it then
      follows the speed U: gain × Lpp/U, and a quarter of Lpp/U. For roll it is that of `Foil.fins`.
    - `max_angle` (rad): for roll the angle stops there, which is linearised for each sea. For yaw
      there is a warning if the significant angle passes it.
    """

    motion: Literal["roll", "yaw"] = eqx.field(static=True)
    gain: Scalar
    rate_gain: Scalar | None
    lag: Scalar | None
    max_angle: Scalar | None

    def __init__(
        self,
        motion: Literal["roll", "yaw"],
        *,
        gain: ArrayLike = 0.0,
        rate_gain: ArrayLike | None = 0.0,
        lag: ArrayLike | None = 0.0,
        max_angle: ArrayLike | None = None,
    ) -> None:
        check_choice("motion", motion, ("roll", "yaw"))
        self.motion, (self.gain,) = motion, checks.scalars(gain=gain)
        self.rate_gain, self.lag = optional("rate_gain", rate_gain), optional("lag", lag)
        self.max_angle = optional("max_angle", max_angle)
        ranges.check("foils", gain=gain, lag=lag, max_angle=max_angle)

    @property
    def _saturates(self) -> bool:
        return self.motion == "roll" and self.max_angle is not None

    def _times(self, length: Array, g: Array, speed: ArrayLike) -> tuple[Array, Array]:
        """The rate gain and the lag, on a ship of this length."""
        if self.motion == "yaw":
            rate, lag = self.gain * _LEAD * length / speed, _LAG * length / speed
        else:
            damping, lag = fin_times(length, g)
            rate = -damping
        rate = rate if self.rate_gain is None else self.rate_gain
        return rate, lag if self.lag is None else self.lag


@exportable
class Foil(eqx.Module):
    """A lifting surface, for `Ship.foils`. `Foil.rudder`, `Foil.skeg` and `Foil.fins` are plainer.

    It has the lift of a wing in the undisturbed wave and the ship's own motion, and an added mass.
    Both its sides count as appendages in the resistance. A part that is out of the water has none.

    - `at`: the centre of pressure (x, y, z), in m.
    - `normal`: the direction of positive lift, with no part along the ship.
    - `span`, `chord`: in m.
    - `lift_slope`: per rad. By default 2πΛ (Λ + 0.7) / (Λ + 1.7)², as in PDSTRIP's manual, where
      Λ = 2 span / chord since the hull is a wall at its root.
    - `added_mass_coefficient`: on ρ π chord² span / 4. By default Λ / (1 + Λ), which joins the
      exact values of a slender plate and of a long one.
    - `pair`: adds its mirror image in the centre plane, which is turned the opposite way.
    - `control`: a `Control`, if it moves.
    - `deadwood`: adds the lift of the hull's own deadwood, as `Foil.rudder` describes.
    """

    at: Float[Array, "3"]
    normal: Float[Array, "3"]
    span: Scalar
    chord: Scalar
    lift_slope: Scalar | None
    added_mass_coefficient: Scalar | None
    control: Control | None
    pair: bool = eqx.field(static=True)
    deadwood: bool = eqx.field(static=True)

    def __init__(
        self,
        *,
        at: Point,
        normal: Point,
        span: ArrayLike,
        chord: ArrayLike,
        lift_slope: ArrayLike | None = None,
        added_mass_coefficient: ArrayLike | None = None,
        pair: bool = False,
        control: Control | None = None,
        deadwood: bool = False,
    ) -> None:
        self.at, self.normal = _point("at", at), _point("normal", normal)
        self.span, self.chord = checks.scalars(span=span, chord=chord)
        self.lift_slope = optional("lift_slope", lift_slope)
        self.added_mass_coefficient = optional("added_mass_coefficient", added_mass_coefficient)
        given = dict(lift_slope=lift_slope, added_mass_coefficient=added_mass_coefficient)
        ranges.check("foils", span=span, chord=chord, **given)
        if checks.is_concrete(self.normal):
            along, *across = np.asarray(self.normal)
            if not abs(along) < 1e-3 * np.hypot(*across):
                raise InputError("normal must lie across the ship. Give it as [0, y, z], not zero.")
        if not isinstance(control, Control | None):
            raise InputError(f"control is a {type(control).__name__}. Give a Control, or None.")
        self.control, self.pair, self.deadwood = control, bool(pair), bool(deadwood)

    @classmethod
    def skeg(cls, *, at: Point, pair: bool = False, **size: Any) -> "Foil":
        """An upright, fixed plate. `size` is its `span` and `chord`, and any other key of `Foil`.

        One that is `at` a point off the centre line must be a `pair`.
        """
        if not pair and checks.is_concrete(at) and np.asarray(_point("at", at))[1]:
            raise InputError("It stands off the centre line. Give y = 0, or make it a pair.")
        return cls(at=at, normal=[0.0, 1.0, 0.0], pair=pair, **size)

    @classmethod
    def rudder(
        cls,
        *,
        at: Point,
        autopilot: bool = True,
        gain: ArrayLike = 2.0,
        rate_gain: ArrayLike | None = None,
        lag: ArrayLike | None = None,
        max_angle: ArrayLike = 35 * np.pi / 180,
        deadwood: bool = True,
        **size: Any,
    ) -> "Foil":
        """A rudder that an `autopilot` turns against the yaw, or that is held amidships.

        `size` is as for `Foil.skeg`. The gains are as for `Control`, and are positive.

        Strip theory gives a hull no lift unless it has a transom, so it could hardly be steered.
        `deadwood` adds the lift of a slender plate as deep as the hull at 0.1 Lpp, less the
        transom's. Turn it off if a skeg of your own stands for the deadwood.
        """
        checks.non_negative(gain=gain, rate_gain=0.0 if rate_gain is None else rate_gain)
        control = Control("yaw", gain=gain, rate_gain=rate_gain, lag=lag, max_angle=max_angle)
        return cls.skeg(at=at, control=control if autopilot else None, deadwood=deadwood, **size)

    @classmethod
    def fins(
        cls,
        *,
        at: Point,
        dip: ArrayLike = np.pi / 4,
        gain: ArrayLike = 0.0,
        rate_gain: ArrayLike | None = None,
        lag: ArrayLike | None = None,
        max_angle: ArrayLike = 25 * np.pi / 180,
        **size: Any,
    ) -> "Foil":
        """A pair of stabiliser fins, which are turned against the roll.

        `at` is the centre of either, and `dip` (rad) is how far below the horizontal they point.
        `size` is their `span` and `chord`, and any other key of `Foil`. The gains are as for
        `Control`: a positive `rate_gain` damps the roll, and a positive `gain` stiffens it. By
        default `rate_gain` is 3 s and `lag` 0.3 s on a ship of 120 m, and both go as √Lpp.

        >>> import diffsea
        >>> fins = diffsea.Foil.fins(at=[60.0, 9.0, 1.0], span=2.5, chord=2.0)
        >>> ship = diffsea.Ship(diffsea.parametric_ship(), draft=6.0, kg=6.5, foils=dict(fins=fins))
        """
        checks.non_negative(rate_gain=0.0 if rate_gain is None else rate_gain)
        ranges.check("foils", dip=dip)
        xp = checks.array_module(at, dip)
        x, y, z = xp.asarray(_point("at", at))
        centred = "The fins are at y = {:g}. Give the centre of one of them."
        checks.require(lambda a: a != 0, centred, y)
        rate = None if rate_gain is None else -1 * rate_gain
        control = Control("roll", gain=-1 * gain, rate_gain=rate, lag=lag, max_angle=max_angle)
        normal = [0.0, xp.sin(dip), xp.cos(dip)]
        return cls(at=[x, abs(y), z], normal=normal, pair=True, control=control, **size)

    @property
    def _direction(self) -> Float[Array, "3"]:
        across = self.normal.at[0].set(0.0)
        return across / safe.norm(across)

    def _coefficients(self) -> tuple[Array, Array]:
        """The lift slope and the coefficient of added mass."""
        aspect = 2 * self.span / self.chord
        slope = self.lift_slope
        mass = self.added_mass_coefficient
        return (
            2 * np.pi * aspect * (aspect + 0.7) / (aspect + 1.7) ** 2 if slope is None else slope,
            aspect / (1 + aspect) if mass is None else mass,
        )

    def _immersed(self, waterline: Array) -> tuple[Array, Array]:
        """The fraction that is under water, and the height of that part's centre."""
        height = jnp.hypot(self.span * self._direction[1], 0.1 * self.chord)
        wet = 0.5 + (waterline - self.at[2]) / height
        wet = safe.at_most(safe.at_least(wet, 0.0, 0.05), 1.0, 0.05)
        return wet, self.at[2] - (1 - wet) * height / 2


def check_foils(foils: Any, size: ranges.Size | None) -> None:
    """They must be on the ship, and leave its vertical and lateral motions apart."""
    if not (isinstance(foils, dict) and all(isinstance(f, Foil) for f in foils.values())):
        raise InputError('foils takes a dict of Foil by name, such as {"fins": Foil.fins(...)}.')
    sizes.check(foils=len(foils))
    if size is None or not checks.is_concrete(foils):
        return
    lopsided, coupling = list[str](), np.zeros((3, 2, 3))
    for name, foil in foils.items():
        (x, y, z), (_, ny, nz) = np.asarray(foil.at) / size.length, np.asarray(foil.normal)
        with located(f"foil '{name}'"):
            ranges.check("foils", size, **vars(foil), **vars(foil.control) if foil.control else {})
        lateral, vertical = np.array([ny, y * nz - z * ny, x * ny]), np.array([nz, x * nz])
        own = np.zeros_like(coupling)
        own[..., 0] = np.outer(lateral, vertical) * float(foil.span) * float(foil.chord)
        if control := foil.control:
            gains = [0.0 if g is None else float(g) for g in (control.gain, control.rate_gain)]
            own[int(control.motion == "yaw"), :, 1:3] = np.outer(vertical, gains)
        if not foil.pair and np.abs(own).max() > 1e-9:
            lopsided, coupling = [*lopsided, name], coupling + own
    if np.abs(coupling).max() > 1e-6:
        raise InputError(
            f"The foil '{lopsided[0]}' would couple heave with roll, and diffsea solves only "
            "symmetric ships. Set its pair to true, which adds its mirror image."
        )
