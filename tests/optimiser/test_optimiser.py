from unittest.mock import Mock

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from cases import hock_schittkowski
from scipy.optimize import minimize

from diffsea import InputError, RangeWarning, Variable, optimise, pareto_front
from diffsea.optimiser.progress import Point, Progress
from diffsea.optimiser.sqp import Search
from diffsea.optimiser.variables import Space


def in_a_disc(v):
    x, y = v["x"], v["y"]
    return (1 - x) ** 2 + 10 * (y - x**2) ** 2, {"disc": x**2 + y**2 - 1, "idle": x - 5}


PLANE = {"x": Variable(-0.5, -2, 2), "y": Variable(1.5, -2, 2)}


def test_it_ends_inside_the_limits_at_the_optimum():
    expected = minimize(
        lambda p: in_a_disc(dict(x=p[0], y=p[1]))[0],
        [0.0, 0.0],
        constraints={"type": "ineq", "fun": lambda p: 1 - p @ p},
        tol=1e-12,
    )
    optimum = optimise(in_a_disc, PLANE)
    assert optimum.feasible and optimum.values["x"] ** 2 + optimum.values["y"] ** 2 <= 1
    assert optimum.objective == pytest.approx(expected.fun, abs=2e-4)


def test_arrays_bounds_and_a_narrow_band():
    target = np.linspace(-2, 2, 30)

    def problem(v):
        mean = v["a"].mean()
        return jnp.sum((v["a"] - target) ** 2), {"band": jnp.array([0.2 - mean, mean - 0.201])}

    optimum = optimise(problem, {"a": Variable(np.ones(30), -1, 1)})
    assert optimum.converged and 0.2 <= optimum.values["a"].mean() <= 0.201
    # The exact answer is the target, shifted and clipped.
    shift = optimum.values["a"][12] - target[12]
    np.testing.assert_allclose(optimum.values["a"], np.clip(target + shift, -1, 1), atol=2e-3)


def test_an_infeasible_problem_gives_the_nearest_design():
    optimum = optimise(lambda v: (v["x"], {"far": 3 - v["x"]}), {"x": Variable(0.0, -1, 1)})
    assert optimum.violated == ["far"] and optimum.evaluations < 40
    assert optimum.values["x"] == pytest.approx(1, abs=1e-3)


def test_steps_into_nan_are_taken_back():
    optimum = optimise(lambda v: v["x"] - jnp.sqrt(v["x"]), {"x": Variable(3.0, -30, 30)})
    assert optimum.values["x"] == pytest.approx(0.25, abs=1e-3)


def test_bad_bounds():
    with pytest.raises(InputError, match="crossed"):
        optimise(lambda v: v["x"], {"x": Variable(0.0, 1, -1)})
    with pytest.warns(RangeWarning, match="nearer bound"):
        assert optimise(lambda v: -v["x"], {"x": Variable(-4.0, 0, 1)}).values["x"] > 0.999


def test_several_starts_find_the_deeper_valley():
    def valleys(v):
        return (v["x"] ** 2 - 1) ** 2 + 0.3 * v["x"]

    variables = {"x": Variable(0.8, -2, 2)}
    assert optimise(valleys, variables).values["x"] > 0.9
    assert optimise(valleys, variables, starts=4).values["x"] < -1


def test_a_hollow_pareto_front():
    def problem(v):
        return [v["x"], v["y"]], {"outside": 1 - v["x"] ** 2 - v["y"] ** 2}

    variables = dict.fromkeys("xy", Variable(0.9, 0.1, np.sqrt(0.99) + 1e-3))
    front = np.array([p.objectives for p in pareto_front(problem, variables, points=5)])
    np.testing.assert_allclose(np.hypot(*front.T), 1, atol=2e-3)
    np.testing.assert_allclose(front[:, 1], np.linspace(np.sqrt(0.99), 0.1, 5), atol=3e-3)


@pytest.mark.parametrize("number", hock_schittkowski.PROBLEMS)
def test_known_optima_at_any_scale(number):
    for scale in (1e-12, 1e12):
        error, converged, evaluations = hock_schittkowski.by_diffsea(number, scale)
        assert error < 1e-4 and converged and evaluations < 150


def bowl(v):
    return (v["a"] - 0.3) ** 2 + (v["b"] + 0.2) ** 2


UNIT = Variable(0.9, -1, 1)


@pytest.mark.parametrize(
    "problem, a",
    [
        (bowl, Variable(1.0, 0, 1e4)),
        (bowl, Variable(0.0, -1e9, 1e9)),
        (lambda v: jnp.exp(12 * bowl(v)), UNIT),
        (lambda v: 1e-10 * bowl(v), UNIT),
        (lambda v: 1e6 + bowl(v) + 1e6 * (v["a"] - 0.3) ** 2, UNIT),
        (lambda v: -jnp.exp(-30 * bowl(v)), UNIT),
    ],
)
def test_no_scale_or_range_hides_the_optimum(problem, a):
    optimum = optimise(problem, dict(a=a, b=UNIT))
    assert optimum.converged
    np.testing.assert_allclose([optimum.values[n] for n in "ab"], [0.3, -0.2], atol=1e-3)


def test_it_slides_along_the_edge_of_nan_and_claims_no_convergence():
    variables = dict(a=Variable(0.55, -1, 1), b=UNIT)
    optimum = optimise(lambda v: bowl(v) + 0 * jnp.sqrt(v["a"] - 0.5), variables)
    np.testing.assert_allclose([optimum.values[n] for n in "ab"], [0.5, -0.2], atol=1e-3)
    assert not optimum.converged and optimum.evaluations < 200


def test_a_spent_budget_is_no_convergence_but_ends_feasible():
    optimum = optimise(
        lambda v: in_a_disc(v), dict.fromkeys("xy", Variable(-0.7, -2, 2)), max_evaluations=8
    )
    assert optimum.feasible and not optimum.converged and optimum.objective < 3


def test_prices_are_the_gain_from_relaxing_each_limit():
    def problem(v):
        return -3 * v["a"] - v["b"] - 2 * v["c"], {
            "disc": v["a"] ** 2 + v["b"] ** 2 - 4,
            "idle": v["a"] - 9,
        }

    optimum = optimise(problem, dict.fromkeys("ab", Variable(0.0, -5, 5)) | {"c": UNIT})
    # The least value is −√(10 r²) − 2c.
    assert optimum.prices["disc"] == pytest.approx(10**0.5 / 4, rel=1e-3)
    assert optimum.prices["idle"] == 0 and optimum.bound_prices == pytest.approx(
        dict(a=0, b=0, c=2)
    )


def test_bounds_broadcast():
    for variable in (
        Variable(np.ones(3), np.array([0, 0, 0.5]), 2.0),
        Variable(1.0, [0, 0, 0.5], 2),
    ):
        found = optimise(lambda v: ((v["a"] - 0.3) ** 2).sum(), {"a": variable}).values["a"]
        np.testing.assert_allclose(found, [0.3, 0.3, 0.5], atol=1e-4)
    with pytest.raises(InputError, match="shapes"):
        optimise(bowl, {"a": Variable(np.ones(2), np.zeros(3), 2.0)})


def test_a_problem_with_no_forward_mode():
    square = jax.custom_vjp(lambda x: x**2)
    square.defvjp(lambda x: (x**2, x), lambda x, g: (2 * x * g,))
    assert optimise(lambda v: square(v["a"] - 0.3), {"a": UNIT}).values["a"] == pytest.approx(0.3)


@pytest.mark.parametrize(
    "limit, expected",
    [
        (lambda a, b: 1e-6 * (0.5 - a), [0.5, -0.2]),
        (lambda a, b: 1e6 * (0.5 - a), [0.5, -0.2]),
        (lambda a, b: 1 - a, [1, -0.2]),
        (lambda a, b: jnp.array([1, -1]) * (a**2 + b**2 - 0.25), np.array([1.5, -1]) / 13**0.5),
    ],
)
def test_constraints_of_any_scale_and_with_no_room(limit, expected):
    optimum = optimise(lambda v: (bowl(v), {"limit": limit(**v)}), dict(a=UNIT, b=UNIT))
    assert optimum.feasible and optimum.converged
    np.testing.assert_allclose([optimum.values[n] for n in "ab"], expected, atol=1e-3)


def test_a_corner_of_the_bounds_is_converged_whatever_the_rounding():
    space = Space({"x": Variable(np.zeros(5), 0, np.array([0.3, 1.7, 6.0, 0.9, 11.0]))})
    for gradient in np.random.default_rng(0).uniform(0.1, 1, (50, 5)):
        progress = Progress(space.start, space.start, np.zeros(3))
        corner = Point(space.first, 1.0, np.zeros(0), gradient, np.zeros((0, 5)), np.ones(1))
        evaluate = Mock(return_value=corner)
        progress.record(space.start, corner)
        Search(evaluate, progress, space, 1e-3, 10).run()
        evaluate.assert_called_once()
        assert progress.converged
