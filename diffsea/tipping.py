"""Motion-induced interruptions: how often a standing person must step or hold on.

The person is a rigid block, whose tipping coefficient is the distance from under the centre of
gravity to an edge of the stance, over the height of that centre. The process has the three
channels of `Motions.force_estimators`, taken at that centre.
"""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from jaxtyping import Array, ArrayLike, Float

from diffsea import crossings
from diffsea.errors import InputError, check_choice
from diffsea.numerics import checks
from diffsea.numerics.constants import GRAVITY
from diffsea.process.gaussian import Process
from diffsea.sliding.rates import check_forces

__all__ = ["log_rate", "rate"]

SIDEWAYS = 0.25
DIRECTIONS = ("sideways", "fore_and_aft")


def edges(
    sideways: ArrayLike,
    fore_and_aft: ArrayLike | None,
    facing: ArrayLike,
    heel: ArrayLike,
    direction: str | None,
) -> tuple[Float[Array, "edges 3"], Float[Array, " edges"]]:
    """For each edge of the stance, weights on the channels, and the level over g that tips."""
    if direction is not None:
        check_choice("direction", direction, DIRECTIONS)
    checks.finite(facing=facing, heel=heel)
    xp = checks.array_module(facing)
    cos, sin = xp.cos(facing), xp.sin(facing)
    axes = dict(sideways=(sideways, -sin, cos), fore_and_aft=(fore_and_aft, cos, sin))
    rows = []
    for name in DIRECTIONS if direction is None else (direction,):
        coefficient, forward, port = axes[name]
        if coefficient is None:
            raise InputError(
                f"{name}_coefficient is missing. Give half the length of the stance over the "
                'height of the centre of gravity, or ask for direction="sideways".'
            )
        checks.positive(**{f"{name}_coefficient": coefficient})
        checks.require(
            lambda c, heel, port: np.abs(heel * port) < c,
            f"With {name}_coefficient = {{:g}}, the person tips in calm water at a heel of "
            "{:g} rad. Give a smaller heel or a wider stance.",
            coefficient,
            heel,
            port,
        )
        rows += [[sign * forward, sign * port, -1 * coefficient] for sign in (1, -1)]
    weights = checks.real(rows)
    return weights, weights[:, 1] * heel - weights[:, 2]


@jax.jit
def log_edge_rate(process: Process, weights: Array, levels: Array) -> Array:
    return logsumexp(crossings.log_rate(process.combine(weights), level=levels))


def log_rate(
    process: Process,
    *,
    sideways_coefficient: ArrayLike = SIDEWAYS,
    fore_and_aft_coefficient: ArrayLike | None = None,
    facing: ArrayLike = 0.0,
    heel: ArrayLike = 0.0,
    direction: str | None = None,
    g: ArrayLike = GRAVITY,
) -> Array:
    """The natural logarithm of `rate`, with a gradient where that underflows."""
    check_forces(process)
    checks.positive(g=g)
    weights, levels = edges(sideways_coefficient, fore_and_aft_coefficient, facing, heel, direction)
    return log_edge_rate(process, weights, g * levels)


def rate(
    process: Process,
    *,
    sideways_coefficient: ArrayLike = SIDEWAYS,
    fore_and_aft_coefficient: ArrayLike | None = None,
    facing: ArrayLike = 0.0,
    heel: ArrayLike = 0.0,
    direction: str | None = None,
    g: ArrayLike = GRAVITY,
) -> Array:
    """Motion-induced interruptions per second: how often a standing person must step or hold on.

    `process` has the three channels of `Motions.force_estimators` (m/s²). Take them at the person's
    centre of gravity. Each coefficient is half the stance in that direction over the height of that
    centre above the deck. `facing` is 0 towards the bow and π/2 to port. `heel` is in rad,
    starboard down. `direction` is "sideways" or "fore_and_aft" as the person sees it, and by
    default both.

    The person is a rigid block, who tips over an edge of the stance with outward normal n and
    coefficient c when n · (F_long, F_lat) − c a_z rises through (c + n_y · heel) g. Rice's rates
    for the edges are summed.
    """
    keys: dict[str, Any] = dict(facing=facing, heel=heel, direction=direction, g=g)
    keys["fore_and_aft_coefficient"] = fore_and_aft_coefficient
    return jnp.exp(log_rate(process, sideways_coefficient=sideways_coefficient, **keys))


def tip_starts(values: Float[Array, "3 samples"], weights: Array, levels: Array) -> Array:
    """Flags on the steps in which the force passes an edge of the stance."""
    over = weights @ values >= levels[:, None]
    return jnp.any(over[:, 1:] & ~over[:, :-1], axis=0)
