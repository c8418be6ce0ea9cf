"""An evaluated design, and the record of a search."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from diffsea.numerics.checks import array_module

ROUNDING = 1e-9  # a constraint that is missed by no more than this is met
NOT_FINITE = "The problem is not finite at the start. Start from a design that evaluates."


class Point(NamedTuple):
    """A design, its objective and constraints, and their gradients, in NumPy's or JAX's arrays."""

    x: Any
    objective: Any
    constraints: Any
    gradient: Any
    jacobian: Any
    objectives: Any

    @property
    def usable(self) -> bool:
        return all(np.isfinite(part).all() for part in self)

    @property
    def violation(self) -> float:
        return float(self.constraints.max(initial=0.0))

    def rounded(self) -> "Point":
        met = (self.constraints > 0) & (self.constraints <= ROUNDING)
        return self._replace(constraints=array_module(met).where(met, 0, self.constraints))


@dataclass
class Progress:
    """All that is needed to carry a search on. Designs are held as the angles of their `Space`."""

    angles: np.ndarray
    best: np.ndarray
    goal: np.ndarray  # which of two objectives to lower, a cap on the second, and the cap's scale
    best_objective: float = np.inf
    best_violation: float = np.inf
    state: np.ndarray = field(default_factory=lambda: np.zeros(0))  # of the Optax loop, in one row
    objectives: list[float] = field(default_factory=list)
    violations: list[float] = field(default_factory=list)
    converged: bool = False
    stuck: bool = False

    def consider(self, angles: np.ndarray, point: Point) -> bool:
        """Keep this design if it is the best so far, and say whether it is."""
        rank = point.violation, float(point.objective)
        better = rank < (self.best_violation, self.best_objective) and np.isfinite(rank).all()
        if better:
            self.best, (self.best_violation, self.best_objective) = angles, rank
        return bool(better)

    def record(self, angles: np.ndarray, point: Point) -> None:
        self.consider(angles, point)
        self.objectives.append(float(point.objective))
        self.violations.append(point.violation)
