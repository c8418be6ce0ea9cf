"""Righting arms against closed forms, a peer, and integrals of a hull's formula."""

import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.optimize import fsolve

import diffsea
from diffsea import Hull, Ship, intact_stability, righting_arm

B, D, KG = 10.0, 8.0, 3.0
X = np.linspace(0, 100, 21)


def prism(y, z):
    return Hull(X, np.broadcast_to(y, (21, len(z))), np.tile(z, (21, 1)), length_pp=100.0)


def box(draft=D / 2, depth=D):
    return Ship(prism(B / 2, np.linspace(0, depth, 4)), draft=draft, kg=KG)


def box_arm(heel):
    """Half immersed, the waterline passes through the middle, and cuts the sides or the deck."""
    if np.tan(heel) <= D / B:
        bm = B**2 / (6 * D)
        return np.sin(heel) * (D / 4 + bm - KG + bm * np.tan(heel) ** 2 / 2)
    bm, turn = D**2 / (6 * B), np.pi / 2 - heel  # as if it floated on its side
    return (D / 2 - KG) * np.sin(heel) - np.sin(turn) * (bm - B / 4 + bm * np.tan(turn) ** 2 / 2)


def test_a_box_has_its_closed_form_before_and_after_the_deck_immerses():
    heels = np.radians([0, 1, 15, 38, 39, 60, 90])
    expected = np.array(list(map(box_arm, heels)))
    found = righting_arm(box(), np.stack([heels, -heels]))
    assert_allclose(found, [expected, -expected], atol=1e-12)


@pytest.mark.parametrize("flooding", [None, 35.0, 20.0])
def test_the_criteria_of_a_box(flooding):
    found = intact_stability(box(), flooding_angle=flooding and np.radians(flooding))
    to_30, to_40 = (
        quad(box_arm, 0, np.radians(end))[0] for end in (min(flooding or 30, 30), flooding or 40)
    )
    areas = found.area_to_30, found.area_to_40, found.area_30_to_40
    assert_allclose(areas, [to_30, to_40, to_40 - to_30], atol=1e-7)
    heels = np.radians(np.linspace(0, flooding or 90, 901))
    arms = np.array(list(map(box_arm, heels)))
    greatest = arms.max() * np.array([1, flooding != 20])
    assert_allclose([found.greatest_arm, found.arm_beyond_30], greatest, atol=1e-4)
    assert found.angle_of_greatest_arm == pytest.approx(heels[arms.argmax()], abs=0.003)
    assert (min(found.ratios.values()) > 1) == (flooding != 20)


def test_gm_on_a_wave_against_integrals_over_flared_ends():
    """The sides slope outwards by an amount that grows towards the stern."""
    z, slope = np.linspace(0, 12, 4), 0.8 * (1 - X / 100) ** 2
    ship = Ship(prism(6 + slope[:, None] * z[None], z), draft=5.0, kg=KG)

    def integrals(water):
        area = 12 * water + slope * water**2
        parts = area, 6 * water**2 + 2 * slope * water**3 / 3, 2 / 3 * (6 + slope * water) ** 3
        return *np.trapezoid(parts, X), np.trapezoid(area * X, X)

    def gm(crest):
        def water(p):
            return p[0] + p[1] * (X / 100 - 0.5) + crest * np.cos(2 * np.pi * (X / 100 - 0.5))

        still = np.array(integrals(5.0))[::3]
        level = fsolve(lambda p: np.array(integrals(water(p)))[::3] / still - 1, [5.0, 0.0])
        volume, moment, inertia, _ = integrals(water(level))
        return (moment + inertia) / volume - KG

    found = intact_stability(ship, wave_height=4.0)
    assert_allclose([found.gm_on_crest, found.gm_in_trough], [gm(2.0), gm(-2.0)], atol=0.005)
    assert found.gm_swing > 0.3


def test_the_dtmb_against_navaltoolbox(public):
    hull = diffsea.read_hull(public / "hulls/dtmb5415.stl", length_pp=142.0)
    arms = righting_arm(Ship(hull, draft=6.15, kg=7.555), np.radians([10, 20, 30, 40, 50, 60]))
    assert_allclose(arms, [0.332, 0.664, 0.978, 1.057, 0.901, 0.599], atol=0.02)


@pytest.mark.slow
def test_under_jit_vmap_and_grad():
    hull = diffsea.parametric_ship(stations=15)
    change = np.random.default_rng(1).random(hull.y.shape) * hull.y

    def arm(step, heel):
        moved = Hull(hull.x, hull.y + step * change, hull.z, length_pp=120.0)
        ship = Ship(moved, draft=6.0 + step, trim=1.0 - step, kg=6.5 + step)
        return righting_arm(ship, heel * (1 + step))

    heels = np.radians([0.0, 20.0, 55.0, 90.0])
    both = jax.jit(jax.vmap(jax.value_and_grad(arm), (None, 0)))
    differences = (both(1e-6, heels)[0] - both(-1e-6, heels)[0]) / 2e-6
    assert_allclose(both(0.0, heels)[1], differences, rtol=1e-5, atol=1e-8)
    assert_allclose(arm(0.0, heels), both(0.0, heels)[0], atol=1e-10)


def test_bad_input():
    with pytest.raises(diffsea.InputError, match="Give radians"):
        righting_arm(box(), 30.0)
    with pytest.raises(diffsea.InputError, match="seems to be in degrees"):
        intact_stability(box(), flooding_angle=35.0)
    with pytest.raises(diffsea.InputError, match="needs a Ship"):
        righting_arm(box().hull, 0.1)
