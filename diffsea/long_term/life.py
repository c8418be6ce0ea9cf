"""A service life: a scatter diagram, with the time shared among loadings, speeds and headings."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.criteria.base import Criterion, unlimited
from diffsea.criteria.motion import Amplitude
from diffsea.long_term import limits, statistics
from diffsea.motions.motions import Motions
from diffsea.motions.roll_damping import Equivalent
from diffsea.motions.sea_grid import Cells
from diffsea.numerics import batching, checks, safe, stages
from diffsea.waves.scatter import Scatter


def uniform_rose(heading_deg: ArrayLike) -> Array:
    """The arc of the compass that is nearest to each heading or to its mirror image."""
    xp = checks.array_module(heading_deg)
    folded = abs((xp.asarray(heading_deg) + 180) % 360 - 180)
    gaps = folded[None] - folded[:, None]
    twins = abs(gaps) < 1e-9
    above = xp.min(xp.where((gaps > 0) & ~twins, gaps / 2, 180 - folded[:, None]), axis=1)
    below = xp.min(xp.where((gaps < 0) & ~twins, -gaps / 2, folded[:, None]), axis=1)
    return (above + below) / twins.sum(axis=1)


def spans_the_compass(heading_deg: ArrayLike) -> bool:
    """Whether the headings and their mirror images leave no gap of more than a right angle."""
    both = np.sort(np.outer([1, -1], heading_deg).ravel() % 360)
    return bool(np.diff(both, append=both[0] + 360).max() < 90.001)


def _cell(criterion: Criterion, motions: Motions) -> Any:
    if isinstance(criterion, Amplitude):
        return criterion.process(motions).moment(0), criterion.process(motions).moment(2)
    return criterion.log_value(motions)


@stages.stage("a criterion in every sea")
def _in_cells(criterion: Criterion, cells: Cells, hs: Array, ratios: Equivalent) -> Any:
    return limits.in_every_cell(partial(_cell, criterion), cells, hs, ratios)


def _once(function: Callable[[Criterion], Any]) -> Callable[[Criterion], Any]:
    found: dict[int, Any] = {}

    def remembered(criterion: Criterion) -> Any:
        if id(criterion) not in found:
            found[id(criterion)] = function(criterion)
        return found[id(criterion)]

    return remembered


class Condition(NamedTuple):
    """At one speed and heading. Each array has a first axis for the side."""

    heights: Any  # at which each limited criterion reaches its limit, for each period
    jumps: Any  # whether it jumps past its limit instead
    cells: dict[str, Any]  # what is summed of a criterion, in each sea state


def in_condition(
    cells: Cells,
    scatter: Scatter,
    sides: Sequence[Mapping[str, Criterion]],
    limited: Sequence[str],
    summed: Sequence[str],
) -> Condition:
    """A criterion that the `sides` share is found once."""
    heights, jumps, sums = None, None, {}
    if limited:
        height = _once(lambda criterion: limits.heights_of(criterion, cells))
        each = [batching.stack([height(side[name]) for name in limited]) for side in sides]
        heights, jumps = batching.stack(each)
    if summed:
        seas = cells, scatter.hs, limits.damping_ratios(cells, scatter.hs)
        values = _once(lambda criterion: _in_cells(unlimited(criterion), *seas))
        sums = {name: batching.stack([values(side[name]) for side in sides]) for name in summed}
    return Condition(heights, jumps, sums)


class Life(NamedTuple):
    """With no limits it has only the statistics."""

    log_long_term: dict[str, Array]
    heights: Any = None
    jumps: Any = None
    operable: Any = None  # the fraction of the time in each condition
    operability: Any = None


@stages.stage("the service life", light=True)
def over_life(conditions: Condition, weights: Array, scatter: Scatter, years: ArrayLike) -> Life:
    """`weights` are the fractions of the time in each condition.

    An amplitude's statistic is the level that is passed once in `years`, and any other
    criterion's is its mean.
    """
    time, logs = jnp.tensordot(weights, scatter.weights, axes=0), {}
    for name, cells in conditions.cells.items():
        if isinstance(cells, tuple):
            logs[name] = safe.log(statistics.return_level(time, *cells, years=years))
        else:
            logs[name] = statistics.log_mean(time, cells)
    if conditions.heights is None:
        return Life(logs)
    lowest = jnp.vectorize(limits.lowest, signature="(c,p)->(p)")(conditions.heights)
    operable = jnp.vectorize(scatter.share_below, signature="(p)->()")(lowest)
    jumps = conditions.jumps.any(axis=-1)
    return Life(logs, conditions.heights, jumps, operable, jnp.sum(weights * operable))
