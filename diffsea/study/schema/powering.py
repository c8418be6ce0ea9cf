"""The tables of resistance and propulsion."""

from typing import Literal

from pydantic import model_validator

from diffsea.study.schema.keys import (
    Keys,
    Several,
    Speeds,
)


class MeasuredKeys(Keys):
    """The [measured resistance](powering.md#a-measured-curve) of the ship as the study writes it.

    - `speed_knots`, `speed`: the speeds, in knots or in m/s.
    - `resistance_kn`: the ship's total resistance at each.
    """

    speed: Speeds | None = None
    speed_knots: Speeds | None = None
    resistance_kn: Several

    @model_validator(mode="after")
    def _speed(self) -> "MeasuredKeys":
        self.one_of("speed", "speed_knots")
        return self


class CalibrationKeys(Keys):
    """In place of `measured`, the factors on the method's total resistance.

    - `speeds`: in m/s.
    - `factors`: one for each speed.
    """

    speeds: Speeds
    factors: Several


class ResistanceKeys(Keys):
    """How [resistance](powering.md) is found. The table is optional, and needs a hull.

    - `method`: in calm water, `"holtrop"`, `"holtrop_1982"` or `"michell"`.
    - `added_method`: in waves, `"strip"` or `"snnm"`.
    - `viscosity`: the default is 1.14e-6 m²/s.
    - `correlation_allowance`: C_A. The default is Holtrop's, or none for `"michell"`. Give 0 for a
      model in a tank.
    - `stern_shape`: Holtrop's, which is −25 for a pram with a gondola, −10 for V sections, 0 by
      default and 10 for U sections.
    - `appendage_area`: the wetted area in m² of any appendages but the study's foils, which count
      already.
    - `appendage_factor`: 1 + k₂ for all the appendages. The default is 1.5.
    """

    method: Literal["holtrop", "holtrop_1982", "michell"] = "holtrop"
    added_method: Literal["strip", "snnm"] = "strip"
    viscosity: float | None = None
    correlation_allowance: float | None = None
    stern_shape: float | None = None
    appendage_area: float | None = None
    appendage_factor: float | None = None
    measured: MeasuredKeys | None = None
    calibration: CalibrationKeys | None = None

    @model_validator(mode="after")
    def _level(self) -> "ResistanceKeys":
        if self.measured:
            self.one_of("measured", "calibration")
        return self


class PropellerKeys(Keys):
    """A fixed-pitch propeller of the Wageningen B-series."""

    diameter: float
    pitch_ratio: float
    area_ratio: float
    blades: int
    count: int = 1


class PoweringKeys(Keys):
    """The engine, the drive and the windage. The table is optional, and needs a hull.

    - `engine_power_kw`: the brake power. With it, the commands report [the speeds that it
      keeps](commands.md#with-an-engine).
    - `efficiency`: in place of a propeller, the effective over the delivered power. The default is
      0.7.
    - `shaft_efficiency`: the delivered over the brake power. The default is 0.99.
    - `frontal_area`, `wind_coefficient`: the area above water in m², and its drag coefficient in a
      head wind. The wind counts only if both are given.
    """

    engine_power_kw: float | None = None
    propeller: PropellerKeys | None = None
    efficiency: float | None = None
    wake_fraction: float | None = None
    thrust_deduction: float | None = None
    rotative_efficiency: float | None = None
    shaft_efficiency: float | None = None
    frontal_area: float | None = None
    wind_coefficient: float | None = None
    wind_speed: float | None = None
