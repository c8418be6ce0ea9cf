"""The hull below a waterline, which ends between stations and may end at a transom.

The dry stations at each end are gathered at the place where the keel line meets the water, and
take the breadth that the bottom has there. A flat rake then leaves the water smoothly, in the
hydrostatics and in the strips alike.
"""

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float

from diffsea.hull.geometry.base import Geometry
from diffsea.hull.geometry.profile import last_true
from diffsea.hull.geometry.sections import Section, wetted_section
from diffsea.numerics import safe, sharding, stages
from diffsea.numerics.quadrature import to_nodes, trapezoid_weights

# Fractions of Lpp. The lowest layer of each station is taken as a trapezium of equal area and
# breadth, so that a round or a nearly flat bottom emerges as smoothly as a flat one.
_LAYER = 1.5e-3
_FULL_TRANSOM = 4e-3  # the immersion at which a transom counts in full
_STEP = 5e-3  # the length within which a rise of the keel is a step
# The flow follows a stern that closes more gently than the first of these slopes, and leaves one
# that is steeper than the second.
_GENTLE, _STEEP = 0.6, 1.0
# The flow closes round a skeg, a sternpost or a propeller's boss. Their mean breadth is less than
# the first of these fractions of √(depth × beam), and a transom's is more than the second.
_NARROW, _WIDE = 0.25, 0.4

Nodes = Float[Array, " stations"]


class Transom(eqx.Module):
    """Where the flow leaves the stern. `weights` on the nodes give the section there."""

    weights: Nodes
    x: Float[Array, ""]
    immersion: Float[Array, ""]
    wetness: Float[Array, ""]  # from 0 when it is dry, or there is none, to 1
    breadth: Float[Array, ""]  # as a fraction of the beam
    area: Float[Array, ""]  # this and `wet_depth` are zero for a sternpost or a skeg
    wet_depth: Float[Array, ""]


class WettedHull(eqx.Module):
    """Values on nodes, one for each station, that vary linearly from each to the next.

    `x` runs from the after end of the wetted hull to its fore end, and may repeat there.
    """

    x: Nodes
    sections: Section  # the stations, and then the bottoms of the two on either side of each end
    blend: Float[Array, "stations 4"]  # of those four; zero for a node that is its own station
    own: Nodes  # 1 for such a node, but falling to 0 in a dry hollow of the keel
    fill: Nodes  # the part of a section's area that counts, while only its lowest layer is wet
    depth: Nodes
    distinct: Bool[Array, " stations"]  # false for a station that only pads the arrays
    length_pp: Float[Array, ""]

    def at_nodes(self, values: Array, *, fading: bool = True) -> Array:
        """A value for each node from one for each of `sections`, along the first axis."""
        own = self.own if fading else self.blend.sum(axis=1) == 0
        own = own.reshape(-1, *[1] * (values.ndim - 1))
        return own * values[:-4] + jnp.tensordot(self.blend, values[-4:], axes=1)

    def on_stations(self, x: Nodes, values: ArrayLike) -> Array:
        """Values at the nodes, spread on the hull's own stations `x` with the same integral."""
        station = jnp.cumsum(self.distinct)
        same = 1.0 * (station[:, None] == station[None])
        return values * (same @ trapezoid_weights(self.x)) / (same @ trapezoid_weights(x))

    @property
    def smooth_beam(self) -> Array:
        """Within 1% of the greatest breadth, without its kink at a parallel middle body."""
        return self.soft_greatest(self.breadth)

    def soft_greatest(self, values: Nodes, sharpness: int = 100) -> Array:
        return safe.soft_greatest(values * self.distinct, sharpness)

    @property
    def presence(self) -> Nodes:
        return self.own + self.blend.sum(axis=1)

    @property
    def area(self) -> Nodes:
        return self.fill * self.sections.area[:-4]

    @property
    def vertical_moment(self) -> Nodes:
        """∫ z dA, about the waterline."""
        return self.fill**2 * self.sections.vertical_moment[:-4]

    @property
    def breadth(self) -> Nodes:
        return self.at_nodes(self.sections.breadth)

    @property
    def transverse_inertia(self) -> Nodes:
        return self.at_nodes(self.sections.transverse_inertia)

    @property
    def girth(self) -> Nodes:
        """The wetted girth of both sides together."""
        return self.at_nodes(2 * self.sections.lengths.sum(axis=1))

    @property
    @jax.jit
    def transom(self) -> Transom:
        """The after end, or the foot of the steep run of shell that starts there."""
        run, breadth, depth = jnp.diff(self.x), self.breadth, self.depth
        small, full = 1e-6 * self.length_pp, _FULL_TRANSOM * self.length_pp
        # A rake is steep if both the keel and the bulk of the bottom rise quickly.
        bulk = jnp.diff(self.area) / (breadth[1:] + 0.1 * self.girth[1:] + small)
        rake = jnp.maximum(jnp.diff(depth), 0) * jnp.maximum(bulk, 0)
        # A transom may be curved in plan. A flat counter narrows quickly too, but its keel line
        # runs into the water without a step.
        near, far = jnp.interp(self.x[0] + self.length_pp * _STEP * np.array([1, 2]), self.x, depth)
        plan = _ramp((2 * near - far) / full) * jnp.maximum(jnp.diff(breadth), 0) / 3
        slope = safe.sqrt(rake + plan**2) / (run + small)
        beam = safe.greatest(breadth)
        width = self.area / safe.sqrt((depth + small) ** 3 * (beam + small))
        wide = _ramp((width - _NARROW) / (_WIDE - _NARROW))
        steep = _ramp((slope - _GENTLE) / (_STEEP - _GENTLE)) * wide[1:]
        # The run carries on past shell that is barely wet, so that nothing jumps as that dries.
        passes = 1 - (1 - steep) * _ramp(depth[1:] / full) * self.distinct[1:]
        left = steep * jnp.cumprod(jnp.pad(passes[:-1], (1, 0), constant_values=1))
        weights = np.eye(1, run.size + 1)[0] + to_nodes(-left, left)
        immersion = weights @ depth
        return Transom(
            weights=weights,
            x=weights @ self.x,
            immersion=immersion,
            wetness=_ramp(immersion / full),
            breadth=safe.divide(weights @ breadth, beam),
            area=weights @ (wide * self.area),
            wet_depth=weights @ (wide * depth),
        )


def _ramp(x: Array) -> Array:
    t = jnp.clip(x, 0.0, 1.0)
    return t**2 * (3 - 2 * t)


def waterline_height(
    x: ArrayLike, length_pp: ArrayLike, draft: ArrayLike, trim: ArrayLike
) -> Array:
    """Height of the still water above the baseline at x. Trim is by the stern."""
    return draft + trim * (0.5 - x / length_pp)  # type: ignore[return-value]


def _ends(x: Nodes, depth: Nodes) -> tuple[Nodes, Array, Float[Array, "stations 4"], Array]:
    """The nodes, the four stations about the two ends, and each node's blend of those.

    Last comes how far each end lies from its wet station towards its dry one.
    """
    wet, index = depth > 0, np.arange(x.size)
    first, last = jnp.argmax(wet), last_true(wet)
    inner = jnp.stack([first, last])
    outer = jnp.clip(inner + np.array([-1, 1]), 0, x.size - 1)
    out = safe.divide(depth[inner], depth[inner] - depth[outer])
    beyond = jnp.stack([index < first, index > last], axis=1).astype(x.dtype)
    ends = x[inner] + out * (x[outer] - x[inner])
    blend = jnp.concatenate([beyond * (1 - out)[None], beyond * out[None]], axis=1)
    nodes = jnp.where(beyond.any(axis=1), beyond @ ends, x)
    return nodes, jnp.concatenate([inner, outer]), blend, out


@sharding.auto_axes
@stages.stage("the wetted hull", light=True)
def wetted_hull(hull: Geometry, draft: Array, trim: Array) -> WettedHull:
    profile, length = hull.profile, hull.length_pp
    layer, lowest = _LAYER * length, profile.lowest
    clip = jax.vmap(wetted_section, in_axes=(0, 0, None))
    y, z = profile.y, profile.z - lowest[:, None]
    # The knife edge of a rake has no height, but its bottom has a breadth.
    topmost = (np.arange(y.shape[1]) == y.shape[1] - 1)[None]
    squat = topmost & (z[:, -1:] < 1.01 * layer) & (y[:, -1:] > 0)
    edge = squat.any(axis=1, keepdims=True)
    y = jnp.where(edge, y, profile.crowned[0])
    z = jnp.where(edge, jnp.where(squat, 1.01 * layer, z), profile.crowned[1] - lowest[:, None])
    bottom, small = clip(y, z - layer, length), 1e-6 * length
    mean = (bottom.area + small * layer) / (jnp.abs(bottom.breadth) + small)
    mean = jnp.where(mean > 1.000001 * layer, layer, jnp.maximum(mean, layer / 2))
    # Where the breadth grows as a power of the height, this flat gives it about the right slope.
    flat = 2 - layer / mean
    thickness = 2 * mean / (1 + flat)
    sunk = waterline_height(hull.x, length, draft, trim) - lowest
    covered = sunk - layer + thickness

    # The margin keeps a keel that lies on the waterline dry, however its depth is rounded.
    margin = 3e-8 * length
    x, around, blend, out = _ends(hull.x, covered - margin)
    wet = jnp.where(sunk > layer, 1.0, jnp.where(covered > margin, covered / thickness, 0.0))
    depth = jnp.where(sunk > layer, sunk, wet * layer)
    width = flat + (1 - flat) * wet
    fill = wet * safe.divide(flat + width, (1 + flat) * width, 1.0)
    fixed = jax.lax.stop_gradient(depth)
    aft, fore = jax.lax.cummax(fixed), jax.lax.cummax(fixed, reverse=True)
    hollow = jnp.minimum(aft, fore) > fixed + margin
    own = jnp.where(hollow, wet, depth > 0)

    rows = jnp.concatenate([np.arange(x.size), around])
    cut = jnp.concatenate([jnp.maximum(sunk, layer), jnp.full(4, layer)])
    # A round bottom's waterline ends bluntly. This breadth at its end gives it the right area,
    # and passes into that of the next station's flat as the end comes to it.
    inner, out = jnp.tile(sunk[around[:2]], 2), jnp.tile(out, 2)
    end = flat[around]
    blunt = jnp.maximum(inner / layer, 1.0) ** (1 - end) * end / (2 - end)
    width = jnp.concatenate([width, end + _ramp(2 - 2 * out) * (jnp.clip(blunt, end, 1.0) - end)])
    sections = clip(y[rows] * width[:, None], z[rows] - cut[:, None], length)
    return WettedHull(x, sections, blend, own, fill, depth, hull._distinct, length)
