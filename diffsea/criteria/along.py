"""Criteria at one station, or at the worst of the stations in a range."""

import abc
from typing import TYPE_CHECKING, Any, Self

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.criteria.base import Criterion, Number, Numbers, keyword
from diffsea.errors import InputError
from diffsea.motions.motions import Motions
from diffsea.numerics import checks, safe, sharding
from diffsea.numerics.replace import copied

_EVEN, _BLOCK = 17, 8  # stations
_SHARPNESS = 200.0  # so that stations within about half a percent of the worst share its place


class AtStation(Criterion):
    """A subclass defines `_log_at` for the station `x`, and takes `along` in its place."""

    if TYPE_CHECKING:  # where it is read, it has been set
        x: Any = None
    else:
        x: Number | None = None
    along: Numbers | None = keyword(None)

    def __check_init__(self) -> None:
        if (self.x is None) == (self.along is None):
            found = "'x' is missing" if self.x is None else "It has both x and along"
            raise InputError(f"{found}. Give one station as x, or a range as along = [from, to].")
        if self.along is not None:
            if (ends := checks.real(self.along)).shape != (2,):
                raise InputError("along needs two numbers: the after and the fore end, in metres.")
            checks.rising(along=ends)

    @abc.abstractmethod
    def _log_at(self, motions: Motions) -> Array:
        """`log_value` at x."""

    def _at(self, x: ArrayLike) -> Self:
        return copied(self, x=x, along=None)

    def _stations(self, motions: Motions) -> tuple[Array, Array]:
        """Even ones, and then the hull's own, where the keel and the deck have corners.

        Each has a weight. One of the hull's that lies beyond an end adds its weight to that end's.
        """
        motions.vessel.check_position(ends := checks.real(self.along))
        even = ends[0] + np.linspace(0, 1, _EVEN) * (ends[1] - ends[0])
        if not motions.vessel.has_hull:
            return even, jnp.ones(_EVEN)
        hull = motions.vessel.outline()
        aft, fore = hull._distinct & (hull.x <= ends[0]), hull._distinct & (hull.x >= ends[1])
        inside = hull._distinct & ~aft & ~fore
        order = jnp.argsort(~inside)
        weights = jnp.r_[1.0 + aft.sum(), np.ones(_EVEN - 2), 1 + fore.sum(), inside[order]]
        return jnp.concatenate([even, jnp.clip(hull.x[order], *ends)]), weights

    def _scan(self, motions: Motions) -> tuple[Array, Array, Array]:
        """The stations, the logarithm at each, and their weights."""
        stations, weights = self._stations(motions)
        spare = 0, -stations.size % _BLOCK
        stations, weights = jnp.pad(stations, spare, "edge"), jnp.pad(weights, spare)
        logs_at = jax.vmap(lambda x: self._at(x)._log_at(motions))

        def block(pair: tuple[Array, Array]) -> Array:
            # A range holds few of the hull's stations, so most blocks are skipped.
            skipped = sharding.varying(0 * pair[0], lambda: logs_at(pair[0]))
            return jax.lax.cond(pair[1][0] > 0, logs_at, lambda _: skipped, pair[0])

        logs = jax.lax.map(block, (stations.reshape(-1, _BLOCK), weights.reshape(-1, _BLOCK)))
        return stations, logs.ravel(), weights

    def log_value(self, motions: Motions) -> Array:
        if self.along is None:
            return self._log_at(motions)
        _, logs, weights = self._scan(motions)
        return jax.nn.softmax(_SHARPNESS * logs + safe.log(weights), where=weights > 0) @ logs

    def worst_station(self, motions: Motions) -> Array:
        """The x (m) within `along` at which the criterion is worst, or else its own `x`."""
        if self.along is None:
            return checks.real(self.x)
        stations, logs, weights = self._scan(motions)
        return stations[jnp.argmax(jnp.where(weights > 0, logs, -jnp.inf))]

    def _at_worst(self, motions: Motions) -> Self:
        return self if self.along is None else self._at(self.worst_station(motions))

    def scaled(self, length: ArrayLike, beam: ArrayLike, depth: ArrayLike) -> Self:
        moved = super().scaled(length, beam, depth)
        if self.along is None:
            return moved
        return copied(moved, along=[end * length for end in self.along])  # type: ignore[union-attr]

    def station(self) -> ArrayLike | None:
        return self.x if self.along is None else np.asarray(self.along)
