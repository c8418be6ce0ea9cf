import jax
import numpy as np
import pytest
from cases import long_runs
from cases.reference import slam_case
from scipy import integrate, stats

from diffsea import InputError, Process, RangeWarning, simulation, slamming
from diffsea.simulation import counting

OMEGA = np.linspace(0.2, 2.5, 461)


def bell(spread):
    return Process.from_spectrum(OMEGA, 12 * stats.norm.pdf(OMEGA, 0.8, spread))


def simulated_intervals(process, draft, threshold_velocity, duration):
    record = long_runs.simulate(counting.with_velocity(process), duration=duration, step=0.2)
    return (
        np.diff(np.flatnonzero(counting.up_crossings(record.values, -draft, threshold_velocity)))
        * 0.2
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["broad", "narrow"])
def test_reference_quadrature_and_simulation(name):
    process, levels, case = slam_case(name)
    exact, simulated = case["quadrature"], case["simulation"]
    rate = exact["rate"]
    assert slamming.rate(process, **levels) == pytest.approx(rate, rel=1e-8)
    phi = slamming.conditional_rate(process, exact["lags"], **levels)
    np.testing.assert_allclose(phi, exact["conditional_rate"], atol=1e-3 * rate)
    cdf = slamming.interval_cdf(process, exact["t"], method="psaraftis", **levels)
    np.testing.assert_allclose(cdf, exact["psaraftis_cdf"], atol=2.5e-4)
    cdf = slamming.interval_cdf(process, simulated["t"], **levels)
    np.testing.assert_allclose(cdf, simulated["interval_cdf"], atol=0.012)
    variance = slamming.count_variance(process, 1200.0, **levels)
    assert variance == pytest.approx(simulated["count_variance"], rel=0.03)
    three = slamming.burst_probability(process, 12.0, count=3, **levels)
    assert three == pytest.approx(simulated["three_slams_within_12_s_each"], abs=0.01)


def test_phi_runs_from_zero_to_the_rate_with_no_recurrence():
    process, levels, case = slam_case("narrow")
    # The 0.005 rad/s grid would repeat after 1256.6 s.
    t = np.r_[0, 1e-6, 1e-3, 0.1, 400, 1256.64 + np.arange(-8, 8), 2513.3, 1e7]
    phi = slamming.conditional_rate(process, t, **levels)
    assert (phi[:4] >= 0).all() and (phi[:4] < 1e-12).all()
    np.testing.assert_allclose(phi[4:], case["quadrature"]["rate"], rtol=1.5e-4)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["slepian", "psaraftis", "poisson", "ochi"])
@pytest.mark.parametrize("draft, velocity", [(0.5, 0.0), (5.0, 3.57), (9.0, 3.57)])
def test_intervals_are_distributions_with_the_stated_moments(method, draft, velocity):
    process = slam_case("narrow")[0]
    keys = dict(
        draft=draft,
        threshold_velocity=velocity,
        method=method,
        shortest=7.2 if method == "ochi" else None,
    )
    rate = float(slamming.rate(process, draft=draft, threshold_velocity=velocity))
    t = np.r_[np.linspace(0, 300, 30001)[:-1], np.geomspace(300, 300 + 60 / rate, 3000)]
    pdf, cdf = slamming.interval_pdf(process, t, **keys), slamming.interval_cdf(process, t, **keys)
    assert pdf.min() >= 0 and cdf[0] == 0 and cdf[-1] == pytest.approx(1)
    np.testing.assert_allclose(integrate.cumulative_trapezoid(pdf, t, initial=0), cdf, atol=2e-3)
    mean = np.trapezoid(1 - cdf, t)
    variance = 2 * np.trapezoid(t * (1 - cdf), t) - mean**2
    np.testing.assert_allclose(
        slamming.interval_moments(process, **keys), [mean, variance], rtol=5e-3
    )
    if method != "psaraftis":
        assert mean == pytest.approx(1 / rate + 7.2 * (method == "ochi"), rel=1e-4)


def test_poisson_counts():
    process, levels, case = slam_case("broad")
    expected = stats.poisson.pmf(np.arange(9), 100 * case["quadrature"]["rate"])
    found = slamming.poisson_count_probability(process, np.arange(9), 100.0, **levels)
    np.testing.assert_allclose(found, expected, rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["slepian", "psaraftis"])
def test_most_probable_interval_is_the_peak(method):
    process, levels, _ = slam_case("broad")
    t = np.linspace(6, 9, 601)
    density = np.asarray(slamming.conditional_rate(process, t, **levels))
    if method == "psaraftis":
        density = density * np.exp(-integrate.cumulative_trapezoid(density, t, initial=0))
    found = slamming.most_probable_interval(process, method=method, **levels)
    assert found == pytest.approx(t[density.argmax()], abs=0.01)


@pytest.mark.long
@pytest.mark.parametrize("spread, draft, velocity", [(0.05, 4.0, 3.0), (0.2, -5.0, 0.0)])
def test_against_our_simulation_on_a_much_narrower_spectrum_and_for_wetness(
    spread, draft, velocity
):
    intervals = np.sort(simulated_intervals(bell(spread), draft, velocity, 1e6))
    t = np.arange(0.1, 400, 0.2)
    cdf = slamming.interval_cdf(bell(spread), t, draft=draft, threshold_velocity=velocity)
    assert np.abs(cdf - np.searchsorted(intervals, t) / intervals.size).max() < 0.02


def test_warns_on_a_spectrum_too_narrow():
    with pytest.warns(RangeWarning, match="below 0.05"):
        slamming.interval_cdf(bell(0.02), 10.0, draft=4.0, threshold_velocity=3.0)
    with pytest.raises(InputError, match="shortest"):
        slamming.interval_cdf(bell(0.1), 10.0, draft=4.0, threshold_velocity=3.0, method="ochi")


@pytest.mark.slow
def test_gradients_are_right_and_survive_rates_that_underflow():
    density = stats.norm.pdf(OMEGA, 0.8, 0.15)

    def figures(p):
        process = Process.from_spectrum(OMEGA * p[3], density * p[0])
        levels = dict(draft=p[1], threshold_velocity=p[2])
        return jax.numpy.array([
            slamming.log_conditional_rate(process, np.array([0.0, 7.5]), **levels)[1],
            slamming.log_burst_probability(process, 30.0, **levels),
            slamming.count_variance(process, 600.0, **levels),
        ])  # fmt: skip

    point, direction = np.array([12, 4, 3, 1.0]), np.array([2, -0.5, 0.3, 0.1])
    points = np.array(
        [point, point + 1e-6 * direction, point - 1e-6 * direction, [0.01, 8, 3, 1], [0, 8, 0, 1]]
    )
    total = jax.jit(jax.vmap(jax.value_and_grad(lambda p: figures(p) @ np.array([1, 1, 0.05]))))
    values, gradients = map(np.asarray, total(points))
    assert gradients[0] @ direction == pytest.approx((values[1] - values[2]) / 2e-6, rel=1e-4)
    assert np.isfinite(values).all() and np.isfinite(gradients).all()
    assert values[3] < -1000 and gradients[3, 0] > 0


@pytest.mark.slow
def test_confidence_intervals_cover_the_rate_though_slams_cluster():
    process, levels = bell(0.04), dict(threshold_velocity=3.0, duration=2e4, step=0.1)
    counts = long_runs.optimised(
        jax.vmap(lambda seed: simulation.count_crossings(process, level=-4.0, seed=seed, **levels))
    )(np.arange(100))
    expected = 2e4 * slamming.rate(process, draft=4.0, threshold_velocity=3.0)
    assert 88 <= np.sum((counts.low < expected) & (expected < counts.high)) <= 99
    assert counts.events.mean() == pytest.approx(float(expected), rel=0.02)
    variance = slamming.count_variance(process, 2e4, draft=4.0, threshold_velocity=3.0)
    assert variance > 1.5 * expected and counts.events.var() == pytest.approx(
        float(variance), rel=0.35
    )


@pytest.mark.slow
def test_counting_memory_does_not_grow_with_the_record():
    def memory(duration):
        count = jax.jit(
            lambda p: simulation.count_crossings(p, level=1.0, duration=duration, step=0.1)
        )
        return count.lower(bell(0.1)).compile().memory_analysis().temp_size_in_bytes

    assert memory(1e8) == memory(1e4)
