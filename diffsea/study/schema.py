"""The keys of the study file. Ranges are checked by the objects that the keys build."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from diffsea.numerics.constants import GRAVITY, SEA_WATER

FORMAT = 1


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _flattened(table: Any, prefix: str = "") -> Any:
    """Dotted paths, whether or not they were quoted."""
    if not isinstance(table, dict):
        return table
    flat: dict[str, Any] = {}
    for key, value in table.items():
        nested = isinstance(value, dict) and not {"from", "to"} & set(value)
        flat.update(_flattened(value, f"{prefix}{key}.") if nested else {prefix + key: value})
    return flat


def _filed(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) else value


def _numbered(tables: Any) -> Any:
    return {str(n): table for n, table in enumerate(tables)} if isinstance(tables, list) else tables


Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Pair = Annotated[list[float], Field(min_length=2, max_length=2)]
Triple = Annotated[list[float], Field(min_length=3, max_length=3)]
Several = Annotated[list[float], BeforeValidator(_listed), Field(min_length=1)]
Speeds = Annotated[list[NonNegative], BeforeValidator(_listed), Field(min_length=1)]
Bounds = Annotated[
    list[Annotated[float, Field(allow_inf_nan=True)]], Field(min_length=2, max_length=2)
]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)

    def one_of(self, *keys: str) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) != 1:
            found = f"has {' and '.join(given)}" if given else "lacks a key"
            raise ValueError(f"{found}. Give exactly one of {', '.join(keys)}.")


class HullKeys(Section):
    file: str | None = None
    form: Literal["wigley", "parametric"] | None = None
    parameters: dict[str, float] | None = None
    length_pp: Positive
    unscaled_length: Positive | None = None
    length_scale: Positive = 1.0
    beam_scale: Positive = 1.0
    depth_scale: Positive = 1.0

    @model_validator(mode="after")
    def _source(self) -> "HullKeys":
        self.one_of("file", "form")
        if self.parameters and not self.form:
            raise ValueError(
                "has parameters but no form. Remove them, or give a form for the file."
            )
        return self


class RollDampingKeys(Section):
    method: Literal["ikeda", "decay"]
    bilge_keel_height: NonNegative | None = None
    bilge_keel_length: NonNegative | None = None
    viscosity: Positive | None = None
    linear: NonNegative | None = None
    quadratic: NonNegative | None = None
    includes_waves: bool | None = None
    rao_amplitude_deg: NonNegative | None = None


class MassKeys(Section):
    file: str | None = None
    x: list[float] | None = None
    mass: list[float] | None = None

    @model_validator(mode="after")
    def _source(self) -> "MassKeys":
        self.one_of("file", "x")
        self.one_of("file", "mass")
        return self


class LoadingKeys(Section):
    draft: float
    trim: float = 0.0
    kg: float
    gyradii: Triple | None = None
    mass_distribution: Annotated[MassKeys, BeforeValidator(_filed)] | None = None
    roll_damping_ratio: NonNegative = 0.0
    roll_damping: RollDampingKeys | None = None


class WaterKeys(Section):
    rho: Positive = SEA_WATER
    g: Positive = GRAVITY


class SolverKeys(Section):
    theory: Literal["stf", "soeding"] = "stf"
    panels: int | None = None
    section_frequencies: int | None = None
    load_frequencies: int | None = None
    frequencies: int | None = None
    directions: int | None = None


class OperationKeys(Section):
    speed: Speeds | None = None
    speed_knots: Speeds | None = None
    heading_deg: Several

    @model_validator(mode="after")
    def _speed(self) -> "OperationKeys":
        self.one_of("speed", "speed_knots")
        for values in (self.speed or self.speed_knots or [], self.heading_deg):
            if len(set(values)) < len(values):
                raise ValueError(f"repeats a value in {values}. Give each once.")
        return self


class WavesKeys(Section):
    spectrum: Literal["bretschneider", "jonswap", "pierson_moskowitz", "tabulated"] | None = None
    hs: NonNegative | None = None
    tp: Positive | None = None
    tz: Positive | None = None
    t1: Positive | None = None
    t0m1: Positive | None = None
    gamma: float | None = None
    file: str | None = None
    omega: list[float] | None = None
    density: list[float] | None = None
    direction_deg: float | None = None
    spreading: NonNegative | None = None
    omega_range: Pair | None = None


class SeaKeys(WavesKeys):
    components: Annotated[dict[str, WavesKeys], BeforeValidator(_numbered)] | None = None


class DesignKeys(Section):
    minimise: str
    optimiser: str = "lbfgs"
    learning_rate: Positive = 0.05
    max_evaluations: Annotated[int, Field(gt=0)] = 500
    tolerance: Positive = 1e-3
    variables: Annotated[dict[str, Pair], BeforeValidator(_flattened)]
    constraints: dict[str, Bounds] = {}


class StudyKeys(Section):
    format: Literal[1] = 1
    title: str | None = None
    hull: HullKeys
    loading: LoadingKeys
    water: WaterKeys = Field(default_factory=WaterKeys)
    solver: SolverKeys = Field(default_factory=SolverKeys)
    operation: OperationKeys
    sea: SeaKeys | None = None
    criteria: dict[str, dict[str, Any]] = {}
    design: DesignKeys | None = None
