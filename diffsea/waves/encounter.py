"""How a ship under way meets the waves. Headings are where the waves travel: π is head seas."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.numerics.trig import direction_cosines
from diffsea.waves.dispersion import wave_number


def encounter_frequency(omega: Array, speed: ArrayLike, heading: ArrayLike, g: ArrayLike) -> Array:
    """ωe = ω − k U cos β, with its sign."""
    return omega - wave_number(omega, g) * direction_cosines(heading)[0] * speed


def excites_roll(heading: ArrayLike) -> Array:
    """Whether any of these waves comes from off the bow or the stern."""
    return jnp.any(jnp.abs(jnp.sin(heading)) > 1e-6)


def is_oblique(heading: ArrayLike) -> bool:
    """`excites_roll` for concrete headings, as a Python bool."""
    return bool(np.any(np.abs(np.sin(np.asarray(heading))) > 1e-6))
