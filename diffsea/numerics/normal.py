"""The standard normal distribution, far into its tail."""

import jax.numpy as jnp
import numpy as np
from jax.scipy.special import erfc
from jaxtyping import Array, ArrayLike

LOG_ROOT_TWO_PI = float(np.log(2 * np.pi) / 2)


def density(z: ArrayLike) -> Array:
    return jnp.exp(-(z**2) / 2 - LOG_ROOT_TWO_PI)


def tail(z: ArrayLike) -> Array:
    """P(Z > z)."""
    return erfc(z / np.sqrt(2)) / 2


def excess(z: Array) -> Array:
    """E[Z − z | Z > z], for z ≥ 0. The tail is density(z) / (z + excess(z))."""
    near, far = jnp.where(z < 4, z, 4.0), jnp.where(z < 4, 4.0, z)
    # Laplace's continued fraction, where the direct form would cancel.
    fraction = jnp.zeros_like(far)
    for n in range(20, 0, -1):
        fraction = n / (far + fraction)
    return jnp.where(z < 4, density(near) / tail(near) - near, fraction)


def log_tail(z: Array) -> Array:
    """ln P(Z > z)."""
    high, low = jnp.where(z < 0, 0.0, z), jnp.where(z < 0, z, 0.0)
    above = -(high**2) / 2 - jnp.log(high + excess(high)) - LOG_ROOT_TWO_PI
    return jnp.where(z < 0, jnp.log(tail(low)), above)


def log_mean_positive(z: Array) -> Array:
    """ln E[max(Z + z, 0)]."""
    size = jnp.where(z < 0, -z, z)
    over = excess(size)
    log_below = jnp.log(over / (size + over)) - size**2 / 2 - LOG_ROOT_TWO_PI
    above = jnp.where(z < 0, 1.0, z) + jnp.exp(log_below)
    return jnp.where(z < 0, log_below, jnp.log(above))
