"""How far an object slides sideways. Graham, Baitis and Meyers (1991), eqs. 17–27.

The estimator is a sine of amplitude S that passes the static threshold a at phase zero. With
c = √(S² − a²) and dynamic threshold d, at phase θ the object has

    ω · velocity = c (1 − cos θ) + a sin θ − d θ
    ω² · distance = c (θ − sin θ) + a (1 − cos θ) − d θ²/2

It stops at the θ that makes the first zero. That gives c, and so the distance, as rising functions
of the stopping phase: either can be solved for it.
"""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from jaxtyping import Array, ArrayLike

from diffsea import crossings
from diffsea.crossings import durations
from diffsea.crossings.levels import log_mean_rate
from diffsea.numerics import checks, safe, sharding
from diffsea.numerics.constants import GRAVITY
from diffsea.numerics.quadrature import gauss
from diffsea.numerics.roots import find_root
from diffsea.process.gaussian import Process
from diffsea.sliding.rates import (
    DIRECTIONS,
    check_forces,
    check_friction,
    directions_of,
    estimator,
)

_SHORTEST, _LONGEST = 1e-3, 2 * np.pi - 1e-3


def check_frictions(mu_static: ArrayLike, mu_dynamic: ArrayLike, heel: ArrayLike) -> None:
    check_friction(mu_static, heel, "mu_static")
    checks.positive(mu_dynamic=mu_dynamic)
    above = "mu_dynamic is {:g}, above mu_static, {:g}. Give at most that."
    checks.require(np.less_equal, above, mu_dynamic, mu_static)
    endless = (
        "With mu_dynamic = {:g}, a slide on a heel of {:.3g} rad never stops. Reduce the heel."
    )
    checks.require(lambda mu, heel: np.abs(heel) < mu, endless, mu_dynamic, heel)


def _stopping_at(theta: Array, ratio: Array) -> tuple[Array, Array]:
    """c/a and ω² · distance / a for a slide that stops at phase θ, where `ratio` is d/a."""
    fall, short = 2 * jnp.sin(theta / 2) ** 2, theta < 0.3
    series = theta**3 / 6 * (1 - theta**2 / 20 * (1 - theta**2 / 42 * (1 - theta**2 / 72)))
    lag = jnp.where(short, series, theta - jnp.sin(theta))
    c = (lag - (1 - ratio) * theta) / fall
    # 1 − cos θ − θ²/2, without its cancellation.
    series = -(theta**4) / 24 * (1 - theta**2 / 30 * (1 - theta**2 / 56))
    sag = jnp.where(short, series, fall - theta**2 / 2)
    return c, c * lag + sag + (1 - ratio) * theta**2 / 2


def _stopping_phase(c: Array, ratio: Array) -> Array:
    return find_root(lambda theta: _stopping_at(theta, ratio)[0] - c, _SHORTEST, _LONGEST).value


@sharding.auto_axes
@jax.jit
@partial(jnp.vectorize, signature="(),(),(),()->(),()")
def _slide(amplitude: Array, omega: Array, static: Array, dynamic: Array) -> tuple[Array, Array]:
    """Its distance and its duration."""
    c = safe.sqrt((amplitude / static) ** 2 - 1)
    slides = c > _SHORTEST
    theta = _stopping_phase(jnp.where(slides, c, 1.0), dynamic / static)
    reach = _stopping_at(theta, dynamic / static)[1]
    return jnp.where(slides, static * reach / omega**2, 0.0), jnp.where(slides, theta / omega, 0.0)


def _with_thresholds(
    size: ArrayLike, omega: ArrayLike, mus: tuple[ArrayLike, ...], heel: ArrayLike, g: ArrayLike
) -> list[Array]:
    """A size and a frequency, broadcast with the estimator's threshold for each friction."""
    checks.positive(omega=omega)
    values = (size, omega, *(g * (checks.real(mu) - heel) for mu in mus))
    return jnp.broadcast_arrays(*map(checks.real, values))


@checks.takes_lists
def regular_distance(
    amplitude: ArrayLike,
    omega: ArrayLike,
    *,
    mu_static: ArrayLike,
    mu_dynamic: ArrayLike,
    heel: ArrayLike = 0.0,
    g: ArrayLike = GRAVITY,
) -> Array:
    """The distance (m) that an object slides to starboard in one cycle of a sinusoidal force.

    `amplitude` (m/s²) is that of the sliding estimator, the lateral force per unit mass less μ
    times the vertical acceleration, and `omega` its frequency (rad/s). `mu_static` and `mu_dynamic`
    are the friction coefficients at rest and while sliding. `heel` is in rad, starboard down.
    Graham, Baitis and Meyers (1991), eq. 22.

    >>> import diffsea
    >>> friction = dict(mu_static=0.45, mu_dynamic=0.45)
    >>> print(f"{diffsea.sliding.regular_distance(0.5 * 9.81, 0.628, **friction):.2f} m")
    0.57 m
    """
    check_frictions(mu_static, mu_dynamic, heel)
    checks.non_negative(amplitude=amplitude)
    return _slide(*_with_thresholds(amplitude, omega, (mu_static, mu_dynamic), heel, g))[0]


@checks.takes_lists
def regular_duration(
    amplitude: ArrayLike,
    omega: ArrayLike,
    *,
    mu_static: ArrayLike,
    mu_dynamic: ArrayLike,
    heel: ArrayLike = 0.0,
    g: ArrayLike = GRAVITY,
) -> Array:
    """The time (s) for which an object slides to starboard in one cycle of a sinusoidal force.

    It is longer than the force stays past the threshold, since friction must then stop the object.
    The arguments are those of `regular_distance`.
    """
    check_frictions(mu_static, mu_dynamic, heel)
    checks.non_negative(amplitude=amplitude)
    return _slide(*_with_thresholds(amplitude, omega, (mu_static, mu_dynamic), heel, g))[1]


@sharding.auto_axes
def mean_slide_duration(
    process: Process,
    *,
    mu_static: ArrayLike,
    mu_dynamic: ArrayLike,
    heel: ArrayLike = 0.0,
    direction: str = "starboard",
    g: ArrayLike = GRAVITY,
) -> Array:
    """The mean time (s) from the start of a sideways slide until the object stops.

    `process` has the three channels of `Motions.force_estimators` (m/s²). `mu_static` and
    `mu_dynamic` are the friction coefficients at rest and while sliding. `heel` is in rad,
    starboard down, and `direction` is "port" or "starboard". The force is taken as a sine at the
    zero-crossing frequency, which passes the threshold at a Rayleigh rate.
    """
    check_forces(process)
    check_frictions(mu_static, mu_dynamic, heel)
    (name,) = directions_of("lateral", direction)
    static, heel, g = map(checks.real, (mu_static, heel, g))
    side, level = estimator(process, checks.real(DIRECTIONS[name]), static, heel, g)
    durations.warn_if_low(side, level)
    return _mean_duration(side, level, level - g * (static - mu_dynamic))


def _frequency(side: Process) -> Array:
    return 2 * np.pi * jnp.exp(jnp.maximum(log_mean_rate(side.moment(0), side.moment(2)), -20))


@jax.jit
def _mean_duration(side: Process, static: Array, dynamic: Array) -> Array:
    nodes, weights = gauss(24)
    overshoots = 6 * nodes * side.std() / static
    phases = jax.vmap(_stopping_phase, (0, None))(overshoots, dynamic / static)
    return phases @ (36 * weights * nodes * np.exp(-18 * nodes**2)) / _frequency(side)


def _overshoot(distance: Array, omega: Array, static: Array, dynamic: Array) -> Array:
    """c/a of the weakest slide that goes this far. It is zero where every slide does."""
    reach, ratio = distance * omega**2 / static, dynamic / static
    theta = find_root(
        lambda theta: _stopping_at(theta, ratio)[1] - reach, _SHORTEST, _LONGEST
    ).value
    return jnp.where(reach > 0, jnp.maximum(_stopping_at(theta, ratio)[0], 0.0), 0.0)


@sharding.auto_axes
@checks.takes_lists
def regular_amplitude(
    distance: ArrayLike,
    omega: ArrayLike,
    *,
    mu_static: ArrayLike,
    mu_dynamic: ArrayLike,
    heel: ArrayLike = 0.0,
    g: ArrayLike = GRAVITY,
) -> Array:
    """The least amplitude (m/s²) of a sinusoidal force that slides an object `distance` metres.

    The slide is to starboard, in one cycle at `omega` (rad/s). The force is the sliding estimator:
    the lateral force per unit mass less μ times the vertical acceleration. `mu_static` and
    `mu_dynamic` are the friction coefficients at rest and while sliding. `heel` is in rad,
    starboard down. This inverts eq. 22 of Graham, Baitis and Meyers (1991).
    """
    check_frictions(mu_static, mu_dynamic, heel)
    checks.non_negative(distance=distance)
    arrays = _with_thresholds(distance, omega, (mu_static, mu_dynamic), heel, g)
    return arrays[2] * jnp.sqrt(1 + jax.jit(jnp.vectorize(_overshoot))(*arrays) ** 2)


@jax.jit
def _log_side_rate(side: Process, distance: Array, static: Array, dynamic: Array) -> Array:
    omega = _frequency(side)
    duration = 2 * jnp.arctan(_overshoot(distance, omega, static, dynamic)) / omega
    ratio = duration * jnp.exp(-durations.log_mean_duration(side, static))
    return crossings.log_rate(side, level=static) - np.pi / 4 * ratio**2


@sharding.auto_axes
def log_long_slide_rate(
    process: Process,
    distance: ArrayLike,
    *,
    mu_static: ArrayLike,
    mu_dynamic: ArrayLike,
    heel: ArrayLike = 0.0,
    direction: str | None = None,
    g: ArrayLike = GRAVITY,
) -> Array:
    """The natural logarithm of `long_slide_rate`, with a gradient where that underflows."""
    check_forces(process)
    check_frictions(mu_static, mu_dynamic, heel)
    checks.non_negative(distance=distance)
    distance, static, heel, g = map(checks.real, (distance, mu_static, heel, g))
    logs = []
    for name in directions_of("lateral", direction):
        side, level = estimator(process, checks.real(DIRECTIONS[name]), static, heel, g)
        durations.warn_if_low(side, level)
        sliding = level - g * (static - mu_dynamic)
        logs.append(
            jax.vmap(_log_side_rate, (None, 0, None, None))(side, distance.ravel(), level, sliding)
        )
    return logsumexp(jnp.stack(logs), axis=0).reshape(distance.shape)


def long_slide_rate(
    process: Process,
    distance: ArrayLike,
    *,
    mu_static: ArrayLike,
    mu_dynamic: ArrayLike,
    heel: ArrayLike = 0.0,
    direction: str | None = None,
    g: ArrayLike = GRAVITY,
) -> Array:
    """Sideways slides per second that go further than `distance` (m).

    `process` has the three channels of `Motions.force_estimators` (m/s²). `mu_static` and
    `mu_dynamic` are the friction coefficients at rest and while sliding. `heel` is in rad,
    starboard down. `direction` is "port" or "starboard", and by default both.

    Each exceedance is taken as the top of a sine at the zero-crossing frequency, with a Rayleigh
    duration, and the longitudinal force is left out. Graham, Baitis and Meyers (1991), eqs. 24–27.
    """
    keys = dict(mu_static=mu_static, mu_dynamic=mu_dynamic, heel=heel, g=g)
    return jnp.exp(log_long_slide_rate(process, distance, direction=direction, **keys))
