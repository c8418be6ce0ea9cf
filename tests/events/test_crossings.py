"""Crossing, slam and slide rates, against quadrature and counted events."""

import jax
import numpy as np
import pytest
from cases.reference import statistics
from numpy.testing import assert_allclose
from scipy import signal

from diffsea import InputError, Process, crossings, slamming, sliding


def one_line(std, omega=1.0):
    return Process(omega * np.ones(1), np.ones(1), std * np.ones((1, 1), complex), np.zeros(1))


def simulate(omega, density, transfer, step=0.1, samples=2**21):
    """Time histories of each channel, from random phases."""
    grid = 2 * np.pi * np.fft.rfftfreq(samples, step)
    phase = np.random.default_rng(1).uniform(0, 2 * np.pi, grid.size)
    waves = np.sqrt(2 * np.interp(grid, omega, density, 0, 0) * grid[1]) * np.exp(1j * phase)
    return np.fft.irfft([np.interp(grid, omega, h) * waves for h in transfer]) * samples / 2


def up_crossing_rate(history, level, step=0.1):
    return np.mean((history[:-1] < level) & (history[1:] >= level)) / step


@pytest.mark.parametrize("name", ["slam_narrow_band", "slam_broad_band"])
def test_slam_rate(name):
    case = statistics(name)
    limits = {key: case[key] for key in ("draft", "threshold_velocity")}
    rate = slamming.rate(Process.from_spectrum(case["omega"], case["density"]), **limits)
    assert_allclose(rate, case["quadrature"]["rate"], rtol=1e-5)
    assert_allclose(rate, 1 / case["simulation"]["mean_interval"], rtol=0.005)


def test_crossings_and_amplitudes_against_a_simulation():
    case = statistics("slam_narrow_band")
    process = Process.from_spectrum(case["omega"], case["density"])
    (history,) = simulate(case["omega"], case["density"], np.ones((1, len(case["omega"]))))
    level, envelope = 1.5 * history.std(), abs(signal.hilbert(history))
    assert_allclose(crossings.rate(process, level=level), up_crossing_rate(history, level), 0.02)
    assert_allclose(crossings.exceedance(process, level=level), np.mean(envelope > level), 0.02)
    third = np.sort(envelope)[-envelope.size // 3 :].mean()
    assert_allclose(crossings.significant_amplitude(process), third, rtol=0.01)
    largest = crossings.most_probable_largest(process, duration=3600.0)
    assert_allclose(3600 * crossings.rate(process, level=largest), 1)


def test_slam_probability_and_thresholds():
    probability = slamming.probability(one_line(2.0, 0.5), draft=4.0, threshold_velocity=3.0)
    assert_allclose(probability, np.exp(-2 - 4.5))
    thresholds = [f(520 * 0.3048) for f in (slamming.ochi_threshold, slamming.aertssen_threshold)]
    assert_allclose(thresholds, [12 * 0.3048, 18 * 0.3048], rtol=3e-3)


@pytest.mark.parametrize("direction", ["port", "starboard"])
def test_sliding_to_each_side_against_a_simulation(direction):
    case = statistics("slide_all_directions_heeled")
    transfer = np.array(case["transfer_real"]) + 1j * np.array(case["transfer_imag"])
    mu, heel = 0.12, 0.04
    _, lateral, up = simulate(case["omega"], case["density"], transfer)
    push = (lateral - 9.81 * heel) * (1 if direction == "port" else -1)
    process = Process.from_spectrum(case["omega"], case["density"], transfer)
    rate = sliding.rate(process, mu=mu, heel=heel, method="lateral", direction=direction)
    # Three standard errors of a count.
    counted = up_crossing_rate(push - mu * (9.81 + up), 0.0)
    assert_allclose(rate, counted, rtol=3 / np.sqrt(counted * 0.1 * up.size))


def test_rare_events_keep_a_gradient_through_the_logarithm():
    def log_rate(std):
        return slamming.log_rate(one_line(std), draft=12.0, threshold_velocity=40.0)

    value, slope = jax.jit(jax.value_and_grad(log_rate))(1.0)
    assert np.exp(value) == 0
    assert_allclose([value, slope], [-872 - np.log(2 * np.pi), 1744], rtol=1e-8)


@pytest.mark.parametrize("x64", [True, False])
def test_a_still_process_has_no_events_and_a_finite_gradient(x64):
    def rates(std):
        process = one_line(std)
        slams = slamming.rate(process, draft=5.0, threshold_velocity=3.0)
        return slams + crossings.most_probable_largest(process, duration=3600.0)

    with jax.enable_x64(x64):
        assert jax.jit(jax.value_and_grad(rates))(0.0) == (0, 0)


@pytest.mark.parametrize("std", [1.0, 2e10])
def test_float32_range(std):
    def tails(std):
        process = one_line(std)
        rare = crossings.exceedance(process, level=std * (2 * np.log(1e8).item()) ** 0.5)
        slope = jax.grad(lambda s: crossings.log_rate(one_line(s), level=15 * std))(std)
        return process.std(), crossings.log_exceedance(process, level=15 * std), rare, slope * std

    with jax.enable_x64(False):
        ours = np.array(jax.jit(tails)(std))
    assert ours.dtype == np.float32
    assert_allclose(ours, [std, -112.5, 1e-8, 225], rtol=1e-5)


def test_bad_input():
    forces = Process.from_spectrum([0.5, 1.0], [1.0, 1.0], np.ones((3, 2)))
    with pytest.raises(InputError, match="Give three"):
        sliding.rate(one_line(1.0), mu=0.3)
    with pytest.raises(InputError, match="calm water"):
        sliding.rate(forces, mu=0.1, heel=0.2)
    with pytest.raises(InputError, match="threshold_velocity is -1"):
        slamming.rate(one_line(1.0), draft=1.0, threshold_velocity=-1.0)
