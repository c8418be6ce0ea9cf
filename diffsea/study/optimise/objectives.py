"""What a study's [design] table asks for: its objective, and the ranges of its constraints."""

from itertools import compress
from typing import Any

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from diffsea.errors import InputError, check_choice, located
from diffsea.numerics import checks
from diffsea.study.analyses.audit import AUDIT
from diffsea.study.quantities import HYDROSTATICS, LOOPS, Measures, without_loading
from diffsea.study.schema import DesignKeys

_LEAST = ("freeboard", "stability", LOOPS)


class Objective(eqx.Module):
    """Weights by name: positive to minimise and negative to maximise."""

    weights: dict[str, float]

    @classmethod
    def from_keys(cls, keys: DesignKeys, known: list[str]) -> "Objective":
        weights = {}
        for key, terms, sign in (("minimise", keys.minimise, 1), ("maximise", keys.maximise, -1)):
            for name, weight in ({terms: 1.0} if isinstance(terms, str) else terms or {}).items():
                with located(f"design.{key}"):
                    check_choice("objective", name, known)
                weights[name] = sign * weight
        if not weights:
            raise InputError("[design] has no objective. Add minimise or maximise.")
        return cls(weights)

    @property
    def name(self) -> str:
        return next(iter(self.weights)) if len(self.weights) == 1 else "weighted sum"

    def cost(self, measures: Measures, start: dict[str, float]) -> Array:
        """For one term its logarithm, and for several the sum of their ratios to the start."""
        if len(self.weights) == 1:
            return jnp.sign(self.weights[self.name]) * measures.log(self.name)
        return sum(
            w * jnp.exp(measures.log(name) - start[name]) for name, w in self.weights.items()
        )  # type: ignore[return-value]

    def first_cost(self, start: dict[str, float]) -> float:
        if len(self.weights) == 1:
            return float(np.sign(self.weights[self.name])) * start[self.name]
        return sum(self.weights.values())

    def value_at(self, cost: float) -> float:
        return (
            float(np.exp(np.sign(self.weights[self.name]) * cost))
            if len(self.weights) == 1
            else cost
        )


class Range(eqx.Module):
    """Bounds on a quantity, or on its ratio to that of the starting design."""

    quantity: str = eqx.field(static=True)
    lower: float
    upper: float
    base: float
    scale: float
    closed: tuple[bool, bool] = eqx.field(static=True)  # whether each side has a bound

    @classmethod
    def from_keys(cls, name: str, quantity: str, lower: Any, upper: Any, start: Any) -> "Range":
        """`start` is the parent's value of the quantity, which `name` may ask for a ratio to."""
        base = start if quantity != name else 1.0
        message = f"{quantity} is zero at the start, so it has no ratio. Bound {quantity} itself."
        checks.require(lambda value: value != 0, message, base)
        xp = checks.array_module(start, lower)
        nearest = xp.maximum(xp.minimum(abs(lower), abs(upper)), 1e-3)
        scale = xp.maximum(abs(start / base), nearest)
        # An equality cannot be met exactly, so it is given 0.01% either way.
        slack = 1e-4 * scale * (lower == upper)
        closed = not checks.is_concrete(lower) or bool(lower > -np.inf), bool(upper < np.inf)
        return cls(quantity, lower - slack, upper + slack, base, scale, closed)

    def excess(self, measures: Measures) -> Array:
        # A greatest or a least has kinks, so all the values that it is taken from are bounded.
        low = high = jnp.atleast_1d(measures.value(self.quantity))
        name = "" if self.quantity in measures.logs else self.quantity.removeprefix(HYDROSTATICS)
        if without_loading(name) in _LEAST:
            low = measures.stations[name]
        elif without_loading(name) in ("beam", "extreme_beam"):
            high = measures.stations[name].ravel()
        elif self.quantity.startswith(AUDIT) and self.quantity in measures.grids:
            high = jnp.exp(measures.grids[self.quantity]).ravel()
        return self.beyond(low, high)

    def beyond(self, low: Array, high: Array) -> Array:
        """The constraints that keep `low` above the lower bound, and `high` below the upper."""
        sides = [(self.lower, low, -1), (self.upper, high, 1)]
        parts = [
            sign * (v / self.base - bound) / self.scale
            for bound, v, sign in compress(sides, self.closed)
        ]
        return jnp.maximum(jnp.concatenate(parts), -1e3)

    def percent(self, prices: np.ndarray) -> float:
        """1% of the bound that holds the design, or of its scale if it is 0, as an `excess`."""
        stations = without_loading(self.quantity) in _LEAST
        lower = prices[: -1 if stations and np.isfinite(self.upper) else None if stations else 1]
        bound = self.lower if np.isfinite(self.lower) and lower.any() else self.upper
        return 0.01 * (abs(bound) / self.scale or 1.0)
