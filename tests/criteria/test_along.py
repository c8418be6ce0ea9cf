"""A criterion along a range is the worst of a fine scan of stations."""

import jax
import numpy as np
import pytest
from cases.study_files import COARSE, cargo, write

import diffsea
from diffsea.criteria import DeckWetness, Slamming, SlamPressure


def motions(draft=6.0):
    """The keel has a notch, one station long, between the evenly spaced ones."""
    hull = diffsea.parametric_ship()
    lift = 1.5 * (np.arange(hull.x.size) == np.argmin(abs(hull.x - 101)))[:, None]
    notched = diffsea.Hull(hull.x, hull.y, hull.z + lift * (1 - hull.z / 8), length_pp=120.0)
    ship = diffsea.Ship(notched, draft=draft, kg=6.5, roll_damping_ratio=0.08)
    sea = diffsea.Sea.jonswap(6.0, 9.0)
    return diffsea.respond(ship, sea, speed=6.0, heading=2.8, solver=diffsea.Solver(**COARSE))


@pytest.mark.parametrize(
    "kind", [Slamming, DeckWetness, pytest.param(SlamPressure, marks=pytest.mark.slow)]
)
def test_the_worst_station_and_its_value(kind):
    found = motions()
    stations = np.union1d(np.linspace(85, 105.5, 200), np.clip(found.vessel.ship.hull.x, 85, 105.5))
    scan = jax.jit(jax.vmap(lambda x: kind(x=x).value(found)))(stations)
    ranged = kind(along=(85.0, 105.5))
    value, where = jax.jit(lambda m: (ranged.value(m), ranged.worst_station(m)))(found)
    assert 0.99 * scan.max() < value <= scan.max() * (1 + 1e-3)
    assert where == pytest.approx(stations[scan.argmax()], abs=0.7)


@pytest.mark.slow
def test_its_gradient():
    both = jax.jit(
        jax.value_and_grad(lambda s: Slamming(along=[85.0, 103.0 + s]).log_value(motions(6.0 + s)))
    )
    assert both(0.0)[1] == pytest.approx(float(both(1e-6)[0] - both(-1e-6)[0]) / 2e-6, rel=1e-5)


def test_a_study_says_where_and_scales_the_range(tmp_path):
    settings = cargo(hull__length_scale=1.1, criteria={})
    settings["criteria"]["bow"] = dict(kind="slamming", along=[120.0, 143.6])
    settings["criteria"]["end"] = dict(kind="slamming", x=143.6)
    rows = diffsea.evaluate(diffsea.read_study(write(tmp_path, settings)))["results"]
    assert [row.get("x") for row in rows] == [pytest.approx(143.6)] * 4 + [None] * 4
    assert rows[0]["value"] == pytest.approx(rows[4]["value"], rel=0.005)


@pytest.mark.parametrize(
    "keys, message",
    [
        ({}, "'x' is missing"),
        (dict(x=1.0, along=[0, 9]), "both"),
        (dict(along=[9, 0]), "Sort it"),
        (dict(along=[9]), "two numbers"),
    ],
)
def test_bad_input(keys, message):
    with pytest.raises(diffsea.InputError, match=message):
        Slamming(**keys)
