"""Criteria over a scatter diagram, at one speed and heading. The RAOs are solved only once."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float

from diffsea.criteria.base import Criterion, log_usage, log_value
from diffsea.errors import InputError
from diffsea.hull.loading.ship import Ship
from diffsea.motions.cautions import Findings, warn_of
from diffsea.motions.hull_vessel import LEAST_LOOP_DAMPING
from diffsea.motions.motions import Motions
from diffsea.motions.roll_damping import Equivalent
from diffsea.motions.sea_grid import Cells, solve_grid
from diffsea.motions.vessel import Vessel
from diffsea.numerics import batching, checks, safe, stages
from diffsea.numerics.batching import chunked_map
from diffsea.numerics.replace import copied
from diffsea.numerics.roots import Root, find_root
from diffsea.numerics.spline import spline_weights
from diffsea.solvers.choice import as_vessel
from diffsea.solvers.response import as_condition, respond
from diffsea.waves.encounter import is_oblique
from diffsea.waves.scatter import Scatter
from diffsea.waves.sea import Sea

LOWEST_HS, HIGHEST_HS = 0.02, 40.0
_LEAST_TRIED = LOWEST_HS / 4
SPEEDS = 13
JUMPS = "a criterion jumps past its limit as Hs rises. Its limiting height is that of the jump."
Criteria = Sequence[Criterion] | Mapping[str, Criterion]


def listed(criteria: Criteria) -> list[Criterion]:
    return list(criteria.values() if isinstance(criteria, Mapping) else criteria)


def solve_cells(vessel: Vessel, scatter: Scatter, speed: Array, heading: Array) -> Cells:
    return solve_grid(vessel, scatter, speed, heading).cells(scatter)


@stages.stage("the warnings", light=True)
def diagnose_scatter(cells: Cells, scatter: Scatter) -> Findings:
    """The vessel's findings for one sea that holds each period in proportion to its time."""
    cells, scatter = jax.lax.stop_gradient((cells, scatter))
    energy = cells.row(scatter.weights.sum(axis=0) @ cells.spectra, 1.0).process.variance
    waves = cells.spread.omega, cells.speed, cells.spread.heading
    return cells.vessel.diagnose(*waves, energy / energy.sum())


def checked_cells(
    ship: Ship | Vessel, scatter: Scatter, speed: ArrayLike, heading: ArrayLike
) -> Cells:
    """With the checks of the input, and the warnings."""
    vessel = as_vessel(ship)
    vessel.check_speed(speed)
    cells = solve_cells(vessel._measured(), scatter, *as_condition(speed, heading))
    if checks.is_concrete(cells, scatter):
        warn_of(type(vessel), diagnose_scatter(cells, scatter) | {"sea": {}})
    return copied(cells, vessel=vessel)


def _in_each(function: Callable[..., Any], cells: Cells, hs: Array, *tables: Any) -> Any:
    """`function(spectrum, hs, *entries of the tables)`, with axes of height and period."""

    def column(spectrum: Array, entries: Any) -> Any:
        return chunked_map(partial(function, spectrum), hs, *entries, chunk=20)

    swapped = partial(jax.tree.map, lambda a: a.swapaxes(0, 1))
    return swapped(chunked_map(column, cells.spectra, swapped(tables), chunk=6))


@stages.stage("the roll damping in every sea")
def damping_ratios(cells: Cells, hs: Array) -> Equivalent:
    return _in_each(lambda spectrum, hs: cells.row(spectrum, hs).equivalent(), cells, hs)


def in_every_cell(
    function: Callable[[Motions], Any], cells: Cells, hs: Array, ratios: Equivalent
) -> Any:
    return _in_each(lambda *sea: function(cells.motions(*sea)), cells, hs, ratios)


def over_scatter(
    function: Callable[[Motions], Any],
    ship: Ship | Vessel,
    scatter: Scatter,
    *,
    speed: ArrayLike,
    heading: ArrayLike,
) -> Any:
    """Evaluate `function(motions)` in every sea state of a scatter diagram.

    The results gain leading axes of height and period. `speed` is in m/s, and `heading` in rad (π
    is head seas). The RAOs are solved only once.
    """
    cells = checked_cells(ship, scatter, speed, heading)
    return in_every_cell(function, cells, scatter.hs, damping_ratios(_standard(cells), scatter.hs))


def _standard(cells: Cells, *criteria: Criterion) -> Cells:
    """As stages take them. A user's own criterion is given the vessel as the user knows it."""
    return copied(cells, vessel=cells.vessel._measured()) if stages.is_ours(criteria) else cells


def excess(criterion: Criterion, log: Array) -> Array:
    """ln(value / limit), signed so that it is positive where the limit is missed."""
    if criterion.limit is None:
        raise InputError(f"The {criterion.kind} criterion has no limit. Give it one.")
    return log_usage(log, criterion.limit, criterion.more_is_better)


def _limiting_heights(function: Callable[[Array], Array], counts_events: np.ndarray) -> Root:
    """The Hs at which each entry of `function`, ln of a criterion over its limit, passes zero.

    The search is in −1/Hs² for event rates and in ln Hs for amplitudes, where that logarithm is
    linear for a linear ship.
    """

    def height(u: Array) -> Array:
        return jnp.where(
            counts_events, jnp.where(counts_events, -u, 1.0) ** -0.5, jnp.exp(u * ~counts_events)
        )

    heights = np.array([[_LEAST_TRIED], [HIGHEST_HS], [5.0]])
    low, high, start = np.where(counts_events, -(heights**-2), np.log(heights))
    slope = np.where(counts_events, 200.0, 1.0)
    u, residual = find_root(lambda u: function(height(u)), low, high, start=start, slope=slope)
    return Root(height(u), residual)


def _for_period(criteria: Sequence[Criterion], cells: Cells, spectrum: Array) -> Root:
    """The search is for the Hs that would roll the ship as far with its least damping.

    Both the damping and the true Hs follow from that with no search of their own.
    """
    grown = jax.vmap(cells.row(spectrum, 1.0).grown)

    def at(hs: Array) -> Array:
        seas = grown(hs)
        each = (cells.motions(spectrum, *batching.take(seas, i)) for i in range(len(criteria)))
        return jnp.stack([excess(c, c.log_value(m)) for c, m in zip(criteria, each, strict=True)])

    hs, residual = _limiting_heights(at, np.array([c.counts_events for c in criteria]))
    found = jnp.clip(grown(hs)[0], LOWEST_HS, HIGHEST_HS)
    found = jnp.where(hs < 0.999 * HIGHEST_HS, found, HIGHEST_HS)  # even if fins add to the roll
    found = jnp.where(hs > 1.001 * _LEAST_TRIED, found, LOWEST_HS)
    return Root(jnp.where(jnp.isnan(residual), jnp.nan, found), residual)


@stages.stage("a criterion's limiting wave heights")
def _heights(criteria: list[Criterion], cells: Cells) -> tuple[Array, Array]:
    hs, residual = chunked_map(partial(_for_period, criteria, cells), cells.spectra, chunk=20)
    inside = (hs > 1.001 * LOWEST_HS) & (hs < 0.999 * HIGHEST_HS)
    return hs.T, jnp.any(inside & (jnp.abs(residual) > 1e-3), axis=0)


def heights_on(
    cells: Cells, criteria: Sequence[Criterion]
) -> tuple[Float[Array, "criteria periods"], Bool[Array, " criteria"]]:
    """The limiting Hs, and whether a criterion jumps past its limit, so that no height meets it."""
    # A stored stage takes one criterion. One whole program is far smaller with one search for all.
    groups = [[criterion] for criterion in criteria] if stages.is_direct(cells) else [[*criteria]]
    return batching.concatenate([_heights(group, cells) for group in groups])


def limiting_heights(
    ship: Ship | Vessel,
    criteria: Criteria,
    scatter: Scatter,
    *,
    speed: ArrayLike,
    heading: ArrayLike,
) -> Float[Array, "criteria periods"]:
    """The significant wave height (m) at which each criterion reaches its limit.

    The result has a row for each of `criteria` (a list or a dict), and a column for each period of
    `scatter`. It is 40 m where the limit is never reached. `speed` is in m/s, and `heading` in rad
    (π is head seas).
    """
    if not (chosen := listed(criteria)):
        raise InputError("There are no criteria. Give at least one, with a limit.")
    cells = _standard(checked_cells(ship, scatter, speed, heading), *chosen)
    for criterion in chosen:
        criterion.check(
            cells.vessel, checks.is_concrete(cells) and is_oblique(cells.spread.heading)
        )
    heights, jumps = heights_on(cells, chosen)
    checks.expect(np.logical_not, f"Here {JUMPS}", jumps)
    return stages.to_device(heights)


def lowest(heights: Float[Array, "criteria periods"]) -> Float[Array, " periods"]:
    return jax.vmap(safe.least, 1)(heights)


def operability(
    ship: Ship | Vessel,
    criteria: Criteria,
    scatter: Scatter,
    *,
    speed: ArrayLike,
    heading: ArrayLike,
) -> Array:
    """The fraction of the time, 0 to 1, in which every criterion is within its limit.

    It is the probability of the sea states of `scatter` that lie below the lowest limiting wave
    height. `criteria` is a list or a dict. `speed` is in m/s, and `heading` in rad (π is head
    seas).
    """
    return scatter.share_below(
        lowest(limiting_heights(ship, criteria, scatter, speed=speed, heading=heading))
    )


class SafeSpeeds(NamedTuple):
    highest: Array
    exists: Array
    cause: Array  # the index of the criterion that sets it, their count for the controls, or −1
    speeds: Array  # a fine scan, and the worst criterion's excess there
    worst: Array


def safe_ranges(speeds: np.ndarray, worst: np.ndarray) -> list[list[float]]:
    """The ranges of a scan's speeds in which every limit holds."""
    holds = worst <= 0
    i = np.flatnonzero(np.diff(holds))
    edges = speeds[i] + (speeds[i + 1] - speeds[i]) * worst[i] / (worst[i] - worst[i + 1])
    return np.r_[speeds[:1][holds[:1]], edges, speeds[-1:][holds[-1:]]].reshape(-1, 2).tolist()


@stages.stage("the speeds to try", light=True)
def _tried(vessel: Vessel, top_speed: Array) -> Float[Array, " speeds"]:
    return vessel.least_speed + np.linspace(0, 1, SPEEDS) * (top_speed - vessel.least_speed)


@stages.chain
def speed_and_cause(
    vessel: Vessel, criteria: Sequence[Criterion], sea: Sea, heading: Array, top_speed: Array
) -> SafeSpeeds:
    return safest(criteria, *scanned(vessel, criteria, sea, heading, top_speed))


def scanned(
    vessel: Vessel, criteria: Sequence[Criterion], sea: Sea, heading: Array, top_speed: Array
) -> tuple[list[Array], Array | None, Array]:
    """Each criterion's logarithm and the damping of any control loops, and the speeds of those."""

    def at(speed: Array) -> tuple[list[Array], Array | None]:
        motions = solve_grid(vessel, sea, speed, heading).motions(sea)
        loops = vessel.with_hull("A loop").loop_damping(speed) if vessel.has_loops else None
        return [log_value(criterion, motions) for criterion in criteria], loops

    speeds = _tried(vessel, top_speed)
    logs, loops = stages.each(at, speeds, chunk=1)
    return logs, loops, speeds


@stages.stage("the safe speed", light=True)
def safest(
    criteria: Sequence[Criterion], logs: list[Array], loops: Array | None, speeds: Array
) -> SafeSpeeds:
    def speed(fraction: Array) -> Array:
        return speeds[0] + fraction * (speeds[-1] - speeds[0])

    # Far from a limit the logarithm of a rate is huge, and would make the spline ring.
    table = jnp.arcsinh(jnp.stack(list(map(excess, criteria, logs)), axis=1))
    fractions = jnp.linspace(0, 1, SPEEDS)
    unstable = jnp.full(SPEEDS, -1e3) if loops is None else LEAST_LOOP_DAMPING - loops
    holds = (table <= 0).all(axis=1) & (unstable <= 0)
    last = SPEEDS - 1 - jnp.argmax(holds[::-1])

    def between(fraction: Array) -> Array:
        # A ship at rest is neutral under its autopilot, and a spline would ring about that.
        controls = jnp.interp(fraction, fractions, unstable)
        return jnp.append(spline_weights(fraction, SPEEDS) @ table, controls)

    start = fractions[jnp.minimum(last, SPEEDS - 2)]
    fraction = find_root(lambda s: -safe.least(-between(s)), start, start + fractions[1]).value
    fraction = jnp.where(holds.any(), jnp.where(holds[-1], 1.0, fraction), 0.0)
    safest = jnp.where(holds.any(), speed(fraction), 0.0)
    cause, scan = jnp.where(holds[-1], -1, jnp.argmax(between(fraction))), jnp.linspace(0, 1, 601)
    return SafeSpeeds(safest, holds.any(), cause, speed(scan), jax.vmap(between)(scan).max(axis=1))


def safe_speed(
    ship: Ship | Vessel,
    criteria: Criteria,
    sea: Sea,
    *,
    heading: ArrayLike,
    top_speed: ArrayLike,
) -> Array:
    """The highest speed (m/s) up to `top_speed` at which every criterion is within its limit.

    It is zero if there is none. `heading` is in rad (π is head seas). The result is interpolated
    between 13 speeds, and lower speeds may still miss a limit, as in roll. No speed is safe at
    which the ship is unstable under its controls.
    """
    checks.non_negative(top_speed=top_speed)
    vessel = as_vessel(ship)
    vessel.check_speed(top_speed)
    chosen, condition = listed(criteria), as_condition(top_speed, heading)[::-1]
    for criterion in chosen:
        criterion.check(vessel, checks.is_concrete(heading) and is_oblique(heading))
    standard = vessel._measured() if stages.is_ours(chosen) else vessel
    speed = speed_and_cause(standard, chosen, sea, *condition).highest
    if checks.is_concrete(speed):
        respond(vessel, sea, speed=jnp.maximum(speed, vessel.least_speed), heading=heading)  # warns
    return speed
