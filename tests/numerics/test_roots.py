import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from diffsea.long_term.limits import _limiting_heights
from diffsea.numerics.roots import find_root, find_root_pair


def test_each_entry_is_solved_to_rounding_however_awkward():
    def awkward(x):
        return jnp.stack(
            [
                x[0] ** 3 - 2,
                jnp.exp(40 * x[1]) - 3,
                jnp.cbrt(x[2] - 0.3),
                1 - 1 / x[3] ** 12,
                jnp.tanh(1e4 * (x[4] - 7)) + 0.5,
            ]
        )

    exact = [2 ** (1 / 3), np.log(3) / 40, 0.3, 1.0, 7 - np.arctanh(0.5) / 1e4]
    assert_allclose(find_root(awkward, np.full(5, 1e-3), 9.0).value, exact, rtol=1e-11)


def test_a_range_with_no_root_gives_its_end_and_says_by_how_much():
    def end(level):
        return find_root(lambda x: x - level, 0.0, 1.0)

    for level, expected in ((3.0, (1.0, -2.0)), (-0.5, (0.0, 0.5))):
        assert end(level) == pytest.approx(expected)
        assert jax.grad(lambda a: end(a).value)(level) == 0
    assert np.isnan(end(np.nan).value)


def test_a_jump_shows_in_the_residual():
    root = find_root(lambda x: jnp.where(x < 0.4, -1.0, 2.0), 0.0, 1.0)
    assert root.value == pytest.approx(0.4) and abs(root.residual) >= 1


def test_first_and_second_derivatives_are_implicit():
    def cube_root(p):
        return find_root(lambda x: x**3 - p, 0.0, 9.0).value

    assert jax.grad(cube_root)(8.0) == pytest.approx(1 / 12)
    assert jax.hessian(cube_root)(8.0) == pytest.approx(-1 / 144)


def test_a_pair_of_equations():
    def solved(p):
        return find_root_pair(lambda v: jnp.array([v[0] + v[1] - 1, jnp.exp(v[0]) - p]), -3.0, 3.0)

    assert_allclose(solved(5.0).value, [np.log(5), 1 - np.log(5)], rtol=1e-12)
    assert_allclose(jax.jacrev(lambda p: solved(p).value)(5.0), [0.2, -0.2])
    assert solved(100.0).residual[1] == pytest.approx(np.exp(3) - 100)


@pytest.mark.parametrize("limit", [1.0, 30.0, 300.0, 3000.0])
def test_a_limiting_height_meets_its_limit_where_the_logarithm_is_far_from_straight(limit):
    def pressure(hs):
        """As the largest slam pressure grows: ρk m₂ ln(1 + N), with N from Rice's formula."""
        return 9 * hs**2 * jnp.log1p(1500 * jnp.exp(-250 / hs**2)) + 1e-300

    (height,), (residual,) = _limiting_heights(
        lambda hs: jnp.log(pressure(hs) / limit), np.array([False])
    )
    assert pressure(height) == pytest.approx(limit, rel=1e-9) and abs(residual) < 1e-6
