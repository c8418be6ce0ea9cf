"""A search on a cheap model, which a dear one corrects at a few designs.

The correction matches the dear model's values and slopes at the latest design, so a design that the
search will not leave is an optimum of the dear model. It also bends up as much as the last step
showed that it should have, which shortens the next step and keeps that within the limits.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from diffsea.errors import InputError
from diffsea.optimiser.derivatives import Problem
from diffsea.optimiser.driver import Optimiser
from diffsea.optimiser.optimum import Optimum
from diffsea.optimiser.progress import NOT_FINITE, Progress
from diffsea.optimiser.variables import Variable


class CorrectedOptimiser(Optimiser):
    """Optimises the `exact` model, which it evaluates at most `corrections` + 1 times in a search.

    It also ends at a feasible design if the next would add under `negligible` of the gain so far.
    """

    def __init__(
        self,
        exact: Callable[[dict[str, Any]], Problem],
        cheap: Problem,
        variables: Mapping[str, Variable],
        corrections: int,
        negligible: float = 0.0,
        **options: Any,
    ) -> None:
        super().__init__(cheap, variables, **options)
        self.exact, self.variables, self.corrections = exact, variables, corrections
        self.negligible = negligible
        self.anchor, self.length = self.space.first, self.space.lengths(self.space.first)
        self.offset: Any = 0.0
        self.tilt: Any = np.zeros((1, self.anchor.size))
        self.bend: Any = np.zeros(1)

    def _evaluate(self, designs: list[np.ndarray]) -> list[tuple]:
        found = []
        for x, (values, slopes) in zip(designs, super()._evaluate(designs), strict=True):
            step = (x - self.anchor) / self.length
            values = (
                values + self.offset + self.tilt @ (x - self.anchor) + self.bend * (step @ step)
            )
            found.append((values, slopes + self.tilt + np.outer(self.bend, 2 * step / self.length)))
        return found

    def _correct(self, x: np.ndarray, first: bool) -> bool:
        """Move the correction to `x`. Returns whether the dear model is finite there."""
        ((values, slopes),), ((cheap, cheap_slopes),) = (
            Optimiser(self.exact(self.space.named(x)), self.variables)._evaluate([x]),
            super()._evaluate([x]),
        )
        if not (np.isfinite(values).all() and np.isfinite(slopes).all()):
            return False
        missed = values - cheap - self.offset - self.tilt @ (x - self.anchor)
        step = np.sum(((x - self.anchor) / self.length) ** 2)
        caution = np.where(np.arange(values.size) < self.count, 1, 2)
        self.bend = caution * np.maximum(missed, 0) * (0.0 if first or not step else 1 / step)
        self.anchor, self.offset, self.tilt = x, values - cheap, slopes - cheap_slopes
        return True

    def run(
        self,
        start: np.ndarray | None = None,
        which: int = 0,
        cap: float = np.inf,
        unit: float = 1.0,
    ) -> tuple[Optimum, np.ndarray]:
        """The best of the designs that the dear model has judged, and its angles."""
        goal, angles = (
            np.array([which, cap, unit], float),
            self.space.start if start is None else start,
        )
        judged: list[Optimum] = []
        progress, searches = Progress(angles, angles, goal), []
        for turn in range(self.corrections + 1):
            if not self._correct(self.space.at(angles), first=not turn):
                break
            (point,) = self._points([self.anchor], goal)
            progress.record(angles, point.objective, point.violation)
            if progress.best is angles:
                judged.append(self._optimum(progress, goal))
            if turn == self.corrections:
                break
            found, after = super().run(angles, which, cap, unit)
            searches.append(found)
            moved = np.abs((self.space.at(after) - self.anchor) / self.length).max()
            gained, promised = -np.diff([d.objectives[which] for d in (judged[0], point, found)])
            enough = found.feasible and abs(promised) < self.negligible * gained
            if (moved <= self.tolerance or enough) and point.violation <= 0:
                if progress.best is angles:
                    judged[-1] = replace(judged[-1], converged=found.converged)
                break
            angles = after
        if not judged:
            raise InputError(NOT_FINITE)
        return replace(
            judged[-1],
            objective_history=np.concatenate([s.objective_history for s in searches]),
            violation_history=np.concatenate([s.violation_history for s in searches]),
        ), progress.best
