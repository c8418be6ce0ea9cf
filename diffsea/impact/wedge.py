"""A wedge dropped on calm water. Szebehely, Todd and Lum (1956), eqs. 1–5."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.errors import InputError, check_choice
from diffsea.impact.entry import check_deadrise
from diffsea.numerics import checks, sharding
from diffsea.numerics.constants import GRAVITY, SEA_WATER

Force = ArrayLike | Callable[[Array], ArrayLike]


class WedgeHistory(NamedTuple):
    """The result of `wedge_entry`, with one entry for each time.

    - `depth` (m), `velocity` (m/s) and `acceleration` (m/s²) of the keel, all downward.
    - `force` (N): the water's upward force d(mₐV)/dt, without buoyancy.
    - `added_mass` (kg): mₐ.
    """

    depth: Array
    velocity: Array
    acceleration: Array
    force: Array  # d(mₐV)/dt: the water's upward force without buoyancy, N
    added_mass: Array  # kg


@checks.takes_lists
def wedge_peak_force(
    *,
    mass: ArrayLike,
    length: ArrayLike,
    deadrise: ArrayLike,
    velocity: ArrayLike,
    rho: ArrayLike = SEA_WATER,
) -> Array:
    """The peak force (N) on a wedge dropped on calm water: 0.6487 V₀² √(m ρ ℓ) / β.

    It has `mass` m (kg), `length` ℓ (m) and a small `deadrise` β (rad), and meets the water at
    `velocity` V₀ (m/s). There is no piled-up water and no external force. After Szebehely, Todd and
    Lum (1956).
    """
    checks.positive(mass=mass, length=length, rho=rho)
    checks.non_negative(velocity=velocity)
    check_deadrise(deadrise=deadrise)
    factor = (2 * np.pi / 5) ** 0.5 * (5 / 6) ** 3
    mass, velocity = checks.real(mass), checks.real(velocity)
    return factor * velocity**2 * jnp.sqrt(mass * rho * length) / deadrise


@checks.takes_lists
def wedge_peak_pressure(
    *, deadrise: ArrayLike, velocity: ArrayLike, rho: ArrayLike = SEA_WATER
) -> Array:
    """Wagner's peak pressure (Pa) on a wedge, at the spray root: ½ρV² · π² / 4 tan²β.

    `deadrise` β is in rad, and the entry `velocity` V in m/s.
    """
    checks.positive(rho=rho)
    checks.non_negative(velocity=velocity)
    check_deadrise(deadrise=deadrise)
    checks.expect(
        lambda angle: angle >= np.radians(2.99),
        "deadrise is {:g} rad. Wagner's pressure holds from 3° (0.052 rad); under a flatter "
        "bottom trapped air lowers it.",
        deadrise,
    )
    return (np.pi / 2 / jnp.tan(deadrise) * velocity) ** 2 * rho / 2


@sharding.auto_axes
def wedge_entry(
    t: ArrayLike,
    *,
    mass: ArrayLike,
    length: ArrayLike,
    deadrise: ArrayLike,
    velocity: ArrayLike,
    method: Literal["wagner", "karman", "szebehely"] = "wagner",
    weight: bool = False,
    buoyancy: bool = False,
    force: Force = 0.0,
    rho: ArrayLike = SEA_WATER,
    g: ArrayLike = GRAVITY,
    steps: int = 128,
) -> WedgeHistory:
    """The `WedgeHistory` of a wedge at `t` seconds after its keel meets calm water.

    It has `mass` m (kg), `length` ℓ (m), `deadrise` β (rad) and the entry `velocity` (m/s). It
    obeys (m + mₐ) z̈ + ṁₐ ż = F with mₐ = ℓρπc²/2: Szebehely, Todd and Lum (1956), eqs. 1–5. By
    `method`, the wetted half-breadth c is πz / 2 tan β with piled-up water ("wagner"), z / tan β
    without it ("karman"), or z / β ("szebehely").

    F is the downward `force` (N, or a function of time), with the `weight` and `buoyancy` if asked
    for. The chines stay dry. A constant F is solved exactly, and any other in `steps` steps.
    """
    check_choice("method", method, ("wagner", "karman", "szebehely"))
    if any(np.ndim(value) for value in (mass, length, deadrise, velocity, rho, g)):
        raise InputError("Only t may be an array. Use jax.vmap for several wedges.")
    checks.positive(mass=mass, length=length, rho=rho, g=g, steps=steps)
    checks.non_negative(t=t, velocity=velocity)
    check_deadrise(deadrise=deadrise)
    if not callable(force):
        (force,) = checks.scalars(force=force)
    t, mass, deadrise, velocity, g = map(checks.real, (t, mass, deadrise, velocity, g))
    slope = deadrise if method == "szebehely" else jnp.tan(deadrise)
    spreading = (np.pi / 2 if method == "wagner" else 1.0) / slope
    k = np.pi / 2 * spreading**2 * rho * length / mass
    lift = buoyancy * g * rho * length / slope / mass
    checks.expect(
        lambda time, longest: time * longest < 0.25 * steps,
        f"At t = {{:g}} s, {steps} steps do not resolve the wedge's bobbing. Give more steps.",
        t,
        jnp.sqrt(lift / jnp.sqrt(k)),
    )
    return _history(t, mass, velocity, k, weight * g, lift, force, steps)


@eqx.filter_jit
def _history(
    t: Array, mass: Array, start: Array, k: Array, g: Array, lift: Array, force: Force, steps: int
) -> WedgeHistory:
    # In s = z + kz³/3 the equation is s̈ = F/m, which is smooth however sudden the impact.
    def depth(s: Array) -> Array:
        root = jnp.sqrt(k)
        return jnp.where(s < 0, s, 2 / root * jnp.sinh(jnp.arcsinh(1.5 * root * s) / 3))

    def push(time: Array, s: Array) -> Array:
        given = force(time) if callable(force) else force
        return jnp.asarray(given) / mass + g - lift * jnp.maximum(depth(s), 0) ** 2

    def at(end: Array) -> WedgeHistory:
        def advance(state: tuple[Array, Array], i: Array) -> tuple[tuple[Array, Array], None]:
            # A Runge–Kutta–Nyström step, shortest at first.
            (s, rate), time, dt = state, end * (i / steps) ** 2, end * (2 * i + 1) / steps**2
            first = push(time, s)
            middle = push(time + dt / 2, s + dt / 2 * rate + dt**2 / 8 * first)
            last = push(time + dt, s + dt * rate + dt**2 / 2 * middle)
            s += dt * rate + dt**2 / 6 * (first + 2 * middle)
            return (s, rate + dt / 6 * (first + 4 * middle + last)), None

        initial = (jnp.zeros_like(start), start)
        s, rate = sharding.scan(advance, initial, jnp.arange(steps, dtype=start.dtype))[0]
        z = depth(s)
        wet = jnp.where(z < 0, 0.0, z)
        ratio = k * wet**2
        velocity = rate / (1 + ratio)
        impact = 2 * k * wet * velocity**2
        acceleration = (push(end, s) - impact) / (1 + ratio)
        water = mass * (impact + ratio * acceleration)
        return WedgeHistory(z, velocity, acceleration, water, mass * ratio)

    return jax.tree.map(lambda a: a.reshape(t.shape), jax.vmap(at)(t.ravel()))
