"""The weather criterion, the flooding angle and slack tanks, on boxes with closed forms."""

import numpy as np
import pytest
from cases.reference import DATA
from cases.study_files import COARSE
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.optimize import brentq

import diffsea
from diffsea import Hull, InputError, Ship, intact_stability

# So deep that neither its bilge nor its deck edge passes the water below 50°.
LENGTH, BEAM, DRAFT, DEPTH = 80.0, 10.0, 7.0, 15.0
BM = BEAM**2 / 12 / DRAFT
WINDAGE = dict(windage_area=1500.0, windage_height=16.0)


def box(gm, **keys):
    y, z = np.tile([0, 1, 1, 1.0], (13, 1)), np.tile([0, 0, 0.5, 1.0], (13, 1))
    hull = Hull(np.linspace(0, LENGTH, 13), BEAM / 2 * y, DEPTH * z, length_pp=LENGTH)
    return Ship(hull, draft=DRAFT, kg=DRAFT / 2 + BM - gm, **keys)


def arm(heel, gm):
    return np.sin(heel) * (gm + BM / 2 * np.tan(heel) ** 2)


@pytest.mark.parametrize("gm, flooding", [(0.8, 60), (0.8, 30), (0.3, 24)])
def test_the_weather_criterion_of_a_wall_sided_ship(gm, flooding):
    ship = box(gm)
    found = intact_stability(ship, flooding_angle=np.radians(flooding), **WINDAGE).weather
    steady = 504 * 1500 * (16 - DRAFT / 2) / (9.81 * 1025 * LENGTH * BEAM * DRAFT)
    heel, balance = (brentq(lambda a, w=w: arm(a, gm) - w, 0, 1) for w in (steady, 1.5 * steady))
    period = 2 * (0.373 + 0.023 * BEAM / DRAFT - 0.043 * LENGTH / 100) * BEAM / gm**0.5
    s = np.interp(period, [8, 12, 14], [0.093, 0.065, 0.053])
    roll = np.radians(109) * np.sqrt((0.73 + 0.6 * (ship.kg - DRAFT) / DRAFT) * s)
    last = max(np.radians(min(flooding, 50)), balance)
    a, b = (
        quad(lambda x: arm(x, gm) - 1.5 * steady, balance, end)[0] for end in (heel - roll, last)
    )
    assert_allclose([found.wind_arm, found.heel, found.roll], [steady, heel, roll], rtol=0.003)
    assert found.area_ratio == pytest.approx(b / a, rel=0.01, abs=1e-9)
    assert found.greatest_heel == pytest.approx(np.radians(16))


def test_the_criteria_stop_at_the_flooding_angle():
    late, early = (intact_stability(box(0.8), flooding_angle=np.radians(a)) for a in (34, 21))
    assert late.arm_beyond_30 == late.greatest_arm == pytest.approx(arm(np.radians(34), 0.8), 1e-3)
    assert early.angle_of_greatest_arm == pytest.approx(np.radians(21))
    assert early.area_to_30 == pytest.approx(quad(arm, 0, np.radians(21), 0.8)[0], rel=1e-6)
    assert early.arm_beyond_30 == early.area_30_to_40 == 0
    assert late.weather is None and "weather_areas" not in late.ratios


def test_half_a_windage_or_one_under_water_is_refused():
    with pytest.raises(InputError, match="both windage_area and windage_height"):
        intact_stability(box(0.8), windage_area=900.0)
    with pytest.raises(InputError, match="from the baseline"):
        intact_stability(box(0.8), windage_area=900.0, windage_height=4.0)


def test_a_light_barge_finds_its_balance_at_every_heel():
    hull = diffsea.read_hull(DATA / "faults" / "defaults" / "light_barge.csv", length_pp=90)
    found = intact_stability(Ship(hull, draft=0.45, kg=3.0))
    # The wetted section is a right triangle of the upright one's area.
    heel = np.radians(30)
    bottom = np.sqrt(2 * 30 * 0.45 / np.tan(heel))
    expected = (15 - bottom / 3) * np.cos(heel) + (bottom * np.tan(heel) / 3 - 3) * np.sin(heel)
    assert np.isfinite(found.arm).all() and found.arm_beyond_30 == pytest.approx(expected)


@pytest.mark.slow
def test_slack_tanks_lower_gm_and_the_arms_but_not_g():
    solid, slack = (box(0.8, roll_damping_ratio=0.05, free_surface=loss) for loss in (None, 0.3))
    assert slack.hydrostatics.gm == pytest.approx(0.5) and slack.kg == solid.kg
    assert_allclose(diffsea.righting_arm(slack, 0.4), arm(0.4, 0.5))
    # The liquid lies parallel to a long wave, as the ship does, and so it heels her no further.
    waves = dict(speed=0.0, heading=np.pi / 2, solver=diffsea.Solver(**COARSE))
    rolls = [abs(diffsea.raos(ship, [0.02], **waves)[3, 0]) for ship in (solid, slack)]
    assert_allclose(rolls, 0.02**2 / 9.81, rtol=0.05)
    assert_allclose(*rolls, rtol=0.02)
