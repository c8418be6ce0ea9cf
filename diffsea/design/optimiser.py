"""Constrained optimisation around any Optax optimiser."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array

from diffsea.design.search import Answer, Method, Progress, Request, merit, search
from diffsea.design.variables import Space, Variable
from diffsea.errors import InputError
from diffsea.numerics import checks

Problem = Callable[[dict[str, Array]], Array | tuple[Array, Mapping[str, Array]]]


@dataclass(frozen=True)
class Optimum:
    """The feasible design with the least objective, or else the one nearest to feasible."""

    values: dict[str, np.ndarray]
    objective: float
    constraints: dict[str, np.ndarray]  # each holds where it is zero or less
    converged: bool
    objective_history: np.ndarray  # one entry an evaluation
    violation_history: np.ndarray

    @property
    def violated(self) -> list[str]:
        return [name for name, value in self.constraints.items() if not np.all(value <= 0)]

    @property
    def feasible(self) -> bool:
        return not self.violated

    @property
    def evaluations(self) -> int:
        return len(self.objective_history)


def _method(
    optimiser: optax.GradientTransformation | None, value_of: Callable[..., Array], tolerance: float
) -> Method:
    # The search backtracks itself, which compiles the problem once where optax.lbfgs does twice.
    chosen = optimiser or optax.chain(optax.scale_by_lbfgs(memory_size=30), optax.scale(-1.0))
    chosen = optax.with_extra_args_support(chosen)

    @jax.jit
    def update(state: Any, request: Request, value: Array, gradient: Array) -> tuple[Array, Any]:
        def value_fn(angles: Array) -> Array:
            return value_of(angles, request)

        extras = dict(value=value, grad=gradient, value_fn=value_fn)
        return chosen.update(gradient, state, request.angles, **extras)

    def step(*arguments: Any) -> tuple[np.ndarray, Any]:
        change, state = update(*arguments)
        return np.asarray(change, float), state

    return Method(jax.jit(chosen.init), step, optimiser is None, tolerance)


def optimise(
    problem: Problem,
    variables: Mapping[str, Variable],
    *,
    optimiser: optax.GradientTransformation | None = None,
    max_evaluations: int = 500,
    tolerance: float = 1e-3,
    callback: Callable[[list[Progress]], None] | None = None,
) -> Optimum:
    """Minimise `problem(values)` within the variables' bounds.

    `problem` returns the objective, or the objective and a dict of constraints. A constraint is an
    array that must end at zero or below, scaled so that 1e-4 is a negligible amount.

    The method is an augmented Lagrangian, with L-BFGS inside unless `optimiser` is given. It has
    converged when the constraints hold and the Lagrangian's gradient has fallen to `tolerance`
    times the objective's at the start.
    """
    checks.positive(max_evaluations=max_evaluations, tolerance=tolerance)
    space = Space(variables)

    @jax.jit
    def outcome(angles: Array) -> tuple[Array, dict[str, Array]]:
        result = problem(space.values(angles))
        objective, limits = result if isinstance(result, tuple) else (result, {})
        return objective, {name: jnp.asarray(value, float) for name, value in limits.items()}

    shapes = {name: s.shape for name, s in jax.eval_shape(outcome, space.start)[1].items()}
    sizes = [int(np.prod(shape)) for shape in shapes.values()]
    groups = np.repeat(np.arange(len(sizes)), sizes)

    def merit_at(angles: Array, request: Request) -> tuple[Array, tuple[Array, Array]]:
        objective, limits = outcome(angles)
        flat = jnp.concatenate([jnp.zeros(0), *(limits[name].ravel() for name in shapes)])
        return merit(request, objective, flat), (objective, flat)

    @jax.jit
    def answer(request: Request) -> Answer:
        gradient, (objective, flat) = jax.grad(merit_at, has_aux=True)(request.angles, request)
        return Answer(objective, flat, gradient)

    def plain(angles: np.ndarray) -> Answer:
        request = Request(angles, np.ones(()), np.zeros(groups.size), np.ones(groups.size))
        return jax.device_get(answer(request))

    progress = Progress(space.start, space.start)
    progress.record(space.start, first := plain(space.start))
    if not all(np.isfinite(part).all() for part in first):
        raise InputError(
            "The problem is not finite at the start. Start from a design that evaluates."
        )
    steps = search(progress, groups, _method(optimiser, lambda *a: merit_at(*a)[0], tolerance))
    request = next(steps, None)
    while request is not None and len(progress.objectives) < max_evaluations:
        reply = jax.device_get(answer(request))
        progress.record(request.angles, reply)
        try:
            request = steps.send(reply)
        except StopIteration:
            request = None
        if callback:
            callback([progress])

    flat = np.split(plain(progress.best).constraints, np.cumsum(sizes))
    return Optimum(
        values=space.concrete(progress.best),
        objective=progress.best_objective,
        constraints={
            name: flat[i].reshape(shape) for i, (name, shape) in enumerate(shapes.items())
        },
        converged=progress.converged,
        objective_history=np.array(progress.objectives),
        violation_history=np.array(progress.violations),
    )
