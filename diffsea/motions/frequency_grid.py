"""Where to put the wave frequencies, so that a sharp resonance is integrated accurately.

They are even in u(ω) = c ln ω + Σ asinh((ω − a)/b), summed over the poles a + ib of the response.
The midpoint rule in u then converges quickly at any damping. The frequencies move smoothly with
the poles, so the gradient of the sum is the gradient of the integral.
"""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Complex, Float

from diffsea.numerics.roots import find_root

_PER_LOG = 30.0


def resonant_frequencies(pole: Array, doppler: Array) -> Complex[Array, " 3*poles"]:
    """The complex wave frequencies at which ω − doppler · ω² meets ±`pole`."""
    doppler = jnp.where(jnp.abs(doppler) < 1e-5, 1e-5, doppler)
    ahead, astern = jnp.sqrt(1 - 4 * doppler * pole), jnp.sqrt(1 + 4 * doppler * pole)
    roots = 2 * pole / (1 + ahead), (1 + ahead) / (2 * doppler), (1 + astern) / (2 * doppler)
    return jnp.stack(roots).T.ravel()


def place_frequencies(band: Float[Array, "2"], poles: Array, count: int) -> tuple[Array, Array]:
    """Frequencies and quadrature weights over `band`."""

    def coordinate(log_omega: Array, poles: Array) -> tuple[Array, Array]:
        omega = jnp.exp(log_omega)
        width = jnp.abs(poles.imag)[:, None]
        s = (omega[None] - poles.real[:, None]) / width
        root = jnp.sqrt(1 + s**2)
        # exp(asinh s), so that one logarithm serves three poles.
        grown = root + jnp.where(s < 0, -s, s)
        threes = jnp.where(s < 0, 1 / grown, grown).reshape(-1, 3, omega.size).prod(axis=1)
        u = _PER_LOG * log_omega + jnp.log(threes).sum(axis=0)
        return u, _PER_LOG + omega * jnp.sum(1 / (width * root), axis=0)

    ends = jnp.log(band)
    first, last = coordinate(ends, poles)[0]
    target = first + (last - first) * (np.arange(count) + 0.5) / count

    start = ends[0] + (ends[1] - ends[0]) * (np.arange(count) + 0.5) / count
    x = find_root(
        lambda x: coordinate(x, poles)[0] - target, *ends, start=start, slope=_PER_LOG
    ).value
    omega = jnp.exp(x)
    return omega, omega * (last - first) / (count * coordinate(x, poles)[1])
