"""A section entering calm water: its wetted breadth and added mass against immersion."""

from functools import partial

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea.hull.geometry.offsets import Hull
from diffsea.numerics import checks, safe
from diffsea.numerics.constants import SEA_WATER

# Under a flatter bottom, air cushions the impact and Wagner's theory has no finite answer.
LEAST_DEADRISE = float(np.radians(3.0))


class Entry(eqx.Module):
    """A section entering calm water, as `hull_entry` returns it.

    `half_breadth` is the wetted half-breadth c (m) at each rising `immersion` of the keel (m).
    `piled_up` says whether c includes Wagner's rise of the water beside the section.
    """

    immersion: Float[Array, " points"]
    half_breadth: Float[Array, " points"]
    piled_up: bool = eqx.field(static=True)

    @checks.takes_lists
    def wetted(self, immersion: ArrayLike) -> Array:
        """The wetted half-breadth (m) at an `immersion` of the keel (m).

        It is zero before the keel touches, and constant once the widest point is wet.
        """
        # Counting comparisons is quicker than a binary search on so short a table.
        h = jnp.clip(immersion, 0, self.immersion[-1])
        i = jnp.searchsorted(self.immersion[1:-1], h, method="compare_all")
        part = safe.divide(h - self.immersion[i], self.immersion[i + 1] - self.immersion[i])
        return (1 - part) * self.half_breadth[i] + part * self.half_breadth[i + 1]

    @checks.takes_lists
    def spreading(self, immersion: ArrayLike) -> Array:
        """dc/dh, the growth of the wetted half-breadth c per metre of `immersion` h (m).

        The spray root runs outwards this many times faster than the keel sinks.
        """
        middle = (self.immersion[1:] + self.immersion[:-1]) / 2
        slope = safe.divide(jnp.diff(self.half_breadth), jnp.diff(self.immersion))
        spreads = jnp.greater(immersion, 0) & jnp.less(immersion, self.immersion[-1])
        return jnp.where(spreads, jnp.interp(immersion, middle, slope), 0.0)

    @checks.takes_lists
    def added_mass(self, immersion: ArrayLike, rho: ArrayLike = SEA_WATER) -> Array:
        """The added mass (kg/m) at an `immersion` of the keel (m): ρπc²/2.

        c is the wetted half-breadth, and `rho` is in kg/m³. With piled-up water the result is
        multiplied by (1 − β/2π)², for the mean deadrise β.
        """
        c = self.wetted(immersion)
        reached = jnp.clip(immersion, 0, self.immersion[-1])
        deadrise = jnp.arctan(safe.divide(np.pi / 2 * reached, c)) if self.piled_up else 0.0
        return (c * (1 - deadrise / (2 * np.pi))) ** 2 * rho * np.pi / 2


def section_entry(
    y: Float[Array, " offsets"],
    z: Float[Array, " offsets"],
    *,
    piled_up: bool = True,
    least_deadrise: ArrayLike = LEAST_DEADRISE,
    points: int = 48,
) -> Entry:
    """The `Entry` of one station, from its offsets from keel to deck.

    Water piled up beside the section wets it to c at the immersion (2/π) ∫ arccos(y/c) dz, Wagner's
    condition. The flow leaves a bulb at its widest, so only the greatest breadth so far counts.
    """
    y = jnp.pad(jax.lax.associative_scan(jnp.maximum, y), (1, 0))
    dy = jnp.diff(y)
    least = dy * jnp.tan(least_deadrise)
    rise = jnp.maximum(jnp.pad(jnp.diff(z), (1, 0)), 0)
    # A smooth maximum: 0.4% above the rise at three times the least deadrise.
    dz = safe.sqrt(safe.sqrt(rise**4 + least**4))
    # The table stops just short of the side, where a vertical one would give an infinite gradient.
    widest = 0.999 * y[-1] + 1e-6 * (dz.sum() + 1e-3)
    c = widest * (np.linspace(0, 1, points)[1:] ** 1.5)[:, None]
    start, end = y[None, :-1] / c, y[None, 1:] / c
    steep = end - start < 1e-4
    run = jnp.where(steep, 1.0, end - start)
    if piled_up:
        blend = jnp.where(steep, _angle((start + end) / 2), (_area(end) - _area(start)) / run)
    else:
        blend = jnp.clip((1 - start) / jnp.maximum(end - start, 1e-4), 0, 1)
    return Entry(jnp.pad(blend @ dz, (1, 0)), jnp.pad(c[:, 0], (1, 0)), piled_up)


def hull_entry(
    hull: Hull,
    x: ArrayLike,
    *,
    piled_up: bool = True,
    least_deadrise: ArrayLike = LEAST_DEADRISE,
) -> Entry:
    """The `Entry` of the hull's section at `x` (m): its wetted breadth against immersion.

    `piled_up` includes the rise of the water beside the section, by Wagner's condition. A bottom
    flatter than `least_deadrise` (rad; 3° by default) counts as having that deadrise.
    """
    (x,) = checks.scalars(x=x)
    hull.check_position(x)
    check_deadrise(least_deadrise=least_deadrise)
    return _between_stations(hull, x, checks.real(least_deadrise), piled_up)


def check_deadrise(**values: ArrayLike) -> None:
    for name, value in values.items():
        message = f"{name} is {{:g}}. Give an angle in radians, above 0 and below π/2."
        checks.require(lambda v: (v > 0) & (v < np.pi / 2), message, value)


@partial(jax.jit, static_argnames="piled_up")
def _between_stations(hull: Hull, x: Array, least_deadrise: Array, piled_up: bool) -> Entry:
    # Tables are blended, not offsets: the points of two stations need not correspond.
    pair = jnp.searchsorted(hull.x[1:-1], x, method="compare_all") + np.arange(2)
    aft, fore = hull.x[pair]
    part = (jnp.where(x < aft, aft, jnp.where(x > fore, fore, x)) - aft) / (fore - aft)
    blend = jnp.stack([1 - part, part])
    one = partial(section_entry, piled_up=piled_up, least_deadrise=least_deadrise, points=192)
    both = jax.vmap(one)(hull.profile.y[pair], hull.profile.z[pair])
    # A station of no breadth, as at the stem, has no shape to lend.
    weight = blend * both.half_breadth[:, -1]
    return Entry(weight / weight.sum() @ both.immersion, blend @ both.half_breadth, piled_up)


def _angle(ratio: Array) -> Array:
    inside = ratio < 1 - 1e-7
    return jnp.where(inside, 2 / np.pi * jnp.arccos(jnp.where(inside, ratio, 0)), 0.0)


def _area(ratio: Array) -> Array:
    """The integral of `_angle`."""
    inside = ratio < 1 - 1e-7
    return ratio * _angle(ratio) - 2 / np.pi * jnp.where(inside, safe.sqrt(1 - ratio**2), 0.0)
