"""The hull with a rigid lid on the water: its potentials, its steady flow and the m-terms."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from diffsea.numerics.linear import solve_dense
from diffsea.solvers.panel.differences import central
from diffsea.solvers.panel.influence import with_images
from diffsea.solvers.panel.mesh import Nodes, Panels

ByMode = Float[Array, "panels 3"]  # surge, heave and pitch


class Body(NamedTuple):
    """`inverse` solves Green's identity on the hull, and `potential` maps ∂φ/∂n to φ there."""

    panels: Panels
    inverse: Float[Array, "panels panels"]
    potential: Float[Array, "panels panels"]
    flow: Float[Array, "panels 3"]  # W, the water's velocity past the hull at unit speed
    modes: Float[Array, "panels 3 3"]  # each mode's displacement
    n: ByMode
    m: ByMode
    fluxes: Float[Array, "along girth 3"]  # of the m-terms, through each panel's after edge
    steady: ByMode  # the change of the steady pressure in each mode, at unit speed


def _modes(points: Array, height: Array) -> Array:
    """About a centre of gravity at this `height`."""
    x, z, zero = points[..., 0], points[..., 2] - height, 0 * points[..., 0]
    rows = [zero + 1, zero, zero], [zero, zero, zero + 1], [z, zero, -x]
    return jnp.stack([jnp.stack(row, axis=-1) for row in rows], axis=-2)


def _flow(panels: Panels, potential: Array, shape: tuple[int, int]) -> Array:
    """From the potential's differences along the grid's two lines, and its normal derivative."""
    values = jnp.c_[panels.centre, potential].reshape(*shape, 4)
    along, up = (central(jnp.arange(float(n))) for n in shape)
    a = jnp.einsum("ik,kjc->ijc", along, values).reshape(-1, 4)
    b = jnp.einsum("jk,ikc->ijc", up, values).reshape(-1, 4)
    n, s, t = panels.normal, a[:, :3], b[:, :3]
    dual = jnp.cross(t, n) * a[:, 3:] + jnp.cross(n, s) * b[:, 3:] + jnp.cross(s, t) * n[:, :1]
    return dual / jnp.sum(jnp.cross(s, t) * n, axis=1, keepdims=True) - np.array([[1.0, 0, 0]])


def _m_terms(nodes: Nodes, flow: Array, height: Array) -> tuple[Array, Array]:
    """m · area by Stokes's theorem, as the circulation of α × W round each panel; and `fluxes`."""

    def flux(velocity: Array, start: Array, end: Array) -> Array:
        turned = jnp.cross(_modes((start + end) / 2, height), velocity[..., None, :])
        return jnp.sum(turned * (end - start)[..., None, :], axis=-1)

    across = flux((flow[1:] + flow[:-1]) / 2, nodes[1:-1, :-1], nodes[1:-1, 1:])
    along = flux((flow[:, 1:] + flow[:, :-1]) / 2, nodes[:-1, 1:-1], nodes[1:, 1:-1])
    across = jnp.pad(across, [(1, 1), (0, 0), (0, 0)])
    along = jnp.pad(along, [(0, 0), (1, 1), (0, 0)])
    return (jnp.diff(along, axis=1) - jnp.diff(across, axis=0)).reshape(-1, 3), across[1:]


def under_lid(angle: Float[Array, "panels panels"]) -> Float[Array, "panels panels"]:
    """The matrix of Green's identity. A constant potential has no flux, which sets its diagonal."""
    return angle + jnp.diag(4 * np.pi - angle.sum(axis=1))


@jax.jit
def solve_body(nodes: Nodes, height: Array) -> Body:
    panels, shape = Panels.between(nodes), (len(nodes) - 1, nodes.shape[1] - 1)
    (source, source_image), (angle, angle_image) = with_images(panels.centre, panels, [1, -1])
    lid = under_lid(angle + angle_image)
    inverse = solve_dense(lid, jnp.eye(len(lid)))
    potential = inverse @ (source + source_image)

    flow = _flow(panels, potential @ panels.normal[:, 0], shape)
    modes = _modes(panels.centre, height)
    circulation, fluxes = _m_terms(nodes, flow.reshape(*shape, 3), height)
    n, m = jnp.sum(modes * panels.normal[:, None], axis=2), circulation / panels.area[:, None]

    # −α · W again, from the same m-terms, so that the errors of the two cancel as the terms do.
    surge, odd = 1 + potential @ m[:, 0], jnp.c_[m[:, 1], m[:, 2] + height * m[:, 0] - n[:, 1]]
    heave, pitch = solve_dense(lid - 2 * angle_image, (source - source_image) @ odd).T
    steady = jnp.c_[surge, heave, panels.centre[:, 2] + pitch - height * surge]
    return Body(panels, inverse, potential, flow, modes, n, m, fluxes, steady)


class Gauges(NamedTuple):
    """Weights on the panels for some forces: n and m times the area, of both sides."""

    n: Float[Array, "panels forces"]
    m: Float[Array, "panels forces"]


def forward_part(body: Body, reach: Array | float) -> Gauges:
    """For the surge and heave forces and the pitch moment on the first `reach` rows of panels.

    The part ends in a cut, and the m-terms' flux through that is taken back.
    """
    rows = np.arange(len(body.fluxes))
    inside, last = jnp.clip(reach - rows, 0, 1), jnp.maximum(1 - jnp.abs(reach - rows - 1), 0)
    area = 2 * (body.panels.area * jnp.repeat(inside, body.fluxes.shape[1]))[:, None]
    through_cut = 2 * (last[:, None, None] * body.fluxes).reshape(-1, 3)
    return Gauges(area * body.n, area * body.m + through_cut)
