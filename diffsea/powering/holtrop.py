"""Holtrop's regressions for the resistance and the propulsion factors.

J. Holtrop and G. G. J. Mennen, "An approximate power prediction method" (1982), and J. Holtrop,
"A statistical re-analysis of resistance and propulsion data" (1984). The names c1, m1 and so on
are the papers'. Where they switch between formulas, these blend over a short range. Far outside
the range of the data the ratios level off, so that no result is NaN.
"""

from typing import Any

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike

from diffsea.numerics import safe
from diffsea.numerics.safe import at_least, at_most, joined
from diffsea.powering.form import Form


def ranges(year: int) -> dict[str, tuple[float, float]]:
    """Where the method holds. The 1984 paper finds the first "often wrong" above Fn 0.5."""
    return {
        "L/B": (3.9, 14.9),
        "B/T": (2.1, 4.0),
        "the prismatic coefficient": (0.55, 0.85),
        "the Froude number": (0, 1 if year == 1984 else 0.5),
    }


def ratios(f: Form, speed: Any, g: ArrayLike) -> dict[str, Any]:
    """The values of those in `ranges`."""
    found = f.length / f.beam, f.beam / f.draft, f.prismatic, speed / (g * f.length) ** 0.5
    return dict(zip(ranges(1984), found, strict=True))


def _fullness(f: Form) -> tuple[Array, Array]:
    """Cp, and 0.0225 lcb. The formulas have poles at Cp = 0.95, and at 1 − Cp = ±0.0225 lcb."""
    cp = at_most(at_least(f.prismatic, 0.42, 0.05), 0.9, 0.04)
    reach = 0.9 * (1 - cp)
    return cp, at_most(at_least(0.0225 * f.lcb, -reach, reach / 5), reach, reach / 5)


def _run(f: Form) -> Array:
    cp, shift = _fullness(f)
    return f.length * (1 - cp + 0.06 * cp * shift / 0.0225 / (4 * cp - 1))


def _fore_draft(f: Form) -> Array:
    return at_least(f.draft - f.trim / 2, 0.1 * f.draft, 0.05 * f.draft)


def form_factor(f: Form, stern_shape: ArrayLike, year: int) -> Array:
    """k in 1 + k."""
    (cp, shift), depth = _fullness(f), f.draft / f.length
    if year == 1984:
        shape = (f.beam / f.length) ** 1.06806 * depth**0.46106 * (f.length / _run(f)) ** 0.121563
        shape *= (f.length**3 / f.volume) ** 0.36486 * (1 - cp) ** -0.604247
        return 0.487118 * (1 + 0.011 * stern_shape) * shape - 0.07
    shallow = 48.2 * safe.power(depth - 0.02, 2.078) + 0.479948
    c12 = joined(depth, 0.05, 0.001, shallow, depth**0.2228446)
    shape = (f.beam / _run(f)) ** 0.92497 * (0.95 - cp) ** -0.521448 * (1 - cp + shift) ** 0.6906
    return (1 + 0.003 * stern_shape) * (0.93 + c12 * shape) - 1


def _bulb_depth(f: Form) -> Array:
    """T_F − h_B. The bulb's centre counts as no higher than 0.6 T_F."""
    return at_least(f.bulb_depth, 0.4 * _fore_draft(f), 0.03 * _fore_draft(f))


def _c2(f: Form) -> Array:
    """What the bulb leaves of the wave resistance."""
    below = f.beam * f.draft * (0.31 * safe.sqrt(f.bulb_area) + _bulb_depth(f))
    return jnp.exp(-1.89 * safe.power(f.bulb_area, 0.75) * jnp.sqrt(0.56 / below))


def entrance_angle(f: Form) -> Array:
    """The regression for the waterline's half angle of entrance, in degrees."""
    cp, shift = _fullness(f)
    fine = (f.length / f.beam) ** 0.80856 * at_least(1 - f.waterplane, 0.01, 0.01) ** 0.30484
    fine *= (1 - cp - shift) ** 0.6367 * (_run(f) / f.beam) ** 0.34574
    return 1 + 89 * jnp.exp(-fine * (100 * f.volume / f.length**3) ** 0.16302)


def waves(f: Form, froude: Array, year: int, entrance: ArrayLike | None = None) -> Array:
    """The wave resistance over the ship's weight. `entrance` replaces `entrance_angle`."""
    cp, slender, wide = _fullness(f)[0], f.length / f.beam, f.beam / f.length
    c7 = joined(wide, 0.11, 0.005, 0.229577 * wide**0.33333, wide)
    c7 = joined(wide, 0.25, 0.01, c7, 0.5 - 0.0625 * slender)
    angle = entrance_angle(f) if entrance is None else entrance
    c1 = 2223105 * c7**3.78613 * (f.draft / f.beam) ** 1.07961 * (90 - angle) ** -1.37565
    c5 = 1 - 0.8 * f.transom_area / (f.beam * f.draft * f.midship)
    c15 = -1.69385 + (f.length / f.volume ** (1 / 3) - 8) / 2.36
    c15 = at_most(at_least(c15, -1.69385, 0.1), 0, 0.1)
    fine = (8.07981 + (6.984388 * cp - 13.8673) * cp) * cp
    c16 = joined(cp, 0.8, 0.01, fine, 1.73014 - 0.7067 * cp)
    m1 = 0.0140407 * f.length / f.draft - 1.75254 * f.volume ** (1 / 3) / f.length
    m1 = at_most(m1 - 4.79323 * wide - c16, -0.5, 0.2)
    period = 1.446 * cp - 0.03 * at_most(slender, 12, 0.3)
    c17 = 6919.3 * f.midship**-1.3346 * (f.volume / f.length**3) ** 2.00977
    c17 *= at_least(slender - 2, 0.2, 0.2) ** 1.40692
    m3 = -7.2035 * wide**0.326869 * (f.draft / f.beam) ** 0.605375

    def curve(size: Array, slope: Array, fn: ArrayLike) -> Array:
        fn = at_least(fn, 0.02, 0.01)
        swell = 0.4 * jnp.exp(-0.034 * fn**-3.29) if year == 1984 else cp**2 * jnp.exp(-0.1 / fn**2)
        exponent = slope * fn**-0.9 + c15 * swell * jnp.cos(period / fn**2)
        return size * _c2(f) * c5 * jnp.exp(exponent)

    # The floor on the Froude number leaves a trace of resistance, which must vanish at rest.
    slow = curve(c1, m1, froude) * safe.smoothstep(froude / 0.02)
    if year == 1982:
        return slow
    start, end = curve(c1, m1, 0.4), curve(c17, m3, 0.55)
    between = start + (froude - 0.4) / 0.15 * (end - start)
    moderate = joined(froude, 0.4, 0.01, slow, between)
    return joined(froude, 0.55, 0.01, moderate, curve(c17, m3, froude))


def bulb(f: Form, speed: Array, g: ArrayLike) -> Array:
    """The pressure resistance of a bulb near the surface, over ρg."""
    fore, depth, size = _fore_draft(f), _bulb_depth(f), safe.sqrt(f.bulb_area)
    buried = (1.5 * depth - 0.5 * fore) / (0.56 * size + 1e-3 * fore)  # 1 / P_B
    cover = at_least(depth - 0.25 * size, 0.05 * fore, 0.04 * fore)
    froude = speed / jnp.sqrt(g * cover + 0.15 * speed**2)
    return 0.11 * jnp.exp(-3 * buried**2) * froude**3 * size**3 / (1 + froude**2)


def transom(f: Form, speed: Array, g: ArrayLike) -> Array:
    """The drag area of an immersed transom, which runs dry at a Froude number of 5 on its depth."""
    depth = f.transom_area / (f.beam * (1 + f.waterplane)) + 1e-6 * f.draft
    return 0.2 * f.transom_area * at_least(1 - 0.2 * speed / jnp.sqrt(2 * g * depth), 0.0, 0.02)


def correlation_allowance(f: Form) -> Array:
    """C_A, for a new ship's roughness and for still air."""
    shallow = at_least(0.04 - _fore_draft(f) / f.length, 0.0, 0.002)
    light = 0.003 * jnp.sqrt(f.length / 7.5) * f.block**4 * _c2(f) * shallow
    return 0.006 * (f.length + 100) ** -0.16 - 0.00205 + light


def single_screw(
    f: Form, viscous: Array, diameter: ArrayLike, area_ratio: ArrayLike, stern: ArrayLike, year: int
) -> tuple[Any, Any, Any]:
    """Wake fraction, thrust deduction and η_R. `viscous` is C_V = (1 + k) C_F + C_A."""
    (cp, shift), length, beam = _fullness(f), f.length, f.beam
    aft = at_least(f.draft + f.trim / 2, 0.1 * f.draft, 0.05 * f.draft)
    flat, deep = at_least(beam / aft, 4.0, 0.5), aft / diameter
    c8 = joined(beam / aft, 5, 0.2, beam / aft, (7 * flat - 25) / (flat - 3))
    c8 *= f.wetted_area / (length * diameter)
    c9 = joined(c8, 28, 1, c8, 32 - 16 / (at_least(c8, 26, 0.5) - 24))
    c11 = joined(deep, 2, 0.1, deep, 0.0833333 * deep**3 + 1.33333)
    after = at_least(1.315 - 1.45 * cp + shift, 0.05, 0.03)  # 1 − C_P1
    skin, potential = c9 * viscous * length / aft, jnp.sqrt(beam / (length * after))
    cb = at_most(f.block, 0.9, 0.03)
    rotative = 0.9922 - 0.05908 * area_ratio + 0.07424 * (cp - shift)
    if year == 1984:
        full = 0.18567 / (1.3571 - at_most(f.midship, 1.1, 0.05)) - 0.71276 + 0.38648 * cp
        c19 = joined(cp, 0.7, 0.02, 0.12997 / (0.95 - cb) - 0.11056 / (0.95 - cp), full)
        wake = skin * (0.050776 + 0.93405 * c11 * viscous / after) + 0.27915 * potential + c19
        deduction = 0.25014 * (beam / length) ** 0.28956 / (1 - cp + shift) ** 0.01762
        deduction *= (jnp.sqrt(beam * f.draft) / diameter) ** 0.2624
        return (1 + 0.015 * stern) * wake, deduction + 0.0015 * stern, rotative
    wake = skin * (0.0661875 + 1.21756 * c11 * viscous / after) + 0.24558 * potential
    wake += 0.11434 / (0.95 - cb) - 0.09726 / (0.95 - cp) + (0.75 * viscous + 0.002) * stern
    wide = 0.25 - 0.003328402 / (at_least(beam / length, 0.17, 0.01) - 0.134615385)
    c10 = joined(length / beam, 5.2, 0.1, wide, beam / length)
    deduction = 0.001979 * length / (beam * after) + 1.0585 * c10 - 0.00524
    return wake, deduction - 0.1418 * diameter**2 / (beam * f.draft) + 0.0015 * stern, rotative


def twin_screw(
    f: Form, viscous: Array, diameter: ArrayLike, pitch_ratio: ArrayLike
) -> tuple[Any, Any, Any]:
    """The same three factors."""
    (cp, shift), size = _fullness(f), diameter / jnp.sqrt(f.beam * f.draft)
    wake = (0.3095 + 10 * viscous) * f.block - 0.23 * size
    deduction = 0.325 * f.block - 0.1885 * size
    return wake, deduction, 0.9737 + 0.111 * (cp - shift) - 0.06325 * pitch_ratio
