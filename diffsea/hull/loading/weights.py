"""The ship's mass along its length, all at the height of the centre of gravity."""

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea import sizes
from diffsea.errors import InputError
from diffsea.hull.geometry.offsets import Hull
from diffsea.numerics import checks, ranges, safe, sharding
from diffsea.numerics.exporting import exportable
from diffsea.numerics.quadrature import trapezoid_weights
from diffsea.numerics.roots import find_root_pair

_MASSES = 101


@exportable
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
        sizes.check(masses=self.x.size // 3)  # an item may bring three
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

    @sharding.auto_axes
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


def check_masses(masses: MassDistribution, hull: Hull, displacement: Array, free: bool) -> None:
    """Refuse masses that no loading of this ship has. `free` is whether they set its gyradius."""
    x, mass, length = np.asarray(masses.x), np.asarray(masses.mass), float(hull.length_pp)
    aft, fore = np.asarray(hull.x)[[0, -1]] + np.array([-0.1, 0.1]) * length
    if mass[(x < aft) | (x > fore)].sum() > 0.02 * mass.sum():
        origin = {-1: "fp", 0: "midship"}.get(round((x[0] + x[-1]) / length))
        hint = f' They seem to be measured from elsewhere: set x_origin = "{origin}", and '
        hint += 'x_direction = "aft" if x points aft.'
        raise InputError(
            f"The masses run from x = {x[0]:g} to {x[-1]:g} m, outside the ship."
            f"{hint if origin else ranges.likely_unit(x[-1], 0.7 * length, fore, 'm')} "
            "Ours is in m, forward from the aft perpendicular."
        )
    if not 0.1 < (ratio := mass.sum() / float(displacement)) < 10:
        hint = ranges.likely_unit(ratio, 0.5, 2, {"in t": 1e3, "in kN": 102, "in kg, not t": 1e-3})
        raise InputError(
            f"The masses sum to {mass.sum():,.0f} kg, but the displacement is "
            f"{displacement:,.0f} kg.{hint} Give kg, or head a file's column with its unit."
        )
    if free and mass.max() > 0.2 * mass.sum() and masses.gyradius < 0.2 * length:
        raise InputError(
            f"{mass.max() / mass.sum():.0%} of the mass lies at one point, which leaves a gyradius "
            f"of only {masses.gyradius:.3g} m. Give each item its ends, in columns 'aft' and 'fwd'."
        )


def like_buoyancy(ends: Array, x: Array, area: Array) -> MassDistribution:
    """A start for the default: mass follows the section areas, with a tenth spread evenly.

    The masses have places of their own between the hull's `ends`, whatever its stations.
    """
    places = ends[0] + (ends[-1] - ends[0]) * np.linspace(0, 1, _MASSES)
    area = jnp.interp(places, x, area)
    return MassDistribution(places, trapezoid_weights(places) * (0.9 * area + 0.1 * area.mean()))


def lumped(
    mass: np.ndarray, x: np.ndarray, aft: np.ndarray, fore: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Rising places and the mass at each, for items with their centres `x` and their ends.

    Each item is a trapezium, or a triangle if its centre is outside its middle third. One whose
    ends are NaN is a point.
    """
    aft, fore = np.maximum(aft, 3 * x - 2 * fore), np.minimum(fore, 3 * x - 2 * aft)
    spread = fore - aft > 1e-4
    places, lumps = x[~spread], mass[~spread]
    if spread.any():
        mass, x, aft, fore = (column[spread] for column in (mass, x, aft, fore))
        edges = np.unique(np.r_[np.linspace(aft.min(), fore.max(), 201), aft, fore].round(7))
        middle, length = (aft + fore) / 2, fore - aft
        slope = 12 * mass * (x - middle) / length**3

        def summed(values: np.ndarray) -> np.ndarray:
            """Over the items that cover each cell."""
            first, last = (np.searchsorted(edges, end.round(7)) for end in (aft, fore))
            steps = np.bincount(np.r_[first, last], np.r_[values, -values], edges.size)
            return steps.cumsum()[:-1]

        cells = (edges[1:] + edges[:-1]) / 2
        density = summed(mass / length - slope * middle) + summed(slope) * cells
        density[abs(density) < 1e-9 * density.max()] = 0.0
        places, lumps = np.r_[places, cells], np.r_[lumps, density * np.diff(edges)]
    places, index = np.unique(places.round(5), return_inverse=True)
    return places, np.bincount(index, lumps)
