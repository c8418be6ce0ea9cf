"""The exact rate at which the force on an object leaves the friction cone |F| = μ (g + a).

Rice's formula for a surface is its density times the mean outward velocity, summed over it. The
forces are written as mean + L z with z standard Gaussian, and the surface is found along rays
from z = 0. Forces that vanish or move together then only turn the cone into a wedge or a slab, and
need no special case. Adaptive importance sampling then turns the rays towards the crossings.
"""

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from jaxtyping import Array

from diffsea.numerics import normal, safe, sharding
from diffsea.numerics.constants import table
from diffsea.numerics.linear import cholesky_3x3
from diffsea.numerics.quadrature import gauss
from diffsea.process.gaussian import Process


@table
def _sphere(rings: int) -> tuple[np.ndarray, np.ndarray]:
    nodes, weights = gauss(rings)
    polar, around = np.pi * nodes[:, None], np.pi * (np.arange(2 * rings)[None] + 0.3) / rings
    points = np.broadcast_arrays(
        np.sin(polar) * np.cos(around), np.sin(polar) * np.sin(around), np.cos(polar)
    )
    areas = np.broadcast_to(weights[:, None] * np.sin(polar) * np.pi**2 / rings, points[0].shape)
    return np.reshape(points, (3, -1)), np.log(areas).ravel()


def _velocity_given_position(process: Process, lower: Array, scale: Array) -> tuple[Array, Array]:
    """The velocity is gain · z plus an independent part with the covariance returned."""
    cross = process.cross_moment(1).imag / scale**2
    rows: list[Array] = []
    for i in range(3):
        rows.append((cross[i] - sum(lower[i, j] * row for j, row in enumerate(rows))) / lower[i, i])
    gain = jnp.stack(rows, axis=1)
    return gain, process.cross_moment(2).real / scale**2 - gain @ gain.T


def log_crossing_rate(process: Process, mu: Array, heel: Array, g: Array, towards: Array) -> Array:
    """`towards` is a unit vector whose quadrant alone is counted, or zero for all directions."""
    # In units of g. A small added variance keeps the logarithm finite for a still deck.
    lower = cholesky_3x3(process.covariance() / g**2 + (1e-5 * mu) ** 2 * np.eye(3))
    gain, scatter = _velocity_given_position(process, lower, g)
    least_scatter = 1e3 * jnp.finfo(lower.dtype).eps * process.moment(2).sum() / g**2 + safe.tiny()
    sphere, log_areas = _sphere(36)

    def refine(stretch: Array, _: None) -> tuple[Array, Array]:
        rays = stretch @ sphere
        forward, port, up = lower @ rays
        # The nearest hit is at 1/s along the ray, where |(forward, port − heel s)| = μ (s + up).
        a, b = mu**2 - heel**2, mu**2 * up + heel * port
        s = (safe.sqrt(a * forward**2 + mu**2 * (port + heel * up) ** 2) - b) / a
        length = jnp.sum(rays**2, axis=0)
        hits = s > 1e-8 * jnp.sqrt(length)
        s = jnp.where(hits, s, 1.0)
        size = jnp.sqrt(forward**2 + (port - heel * s) ** 2 + safe.tiny())
        outward = jnp.stack(
            [forward / size, (port - heel * s) / size, jnp.broadcast_to(-mu, s.shape)]
        )

        drift = jnp.sum(outward * (gain @ rays), axis=0) / s
        variance = jnp.sum(outward * (scatter @ outward), axis=0)
        spread = jnp.sqrt(jnp.maximum(variance, 0) + least_scatter)
        log_speed = jnp.log(spread) + normal.log_mean_positive(drift / spread)
        log_area = log_areas + jnp.log(jnp.diag(stretch).prod())
        log_area -= jnp.log(s**3 * (mu + heel * outward[1]))
        # Quadrants meet over about 3°, which keeps the split smooth and its sum exact.
        along, across = towards @ outward[:2], towards[::-1] * np.array([-1, 1]) @ outward[:2]
        quadrants = jnp.stack([along, -along, across, -across])
        log_quadrant = 40 * along - logsumexp(40 * quadrants, axis=0)
        terms = log_speed + log_area - length / (2 * s**2) + log_quadrant * (towards @ towards)
        terms = jnp.where(hits, terms, -1e30)

        weights, z = jax.nn.softmax(terms), rays / s[None]
        moments = (weights[None] * z) @ z.T
        # A single ray must not collapse the next fan, nor a floor blur a narrow slab.
        floor = 0.5 * jax.nn.sigmoid(jnp.log(weights @ (length / s**2)) - 2)
        return cholesky_3x3(moments + floor * np.eye(3)), logsumexp(terms)

    return sharding.scan(refine, jnp.eye(3), length=4)[1][-1] - 3 * normal.LOG_ROOT_TWO_PI
