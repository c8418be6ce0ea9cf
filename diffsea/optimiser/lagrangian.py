"""The augmented Lagrangian method around any Optax optimiser, as pure functions of a `State`.

A `step` takes one reverse pass, for the merit's gradient. Only the `review` that begins each round
of steps takes a Jacobian. The optimiser's own state is made once, and kept from round to round.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import optax
from jaxtyping import Array

from diffsea.numerics import safe
from diffsea.optimiser import optimality
from diffsea.optimiser.merit import Merit
from diffsea.optimiser.progress import Point
from diffsea.optimiser.restoring import always_jitted, restored
from diffsea.optimiser.variables import Space

Evaluate = Callable[[Array, Merit], tuple[Array, Point]]  # as `with_gradient`

_ROUND = 30  # evaluations: momentum needs about so many to settle
_PATIENCE = 10  # infeasible steps, after which feasibility is restored
_LONGEST, _FAR = 1.0, 0.5  # rad: the longest step in any angle, and one that ends a round


class Iterate(NamedTuple):
    angles: Array
    value: Array  # the merit's
    gradient: Array  # the merit's, to the angles
    point: Point  # without derivatives


class State(NamedTuple):
    here: Iterate
    inner: Any  # the optimiser's own
    merit: Merit
    reviewed: tuple[Array, Array]  # the design of the last Jacobian, and the objective's gradient
    small: Array  # a norm of the merit's gradient below which the KKT test is worth a Jacobian
    shrink: Array  # of the next step: below 1 after a step into NaN
    left: Array  # evaluations in this round
    missed: Array  # infeasible steps in a row
    far: Array  # whether the last step was
    converged: Array
    done: Array


def _is_finite(tree: Any) -> Array:
    return jnp.array([jnp.isfinite(leaf).all() for leaf in jax.tree.leaves(tree)]).all()


def _carried_over(inner: Any, old: Iterate, new: Iterate) -> Any:
    """The state for L-BFGS to go on from, as the merit changes at one design from `old` to `new`.

    It would take the jump in the gradient for curvature. A step that was cut short may also have
    found the curvature negative, which would turn the next step uphill.
    """

    def is_lbfgs(part: Any) -> bool:
        return isinstance(part, optax.ScaleByLBFGSState)

    def shift(part: Any) -> Any:
        if not is_lbfgs(part):
            return part
        step, change = old.angles - part.params, old.gradient - part.updates
        return part._replace(updates=new.gradient - jnp.where(step @ change > 0, change, step))

    return jax.tree.map(shift, inner, is_leaf=is_lbfgs)


class Lagrangian:
    def __init__(
        self, optimiser: optax.GradientTransformation, space: Space, tolerance: float
    ) -> None:
        self.optimiser = optax.with_extra_args_support(optimiser)
        self.space, self.tolerance = space, tolerance

    def begin(self, angles: Any, objectives: int, constraints: int) -> State:
        """A state that is due for its first `review`."""
        x, zero, none, no = self.space.at(angles), jnp.zeros(()), jnp.zeros((), int), jnp.bool(0)
        point = Point(x, zero, jnp.zeros(constraints), None, None, jnp.zeros(objectives))
        here, merit = Iterate(angles, zero, 0 * x, point), Merit.blank(constraints)
        inner = self.optimiser.init(angles)
        return State(here, inner, merit, (x, 0 * x), zero, zero + 1, none, none, no, no, no)

    @always_jitted
    def _iterate(self, angles: Array, merit: Merit, gradient: Array, point: Point) -> Iterate:
        # On a bound the angle has no effect, and so could never leave it.
        lever = jnp.cos(angles)
        leaving = (jnp.abs(lever) < 1e-3) & (gradient * jnp.sin(angles) > 0)
        lever = jnp.where(leaving, jnp.copysign(0.1, lever), lever)
        point = point._replace(gradient=None, jacobian=None)
        return Iterate(angles, merit.value(point), gradient * self.space.half * lever, point)

    def _at(self, angles: Array, merit: Merit, evaluate: Evaluate) -> Iterate:
        return self._iterate(angles, merit, *evaluate(self.space.at(angles), merit))

    def _proposed(self, state: State, evaluate: Evaluate) -> tuple[Array, Any, Array]:
        """The optimiser's next angles and state, and how many evaluations the step takes."""

        @jax.custom_jvp
        def value_fn(angles: Array) -> Array:
            return self._at(angles, state.merit, evaluate).value

        @value_fn.defjvp
        def _(primals: tuple, tangents: tuple) -> tuple[Array, Array]:
            found = self._at(primals[0], state.merit, evaluate)
            return found.value, found.gradient @ tangents[0]

        angles, value, gradient, _point = state.here
        step, inner = self.optimiser.update(
            gradient, state.inner, angles, value=value, grad=gradient, value_fn=value_fn
        )
        share = jnp.minimum(state.shrink, _LONGEST / jnp.abs(step).max())
        trials = sum(n for _, n in optax.tree.get_all_with_path(inner, "num_linesearch_steps"))
        return angles + share * step, inner, jnp.maximum(trials + (share < 1), 1).astype(int)

    def step(self, state: State, evaluate: Evaluate) -> tuple[State, Point, Array]:
        """The next state, the design that was tried, and the number of evaluations.

        Once the optimiser has settled, the step is an update of the multipliers instead.
        """
        settled, merit = self._settled(state)
        angles, inner, count = jax.lax.cond(
            settled,
            lambda: (state.here.angles, state.inner, jnp.ones((), int)),
            lambda: self._proposed(state, evaluate),
        )
        new = self._at(angles, merit, evaluate)
        return self._moved(state, new, inner, count), new.point, count

    @always_jitted
    def _settled(self, state: State) -> tuple[Array, Merit]:
        settled = safe.norm(state.here.gradient) < state.merit.lag(state.here.point) / 2
        return settled, optax.tree.where(
            settled, state.merit.updated(state.here.point), state.merit
        )

    @always_jitted
    def _moved(self, state: State, new: Iterate, inner: Any, count: Array) -> State:
        (settled, merit), old = self._settled(state), state.here
        constraints, length = new.point.constraints, jnp.abs(new.angles - old.angles).max()
        feasible = (constraints <= 0).all()
        complementary = ((merit.pulls(new.point) == 0) | (constraints > -optimality.ACTIVE)).all()
        promising = feasible & complementary & (safe.norm(new.gradient) < state.small)
        moved = state._replace(
            here=new,
            inner=optax.tree.where(settled, _carried_over(inner, old, new), inner),
            merit=merit,
            shrink=jnp.minimum(2 * state.shrink, 1),
            left=jnp.where(promising | (length > _FAR), 0, state.left - count),
            missed=jnp.where(feasible, 0, state.missed + (length > 0)),
            far=length > _FAR,
        )
        lost = ~_is_finite(new.angles) | (state.shrink < 5e-7)
        stayed = state._replace(shrink=state.shrink / 5, done=lost)
        return optax.tree.where(_is_finite(new), moved, stayed)

    def restore(
        self, state: State, linear: Point, evaluate: Evaluate
    ) -> tuple[State, Point, Array]:
        """Try a design within the limits, now and then. The optimiser is not told of it.

        Its own steps may swing about a narrow range for ever. `linear` has the round's Jacobian.
        """
        due = state.missed >= _PATIENCE
        found = restored(
            state.here.point, linear, self.space, lambda x: evaluate(x, state.merit)[1], due
        )
        return state._replace(missed=jnp.where(due, 0, state.missed)), *found

    def prices(self, merit: Merit, point: Point) -> tuple[Array, Array, Array]:
        """The multipliers of the active constraints and bounds, and the KKT residual."""
        active, upper, lower = optimality.reached(point, self.space)
        multipliers = active * safe.divide(merit.pulls(point), merit.weight)
        gradient = point.gradient + multipliers @ point.jacobian
        bounds = -gradient * jnp.where(gradient < 0, upper, lower)
        return multipliers, bounds, gradient + bounds

    @always_jitted
    def review(self, state: State, point: Point, best: Array) -> State:
        """Test for an optimum, and rescale the merit, given the Jacobian at the state's design.

        `best` is the violation and the objective of the best design so far.
        """
        length, (x, gradient) = self.space.lengths(point.x), state.reviewed
        apart = jnp.abs((point.x - x) / length).max()
        close = (apart > 0) & (apart <= optimality.CLOSE)
        bend = jnp.where(close, jnp.abs(point.gradient - gradient) * length / apart, 0)
        multipliers, bounds, residual = self.prices(state.merit, point)
        optimal = optimality.is_optimal(point, length, bounds, residual, bend, self.tolerance)
        slack = optimality.slack(point, length, multipliers, self.tolerance)
        beaten = (best[0] == 0) & (point.objective > best[1] + slack)

        merit = state.merit.updated(point).rescaled(point, self.space, state.far)
        gradient = merit.weight * point.gradient + merit.pulls(point) @ point.jacobian
        here = self._iterate(state.here.angles, merit, gradient, point)
        carried = _carried_over(state.inner, state.here, here)
        small = self.tolerance * merit.weight * safe.norm(point.gradient * self.space.half)
        return state._replace(
            here=here,
            inner=optax.tree.where(state.merit.weight == 0, state.inner, carried),
            merit=optax.tree.where(optimal, state.merit, merit),
            reviewed=(point.x, point.gradient),
            small=jnp.minimum(small, safe.norm(state.here.gradient) / 2),
            left=jnp.full((), _ROUND, int),
            converged=optimal & ~beaten,
            done=optimal | ~_is_finite(point),
        )
