"""The SNNM regression for added resistance at any heading.

It is that of the ITTC's procedure for speed trials (2021), as the programs Johann426/sta.js and
SINTEF/shipdesignlab give it. They differ abaft the beam, where this follows the first.
"""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.numerics import safe
from diffsea.powering.form import Form
from diffsea.waves.dispersion import group_velocity, wave_number


def _speed_factor(froude: Array) -> Array:
    fast = safe.power(froude, 1.5) * jnp.exp(-3.5 * froude)
    return safe.joined(froude, 0.12, 0.01, 0.0072 + 0.1676 * froude, fast)


def snnm(
    f: Form, lpp: ArrayLike, kyy: ArrayLike, omega: Array, speed: Array, angle: Array, g: ArrayLike
) -> Array:
    """R / ρgζ². `angle` runs from 0 in head seas to π, and `kyy` is the pitch gyradius over Lpp."""
    beam, block, cos = f.beam, f.volume / (lpp * f.beam * f.draft), jnp.cos(angle)
    omega, froude = jnp.maximum(omega, 1e-3 * jnp.sqrt(g / lpp)), speed / jnp.sqrt(g * lpp)
    wavelength, trim = 2 * np.pi / wave_number(omega, g), jnp.hypot(f.trim, 1e-3 * lpp) - 1e-3 * lpp
    deepest, slope, along = f.draft + trim / 2, jnp.arctan(trim / lpp), jnp.hypot(cos, 0.01)
    wide, fine = jnp.log(safe.at_least(beam / deepest, 1.3, 0.1)), 0.87 / block

    # The peak that the motions make.
    tuning = 2.142 * kyy ** (1 / 3) * jnp.sqrt(lpp / wavelength) * (block / 0.65) ** 0.17
    tuning *= safe.at_least(1 - 0.111 / block * (wide - np.log(2.75)), 0.3, 0.1)
    fastest = safe.at_most(froude, 0.6, 0.1)
    tuning *= (1.157 - 1.377 * fastest) * fastest * along + 0.618 * (13 + jnp.cos(2 * angle)) / 14
    rising = tuning < 1
    b1 = jnp.where(rising, 11.0, -8.5)
    falling = -((lpp / beam) ** -2.66) * safe.at_least(4 - 125 * slope, 0.5, 0.4)
    d1 = 566 * jnp.where(rising, (lpp * block / beam) ** -2.66, falling)
    peak = jnp.exp(b1 * jnp.log(tuning) - b1 / d1 * jnp.expm1(d1 * jnp.log(tuning)))

    ahead = jnp.maximum(cos, 0)
    forward = fine ** ((1 + froude) * ahead) * (1 + 2 * ahead) / 3 * _speed_factor(froude)
    group = group_velocity(omega, g)
    overtaking = jnp.maximum(speed - group, 0) / jnp.sqrt(g * lpp)
    astern = jnp.where(speed > group, _speed_factor(overtaking), 0.0072 * (2 * speed / group - 1))
    astern *= fine ** safe.joined(overtaking, 0.12, 0.06, 1.0, 1 + overtaking)
    abaft = jnp.maximum(2 * angle / np.pi - 1, 0)
    size = 3859.2 * block**1.34 * kyy**2 * (1 + 28.7 * slope) / wide
    motion = beam**2 / lpp * size * ((1 - abaft) * forward + abaft * astern) * peak

    # Reflection from each side of the entrance and of the run, where the waves reach it.
    def side(half_angle: Array, sign: int, draft: Array, lit: Array) -> Array:
        turned = half_angle + sign * angle
        moving = 2 * omega * speed / g * (cos - jnp.cos(half_angle) * jnp.cos(turned))
        reach = -jnp.expm1(-4 * np.pi * draft * jnp.maximum(1 / wavelength - 0.4 / lpp, 0))
        return jnp.where(lit, 2.25 / 4 * beam * reach * (jnp.sin(turned) ** 2 + moving), 0.0)

    e1, e2 = jnp.arctan(0.495 * beam / f.entrance), jnp.arctan(0.495 * beam / f.run)
    # The formula drops this factor at once where the waves leave the bow's shadow.
    facing = safe.joined(angle, e1, e1 / 2, cos, 0.0)
    head_on = fine ** ((1 + 4 * safe.sqrt(froude + 1e-6)) * facing)
    root = jnp.sqrt(along)
    aft = deepest * safe.joined(block, 0.75, 0.02, (4 + root) / 5, (2 + root) / 3)
    bow = side(e1, 1, deepest, angle <= np.pi - e1) + side(e1, -1, deepest, angle <= e1)
    stern = side(e2, -1, aft, angle >= e2) + side(e2, 1, aft, angle >= np.pi - e2)
    return motion + head_on * bow - stern
