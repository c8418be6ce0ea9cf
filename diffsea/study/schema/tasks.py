"""The tables that say what to do with the ship."""

from typing import Annotated, Any, Literal

from pydantic import AliasChoices, BeforeValidator, Field, model_validator

from diffsea.study.schema.keys import (
    Bounds,
    Keys,
    Pair,
    Positive,
    Several,
    Terms,
    Triple,
    flattened,
)


class StandardKeys(Keys):
    """Adds a [published set of criteria](criteria.md#published-sets) with their limits.

    A `[criteria.NAME]` of the same name replaces one of them.

    - `name`: `"nordforsk_merchant"`, `"nordforsk_naval"`, `"nordforsk_fast_craft"` or
      `"stanag_4154"`.
    - `bridge`: its position (x, y, z), in m.
    - `bow_x`: the station for the bow's acceleration and for deck wetness. The default is Lpp.
    - `slam_x`: the station for slamming, or `[from, to]` for the worst between those. The default
      is 0.85 Lpp.
    """

    name: Literal["nordforsk_merchant", "nordforsk_naval", "nordforsk_fast_craft", "stanag_4154"]
    bridge: Triple
    bow_x: float | None = None
    slam_x: float | Pair | None = None


class FairnessKeys(Keys):
    """The [rules of fairness](design.md#fairness), which compare the new hull with its parent.

    Each allows 0.28% of the beam in the breadth. Give another fraction, or `false` to drop the
    rule. `fairness = false` under `[design]` drops them all.

    - `beam`: the greatest beam does not grow.
    - `flat_of_side`: wherever the parent was at its widest, the hull still is.
    - `flat_of_bottom`: where the flat had over half its greatest width, it does not shrink.
    - `waists`: no waterline or deck edge gains a waist.
    - `steps`: no waterline gains a step or a knuckle from one station to the next.
    - `tumblehome`: no section gains tumblehome.
    - `inflections`: no convex or straight line turns hollow, and no hollow one convex.
    """

    beam: Positive | bool | None = None
    flat_of_side: Positive | bool | None = None
    flat_of_bottom: Positive | bool | None = None
    waists: Positive | bool | None = None
    steps: Positive | bool | None = None
    tumblehome: Positive | bool | None = None
    inflections: Positive | bool | None = None


class DesignKeys(Keys):
    """What `optimise` is to improve, and how. See [optimising a hull](optimise.md).

    - `minimise`, `maximise`: a [quantity](design.md#quantities), or a table of quantities and
      weights. Each term of a weighted sum is its ratio to the starting design.
    - `variables`: a table of dotted paths, each with `[lower, upper]`.
    - `constraints`: a table of quantities, each with `[lower, upper]`. Add `_ratio` to a name for
      its ratio to the starting design. `inf` leaves a side open, and equal bounds hold to 0.01%.
    - `enclose`: a table of named points (x, y, z) that must stay inside the new hull, in its
      metres.
    - `pareto`, `points`: a second objective, and the number of designs on the front. The hull that
      is saved is the best in the first objective, and `result.json` has every design's variables.
    - `optimiser`: `"sqp"` for [the default search](design.md#the-search), whose older name is
      `"lbfgs"`. Or [one of Optax's](design.md#optax), such as `"adam"` or `"optax.lbfgs"`.
    - `learning_rate`: the Optax optimiser's. `"optax.lbfgs"` uses its line search instead.
    - `finish`: whether the SQP takes over from the Optax optimiser. The default is true.
    - `starts`, `seed`: the number of searches, and the seed from which further starts are drawn.
    - `max_evaluations`, `tolerance`: for each search.
    - `refine`: checks the gain at twice the solver's resolution, and warns if under two thirds is
      left.
    - `confirm_with`: [a second theory](design.md#a-second-theory) that checks the gain.
    - `confirm_resistance`: checks the new hull's calm-water resistance [by
      panels](design.md#equal-power).
    - `corrections`: how many times panels may correct the search. The default is 6.
    """

    minimise: str | Terms | None = Field(
        None, validation_alias=AliasChoices("minimise", "minimize")
    )
    maximise: str | Terms | None = Field(
        None, validation_alias=AliasChoices("maximise", "maximize")
    )
    pareto: str | None = None
    points: Annotated[int, Field(ge=2)] = 5
    starts: Annotated[int, Field(gt=0)] = 1
    seed: Annotated[int, Field(ge=0)] = 0
    refine: bool = True
    confirm_with: str | None = None
    confirm_resistance: bool | None = None
    corrections: Annotated[int, Field(ge=0, le=100)] | None = None
    optimiser: str = "lbfgs"
    learning_rate: Positive = 0.05
    finish: bool | None = None
    max_evaluations: Annotated[int, Field(gt=0)] = 500
    tolerance: Positive = 1e-3
    variables: Annotated[dict[str, Pair], BeforeValidator(flattened)]
    constraints: Annotated[dict[str, Bounds], BeforeValidator(flattened)] = {}
    fairness: FairnessKeys | bool | None = None
    enclose: dict[str, Triple] | None = None


class Span(Keys):
    """Evenly spaced values."""

    start: float = Field(alias="from")
    to: float
    count: Annotated[int, Field(gt=0)] | None = None


class SweepKeys(Keys):
    """The designs of a [sweep](sweeps.md).

    - `paths`: each is written as a key of its own, such as `"loading.draft"`. For a grid it has a
      list of values, or `{ from = 7.0, to = 9.0, count = 5 }`.
    - `samples`, `seed`: draws this many designs by Sobol's sequence. Each path then has `[lower,
      upper]`.
    - `file`: or else a table with a row for each design, under a header of dotted paths. A column
      `hull.file` gives each design [a hull of its own](sweeps.md#many-hulls).
    - `hulls`: a list of hull files, or a folder of them. Each path then has a value for each hull,
      and a folder's hulls are in the order of their names.
    """

    paths: dict[str, Several | Span]
    samples: Annotated[int, Field(gt=0)] | None = None
    seed: Annotated[int, Field(ge=0)] = 0
    file: str | None = None
    hulls: str | list[str] | None = None

    @model_validator(mode="before")
    @classmethod
    def _gather_paths(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        flat = flattened(table)
        paths = {key: flat.pop(key) for key in list(flat) if "." in key}
        return flat | {"paths": paths}


class Tasks(Keys):
    """The tables that say what to do with the ship, and are no part of what is computed."""

    design: DesignKeys | None = None
    sweep: SweepKeys | None = None
    uncertainty: dict[str, float] | None = None
    standard: StandardKeys | None = None  # its criteria are among the inputs
    hull_file: dict[str, Any] | None = None  # the keys of [hull] that said how to read its file
