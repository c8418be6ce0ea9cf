"""The first bending mode of the hull girder, and its response to a blow."""

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea.errors import InputError, check_choice
from diffsea.numerics import checks, sharding
from diffsea.numerics.quadrature import running_integral, trapezoid_weights

POINTS = 201
SUPPORTS = ("free", "simple")


class GirderMode(eqx.Module):
    """The hull girder's first bending mode, from `hull_beam` or `first_mode`.

    The mode is scaled to unit modal mass, ∫ m · shape² dx = 1.

    - `x`: points along the girder (m).
    - `shape`, `moment`: the upward deflection and the sagging moment there, per unit of the modal
      coordinate.
    - `frequency`: the undamped natural frequency ω (rad/s).
    - `damping_ratio`: the fraction ζ of critical damping.
    """

    x: Float[Array, " points"]
    shape: Float[Array, " points"]
    moment: Float[Array, " points"]
    frequency: Float[Array, ""]  # rad/s
    damping_ratio: Float[Array, ""]

    @property
    def decay_rate(self) -> Array:
        """The decay rate ζω, in 1/s: the vibration's envelope falls as exp(−ζωt)."""
        return self.damping_ratio * self.frequency

    @property
    def damped_frequency(self) -> Array:
        """The damped natural frequency ω √(1 − ζ²), in rad/s."""
        return self.frequency * jnp.sqrt(1 - self.damping_ratio**2)

    @checks.takes_lists
    def moment_per_impulse(self, x: ArrayLike) -> Array:
        """The first peak of the sagging moment (N m) at `x` (m), for a unit modal impulse.

        It is moment(x) over the damped frequency. An upward impulse r per metre has the modal
        impulse ∫ shape · r dx.
        """
        return jnp.interp(x, self.x, self.moment) / self.damped_frequency

    @checks.takes_lists
    def envelope(
        self, t: ArrayLike, *, impulse: ArrayLike, struck_at: ArrayLike, x: ArrayLike
    ) -> Array:
        """The envelope K exp(−ζωt) of the whipping moment (N m) at `x` (m), at times `t` (s).

        An upward `impulse` (N s) strikes at `struck_at` (m) at t = 0. The first peak is K = impulse
        · shape(struck_at) · moment(x) / ω_d, for the damped frequency ω_d.
        """
        first = impulse * jnp.interp(struck_at, self.x, self.shape) * self.moment_per_impulse(x)
        t = jnp.asarray(t)
        return jnp.where(t < 0, 0.0, first * jnp.exp(-self.decay_rate * jnp.maximum(t, 0)))

    @checks.takes_lists
    def response(
        self, t: ArrayLike, *, impulse: ArrayLike, struck_at: ArrayLike, x: ArrayLike
    ) -> Array:
        """The whipping moment (N m, hogging positive) at `x` (m), at times `t` (s).

        An upward `impulse` (N s) strikes at `struck_at` (m) at t = 0. The moment is −K exp(−ζωt)
        sin(ω_d t), with K = impulse · shape(struck_at) · moment(x) / ω_d, for the damped frequency
        ω_d.
        """
        envelope = self.envelope(t, impulse=impulse, struck_at=struck_at, x=x)
        return -envelope * jnp.sin(self.damped_frequency * jnp.asarray(t))


def _along(values: ArrayLike) -> Array:
    values = jnp.atleast_1d(checks.real(values))
    return jnp.interp(np.linspace(0, 1, POINTS), np.linspace(0, 1, values.size), values)


@jax.jit
def _mode(mass: Array, stiffness: Array, free: bool) -> tuple[Array, Array, Array]:
    """Stodola's iteration on a beam of unit length: shape, moment over ω², and ω²."""
    x = jnp.linspace(0, 1, POINTS)
    weights = trapezoid_weights(x) * mass
    arm = x - weights @ x / weights.sum()

    def twice(values: Array) -> Array:
        return running_integral(running_integral(values, x), x)

    def supported(shape: Array) -> Array:
        rigid = weights @ shape / weights.sum()
        rigid += arm * (weights @ (arm * shape)) / (weights @ arm**2)
        return shape - jnp.where(free, rigid, x * shape[-1])

    def bending(shape: Array) -> Array:
        moment = twice(mass * shape)
        return moment - x * moment[-1]

    def improve(shape: Array, _: None) -> tuple[Array, Array]:
        bent = supported(twice(bending(shape) / stiffness))
        size = jnp.sqrt(weights @ bent**2)
        return bent / size, 1 / size

    shape, squares = sharding.scan(improve, supported(x**2), length=16)
    return shape, bending(shape), squares[-1]


def first_mode(
    length: ArrayLike,
    mass_per_length: ArrayLike,
    *,
    stiffness: ArrayLike | None = None,
    frequency: ArrayLike | None = None,
    damping_ratio: ArrayLike = 0.02,
    support: str = "free",
    start: ArrayLike = 0.0,
) -> GirderMode:
    """The first bending mode of an Euler beam of `length` (m), as a `GirderMode`.

    `support` is "free" for the two-node mode, or "simple" for supports at both ends.
    `mass_per_length` (kg/m, added mass included) and `stiffness` (EI, N m²) are numbers, or lists
    evenly spaced over the length from x = `start` (m). A measured `frequency` (rad/s) replaces the
    computed one; the stiffness then gives only its distribution, and may be left out.
    `damping_ratio` is a fraction of critical.
    """
    check_choice("support", support, SUPPORTS)
    if stiffness is None and frequency is None:
        raise InputError("The beam needs its stiffness EI or its two-node frequency. Give one.")
    stiffness = 1.0 if stiffness is None else stiffness
    checks.positive(
        length=length, stiffness=stiffness, frequency=1.0 if frequency is None else frequency
    )
    checks.non_negative(mass_per_length=mass_per_length)
    checks.fraction(damping_ratio=damping_ratio)
    mass, rigidity = _along(mass_per_length), _along(stiffness)
    shape, moment, square = _mode(mass / mass.mean(), rigidity / rigidity.mean(), support == "free")
    if frequency is None:
        frequency = jnp.sqrt(square * (rigidity.mean() / mass.mean())) / length**2
    scale = jnp.sqrt(mass.mean() * length)
    x = jnp.linspace(0, 1, POINTS) * length + start
    frequency, ratio = checks.real(frequency), checks.real(damping_ratio)
    return GirderMode(x, shape / scale, moment * scale * length * frequency**2, frequency, ratio)
