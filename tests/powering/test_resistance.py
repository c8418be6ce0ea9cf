"""Calm-water resistance against Holtrop's examples, the tank, and closed forms for Michell."""

import dataclasses
import warnings

import jax
import numpy as np
import pytest
from cases import powering, reference, shapes
from scipy.integrate import simpson

import diffsea
from diffsea.powering import calibrate, holtrop
from diffsea.powering.calm import CalmWater
from diffsea.powering.form import Form, measure_form
from diffsea.powering.michell import michell

FROUDE = np.array([0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.45])
SPEEDS = FROUDE * np.sqrt(9.81 * 100)


def michell_by_angle(amplitude, speed):
    """4ρg²/πU² ∫ |I + iJ|² sec³θ dθ, given I + iJ for the wave numbers along and down."""
    theta = np.linspace(0, np.pi / 2, 200_001)[:-1]
    secant, k0 = 1 / np.cos(theta), 9.81 / speed**2
    spectrum = np.abs(amplitude(k0 * secant, k0 * secant**2)) ** 2 * secant**3
    return 4 * 1025 * 9.81**2 / (np.pi * speed**2) * simpson(spectrum, x=theta)


def test_wigley_waves():
    def amplitude(kappa, k):
        a, b = 50 * kappa, 6.25 * k
        along = 2 * 10 * (np.sin(a) - a * np.cos(a)) / a**2
        return along * (1 - 2 / b**2 + 2 * np.exp(-b) * (1 / b + 1 / b**2)) / k

    exact = np.array([michell_by_angle(amplitude, speed) for speed in SPEEDS])
    ship = diffsea.Ship(diffsea.wigley(stations=201), draft=6.25, kg=4.0)
    found = diffsea.resistance(ship, speed=SPEEDS, method="michell").wave
    np.testing.assert_allclose(found, exact, rtol=1e-3)


@pytest.mark.filterwarnings("ignore:Thin-ship")
def test_a_wedge_with_a_flat_bottom_and_a_transom():
    box = shapes.box()
    y = box.y * (1 - box.x[:, None] / 100)
    ship = diffsea.Ship(diffsea.Hull(box.x, y, box.z, length_pp=100.0), draft=5.0, kg=4.0)

    def amplitude(kappa, k):
        return 0.1 * 2 * np.sin(50 * kappa) / kappa * -np.expm1(-5 * k) / k

    exact = [michell_by_angle(amplitude, speed) for speed in SPEEDS]
    found = diffsea.resistance(ship, speed=SPEEDS, method="michell").wave
    np.testing.assert_allclose(found, exact, rtol=3e-4)


@pytest.mark.filterwarnings("ignore:Thin-ship")
def test_friction_and_form_factor_of_a_box():
    ship = diffsea.Ship(shapes.box(), draft=5.0, kg=4.0)
    found = diffsea.resistance(
        ship, speed=SPEEDS, viscosity=SPEEDS[0] * 100 / 1e9, method="michell"
    )
    assert found.friction[0] == pytest.approx(0.075 / 49 * 1025 / 2 * SPEEDS[0] ** 2 * 3000)
    assert found.form_factor == pytest.approx(-0.095 + 25.6 / (25 * 2))
    np.testing.assert_allclose(found.total, 1.417 * found.friction + found.wave)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Thin-ship")
def test_the_quadrature_has_converged():
    fine = jax.jit(jax.vmap(lambda ship, speed: michell(ship, speed, 4096, 40), (None, 0)))
    for name in ("cargo", "frigate"):
        ship = reference.ship(name, gyradii=None)
        speeds = FROUDE * np.sqrt(9.81 * ship.hull.length_pp)
        found = diffsea.resistance(ship, speed=speeds, method="michell").wave
        np.testing.assert_allclose(found, fine(ship, speeds), rtol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["holtrop", "michell"])
def test_gradients_at_speed_and_at_rest(method):
    parent = reference.hull("cargo")
    x, y, z = (np.asarray(a) for a in (parent.x, parent.y, parent.z))

    @jax.jit
    @jax.value_and_grad
    def total(v):
        hull = diffsea.Hull(x * (1 + v[0] * x / 151), y * (1 + v[1] * z), z, length_pp=151.18)
        return diffsea.resistance(
            diffsea.Ship(hull, draft=v[2], kg=7.0), speed=v[3], method=method
        ).total

    start = np.array([0.003, 0.0, 7.9, 8.0])
    force, slopes = total(start * [1, 1, 1, 0])
    assert force == 0 and np.all(slopes == 0)
    for slope, step in zip(total(start)[1], 1e-6 * np.diag([1, 1, 10, 10]), strict=True):
        difference = (total(start + step)[0] - total(start - step)[0]) / 2 / step.sum()
        assert slope == pytest.approx(float(difference), rel=1e-5)


def test_a_negative_speed_is_refused():
    with pytest.raises(diffsea.InputError, match="speed is -1"):
        diffsea.resistance(reference.ship("cargo"), speed=-1.0)


def example_1982():
    """Its table has lcb on Lpp, from which the formulas' −0.75% of the waterline follows."""
    return Form(205.0, 32.0, 10.0, 0.0, 37500.0, 7381.45, -0.75, 0.98, 0.75, 16.0, 20.0, 6.0)


def example_by(method):
    """Its 1 + k, and its friction, wave and total resistance in kN."""
    calm = CalmWater(method, viscosity=1.1883e-6, stern_shape=10.0, appendage_area=50.0)
    found = calm._by_holtrop(example_1982(), np.array(25 * diffsea.KNOT), 1025.0, 9.81)
    return [1 + found.form_factor, found.friction / 1e3, found.wave / 1e3, found.total / 1e3]


def test_the_example_of_holtrop_and_mennen():
    printed = [1.156, 869.63, 557.11, 1793.26]
    np.testing.assert_allclose(example_by("holtrop_1982"), printed, rtol=2e-3)


def test_the_formulas_of_1984_on_that_example():
    """No paper prints this case. It is worked here from the numbers that the 1982 paper prints."""
    froude, cp, run, c15, m2, lam = 0.2868, 0.5833, 81.385, -1.69385, -0.17087, 0.6513
    friction, appendages, wave, bulb, allowance = 869.63, 8.83, 557.11, 0.049, 221.98
    # Below Fn 0.4, the 1984 paper changes only the form factor, and m2 for m4.
    shape = (32 / 205) ** 1.06806 * (10 / 205) ** 0.46106 * (205 / run) ** 0.121563
    shape *= (205**3 / 37500) ** 0.36486 * (1 - cp) ** -0.604247
    form = 0.93 + 0.487118 * (1 + 0.011 * 10) * shape
    m4 = c15 * 0.4 * np.exp(-0.034 * froude**-3.29)
    wave *= np.exp((m4 - m2) * np.cos(lam / froude**2))
    total = form * friction + appendages + wave + bulb + allowance
    np.testing.assert_allclose(example_by("holtrop"), [form, friction, wave, total], rtol=2e-3)


def test_the_propulsion_factors_of_that_example():
    calm, form = CalmWater("holtrop_1982", viscosity=1.1883e-6, stern_shape=10.0), example_1982()
    calm = dataclasses.replace(calm, appendage_area=50.0)
    viscous = calm._viscous(form, np.array(25 * diffsea.KNOT))
    found = holtrop.single_screw(form, viscous, 8.0, 0.7393, 10.0, 1982)
    np.testing.assert_allclose(found, [0.2584, 0.1747, 0.9931], rtol=5e-3)


def test_the_example_of_1984():
    """Every expected value is printed in the paper."""
    form = Form(50.0, 12.0, 3.2, 0.2, 900.0, 584.9, -4.5, 0.78, 0.8, 10.0, 0.0, 3.1)
    assert 1 + holtrop.form_factor(form, 0.0, 1984) == pytest.approx(1.297, abs=5e-4)
    speed = np.arange(25, 36, 2) * diffsea.KNOT
    waves = 1025 * 9.81 * 900 * holtrop.waves(form, speed / np.sqrt(9.81 * 50), 1984, 25.0)
    np.testing.assert_allclose(waves / 1e3, [475, 512, 539, 564, 590, 618], rtol=5e-3)
    calm = CalmWater(viscosity=1.1883e-6, appendage_area=50.0, appendage_factor=3.0)
    total = calm._by_holtrop(form, speed, 1025.0, 9.81).total
    np.testing.assert_allclose(total / 1e3, [662, 715, 756, 807, 864, 925], rtol=2e-3)
    factors = holtrop.twin_screw(
        form, calm._viscous(form, np.array(30 * diffsea.KNOT)), 3.231, 1.136
    )
    np.testing.assert_allclose(factors, [0.039, 0.054, 0.980], atol=6e-4)


def test_the_form_of_a_wigley_hull():
    form = measure_form(diffsea.Ship(diffsea.wigley(), draft=6.25, kg=4.0))
    found = [form.length, form.beam, form.midship, form.waterplane, form.prismatic]
    np.testing.assert_allclose(found, [100, 10, 2 / 3, 2 / 3, 2 / 3], rtol=6e-3)
    np.testing.assert_allclose([form.lcb, form.bulb_area, form.transom_area], 0, atol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", powering.CALM)
def test_real_ships_against_the_tank(public, name):
    with warnings.catch_warnings(action="ignore", category=diffsea.RangeWarning):
        assert powering.calm_error(*powering.calm_water(public, name)) < 0.1


def test_a_measured_curve_sets_the_level_and_the_method_the_change():
    parent, speeds = reference.ship("cargo"), np.array([5.0, 7.0, 9.0])
    wider = diffsea.Ship(parent.hull.scaled(beam=1.05), draft=8.0, kg=7.0)
    plain, other = (diffsea.resistance(s, speed=speeds).total for s in (parent, wider))
    measured = plain * np.array([1.2, 0.9, 1.1])
    level = calibrate(parent, speed=speeds, measured=measured)
    for ship, expected in ((parent, measured), (wider, measured * other / plain)):
        found = diffsea.resistance(ship, speed=speeds, calibration=level).total
        np.testing.assert_allclose(found, expected)
    with pytest.warns(diffsea.RangeWarning, match="runs from 5 to 9 m/s"):
        diffsea.resistance(parent, speed=speeds + 1, calibration=level)
    with pytest.warns(diffsea.RangeWarning, match="times the method's"):
        calibrate(parent, speed=speeds, measured=3 * measured)
    with pytest.raises(diffsea.InputError, match="a force in kN"):
        calibrate(parent, speed=speeds, measured=measured / 1000)


def test_a_box_is_outside_the_range_but_finite():
    with pytest.warns(diffsea.RangeWarning, match=r"prismatic coefficient is 1 \(valid from 0.55"):
        total = diffsea.resistance(
            diffsea.Ship(shapes.box(), draft=5.0, kg=4.0), speed=SPEEDS
        ).total
    assert np.all(np.diff(total) > 0)
