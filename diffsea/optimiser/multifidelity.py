"""Multi-fidelity optimisation: searches on a cheap model, which an exact one corrects between them.

The correction is additive, and matches the exact model's values and gradients at the latest design.
So a design that the search will not leave is an optimum of the exact model. A quadratic term adds
the error that the last step met, which shortens the next step and keeps it within the limits.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from diffsea.errors import InputError
from diffsea.optimiser.derivatives import Problem
from diffsea.optimiser.model import Goal, Model
from diffsea.optimiser.progress import NOT_FINITE, Point, Progress

Search = Callable[[Goal, np.ndarray], tuple[Point, Progress]]


class Correction(NamedTuple):
    """offset + tilt · d + bend · |d / length|², where d = x − anchor, and its Jacobian."""

    anchor: np.ndarray
    length: np.ndarray
    offset: np.ndarray
    tilt: np.ndarray
    bend: np.ndarray

    def __call__(self, x: Any) -> tuple[Any, Any]:
        step = (x - self.anchor) / self.length
        shift = self.offset + self.tilt @ (x - self.anchor) + self.bend * (step @ step)
        return shift, self.tilt + self.bend[:, None] * (2 * step / self.length)[None]


def _correction(cheap: Model, exact: Model, x: np.ndarray, last: Correction | None) -> Correction:
    offset, tilt = map(np.subtract, exact.linearised(x), cheap.linearised(x))
    length, bend = cheap.space.lengths(cheap.space.first), np.zeros(offset.size)
    if last and np.any(x != last.anchor):
        error = offset - last.offset - last.tilt @ (x - last.anchor)
        caution = np.where(np.arange(error.size) < cheap.layout[0], 1, 2)  # more for a constraint
        bend = caution * np.maximum(error, 0) / np.sum(((x - last.anchor) / length) ** 2)
    return Correction(x, length, offset, tilt, bend)


class MultiFidelity(NamedTuple):
    cheap: Model
    exact: Callable[[dict[str, Any]], Problem]
    corrections: int
    negligible: float
    tolerance: float

    def run(self, search: Search, goal: Goal, angles: np.ndarray) -> tuple[Point, Progress]:
        """The best design that the exact model has judged, and the history of all the searches."""
        space, exact, correction = self.cheap.space, self.cheap, None
        whole, judged = Progress(angles, angles, np.zeros(0)), []
        for turn in range(self.corrections + 1):
            x = space.at(angles)
            problem = self.exact(space.named(x))
            if problem is not exact.problem:
                exact = Model(problem, space)
            point = exact.point(goal, x)
            if not point.usable:
                break
            if whole.consider(angles, point):
                judged.append(point)
            if turn == self.corrections:
                break
            correction = _correction(self.cheap, exact, x, correction)
            found, progress = search(goal._replace(correction=correction), angles)
            whole.objectives += progress.objectives
            whole.violations += progress.violations
            moved = np.abs((found.x - x) / correction.length).max()
            gained, promised = -np.diff([p.objective for p in (judged[0], point, found)])
            enough = found.violation <= 0 and abs(promised) < self.negligible * gained
            if (moved <= self.tolerance or enough) and point.violation <= 0:
                whole.converged = judged[-1] is point and progress.converged
                break
            angles = progress.best
        if not judged:
            raise InputError(NOT_FINITE)
        return judged[-1], whole
