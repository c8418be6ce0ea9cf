"""The augmented Lagrangian w f + Σ (max(0, λ + ρg)² − λ²) / 2ρ, which an Optax optimiser lowers."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array

from diffsea.numerics import safe
from diffsea.optimiser import optimality
from diffsea.optimiser.progress import Point
from diffsea.optimiser.variables import Space

_STIFFNESS = 10.0  # ρ, for a constraint whose gradient is as large as the objective's
_FLATTEST = 0.01  # norm that a constraint's gradient is taken to have
# A fixed learning rate leaves a search swinging about a limit. So it aims this fraction of a
# half-range inside at first, and less after each update of the multipliers at a feasible design.
_INSIDE, _FADE = 0.01, 0.4


class Merit(NamedTuple):
    weight: Array  # w, which is zero until the first Jacobian
    multipliers: Array
    penalties: Array
    norms: Array  # of the constraints' gradients, at the last Jacobian
    margins: Array  # the least that is added to each constraint
    inside: Array

    @classmethod
    def blank(cls, constraints: int) -> "Merit":
        none = jnp.zeros(constraints)
        return cls(jnp.zeros(()), none, none, none, none, jnp.asarray(_INSIDE, float))

    def pulls(self, point: Point) -> Array:
        """The merit's derivative to each constraint, max(0, λ + ρg)."""
        tightened = point.constraints + self.margins + self.inside * self.norms
        return jnp.maximum(self.multipliers + self.penalties * tightened, 0)

    def value(self, point: Point) -> Array:
        excess = (self.pulls(point) ** 2 - self.multipliers**2) / (2 * self.penalties)
        return self.weight * point.objective + excess.sum()

    def lag(self, point: Point) -> Array:
        """How much an update of the multipliers would change the gradient."""
        return safe.norm((self.pulls(point) - self.multipliers) * self.norms)

    def updated(self, point: Point) -> "Merit":
        """With the first-order update of the multipliers."""
        fades = (self.weight > 0) & (point.constraints <= self.inside * self.norms).all()
        inside = self.inside * jnp.where(fades, _FADE, 1)
        return self._replace(multipliers=self.pulls(point), inside=inside)

    def rescaled(self, point: Point, space: Space, far: Array) -> "Merit":
        """With each term scaled by its own gradient.

        After a `far` step no penalty falls, or the search could leap to and fro across a limit.
        """
        norms = safe.norm(point.jacobian * space.half[None])
        norm = safe.norm(point.gradient * space.half)
        weight = jnp.where(self.weight == 0, 1 / jnp.where(norm > 0, norm, 1), self.weight)
        penalties = _STIFFNESS * jnp.maximum(weight * norm, 1) / jnp.maximum(norms, _FLATTEST) ** 2
        penalties = jnp.maximum(penalties, far * self.penalties)
        margins = optimality.margins(point, space.lengths(point.x))
        return Merit(weight, self.multipliers, penalties, norms, margins, self.inside)
