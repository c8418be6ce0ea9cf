"""Where to put the directions of a short-crested sea, so that roll is integrated accurately.

Waves from astern are met at no more than g / (4 U cos μ). Roll therefore rises sharply at the
heading μ where that reaches its natural frequency. The directions are even in a smooth, periodic
coordinate that crowds them round ±μ, as `frequency_grid` crowds the frequencies.
"""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from diffsea.numerics import safe
from diffsea.numerics.roots import find_root
from diffsea.numerics.trig import cis
from diffsea.waves.sea import WaveSystem

# A narrow crowd and a wide one. Each is a Poisson kernel of this weight, and of this width in rad.
_WEIGHTS, _WIDTHS = np.array([0.2, 0.7, 0.2, 0.7]), np.array([0.04, 0.32, 0.04, 0.32])


def place_directions(
    system: WaveSystem, count: int, heading: Array, tuning: Array
) -> tuple[Array, Array]:
    """Headings and their shares of the energy. `tuning` is 4 U / g times the roll's pole."""
    assert system.spreading is not None
    focus = tuning / (1 + jnp.sqrt(1 - tuning**2))  # exp(±iμ), within the unit circle
    foci = (np.exp(-_WIDTHS) * jnp.repeat(jnp.stack([focus, focus.conj()]), 2))[:, None]
    middle, reach = heading + system.direction, system.reach

    def coordinate(offset: Array) -> tuple[Array, Array]:
        gap = 1 - foci * cis(middle + offset)[None]
        kernels = (1 - safe.abs2(foci)) / safe.abs2(gap)
        turns = jnp.arctan(gap.imag / gap.real)
        return (1 + _WEIGHTS.sum()) * offset - 2 * _WEIGHTS @ turns, 1 + _WEIGHTS @ kernels

    first, last = coordinate(reach * np.array([-1, 1]))[0]
    fractions = (np.arange(count) + 0.5) / count
    target, even = first + (last - first) * fractions, reach * (2 * fractions - 1)
    offsets = find_root(lambda at: coordinate(at)[0] - target, -reach, reach, start=even).value
    weights = jnp.cos(offsets) ** system.spreading / coordinate(offsets)[1]
    return middle + offsets, weights / weights.sum()
