"""Even steps through the equations of large motions, with a derivative that is quick in reverse."""

from collections.abc import Callable
from functools import partial

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from diffsea.numerics import sharding
from diffsea.time_domain.large_motions import Equations


def _step(
    accelerate: Callable, equations: Equations, dt: Array, t: Array, state: Float[Array, "4"]
) -> Float[Array, "8"]:
    """The next state, by Ralston's second-order step, and then the present accelerations.

    Even steps keep the result smooth in the design.
    """
    y = state.reshape(2, 2)
    total, impact = accelerate(equations, t, y)
    first = jnp.stack([y[1], total])
    trial = y + 2 / 3 * dt * first
    second = jnp.stack([trial[1], accelerate(equations, t + 2 / 3 * dt, trial)[0]])
    after = y + dt * (first + 3 * second) / 4
    return jnp.concatenate([after.ravel(), total, impact])


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def march(
    accelerate: Callable,
    equations: Equations,
    start: Float[Array, "2 2"],
    time: Float[Array, "blocks steps"],
    dt: Array,
) -> Float[Array, "blocks*steps 4 2"]:
    """Position, velocity, acceleration and its impact part at each time. Blocks bound memory."""

    def advance(state: Array, t: Array) -> tuple[Array, Array]:
        found = _step(accelerate, equations, dt, t, state)
        return found[:4], jnp.concatenate([state, found[4:]]).reshape(4, 2)

    return sharding.scan(advance, start.ravel(), time.ravel())[1]


@march.defjvp
def _march_jvp(accelerate: Callable, primals: tuple, tangents: tuple) -> tuple[Array, Array]:
    """Linearise a whole block of steps at once, which leaves only a 4 × 4 recurrence in sequence.

    Reversing the scan itself would build a gradient of the whole table at every stage of every
    step, in hundreds of small kernels that spend their time waiting for threads.
    """
    (equations, _, time, dt), (d_equations, d_start, d_time, d_dt) = primals, tangents
    path, step = march(accelerate, *primals), partial(_step, accelerate)
    states = path[:, :2].reshape(*time.shape, 4)

    def everywhere(function: Callable, equations: Equations, dt: Array, time: Array) -> Array:
        block = jax.checkpoint(jax.vmap(partial(function, equations, dt)))
        values = jax.lax.map(lambda pair: block(*pair), (time, states))
        return values.reshape(-1, *values.shape[2:])

    def carry(change: Array, here: tuple[Array, Array]) -> tuple[Array, Array]:
        moved = here[0] @ change + here[1]
        return moved[:4], jnp.concatenate([change, moved[4:]])

    jacobians = everywhere(jax.jacfwd(step, argnums=3), equations, dt, time)
    direct = jax.jvp(partial(everywhere, step), (equations, dt, time), (d_equations, d_dt, d_time))
    return path, sharding.scan(carry, d_start.ravel(), (jacobians, direct[1]))[1].reshape(
        path.shape
    )
