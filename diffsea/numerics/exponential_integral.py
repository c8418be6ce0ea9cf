"""The exponential integral of the deep-water source, in real arithmetic that XLA vectorises."""

import math
from itertools import accumulate

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

_HARMONIC = [0.0, *accumulate(1 / n for n in range(1, 26))]
_EXPONENTIAL = [(-1) ** n / math.factorial(n) for n in range(26)]
_SERIES = [h * e for h, e in zip(_HARMONIC, _EXPONENTIAL, strict=True)]

# Poles and residues of a rational (AAA) fit to e^(−v) (Ei(v) − iπ) for |v| ≥ 4 in the first
# quadrant. Its error is below 4e-7.
_FRACTIONS = (
    (0j, 0.042148001212 - 0.135255637181j),
    (0.161953278316 - 0.483387185871j, 0.52632637042 - 0.483003777272j),
    (0.598109403626 - 1.52706354343j, 0.710554271938 + 0.304431752326j),
    (1.43500019244 - 2.95945730149j, -0.188912652038 + 0.415755237609j),
    (2.86822044784 - 4.63858871736j, -0.108125271359 - 0.0954618159944j),
    (5.19194933441 - 6.5023036949j, 0.0182187834624 - 0.00709624607449j),
    (9.03680022709 - 8.5970953208j, -0.000209501954856 + 0.000630485175612j),
)

# The same fit over one denominator, in v/16, so that it takes one division.
_POLES, _RESIDUES = np.array(_FRACTIONS).T / 16
_DENOMINATOR = np.poly(_POLES).tolist()
_NUMERATOR = (_RESIDUES @ [np.poly(np.delete(_POLES, i)) for i in range(_POLES.size)]).tolist()

Pair = tuple[Array, Array]


def _complex_polynomial(coefficients: list[complex], x: Array, y: Array) -> Pair:
    """Horner's rule at x + iy, from the highest power."""
    a, b = jnp.full_like(x, coefficients[0].real), jnp.full_like(x, coefficients[0].imag)
    for coefficient in coefficients[1:]:
        a, b = a * x - b * y + coefficient.real, a * y + b * x + coefficient.imag
    return a, b


def _polynomial(coefficients: list[float], x: Array, y: Array) -> Pair:
    """A real polynomial at x + iy, by division by the quadratic with that root."""
    twice, square = 2 * x, x**2 + y**2
    a, b = jnp.full_like(x, coefficients[-1]), jnp.full_like(x, coefficients[-2])
    for coefficient in coefficients[-3::-1]:
        a, b = b + twice * a, coefficient - square * a
    return a * x + b, a * y


@jax.custom_jvp
@jax.jit
def source_integral(v: Pair, log: Pair, decay: Pair) -> Pair:
    """R(v) = ∫₀ᵛ e^(−t) Ei(t) dt = ln v + γ − e^(−v) Ei(v), for Re v ≥ 0.

    Each pair is a real and an imaginary part. `log` must be ln v and `decay` e^(−v): callers
    have cheaper ways to those than one evaluation for each v.
    """
    x, y = v
    log_x, log_y = log[0] + np.euler_gamma, log[1]
    size = x**2 + y**2

    short_x, short_y = _polynomial([0.0, *_EXPONENTIAL[1:10]], x, y)
    rise_x = jnp.where(size < 0.01, -short_x, 1 - decay[0])
    rise_y = jnp.where(size < 0.01, -short_y, -decay[1])
    series_x, series_y = _polynomial(_SERIES, x, y)
    near_x = log_x * rise_x - log_y * rise_y + series_x
    near_y = log_x * rise_y + log_y * rise_x + series_y

    side = jnp.where(y < 0, -1.0, 1.0)
    far_x, far_y = log_x + np.pi * side * decay[1], side * log_y - np.pi * decay[0]
    (p, q), (r, s) = (
        _complex_polynomial(c, x / 16, side * y / 16) for c in (_NUMERATOR, _DENOMINATOR)
    )
    norm = r**2 + s**2
    far_x, far_y = far_x * norm - (p * r + q * s), side * (far_y * norm - (q * r - p * s))
    # With the division last, XLA stores the result, and does not compute it again for each use.
    near = size < 16
    norm = jnp.where(near, 1.0, norm)
    return jnp.where(near, near_x, far_x) / norm, jnp.where(near, near_y, far_y) / norm


@source_integral.defjvp
def _source_integral_jvp(primals: tuple, tangents: tuple) -> tuple[Pair, Pair]:
    value = source_integral(*primals)
    slope_x, slope_y = primals[1][0] + np.euler_gamma - value[0], primals[1][1] - value[1]
    dx, dy = tangents[0]
    return value, (slope_x * dx - slope_y * dy, slope_x * dy + slope_y * dx)
