"""Hydrostatics of a hull whose sections vary linearly between its stations."""

import equinox as eqx
import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, Scalar

from diffsea.hull.geometry.base import Geometry, padded
from diffsea.hull.geometry.sections import wetted_section
from diffsea.hull.geometry.wetted import WettedHull, waterline_height, wetted_hull
from diffsea.numerics import safe, sharding, stages
from diffsea.numerics.quadrature import moment_weights


class Hydrostatics(eqx.Module):
    """The particulars of a floating ship, as `Ship.hydrostatics` gives them.

    - `volume` (m³) and `displacement` (kg).
    - `lcb`, `lcf`: the centres of buoyancy and flotation, forward of the aft perpendicular (m).
    - `kb`: the centre of buoyancy above the baseline (m).
    - `gm`, `gm_longitudinal`: the transverse and longitudinal metacentric heights (m). The first
      is less any free surface.
    - `waterplane_area`, `wetted_area` (m²).
    - `length_pp`, the waterline's greatest `beam`, `draft` amidships and the least `freeboard` (m).
    - `block_coefficient`, `prismatic_coefficient`, `midship_coefficient`, `waterplane_coefficient`:
      on that length, beam and draft, with the fullest section as the midship section.
    """

    volume: Scalar
    displacement: Scalar
    lcb: Scalar
    kb: Scalar
    gm: Scalar
    gm_longitudinal: Scalar
    waterplane_area: Scalar
    lcf: Scalar
    wetted_area: Scalar
    length_pp: Scalar
    beam: Scalar
    draft: Scalar
    freeboard: Scalar  # the least, over the stations that reach the deck
    block_coefficient: Scalar
    prismatic_coefficient: Scalar
    midship_coefficient: Scalar
    waterplane_coefficient: Scalar

    def __repr__(self) -> str:
        return eqx.tree_pformat(self, short_arrays=False)


def station_areas(
    hull: Geometry, waterline: Float[Array, " stations"]
) -> Float[Array, " stations"]:
    """The area of each of the hull's own stations below the height given for it."""
    clip = jax.vmap(wetted_section, in_axes=(0, 0, None))
    return clip(hull.y, hull.z - waterline[:, None], hull.length_pp).area


@sharding.auto_axes
def compute_hydrostatics(
    hull: Geometry, draft: Array, trim: Array, kg: Array, rho: Array
) -> Hydrostatics:
    hull = padded(hull)
    return integrated(hull, wetted_hull(hull, draft, trim), draft, trim, kg, rho)


@stages.stage("the hydrostatics", light=True)
def integrated(
    hull: Geometry, sections: WettedHull, draft: Array, trim: Array, kg: Array, rho: Array
) -> Hydrostatics:
    waterline = waterline_height(hull.x, hull.length_pp, draft, trim)
    weights = moment_weights(sections.x - hull.length_pp / 2)
    volume, volume_moment, _ = weights @ sections.area
    plane, plane_moment, plane_inertia = weights @ sections.breadth

    lcb = hull.length_pp / 2 + safe.divide(volume_moment, volume)
    flotation = safe.divide(plane_moment, plane)
    depth = safe.divide(weights[0] @ sections.vertical_moment, volume)
    kb = waterline_height(lcb, hull.length_pp, draft, trim) + depth
    bm = safe.divide(weights[0] @ sections.transverse_inertia, volume)
    bm_longitudinal = safe.divide(plane_inertia - plane_moment * flotation, volume)
    # With trim, each section is scaled to the draft amidships, so that a box still has Cm = 1.
    local_draft = jnp.maximum(waterline, sections.depth - 1e-6 * draft)
    upright = safe.divide(sections.area * draft, local_draft)
    beam, largest = safe.greatest(sections.breadth), safe.greatest(upright)
    profile = hull.profile
    freeboards = jnp.where(profile.has_deck, profile.deck - waterline, jnp.inf)
    return Hydrostatics(
        volume=volume,
        displacement=rho * volume,
        lcb=lcb,
        kb=kb,
        gm=kb + bm - kg,
        gm_longitudinal=kb + bm_longitudinal - kg,
        waterplane_area=plane,
        lcf=hull.length_pp / 2 + flotation,
        wetted_area=weights[0] @ sections.girth,
        length_pp=hull.length_pp,
        beam=beam,
        draft=draft,
        freeboard=safe.least(freeboards),
        block_coefficient=safe.divide(volume, hull.length_pp * beam * draft),
        prismatic_coefficient=safe.divide(volume, hull.length_pp * largest),
        midship_coefficient=safe.divide(largest, beam * draft),
        waterplane_coefficient=safe.divide(plane, hull.length_pp * beam),
    )
