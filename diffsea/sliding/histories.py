"""An object on deck through a history of forces: its slides, and the friction that they show.

Forces are the three channels of `Motions.force_estimators`, in m/s², by channel and sample.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float

from diffsea.errors import InputError
from diffsea.numerics import checks, safe, sharding
from diffsea.numerics.constants import GRAVITY


class Friction(NamedTuple):
    """The result of `estimate_friction`.

    `values` has the static friction coefficient at each slide. `mean` and `std`, their sample
    deviation, are the `mu` and `mu_std` of `sliding.rate`.
    """

    values: Array
    mean: Array
    std: Array


def estimate_friction(
    forces: ArrayLike,
    times: ArrayLike,
    *,
    step: ArrayLike,
    heel: ArrayLike = 0.0,
    g: ArrayLike = GRAVITY,
) -> Friction:
    """Estimate the static `Friction` from the `times` (s) at which an object was seen to slide.

    It is the force along the deck over that into it, as each slide starts: Graham, Baitis and
    Meyers (1991), Table 2. `forces` (3, samples) are forward, to port and the upward acceleration,
    in m/s², every `step` seconds from t = 0. An accelerometer on deck measures minus the first two.
    Give the steady `heel` (rad, starboard down) only if the forces leave it out. A time that is
    noted late gives a wrong value, so drop those.
    """
    forces, times = checks.real(forces), checks.real(times)
    if forces.ndim != 2 or len(forces) != 3 or times.ndim != 1 or times.size < 2:
        raise InputError("Give forces as (3, samples), and the times of two or more slides.")
    checks.finite(forces=forces, heel=heel)
    checks.positive(step=step)
    clock = step * np.arange(forces.shape[1])
    outside = "A slide at {:g} s lies outside the record, 0 to {:g} s. Count from its first sample."
    checks.require(lambda t, end: (t >= 0) & (t <= end), outside, times, clock[-1])
    forward, port, up = (jnp.interp(times, clock, channel) for channel in forces)
    values = safe.sqrt(forward**2 + (port - g * heel) ** 2) / (g + up)
    return Friction(values, values.mean(), safe.sqrt(values.var(ddof=1)))


def long_slide_flags(
    forces: Float[Array, "3 samples"],
    step: Array,
    distance: ArrayLike,
    frictions: tuple[ArrayLike, ArrayLike],
    heel: ArrayLike,
    g: ArrayLike,
    direction: str | None,
) -> Bool[Array, " steps"]:
    """The steps in which a sideways slide passes `distance`, by Coulomb's stick and slip."""
    static, dynamic = frictions

    def advance(state: tuple[Array, Array], now: Array) -> tuple[tuple[Array, Array], Array]:
        (velocity, slid), push, weight = state, g * heel - now[1], jnp.maximum(g + now[2], 0)
        starts = jnp.sign(push) * (jnp.abs(push) > static * weight)
        way = jnp.where(velocity == 0, starts, jnp.sign(velocity))
        after = way * jnp.maximum(way * velocity + step * (way * push - dynamic * weight), 0)
        further = slid + step * jnp.abs(velocity + after) / 2
        passes = (slid <= distance) & (further > distance)
        return (after, jnp.where(after == 0, 0.0, further)), way * passes

    still = jnp.zeros((), forces.dtype)
    ways = sharding.scan(advance, (still, still), (forces[:, 1:] + forces[:, :-1]).T / 2)[1]
    return ways != 0 if direction is None else ways == (1 if direction == "starboard" else -1)
