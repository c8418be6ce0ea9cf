"""The wave bending moment that the classification societies' rules ask a ship to bear."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.hull.loading.ship import Ship
from diffsea.numerics import checks, safe


@checks.takes_lists
def rule_bending_moments(ship: Ship, x: ArrayLike | None = None) -> tuple[Array, Array]:
    """The hogging and the sagging wave moment (N m, both positive) of IACS UR S11, at `x` (m).

    They are 190 M C L² B Cb and 110 M C L² B (Cb + 0.7), with Cb not under 0.6. C is 10.75, less
    ((300 − L)/100)^1.5 below 300 m and ((L − 350)/150)^1.5 above 350 m. M is 1 from 0.4 L to
    0.65 L, as at the default `x`, and falls straight to the ends.

    L is taken as Lpp, and B and Cb at this ship's draft, so give it the scantling draft. It warns
    outside 90 to 500 m. Container ships, and bulk carriers and tankers under the Common Structural
    Rules, have rules of their own.
    """
    h = ship.hydrostatics
    length, block = h.length_pp, jnp.maximum(h.block_coefficient, 0.6)
    outside = (
        "Lpp is {:g} m, but IACS UR S11 is for ships of 90 to 500 m. Its moment is no rule here."
    )
    checks.expect(lambda n: (n >= 90) & (n <= 500), outside, length)
    short = jnp.maximum((300 - length) / 100, (length - 350) / 150)
    shape = np.array([[0, 0.4, 0.65, 1], [0, 1, 1, 0]])
    along = 1.0 if x is None else jnp.interp(x / length, *shape)
    size = along * (10.75 - short * safe.sqrt(short)) * length**2 * h.beam
    return 190 * size * block, 110 * size * (block + 0.7)
