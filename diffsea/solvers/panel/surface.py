"""The free surface, linearised about the double-body flow, at a few frequencies of encounter.

With w = ∂φ/∂z on the surface and q = ∂φ/∂n on the hull, the surface's potential is N_fh q + N_ff w.
The dynamic condition is ζ = −L₁φ and the kinematic one w = L₂ζ, with L₁ = iω + ν + U W·∇ and
L₂ = L₁ − U Φ_zz. ν is a beach. The transposed equations are solved, once for each force. By
Haskind's relation that gives the force of any motion, and of a wave from any heading.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Complex, Float

from diffsea.numerics.linear import solve_dense
from diffsea.solvers.panel.body import Body, Gauges
from diffsea.solvers.panel.differences import central, upwind
from diffsea.solvers.panel.influence import on_level, with_images
from diffsea.solvers.panel.mesh import Counts, Nodes, Panels, water_nodes


class Adjoints(NamedTuple):
    """What a unit disturbance on each panel does to each force, at each frequency.

    `hull` is for q. `dynamic` and `kinematic` are for terms added to the surface's two conditions.
    """

    hull: Complex[Array, "frequencies hull forces"]
    dynamic: Complex[Array, "frequencies surface forces"]
    kinematic: Complex[Array, "frequencies surface forces"]
    points: Float[Array, "surface 2"]
    disturbance: Float[Array, "surface 2"]  # ∇Φ at unit speed
    divergence: Float[Array, " surface"]  # −Φ_zz


def _divergence(nodes: Nodes, flow: Array, area: Array) -> Array:
    """Of W, by its flux out of each panel. None passes the waterline or the centreline."""
    u, v = jnp.moveaxis(jnp.pad(flow, [(1, 1), (1, 1), (0, 0)], "edge"), 2, 0)
    x, y = nodes[..., 0], nodes[..., 1]
    along = (u[1:] + u[:-1])[:, 1:-1] / 2 * jnp.diff(y, axis=1)
    u, v = ((a[1:-1, 1:] + a[1:-1, :-1]) / 2 for a in (u, v))
    across = (u * jnp.diff(y, axis=0) - v * jnp.diff(x, axis=0)).at[:, 0].set(0.0)
    return (jnp.diff(across, axis=1) - jnp.diff(along, axis=0)).ravel() / area


class Surface(NamedTuple):
    """The water around a hull at one speed. Values on it run along the first axis."""

    own: Float[Array, "surface surface"]  # N_ff
    from_hull: Float[Array, "surface hull"]  # N_fh
    on_hull: Float[Array, "hull surface"]  # N_hf
    points: Float[Array, "surface 2"]
    disturbance: Float[Array, "surface 2"]
    divergence: Float[Array, " surface"]
    distance: Float[Array, " surface"]  # from the hull
    reach: Float[Array, ""]
    velocity: Float[Array, "2 along abeam 1"]  # W, along the two lines of the grid
    by_x: Float[Array, "along along"]
    by_out: Float[Array, "abeam abeam"]

    def convect(self, f: Array) -> Array:
        """W · ∇f."""
        (along, across), grid = self.velocity, f.reshape(*self.velocity.shape[1:3], -1)
        aft, out = jnp.tensordot(self.by_x, grid, 1), jnp.einsum("jk,ikc->ijc", self.by_out, grid)
        return (along * aft + across * out).reshape(f.shape)

    def transposed(self, f: Array) -> Array:
        """The transpose of `convect`."""
        along, across = self.velocity * f.reshape(1, *self.velocity.shape[1:3], -1)
        found = jnp.tensordot(self.by_x.T, along, 1)
        found += jnp.einsum("kj,ikc->ijc", self.by_out, across)
        return found.reshape(f.shape)


@partial(jax.jit, static_argnames="counts")
def lay_surface(hull: Nodes, body: Body, wave: Array, counts: Counts) -> Surface:
    """A surface that is wide enough for waves up to this length."""
    reach = (1.2**4 + (7 * jnp.tanh(1.5 / 7 * wave)) ** 4) ** 0.25
    step = hull[0, 0, 0] - hull[1, 0, 0]
    first = step, step, 0.25 / counts.along
    nodes, out = water_nodes(hull, first, (reach - 0.6, reach - 0.2, reach), counts)
    panels, shape = Panels.between(nodes), (len(nodes) - 1, counts.abeam)
    points = panels.corners.mean(axis=1)
    # A panel on the surface is its own image there.
    source, angle = (2 * a[0] for a in with_images(points, body.panels, [1]))
    on_hull = body.inverse @ (2 * with_images(body.panels.centre, panels, [1])[0][0])
    from_hull = (source - angle @ body.potential) / (4 * np.pi)
    own = (2 * on_level(points, nodes) - angle @ on_hull) / (4 * np.pi)

    x, out = (nodes[1:, 0, 0] + nodes[:-1, 0, 0]) / 2, (out[1:] + out[:-1]) / 2
    by_x, by_out = central(x), central(out)
    y, steady = points[:, 1].reshape(shape), (from_hull @ body.n[:, 0]).reshape(shape)
    skew, stretch = by_x @ y, y @ by_out.T
    v = steady @ by_out.T / stretch
    u = by_x @ steady - skew * v
    beyond = jnp.maximum(jnp.maximum(x - hull[0, 0, 0], hull[-1, 0, 0] - x), 0)
    return Surface(
        own,
        from_hull,
        on_hull,
        points=points[:, :2],
        disturbance=jnp.c_[u.ravel(), v.ravel()],
        divergence=_divergence(nodes, jnp.stack([u - 1, v], axis=2), panels.area),
        distance=jnp.hypot(beyond[:, None], out[None]).ravel(),
        reach=out[-1],
        velocity=jnp.stack([u - 1, (v - (u - 1) * skew) / stretch])[..., None],
        by_x=upwind(x),
        by_out=by_out,
    )


def _beach(omega: Array, surface: Surface) -> Array:
    wave = jnp.minimum(2 * np.pi / omega**2, surface.reach / 1.25)
    start, width = jnp.maximum(wave / 4, 0.15), jnp.maximum(wave, 0.15)
    return omega / 2 * jnp.clip((surface.distance - start) / width, 0, 1.5) ** 2


def solve_surface(
    surface: Surface, body: Body, gauges: Gauges, omegas: Array, speed: Array
) -> Adjoints:
    surface = surface._replace(velocity=speed * surface.velocity)
    own, growth = surface.own, speed * surface.divergence[:, None]
    # The matrix is only factored. Derivatives pass through the products below.
    fixed = jax.lax.stop_gradient(surface)
    once = fixed.convect(fixed.own)
    twice = fixed.convect(once) + np.eye(len(own))

    def at(omega: Array) -> tuple[Array, Array, Array]:
        beach = _beach(omega, surface)[:, None]
        rate = beach + 1j * omega
        matrix = (rate + growth) * (rate * own + once) + 1j * omega * once
        matrix += fixed.convect(beach * own) + twice

        def second(f: Array) -> Array:
            return (rate + growth) * f + surface.transposed(f)

        def both(f: Array) -> Array:
            return rate * (g := second(f)) + surface.transposed(g)

        # Ogilvie and Tuck's theorem gives the force without differentiating the potential.
        force = speed * gauges.m - 1j * omega * gauges.n
        kinematic = solve_dense(
            matrix.T, _before(force, surface.on_hull), lambda f: f + _before(both(f), own)
        )
        hull = _before(force, body.potential) - _before(both(kinematic), surface.from_hull)
        return hull, second(kinematic), kinematic

    hull, dynamic, kinematic = jax.lax.map(at, omegas)
    return Adjoints(
        hull, dynamic, kinematic, surface.points, surface.disturbance, surface.divergence
    )


def _before(columns: Array, matrix: Array) -> Array:
    """The transpose of a real matrix times complex columns, without a copy of the matrix."""
    real, imaginary = jnp.split(jnp.r_[columns.real.T, columns.imag.T] @ matrix, 2)
    return jax.lax.complex(real, imaginary).T


@jax.jit
def steady_wave(surface: Surface, speed: Array) -> tuple[Array, Array]:
    """The height of the ship's own wave on the surface, and its potential on the hull."""

    def carried(f: Array) -> Array:
        return speed * surface.convect(f)

    def second(f: Array) -> Array:
        return carried(f) + speed * surface.divergence[:, None] * f

    u, v = surface.disturbance.T
    bernoulli = (speed**2 * (1 - (u - 1) ** 2 - v**2) / 2)[:, None]
    matrix = second(carried(surface.own)) + np.eye(len(u))
    w = solve_dense(matrix, second(bernoulli), lambda f: f + second(carried(surface.own @ f)))
    return (bernoulli - carried(surface.own @ w))[:, 0], surface.on_hull @ w[:, 0]
