"""A study as one grid of cases, loading × sea × speed × heading, which every analysis reads."""

from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial, wraps
from typing import Any, TypeVar, cast

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from diffsea.criteria.base import Criterion, log_value
from diffsea.errors import counted, without_warnings, working_on
from diffsea.hull.loading.ship import Ship
from diffsea.hull.shape import lattice
from diffsea.motions.motions import Motions
from diffsea.motions.sea_grid import component_count, solve_grid
from diffsea.motions.vessel import Vessel
from diffsea.numerics import batching, checks, device, stages
from diffsea.numerics.batching import chunked_map
from diffsea.numerics.replace import copied
from diffsea.powering.propulsion import Powering
from diffsea.solvers.choice import as_vessel
from diffsea.study import build, sides
from diffsea.study.inputs import Inputs
from diffsea.study.records import Case
from diffsea.waves.scatter import Scatter
from diffsea.waves.sea import Sea

Key = TypeVar("Key")
Function = TypeVar("Function", bound=Callable[..., Any])


def _each_of(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    """`function` of each item. Under a trace, items of one structure are traced only once."""
    if stages.is_direct(items):
        return counted(function, items)
    kinds = {(jax.tree.structure(a), *map(np.shape, jax.tree.leaves(a))) for a in items}
    if len(items) == 1 or len(kinds) != 1:
        return list(map(function, items))
    found = chunked_map(function, batching.stack(items), chunk=1)
    return [batching.take(found, i) for i in range(len(items))]


class Grid(eqx.Module):
    """What a study's tables describe, with each loading's sections solved once."""

    inputs: Inputs
    vessels: list[Vessel]  # in the order of `inputs.loading_names`
    seas: dict[str, Sea]
    speeds: Array  # m/s
    headings: Array  # rad
    criteria: dict[str, Criterion]
    mirrored: dict[str, Criterion]  # those to which the other side's waves make a difference
    powering: Powering
    scatter: Scatter | None
    waviness: Array

    @property
    def limited(self) -> list[tuple[str, Criterion]]:
        """The criteria that have a limit, and then the mirror images of those."""
        every = *self.criteria.items(), *self.mirrored.items()
        return [(name, criterion) for name, criterion in every if criterion.limit is not None]

    def main(self) -> "Grid":
        """In the first loading and sea alone."""
        seas = OrderedDict(list(self.seas.items())[:1])
        return copied(self, inputs=self.inputs.main(), vessels=self.vessels[:1], seas=seas)

    def each_loading(self, function: Callable[[Vessel], Any]) -> list[Any]:
        return _each_of(function, self.vessels)

    def each(self, function: Callable[[Vessel, Sea], Any]) -> list[list[Any]]:
        """For each loading, and within that for each sea."""
        seas = list(self.seas.values())
        return self.each_loading(lambda vessel: _each_of(partial(function, vessel), seas))

    def map(self, function: Callable[[Vessel, Sea], Any]) -> Any:
        """With loading and sea as the leading axes."""
        return stacked(self.each(function))

    def over_conditions(self, function: Callable[[Array, Array], Any], components: int) -> Any:
        """`function(speed, heading)`, with those as the leading axes.

        Under a trace they are batched, as far as there is room for so many wave `components`.
        """
        if stages.is_direct(self):
            return stages.each(
                lambda u: stages.each(partial(function, u), self.headings), self.speeds
            )
        speeds, headings = jnp.asarray(self.speeds), jnp.asarray(self.headings)
        room = max(device.components_at_once() // components, 1)
        if self.vessels[0].solves_each_speed:
            # What depends on the speed alone is not repeated for the headings of one chunk.
            def at_speed(speed: Array) -> Any:
                return chunked_map(partial(function, speed), headings, chunk=2 * room)

            return jax.lax.map(at_speed, speeds)
        if speeds.size <= room:
            # The sections' wave loads are half the work, and the speeds at a heading share them.
            at_heading = partial(jax.vmap(function, (0, None)), speeds)
            results = chunked_map(at_heading, headings, chunk=room // speeds.size)
            return jax.tree.map(lambda a: a.swapaxes(0, 1), results)
        speed, heading = jnp.meshgrid(speeds, headings, indexing="ij")
        results = chunked_map(function, speed.ravel(), heading.ravel(), chunk=room)
        return jax.tree.map(lambda a: a.reshape(*speed.shape, *a.shape[1:]), results)

    def in_sea(self, function: Callable[[Motions], Any], vessel: Vessel, sea: Sea) -> Any:
        """`function` of the motions, with speed and heading as the leading axes."""

        def condition(speed: Array, heading: Array) -> Any:
            return function(solve_grid(vessel, sea, speed, heading).motions(sea))

        return self.over_conditions(condition, component_count(sea, vessel.quadrature))

    def in_every_case(self, function: Callable[[Motions], Any]) -> Any:
        """`function` of the motions, with the grid's four axes leading."""
        return self.map(partial(self.in_sea, function))

    def logs(self, criteria: Mapping[Key, Criterion]) -> dict[Key, Array]:
        """The logarithm of each of these criteria in every case."""

        def measure(motions: Motions) -> dict[Key, Array]:
            return {name: log_value(criterion, motions) for name, criterion in criteria.items()}

        return self.in_every_case(measure) if criteria else {}


def stacked(nested: Sequence[Sequence[Any]]) -> Any:
    """The results of `Grid.each`, with axes of loading and sea."""
    return batching.stack([batching.stack(by_sea) for by_sea in nested])


def _shares_stages(inputs: Inputs) -> bool:
    """The panel method and a user's own classes are given the hull as it is, with no padding."""
    is_ours = inputs.has_our_solver and stages.is_ours(inputs)
    return is_ours and not inputs.vessel_type.solves_each_speed


def _vessels(inputs: Inputs, ships: list[Ship]) -> list[Vessel]:
    if inputs.raos is not None:
        table = jax.tree.map(jnp.asarray, inputs.raos)
        return [copied(table, solver=inputs.solver)]
    if _shares_stages(inputs):
        return _each_of(lambda ship: as_vessel(ship._measured(), inputs.solver), ships)
    return _each_of(lambda ship: as_vessel(ship, inputs.solver), ships)


def _unsolved(inputs: Inputs, ships: list[Ship] | None = None) -> tuple[Grid, list[Ship]]:
    # The study gave the warnings of its parts as it was read.
    with without_warnings():
        ships = ships or ([] if inputs.raos else list(inputs.ships().values()))
        criteria, shape = inputs.criteria(), inputs.shape_variables.get("shape")
        grid = Grid(
            inputs,
            [],
            inputs.seas(),
            inputs.speeds,
            inputs.headings_deg * (np.pi / 180),
            criteria,
            OrderedDict((name, criteria[name].mirrored()) for name in inputs.sided),
            build.powering(inputs.keys),
            inputs.scatter() if inputs.keys.scatter else None,
            checks.real(0.0) if shape is None else lattice.waviness(inputs.parent_hull(), shape),
        )
    return grid, ships


def compile_ahead(inputs: Inputs, *functions: Callable[[Grid], Any]) -> None:
    """Start to compile the stages that these functions of the inputs' grid will run."""
    if functions and stages.is_direct(inputs) and _shares_stages(inputs):
        grid, ships = _unsolved(inputs)
        with stages.on_host(), stages.compiling_ahead():
            blank = copied(grid, vessels=_vessels(inputs, ships))
            for function in functions:
                function(blank)


def solved(inputs: Inputs, *ahead: Callable[[Grid], Any], ships: list[Ship] | None = None) -> Grid:
    """The grid of these inputs, perhaps with other `ships`. The functions `ahead` will use it."""
    compile_ahead(inputs, *ahead)
    grid, ships = _unsolved(inputs, ships)
    with stages.on_host():
        return copied(grid, vessels=_vessels(inputs, ships))


def program(purpose: str) -> Callable[[Function], Function]:
    """For a pure function of a `Grid` that joins stages. Concrete results come back in NumPy.

    A theory that solves each speed afresh needs its headings together, and so one whole program.
    """

    def decorate(function: Function) -> Function:
        joined, whole = stages.chain(function), stages.stage(purpose)(function)

        @wraps(function)
        def call(grid: Grid, *rest: Any, **static: Any) -> Any:
            chosen = whole if grid.vessels[0].solves_each_speed else joined
            with stages.on_host(), without_warnings(), working_on(purpose):
                found = chosen(grid, *rest, **static)
            return jax.device_get(found) if checks.is_concrete(found) else found

        return cast(Function, call)

    return decorate


def cases(inputs: Inputs, *, in_seas: bool = True) -> Iterator[tuple[tuple[int, ...], Case]]:
    """Each case, after its index of loading, sea, speed, heading and side.

    Side 1 is the mirror image of a heading, if that is not listed and matters to a criterion.
    """
    listed, shares = inputs.headings_deg, sides.other_share(inputs.keys.operation)
    images = sides.mirror_images(listed) if inputs.sided else {}
    by_side = [dict(enumerate(listed)), {j: h for j, h in images.items() if shares[j]}]
    for i, loading in enumerate(inputs.loading_names):
        for j, sea in enumerate(inputs.sea_keys if in_seas else [None]):
            for side, headings in enumerate(by_side):
                for k, speed in enumerate(inputs.speeds):
                    for m, heading in headings.items():
                        case = Case(loading=loading, sea=sea, speed=speed, heading_deg=heading)
                        yield (i, j, k, m, side), case


def listed_cases(inputs: Inputs, *, in_seas: bool = True) -> list[tuple[tuple[int, ...], Case]]:
    """Those at the headings that are listed, after their indices on the grid's four axes."""
    return [(index[:4], case) for index, case in cases(inputs, in_seas=in_seas) if not index[4]]


def both_sides(inputs: Inputs) -> bool:
    """Whether a result holds for its heading's mirror image too, unless that has its own."""
    shares = inputs.keys.operation.other_side
    systems = [keys for sea in inputs.sea_keys.values() for keys in sea.systems.values()]
    turned = any(keys.direction_deg or keys.directions_deg is not None for keys in systems)
    return bool(not turned and (shares is None or np.any(shares)))
