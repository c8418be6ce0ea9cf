"""A hull afloat at any heel, and on a standing wave, free to sink and to trim.

Each station is a closed polygon, with a straight deck. In axes that are level across the ship, u
runs to port and w up. The integrands vanish on the waterline, so only the wet edges are summed.
"""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea.hull.geometry.base import Geometry
from diffsea.hull.geometry.wetted import waterline_height
from diffsea.numerics import safe
from diffsea.numerics.quadrature import Samples, without_gaps
from diffsea.numerics.roots import find_root, find_root_pair


def _immersed(u: Array, w: Array, small: Array) -> Float[Array, "3 stations"]:
    """The area below w = 0, and its moments ∫ u dA and ∫ w dA, by Green's theorem."""
    du, dw = jnp.diff(u), jnp.diff(w)
    rises, flat = dw >= 0, jnp.abs(dw) < small
    low = jnp.where(rises, w[:, :-1], w[:, 1:])
    wet = jnp.where(flat, low < 0, jnp.clip(-low / jnp.where(flat, 1.0, jnp.abs(dw)), 0.0, 1.0))
    middle = jnp.where(rises, wet / 2, 1 - wet / 2)
    across, depth = u[:, :-1] + middle * du, w[:, :-1] + middle * dw
    run, rise = wet * du, wet * dw
    parts = depth, across * depth + run * rise / 12, (depth**2 + rise**2 / 12) / 2
    return -jnp.stack([jnp.sum(part * run, axis=1) for part in parts])


def _heeled(hull: Geometry, at: Samples, heel: ArrayLike) -> tuple[Array, Array]:
    """u and w round each whole section."""
    y, z = (offsets[at.station] for offsets in hull.profile.crowned)
    y, z = jnp.hstack([y, -y[:, ::-1], y[:, :1]]), jnp.hstack([z, z[:, ::-1], z[:, :1]])
    cos, sin = jnp.cos(heel), jnp.sin(heel)
    return y * cos - z * sin, z * cos + y * sin


def _buoyancy(u: Array, w: Array, at: Samples, water: Array) -> tuple[Array, Array]:
    """The volume below the heights `water`, and its centre as (x, u, w)."""
    area, across, up = _immersed(u, w - water[:, None], 1e-9 * jax.lax.stop_gradient(jnp.ptp(at.x)))
    volume = at.weights[0] @ area
    moments = [at.weights[1] @ area, at.weights[0] @ across, at.weights[0] @ (up + water * area)]
    return volume, safe.divide(jnp.stack(moments), volume)


def balanced(
    hull: Geometry, draft: Array, trim: Array, kg: Array, heel: Array, crest: Array
) -> tuple[Array, Array]:
    """The righting arm, and the height of G above B. They are NaN if the ship finds no balance.

    `draft` and `trim` are those in still water, upright. `crest` is the height amidships of a wave
    as long as the ship, and is negative for a trough.
    """
    length, at, cos = hull.length_pp, without_gaps(hull.x), jnp.cos(heel)
    still = waterline_height(at.x, length, draft, trim)
    volume, (lcb, _, kb) = _buoyancy(*_heeled(hull, at, 0.0), at, still)
    lcg = lcb + trim / length * (kg - kb)
    sections, wave = _heeled(hull, at, heel), crest * jnp.cos(2 * np.pi * (at.x / length - 0.5))

    def afloat(level: Array, tilt: Array) -> tuple[Array, Array]:
        found, centre = _buoyancy(*sections, at, waterline_height(at.x, length, level, tilt) + wave)
        ahead = centre[0] - lcg + tilt / length * (kg * cos - centre[2])
        return jnp.stack([found / volume - 1, 10 * ahead / length]), centre

    # The volume rises with the level, so a bracket finds a start from which the ship cannot dry.
    low, high = jax.lax.stop_gradient((sections[1].min(), sections[1].max()))
    margin = jnp.abs(crest) + jnp.abs(trim)
    level = find_root(
        lambda level: afloat(level, trim * cos)[0][0],
        low - margin,
        high + margin,
        slope=2 / (high - low),
    ).value
    level = jax.lax.stop_gradient(level)
    step = jax.lax.stop_gradient(jnp.maximum(level - low, 0.02 * (high - low))) / 4

    def moved(change: Array) -> tuple[Array, Array]:
        return afloat(level + step * change[0], trim * cos + 4 * step * change[1])

    misses, (_, u, w) = moved(find_root_pair(lambda change: moved(change)[0], -50.0, 50.0).value)
    lost = jnp.where(jnp.abs(misses).max() < 1e-4, 0.0, jnp.nan)
    return lost - kg * jnp.sin(heel) - u, lost + kg * cos - w
