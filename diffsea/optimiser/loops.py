"""The two loops that run a `Lagrangian`: one in JAX for `jit` and `vmap`, and one on the host.

In the first, every place where a line search calls its function compiles the problem again. On the
host they share one program, each trial is recorded, and the search can be interrupted.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import optax
from jax.flatten_util import ravel_pytree
from jaxtyping import Array

from diffsea.optimiser.derivatives import flat
from diffsea.optimiser.lagrangian import Lagrangian, State
from diffsea.optimiser.merit import Merit
from diffsea.optimiser.model import Goal, Model
from diffsea.optimiser.optimum import Optimum
from diffsea.optimiser.progress import Point, Progress


def _is_number(leaf: Array) -> bool:
    return not jax.dtypes.issubdtype(leaf.dtype, jax.dtypes.prng_key)


def on_host(
    method: Lagrangian, model: Model, goal: Goal, progress: Progress, check: Callable[..., None]
) -> None:
    """Carry `progress` on. `check(progress)` comes before each evaluation, and may raise."""
    tried: dict[bytes, Any] = {}

    def evaluate(x: Array, merit: Merit) -> Any:
        with jax.core.eval_context(), jax.disable_jit(False):
            design = np.asarray(x)
            key = design.tobytes()
            if key not in tried:
                check(progress)
                tried[key] = jax.device_get(model.gradient(design, goal, merit))
                progress.record(model.space.angles(design), tried[key][1])
            return tried[key]

    check(progress)
    state = method.begin(jnp.asarray(progress.angles), goal.objectives.size, goal.rows.size - 1)
    row, unravel = ravel_pytree(eqx.filter(state, _is_number))
    if progress.state.size == row.size + 1:
        state = eqx.combine(unravel(jnp.asarray(progress.state[1:], row.dtype)), state)
        if not state.done:  # a step that was interrupted is taken again
            count = int(progress.state[0])
            del progress.objectives[count:], progress.violations[count:]
    linear = model.point(goal, np.asarray(state.reviewed[0]))
    if not (state.merit.weight or state.done):
        progress.record(progress.angles, linear)
    while not state.done:
        if state.left <= 0:
            linear = model.point(goal, np.asarray(state.here.point.x))
            best = np.array([progress.best_violation, progress.best_objective])
            state = method.review(state, linear, best)
        else:
            tried.clear()
            with jax.disable_jit():  # so that a line search calls `evaluate` with numbers
                state = method.restore(method.step(state, evaluate)[0], linear, evaluate)[0]
        row = flat(jax.device_get(eqx.filter(state, _is_number)))
        progress.state = np.append(float(len(progress.objectives)), row)
        progress.angles = np.array(state.here.angles, float)
        if state.converged:
            progress.best, progress.best_objective = progress.angles, float(linear.objective)
    progress.converged = bool(state.converged)


def _rank(point: Point) -> Array:
    """Its violation and objective, by which designs are ordered."""
    return jnp.array([point.constraints.max(initial=0), point.objective])


def _logged(log: tuple, point: Point, evaluations: Array) -> tuple:
    """A line search cannot report its trials, so they share the entry of the design it ended at."""
    count, history, best = log
    new, old = _rank(point), _rank(best)
    worse = jnp.where(new[0] == old[0], new[1] >= old[1], new[0] > old[0])
    better = jnp.isfinite(new).all() & ~worse
    entries = jnp.arange(len(history))[:, None] - count
    history = jnp.where((entries >= 0) & (entries < evaluations), new[None], history)
    return count + evaluations, history, optax.tree.where(better, point, best)


def in_jax(method: Lagrangian, model: Model, angles: Array, budget: int) -> Optimum:
    """The best of these starts. Rounds are an outer loop, as `vmap` would run a `cond` always."""
    goal = model.goal()

    def evaluate(x: Array, merit: Merit) -> Any:
        return model.gradient(x, goal, merit)

    def going(carry: tuple) -> Array:
        state, log, _ = carry
        return ~state.done & (log[0] < budget)

    def step(carry: tuple) -> tuple:
        state, log, linear = carry
        state, point, count = method.step(state, evaluate)
        state, restored, tries = method.restore(state, linear, evaluate)
        return state, _logged(_logged(log, point, count), restored, tries), linear

    def one_round(carry: tuple[State, tuple, Point]) -> tuple:
        state, log, _ = carry
        *outputs, jacobian = model.jacobian(state.here.point.x)
        linear = goal.point(state.here.point.x, flat(outputs), jacobian)
        state = method.review(state, linear, _rank(log[2]))
        carry = state, _logged(log, state.here.point, log[0] == 0), linear
        return jax.lax.while_loop(lambda c: going(c) & (c[0].left > 0), step, carry)

    def run(angles: Array) -> tuple[Array, Optimum]:
        state = method.begin(angles, goal.objectives.size, goal.rows.size - 1)
        x = state.here.point.x
        unknown = jax.tree.map(lambda a: a + jnp.nan, state.here.point)
        log = 0, jnp.full((budget, 2), jnp.nan), unknown._replace(x=x)
        linear = unknown._replace(gradient=0 * x, jacobian=jnp.zeros((goal.rows.size - 1, x.size)))
        state, log, linear = jax.lax.while_loop(going, one_round, (state, log, linear))
        count, history, best = log
        best = optax.tree.where(state.converged, state.here.point, best)
        priced = best._replace(gradient=linear.gradient, jacobian=linear.jacobian)
        prices = method.prices(state.merit, priced)
        optimum = model.optimum(best, prices, state.converged, history.T)
        return _rank(best), replace(optimum, _count=jnp.minimum(count, budget))

    if len(angles) == 1:
        return run(angles[0])[1]
    ranks, optima = jax.vmap(run)(angles)
    return jax.tree.map(lambda a: a[jnp.lexsort(ranks.T[::-1])[0]], optima)
