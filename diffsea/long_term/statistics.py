"""From sea states to a service life."""

import jax
import jax.numpy as jnp
from jax.scipy.special import logsumexp
from jaxtyping import Array, ArrayLike

from diffsea.crossings.levels import log_mean_rate, standardised
from diffsea.numerics import checks, safe
from diffsea.numerics.constants import YEAR
from diffsea.numerics.roots import find_root
from diffsea.waves.scatter import normalised


def mean(weights: ArrayLike, values: ArrayLike) -> Array:
    """The long-term mean Σ qᵢ pᵢ of a probability or rate, in the unit of `values`.

    `values` pᵢ are those in each sea state, and `weights` qᵢ say how often each occurs. They are
    scaled to sum to 1.
    """
    return jnp.sum(normalised(weights) * checks.real(values))


def log_mean(weights: ArrayLike, logs: ArrayLike) -> Array:
    """Natural logarithm of the long-term mean Σ qᵢ pᵢ, from `logs`, the ln pᵢ of each sea state.

    `weights` qᵢ are scaled to sum to 1. It keeps a usable gradient where the value underflows.
    """
    probabilities = normalised(weights)
    return logsumexp(
        jnp.where(probabilities > 0, safe.log(probabilities) + checks.real(logs), -1e30)
    )


@checks.takes_lists
def return_level(weights: ArrayLike, m0: ArrayLike, m2: ArrayLike, *, years: ArrayLike) -> Array:
    """The amplitude of a response that is exceeded once in `years` on average, in its own unit.

    `m0` and `m2` are its spectral moments in each sea state, and `weights` say how often each
    occurs. Rice's up-crossing rates are averaged over the sea states.
    """
    checks.positive(years=years)
    m0, m2, probabilities = checks.real(m0), checks.real(m2), normalised(weights)
    highest = jax.lax.stop_gradient(10 * safe.sqrt(m0.max()))
    cycles = log_mean_rate(m0, m2) + jnp.log(years * YEAR)

    def rarity(fraction: Array) -> Array:
        return -log_mean(probabilities, cycles - standardised(fraction * highest, m0) ** 2 / 2)

    return highest * find_root(rarity, 0.0, 1.0).value


def downtime_days(operable: ArrayLike) -> Array:
    """The days lost per year, if the ship is `operable` for that fraction (0 to 1) of the time."""
    return (1 - checks.real(operable)) * YEAR / 86400
