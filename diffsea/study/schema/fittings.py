"""The study's tables of foils and of the tank: their keys, their scales and what they build."""

from typing import Any, Literal

import numpy as np

from diffsea.errors import located
from diffsea.hull.fittings.foils import Control, Foil
from diffsea.hull.fittings.tank import UTank
from diffsea.numerics import checks
from diffsea.study.schema.keys import Keys, NonNegative, Triple

Scales = tuple[Any, Any, Any]  # of length, beam and depth
_DEGREE = np.pi / 180


def _in_radians(given: dict[str, Any]) -> dict[str, Any]:
    return {
        key.removesuffix("_deg"): value * _DEGREE if key.endswith("_deg") else value
        for key, value in given.items()
    }


class _PlateKeys(Keys):
    """A lifting surface.

    - `at`: its centre of pressure (x, y, z), in m.
    - `span`, `chord`: in m.
    """

    at: Triple
    span: float
    chord: float
    lift_slope: float | None = None
    added_mass_coefficient: float | None = None

    def _normal(self, xp: Any) -> tuple[Any, Any]:
        return 1.0, 0.0

    def scaled(self, scales: Scales) -> Any:
        """The span lies across the normal, which keeps its direction."""
        xp = checks.array_module(scales, self)
        (length, beam, depth), (ny, nz) = scales, self._normal(xp)
        across = xp.sqrt(((ny * depth) ** 2 + (nz * beam) ** 2) / (ny**2 + nz**2))
        sizes = dict(span=self.span * across, chord=self.chord * length)
        return self.changed(**sizes, at=self.at * xp.array(scales))


class ControlKeys(Keys):
    """Turns the foil: angle = motion × (gain + rate_gain s) / (1 + lag s), for s = iωe.

    A positive angle gives lift along the foil's normal.

    - `motion`: `"roll"` (positive starboard down) or `"yaw"` (positive bow to port).
    - `gain`: the angle for each unit of the motion's angle.
    - `rate_gain`, `lag`: in s.
    - `max_angle_deg`: for roll, the angle stops there. For yaw, there is a warning past it.
    """

    motion: Literal["roll", "yaw"]
    gain: float = 0.0
    rate_gain: float = 0.0
    lag: float = 0.0
    max_angle_deg: float | None = None


class FoilKeys(_PlateKeys):
    """Any lifting surface. `[rudder]`, `[skeg]` and `[fins]` are plainer, and have no signs to get
    wrong.
    """

    normal: Triple
    pair: bool = False
    control: ControlKeys | None = None

    def _normal(self, xp: Any) -> tuple[Any, Any]:
        return self.normal[1], self.normal[2]

    def built(self) -> Foil:
        control = Control(**_in_radians(self.control.given())) if self.control else None
        return Foil(**self.given("control"), control=control)


class SkegKeys(_PlateKeys):
    """A fixed, upright plate.

    - `pair`: true for one on each side.
    """

    pair: bool = False

    def built(self) -> Foil:
        return Foil.skeg(**self.given())


class RudderKeys(_PlateKeys):
    """A [rudder and its autopilot](roll.md#a-rudder-and-a-skeg).

    - `pair`: true for one on each side.
    - `autopilot`: false holds the rudder amidships.
    - `gain`: degrees of rudder for each degree of yaw.
    - `rate_gain`, `lag`: in s. By default they follow the speed U, as gain × Lpp/U and Lpp/4U.
    - `max_angle_deg`: there is a warning if the significant angle passes it.
    - `deadwood`: adds the lift of the hull's own deadwood. The default is true unless there is a
      `[skeg]`.
    """

    pair: bool = False
    autopilot: bool = True
    gain: NonNegative = 2.0
    rate_gain: NonNegative | None = None
    lag: float | None = None
    max_angle_deg: float = 35.0
    deadwood: bool | None = None

    def built(self) -> Foil:
        return Foil.rudder(**_in_radians(self.given()))


class FinsKeys(_PlateKeys):
    """A pair of [stabiliser fins](roll.md#fins), which are turned against the roll. `at` is that of
    either.

    - `dip_deg`: how far below the horizontal they point.
    - `rate_gain`: degrees of fin for each degree a second of roll, which damps it. The default
      is 3 s × √(Lpp / 120 m).
    - `gain`: degrees of fin for each degree of roll, which stiffens the ship.
    - `lag`: the time constant of their drive. The default is 0.3 s × √(Lpp / 120 m).
    - `max_angle_deg`: the angle at which they stop.
    """

    dip_deg: float = 45.0
    gain: float = 0.0
    rate_gain: NonNegative | None = None
    lag: float | None = None
    max_angle_deg: float = 25.0

    def _normal(self, xp: Any) -> tuple[Any, Any]:
        return xp.sin(self.dip_deg * _DEGREE), xp.cos(self.dip_deg * _DEGREE)

    def built(self) -> Foil:
        return Foil.fins(**_in_radians(self.given()))


class TankKeys(Keys):
    """A passive [U-tube tank](roll.md#a-tank) across the ship. Lengths are in m."""

    x: float
    z: float
    width: float
    leg_area: float
    duct_area: float
    water_height: float
    damping_ratio: float = 0.25
    height: float | None = None
    duct_height: float | None = None

    def scaled(self, scales: Scales) -> "TankKeys":
        length, beam, depth = scales
        factors = dict.fromkeys(("z", "water_height", "height", "duct_height"), depth)
        factors |= dict(x=length, width=beam, leg_area=length * beam, duct_area=length * depth)
        return self.changed(**{n: v * factors.get(n, 1) for n, v in self.given().items()})

    def built(self) -> UTank:
        return UTank(**self.given())


PLAIN = "rudder", "skeg", "fins"
TABLES = *PLAIN, "foils", "tank"


def placed(keys: Any, scales: Scales) -> dict[str, Any]:
    """The tables of a study's `keys` by their dotted places, on the ship with these scales."""
    tables = {name: getattr(keys, name) for name in (*PLAIN, "tank")}
    tables |= {f"foils.{name}": table for name, table in (keys.foils or {}).items()}
    return {place: table.scaled(scales) for place, table in tables.items() if table is not None}


def built(tables: dict[str, Any]) -> tuple[dict[str, Foil], UTank | None]:
    foils, tank = {}, None
    for place, table in tables.items():
        with located(place):
            if place == "tank":
                tank = table.built()
            else:
                foils[place.removeprefix("foils.")] = table.built()
    return foils, tank
