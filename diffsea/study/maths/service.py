"""A study over its service life: its loadings, its weights and its scatter diagram."""

from collections.abc import Callable, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from diffsea.criteria.base import Criterion
from diffsea.criteria.crossing import Crossing
from diffsea.criteria.motion import Amplitude
from diffsea.errors import InputError
from diffsea.long_term import life, limits
from diffsea.motions.vessel import Vessel
from diffsea.numerics import batching, checks, stages
from diffsea.study.inputs import Inputs
from diffsea.study.maths import compute


def over_loadings(function: Callable[[Vessel], Any], inputs: Inputs, vessel: Vessel) -> Any:
    """`function` of each loading's vessel, stacked. `vessel` is that of the main loading."""
    loadings = list(inputs.each_loading().values())
    alike = len({jax.tree.structure(loaded) for loaded in loadings}) == 1
    if len(loadings) > 1 and alike and not stages.is_direct(inputs):
        return stages.each(lambda loaded: function(loaded.vessel()), batching.stack(loadings))
    return batching.stack([function(vessel), *(function(other.vessel()) for other in loadings[1:])])


def weights(inputs: Inputs) -> Array:
    """The fraction of the time in each loading, speed and heading."""
    return _weights(inputs.only("operation", "loadings"))


@stages.stage("the time in each condition", light=True)
def _weights(inputs: Inputs) -> Array:
    keys = inputs.keys.operation
    own = 1.0 if keys.loading_weight is None else keys.loading_weight
    loadings = checks.real([own, *(k.weight for k in (inputs.keys.loadings or {}).values())])
    speeds = np.ones(len(keys.speeds)) if keys.speed_weights is None else keys.speed_weights
    headings: Any = "equal" if keys.heading_weights is None else keys.heading_weights
    if isinstance(headings, str):
        equal = np.ones(len(keys.heading_deg))
        headings = equal if headings == "equal" else life.uniform_rose(keys.heading_deg)
    product = jnp.einsum("l,s,h->lsh", loadings, speeds, headings)
    return product / product.sum()


@stages.stage("the time on each side", light=True)
def _by_side(inputs: Inputs, weights: Array, *, both: bool) -> Array:
    keys = inputs.keys.operation
    if not both:
        return weights[..., None]
    apart = (keys.heading_deg[None] + keys.heading_deg[:, None] + 180) % 360 - 180
    listed = (jnp.abs(apart) < 1e-4).any(axis=1)
    other = jnp.where(listed, 0.0, 0.5 if keys.other_side is None else keys.other_side)
    return weights[..., None] * jnp.stack([1 - other, other], axis=1)[None, None]


def each_side(inputs: Inputs) -> list[dict[str, Criterion]]:
    """The criteria as the listed waves meet them, and then, if it matters, as the others do."""
    own, mirrored = dict(inputs.criteria()), inputs.mirrored()
    return [own, own | mirrored] if mirrored else [own]


def on_either_side(inputs: Inputs) -> list[tuple[str, Criterion]]:
    """The criteria that have a limit, and the mirror images of those."""
    every = *inputs.criteria().items(), *inputs.mirrored().items()
    return [(name, criterion) for name, criterion in every if criterion.limit is not None]


def limited(inputs: Inputs) -> dict[str, Criterion]:
    if not (criteria := inputs.limited()):
        raise InputError("operability needs limits. Give a criterion a limit, or add [standard].")
    return criteria


def service_life(
    inputs: Inputs, vessel: Vessel, operability: bool, names: Sequence[str]
) -> dict[str, Any]:
    """The operability, and ln of the named long-term statistics.

    Each condition has axes of loading, speed, heading and side.
    """
    scatter, sides = inputs.scatter(), each_side(inputs)
    bounded = list(limited(inputs)) if operability else []

    def loading(loaded: Vessel) -> dict[str, Any]:
        def condition(speed: Array, heading: Array) -> dict[str, Any]:
            cells = limits.solve_cells(loaded, scatter, speed, heading)
            return life.in_condition(cells, scatter, sides, bounded, names)

        return compute.over_conditions(condition, inputs, compute.component_count(loaded, scatter))

    found, years = over_loadings(loading, inputs, vessel), inputs.scatter_keys.return_period_years
    time = _by_side(inputs.only("operation"), weights(inputs), both=len(sides) > 1)
    return life.over_life(found, time, scatter, years)


def long_term_names(inputs: Inputs) -> list[str]:
    """Those asked for, or else those that are cheap to find in every cell."""
    if (asked := inputs.scatter_keys.long_term) is not None:
        return asked
    return [
        n for n, c in inputs.criteria(scaled=False).items() if isinstance(c, Amplitude | Crossing)
    ]


def assess(inputs: Inputs) -> dict[str, Any]:
    return service_life(inputs, inputs.vessel(), True, long_term_names(inputs))


def safe_speeds(inputs: Inputs) -> list[limits.SafeSpeeds]:
    """For each side, and within that for each heading."""
    vessel, sea, (_, headings, top) = inputs.vessel(), inputs.sea(), inputs.conditions()
    names, criteria = zip(*on_either_side(inputs), strict=True)
    own = list(range(len(limited(inputs))))
    other = list({name: i for i, name in enumerate(names)}.values())

    def at(heading: Array) -> list[limits.SafeSpeeds]:
        logs, loops, speeds = limits.scanned(vessel, criteria, sea, heading, top)
        return [
            limits.safest([criteria[i] for i in side], [logs[i] for i in side], loops, speeds)
            for side in ([own, other] if inputs.sided else [own])
        ]

    return stages.each(at, headings, chunk=4)
