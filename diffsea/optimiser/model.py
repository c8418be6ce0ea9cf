"""A problem as every search sees it: compiled once, and aimed at a `Goal`."""

from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from diffsea.errors import InputError
from diffsea.numerics import checks, stages
from diffsea.optimiser.derivatives import Problem, Task, flat, with_jacobian
from diffsea.optimiser.merit import Merit
from diffsea.optimiser.optimum import Optimum
from diffsea.optimiser.progress import Point
from diffsea.optimiser.variables import Space, named


class Goal(NamedTuple):
    """A search's objective and then its constraints, as scale · outputs[rows] + offset."""

    objectives: np.ndarray  # their places among the outputs
    rows: np.ndarray
    scale: np.ndarray
    offset: np.ndarray
    correction: Any = None  # a pytree, which gives what to add to the outputs and Jacobian at x

    def point(self, x: Any, outputs: Any, jacobian: Any = None) -> Point:
        shift, tilt = self.correction(x) if self.correction else (0.0, 0.0)
        outputs = outputs + shift
        values = self.scale * outputs[self.rows] + self.offset
        point = Point(x, values[0], values[1:], None, None, outputs[self.objectives])
        if jacobian is None:
            return point
        gradients = self.scale[:, None] * (jacobian + tilt)[self.rows]
        return point._replace(gradient=gradients[0], jacobian=gradients[1:]).rounded()


def with_gradient(task: Task, x: Array, goal: Goal, merit: Merit) -> tuple[Array, Point]:
    """The merit's gradient, by one reverse pass, and the design without its derivatives."""

    def value(x: Array) -> tuple[Array, Point]:
        point = goal.point(x, flat(task(x)))
        return merit.value(point), point.rounded()

    return jax.grad(value, has_aux=True)(x)


_stored_jacobian = stages.stage("the design's gradients")(with_jacobian)
_stored_gradient = stages.stage("the merit's gradient")(with_gradient)


def _fetched(arrays: Any) -> Any:
    if not checks.is_concrete(arrays):
        raise InputError(
            "The SQP cannot run under jax.jit or jax.vmap. "
            "Give an Optax optimiser and finish=False, or call this outside them."
        )
    return jax.tree.map(partial(np.asarray, dtype=float), arrays)


class Model:
    """`with_jacobian` and `with_gradient` of one problem, each compiled when it is first called.

    A study's problem is a pytree whose numbers are leaves, so its traces are stored.
    """

    jacobian: Callable[..., Any]
    gradient: Callable[..., Any]

    def __init__(self, problem: Problem, space: Space) -> None:
        self.problem, self.space, shapes = problem, space, tuple(space.shapes.items())
        if isinstance(problem, eqx.Module) and type(problem).__module__.startswith("diffsea."):
            self.jacobian = partial(_stored_jacobian, Task(problem, shapes))
            self.gradient = partial(_stored_gradient, Task(problem, shapes))
        else:
            task = Task(jax.jit(partial(problem)), shapes)  # so that both share one fresh trace
            self.jacobian = jax.jit(partial(with_jacobian, task))
            self.gradient = jax.jit(partial(with_gradient, task))
        # A search asks again for its first design and for its last.
        self._cached = lru_cache(2)(lambda x: _fetched(self.jacobian(np.array(x))))

    def linearised(self, x: Any) -> tuple[np.ndarray, np.ndarray]:
        """The objectives and constraints in one vector, and its Jacobian, on the host."""
        *outputs, jacobian = self._cached(tuple(_fetched(x)))
        return flat(outputs), jacobian

    def point(self, goal: Goal, x: Any) -> Point:
        return goal.point(x, *self.linearised(x))

    @cached_property
    def layout(self) -> tuple[int, list[tuple[str, tuple[int, ...]]]]:
        """The number of objectives, and each constraint's name and shape."""
        if stages.is_direct():
            objectives, limits, _ = self._cached(tuple(self.space.first))
        else:
            objectives, limits, _ = jax.eval_shape(self.jacobian, jnp.asarray(self.space.first))
        return objectives.size, [(name, limit.shape) for name, limit in limits.items()]

    def goal(self, which: float = 0, cap: float = np.inf, unit: float = 1.0) -> Goal:
        """To lower the first objective or the last. A last constraint caps the second."""
        count, shapes = self.layout
        size = count + sum(int(np.prod(shape)) for _, shape in shapes)
        rows = np.r_[count - 1 if which else 0, count:size, 1:count]
        capped = np.arange(size) > size - count
        scale, offset = (1 / unit, -cap / unit) if np.isfinite(cap) else (0.0, -1.0)
        return Goal(np.arange(count), rows, np.where(capped, scale, 1), capped * offset)

    def optimum(self, point: Point, prices: Any, converged: Any, history: Any) -> Optimum:
        """`prices` are of the constraints and bounds, and `history` of violation and objective."""
        return Optimum(
            values=self.space.named(point.x),
            objectives=tuple(point.objectives),
            constraints=named(self.layout[1], point.constraints),
            converged=converged,
            objective_history=history[1],
            violation_history=history[0],
            prices=named(self.layout[1], prices[0]),
            bound_prices=self.space.named(abs(prices[1])),
        )
