"""Sequential quadratic programming.

Each step is the least of a quadratic model within the linearised constraints. Its curvature is the
BFGS matrix of the last few steps, and steps are judged by Powell's penalty function. Every test
compares the objective with itself, so its scale plays no part.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from diffsea.optimiser import optimality
from diffsea.optimiser.progress import ROUNDING, Point, Progress
from diffsea.optimiser.quadratic import curvature, least_step, non_negative_fit
from diffsea.optimiser.variables import Space

Evaluate = Callable[[np.ndarray], Point]
_SHORTEST = 1e-7  # step, as a fraction of a variable's length


def multipliers_at(point: Point, space: Space) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The least-squares multipliers of the constraints and the bounds, and the KKT residual.

    A bound's multiplier is positive at the upper bound, and negative at the lower.
    """
    length, (active, *near) = space.lengths(point.x), optimality.reached(point, space)
    sides = np.vstack([np.eye(length.size), -np.eye(length.size)])[np.ravel(near)]
    normals = np.vstack([point.jacobian[active], sides])
    weights = non_negative_fit((normals * length).T, -point.gradient * length)
    multipliers = np.zeros(active.size)
    multipliers[active] = weights[: active.sum()]
    return multipliers, weights[active.sum() :] @ sides, point.gradient + weights @ normals


def _change(a: Point, b: Point, multipliers: np.ndarray) -> np.ndarray:
    """Of the Lagrangian's gradient."""
    return b.gradient - a.gradient + multipliers @ (b.jacobian - a.jacobian)


class Search:
    """One search, from `progress.angles`, of at most `budget` evaluations in all."""

    def __init__(
        self, evaluate: Evaluate, progress: Progress, space: Space, tolerance: float, budget: int
    ) -> None:
        self.evaluate, self.progress, self.space = evaluate, progress, space
        self.tolerance, self.budget = tolerance, budget
        self.path: deque[Point] = deque(maxlen=min(max(2 * space.lower.size, 8), 40) + 1)
        self.tried: deque[Point] = deque(maxlen=6)
        self.walls = np.array([[-np.inf], [np.inf]]).repeat(space.lower.size, axis=1)
        self.reach, self.undefined, self.caution = 0.3, 0, 1.0

    @property
    def here(self) -> Point:
        return self.path[-1]

    @property
    def length(self) -> np.ndarray:
        return self.space.lengths(self.here.x)

    @property
    def margin(self) -> np.ndarray:
        """How far inside each constraint to aim. With no caution, it leaves room for rounding."""
        margins = self.caution * optimality.margins(self.here, self.length)
        return margins if self.caution else margins - ROUNDING / 4

    def _excess(self, point: Point) -> np.ndarray:
        return np.maximum(point.constraints + self.margin / 2, 0)

    def _at(self, step: np.ndarray) -> Point:
        x = self.here.x + step * self.length
        point = self.evaluate(np.clip(x, self.space.lower, self.space.upper))
        if point.usable:
            self.tried.append(point)
        return point

    def _stationary(self) -> bool:
        here, length = self.here, self.length
        multipliers, bounds, residual = multipliers_at(here, self.space)
        bend = np.zeros(length.size)
        for other in self.tried:
            apart = np.abs((other.x - here.x) / length).max()
            if 0 < apart <= optimality.CLOSE:
                bend = np.maximum(bend, np.abs(_change(here, other, multipliers)) * length / apart)
        return bool(optimality.is_optimal(here, length, bounds, residual, bend, self.tolerance))

    def _rows(self, constraints: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The linear limits on a step, and which constraints it could reach at all."""
        x, length, unit = self.here.x, self.length, np.eye(self.here.x.size)
        low, high = (self.walls + x) / 2
        down = np.minimum((x - np.maximum(self.space.lower, low)) / length, self.reach)
        up = np.minimum((np.minimum(self.space.upper, high) - x) / length, self.reach)
        normals = self.here.jacobian * length
        most = np.maximum(normals * up, -normals * down).sum(axis=1)
        margin = self.margin
        kept = constraints + margin + most > 0
        room = np.r_[-(constraints + margin)[kept], up, down]
        return np.vstack([normals[kept], unit, -unit]), room, kept

    def _solve(
        self, hessian: np.ndarray, gradient: np.ndarray, constraints: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray] | None:
        rows, room, kept = self._rows(constraints)
        found = least_step(hessian, gradient, rows, room)
        if found is None:
            return None
        multipliers = np.zeros(kept.size)
        multipliers[kept] = found[1][: kept.sum()]
        return found[0], multipliers

    def _hessian(self, multipliers: np.ndarray) -> np.ndarray:
        length, path = self.length, list(self.path)
        steps = [
            ((b.x - a.x) / length, _change(a, b, multipliers) * length)
            for a, b in zip(path, path[1:], strict=False)
        ]
        # With nothing known, the steepest variable takes the whole reach.
        size = np.abs(self.here.gradient * length).max() / self.reach
        size = min((s @ y / (s @ s) for s, y in steps[-3:] if s @ y > 0), default=size)
        return curvature(steps, (size or 1.0) * np.eye(length.size))

    def _find_wall(self, step: np.ndarray) -> None:
        """Bisect for the variable whose move leaves the problem undefined, and hold it short."""
        order, good, bad = np.argsort(-np.abs(step)), 0, int(np.count_nonzero(step))
        while bad - good > 1:
            middle = (good + bad) // 2
            some = np.isin(np.arange(step.size), order[:middle])
            good, bad = (middle, bad) if self._at(step * some).usable else (good, middle)
        i = order[good]
        self.walls[int(step[i] > 0), i] = self.here.x[i] + step[i] * self.length[i]

    def _move(self, point: Point) -> None:
        self.path.append(point)
        self.progress.angles = self.space.angles(point.x)

    def _restore(self) -> bool:
        """Step towards the constraints alone. Returns whether that helped."""
        here, n = self.here, self.here.x.size
        found = self._solve(np.eye(n), np.zeros(n), here.constraints)
        if found is None:
            # They cannot all be met, so the worst of them take slack, as little as they can.
            rows, room, _ = self._rows(here.constraints)
            worst = np.argsort(room)[: min(np.sum(room < 0), 60)]
            room[np.setdiff1d(np.flatnonzero(room < 0), worst)] = 0
            slack = (np.arange(room.size)[:, None] == worst) * room.min(initial=0.0)
            weights = np.diag(np.r_[np.full(n, 1e-6), np.ones(worst.size)])
            found = least_step(weights, np.zeros(len(weights)), np.c_[rows, slack], room)
        step = np.zeros(n) if found is None else found[0][:n]
        for _ in range(4):
            if np.abs(step).max() < 1e-13:
                break
            point = self._at(step)
            before, after = (np.linalg.norm(self._excess(p)) for p in (here, point))
            if point.usable and after < 0.999 * before:
                self.reach = max(self.reach, 2 * np.abs(step).max())
                self._move(point)
                return True
            step = step / 4
        return False

    def _descend(self, hessian: np.ndarray, step: np.ndarray, weights: np.ndarray) -> bool:
        """Shorten the step until it gains. Returns whether it did."""
        here, gradient = self.here, self.here.gradient * self.length
        slope = gradient @ step - weights @ self._excess(here)

        def rise(point: Point) -> float:
            penalty = weights @ (self._excess(point) - self._excess(here))
            return point.objective - here.objective + penalty

        for attempt in range(6):
            size = np.abs(step).max()
            if size < (_SHORTEST if attempt or here.violation <= 0 else 1e-13):
                break
            point = self._at(step)
            if not point.usable:
                self.undefined += 1
                if self.undefined > 1:
                    self._find_wall(step)
                    return True
                step, slope = step / 4, slope / 4
                continue
            lost = rise(point)
            if not attempt and lost > 1e-4 * slope and weights @ self._excess(point) > lost:
                # The constraints' curvature spoilt a good step, so allow for it and aim again.
                bent = point.constraints - here.jacobian @ (point.x - here.x)
                again = self._solve(hessian, gradient, bent)
                if again:
                    other = self._at(again[0])
                    point = other if other.usable and rise(other) < lost else point
            if rise(point) <= 1e-4 * min(slope, 0.0) and np.any(point.x != here.x):
                self.reach = (
                    np.clip(3 * size, 0.02, 2) if attempt else np.clip(2 * size, self.reach, 2)
                )
                self._move(point)
                return True
            # The least of the parabola through what is known.
            shrink = np.clip(-slope / (2 * (lost - slope)), 0.1, 0.5) if lost > slope else 0.5
            step, slope = step * shrink, slope * shrink
        return False

    def _probe(self) -> None:
        """A short step against the KKT residual, for the test to measure the curvature."""
        residual = multipliers_at(self.here, self.space)[2]
        self._at(-np.sign(residual) * 0.01 * self.tolerance)

    def run(self) -> None:
        progress = self.progress
        self.path.append(self.evaluate(self.space.at(progress.angles)))
        multipliers, weights = np.zeros((2, self.here.constraints.size))
        failures, cleared = 0, np.inf
        while self.here.usable and not self._stationary():
            here = self.here
            hessian = self._hessian(multipliers)
            # A narrow band or an equality has no room for the margins.
            for caution in (1.0, 0.03, 1e-3, 0.0):
                self.caution = caution
                found = self._solve(hessian, here.gradient * self.length, here.constraints)
                if found:
                    break
            else:
                self.caution = 1e-3
            # The last evaluations go to bringing the design within its limits.
            closing = self.budget - len(progress.objectives) <= min(4, self.budget // 4)
            if found is None or (here.violation > 0 and (closing or failures)):
                if self._restore():
                    continue
            else:
                step, multipliers = found
                weights = np.maximum(1.5 * multipliers, (weights + multipliers) / 2)
                if self._descend(hessian, step, weights):
                    moved = np.abs((self.here.x - here.x) / self.length).max()
                    failures = 0 if moved > 1e-4 else failures
                    continue
                self._probe()
            self.path, failures = deque([here], self.path.maxlen), failures + 1
            # A wall may have moved as the other variables did.
            if failures > 1 and np.isfinite(self.walls).any() and here.objective < cleared:
                cleared = (
                    here.objective - self.tolerance * np.abs(here.gradient * self.length).max()
                )
                self.walls[:], failures = [[-np.inf], [np.inf]], 0
            if failures > 3:
                break
        progress.converged = self.here.usable and self._stationary()
        progress.stuck = not progress.converged
        if progress.converged:
            multipliers = multipliers_at(self.here, self.space)[0]
            slack = optimality.slack(self.here, self.length, multipliers, self.tolerance)
            apart = np.abs((self.space.at(progress.best) - self.here.x) / self.length).max()
            if apart > 0.01 and progress.best_objective < self.here.objective - slack:
                progress.angles, progress.converged = progress.best, False
                Search(self.evaluate, progress, self.space, self.tolerance, self.budget).run()
            else:
                progress.best, progress.best_objective = progress.angles, float(self.here.objective)
