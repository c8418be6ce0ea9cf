"""A hull's offsets as data, and what can be read straight from them."""

from typing import Self

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float, Int

from diffsea.hull.geometry import padding
from diffsea.hull.geometry.profile import Profile, find_profile, profile_of
from diffsea.numerics import checks, safe, sharding
from diffsea.numerics.memo import Memoised, once_per_trace
from diffsea.numerics.replace import copied


class Geometry(Memoised):
    """The fields of a `Hull`. The operations that `Hull`'s own methods call take this class."""

    x: Float[Array, " stations"]
    y: Float[Array, "stations points"]
    z: Float[Array, "stations points"]
    length_pp: Float[Array, ""]
    unscaled_length: Float[Array, ""]
    deck_trust: Float[Array, ""]

    @property
    @once_per_trace
    def profile(self) -> Profile:
        """Each station's contour from keel to deck edge, without points that enclose nothing."""
        return find_profile(self.x, self.y, self.z)

    @property
    def _distinct(self) -> Bool[Array, " stations"]:
        """False for a station that only pads the arrays."""
        return jnp.diff(self.x, prepend=-jnp.inf) > 0

    def _with_heights(self, z: Array) -> Self:
        return copied(self, z=z)

    @property
    def band_length(self) -> Array:
        """The length that sets the default band of wave frequencies, in m.

        Designs within 30% of one parent's length keep its band, so that they can be compared. A
        model of it, half the size or less, takes a band of its own by Froude's law.
        """
        change = jnp.log(self.length_pp / self.unscaled_length)
        own = safe.smoothstep((safe.sqrt(change**2) - np.log(1.3)) / np.log(2 / 1.3))
        return self.unscaled_length * jnp.exp(own * change)

    @sharding.auto_axes
    @checks.takes_lists
    def keel_height(self, x: ArrayLike) -> Array:
        """Height (m) of the keel above the baseline, at `x` m from the aft perpendicular."""
        return jnp.interp(x, self.x, self.profile.keel)

    @sharding.auto_axes
    @checks.takes_lists
    def deck_height(self, x: ArrayLike) -> Array:
        """Height (m) of the deck edge above the baseline, at `x` m from the aft perpendicular."""
        return jnp.interp(x, self.x, self.profile.deck)

    @sharding.auto_axes
    @checks.takes_lists
    def deck_half_breadth(self, x: ArrayLike) -> Array:
        """Half-breadth (m) of the deck edge, at `x` m from the aft perpendicular."""
        profile = self.profile
        return jnp.interp(x, self.x, profile.y[:, -1] * profile.has_deck)

    def check_position(self, x: ArrayLike) -> None:
        """Refuse an x beyond the ship's ends."""
        if checks.is_concrete(self.x, self.length_pp):
            stations, length = np.asarray(self.x), float(self.length_pp)
            aft, fore = min(stations[0], 0.0), max(stations[-1], length)
            checks.require(
                lambda v: (v >= aft - 1e-4 * length) & (v <= fore + 1e-4 * length),
                f"x = {{:g}} m lies outside the ship, which runs from {aft:g} to {fore:g} m. "
                "Measure x forward from the aft perpendicular.",
                x,
            )


class Profiled(Geometry):
    """A hull with its profile found already, which it carries into each stage."""

    found: Profile

    @property
    def profile(self) -> Profile:
        return self.found

    def _with_heights(self, z: Array) -> Self:
        return copied(self, z=z, found=profile_of(self.x, self.y, z))


class Padded(Profiled):
    """A hull in arrays of a standard size. See `padding`."""

    source: tuple[Int[np.ndarray, " stations"], Int[np.ndarray, " points"]]


def padded(hull: Geometry) -> Geometry:
    """The hull as stages take it: with its profile, and padded unless it is under a trace."""
    if isinstance(hull, Profiled):
        return hull
    if (source := padding.sources(hull.y, hull)) is None:
        return copied(hull, Profiled, found=hull.profile)
    x, y, z = padding.picked((hull.x, hull.y, hull.z), *source)
    return copied(hull, Padded, x=x, y=y, z=z, found=profile_of(x, y, z), source=source)
