"""Test problems of W. Hock and K. Schittkowski, "Test examples for nonlinear programming codes".

Each has its objective and constraints (which hold at or above zero), start, bounds and least value.
A variable that they leave free is bounded at ±100 here.
"""

import jax
import jax.numpy as jnp
import numpy as np
from scipy.optimize import minimize

import diffsea

FAR = 100.0


def _rosenbrock(x):
    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2


def _35(x):
    a, b, c = x
    return 9 - 8 * a - 6 * b - 4 * c + 2 * a * (a + b + c) + 2 * b**2 + c**2, [3 - a - b - 2 * c]


def _43(x):
    a, b, c, d = x
    return x @ x + c**2 - 5 * a - 5 * b - 21 * c + 7 * d, [
        8 - x @ x - a + b - c + d,
        10 - x @ x - b**2 - d**2 + a + d,
        5 - 2 * a**2 - b**2 - c**2 - 2 * a + b + d,
    ]


def _65(x):
    a, b, c = x
    return (a - b) ** 2 + (a + b - 10) ** 2 / 9 + (c - 5) ** 2, [48 - x @ x]


def _71(x):
    """Its equality is here the inequality that holds it."""
    return x[0] * x[3] * x[:3].sum() + x[2], [x.prod() - 25, 40 - x @ x]


def _100(x):
    a, b, c, d, e, f, g = x
    value = (a - 10) ** 2 + 5 * (b - 12) ** 2 + c**4 + 3 * (d - 11) ** 2 + 10 * e**6 + 7 * f**2
    return value + g**4 - 4 * f * g - 10 * f - 8 * g, [
        127 - 2 * a**2 - 3 * b**4 - c - 4 * d**2 - 5 * e,
        282 - 7 * a - 3 * b - 10 * c**2 - d + e,
        196 - 23 * a - b**2 - 6 * f**2 + 8 * g,
        -4 * a**2 - b**2 + 3 * a * b - 2 * c**2 - 5 * f + 11 * g,
    ]


def _12(x):
    a, b = x
    return a**2 / 2 + b**2 - a * b - 7 * a - 7 * b, [25 - 4 * a**2 - b**2]


def _18(x):
    return 0.01 * x[0] ** 2 + x[1] ** 2, [x[0] * x[1] - 25, x @ x - 25]


def _34(x):
    return -x[0], [x[1] - jnp.exp(x[0]), x[2] - jnp.exp(x[1])]


PROBLEMS = {
    1: (lambda x: (_rosenbrock(x), []), [-2, 1], [-FAR, -1.5], FAR, 0.0),
    10: (
        lambda x: (x[0] - x[1], [1 - 3 * x[0] ** 2 + 2 * x[0] * x[1] - x[1] ** 2]),
        [-10, 10],
        -FAR,
        FAR,
        -1.0,
    ),
    12: (_12, [0, 0], -FAR, FAR, -30.0),
    15: (
        lambda x: (_rosenbrock(x), [x[0] * x[1] - 1, x[0] + x[1] ** 2]),
        [-2, 1],
        -FAR,
        [0.5, FAR],
        306.5,
    ),
    18: (_18, [2, 2], [2, 0], 50, 5.0),
    22: (
        lambda x: ((x[0] - 2) ** 2 + (x[1] - 1) ** 2, [2 - x.sum(), x[1] - x[0] ** 2]),
        [2, 2],
        -FAR,
        FAR,
        1.0,
    ),
    29: (
        lambda x: (-x.prod(), [48 - x**2 @ np.array([1, 2, 4])]),
        [1, 1, 1],
        -FAR,
        FAR,
        -16 * 2**0.5,
    ),
    34: (_34, [0, 1.05, 2.9], 0, [100, 100, 10], -np.log(np.log(10))),
    35: (_35, [0.5, 0.5, 0.5], 0, FAR, 1 / 9),
    43: (_43, [0, 0, 0, 0], -FAR, FAR, -44.0),
    65: (_65, [-4.5, 4.5, 0], [-4.5, -4.5, -5], [4.5, 4.5, 5], 0.9535288567),
    71: (_71, [1, 5, 5, 1], 1, 5, 17.0140173),
    100: (_100, [1, 2, 0, 4, 0, 1, 1], -FAR, FAR, 680.6300573),
}


def _error(value, least):
    return abs(value - least) / max(abs(least), 1)


def by_diffsea(number, scale):
    """The error of the objective, whether it says that it converged, and its evaluations."""
    function, start, lower, upper, least = PROBLEMS[number]

    def problem(v):
        value, limits = function(v["x"])
        return scale * value, {"limits": -jnp.array(limits)}

    best = diffsea.optimise(problem, {"x": diffsea.Variable(start, lower, upper)})
    error = _error(best.objective / scale, least) if best.feasible else np.inf
    return error, best.converged, best.evaluations


def by_slsqp(number, scale):
    """The same from SciPy, with exact gradients.

    Its tests are absolute, so the objective is divided by the norm of its first gradient.
    """
    function, start, lower, upper, least = PROBLEMS[number]
    slope = jax.grad(lambda x: scale * function(x)[0])(np.array(start, float))
    norm = float(jnp.linalg.norm(slope))

    def limits(x):
        return jnp.array([*function(x)[1], 1.0])

    found = minimize(
        jax.jit(jax.value_and_grad(lambda x: scale * function(x)[0] / norm)),
        np.array(start, float),
        jac=True,
        method="SLSQP",
        options=dict(ftol=1e-9),  # its default stops problem 1 far from the optimum
        bounds=np.transpose(np.broadcast_arrays(start, lower, upper)[1:]),
        constraints=dict(type="ineq", fun=jax.jit(limits), jac=jax.jit(jax.jacfwd(limits))),
    )
    error = _error(found.fun * norm / scale, least) if limits(found.x).min() > -1e-5 else np.inf
    return error, bool(found.success), found.nfev
