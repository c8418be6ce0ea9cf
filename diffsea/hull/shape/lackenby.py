"""Lackenby's shift of the stations, which changes the LCB and the prismatic coefficient."""

import equinox as eqx
import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from diffsea.hull.geometry.base import Geometry
from diffsea.hull.geometry.profile import last_true
from diffsea.hull.shape.regions import Regions, free_stations
from diffsea.numerics import safe, sharding
from diffsea.numerics.quadrature import moment_weights
from diffsea.numerics.roots import find_root_pair

# The shift stretches or squeezes the station spacing by at most e to this power.
_STRETCH = 2.0

Bodies = Float[Array, "2"]  # aft and fore


class Shift(eqx.Module):
    """A station at the fraction u of the way from amidships to its end moves by c u (1 − u).

    There is one c for each body. Taken as a flow, that keeps the stations in order for any c.
    """

    c: Bodies
    reach: Bodies  # of the ends from amidships, in Lpp
    overhang: Bodies
    length_pp: Array
    fixed: Regions | None

    def __call__(self, x: Array) -> Array:
        along = x / self.length_pp - 0.5
        rate, reach, overhang = (
            jnp.where(along > 0, pair[1], pair[0]) for pair in (self.c, self.reach, self.overhang)
        )
        u, fixed = jnp.clip(safe.divide(along, reach), 0, 1), self.fixed
        if fixed is None:
            step = jnp.expm1(rate) * u * (1 - u) / (1 + jnp.expm1(rate) * u)
        else:

            def advance(_: int, v: Array) -> Array:
                free = free_stations(self.length_pp, fixed, (0.5 + reach * v) * self.length_pp)
                return v + rate / 32 * free * v * (1 - v)

            step = jax.lax.fori_loop(0, 32, advance, sharding.varying(u, lambda: self)) - u
        # The shift dies away towards an overhang, which would otherwise start at a knuckle.
        eased = -jnp.expm1(-(1 - u) / jnp.maximum(overhang, 1e-6))
        return x + self.length_pp * reach * eased * step


def lackenby(
    hull: Geometry, areas: Array, wanted: Array, fixed: Regions | None
) -> tuple[Shift, Array]:
    """The shift that changes LCB/Lpp and the prismatic coefficient by `wanted`, and what it gives.

    An end is the perpendicular, or the last wet station if that comes first. The overhangs stay
    where they are.
    """
    x, areas = hull.x / hull.length_pp - 0.5, safe.divide(areas, safe.greatest(areas))
    # A last station with no area is the stem or the sternpost itself, and no overhang.
    first, last = jnp.argmax(areas > 1e-9), last_true(areas > 1e-9)
    first, last = jnp.where(first == 1, 0, first), jnp.where(last == x.size - 2, x.size - 1, last)
    reach = jnp.stack([jnp.maximum(x[first], -0.5), jnp.minimum(x[last], 0.5)])
    overhang = jnp.minimum(2 * (safe.divide(jnp.stack([x[0], x[-1]]), reach) - 1), 0.15)

    def shift(c: Array) -> Shift:
        return Shift(c, reach, overhang, hull.length_pp, fixed)

    def measured(c: Array) -> Array:
        volume, moment, _ = moment_weights(shift(c)(hull.x) / hull.length_pp - 0.5) @ areas
        return jnp.stack([safe.divide(moment, volume), volume])

    target = measured(jnp.zeros(2)) + wanted
    c, miss = find_root_pair(lambda c: measured(c) - target, -_STRETCH, _STRETCH)
    return shift(c), wanted + miss
