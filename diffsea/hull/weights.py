"""The ship's mass along its length, all at the height of the centre of gravity."""

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea.errors import InputError
from diffsea.numerics import checks, safe
from diffsea.numerics.quadrature import trapezoid_weights
from diffsea.numerics.roots import find_root_pair

_MASSES = 101


class MassDistribution(eqx.Module):
    """The ship's weight curve: each `mass` (kg) lumped at a rising `x` (m).

    `x` is forward from the aft perpendicular. All the masses lie at the height KG.
    """

    x: Float[Array, " masses"]
    mass: Float[Array, " masses"]

    def __init__(self, x: ArrayLike, mass: ArrayLike) -> None:
        self.x, self.mass = checks.real(x), checks.real(mass)
        if self.x.shape != self.mass.shape or self.x.size < 3:
            raise InputError("A mass distribution needs three or more masses, each with its x.")
        checks.rising(x=self.x)
        checks.non_negative(mass=self.mass)

    @property
    def centre(self) -> Array:
        """The longitudinal centre of gravity, in m forward of the aft perpendicular."""
        return self.mass @ self.x / self.mass.sum()

    @property
    def gyradius(self) -> Array:
        """The radius of gyration in pitch about the centre of gravity, in m."""
        return jnp.sqrt(self.mass / self.mass.sum() @ (self.x - self.centre) ** 2)

    def forward_of(self, cut: ArrayLike) -> Float[Array, " masses"]:
        """What lies forward of a cut, with each mass spread halfway to its neighbours."""
        edges = jnp.r_[self.x[0], (self.x[1:] + self.x[:-1]) / 2, self.x[-1]]
        return self.mass * jnp.clip(safe.divide(edges[1:] - cut, jnp.diff(edges)), 0, 1)

    def fitted(self, total: Array, centre: Array, gyradius: Array) -> "MassDistribution":
        """The nearest distribution with this mass, centre and gyradius, so that the loads close.

        Each mass is multiplied by exp(a + bx + cx²), which keeps it positive.
        """
        arm = (self.x - centre) / gyradius
        misses = jnp.stack([arm, arm**2 - 1])

        def fractions(tilt: Array) -> Array:
            return jax.nn.softmax(safe.log(self.mass / total) + tilt @ misses)

        tilt = find_root_pair(lambda tilt: misses @ fractions(tilt), -5.0, 5.0).value
        return eqx.tree_at(lambda masses: masses.mass, self, total * fractions(tilt))


def like_buoyancy(ends: Array, x: Array, area: Array) -> MassDistribution:
    """A start for the default: mass follows the section areas, with a tenth spread evenly.

    The masses have places of their own between the hull's `ends`, whatever its stations.
    """
    places = ends[0] + (ends[-1] - ends[0]) * np.linspace(0, 1, _MASSES)
    area = jnp.interp(places, x, area)
    return MassDistribution(places, trapezoid_weights(places) * (0.9 * area + 0.1 * area.mean()))
