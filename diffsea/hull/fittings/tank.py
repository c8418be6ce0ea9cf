"""A passive anti-roll tank."""

import equinox as eqx
import numpy as np
from jaxtyping import Array, ArrayLike, Scalar

from diffsea.errors import InputError, located
from diffsea.hull.fittings.foils import optional
from diffsea.hull.geometry.offsets import Hull
from diffsea.numerics import checks, ranges
from diffsea.numerics.exporting import exportable


@exportable
class UTank(eqx.Module):
    """A passive U-tube tank across the ship, for `Ship.tank`. Lengths are in m.

    - `x`, `z`: its place from the aft perpendicular, and its duct's axis above the baseline.
    - `width`: between the centres of its two legs.
    - `leg_area`, `duct_area`: the plan area of each leg, and the duct's section, in m².
    - `water_height`: of the water at rest, above the duct's axis.
    - `height`: of the legs' tops above that axis. By default the tank is half full.
    - `duct_height`: by default the duct's area over the side of a square leg.
    - `damping_ratio`: of the water's swing, as a fraction of critical.

    That swing has ω² = 2g / (2 water_height + width leg_area / duct_area), which should be near the
    roll's. The ship's displacement, KG and gyradii include the water as if it were frozen, and its
    free surface lowers the ship's GM. The water is as dense as the sea.
    """

    x: Scalar
    z: Scalar
    width: Scalar
    leg_area: Scalar
    duct_area: Scalar
    water_height: Scalar
    damping_ratio: Scalar
    height: Scalar | None
    duct_height: Scalar | None

    def __init__(
        self,
        *,
        x: ArrayLike,
        z: ArrayLike,
        width: ArrayLike,
        leg_area: ArrayLike,
        duct_area: ArrayLike,
        water_height: ArrayLike,
        damping_ratio: ArrayLike = 0.25,
        height: ArrayLike | None = None,
        duct_height: ArrayLike | None = None,
    ) -> None:
        sizes = dict(width=width, leg_area=leg_area, duct_area=duct_area, water_height=water_height)
        sizes["damping_ratio"] = damping_ratio
        ranges.check("tank", **sizes, duct_height=duct_height)
        self.x, self.z, self.width, *rest = checks.scalars(x=x, z=z, **sizes)
        self.leg_area, self.duct_area, self.water_height, self.damping_ratio = rest
        self.height = optional("height", height)
        self.duct_height = optional("duct_height", duct_height)
        if height is not None:
            full = "The tank's height is {:g} m. Give more than its water_height, {:g} m."
            checks.require(np.greater, full, height, water_height)

    def _check_inside(self, hull: Hull) -> None:
        """Refuse a tank that does not fit the hull. It may stand above the deck."""
        if not checks.is_concrete(self, hull):
            return
        with located("tank"):
            ranges.check("tank", ranges.size_of(hull), **vars(self))
        x, y, z = map(np.asarray, (hull.x, hull.y, hull.z))
        top = float(self.z) + float(self.water_height)
        # The first point above the water in its legs counts too, since offsets may be far apart.
        low = np.c_[np.ones(len(x), bool), z[:, :-1] <= top]
        breadth = 2 * np.interp(self.x, x, np.where(low, y, 0).max(axis=1))
        keel = np.interp(self.x, x, z.min(axis=1))
        if float(self.width) > 1.001 * breadth or float(self.z) < keel:
            raise InputError(
                f"The tank is {self.width:g} m wide at z = {self.z:g} m, and lies outside the "
                f"hull, which at x = {self.x:g} m is {breadth:.3g} m wide with its keel at "
                f"{keel:.3g} m. Move it, or give a smaller width."
            )

    def _loss_of_gm(self, volume: Array) -> Array:
        return self.leg_area * self.width**2 / (2 * volume)

    @property
    def _room(self) -> tuple[Array, Array]:
        """How far the water can rise to the top, and fall to the duct."""
        duct = self.duct_area / self.leg_area**0.5 if self.duct_height is None else self.duct_height
        top = 2 * self.water_height if self.height is None else self.height
        return top - self.water_height, self.water_height - duct / 2
