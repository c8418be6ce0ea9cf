"""Bounded design variables, as one vector."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from jaxtyping import ArrayLike

from diffsea.errors import InputError
from diffsea.numerics import checks
from diffsea.numerics.checks import array_module

Shapes = Sequence[tuple[str, tuple[int, ...]]]


@dataclass(frozen=True)
class Variable:
    """A design variable: a number or array that begins at `start`, between `lower` and `upper`.

    The three are broadcast together.
    """

    start: ArrayLike
    lower: ArrayLike
    upper: ArrayLike


class Space:
    """All the variables in a row. Each value is also middle + half-range · sin(angle).

    No step in the angles can leave the bounds, and a bound that is active is an ordinary smooth
    minimum in them, so that any Optax optimiser can reach it.
    """

    def __init__(self, variables: Mapping[str, Variable]) -> None:
        if not variables:
            raise InputError("There is nothing to vary. Give one or more design variables.")
        self.shapes: dict[str, tuple[int, ...]] = {}
        columns, xp = [], array_module([(v.start, v.lower, v.upper) for v in variables.values()])
        for name, given in variables.items():
            parts = [
                array_module(a).asarray(a, float) for a in (given.start, given.lower, given.upper)
            ]
            try:
                shape = np.broadcast_shapes(*(part.shape for part in parts))
            except ValueError:
                raise InputError(
                    f"The start and bounds of {name} have shapes {[p.shape for p in parts]}. "
                    "Give each as one number, or in one shape."
                ) from None
            self.shapes[name] = shape
            v = Variable(*(array_module(a).broadcast_to(a, shape) for a in parts))
            checks.finite(
                **{f"The start of {name}": v.start, f"A bound of {name}": [v.lower, v.upper]}
            )
            label = name.replace("{", "{{").replace("}", "}}")
            crossed = f"The bounds of {label} are crossed: {{:g}} to {{:g}}. Give the lower first."
            checks.require(np.less_equal, crossed, v.lower, v.upper)
            outside = (
                f"{label} is {{:g}}, outside {{:g}} to {{:g}}. It starts from the nearer bound."
            )
            checks.expect(lambda x, a, b: (x >= a) & (x <= b), outside, v.start, v.lower, v.upper)
            columns.append(xp.array([v.start, v.lower, v.upper]).reshape(3, -1))
        start, self.lower, self.upper = xp.concatenate(columns, axis=1)
        self.middle, self.half = (self.upper + self.lower) / 2, (self.upper - self.lower) / 2
        self.start, self.first = self.angles(start), xp.clip(start, self.lower, self.upper)

    def angles(self, x: Any) -> Any:
        xp = array_module(x, self.half)
        return xp.arcsin(xp.clip((x - self.middle) / xp.where(self.half > 0, self.half, 1), -1, 1))

    def at(self, angles: Any) -> Any:
        """The values, clipped so that rounding cannot pass a bound or move the start."""
        xp = array_module(angles, self.half)
        x = xp.clip(self.middle + self.half * xp.sin(angles), self.lower, self.upper)
        return xp.where(angles == self.start, self.first, x)

    def lengths(self, x: Any) -> Any:
        """What is a long step for each: half its range, unless that is far wider than its value."""
        xp = array_module(x, self.half)
        unit = xp.where(self.first == 0, 1.0, xp.minimum(1.0, 100 * xp.abs(self.first)))
        size = xp.maximum(3 * xp.abs(x), unit)
        return xp.where(self.half > 0, xp.minimum(self.half, size), 1.0)

    def scattered(self, count: int, seed: int) -> np.ndarray:
        """Starts spread over the middle 80% of each range, as a Latin hypercube."""
        random = np.random.default_rng(seed)
        order = np.argsort(random.random((count, self.start.size)), axis=0)
        return np.arcsin(1.6 * (order + random.random(order.shape)) / max(count, 1) - 0.8)

    def named(self, flat: Any) -> dict[str, Any]:
        """A NumPy or JAX vector, split into the variables."""
        return named(list(self.shapes.items()), flat)


def named(shapes: Shapes, flat: Any) -> dict[str, Any]:
    ends = np.cumsum([0, *(int(np.prod(shape)) for _, shape in shapes)])
    parts = zip(shapes, ends, ends[1:], strict=False)
    return {name: flat[first:last].reshape(shape) for (name, shape), first, last in parts}
