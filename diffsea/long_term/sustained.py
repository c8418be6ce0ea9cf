"""The sustained speed: the highest that both the engine and every seakeeping limit allow."""

from collections.abc import Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.criteria.base import Criterion
from diffsea.hull.loading.ship import Ship
from diffsea.long_term import limits
from diffsea.motions.hull_vessel import LEAST_LOOP_DAMPING, HullVessel
from diffsea.motions.vessel import Vessel
from diffsea.numerics import checks, safe, stages
from diffsea.numerics.batching import chunked_map
from diffsea.numerics.constants import HOUR, KNOT
from diffsea.numerics.spline import spline_weights
from diffsea.powering import added
from diffsea.powering.propulsion import Plant, Powering
from diffsea.powering.speed import attainable_speed, warn_of_speed
from diffsea.solvers.choice import as_vessel
from diffsea.waves.scatter import Scatter
from diffsea.waves.sea import Sea

_SOLVED, _STEPS, _SLICES = 9, 48, 4


def sustained_speed(
    ship: Ship | Vessel,
    criteria: limits.Criteria,
    sea: Sea,
    powering: Powering,
    *,
    heading: ArrayLike,
) -> Array:
    """The highest speed (m/s) that the engine can keep with every criterion within its limit.

    It is zero if there is none. `criteria` is a list or a dict, and `heading` is in rad (π is head
    seas). This is `safe_speed`, with `powering.attainable_speed` for its top speed.
    """
    vessel = as_vessel(ship)
    top = attainable_speed(vessel, sea, powering, heading=heading)
    return (
        limits.safe_speed(vessel, criteria, sea, heading=heading, top_speed=top)
        if criteria
        else top
    )


class Passage(NamedTuple):
    """The means over time of the sustained `speed` (m/s) and of the brake `power` (W)."""

    speed: Array
    power: Array

    @property
    def energy_per_mile(self) -> Array:
        """The brake energy for each nautical mile, in J. It is infinite if the ship never moves."""
        return safe.divide(self.power * KNOT * HOUR, self.speed, jnp.inf)


@stages.stage("the sustained speed in every sea")
def passage_on(
    vessel: HullVessel,
    criteria: Sequence[Criterion],
    scatter: Scatter,
    powering: Powering,
    heading: Array,
) -> tuple[Passage, Array]:
    """The means, and the engine's speed in calm water."""
    plant = Plant(vessel.ship, powering)
    calm = plant.calm_speed()
    top = 1.1 * calm  # a following wind or sea may help

    def solved(speed: Array) -> tuple[Array, Array, Array]:
        cells = limits.solve_cells(vessel, scatter, speed, heading)
        seas = jax.vmap(lambda spectrum: cells.row(spectrum, 1.0).process.variance)(cells.spectra)
        waves = added.per_component(cells.motions(cells.spectra[0], 1.0), powering.added_method)
        heights = jnp.full((1, scatter.period.size), limits.HIGHEST_HS)
        if criteria:
            heights = limits.heights_on(cells, criteria)[0]
        loops = vessel.loop_damping(speed) if vessel.has_loops else jnp.ones(())
        # A limit that is never reached would make a spline of the height itself ring.
        return 2 * seas @ waves, 1 / (1 + heights), loops

    waves, nearness, loops = chunked_map(solved, top * np.linspace(0, 1, _SOLVED), chunk=1)
    nodes = np.linspace(0, 1, _STEPS + 1)
    at_nodes, at_middles = (
        jax.vmap(lambda s: spline_weights(s, _SOLVED))(points)
        for points in (nodes, (nodes[1:] + nodes[:-1]) / 2)
    )
    nearest = -jax.vmap(limits.lowest)(-jnp.tensordot(at_middles, nearness, 1))
    highest = 1 / jnp.maximum(nearest, 0.01) - 1

    # From here the axes are speed, height and period. Each cell is sliced in height.
    thickness = jnp.repeat(jnp.diff(scatter.edges) / _SLICES, _SLICES)[None, :, None]
    hs = scatter.edges[0] + jnp.cumsum(thickness, axis=1) - thickness / 2
    speeds = top * nodes[:, None, None]
    weather = (at_nodes @ waves)[:, None] * hs**2 + plant.wind(speeds, heading, hs)
    needed = plant.power(speeds, weather)
    rise = jnp.maximum(jnp.diff(needed, axis=0), 1e-6 * plant.engine_power)
    driven = jnp.clip((plant.engine_power - needed[:-1]) / rise, 0, 1)
    within = safe.smoothstep(0.5 + (highest[:, None] - hs) / (2 * thickness))
    stable = jnp.interp(nodes[1:], np.linspace(0, 1, _SOLVED), loops) >= LEAST_LOOP_DAMPING
    within *= stable[:, None, None]
    # The chance that the ship makes each step of speed, and so that it stops at each node.
    makes = jax.lax.cummax(driven * within, axis=0, reverse=True)
    stops = -jnp.diff(jnp.concatenate([jnp.ones_like(makes[:1]), makes, 0 * makes[:1]]), axis=0)
    time = stops * jnp.repeat(scatter.weights / _SLICES, _SLICES, axis=0)[None]
    spent = needed.at[0].min(plant.engine_power)
    return Passage(jnp.sum(time * speeds), jnp.sum(time * spent)), calm


def passage(
    ship: Ship | Vessel,
    criteria: limits.Criteria,
    scatter: Scatter,
    powering: Powering,
    *,
    heading: ArrayLike,
) -> Passage:
    """The mean sustained speed, power and energy per mile over a scatter diagram, as a `Passage`.

    In each sea state the ship goes at its `sustained_speed`. Where there is none it lies at rest,
    and spends the power that holds it there. `criteria` is a list or a dict, which may be empty.
    `heading` is in rad (π is head seas).
    """
    vessel = as_vessel(ship).with_hull("The sustained speed")
    checks.finite(heading=heading)
    vessel.check_speed(np.inf)  # whatever the engine gives
    chosen = limits.listed(criteria)
    for criterion in chosen:
        criterion.check(vessel, False)
    standard = vessel._measured() if stages.is_ours(chosen) else vessel
    found, calm = passage_on(standard, chosen, scatter, powering, checks.real(heading))
    if checks.is_concrete(found):
        warn_of_speed(vessel, None, powering, heading, calm)
        added.warn_if_fast(vessel, calm)
        limits.checked_cells(vessel, scatter, found.speed, heading)  # for its warnings
    return found
