"""The parameters of form, away from the design draft."""

import jax
import numpy as np
import pytest
from cases import powering as tank
from cases import reference
from cases.reference import POINTS, STATIONS
from cases.rewritings import in_one_size

import diffsea
from diffsea.powering.form import measure_form

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore:Holtrop's resistance is outside"),
]


@jax.jit
def at_draft(hull, draft, speed=7.7):
    ship = diffsea.Ship(hull, draft=draft, kg=1.0)
    return measure_form(ship), diffsea.resistance(ship, speed=speed), ship.transom_immersion


def over_drafts(hull, drafts, speed=7.7):
    found = [at_draft(hull, draft, speed) for draft in drafts]
    return jax.tree.map(lambda *values: np.array(values), *found)


def built(half_breadth):
    """A hull 100 m long and 12 m deep, from its half-breadth as a function of x and z."""
    x, z = np.linspace(0, 100, STATIONS), np.linspace(0, 12, POINTS)
    x, z = np.meshgrid(x, z, indexing="ij")
    return diffsea.Hull(x[:, 0], half_breadth(x, z), z, length_pp=100.0)


def test_entrance_and_run_end_at_99_percent_of_the_beam():
    hull = built(lambda x, z: 8 * np.minimum(np.minimum(x / 20, (100 - x) / 35), 1))
    form = at_draft(hull, 5.0)[0]
    assert [form.entrance, form.run] == pytest.approx([0.99 * 35, 0.99 * 20], rel=2e-3)


def test_the_end_of_a_skeg_is_no_transom():
    def half_breadth(x, z):
        counter = np.clip(z - 7.5, 0, 1) * 5
        body = np.minimum(0.7 + (x - 5) / 4, 8) * (x >= 5)
        return np.maximum(counter, body) * np.minimum((100 - x) / 30, 1)

    form, _, immersion = over_drafts(built(half_breadth), [4.0, 6.0, 7.4, 9.5])
    assert np.all(form.transom_area[:3] < 1e-6) and np.all(immersion[:3] < 1e-6)
    assert [form.transom_area[3], immersion[3]] == pytest.approx([15.0, 2.0], rel=0.01)


def test_a_bulb_counts_by_its_wet_area_before_it_is_covered():
    hull = diffsea.parametric_ship(bulb=0.3, stations=STATIONS)
    drafts = np.linspace(2.5, 7, 46)
    form, found, _ = over_drafts(hull, drafts)
    assert form.bulb_area.min() > 0 and np.diff(form.bulb_area).max() < 0.05 * form.bulb_area.max()
    assert np.all(np.diff(found.total) > 0)


def test_holtrop_and_mennen_warn_above_their_speeds():
    speed = 0.6 * np.sqrt(9.81 * 151)
    with pytest.warns(diffsea.RangeWarning, match=r"Froude number is 0.6 \(valid from 0 to 0.5"):
        diffsea.resistance(reference.ship("cargo"), speed=speed, method="holtrop_1982")


@pytest.mark.parametrize("name", tank.SHIPS)
def test_a_real_ships_resistance_rises_as_it_is_loaded(public, name):
    ship = tank.ship(public, name)
    hull, drafts = in_one_size(ship.hull, 64, 48), float(ship.draft) * np.linspace(0.45, 1.1, 66)
    for froude in (0.1, 0.25):
        speed = froude * np.sqrt(9.81 * tank.SHIPS[name][1])
        _, found, immersion = over_drafts(hull, drafts, speed)
        assert np.all(np.diff(found.total) > 0)
    dry = drafts < 0.9 * ship.draft
    assert np.all(immersion[dry] < 1e-6) and np.all(found.transom[dry] < 1)


# By its offsets, the KCS's waterline starts at x = -2.4 m, and has 99% of the beam at 32.1 m.
@pytest.mark.parametrize("name, lengths", [("KVLCC2", [67, 84]), ("KCS", [75, 34.5])])
def test_a_real_ships_entrance_and_run(public, name, lengths):
    ship = tank.ship(public, name)
    form = at_draft(ship.hull, float(ship.draft))[0]
    assert [form.entrance, form.run] == pytest.approx(lengths, rel=0.02)
