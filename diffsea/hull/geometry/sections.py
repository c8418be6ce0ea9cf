"""The wetted part of a station: its exact integrals, and panels for the flow solver.

Everything is a sum over the contour's straight segments, each clipped at the waterline. Results
are therefore continuous in the draft, and where an offset lies on the waterline, the derivative
is the mean of those from above and below.
"""

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from diffsea.hull.geometry.profile import last_true
from diffsea.numerics import safe
from diffsea.numerics.constants import table


class Section(eqx.Module):
    """Wetted segments from (y0, z0) to (y1, z1), with z measured up from the waterline."""

    y0: Float[Array, " segments"]
    z0: Float[Array, " segments"]
    y1: Float[Array, " segments"]
    z1: Float[Array, " segments"]
    lengths: Float[Array, " segments"]

    @property
    def area(self) -> Array:
        return jnp.sum((self.y0 + self.y1) * (self.z1 - self.z0), axis=-1)

    @property
    def vertical_moment(self) -> Array:
        """∫ z dA, about the waterline."""
        weighted = self.y0 * (2 * self.z0 + self.z1) + self.y1 * (self.z0 + 2 * self.z1)
        return jnp.sum(weighted * (self.z1 - self.z0), axis=-1) / 3

    @property
    def breadth(self) -> Array:
        return 2 * jnp.sum(self.y1 - self.y0, axis=-1)

    @property
    def transverse_inertia(self) -> Array:
        """∫ y² dy across the waterline."""
        return 2 / 3 * jnp.sum(self.y1**3 - self.y0**3, axis=-1)


def wetted_section(
    y: Float[Array, " points"], z: Float[Array, " points"], length: Array
) -> Section:
    """Clip one station at z = 0. The ship's `length` sets what counts as flat."""
    y, z = jnp.pad(y, 1), jnp.pad(z, 1, mode="edge")
    dy, dz = jnp.diff(y), jnp.diff(z)
    rises, flat = dz >= 0, jnp.abs(dz) < 1e-9 * length
    low = jnp.where(rises, z[:-1], z[1:])
    sloped = jnp.clip(-low / jnp.where(flat, 1.0, jnp.abs(dz)), 0.0, 1.0)
    wet = jnp.where(flat, low < -1e-9 * length, sloped)
    start, end = jnp.where(rises, 0.0, 1 - wet), jnp.where(rises, wet, 1.0)
    return Section(
        y0=y[:-1] + start * dy,
        z0=z[:-1] + start * dz,
        y1=y[:-1] + end * dy,
        z1=z[:-1] + end * dz,
        lengths=wet * safe.sqrt(dy**2 + dz**2),
    )


@table
def _panel_fit(panels: int) -> tuple[np.ndarray, np.ndarray]:
    """Cell edges along the girth, and the map from end points and cell integrals to nodes."""
    u = np.linspace(0, 1, panels + 1)
    nodes = u + 0.4 * u * (1 - u)  # shorter panels at the waterline, for short waves
    h = np.diff(nodes)
    system = np.eye(panels + 1)
    for i in range(1, panels):
        system[i, i - 1 : i + 2] = np.array([h[i - 1], 3 * (h[i - 1] + h[i]), h[i]]) / 8
    return nodes[:-1] + h / 2, np.linalg.inv(system)


def _nodes(section: Section, panels: int, first: Array, last: Array) -> Float[Array, "nodes 2"]:
    """Along the segments from `first` to `last`."""
    wet, index = section.lengths > 0, np.arange(section.lengths.size)
    lengths = jnp.where(wet & ((index < first) | (index > last)), 0.0, section.lengths)

    start = jnp.stack([section.y0, section.z0], axis=1)
    step = jnp.stack([section.y1, section.z1], axis=1) - start
    keel = start[first] * np.array([0.0, 1.0])
    # A dry segment has no length, but one that starts on the waterline has a derivative.
    top = start[last] + jnp.where((index == last) | ((index > last) & ~wet), 1.0, 0.0) @ step

    edges, fit = _panel_fit(panels)
    fraction = safe.divide(lengths, lengths.sum())
    passed = safe.divide(edges[:, None] - (jnp.cumsum(fraction) - fraction)[None], fraction[None])
    passed = jnp.clip(passed, 0.0, 1.0)
    integral = passed @ (fraction[:, None] * start) + passed**2 @ (fraction[:, None] * step) / 2
    return fit @ jnp.concatenate([keel[None], jnp.diff(integral, axis=0), top[None]])


def panel_nodes(section: Section, panels: int) -> tuple[Array, Array]:
    """y and z of `panels` + 1 nodes from the keel to the waterline, or to a bulb's top.

    The panels have the contour's mean position around each node. Unlike points picked off the
    contour, such nodes keep its area, feel every offset, and move smoothly as the draft changes.
    """
    lengths, index = section.lengths, np.arange(section.lengths.size)
    wet = lengths > 0
    # Lines on the centre plane below the keel or above a bulb are no part of the section.
    wide = wet & (jnp.maximum(section.y0, section.y1) > 1e-7 * lengths.sum())
    wide = jnp.where(wide.any(), wide, wet)
    first, last = jnp.argmax(wide), last_true(wide)

    # One line of panels would close the gap between a bulb and the stem above it with a plate.
    # So the bulb stands alone at first, and joins the stem only as that outgrows the gap.
    gaps = wet & ~wide & (index > first) & (index < last)
    bulb = jnp.where(gaps.any(), last_true(wide & (index < last_true(gaps))), last)
    above = lengths * ((index > bulb) & (index <= last))
    joined = safe.smoothstep(safe.divide(above @ wide, 2 * above @ ~wide, 1.0))
    ends = jnp.stack([bulb, last])
    alone, whole = jax.vmap(lambda end: _nodes(section, panels, first, end))(ends)
    nodes = jnp.where(wet.any(), alone + joined * (whole - alone), 0.0)
    return nodes[:, 0], jnp.minimum(nodes[:, 1], 0.0)
