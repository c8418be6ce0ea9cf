"""How often an object on deck starts to slide. Graham, Baitis and Meyers (1991).

The process has three channels, as `Motions.force_estimators` gives them: F_long, F_lat and the
upward acceleration without gravity. Heel is positive starboard down, and moves the mean of F_lat
to −g · heel.
"""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from jaxtyping import Array, ArrayLike, Float

from diffsea import crossings
from diffsea.errors import InputError, check_choice
from diffsea.numerics import checks, safe, sharding
from diffsea.numerics.constants import GRAVITY
from diffsea.numerics.quadrature import gauss
from diffsea.process.gaussian import Process
from diffsea.sliding.friction_cone import log_crossing_rate

DIRECTIONS = {"port": (0, 1), "starboard": (0, -1), "forward": (1, 0), "aft": (-1, 0)}
METHODS = ("exact", "lateral", "small_longitudinal", "square")
NOT_SMALL = (
    "the RMS longitudinal force is over half the lateral one, and this method holds only below that"
)


def check_friction(mu: ArrayLike, heel: ArrayLike, name: str = "mu") -> None:
    checks.positive(**{name: mu})
    checks.finite(heel=heel)
    checks.require(
        lambda mu, heel, _: np.abs(heel) < mu,
        f"With {name} = {{0:g}}, the object slides in calm water at a heel of {{1:.3g}} rad "
        f"({{2:.3g}}°). Keep the heel below {name}, in radians.",
        mu,
        heel,
        heel * 180 / np.pi,
    )


def check_forces(process: Process) -> None:
    if process.channels != 3:
        raise InputError(
            f"The process has {process.channels} channels. Give three, as "
            "Motions.force_estimators does: F_long, F_lat and the vertical acceleration."
        )


def directions_of(method: str, direction: str | None) -> list[str]:
    check_choice("method", method, METHODS)
    known = list(DIRECTIONS)[: 4 if method in ("exact", "square") else 2]
    if direction is not None:
        check_choice(f"direction for the {method} method", direction, known)
    return known if direction is None else [direction]


def estimator(
    process: Process, towards: Array, mu: Array, heel: Array, g: Array
) -> tuple[Process, Array]:
    """The sliding estimator in one direction, and its threshold: Graham's eqs. 8, 10, 52, 53."""
    return process.combine(jnp.append(towards, -mu)), g * (mu + heel * towards[1])


def _decaying_integrals(b: Array) -> tuple[Array, Array]:
    """∫ exp(−b y²) dy and ∫ exp(−b (1 − x²)) dx from 0 to 1, for b ≥ 0: Graham's eqs. 36, 38."""
    nodes, weights = gauss(32)
    reach = 36 / jnp.maximum(b, 36.0)  # beyond it, both integrands are below exp(−36)
    first = jnp.exp(-b * reach * nodes**2)
    second = jnp.exp(-b * reach * nodes * (2 - reach * nodes))
    return weights @ first * jnp.sqrt(reach), weights @ second * reach


def _small_longitudinal(process: Process, side: Process, level: Array) -> Array:
    """Graham's eqs. 33–46, on the principal axes z and w of F_long and the estimator."""
    pair = process.channel(0).stack(side)
    m0, m2 = (pair.cross_moment(order).real / level**2 for order in (0, 2))
    half, mixed = (m0[1, 1] - m0[0, 0]) / 2, m0[0, 1]
    radius = safe.sqrt(half**2 + mixed**2)
    cos, sin = safe.divide(half, radius, 1.0), safe.divide(mixed, radius)
    turned = (m2[1, 1] - m2[0, 0]) / 2 * cos + m2[0, 1] * sin
    m0w, m0z = (jnp.maximum(jnp.trace(m0) / 2 + s * radius, 0) + 1e-10 for s in (1, -1))
    m2w, m2z = (jnp.trace(m2) / 2 + s * turned for s in (1, -1))
    along, across = _decaying_integrals(radius / (m0z * m0w))
    speed = safe.sqrt(m2w) * along + safe.sqrt(m2z) * across
    return safe.log(speed / jnp.sqrt(2 * np.pi**3 * m0w * m0z)) - 1 / (2 * m0w)


@partial(jax.jit, static_argnames=("method", "direction"))
def _log_rate(
    process: Process, mu: Array, heel: Array, g: Array, method: str, direction: str | None
) -> Array:
    vectors = jnp.array([DIRECTIONS[name] for name in directions_of(method, direction)], float)
    if method == "exact":
        return log_crossing_rate(process, mu, heel, g, vectors.mean(axis=0))

    def one(towards: Float[Array, "2"]) -> Array:
        friction = mu * (np.sqrt(np.pi) / 2 if method == "square" else 1)
        side, level = estimator(process, towards, friction, heel, g)
        if method == "small_longitudinal":
            return _small_longitudinal(process, side, level)
        return crossings.log_rate(side, level=level)

    return logsumexp(jax.vmap(one)(vectors))


def longitudinal_is_small(process: Process) -> Array:
    return process.moment(0)[0] <= process.moment(0)[1] / 4


@sharding.auto_axes
def log_rate(
    process: Process,
    *,
    mu: ArrayLike,
    heel: ArrayLike = 0.0,
    mu_std: ArrayLike | None = None,
    method: str = "exact",
    direction: str | None = None,
    g: ArrayLike = GRAVITY,
) -> Array:
    """The natural logarithm of `rate`, with a gradient where that underflows."""
    check_forces(process)
    check_friction(mu, heel)
    directions_of(method, direction)
    if method == "small_longitudinal" and checks.is_concrete(process):
        checks.expect(np.asarray, f"Here {NOT_SMALL}.", longitudinal_is_small(process))
    mu, heel, g = checks.real(mu), checks.real(heel), checks.real(g)
    if mu_std is None:
        return _log_rate(process, mu, heel, g, method, direction)
    checks.non_negative(mu_std=mu_std)
    nodes, weights = gauss(20)
    lowest = jnp.maximum(safe.divide(jnp.abs(heel) - mu, mu_std, -6.0), -6.0)
    z = lowest + (4.5 - lowest) * nodes
    logs = jax.vmap(lambda m: _log_rate(process, m, heel, g, method, direction))(mu + mu_std * z)
    return logsumexp(logs + jax.nn.log_softmax(np.log(weights) - z**2 / 2))


def rate(
    process: Process,
    *,
    mu: ArrayLike,
    heel: ArrayLike = 0.0,
    mu_std: ArrayLike | None = None,
    method: str = "exact",
    direction: str | None = None,
    g: ArrayLike = GRAVITY,
) -> Array:
    """Slides per second of an object on deck with the static friction coefficient `mu`.

    `process` has the three channels of `Motions.force_estimators` (m/s²). `heel` is in rad,
    starboard down. The object slides when the force along the deck exceeds μ (g + vertical
    acceleration). Each `method` follows Graham, Baitis and Meyers (1991):

    - "exact": every exit of the force from the friction cone, eq. 28.
    - "lateral": crossings of (μ ± heel) g with no longitudinal force, eq. 12.
    - "small_longitudinal": eqs. 33–46, for a longitudinal force below half the lateral.
    - "square": the cone replaced by a square of equal area, eqs. 48–53.

    `direction` is "port", "starboard", "forward" or "aft", each a quadrant, and by default all.
    With `mu_std` the rate is averaged over a normal distribution of μ, cut off where the object
    would slide in calm water.

    >>> import numpy as np
    >>> import diffsea
    >>> hull = diffsea.parametric_ship()
    >>> ship = diffsea.Ship(hull, draft=6.0, kg=6.5, roll_damping_ratio=0.08)
    >>> sea = diffsea.Sea.jonswap(hs=5.0, tp=9.0)
    >>> motions = diffsea.respond(ship, sea, speed=5.0, heading=np.pi / 2)
    >>> forces = motions.force_estimators([15.0, 5.0, 12.0])
    >>> wet, dry = (3600 * diffsea.sliding.rate(forces, mu=mu) for mu in (0.2, 0.7))
    >>> print(wet > 10, dry < 1)  # slides per hour
    True True
    """
    log = log_rate(
        process, mu=mu, heel=heel, mu_std=mu_std, method=method, direction=direction, g=g
    )
    return jnp.exp(log)


def slide_starts(
    values: Array, mu: ArrayLike, heel: ArrayLike, g: ArrayLike, direction: str | None
) -> Array:
    """Flags the steps of a history of the three channels in which the force leaves the cone."""
    force = jnp.stack([values[0], values[1] - g * heel])
    outside = jnp.hypot(*force) > mu * (g + values[2])
    starts = outside[1:] & ~outside[:-1]
    if direction is None:
        return starts
    nearest = jnp.argmax(np.array(list(DIRECTIONS.values()), float) @ force[:, 1:], axis=0)
    return starts & (nearest == list(DIRECTIONS).index(direction))
