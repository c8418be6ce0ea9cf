"""Constrained optimisation, by SQP or around any Optax optimiser."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import jax.numpy as jnp
import numpy as np
import optax

from diffsea import sizes
from diffsea.errors import InputError
from diffsea.numerics import checks, stages
from diffsea.optimiser import loops
from diffsea.optimiser.derivatives import Problem
from diffsea.optimiser.lagrangian import Lagrangian
from diffsea.optimiser.model import Goal, Model
from diffsea.optimiser.multifidelity import MultiFidelity
from diffsea.optimiser.optimum import Optimum
from diffsea.optimiser.progress import NOT_FINITE, Point, Progress
from diffsea.optimiser.sqp import Search, multipliers_at
from diffsea.optimiser.variables import Space, Variable

Callback = Callable[[list[Progress]], None]


class _Spent(Exception):
    """A search has used its budget of evaluations."""


class Optimiser:
    """A problem compiled once, for any number of searches. Most options are those of `optimise`.

    `callback` gets every search's `Progress` after each evaluation, and `resume` takes them back.

    With `exact` the search is multi-fidelity, and `problem` is the cheap model. `exact(values)`
    returns a problem whose value and Jacobian at those values are the expensive model's, and is
    called at most `corrections` + 1 times. The search also ends at a feasible design if the next
    correction promises under `negligible` of the gain so far.
    """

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
        exact: Callable[[dict[str, Any]], Problem] | None = None,
        corrections: int = 6,
        negligible: float = 0.0,
    ) -> None:
        checks.positive(max_evaluations=max_evaluations, tolerance=tolerance, starts=starts)
        sizes.check(starts=starts)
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
        self.space, self.finish = Space(variables), finish
        self.model = Model(problem, self.space)
        self.other_starts = self.space.scattered(starts - 1, seed)
        self.budget, self.tolerance = max_evaluations, tolerance
        self.lead = optimiser and Lagrangian(optimiser, self.space, tolerance)
        self.fidelity = None
        if exact is not None:
            self.fidelity = MultiFidelity(self.model, exact, corrections, negligible, tolerance)
        self.callback, self.searches, self.used = callback, list(resume), 0
        self.reported = sum(len(progress.objectives) for progress in resume)

    def _progress(self, aim: np.ndarray, goal: Goal, start: np.ndarray) -> Progress:
        """That of the next search: a new one, or the next of those that are resumed."""
        self.used += 1
        if len(self.searches) < self.used:
            self.searches.append(Progress(start, start, aim))
            return self.searches[-1]
        progress = self.searches[self.used - 1]
        # A stored search may come from a version whose model or test was different.
        best = self.model.point(goal, self.space.at(progress.best))
        found = [best.objective, best.violation]
        if not np.allclose(found, [progress.best_objective, progress.best_violation], 1e-9, 0):
            progress.best_objective, progress.best_violation = np.nan_to_num(found, nan=np.inf)
            progress.state = np.zeros(0)
        if progress.converged or progress.stuck:
            progress.angles, progress.converged, progress.stuck = progress.best, False, False
        progress.goal = aim
        return progress

    def _report(self) -> None:
        count = sum(len(progress.objectives) for progress in self.searches)
        if self.callback and count != self.reported:
            self.callback(self.searches)
        self.reported = count

    def _check(self, budget: int, progress: Progress) -> None:
        self._report()
        if len(progress.objectives) >= budget:
            raise _Spent

    def _descend(self, goal: Goal, progress: Progress) -> None:
        def evaluate(x: np.ndarray) -> Point:
            self._check(self.budget, progress)
            point = self.model.point(goal, x)
            progress.record(self.space.angles(x), point)
            return point

        if self.lead:
            share = self.budget - self.budget // 5 if self.finish else self.budget
            try:
                loops.on_host(self.lead, self.model, goal, progress, partial(self._check, share))
            except _Spent:
                if not self.finish:
                    raise
                progress.state = np.zeros(0)  # the SQP moves on from it
        if self.finish:
            progress.converged = False
            Search(evaluate, progress, self.space, self.tolerance, self.budget).run()
        self._report()

    def _search(self, aim: np.ndarray, goal: Goal, start: np.ndarray) -> tuple[Point, Progress]:
        is_new = len(self.searches) <= self.used
        if is_new and not self.model.point(goal, self.space.at(start)).usable:
            raise InputError(NOT_FINITE)
        group = []
        for angles in (start, *self.other_starts):
            group.append(self._progress(aim, goal, angles))
            with contextlib.suppress(_Spent):
                self._descend(goal, group[-1])
        best = min(group, key=lambda p: (p.best_violation, p.best_objective))
        return self.model.point(goal, self.space.at(best.best)), best

    def run(
        self,
        start: np.ndarray | None = None,
        which: int = 0,
        cap: float = np.inf,
        unit: float = 1.0,
    ) -> tuple[Optimum, np.ndarray]:
        """The best of the starts, and its angles. `unit` is the scale of the `cap`."""
        search = partial(self._search, np.array([which, cap, unit], float))
        if self.fidelity:
            search = partial(self.fidelity.run, search)
        goal = self.model.goal(which, cap, unit)
        point, progress = search(goal, self.space.start if start is None else start)
        prices = np.zeros(point.constraints.size), np.zeros(point.x.size)
        if point.usable:
            prices = multipliers_at(point, self.space)[:2]
        history = np.array([progress.violations, progress.objectives])
        point = point._replace(objectives=point.objectives.tolist())
        optimum = self.model.optimum(point, prices, progress.converged, history)
        return optimum, progress.best

    def front(self, points: int) -> list[Optimum]:
        checks.require(lambda n: n >= 2, "points is {:g}. A front needs 2 or more.", points)
        if self.model.layout[0] != 2:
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
      alone. The call can then go under `jax.jit` and `jax.vmap`, with traced starts, bounds, or
      values that `problem` closes over.
    - `starts` and `seed`: more starts are drawn within the bounds, and the best result is kept.
    - `max_evaluations`, for each start.
    - `tolerance`: it has converged when the constraints hold, and the KKT residual is within this
      fraction of the objective's gradient. Where no constraint or bound is active, each derivative
      must vanish within a hundredth of this fraction of its variable's size.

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
    search = Optimiser(
        problem,
        variables,
        optimiser=optimiser,
        finish=finish,
        starts=starts,
        seed=seed,
        max_evaluations=max_evaluations,
        tolerance=tolerance,
    )
    if finish or search.lead is None or stages.is_direct():
        return search.run()[0]
    angles = jnp.vstack([search.space.start, search.other_starts])
    return loops.in_jax(search.lead, search.model, angles, max_evaluations)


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
