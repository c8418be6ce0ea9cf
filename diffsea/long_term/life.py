"""A service life: a scatter diagram, with the time shared among loadings, speeds and headings."""

from collections.abc import Mapping, Sequence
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


class Condition(NamedTuple):
    """At one speed and heading. Each array has a first axis for the side."""

    heights: Any  # at which each limited criterion reaches its limit, for each period
    jumps: Any  # whether it jumps past its limit instead
    cells: dict[str, Any]  # what is summed of a criterion, in each sea state


def in_condition(
    cells: Cells,
    scatter: Scatter,
    own: Mapping[str, Criterion],
    mirrored: Mapping[str, Criterion],
    limited: Sequence[str],
    summed: Sequence[str],
) -> Condition:
    """There is a second side if any criterion is `mirrored`. The rest are the same on both."""

    def on_each_side(names: Sequence[str]) -> tuple[list[Criterion], np.ndarray]:
        """The distinct criteria, and the place among them of each side's."""
        others = [name for name in names if name in mirrored]
        first = np.arange(len(names))
        second = [len(names) + others.index(n) if n in others else i for i, n in enumerate(names)]
        places = np.array([first, second] if mirrored else [first])
        return [*(own[name] for name in names), *(mirrored[name] for name in others)], places

    heights, jumps, sums = None, None, {}
    if limited:
        criteria, places = on_each_side(limited)
        heights, jumps = batching.take(limits.heights_on(cells, criteria), places)
    if summed:
        criteria, places = on_each_side(summed)
        seas = cells, scatter.hs, limits.damping_ratios(cells, scatter.hs)
        found = [_in_cells(unlimited(criterion), *seas) for criterion in criteria]
        sums = {
            n: batching.stack([found[i] for i in at])
            for n, at in zip(summed, places.T, strict=True)
        }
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
