"""Whipping from a hull's own slams, against simulations of the girder."""

import dataclasses
from functools import cache

import numpy as np
import pytest
from cases import whipping_ships as ships
from numpy.testing import assert_allclose
from scipy import integrate

import diffsea
from diffsea import (
    whipping,
)

CARGO = "cargo ship in ballast"
TOO_HIGH = pytest.mark.xfail(strict=True, reason="the damage is 13% too high")


@cache
def whipped(name):
    ship = ships.ship(name)
    wave, slams, along = ships.sagging(ship, *ships.DUTIES[name])
    return wave, slams, *ships.simulated(ship, wave, slams, along, 10)


@pytest.mark.long
def test_whipping_from_the_hull_against_every_strip_in_its_own_wave():
    wave, slams, maxima, _ = whipped(CARGO)
    found = np.quantile(maxima, 1 - ships.EXCEEDANCES)
    assert_allclose(ships.levels(wave, slams), found, rtol=0.1)
    assert np.all(ships.levels(wave, dataclasses.replace(slams, scattered=None)) < 0.97 * found)


@pytest.mark.slow
@pytest.mark.parametrize("name", [pytest.param(CARGO, marks=TOO_HIGH), "frigate"])
def test_fatigue_from_the_hull_against_a_rainflow_count(name):
    wave, slams, _, damage = whipped(name)
    assert ships.damage_rate(wave, slams) == pytest.approx(damage, rel=0.1)


@pytest.mark.slow
def test_the_pulse_of_a_wedge_bow_against_an_integration_of_the_beam():
    """A prismatic wedge has ρπ(πh/2tanβ)²(1 − β/2π)²/2 of added mass, the text's eq. 19."""
    deadrise, length, draft, omega, speed = np.radians(25), 100.0, 3.0, 0.9, 4.0
    y = np.tile([0, 40.0], (3, 1))
    hull = diffsea.Hull([0, 50, length], y, y * np.tan(deadrise), length_pp=length)
    ship, beam = (
        diffsea.Ship(hull, draft=draft, kg=3.0),
        whipping.first_mode(length, 1e5, frequency=9.0, support="simple"),
    )
    relative = diffsea.Process(
        np.array([omega]), np.array([4.0]), np.ones((1, 1), complex), np.zeros(1)
    )
    found = whipping.first_peak(ship, beam, relative, speed, draft=draft, x=50.0)

    factor = 1025 * np.pi / 2 * (np.pi / 2 / np.tan(deadrise) * (1 - deadrise / 2 / np.pi)) ** 2
    reach = np.trapezoid(beam.shape[100:], beam.x[100:])

    def slope(t, state):
        depth = draft - draft * np.cos(omega * t) + speed / omega * np.sin(omega * t)
        rate = max(draft * omega * np.sin(omega * t) + speed * np.cos(omega * t), 0)
        return [
            state[1],
            reach * 2 * factor * depth * rate**2 - beam.damped_frequency**2 * state[0],
        ]

    end = integrate.solve_ivp(slope, (0, 3.2), [0, 0], rtol=1e-9, max_step=0.01).y[:, -1]
    assert found == pytest.approx(
        float(abs(beam.moment[100]) * np.hypot(end[0], end[1] / beam.damped_frequency)), rel=0.007
    )
