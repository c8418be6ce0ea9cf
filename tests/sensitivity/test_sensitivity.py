import jax
import jax.numpy as jnp
import numpy as np
import pytest
from cases.study_files import cargo, run, run_json, write
from scipy import stats

import diffsea
from diffsea import InputError, RangeWarning, sensitivity
from diffsea.hull.geometry.hydrostatics import compute_hydrostatics
from diffsea.numerics.linear import solve_positive
from diffsea.numerics.roots import find_root

VALUES = {"b": 2.0, "a": np.array([3.0, 5.0])}


def powers(v):
    return v["a"][0] * v["a"][1] ** -3 * v["b"] ** 2


def test_elasticities_of_a_power_law_are_its_powers_in_rank():
    found = sensitivity.elasticities(powers, VALUES, chunk=2)
    assert list(found) == ["a", "b"]
    np.testing.assert_allclose([*found["a"], found["b"]], [1, -3, 2])
    batched = jax.vmap(lambda b: sensitivity.elasticities(powers, VALUES | {"b": b})["b"])
    np.testing.assert_allclose(batched(jnp.array([0.0, 7.0])), [0, 2])


def test_hessian_of_a_power_law():
    found, y = sensitivity.hessian(powers, VALUES), powers(VALUES)
    np.testing.assert_allclose(found["a"]["a"], y * np.array([[0, -3 / 15], [-3 / 15, 12 / 25]]))
    np.testing.assert_allclose(found["b"]["a"], y * np.array([1 / 3, -3 / 5]))
    np.testing.assert_allclose(found["a"]["b"], found["b"]["a"])
    assert found["b"]["b"] == pytest.approx(y / 2)


def test_second_derivatives_pass_through_roots_and_solves():
    def implicit(v):
        root = find_root(lambda x: x**3 - v["p"], 0.0, 9.0).value
        return root, solve_positive(v["p"] * jnp.eye(2), jnp.ones((1, 2)))[0, 0]

    found = sensitivity.hessian(implicit, {"p": 8.0})["p"]["p"]
    np.testing.assert_allclose(found, [-2 / 9 * 8 ** (-5 / 3), 2 / 8**3])


def test_first_order_uncertainty_adds_in_quadrature():
    found = sensitivity.first_order_std(powers, VALUES, {"a": 0.1, "b": 0.2})
    assert found == pytest.approx(powers(VALUES) * np.linalg.norm([0.1 / 3, 0.3 / 5, 0.2]))
    with pytest.raises(InputError, match="uncertain input 'c'"):
        sensitivity.first_order_std(powers, VALUES, {"c": 0.1})


def exponential(v):
    return jnp.exp(v["x"] + v["y"])


def test_monte_carlo_gives_a_lognormal_whatever_the_chunk():
    given = exponential, {"x": 0.0, "y": 0.0}, {"x": 0.3, "y": 0.4}
    found, exact = sensitivity.monte_carlo(*given, samples=20_000, chunk=64), stats.lognorm(0.5)
    assert found.mean() == pytest.approx(exact.mean(), abs=4 * exact.std() / 20_000**0.5)
    assert found.std() == pytest.approx(exact.std(), rel=0.04)
    again = sensitivity.monte_carlo(*given, samples=20_000, chunk=7)
    np.testing.assert_allclose(again.results, found.results, rtol=1e-14)
    other = sensitivity.monte_carlo(*given, samples=20_000, chunk=7, seed=1)
    assert not np.allclose(other.results, found.results)


def test_samples_that_are_not_valid_are_counted_and_left_out():
    def check(v):
        if v["x"] > 1:
            raise InputError("x is too large.")

    given = lambda v: jnp.sqrt(v["x"]), {"x": 0.5}, {"x": 0.5}
    with pytest.warns(RangeWarning, match="of 200 samples.*biased.*x is too large"):
        found = sensitivity.monte_carlo(*given, samples=200, check=check)
    x = np.asarray(found.inputs["x"])
    np.testing.assert_array_equal(found.valid, (x >= 0) & (x <= 1))
    assert found.mean() == pytest.approx(np.sqrt(x[(x >= 0) & (x <= 1)]).mean())
    with pytest.raises(InputError, match="200 of 200"):
        sensitivity.monte_carlo(given[0], {"x": -9.0}, given[2], samples=200)


@pytest.mark.slow
def test_the_surface_map_is_per_volume_however_the_offsets_are_spaced():
    # A submerged cylinder: each m³ added at x adds x to the moment of volume.
    x = np.r_[np.linspace(0, 50, 51), np.linspace(52, 100, 25)]
    angle = np.pi * np.linspace(0, 1, 30) ** 1.5
    y, z = (np.tile(a, (x.size, 1)) for a in (3 * abs(np.sin(angle)), 3 - 3 * np.cos(angle)))

    def moment(hull):
        figures = compute_hydrostatics(hull, 7.0, 0.0, 1.0, 1025.0)
        return figures.volume * figures.lcb

    found = sensitivity.surface_gradient(moment, diffsea.Hull(x, y, z, length_pp=100.0))
    expected = np.broadcast_to(np.asarray(found.x)[:, None], found.gradient.shape)
    np.testing.assert_allclose(found.gradient[8:-8], expected[8:-8], rtol=2e-3)


@pytest.mark.slow
def test_a_study_carries_wave_height_exactly_and_drops_capsized_samples(tmp_path):
    # Acceleration in head seas is proportional to Hs, and all but blind to KG. GM is 1.5 m.
    settings = cargo(
        operation={"speed_knots": 12, "heading_deg": 180},
        criteria={"bow": {"kind": "acceleration", "at": [143.6, 0, 13]}},
        uncertainty={"sea.hs": 0.8, "loading.kg": 1.5},
    )
    result = run_json("sensitivity", write(tmp_path, settings), "--wrt=sea.hs", "--samples=200")
    assert [row["variable"] for row in result["ranking"]] == ["sea.hs"]
    assert result["ranking"][0]["elasticity"] == pytest.approx(1)
    (row,) = result["uncertainty"]["results"]
    assert row["std"] == pytest.approx(0.1 * row["value"], rel=1e-3)
    assert row["monte_carlo"]["std"] == pytest.approx(0.1 * row["value"], rel=0.2)
    assert row["monte_carlo"]["mean"] == pytest.approx(row["value"], rel=0.03)
    assert result["uncertainty"]["valid_samples"] == pytest.approx(200 * stats.norm.cdf(1), abs=16)
    assert any("of 200 samples" in text and "GM is" in text for text in result["warnings"])


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, ["--samples=9"], "[uncertainty]"),
        ({"uncertainty": {"sea.hz": 1.0}}, [], "Did you mean 'sea.hs'"),
        ({"uncertainty": {"sea.hs": -1.0}}, [], "0 or more"),
        ({}, ["--surface=slam"], "Did you mean 'slams'"),
        ({}, ["--report=report.pdf"], ".html"),
    ],
)
def test_bad_requests_are_refused(tmp_path, changes, options, message):
    done = run("sensitivity", write(tmp_path, cargo(**changes)), *options)
    assert done.exit_code == 2 and message in done.stderr
