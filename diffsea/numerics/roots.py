"""The root finder. Roots have implicit derivatives of any order, and come with their residual."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea.numerics import safe, sharding
from diffsea.numerics.linear import solve_2x2

Function = Callable[[Array], Array]
_MOST_STEPS, _ABERTH_STEPS = 100, 40


class Root(NamedTuple):
    """Where the search ended, and the function's value there.

    If the range holds no root, `value` is the nearer end, with no derivative, and the residual
    says how far from a root that is.
    """

    value: Array
    residual: Array


def _tolerance(x: Array) -> float:
    return float(jnp.finfo(x.dtype).eps) ** 0.75


def _fixed(*values: ArrayLike) -> list[Array]:
    arrays = (jnp.asarray(value, jnp.result_type(float)) for value in values)
    return jax.lax.stop_gradient(jnp.broadcast_arrays(*arrays))


def _implicit(
    function: Function, start: Array, low: Array, high: Array, solve: Callable, tangent: Callable
) -> Root:
    start = sharding.varying(start, lambda: (function(start), low, high))
    x, residual = jax.lax.custom_root(function, start, solve, tangent, has_aux=True)
    return Root(jnp.where((x > low) & (x < high), x, jax.lax.stop_gradient(x)), residual)


class _Search(NamedTuple):
    x: Array
    last: Array  # the point evaluated before x, and its value
    value: Array
    low: Array
    high: Array
    step: Array  # the sizes of the last two steps
    earlier: Array
    done: Array
    number: Array


def find_root(
    function: Function,
    low: ArrayLike,
    high: ArrayLike,
    *,
    start: ArrayLike | None = None,
    slope: ArrayLike = 0.0,
) -> Root:
    """Where `function` rises through zero between `low` and `high`, to rounding.

    Arrays are independent equations, one an entry. Secant steps are taken while they close in, and
    the bracket is halved otherwise. A `start` and a guess at the `slope` there save evaluations.
    """
    low, high, start, slope = _fixed(low, high, (low + high) / 2 if start is None else start, slope)
    tolerance, start = _tolerance(start), sharding.varying(start, lambda: slope)

    def advance(f: Function, s: _Search) -> _Search:
        value = f(s.x)
        # An end that has not been tried counts as infinitely far, so that a step may land on it.
        below, above = jnp.where(value < 0, s.x, s.low), jnp.where(value < 0, s.high, s.x)
        left, right = jnp.maximum(below, low), jnp.minimum(above, high)
        apart = jnp.abs(s.x - s.last)
        rise = jnp.where(apart > 0, (value - s.value) / (s.x - s.last), slope)
        secant = jnp.clip(s.x - value / rise, low, high)
        size, scale = jnp.abs(secant - s.x), jnp.abs(s.x) + 1e-5 * (high - low)
        small = (rise > 0) & (size <= tolerance * scale)
        # A short step proves nothing if its slope came from far away.
        settled = small & (apart <= tolerance**0.5 * scale) & (s.number > 0)
        closing = (rise > 0) & (secant > below) & (secant < above) & (size < s.earlier / 2)
        untried = jnp.where(below < low, low, high)
        halved = jnp.where((s.number > 2) & jnp.isinf(above - below), untried, (left + right) / 2)
        nudged = jnp.clip(s.x - jnp.sign(value) * tolerance * scale, left, right)
        x = jnp.where(small, nudged, jnp.where(closing, secant, halved))
        ended = (value == 0) | jnp.isnan(value) | (right - left <= 2 * tolerance * scale)
        x = jnp.where(ended, s.x + 0 * value, jnp.where(settled, secant, x))
        return _Search(
            x=jnp.where(s.done, s.x, x),
            last=s.x,
            value=value,
            low=below,
            high=above,
            step=jnp.abs(x - s.x),
            earlier=s.step,
            done=s.done | ended | settled,
            number=s.number + 1,
        )

    def solve(f: Function, x: Array) -> tuple[Array, Array]:
        far, begun = jnp.full_like(x, np.inf), jnp.zeros((), int)
        first = _Search(x, x, far, -far, far, far, far, jnp.zeros(x.shape, bool), begun)
        found = jax.lax.while_loop(
            lambda s: ~s.done.all() & (s.number < _MOST_STEPS),
            lambda s: advance(f, s),
            sharding.varying(first, lambda: x),
        )
        return found.x, found.value

    def tangent(linear: Function, change: Array) -> Array:
        return change * safe.divide(1.0, linear(jnp.ones_like(change)))

    return _implicit(function, start, low, high, solve, tangent)


def _newton_step(units: Array, linear: Function, miss: Float[Array, "2"]) -> Float[Array, "2"]:
    """The step is zero where the Jacobian is singular. `units` is the identity matrix."""
    jacobian = jax.vmap(linear, out_axes=1)(units)
    (p, q), (r, s) = jacobian
    usable = jnp.abs(p * s - q * r) > 1e-8
    return usable * solve_2x2(jnp.where(usable, jacobian, np.eye(2)), miss)


def find_root_pair(function: Function, low: ArrayLike, high: ArrayLike) -> Root:
    """Two coupled equations in two unknowns, by Newton's method from zero.

    The unknowns and the equations should be of order one. No step is longer than 1.
    """
    low, high, start = _fixed(low, high, jnp.zeros(2))
    newton_step = partial(_newton_step, sharding.varying(jnp.eye(2), lambda: function(start)))

    def solve(f: Function, x: Array) -> tuple[Array, Array]:
        def advance(state: tuple) -> tuple:
            x, _, _, count = state
            miss, linear = jax.linearize(f, x)
            moved = jnp.clip(x - jnp.tanh(newton_step(linear, miss)), low, high)
            return moved, miss, jnp.abs(moved - x).max(), count + 1

        return jax.lax.while_loop(
            lambda state: (state[2] > _tolerance(x)) & (state[3] < _MOST_STEPS),
            advance,
            sharding.varying((x, x, jnp.ones_like(x[0]), jnp.zeros((), int)), lambda: x),
        )[:2]

    return _implicit(function, start, low, high, solve, newton_step)


def polynomial_roots(polynomial: Callable[[Array, Array], Array], degree: int) -> Array:
    """All the complex roots, which should be of order one, by Aberth's method.

    `polynomial(z, near)` is its value at z. Its coefficients may drift with a point `near` z.
    """

    def newton(z: Array) -> Array:
        value, slope = jax.jvp(lambda at: polynomial(at, z), (z,), (jnp.ones_like(z),))
        # Where roots coincide there is no slope, and no step is needed.
        return value * slope.conj() / (safe.abs2(slope) + safe.tiny() ** 0.4)

    def repelled(_: Array, z: Array) -> Array:
        step, apart = jax.lax.stop_gradient(jax.vmap(newton)(z)), z[:, None] - z[None]
        others = jnp.sum(apart.conj() / (safe.abs2(apart) + safe.tiny()), axis=1)
        return z - step / (1 - step * others)

    turns = np.arange(degree)
    start = jnp.asarray(np.geomspace(0.3, 3, degree) * np.exp(2.4j * turns + 0.7j))
    start = sharding.varying(start, lambda: newton(start[0]))
    roots = jax.lax.stop_gradient(jax.lax.fori_loop(0, _ABERTH_STEPS, repelled, start))
    # These steps carry the derivatives. Several are needed, since the coefficients drift.
    return jax.lax.fori_loop(0, 4, lambda _, z: z - jax.vmap(newton)(z), roots)
