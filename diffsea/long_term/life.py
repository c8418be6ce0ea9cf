"""A service life: a scatter diagram, with the time shared among loadings, speeds and headings."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.criteria.base import Criterion, unlimited
from diffsea.criteria.motion import Amplitude
from diffsea.long_term import limits, statistics
from diffsea.motions.motions import Motions
from diffsea.motions.roll_damping import Equivalent
from diffsea.motions.sea_grid import Cells
from diffsea.numerics import batching, safe, stages
from diffsea.waves.scatter import Scatter


def uniform_rose(heading_deg: ArrayLike) -> Array:
    """The arc of the compass that is nearest to each heading or to its mirror image."""
    folded = jnp.abs((jnp.asarray(heading_deg) + 180) % 360 - 180)
    gaps = folded[None] - folded[:, None]
    twins = jnp.abs(gaps) < 1e-9
    above = jnp.min(jnp.where((gaps > 0) & ~twins, gaps / 2, 180 - folded[:, None]), axis=1)
    below = jnp.min(jnp.where((gaps < 0) & ~twins, -gaps / 2, folded[:, None]), axis=1)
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


def in_condition(
    cells: Cells,
    scatter: Scatter,
    sides: Sequence[Mapping[str, Criterion]],
    limited: Sequence[str],
    summed: Sequence[str],
) -> dict[str, Any]:
    """One condition's limiting heights, and the criteria to sum in every cell, for each side.

    A criterion that the `sides` share is found once.
    """
    found: dict[str, Any] = {}
    if limited:
        heights = _once(lambda criterion: limits.heights_of(criterion, cells))
        each = [batching.stack([heights(side[name]) for name in limited]) for side in sides]
        found["heights"], found["jumps"] = batching.stack(each)
        found["findings"] = limits.diagnose_scatter(cells, scatter)
    if summed:
        seas = cells, scatter.hs, limits.damping_ratios(cells, scatter.hs)
        values = _once(lambda criterion: _in_cells(unlimited(criterion), *seas))
        found["cells"] = {n: batching.stack([values(side[n]) for side in sides]) for n in summed}
    return found


@stages.stage("the service life", light=True)
def over_life(
    conditions: dict[str, Any], weights: Array, scatter: Scatter, years: ArrayLike
) -> dict[str, Any]:
    """`in_condition`'s results with the whole life's operability, and ln of its statistics.

    `weights` are the fractions of the time in each condition. An amplitude's statistic is the level
    that is passed once in `years`, and any other criterion's is its mean.
    """
    found, logs = dict(conditions), {}
    time = jnp.tensordot(weights, scatter.weights, axes=0)
    for name, cells in found.pop("cells", {}).items():
        if isinstance(cells, tuple):
            logs[name] = safe.log(statistics.return_level(time, *cells, years=years))
        else:
            logs[name] = statistics.log_mean(time, cells)
    if "heights" in found:
        lowest = jnp.vectorize(limits.lowest, signature="(c,p)->(p)")(found["heights"])
        found["operable"] = jnp.vectorize(scatter.share_below, signature="(p)->()")(lowest)
        found["jumps"] = found["jumps"].any(axis=-1)
        found["operability"] = jnp.sum(weights * found["operable"])
    return found | {"weights": weights, "log_long_term": logs}
