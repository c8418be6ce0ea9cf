"""All that a study computes from, as a pytree: changing a number never recompiles."""

import dataclasses
import json
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeVar

import equinox as eqx
import numpy as np

from diffsea.criteria.base import Criterion
from diffsea.errors import InputError, located, warnings_about
from diffsea.hull.fittings.foils import Foil
from diffsea.hull.fittings.tank import UTank
from diffsea.hull.geometry.offsets import Hull
from diffsea.hull.loading.ship import Ship
from diffsea.hull.shape import lattice
from diffsea.hull.shape.regions import as_regions
from diffsea.hull.shape.variables import VARIABLES
from diffsea.hull.stability.intact import check_windage
from diffsea.motions.hull_vessel import check_decay_speed
from diffsea.motions.sea_grid import check_components
from diffsea.motions.vessel import Vessel
from diffsea.numerics import checks, ranges, safe
from diffsea.powering import Powering
from diffsea.solvers.choice import as_vessel
from diffsea.solvers.settings import THEORIES, Solver
from diffsea.solvers.table.model import FIXED, RAOTable
from diffsea.study import bounds, build, paths, schema, sides
from diffsea.study.schema import fittings
from diffsea.waves.encounter import is_oblique
from diffsea.waves.scatter import Scatter
from diffsea.waves.sea import Sea

Method = TypeVar("Method", bound=Callable[..., Any])

MAIN = "loading"
BARE_HULL = {"method": "ikeda"}  # the damping of a loading that is given none
_NOT_COMPUTED = ("format", "title", *schema.Tasks.model_fields)
_PARENT = [f"hull.{key}" for key in ("form", "parameters", "length_pp", "unscaled_length")]
_SHAPE = [f"hull.{key}" for key in ("design_draft", "fixed", *VARIABLES)]
SCALES = [f"hull.{key}_scale" for key in ("length", "beam", "depth")]
_FITTINGS = fittings.TABLES
_POWERING = ["resistance", "powering", "hull.form_factor"]


@contextmanager
def in_loading(name: str) -> Iterator[None]:
    """Errors and warnings inside name any loading but the main one, in that one's place."""
    if name == MAIN:
        yield
        return
    try:
        with warnings_about(f"In {name}"):
            yield
    except InputError as error:
        cause = str(error).removeprefix(f"{MAIN}: ").removeprefix(f"loadings.{name}: ")
        raise InputError(f"loadings.{name}: {cause}") from None


def _needed(table: build.Table | None, name: str) -> build.Table:
    if table is None:
        raise InputError(f"this needs a [{name}] table. Add one.")
    return table


def _inherited(main: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Another loading's keys, with those of the main one that they do not replace."""
    replaced = {"draft", "displacement", "displacement_t", "mass_distribution"}
    if "lcg" in own:
        replaced.add("trim")
    elif {"draft", "trim"} & set(own):
        replaced.add("lcg")
    if "roll_damping_ratio" in own and main.get("roll_damping") == BARE_HULL:
        replaced.add("roll_damping")
    kept = {key: part for key, part in main.items() if key in own or key not in replaced}
    return kept | {key: part for key, part in own.items() if key != "weight"}


class Inputs(eqx.Module):
    """The leaves are the study's `numbers` by their dotted paths, and its offsets or RAOs.

    `keys` has the same numbers in their typed tables, and the methods build what those describe.
    """

    numbers: paths.Numbers
    hull: Hull | None
    layout: str = eqx.field(static=True)
    # The shape variables in use: given a value, or replaced. The others are never traced.
    shaped: tuple[str, ...] = eqx.field(static=True, default=())
    raos: RAOTable | None = None
    # The criteria that are judged in waves from the other side too
    sided: tuple[str, ...] = eqx.field(static=True, default=())

    @classmethod
    def from_table(
        cls, table: dict[str, Any], hull: Hull | None, raos: RAOTable | None = None
    ) -> "Inputs":
        numbers, layout = paths.taken_apart(
            {k: v for k, v in table.items() if k not in _NOT_COMPUTED}
        )
        shaped = tuple(name for name in VARIABLES if np.any(numbers.get(f"hull.{name}", 0.0)))
        return cls(numbers, hull, layout, shaped, raos, sides.one_sided(table))

    def table(self) -> dict[str, Any]:
        """A new dict, laid out as the study file is."""
        return paths.put_together(self.numbers, self.layout)

    @cached_property
    def keys(self) -> schema.StudyKeys:
        return schema.StudyKeys.of(self.table())

    def is_fixed(self, path: str) -> bool:
        """Whether imported RAOs have this number built in."""
        return self.raos is not None and path.startswith(("hull", "loading.", "raos.", "water."))

    def locate(self, path: str) -> tuple[str, tuple[int, ...]]:
        if self.is_fixed(path.strip()):
            raise InputError(f"'{path}' cannot be varied. {FIXED}")
        return paths.locate(self.numbers, path)

    def __getitem__(self, path: str) -> Any:
        key, index = self.locate(path)
        return self.numbers[key][index]

    def replace(self, values: Mapping[str, Any]) -> "Inputs":
        """With other numbers at dotted paths, and perhaps another `Hull` at "hull"."""
        numbers, hull, used = dict(self.numbers), self.hull, set(self.shaped)
        sided: set[str | None] = set(self.sided)
        for path, value in values.items():
            if path == "hull" and isinstance(value, Hull):
                hull, path, value = value, "hull.length_pp", value.length_pp
            key, index = self.locate(path)
            numbers[key] = paths.with_entry(numbers[key], index, value, path)
            used.add(key.removeprefix("hull."))
            sided.add(sides.moved_across(key, index))
        shaped = tuple(name for name in VARIABLES if name in used)
        both = tuple(name for name in self.keys.criteria if name in sided)
        return dataclasses.replace(self, numbers=numbers, hull=hull, shaped=shaped, sided=both)

    def each_loading(self) -> dict[str, "Inputs"]:
        """The study in each of its loadings alone, by name. The main one is called "loading"."""
        layout = json.loads(self.layout)
        if "loadings" not in layout:
            return {MAIN: self}
        tables = {name: _inherited(layout[MAIN], own) for name, own in layout["loadings"].items()}
        found = {}
        for name, table in ({MAIN: layout[MAIN]} | tables).items():
            numbers, own = paths.with_table(self.numbers, self.layout, MAIN, table, "loadings")
            found[name] = dataclasses.replace(self, numbers=numbers, layout=own)
        return found

    def with_numbers(self, numbers: paths.Numbers) -> "Inputs":
        """With whole arrays exchanged, by their keys."""
        return dataclasses.replace(self, numbers=self.numbers | numbers)

    def only(self, *wanted: str) -> "Inputs":
        """With only these tables and keys, so that a stage depends on no other."""
        part = paths.only(self.numbers, self.layout, wanted)
        offsets = "hull.length_pp" in wanted
        return Inputs(part[0], self.hull if offsets else None, part[1], self.shaped * offsets)

    def with_solver(self, solver: Solver) -> "Inputs":
        layout = json.loads(self.layout) | {"solver": dataclasses.asdict(solver)}
        return dataclasses.replace(self, layout=json.dumps(layout))

    @property
    def speeds(self) -> Any:
        """In m/s."""
        return self.keys.operation.speeds

    @property
    def headings_deg(self) -> Any:
        return self.keys.operation.heading_deg

    def conditions(self) -> tuple[Any, Any, Any]:
        """The speeds (m/s), the headings (rad) and the highest speed."""
        speeds = self.speeds
        top = speeds.max() if checks.is_concrete(speeds) else -safe.least(-speeds)
        return speeds, self.headings_deg * (np.pi / 180), top

    @property
    def hull_keys(self) -> schema.HullKeys:
        if self.keys.hull is None:
            raise InputError(f"This needs [hull] in place of [raos]. {FIXED}")
        return self.keys.hull

    @property
    def length_pp(self) -> Any:
        """Before the scales."""
        return self.hull_keys.length_pp if self.raos is None else self.raos.length_pp

    @property
    def scales(self) -> build.Scales:
        keys = self.keys.hull
        return (keys.length_scale, keys.beam_scale, keys.depth_scale) if keys else (1.0, 1.0, 1.0)

    @property
    def loading(self) -> schema.LoadingKeys:
        """That of the ship with its scales."""
        return build.scaled_loading(_needed(self.keys.loading, "loading"), self.scales)

    @property
    def scatter_keys(self) -> schema.ScatterKeys:
        return _needed(self.keys.scatter, "scatter")

    @property
    def has_engine(self) -> bool:
        return self.keys.powering is not None and self.keys.powering.engine_power_kw is not None

    @property
    def solver(self) -> Solver:
        with located("solver"):
            return Solver(**self.keys.solver.given())

    @property
    def vessel_type(self) -> type[Vessel]:
        """The class of `vessel`, which can be asked with nothing solved."""
        return type(self.raos) if self.raos else THEORIES[self.solver.theory]

    def parent_hull(self) -> Hull:
        """The hull before its shape variables and scales."""
        return build.parent_hull(self.hull_keys, self.hull)

    def unscaled_hull(self) -> Hull:
        keys = self.hull_keys
        shape = {name: getattr(keys, name) for name in self.shaped}
        return self.parent_hull().reshaped(
            draft=keys.design_draft, fixed=build.fixed(keys), **shape
        )

    def waviness(self) -> Any:
        shaped = "shape" in self.shaped
        return lattice.waviness(self.parent_hull(), self["hull.shape"]) if shaped else 0.0

    def fittings(self) -> tuple[dict[str, Foil], UTank | None]:
        """The foils and the tank of the ship with its scales."""
        return fittings.built(fittings.placed(self.keys, self.scales))

    @property
    def has_loops(self) -> bool:
        keys = self.keys
        controls = (foil.control for foil in (keys.foils or {}).values())
        return bool(keys.fins or (keys.rudder and keys.rudder.autopilot) or any(controls))

    def _loaded(self, hull: Hull) -> Ship:
        length, beam, depth = self.scales
        with located("hull"):
            hull = hull.scaled(length=length, beam=beam, depth=depth)
        foils, tank = self.fittings()
        return build.ship(hull, self.loading, self.keys.water, foils=foils, tank=tank)

    def _ship(self) -> Ship:
        if self.raos is not None:
            raise InputError(f"This needs [hull] in place of [raos]. {FIXED}")
        with located("hull"):
            hull = self.unscaled_hull()
        return self._loaded(hull)

    def ship(self) -> Ship:
        return self._ship().at_its_draft()

    def vessel(self) -> Vessel:
        """As stages take it."""
        if self.raos is not None:
            return eqx.tree_at(lambda table: table.solver, self.raos, self.solver)
        return as_vessel(self._ship()._measured(), self.solver)

    def sea(self) -> Sea:
        return build.sea(_needed(self.keys.sea, "sea"), self.keys.water.g)

    def scatter(self) -> Scatter:
        return build.scatter(self.scatter_keys)

    def powering(self) -> Powering:
        return build.powering(self.keys)

    def criteria(self, *, scaled: bool = True) -> dict[str, Criterion]:
        built = build.criteria(self.keys)
        # JAX would sort a plain dict by name.
        return OrderedDict((n, c.scaled(*self.scales) if scaled else c) for n, c in built.items())

    def _mirrored(self, *, names: tuple[str, ...]) -> dict[str, Criterion]:
        criteria = self.criteria()
        return OrderedDict((name, criteria[name].mirrored()) for name in names)

    def mirrored(self) -> dict[str, Criterion]:
        """The `sided` criteria, as waves from the other side meet them."""
        return self._mirrored(names=self.sided) if self.sided else {}

    def limited(self, *, scaled: bool = True) -> dict[str, Criterion]:
        """The criteria that have a limit."""
        return {n: c for n, c in self.criteria(scaled=scaled).items() if c.limit is not None}

    def check_ranges(self) -> None:
        with located("hull"):
            size = self.raos._size() if self.raos else ranges.size_of(self.parent_hull())
        bounds.check_ranges(self.table(), size)

    def check_components(self) -> None:
        stations, counts = 1 if self.raos else self.parent_hull().x.size, self.solver.quadrature
        for waves in (self.keys.sea and self.sea(), self.keys.scatter and self.scatter()):
            if waves:
                with located("solver"):
                    check_components(waves, counts, stations)

    def check(self) -> None:
        """Build everything once with concrete numbers, which runs each part's own checks."""
        self.check_ranges()
        self.check_components()
        for name, loaded in self.each_loading().items():
            with in_loading(name):
                loaded._check_loading()
        if self.keys.stability and (height := self.keys.stability.windage_height):
            with located("stability"):
                check_windage(self.ship(), height * self.scales[2])
        self.powering()
        hull = self.raos or self.parent_hull()
        if isinstance(hull, Hull) and (regions := build.fixed(self.hull_keys)):
            with located("hull.fixed"):
                as_regions(hull, regions)
        for name, criterion in self.criteria(scaled=False).items():
            if (x := criterion.station()) is not None:
                with located(f"criteria.{name}"):
                    hull.check_position(x)

    def _check_loading(self) -> None:
        ship = self.raos or self.ship()
        if isinstance(ship, Ship):
            with located("loading.roll_damping"):
                check_decay_speed(ship, np.inf if self.has_engine else self.speeds)
            if self.keys.stability:
                with located("stability"):
                    ship.check_deck("Stability")
        else:
            with located("operation"):
                ship.check_speed(self.speeds)
        oblique = self.has_oblique_waves
        for name, criterion in self.criteria().items():
            with located(f"criteria.{name}"):
                criterion.check(ship, oblique)

    @property
    def has_oblique_waves(self) -> bool:
        """Whether any wave of the sea meets the ship from the side. It needs plain numbers."""
        return any(
            keys.spreading is not None
            or keys.directions_deg is not None
            or is_oblique(np.radians(self.headings_deg + (keys.direction_deg or 0.0)))
            for keys in (self.keys.sea.systems.values() if self.keys.sea else ())
        )
