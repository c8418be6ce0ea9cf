"""How often an object on deck starts to slide. Graham, Baitis and Meyers (1991).

The process has three channels, as `Motions.force_estimators` gives them: F_long, F_lat and the
upward acceleration without gravity. Heel is positive starboard down, and moves the mean of F_lat
to −g · heel.
"""

import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from jaxtyping import Array, ArrayLike, Float

from diffsea.errors import InputError, check_choice
from diffsea.events import crossings
from diffsea.numerics import checks
from diffsea.numerics.constants import GRAVITY
from diffsea.process.gaussian import Process

SIDES = ("port", "starboard")


def check_friction(mu: ArrayLike, heel: ArrayLike, name: str = "mu") -> None:
    checks.positive(**{name: mu})
    checks.finite(heel=heel)
    checks.require(
        lambda mu, heel: np.abs(heel) < mu,
        f"With {name} = {{:g}}, the object slides in calm water at a heel of {{:g}} rad. "
        f"Keep the heel below {name}, in radians.",
        mu,
        heel,
    )


def check_forces(process: Process) -> None:
    if process.channels != 3:
        raise InputError(
            f"The process has {process.channels} channels. Give three, as "
            "Motions.force_estimators does: F_long, F_lat and the vertical acceleration."
        )


def _lateral(process: Process, mu: Array, heel: Array, g: Array) -> Float[Array, "2"]:
    estimators = process.combine(jnp.array([[0.0, 1.0, -mu], [0.0, -1.0, -mu]]))
    return crossings.log_rate(estimators, level=g * jnp.stack([mu + heel, mu - heel]))


def log_rate(
    process: Process,
    *,
    mu: ArrayLike,
    heel: ArrayLike = 0.0,
    direction: str | None = None,
    g: ArrayLike = GRAVITY,
) -> Array:
    """ln of `rate`. It keeps a usable gradient where the rate underflows."""
    check_forces(process)
    check_friction(mu, heel)
    sides = _lateral(process, checks.real(mu), checks.real(heel), checks.real(g))
    if direction is None:
        return logsumexp(sides)
    check_choice("direction", direction, SIDES)
    return sides[SIDES.index(direction)]


def rate(
    process: Process,
    *,
    mu: ArrayLike,
    heel: ArrayLike = 0.0,
    direction: str | None = None,
    g: ArrayLike = GRAVITY,
) -> Array:
    """Slides per second to "port", to "starboard", or both: crossings of (μ ± heel) g, eq. 12."""
    return jnp.exp(log_rate(process, mu=mu, heel=heel, direction=direction, g=g))
