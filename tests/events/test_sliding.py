from contextlib import nullcontext

import jax
import numpy as np
import pytest
from cases import long_runs
from cases.reference import slide_case
from scipy import integrate, optimize, special, stats

from diffsea import InputError, Process, RangeWarning, Sea, crossings, sliding
from diffsea.sliding.rates import DIRECTIONS, _decaying_integrals, slide_starts

G = 9.81
OMEGA = np.linspace(0.2, 2.5, 461)
SHAPE = stats.norm.pdf(OMEGA, 0.7, 0.12)


def forces(*rows):
    return Process.from_spectrum(OMEGA, SHAPE, np.array([row + 0j * OMEGA for row in rows]))


def rice(process, weights, level):
    return float(crossings.rate(process.combine(np.array(weights, float)), level=level))


@pytest.mark.parametrize("name", ["mostly_lateral", "all_directions_heeled"])
def test_exact_rate_against_the_reference(name):
    process, case = slide_case(name)
    total = float(sliding.rate(process, mu=case["mu"], heel=case["heel"]))
    assert total == pytest.approx(case["quadrature"]["rate"], rel=1e-6)
    assert total == pytest.approx(case["simulation"]["rate"], rel=0.005)


@pytest.mark.long
@pytest.mark.parametrize("name", ["mostly_lateral", "all_directions_heeled"])
def test_the_split_by_direction_against_counted_slides(name):
    process, case = slide_case(name)
    keys = dict(mu=case["mu"], heel=case["heel"])
    total = float(sliding.rate(process, **keys))
    split = {side: float(sliding.rate(process, direction=side, **keys)) for side in DIRECTIONS}
    assert sum(split.values()) == pytest.approx(total, rel=2e-3)
    history = long_runs.simulate(process, duration=3e5, step=0.1).values
    for side, rate in split.items():
        counted = int(slide_starts(history, g=G, direction=side, **keys).sum())
        assert abs(counted - 3e5 * rate) < 5 * np.sqrt(3e5 * rate + 1) + 0.01 * 3e5 * total


@pytest.mark.parametrize("size", [0.02, 0.2, 1.0, 8.0])
@pytest.mark.parametrize("vertical", [0.0, 0.5, 0.5j * OMEGA])
def test_exact_rate_is_eq_12_without_a_longitudinal_force(size, vertical):
    process = forces(0, size, min(size, 1) * vertical)
    exact, lateral = (
        sliding.log_rate(process, mu=0.2, heel=0.05, method=m) for m in ("exact", "lateral")
    )
    assert exact == pytest.approx(float(lateral), abs=2e-3, rel=1e-4)
    small = sliding.log_rate(process, mu=0.2, heel=0.05, method="small_longitudinal")
    assert small == pytest.approx(float(lateral), abs=1e-5, rel=1e-5)


def test_degenerate_forces_against_closed_forms():
    head = forces(0.8, 0, 0.9j * OMEGA)
    expected = rice(head, [1, 0, -0.2], 0.2 * G) + rice(head, [-1, 0, -0.2], 0.2 * G)
    assert sliding.rate(head, mu=0.2) == pytest.approx(expected, rel=1e-3)
    # A heel uses up part of the friction that would have held the longitudinal force.
    surge = forces(0.8, 0, 0)
    expected = 2 * rice(surge, [1, 0, 0], G * np.sqrt(0.2**2 - 0.1**2))
    assert sliding.rate(surge, mu=0.2, heel=0.1) == pytest.approx(expected, rel=1e-6)
    oblique = forces(0.6, 0.8, 0)
    assert sliding.rate(oblique, mu=0.2) == pytest.approx(
        2 * rice(oblique, [0.6, 0.8, 0], 0.2 * G), rel=1e-6
    )
    # A force that goes round in a circle crosses as its envelope does.
    circle, b = forces(1, 1j, 0), 0.2 * G
    envelope = 0.12 * b * np.exp(-(b**2) / 2) / np.sqrt(2 * np.pi)
    assert sliding.rate(circle, mu=0.2) == pytest.approx(envelope, rel=4e-4)
    heave = forces(0, 0, 4.0)
    assert sliding.rate(heave, mu=0.2, heel=0.1) == pytest.approx(
        rice(heave, [0, 0, 1], G / 2), rel=1e-3
    )


def test_the_reports_comparison_of_methods():
    """σ_long = σ_p/3, c = 0.5, σ_p = 0.5 μg, equal periods, no phase lag."""
    sigma, omega = 0.5 * 0.2 * G, np.array([0.7, 0.7])
    transfer = sigma * np.array([[0.5 / 3, np.sqrt(0.75) / 3], [1, 0], [0, 0]]) + 0j
    process = Process(omega, np.ones(2), transfer, np.zeros(2))
    lateral = sliding.rate(process, mu=0.2, method="lateral")
    for method, more in dict(small_longitudinal=0.142, square=0.536, exact=0.106).items():
        assert sliding.rate(process, mu=0.2, method=method) / lateral - 1 == pytest.approx(
            more, abs=6e-4
        )


@pytest.mark.parametrize("b", [1e-3, 2.5, 400.0])
def test_the_decaying_integrals_against_the_error_function_and_dawsons(b):
    exact = np.array([np.sqrt(np.pi) / 2 * special.erf(b**0.5), special.dawsn(b**0.5)]) / b**0.5
    np.testing.assert_allclose(_decaying_integrals(np.float64(b)), exact, rtol=1e-9)


@pytest.mark.slow
def test_gradients_in_degenerate_seas_and_against_differences():
    process = slide_case("all_directions_heeled")[0]

    def log_rate(p):
        return sliding.log_rate(process.combine(jax.numpy.diag(p[:3])), mu=p[3], heel=p[4])

    point, direction = np.array([1, 1, 1, 0.2, 0.05]), np.array([1, -0.5, 0.7, 0.1, 0.05])
    edges = [[1, 0, 1, 0.2, 0], [0, 1, 0, 0.2, 0], [0, 0, 0, 0.2, 0], [0.01, 0.01, 0.01, 0.2, 0.05]]
    points = np.array([point, point + 1e-5 * direction, point - 1e-5 * direction, *edges])
    values, gradients = map(np.asarray, jax.jit(jax.vmap(jax.value_and_grad(log_rate)))(points))
    assert gradients[0] @ direction == pytest.approx((values[1] - values[2]) / 2e-5, rel=1e-5)
    assert np.isfinite(values).all() and np.isfinite(gradients).all()
    # The logarithm of a rare rate goes as −1/size².
    assert gradients[-1, :3].sum() * 0.01 == pytest.approx(-2 * values[-1], rel=2e-4)


def test_friction_that_varies_against_adaptive_quadrature():
    """The mean and deviation are those of Graham, Baitis and Meyers's Table 2."""
    process, keys = forces(0, 0.5, 0.2j), dict(heel=0.0576, method="lateral")
    expected = integrate.quad(
        lambda m: stats.norm.pdf(m, 0.1889, 0.0237) * sliding.rate(process, mu=m, **keys),
        0.0577,
        0.35,
    )[0]
    assert sliding.rate(process, mu=0.1889, mu_std=0.0237, **keys) == pytest.approx(
        expected, rel=1e-5
    )
    assert sliding.rate(process, mu=0.2, mu_std=0.0, **keys) == pytest.approx(
        float(sliding.rate(process, mu=0.2, **keys))
    )


@pytest.mark.slow
def test_regular_distances_and_their_gradients():
    distance = sliding.regular_distance(
        0.5 * G, 0.628, mu_static=0.45, mu_dynamic=np.array([0.45, 0.35])
    )
    np.testing.assert_allclose(distance, [0.5713, 4.3638], atol=1e-4)

    def slide(p):
        return sliding.regular_distance(p[0], p[1], mu_static=p[2], mu_dynamic=p[3], heel=p[4])

    def integrated(p):
        def stops(t, state):
            return state[1] if t > 1e-3 else 1.0

        stops.terminal, start = True, np.arcsin((p[2] - p[4]) * G / p[0])
        return integrate.solve_ivp(
            lambda t, state: [state[1], p[0] * np.sin(p[1] * t + start) - (p[3] - p[4]) * G],
            (0, 20), [0, 0], events=stops, rtol=1e-12, atol=1e-12, max_step=0.1,
        ).y[0, -1]  # fmt: skip

    point = np.array([3.0, 0.7, 0.3, 0.2, 0.05])
    assert slide(point) == pytest.approx(integrated(point), rel=1e-8)
    gradient = jax.jit(jax.grad(slide))
    np.testing.assert_allclose(
        gradient(point), optimize.approx_fprime(point, integrated, 1e-6), rtol=2e-5
    )
    for amplitude in (0.0, 1.0, 0.25 * G):
        held = np.array([amplitude, 0.7, 0.25, 0.25, 0.0])
        assert slide(held) == 0 and np.isfinite(gradient(held)).all()


def test_the_chair():
    level, omega, heel = 0.131 * G, 0.679, np.radians(3.3)
    friction = dict(mu_static=0.131 + heel, mu_dynamic=0.15, heel=heel)
    amplitude = sliding.regular_amplitude(1.8, omega, **friction)
    assert amplitude / G == pytest.approx(0.1491, abs=5e-5)
    assert np.arccos(2 * (level / amplitude) ** 2 - 1) / omega == pytest.approx(1.466, abs=1e-3)
    sigma = level / np.sqrt(2 * np.log(1200 * omega / (2 * np.pi * 24.5)))
    chair = Process(np.array([omega]), np.ones(1), np.array([[0j], [sigma], [0]]), np.zeros(1))
    counts = 1200 * sliding.long_slide_rate(
        chair, np.array([0, 0.1, 1.8]), direction="starboard", **friction
    )
    np.testing.assert_allclose(counts, [24.5, 24.5, 13.3], atol=0.01)
    assert counts[2] / counts[0] == pytest.approx(0.543, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("r", [0.0, 1.0, 2.0])
def test_durations_against_simulation(r):
    process = Process.from_spectrum(OMEGA, Sea.bretschneider(4.0, 9.0).density(OMEGA))
    level = r * float(process.std())
    above = np.asarray(long_runs.simulate(process, duration=3e5, step=0.1).values[0]) > level
    edges = np.flatnonzero(np.diff(np.r_[False, above, False]))
    found, t = np.sort(np.diff(edges)[::2]) * 0.1, np.arange(0, 12, 0.05)
    assert crossings.mean_duration(process, level=level) == pytest.approx(found.mean(), rel=0.02)

    def error(method, until):
        cdf = integrate.cumulative_trapezoid(
            crossings.duration_pdf(process, t, level=level, method=method), t, initial=0
        )
        return np.abs(cdf - np.searchsorted(found, t) / found.size)[1::2][t[1::2] < until].max()

    # Both approximations are exact until a second return becomes possible.
    assert error("approximation_2", 3) < 0.015 and error("approximation_1", 3) < 0.015
    with pytest.warns(RangeWarning, match="one standard deviation") if r < 1 else nullcontext():
        assert error("approximation_2", 12) < error("rayleigh", 12)
        rayleigh = crossings.duration_pdf(process, t, level=level, method="rayleigh")
    mean = stats.norm.sf(r) / crossings.rate(process, level=level)
    np.testing.assert_allclose(
        rayleigh, stats.rayleigh.pdf(t, scale=mean / np.sqrt(np.pi / 2)), atol=1e-9
    )


def test_bad_friction():
    process = forces(0, 1, 0)
    for keys, words in [(dict(mu=0.0), "above zero"), (dict(mu=0.1, heel=-0.2), "calm water")]:
        with pytest.raises(InputError, match=words):
            sliding.rate(process, **keys)
    with pytest.raises(InputError, match="above mu_static"):
        sliding.regular_distance(5.0, 0.6, mu_static=0.3, mu_dynamic=0.4)
    with pytest.warns(RangeWarning, match="one standard deviation"):
        sliding.long_slide_rate(process, 1.0, mu_static=0.05, mu_dynamic=0.04)
