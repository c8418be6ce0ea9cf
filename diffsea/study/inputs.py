"""All that a study computes from, as one typed pytree. Dotted paths are a view of its leaves."""

import dataclasses
import re
from collections import OrderedDict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax.tree_util import Partial

from diffsea.criteria.base import Criterion
from diffsea.errors import InputError, check_choice, located, suggest, warnings_about
from diffsea.hull.geometry.offsets import Hull
from diffsea.hull.loading.ship import Ship
from diffsea.hull.shape.variables import VARIABLES
from diffsea.motions.vessel import Vessel
from diffsea.numerics import checks, safe
from diffsea.solvers.settings import THEORIES, Solver
from diffsea.solvers.table.model import FIXED, RAOTable
from diffsea.study import build, schema, sides
from diffsea.study.schema import fittings
from diffsea.waves.scatter import Scatter
from diffsea.waves.sea import Sea

MAIN, MAIN_SEA = "loading", "sea"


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


def _with_entry(array: Any, index: tuple[int, ...], value: Any, path: str) -> Any:
    """A copy with `value` at the index. It stays in NumPy unless either is traced."""
    try:
        if not checks.is_concrete(array, value):
            return jnp.asarray(array).at[index].set(checks.real(value))
        array = np.array(array, float)
        array[index] = value
        return array
    except (ValueError, TypeError):
        shape = np.shape(array)[len(index) :]
        raise InputError(
            f"'{path}' takes {f'numbers of shape {shape}' if shape else 'one number'}. "
            "For a batch of values use jax.vmap, and for a longer list make a new study."
        ) from None


class Inputs(eqx.Module):
    """A study's tables with its offsets or RAOs. The methods build what those describe.

    No `replace` changes its structure, so another number never compiles anything again.
    """

    keys: schema.StudyKeys
    hull: Hull | None
    raos: RAOTable | None = None
    # Those of [loading] and [sea], which `only` can put another in the place of
    names: tuple[str, str] = eqx.field(static=True, default=(MAIN, MAIN_SEA))
    known_sided: tuple[str, ...] | None = eqx.field(static=True, default=None)
    # A user's solver. As a node of the pytree, it keeps their code out of the stored traces.
    own_solver: Partial | None = None

    @property
    def numbers(self) -> dict[str, Any]:
        """The leaves of `keys`, by their dotted paths."""
        leaves = jax.tree.leaves_with_path(self.keys)
        return {jax.tree_util.keystr(path, simple=True, separator="."): a for path, a in leaves}

    def is_fixed(self, path: str) -> bool:
        """Whether imported RAOs have this number built in."""
        return self.raos is not None and path.startswith(("hull", "loading.", "raos.", "water."))

    def locate(self, path: str) -> tuple[str, tuple[int, ...]]:
        """The key and the index within it, for a path such as "loading.gyradii.0"."""
        key, index = re.sub(r"\[(\d+)\]", r".\1", path.strip()), tuple[int, ...]()
        numbers = self.numbers
        if self.is_fixed(key):
            raise InputError(f"'{path}' cannot be varied. {FIXED}")
        while key not in numbers and (match := re.fullmatch(r"(.*)\.(\d+)", key)):
            key, index = match[1], (int(match[2]), *index)
        if key not in numbers:
            raise InputError(
                f"'{path}' is not a number in this study. {suggest(path, numbers)} "
                "An optional key that has no default must first be given a value."
            )
        shape = np.shape(numbers[key])
        if len(index) > len(shape) or any(i >= n for i, n in zip(index, shape, strict=False)):
            raise InputError(f"'{path}' is past the end of {key}, of shape {shape}. Count from 0.")
        return key, index

    def __getitem__(self, path: str) -> Any:
        key, index = self.locate(path)
        return self.numbers[key][index]

    def replace(self, values: Mapping[str, Any]) -> "Inputs":
        """With other numbers at dotted paths, and perhaps another `Hull` at "hull"."""
        numbers, hull = self.numbers, self.hull
        for path, value in values.items():
            if path == "hull" and isinstance(value, Hull):
                hull, path, value = value, "hull.length_pp", value.length_pp
            key, index = self.locate(path)
            numbers[key] = _with_entry(numbers[key], index, value, path)
        keys = jax.tree.unflatten(jax.tree.structure(self.keys), numbers.values())
        return dataclasses.replace(self, keys=keys, hull=hull)

    def with_tables(self, **tables: Any) -> "Inputs":
        return dataclasses.replace(self, keys=self.keys.changed(**tables))

    def with_solver(self, solver: Solver) -> "Inputs":
        return self.with_tables(solver=schema.SolverKeys(**dataclasses.asdict(solver)))

    def only(self, loading: str | None = None, sea: str | None = None) -> "Inputs":
        """In the loading of this name alone, in the sea of this name alone, or both."""
        tables: dict[str, Any] = {}
        if loading is not None:
            check_choice("loading", loading, self.loading_names)
            if self.keys.loadings:
                tables |= dict(loading=self.loading_keys[loading], loadings=None)
        if sea is not None:
            check_choice("sea", sea, self.sea_keys)
            tables |= dict(sea=self.sea_keys[sea], seas=None)
        names = loading or self.names[0], sea or self.names[1]
        return dataclasses.replace(self.with_tables(**tables), names=names)

    def main(self) -> "Inputs":
        """In its first loading and sea alone."""
        return self.only(self.names[0], next(iter(self.sea_keys), None))

    def pruned(self, varied: Iterable[str] = ()) -> "Inputs":
        """For a program that takes every number as an argument, and changes only the `varied`.

        It keeps what the plain numbers show: which shape variables are zero, and which criteria
        are on the centre line. Those then cost nothing to trace or to run.
        """
        places = list(map(self.locate, varied))
        sided = self.known_sided
        if sided is None:
            sided = sides.one_sided(self.keys, places)
        used = {*self.shape_variables, *(key.removeprefix("hull.") for key, _ in places)}
        unused = {name: None for name in VARIABLES if name not in used}
        hull = self.keys.hull and self.keys.hull.changed(**unused)
        own = None if self.has_our_solver else Partial(self.vessel_type)
        return dataclasses.replace(self.with_tables(hull=hull), known_sided=sided, own_solver=own)

    def pruned_as(self, pruned: "Inputs") -> "Inputs":
        """With the structure of another of this study's designs, which has been pruned."""
        unused = {name: None for name in VARIABLES if getattr(pruned.hull_keys, name) is None}
        keys = self.keys.changed(hull=self.hull_keys.changed(**unused))
        return dataclasses.replace(pruned, keys=keys, hull=self.hull)

    @property
    def sided(self) -> tuple[str, ...]:
        """The criteria that are judged in waves from the other side too."""
        return sides.one_sided(self.keys, []) if self.known_sided is None else self.known_sided

    @property
    def shape_variables(self) -> dict[str, Any]:
        """Those that are not known to be zero."""
        given = self.keys.hull.given() if self.keys.hull else {}
        values = {name: given[name] for name in VARIABLES if name in given}
        return {name: v for name, v in values.items() if not checks.is_concrete(v) or np.any(v)}

    @property
    def speeds(self) -> Any:
        """In m/s."""
        return self.keys.operation.speeds

    @property
    def top_speed(self) -> Any:
        return self.speeds.max() if checks.is_concrete(self.speeds) else -safe.least(-self.speeds)

    @property
    def headings_deg(self) -> Any:
        return self.keys.operation.heading_deg

    @property
    def hull_keys(self) -> schema.HullKeys:
        if self.keys.hull is None:
            raise InputError(f"This needs [hull] in place of [raos]. {FIXED}")
        return self.keys.hull

    @property
    def loading_names(self) -> list[str]:
        return [self.names[0], *(self.keys.loadings or ())]

    @property
    def loading_keys(self) -> dict[str, schema.LoadingKeys]:
        """Each loading's whole table, by name."""
        main = _needed(self.keys.loading, "loading")
        others = {name: own.inheriting(main) for name, own in (self.keys.loadings or {}).items()}
        return {self.names[0]: main} | others

    @property
    def sea_keys(self) -> dict[str, schema.SeaKeys]:
        main = {self.names[1]: self.keys.sea} if self.keys.sea else {}
        return main | (self.keys.seas or {})

    @property
    def scatter_keys(self) -> schema.ScatterKeys:
        return _needed(self.keys.scatter, "scatter")

    @property
    def length_pp(self) -> Any:
        """Before the scales."""
        return self.hull_keys.length_pp if self.raos is None else self.raos.length_pp

    @property
    def scales(self) -> build.Scales:
        keys = self.keys.hull
        return (keys.length_scale, keys.beam_scale, keys.depth_scale) if keys else (1.0, 1.0, 1.0)

    @property
    def has_engine(self) -> bool:
        return self.keys.powering is not None and self.keys.powering.engine_power_kw is not None

    @property
    def has_loops(self) -> bool:
        keys = self.keys
        controls = (foil.control for foil in (keys.foils or {}).values())
        return bool(keys.fins or (keys.rudder and keys.rudder.autopilot) or any(controls))

    @property
    def solver(self) -> Solver:
        with located("solver"):
            return Solver(**self.keys.solver.given())

    @property
    def vessel_type(self) -> type[Vessel]:
        return type(self.raos) if self.raos else THEORIES[self.solver.theory]

    @property
    def has_our_solver(self) -> bool:
        return self.vessel_type.__module__.startswith("diffsea.")

    def parent_hull(self) -> Hull:
        """The hull before its shape variables and scales."""
        return build.parent_hull(self.hull_keys, self.hull)

    def unscaled_hull(self) -> Hull:
        keys = self.hull_keys
        return self.parent_hull().reshaped(
            draft=keys.design_draft, fixed=build.fixed(keys), **self.shape_variables
        )

    def ships(self) -> dict[str, Ship]:
        """In each loading, with the shape variables and scales."""
        (length, beam, depth), keys, ships = self.scales, self.keys, OrderedDict()
        _ = self.hull_keys
        with located("hull"):
            hull = self.unscaled_hull().scaled(length=length, beam=beam, depth=depth)
        foils, tank = fittings.built(fittings.placed(keys, self.scales))
        for name, loading in self.loading_keys.items():
            with in_loading(name):
                scaled = build.scaled_loading(loading, self.scales)
                ships[name] = build.ship(hull, scaled, keys.water, foils=foils, tank=tank)
        return ships

    def ship(self) -> Ship:
        """In the first loading, given by its draft and trim."""
        return self.only(self.names[0]).ships()[self.names[0]].at_its_draft()

    def seas(self) -> dict[str, Sea]:
        return OrderedDict(
            (name, build.sea(name if name == MAIN_SEA else f"seas.{name}", keys, self.keys.water.g))
            for name, keys in self.sea_keys.items()
        )

    def scatter(self) -> Scatter:
        return build.scatter(self.scatter_keys)

    def criteria(self) -> dict[str, Criterion]:
        """At their places on the ship with its scales."""
        built = build.criteria(self.keys)
        return OrderedDict((name, c.scaled(*self.scales)) for name, c in built.items())

    @property
    def limited(self) -> list[str]:
        """The criteria that have a limit."""
        return [name for name, c in self.keys.criteria.items() if c.limit is not None]
