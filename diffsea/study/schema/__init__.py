"""The keys of the study file. Their ranges are in `numerics.ranges`.

The tables' docstrings are the manual's reference, which `make docs` writes from them.
"""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from diffsea.study.schema.fittings import FinsKeys, FoilKeys, RudderKeys, SkegKeys, TankKeys
from diffsea.study.schema.hull import HullKeys, RaosKeys, SolverKeys
from diffsea.study.schema.keys import Keys, NonNegative, flattened
from diffsea.study.schema.loading import LoadingKeys, OtherLoadingKeys, StabilityKeys
from diffsea.study.schema.loading import RollDampingKeys as RollDampingKeys
from diffsea.study.schema.powering import PoweringKeys, ResistanceKeys
from diffsea.study.schema.seas import IACS_TABLES as IACS_TABLES
from diffsea.study.schema.seas import OperationKeys, ScatterKeys, SeaKeys, WaterKeys
from diffsea.study.schema.seas import WavesKeys as WavesKeys
from diffsea.study.schema.tasks import DesignKeys, StandardKeys, SweepKeys
from diffsea.study.schema.tasks import FairnessKeys as FairnessKeys
from diffsea.study.schema.tasks import Span as Span
from diffsea.study.schema.tasks import Tasks as Tasks

FORMAT = 1


class StudyKeys(Keys):
    """These keys stand before the first table, or name a table that has no fixed keys.

    - `format`: the version of the file's layout.
    - `title`: heads the report.
    - `criteria`: a table `[criteria.NAME]` for each [criterion](criteria.md), with its `kind` and
      perhaps a `limit`.
    - `seas`: a table `[seas.NAME]` for each further sea, with the keys of [`[sea]`](#sea). It
      takes nothing from `[sea]`, and every limit must hold in it too.
    - `uncertainty`: a table of dotted paths with their standard deviations, such as `"loading.kg" =
      0.2`. See [sensitivity](sensitivity.md#uncertainty).
    """

    format: Literal[1] = 1
    title: str | None = None
    hull: HullKeys | None = None
    loading: LoadingKeys | None = None
    raos: RaosKeys | None = None
    water: WaterKeys = Field(default_factory=WaterKeys)
    solver: SolverKeys = Field(default_factory=SolverKeys)
    resistance: ResistanceKeys | None = None
    powering: PoweringKeys | None = None
    operation: OperationKeys
    sea: SeaKeys | None = None
    seas: dict[str, SeaKeys] | None = None
    scatter: ScatterKeys | None = None
    loadings: dict[str, OtherLoadingKeys] | None = None
    standard: StandardKeys | None = None
    stability: StabilityKeys | None = None
    rudder: RudderKeys | None = None
    skeg: SkegKeys | None = None
    fins: FinsKeys | None = None
    foils: dict[str, FoilKeys] | None = None
    tank: TankKeys | None = None
    criteria: dict[str, Any] = {}  # each is a `Criterion` once it has been checked
    design: DesignKeys | None = None
    sweep: SweepKeys | None = None
    uncertainty: Annotated[dict[str, NonNegative], BeforeValidator(flattened)] | None = None
