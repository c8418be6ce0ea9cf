"""Cubic splines as linear maps, so that one set of weights serves many curves."""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from diffsea.numerics import safe
from diffsea.numerics.constants import table


@table
def _coefficients_from_values(knots: int) -> np.ndarray:
    """B-spline coefficients of the not-a-knot spline through values on even knots."""
    system = np.zeros((knots + 2, knots + 2))
    for row in range(knots):
        system[row, row : row + 3] = np.array([1, 4, 1]) / 6
    system[-2, :5] = system[-1, -5:] = [1, -4, 6, -4, 1]
    return np.linalg.inv(system)[:, :knots]


def b_spline(distance: Array) -> Array:
    """The cubic B-spline on unit knots, centred on zero."""
    # Unlike abs, this keeps the second derivative at the centre.
    d = jnp.where(distance < 0, -distance, distance)
    return (jnp.maximum(2 - d, 0) ** 3 - 4 * jnp.maximum(1 - d, 0) ** 3) / 6


def spline_weights(u: Float[Array, "*points"], knots: int) -> Float[Array, "*points knots"]:
    """Weights that interpolate values on even knots over [0, 1] at u, and hold the end values."""
    # Unlike clip, this keeps the whole gradient at u = 0 and u = 1.
    position = jnp.where(u < 0, 0.0, jnp.where(u > 1, 1.0, u)) * (knots - 1)
    distance = position[..., None] - np.arange(-1, knots + 1).reshape((1,) * u.ndim + (-1,))
    return b_spline(distance) @ _coefficients_from_values(knots)


def apply_weights(weights: Float[Array, "points knots"], values: Array) -> Array:
    """Real weights times complex values along their first axis, as one real matrix product."""
    parts = jnp.tensordot(weights, jnp.stack([values.real, values.imag], axis=-1), axes=1)
    return jax.lax.complex(parts[..., 0], parts[..., 1])


def monotone_rise(gaps: Array, steps: Array, passed: Array) -> Array:
    """The rise of a monotone cubic (Fritsch and Butland) in each interval, along the first axis.

    It has risen by `steps` over `gaps` when the fraction `passed` is 1, and is level at both ends.
    """
    chords = jnp.pad(steps / gaps, [(1, 1)] + [(0, 0)] * (steps.ndim - 1))
    slopes = 2 * safe.divide(jnp.maximum(chords[1:] * chords[:-1], 0), chords[1:] + chords[:-1])
    t = jnp.clip(passed, 0, 1)
    bends = gaps * t * (1 - t) * (slopes[:-1] * (1 - t) - slopes[1:] * t)
    return steps * t**2 * (3 - 2 * t) + bends
