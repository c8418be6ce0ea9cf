"""The tables that say how the ship is loaded."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, model_validator

from diffsea.study.schema.keys import (
    Keys,
    NonNegative,
    Speeds,
    Triple,
    Values,
    listed,
)


def _filed(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) else value


def _rows(value: Any) -> Any:
    return value if all(isinstance(row, list) for row in listed(value)) else [value]


class RollDampingKeys(Keys):
    """Viscous damping that grows with the roll, and is added to `roll_damping_ratio`.

    See [roll](roll.md) for examples.

    - `method`: `"ikeda"` estimates it from the hull, and `"decay"` takes it from free decay tests.
    - `bilge_keel_height`, `bilge_keel_length`: for Ikeda's method, those of each keel, in m. Leave
      both out for a bare hull.
    - `viscosity`: for Ikeda's method. The default is 1.14e-6 m²/s.
    - `linear`, `quadratic`: ζ, and β per rad, of the decay φ̈ + 2ζωn φ̇ + β φ̇|φ̇| + ωn² φ = 0.
      Give a list for tests at several speeds.
    - `record`: in place of those, the file of each test's history of roll, which is fitted. It has
      a `time` column, and one other or one headed `roll`. Put the unit in the heading, as `roll
      (deg)`.
    - `peaks_deg`: or else each test's successive extremes of roll, with their signs.
    - `speed_knots`, `speed`: the ship's speed in each test, in knots or in m/s, in rising order.
      It may be left out only for a ship at rest.
    - `includes_waves`: whether the decay includes the wave damping, which is then taken off
      `linear`. The default is true, as for a measurement.
    - `rao_amplitude_deg`: the roll at which `diffsea rao` linearises the damping. The default is
      10.
    """

    method: Literal["ikeda", "decay"]
    bilge_keel_height: float | None = None
    bilge_keel_length: float | None = None
    viscosity: float | None = None
    linear: float | list[float] | None = None
    quadratic: float | list[float] | None = None
    includes_waves: bool | None = None
    rao_amplitude_deg: float | None = None
    speed: Speeds | None = None
    speed_knots: Speeds | None = None
    record: Annotated[list[str], BeforeValidator(listed)] | None = None
    peaks_deg: Annotated[list[list[float]], BeforeValidator(_rows)] | None = None

    @model_validator(mode="after")
    def _sources(self) -> "RollDampingKeys":
        if self.speed is not None:
            self.one_of("speed", "speed_knots")
        if self.record is not None or self.peaks_deg is not None:
            for coefficient in ("linear", "quadratic"):
                self.one_of("record", "peaks_deg", coefficient)
        return self


class MassKeys(Keys):
    """The masses along the ship, for the girder loads and the default pitch and yaw gyradii.

    They are adjusted smoothly to the displacement, LCB and gyradius. There is a warning past 1% of
    the mass or 0.2% of Lpp, and a refusal at five times that. The default follows the sections'
    areas.

    - `file`: a [weight list or a weight curve](files.md#weights). `mass_distribution =
      "masses.csv"` under `[loading]` is the same.
    - `x`, `mass`: or else lists of point masses, in m and kg.
    - `x_origin`, `x_direction`: where x = 0 lies, `"ap"`, `"midship"` or `"fp"`, and whether x runs
      `"forward"` or `"aft"`. The default is forward from the aft perpendicular, or aft from `"fp"`.
    """

    file: str | None = None
    x: Values | None = None
    mass: Values | None = None
    x_origin: Literal["ap", "midship", "fp"] | None = None
    x_direction: Literal["forward", "aft"] | None = None

    @model_validator(mode="after")
    def _source(self) -> "MassKeys":
        self.one_of("file", "x")
        self.one_of("file", "mass")
        return self


class Floating(Keys):
    """How deep the ship floats.

    - `draft`: amidships, in m.
    - `displacement_t`, `displacement`: in place of the draft, in t or in kg. The draft then
      follows, so a reshaped or scaled hull keeps its displacement.
    - `lcg`: with a displacement, and in place of `trim`: the centre of gravity, in m forward of the
      aft perpendicular.
    """

    draft: float | None = None
    displacement: float | None = None
    displacement_t: float | None = None
    lcg: float | None = None

    @model_validator(mode="after")
    def _waterline(self) -> "Floating":
        self.one_of("draft", "displacement", "displacement_t")
        if self.lcg is not None and (self.draft is not None or getattr(self, "trim", None)):
            raise ValueError("has lcg, which sets the trim. Give it with a displacement alone.")
        return self

    @property
    def mass(self) -> Any:
        """The displacement in kg, if it is given in either unit."""
        return self.displacement if self.displacement_t is None else 1000 * self.displacement_t


class LoadingKeys(Floating):
    """How the ship is loaded.

    - `trim`: by the stern, in m.
    - `kg`: the centre of gravity above the baseline, in m.
    - `gyradii`: in roll, pitch and yaw, without added mass, in m. The default is about 0.37 B, L/4,
      L/4.
    - `roll_damping_ratio`: linear viscous damping, as a fraction of critical. It is added to the
      wave damping. With neither this nor `roll_damping`, the ship has Ikeda's damping for its bare
      hull. A written 0 stays 0.
    - `free_surface`: the loss of GM to slack tanks, in m: their moments over the displacement. It
      lowers GM and the righting arms, and leaves G where `kg` puts it.
    """

    trim: float = 0.0
    kg: float
    gyradii: Triple | None = None
    mass_distribution: Annotated[MassKeys, BeforeValidator(_filed)] | None = None
    roll_damping_ratio: float = 0.0
    roll_damping: RollDampingKeys | None = None
    free_surface: float | None = None


class OtherLoadingKeys(Floating):
    """Another loading condition. Every limit must hold in it too.

    - `weight`: its share of the time, beside `operation.loading_weight`.
    - `trim`, `kg`, `gyradii`, `roll_damping_ratio`, `free_surface`: each is that of `[loading]`
      unless it is given.
    - `mass_distribution`: as under `[loading]`, whose own masses belong to no other loading.
    """

    weight: NonNegative = 1.0
    trim: float | None = None
    kg: float | None = None
    gyradii: Triple | None = None
    roll_damping_ratio: float | None = None
    free_surface: float | None = None
    mass_distribution: Annotated[MassKeys, BeforeValidator(_filed)] | None = None

    def inheriting(self, main: LoadingKeys) -> LoadingKeys:
        """With those keys of the main loading that its own do not replace."""
        replaced = ["draft", "displacement", "displacement_t", "mass_distribution"]
        own = self.given("weight")
        if self.lcg is not None:
            own["trim"] = np.zeros(())
        elif self.draft is not None or self.trim is not None:
            replaced.append("lcg")
        is_bare = main.roll_damping and not main.roll_damping.given("method")
        if is_bare and self.roll_damping_ratio is not None:
            replaced.append("roll_damping")
        return main.changed(**dict.fromkeys(replaced) | own)


class StabilityKeys(Keys):
    """Asks `evaluate` for [intact stability](stability.md). The table may be empty.

    - `flooding_angle_deg`: the heel at which an opening immerses. The criteria stop there.
    - `windage_area`, `windage_height`: the area of the side above the water in m², and the height
      of its centre above the baseline in m, at the draft of `[loading]`. The weather criterion is
      checked only with these.
    - `wave_height`: of the wave in which GM swings, from trough to crest, in m. The default is
      Lpp/60.
    """

    flooding_angle_deg: float | None = None
    wave_height: float | None = None
    windage_area: float | None = None
    windage_height: float | None = None

    @model_validator(mode="after")
    def _windage(self) -> "StabilityKeys":
        if (self.windage_area is None) != (self.windage_height is None):
            raise ValueError("has half a windage. Give both windage_area and windage_height.")
        return self
