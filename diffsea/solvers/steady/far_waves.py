"""Wave resistance, as the energy that the far waves carry away.

For kx = cosh t / Fn², k = kx cosh t, ky = kx sinh t and E = exp(kz + i kx x) cos(ky y), Kochin's
function of both sides is

    A = ∫hull s [nₓ E + (n × ∇φ)·(0, E_z, −E_y) / (i kx)] dS
      + ∫water s [(ζ − Fn² φₓ) Eₓ − ζ ∇Φ·∇E] dS − ∫transom s z E dy,

and Rw / ρgL³ = ∫ |A|² cosh² t dt / (π Fn²). The weight s falls from 1 amidships to the stern's.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from diffsea.numerics import safe, stages
from diffsea.solvers.panel.mesh import Nodes
from diffsea.solvers.steady.flow import DoubleBody, double_body, feedback, waves_at
from diffsea.solvers.steady.volumes import Cells, Potential

Energies = Float[Array, "speeds sterns"]
Kochin = Callable[["_Wave"], Array]
_ANGLES, _LAST = 80, 2.0  # in t. Beyond 2.3 the spectrum is the mesh's noise.
_SLOWEST = 0.12  # Below this Froude number the grid holds no wave.


def _on_nodes(cells: Array) -> Array:
    """Along the first axis, linearly."""
    ends = 2 * cells[:1] - cells[1:2], 2 * cells[-1:] - cells[-2:-1]
    wider = jnp.concatenate([ends[0], cells, ends[1]])
    return (wider[1:] + wider[:-1]) / 2


def _gauss_points(nodes: Float[Array, "along girth 4"]) -> tuple[Array, Array, Array]:
    """Four on each bilinear panel of (x, y, z, φ), with their shares of nₓ dS and (n × ∇φ) dS."""
    a, b, c, d = nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]
    a, b, c, d = (corner.reshape(1, -1, 4) for corner in (a, b, c, d))
    p, q = (0.5 + np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]]) / 12**0.5)[..., None, None]
    twist = a - b + c - d
    points = a + p * (b - a) + q * (d - a) + p * q * twist
    up, aft = (b - a + q * twist).reshape(-1, 4).T, (d - a + p * twist).reshape(-1, 4).T
    vortex = (up[3:] * aft[1:3] - aft[3:] * up[1:3]) / 4
    return points.reshape(-1, 4).T[:3], (up[1] * aft[2] - up[2] * aft[1]) / 4, vortex


class _Wave(NamedTuple):
    """The far wave at one t."""

    k: Array
    kx: Array
    ky: Array

    def summed(self, x: Array, terms: Array) -> Array:
        """Of the terms times exp(i kx x), in two parts. The stern's weight is for the second."""
        s = jnp.clip(2 * x, 0.0, 1.0)
        terms, fore = terms * jnp.exp(1j * self.kx * x), s**2 * (3 - 2 * s)
        return jnp.stack([jnp.sum(fore * terms), jnp.sum((1 - fore) * terms)])

    def from_hull(self, nodes: Nodes, phi: Float[Array, "along girth"]) -> Array:
        k, kx, ky = self
        (x, y, z), source, (by_y, by_z) = _gauss_points(jnp.dstack([nodes, phi]))
        vortex = (k * jnp.cos(ky * y) * by_y + ky * jnp.sin(ky * y) * by_z) / (1j * kx)
        return self.summed(x, jnp.exp(k * z) * (jnp.cos(ky * y) * source + vortex))


def _mean_over(span: Array) -> Array:
    return jnp.sinc(span / (2 * np.pi))


def _kochin(flow: DoubleBody, waves: Potential, height: Cells, froude: Array, far: _Wave) -> Array:
    """Kochin's function A of one side of the ship."""
    k, kx, ky = far
    phi = _on_nodes(_on_nodes((flow.steady.hull + waves.hull)[..., 0]).T).T

    # The water beside the hull, where the condition is not Kelvin's.
    cells, (u, v) = flow.volumes, flow.velocity
    (du, dv), side = cells.velocity(waves), cells.water.outer[..., 1:2]
    y = (side[1:, 1:] + side[1:, :-1] + side[:-1, 1:] + side[:-1, :-1]) / 4
    excess = froude**2 * ((u**2 + v**2) / 2 + u * du + v * dv) + height * u
    terms = ky * jnp.sin(ky * y) * height * v - 1j * kx * jnp.cos(ky * y) * excess
    area = cells.length * cells.width * _mean_over(kx * cells.length) * _mean_over(ky * cells.width)
    beside = far.summed(cells.x, area * terms)

    # The step in the water at the transom, and the vortex sheet on the face that closes it.
    rows, (x, y, z) = cells.water.wake[0, :, 1], ((flow.hull[-1, 1:] + flow.hull[-1, :-1]) / 2).T
    step = jnp.cos(ky * (rows[1:] + rows[:-1]) / 2) @ cells.water.foot * rows[1]
    sheet = ky / (1j * kx * k) * (jnp.sin(ky * y) * -jnp.expm1(k * z)) @ jnp.diff(phi[-1])
    transom = far.summed(x[0], sheet - step * _mean_over(ky * rows[1]))
    return far.from_hull(flow.hull, phi) + beside + transom


def _energies(kochin_at: Callable[[Array], Kochin], froudes: Array, sterns: Array) -> Energies:
    t = (np.arange(_ANGLES) + 0.5) * _LAST / _ANGLES

    def at(given: Array) -> Array:
        froude = safe.at_least(given, _SLOWEST, 0.02)
        kx = jnp.cosh(t) / froude**2
        fore, aft = jax.vmap(kochin_at(froude))(_Wave(kx * np.cosh(t), kx, kx * np.sinh(t))).T
        energy = safe.abs2(2 * (fore[None] + sterns[:, None] * aft[None])) @ np.cosh(t) ** 2
        return (given / froude) ** 6 * energy * _LAST / (_ANGLES * np.pi * froude**2)

    return jax.lax.map(at, froudes)


@stages.stage("the ship's own waves")
def wave_making(hull: Nodes, froudes: Array, sterns: Array) -> Energies:
    """Rw / ρgL³ at each Froude number, for each weight of the stern's waves."""
    flow = double_body(hull)
    matrix = feedback(flow)

    def kochin_at(froude: Array) -> Kochin:
        return partial(_kochin, flow, *waves_at(flow, matrix, froude), froude)

    return _energies(kochin_at, froudes, sterns)


class Tangent(NamedTuple):
    """`wave_making` and its derivatives at one hull, which stand in for it nearby."""

    hull: Nodes
    froudes: Array
    sterns: Array
    value: Energies
    by_hull: Float[Array, "speeds sterns along girth 3"]
    by_froude: Float[Array, "speeds sterns speeds"]

    def near(self, hull: Nodes, froudes: Array) -> Energies:
        """Its curvature is the energy of the change in Hogner's waves, which need no flow."""
        still = jnp.zeros(hull.shape[:2])

        def change(far: _Wave) -> Array:
            return far.from_hull(hull, still) - far.from_hull(self.hull, still)

        linear = jnp.tensordot(self.by_hull, hull - self.hull, 3)
        linear += self.by_froude @ (froudes - self.froudes)
        return self.value + linear + _energies(lambda _: change, self.froudes, self.sterns)


@stages.stage("the gradients of the ship's own waves")
def tangent_at(hull: Nodes, froudes: Array, sterns: Array) -> Tangent:
    value, back = jax.vjp(partial(wave_making, sterns=sterns), hull, froudes)
    gradients = jax.lax.map(back, jnp.eye(value.size).reshape(-1, *value.shape))
    gradients = (gradient.reshape(*value.shape, *gradient.shape[1:]) for gradient in gradients)
    return Tangent(hull, froudes, sterns, value, *gradients)
