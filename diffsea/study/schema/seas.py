"""The tables of the water, the waves and how the ship meets them."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, model_validator

from diffsea.numerics.constants import GRAVITY, KNOT, SEA_WATER
from diffsea.study.schema.keys import (
    Keys,
    NonNegative,
    Pair,
    Several,
    Shares,
    Speeds,
    listed,
)
from diffsea.waves.north_atlantic import SEAS

IACS_TABLES = {"iacs_rec34_rev1": 1, "iacs_rec34_rev2": 2}


def _numbered(tables: Any) -> Any:
    return {str(n): table for n, table in enumerate(tables)} if isinstance(tables, list) else tables


class WaterKeys(Keys):
    """The water, which is deep.

    - `rho`: its density, in kg/m³.
    - `g`: gravity, in m/s².
    """

    rho: float = SEA_WATER
    g: float = GRAVITY


class OperationKeys(Keys):
    """The speeds and headings. Each is a number or a list, and every pair is evaluated.

    - `speed_knots`, `speed`: in knots or in m/s.
    - `heading_deg`: where the waves travel. 180 is head seas, 90 towards port and 0 following.
    - `speed_weights`, `heading_weights`: the share of the time at each, for long-term results. In
      place of a list, `heading_weights` may be `"equal"` or `"uniform"`, which gives each heading
      the arc of the compass that is nearest to it or to its mirror image. The default is
      `"uniform"` where those leave no gap of over 90°. Otherwise, and for speeds, it is equal.
    - `other_side`: the share of each heading's time for which the waves come from the other side,
      unless that heading is listed too. It matters only to [criteria off the centre
      line](criteria.md#both-sides). The default is 0.5, and 0 leaves that side out.
    - `loading_weight`: the weight of `[loading]` beside any `[loadings.NAME]`. The default is 1.
    """

    speed: Speeds | None = None
    speed_knots: Speeds | None = None
    heading_deg: Several
    speed_weights: Speeds | None = None
    heading_weights: Speeds | Literal["uniform", "equal"] | None = None
    loading_weight: NonNegative | None = None
    other_side: Shares | None = None

    @model_validator(mode="after")
    def _speed(self) -> "OperationKeys":
        self.one_of("speed", "speed_knots")
        speeds: Any = self.speed or self.speed_knots or []
        for values, weights in (
            (speeds, self.speed_weights),
            (self.heading_deg, self.heading_weights),
        ):
            if isinstance(weights, list) and (len(weights) != len(values) or not any(weights)):
                raise ValueError(
                    f"has weights {weights} for {values}. Give one each, not all zero."
                )
            if len(set(values)) < len(values):
                raise ValueError(f"repeats a value in {values}. Give each once.")
        if self.other_side is not None and len(self.other_side) not in (1, len(self.heading_deg)):
            raise ValueError("has other_side of another length. Give one, or one for each heading.")
        return self

    @property
    def speeds(self) -> Any:
        """In m/s, whichever unit they were given in."""
        return self.speed if self.speed_knots is None else self.speed_knots * KNOT


class WavesKeys(Keys):
    """One system of waves.

    - `spectrum`: `"bretschneider"`, `"jonswap"`, `"pierson_moskowitz"`, `"tabulated"` or
      `"directional"`.
    - `hs`: the significant height of the whole spectrum, in m.
    - `tp`, `tz`, `t1`, `t0m1`: one of these periods, in s. Pierson–Moskowitz's spectrum needs none.
    - `gamma`: JONSWAP's peak enhancement. The default is 3.3.
    - `file`: a tabulated or directional spectrum, in one of [these
      formats](files.md#seas-and-records).
    - `reader`, `record`: the name of its reader in wavespectra, and which of its spectra to take.
    - `omega`, `density`, `directions_deg`: in place of a file, the spectrum's own numbers, per
      rad/s.
    - `spreading`: the power n of a cosⁿ spread over ±90°. Without it the sea is long-crested.
    - `direction_deg`: is added to each heading.
    - `omega_range`: cuts the spectrum to this [band](conventions.md#the-band-of-frequencies), in
      rad/s.
    """

    spectrum: (
        Literal["bretschneider", "jonswap", "pierson_moskowitz", "tabulated", "directional"] | None
    ) = None
    hs: float | None = None
    tp: float | None = None
    tz: float | None = None
    t1: float | None = None
    t0m1: float | None = None
    gamma: float | None = None
    file: str | None = None
    omega: list[float] | None = None
    density: list[float] | list[list[float]] | None = None
    directions_deg: list[float] | None = None
    reader: str | None = None
    record: int | None = None
    direction_deg: float | None = None
    spreading: float | None = None
    omega_range: Pair | None = None


class SeaKeys(WavesKeys):
    """The sea state in which the criteria are evaluated.

    - `components`: more systems of waves. Each is a table with these same keys, such as
      `[sea.components.swell]`.
    """

    components: Annotated[dict[str, WavesKeys], BeforeValidator(_numbered)] | None = None

    @property
    def systems(self) -> dict[str, WavesKeys]:
        """Each wave system, by what its place adds to the sea's, such as ".components.swell"."""
        parts = {f".components.{name}": keys for name, keys in (self.components or {}).items()}
        has_own = self.given("components", "omega_range") or not parts
        return {"": self} | parts if has_own else parts


class ScatterKeys(Keys):
    """The seas of a whole service life, for [operability](operability.md) and long-term objectives.

    - `table`: `"iacs_rec34_rev1"` or `"iacs_rec34_rev2"`, for the North Atlantic.
    - `file`: or else your own diagram, or a [hindcast](files.md#hindcasts).
    - `hs`, `period`, `weights`: or else the diagram's numbers, with a row of weights for each
      height. They are scaled to sum to 1, with a warning if their total is not a plain one.
    - `period_kind`: `"tz"`, `"tp"`, `"t1"` or `"t0m1"`, unless the file says.
    - `gamma`, `spreading`, `omega_range`: the shape of the seas, as under `[sea]`. Your own diagram
      and revision 1 have a cos² spread, and `spreading = "none"` gives long crests. Revision 2
      has γ 1.5 and cos³, as in Bureau Veritas's Snoopy. Both revisions are second-hand.
    - `months`: those of a hindcast to keep, from 1 to 12. The default is all.
    - `columns`: a hindcast's headings for any of `hs`, `period`, `direction`, `time` and `weight`,
      such as `{ direction = "Dm" }`. By default the columns are known by their meaning.
    - `direction_convention`: `"from"` or `"to"`: whether a hindcast's directions are where the
      waves come from or where they go. By default the file says.
    - `course_deg`: the ship's compass course, or several. With a hindcast's directions, it sets
      `operation.heading_weights`.
    - `long_term`: the criteria to sum over the diagram. The default is the motions and the
      crossings.
    - `return_period_years`: a motion reports the amplitude that is passed once in this time, which
      is often beyond the reach of linear theory. Other criteria report their mean.
    """

    table: Literal["iacs_rec34_rev1", "iacs_rec34_rev2"] | None = None
    file: str | None = None
    hs: list[float] | None = None
    period: list[float] | None = None
    weights: list[list[float]] | None = None
    period_kind: Literal["tp", "tz", "t1", "t0m1"] | None = None
    gamma: float = 1.0
    spreading: float | Literal["none"] | None = None
    omega_range: Pair | None = None
    return_period_years: float = 25.0
    long_term: list[str] | None = None
    months: Annotated[list[int], BeforeValidator(listed)] | None = None
    course_deg: Several | None = None
    columns: dict[str, str | int] | None = None
    direction_convention: Literal["from", "to"] | None = None

    @model_validator(mode="before")
    @classmethod
    def _seas_of_the_table(cls, keys: Any) -> Any:
        revision = isinstance(keys, dict) and IACS_TABLES.get(str(keys.get("table")))
        return SEAS[revision] | keys if revision else keys

    @model_validator(mode="after")
    def _source(self) -> "ScatterKeys":
        for inline in ("weights", "hs", "period"):
            self.one_of("table", "file", inline)
        if not self.file:
            self.one_of("table", "period_kind")
            if self.months is not None or self.course_deg:
                raise ValueError("has months or course_deg, which need a hindcast. Give its file.")
            if self.columns is not None or self.direction_convention:
                raise ValueError("has columns or direction_convention, but no file. Give one.")
        if self.weights and {len(row) for row in self.weights} != {len(self.period or [])}:
            raise ValueError("has a row of weights of the wrong length. Give one for each period.")
        return self

    @property
    def sea_shape(self) -> dict[str, Any]:
        """The keys that shape its seas. A spreading of "none" is left out."""
        keys = dict(gamma=self.gamma, spreading=self.spreading, omega_range=self.omega_range)
        return {name: v for name, v in keys.items() if not isinstance(v, str | None)}
