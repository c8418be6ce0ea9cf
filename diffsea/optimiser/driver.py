"""Constrained optimisation, by SQP or around any Optax optimiser."""

import contextlib
from collections.abc import Callable, Generator, Mapping, Sequence
from functools import cached_property, lru_cache
from operator import itemgetter
from typing import Any

import jax
import numpy as np
import optax

from diffsea import sizes
from diffsea.errors import InputError
from diffsea.numerics import checks
from diffsea.optimiser import traced
from diffsea.optimiser.derivatives import Problem, Task, compiled, is_stored
from diffsea.optimiser.lagrangian import Lagrangian
from diffsea.optimiser.optimum import Optimum
from diffsea.optimiser.progress import NOT_FINITE, ROUNDING, Point, Progress
from diffsea.optimiser.sqp import Search, multipliers_at
from diffsea.optimiser.variables import Space, Variable, named

Callback = Callable[[list[Progress]], None]


def _aimed(goal: np.ndarray, objectives: np.ndarray, limits: np.ndarray) -> tuple[Any, np.ndarray]:
    """The objective to lower, and the constraints, of which the last caps the second objective."""
    which, cap, unit = goal
    capped = np.where(np.isfinite(cap), (objectives[1:] - cap) / unit, -1.0)
    return objectives[-1 if which else 0], np.concatenate([limits, capped])


def _check(optimiser: Any, finish: bool, **numbers: float) -> None:
    checks.positive(**numbers)
    if optimiser is None and not finish:
        raise InputError(
            "finish=False leaves the search to an Optax optimiser, but none is given. "
            "Give one, such as optimiser=optax.adam(0.05)."
        )
    if optimiser is not None and not hasattr(optimiser, "update"):
        raise InputError(
            f"optimiser is a {type(optimiser).__name__}. Give what an Optax function returns, "
            "such as optax.adam(0.05), or None for the SQP."
        )


def _fetched(arrays: Any) -> Any:
    if not checks.is_concrete(arrays):
        raise InputError(
            "The SQP cannot run under jax.jit or jax.vmap. "
            "Give an Optax optimiser and finish=False, or call this outside them."
        )
    return jax.device_get(arrays)


class Optimiser:
    """A problem compiled once, for any number of searches."""

    def __init__(
        self,
        problem: Problem,
        variables: Mapping[str, Variable],
        *,
        optimiser: optax.GradientTransformation | None = None,
        finish: bool = True,
        starts: int = 1,
        seed: int = 0,
        max_evaluations: int = 500,
        tolerance: float = 1e-3,
        callback: Callback | None = None,
        resume: Sequence[Progress] = (),
    ) -> None:
        _check(
            optimiser, finish, max_evaluations=max_evaluations, tolerance=tolerance, starts=starts
        )
        sizes.check(starts=starts)
        self.space, self.starts, self.seed = Space(variables), starts, seed
        self.budget, self.tolerance, self.callback = max_evaluations, tolerance, callback
        self.searches, self.used, space = list(resume), 0, self.space
        self.lead, self.finish = optimiser and Lagrangian(optimiser, space, tolerance), finish
        task = Task(problem, tuple(space.shapes.items()))
        one = compiled(task)
        self._whole: Callable = jax.jit(jax.vmap(one))
        # A search asks again for its first design and for its last.
        self._one = lru_cache(2)(lambda x: _fetched(one(np.array(x))))
        self._together = starts > 1 and not is_stored(problem)

    @cached_property
    def _first(self) -> tuple:
        return self._batch([self.space.first])[0]

    @property
    def count(self) -> int:
        """Of the objectives."""
        return self._first[0].size

    def _batch(self, designs: list[np.ndarray]) -> list[tuple]:
        if not self._together:
            return [self._one(tuple(_fetched(x).tolist())) for x in designs]
        batch = _fetched(
            self._whole(np.stack(designs + designs[:1] * (self.starts - len(designs))))
        )
        return [jax.tree.map(itemgetter(i), batch) for i in range(len(designs))]

    def _evaluate(self, designs: list[np.ndarray]) -> list[tuple]:
        """The objectives and constraints of each design in one vector, and its Jacobian."""
        return [
            (np.concatenate([objectives, *map(np.ravel, limits.values())]), slopes)
            for objectives, limits, slopes in self._batch(designs)
        ]

    def _points(self, designs: list[np.ndarray], goal: np.ndarray) -> list[Point]:
        points, n = [], self.count
        for x, found in zip(designs, self._evaluate(designs), strict=True):
            values, slopes = (np.asarray(part, float) for part in found)
            objective, constraints = _aimed(goal, values[:n], values[n:])
            constraints[(constraints > 0) & (constraints <= ROUNDING)] = 0
            capped = slopes[1:n] * np.isfinite(goal[1]) / goal[2]
            gradient, jacobian = slopes[n - 1 if goal[0] else 0], np.vstack([slopes[n:], capped])
            points.append(Point(x, float(objective), constraints, gradient, jacobian, values[:n]))
        return points

    def _begin(self, start: np.ndarray, goal: np.ndarray) -> list[Progress]:
        self.used += self.starts
        if len(self.searches) < self.used:
            if not self._points([self.space.at(start)], goal)[0].usable:
                raise InputError(NOT_FINITE)
            others = self.space.scattered(self.starts - 1, self.seed)
            self.searches += [Progress(angles, angles, goal) for angles in (start, *others)]
            return self.searches[-self.starts :]
        group = self.searches[self.used - self.starts : self.used]
        # A stored search may come from a version whose model or test was different.
        for p, best in zip(
            group, self._points([self.space.at(p.best) for p in group], goal), strict=True
        ):
            if not np.allclose(
                [best.objective, best.violation], [p.best_objective, p.best_violation], 1e-9, 0
            ):
                p.best_objective, p.best_violation = np.nan_to_num(
                    [best.objective, best.violation], nan=np.inf
                )
                p.state = np.zeros(0)
            p.goal = goal
            if p.converged or p.stuck:
                p.angles, p.converged, p.stuck = p.best, False, False
        return group

    def _steps(self, progress: Progress) -> Generator[Any, Any, None]:
        if self.lead:
            size = sum(limit.size for limit in self._first[1].values()) + self.count - 1
            share = self.budget - self.finish * (self.budget // 5)
            converged = yield from self.lead.run(progress, size, share)
            progress.converged = converged and not self.finish
        if self.finish:
            yield from Search(progress, self.space, self.tolerance, self.budget).run()

    def run(
        self,
        start: np.ndarray | None = None,
        which: int = 0,
        cap: float = np.inf,
        unit: float = 1.0,
    ) -> tuple[Optimum, np.ndarray]:
        """The best of the starts, and its angles. `unit` is the scale of the `cap`."""
        goal, space = np.array([which, cap, unit], float), self.space
        group = self._begin(space.start if start is None else start, goal)
        # A stored search may have nothing left to ask.
        searches = [(p, self._steps(p)) for p in group]
        running = [(p, steps, x) for p, steps in searches if (x := next(steps, None)) is not None]
        while running := [r for r in running if len(r[0].objectives) < self.budget]:
            replies, going = self._points([request for *_, request in running], goal), []
            for (progress, steps, request), reply in zip(running, replies, strict=True):
                progress.record(space.angles(request), reply.objective, reply.violation)
                with contextlib.suppress(StopIteration):
                    going.append((progress, steps, steps.send(reply)))
            running = going
            if self.callback:
                self.callback(self.searches)

        best = min(group, key=lambda p: (p.best_violation, p.best_objective))
        return self._optimum(best, goal), best.best

    def _optimum(self, best: Progress, goal: np.ndarray) -> Optimum:
        space = self.space
        (final,) = self._points([space.at(best.best)], goal)
        multipliers, bounds = np.zeros(final.constraints.size), np.zeros(final.x.size)
        if final.usable:
            multipliers, bounds, _ = multipliers_at(final, space)
        return Optimum(
            values=space.named(final.x),
            objectives=tuple(final.objectives.tolist()),
            constraints=self._named(final.constraints),
            converged=best.converged,
            objective_history=np.array(best.objectives),
            violation_history=np.array(best.violations),
            prices=self._named(multipliers),
            bound_prices=space.named(np.abs(bounds)),
        )

    def _named(self, flat: np.ndarray) -> dict[str, np.ndarray]:
        return named([(name, limit.shape) for name, limit in self._first[1].items()], flat)

    def front(self, points: int) -> list[Optimum]:
        checks.require(lambda n: n >= 2, "points is {:g}. A front needs 2 or more.", points)
        if self.count != 2:
            raise InputError("A front needs two objectives. Return them as a list.")
        (first, angles), (last, _) = self.run(), self.run(which=1)
        designs, span = [first], abs(first.objectives[1] - last.objectives[1]) or 1.0
        for cap in np.linspace(first.objectives[1], last.objectives[1], points)[1:-1]:
            design, angles = self.run(angles, cap=cap, unit=span)
            designs.append(design)
        return [*designs, last]


def optimise(
    problem: Problem,
    variables: Mapping[str, Variable],
    *,
    optimiser: optax.GradientTransformation | None = None,
    finish: bool = True,
    starts: int = 1,
    seed: int = 0,
    max_evaluations: int = 500,
    tolerance: float = 1e-3,
) -> Optimum:
    """Minimise `problem(values)` within the bounds of `variables`, and return the `Optimum`.

    `problem` is a JAX function of a dict with the names of `variables`. It returns the objective,
    or the objective and a dict of constraints. A constraint is an array that must end at zero or
    below, scaled so that 1e-4 is a negligible amount. The options:

    - `optimiser`: by default the search is SQP, with limited-memory BFGS. Any Optax optimiser may
      lead instead, on an augmented Lagrangian. Its steps are in fractions of half of each range.
    - `finish`: whether the SQP takes over from that optimiser. With False the optimiser works
      alone, in pure JAX. The call can then go under `jax.jit` and `jax.vmap`, with traced starts,
      bounds, or values that `problem` closes over.
    - `starts` and `seed`: more starts are drawn within the bounds, and run by `vmap`.
    - `max_evaluations`, for each start.
    - `tolerance`: it has converged when the constraints hold, and the slope that they and the
      bounds leave unbalanced is this fraction of the objective's. Where nothing holds the design
      back, each slope must vanish within a hundredth of this fraction of its variable's size.

    The rectangular section of 50 m² with the least wetted girth:

    >>> import diffsea
    >>> def problem(v):
    ...     return v["beam"] + 2 * v["draft"], {"area": 1 - v["beam"] * v["draft"] / 50}
    >>> beam, draft = diffsea.Variable(14.0, 5.0, 20.0), diffsea.Variable(4.0, 2.0, 8.0)
    >>> best = diffsea.optimise(problem, {"beam": beam, "draft": draft})
    >>> print(f"{best.values['beam']:.0f} m by {best.values['draft']:.0f} m", best.feasible)
    10 m by 5 m True

    The same by Optax alone, for three areas at once:

    >>> import jax, jax.numpy as jnp, optax
    >>> def best_beam(area):
    ...     def problem(v):
    ...         return v["beam"] + 2 * v["draft"], {"area": 1 - v["beam"] * v["draft"] / area}
    ...     variables = {"beam": beam, "draft": draft}
    ...     best = diffsea.optimise(problem, variables, optimiser=optax.lbfgs(), finish=False)
    ...     return best.values["beam"]
    >>> print(jax.vmap(best_beam)(jnp.array([32.0, 50.0, 72.0])).round())
    [ 8. 10. 12.]
    """
    options: dict[str, Any] = dict(
        max_evaluations=max_evaluations, tolerance=tolerance, starts=starts
    )
    if finish or optimiser is None:
        return Optimiser(
            problem, variables, optimiser=optimiser, finish=finish, seed=seed, **options
        ).run()[0]
    _check(optimiser, finish, **options)
    method = Lagrangian(optimiser, Space(variables), tolerance)
    return traced.search(problem, method, starts, seed, max_evaluations)


def pareto_front(
    problem: Problem, variables: Mapping[str, Variable], *, points: int = 5, **options: Any
) -> list[Optimum]:
    """A list of `points` optima, from the best in the first objective to the best in the second.

    `problem(values)` returns a list of two objectives to minimise, or that list and a dict of
    constraints that must end at zero or below. `options` are those of `optimise`. Between the ends,
    the first objective is minimised under evenly spaced caps on the second, so hollows in the front
    are found too.
    """
    sizes.check(front=points)
    return Optimiser(problem, variables, **options).front(points)
