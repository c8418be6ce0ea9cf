"""How a study's service life is shared among its loadings, speeds, headings and sides."""

from typing import Any

from diffsea.long_term.life import uniform_rose
from diffsea.numerics import checks
from diffsea.study import sides
from diffsea.study.inputs import Inputs


def weights(inputs: Inputs) -> Any:
    """The fraction of the time in each loading, speed and heading."""
    keys, others = inputs.keys.operation, (inputs.keys.loadings or {}).values()
    shares = [1.0 if keys.loading_weight is None else keys.loading_weight]
    shares += [other.weight for other in others]
    xp = checks.array_module(keys, shares)
    speeds = xp.ones(len(keys.speeds)) if keys.speed_weights is None else keys.speed_weights
    headings: Any = "equal" if keys.heading_weights is None else keys.heading_weights
    if isinstance(headings, str):
        equal = xp.ones(len(keys.heading_deg))
        headings = equal if headings == "equal" else uniform_rose(keys.heading_deg)
    product = xp.einsum("l,s,h->lsh", xp.array(shares), speeds, headings)
    return product / product.sum()


def weights_by_side(inputs: Inputs) -> Any:
    """With a last axis for the listed headings and, if they matter, their mirror images."""
    time = weights(inputs)[..., None]
    if not inputs.sided:
        return time
    other = sides.other_share(inputs.keys.operation)
    return time * checks.array_module(other).stack([1 - other, other], axis=1)[None, None]
