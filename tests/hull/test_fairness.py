"""Fairness, and the regions of a hull that are held fixed."""

import dataclasses

import numpy as np
import pytest
from cases import reference
from cases.shapes import faults
from numpy.testing import assert_allclose

import diffsea

PARENT = diffsea.parametric_ship()


def broken(y):
    found = diffsea.fairness(dataclasses.replace(PARENT, y=y), PARENT)
    return {rule for rule, excess in found.items() if excess.max() > 0}


def test_each_fault_breaks_its_rule_and_the_parent_none():
    x, y, z = np.asarray(PARENT.x)[:, None], np.asarray(PARENT.y), np.asarray(PARENT.z)
    assert not broken(y) and not broken(1.002 * y)
    assert broken(1.004 * y) == {"beam"} and "flat_of_side" in broken(0.996 * y)
    assert "waists" in broken(y * (1 - 0.03 * np.exp(-(((x - 60) / 10) ** 2))))
    assert "tumblehome" in broken(y * (1 - 0.03 * np.clip(z - 7, 0, 2)))
    assert "steps" in broken(y * (1 - 0.1 * (x > 100)))
    assert "flat_of_bottom" in broken(y * (1 - 0.1 * np.exp(-z)))
    hollow = y * (1 - 0.25 * np.exp(-(((x - 103) / 7) ** 2)))
    assert "inflections" in broken(hollow)
    swollen = dataclasses.replace(PARENT, y=1.004 * y)
    assert diffsea.fairness(swollen, PARENT, beam=0.005)["beam"].max() < 0
    assert "beam" not in diffsea.fairness(swollen, PARENT, beam=False)


def test_fullness_cannot_spoil_the_beam_the_flats_or_a_waterline():
    rng, parent = np.random.default_rng(0), reference.hull("cargo")
    beam = 2 * float(parent.y.max())
    flat_of_side = np.asarray(parent.y > beam / 2 - 1e-3)
    assert flat_of_side.sum() > 50
    for _ in range(10):
        fore, aft = rng.uniform(-1.5, 1.5, (2, 4))
        hull = parent.reshaped(fullness_fore=fore, fullness_aft=aft)
        assert np.abs(hull.y - parent.y).max() > 0.3
        assert_allclose(hull.y.max(), beam / 2, atol=1e-3)
        assert_allclose(hull.y[flat_of_side], parent.y[flat_of_side], atol=0.01)
        assert faults(hull)[0] < faults(parent)[0] + 0.003 * beam


def test_a_fixed_region_stays_and_the_rest_moves():
    values = dict(
        vee_fore=0.5, flare=0.5, lcb_shift=0.01, shape=np.ones((3, 3)), fullness_fore=[1.0]
    )
    hull = PARENT.reshaped(draft=6.0, fixed=[[105, 120, -1, 3]], **values)
    stations = np.asarray(PARENT.x >= 105)
    inside = stations[:, None] & np.asarray(PARENT.z <= 3)
    assert_allclose(hull.y[inside], PARENT.y[inside], atol=1e-12)
    assert_allclose(hull.x[stations], PARENT.x[stations], atol=1e-12)
    assert np.all(np.diff(hull.x) > 0) and np.abs(hull.y - PARENT.y)[stations].max() > 0.5
    with pytest.raises(diffsea.InputError, match="none of the hull"):
        PARENT.reshaped(shape=np.ones((3, 3)), fixed=[[130, 140, 0, 3]])
