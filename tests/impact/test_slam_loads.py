"""Pressures on a panel and on the forefoot, and the periods that tune a ship to slam."""

from functools import cache

import jax.numpy as jnp
import numpy as np
import pytest
from cases import reference
from cases.differences import assert_differentiable
from cases.study_files import COARSE
from numpy.testing import assert_allclose

import diffsea
from diffsea import RangeWarning, criteria, impact

pytestmark = pytest.mark.slow
G = 9.81
WAVE = dict(speed=6.0, wavelength=160.0, wave_height=7.0)


@cache
def model():
    ship = reference.ship("cargo", 4, draft=5.0, roll_damping_ratio=0.05)
    return diffsea.StripModel(ship, diffsea.Solver(**COARSE))


def wedge(degrees):
    u = np.linspace(0, 1, 9)
    y, z = 8 * u, 8 * u * np.tan(np.radians(degrees))
    return impact.hull_entry(diffsea.Hull([0.0, 10.0], [y, y], [z, z], length_pp=10.0), 5.0)


@pytest.mark.parametrize("width", [0.02, 0.8, 6.0])
def test_a_panel_has_the_worst_mean_of_the_sections_pressure(width):
    entry, y = wedge(10), np.linspace(-8, 8, 32001)
    depths = 0.4 * (np.arange(30) + 0.5) / 20
    pressure = impact.bottom_pressure(
        entry, y[None], immersion=depths[:, None], velocity=1.0, rho=2.0
    )
    totals, cells = np.cumsum(pressure, axis=1), round(width / 5e-4)
    worst = (totals[:, cells:] - totals[:, :-cells]).max(axis=1) / cells
    fading = np.clip(depths / 0.4 - 0.5, 0, 1)
    expected = np.average(worst, weights=1 - fading**2 * (3 - 2 * fading))
    found = impact.pressure_coefficient(entry, immersion=0.4, panel_width=width)
    assert found == pytest.approx(expected, rel=0.03)


def test_a_flat_bottoms_pressure_is_called_an_upper_bound():
    motions = diffsea.respond(model(), diffsea.Sea.jonswap(6.0, 10.0), speed=6.0, heading=np.pi)
    with pytest.warns(RangeWarning, match="upper bound"):
        peak, panel = (
            criteria.SlamPressure(110.0, panel_width=w).value(motions) for w in (None, 0.8)
        )
    assert 0.1 * peak < panel < 0.8 * peak
    entry = wedge(10)
    assert_differentiable(
        lambda w: impact.pressure_coefficient(entry, immersion=0.4, panel_width=w), 0.8
    )


@pytest.mark.long
def test_the_forefoot_follows_the_relative_motion():
    x, y = np.linspace(76, 151, 751), np.linspace(0, 10, 3)
    found = impact.forefoot_history(model(), x=x, y=y, samples=64, **WAVE)
    dry = (found.immersion < 0) & (model().local_draft(x) > 0)[None]
    assert found.emerged_length.max() > 15 and found.emerged_length.min() == pytest.approx(0)
    assert_allclose(found.emerged_length, 0.1 * dry.sum(axis=1), atol=0.4)
    assert np.all(found.pressure[found.immersion < 0] == 0) and found.pressure.max() > 1e5
    linear = impact.slam_conditions(model(), x=x[640], **WAVE)
    assert found.velocity[:, 640].max() == pytest.approx(float(linear.greatest_velocity), rel=2e-3)
    step = found.time[1]
    assert_allclose(
        np.gradient(found.immersion, step, axis=0)[1:-1], found.velocity[1:-1], atol=0.03
    )

    def loads(height):
        found = impact.forefoot_history(model(), x=140.0, y=0.5, **WAVE | dict(wave_height=height))
        pressure, length = found.pressure.ravel(), found.emerged_length
        return pressure[pressure.argmax()] / 1e4 + length[length.argmax()]

    assert_differentiable(loads, 7.0)


def test_a_natural_period_balances_stiffness_and_inertia():
    tuned, h = impact.tuning_factors(model(), speed=6.0, wavelength=160.0), model().hydrostatics
    omega = 2 * np.pi / tuned.heave_period
    water = -model().flow.radiation(omega[None], jnp.zeros(())).vertical[0, 0, 0].real
    assert_allclose(omega**2 * h.displacement + water, 1025 * G * h.waterplane_area, rtol=1e-4)
    encounter = 160 / (np.sqrt(G * 160 / 2 / np.pi) + 6)
    assert_allclose([tuned.heave, tuned.pitch], np.array(tuned[:2]) / encounter, rtol=1e-4)


def test_ochis_bursts_wait_for_the_pitch_period():
    motions = diffsea.respond(model(), diffsea.Sea.jonswap(5.0, 10.0), speed=6.0, heading=np.pi)
    pitch = impact.tuning_factors(model(), speed=0.0, wavelength=100.0).pitch_period
    rate = criteria.Slamming(143.0).value(motions) / 3600
    burst = criteria.Burst(143.0, within=20.0, count=2, measure="probability", method="ochi")
    assert burst.value(motions) == pytest.approx(1 - np.exp(-rate * (20 - pitch)), rel=1e-6)
