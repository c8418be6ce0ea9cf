"""Bounds, limits, trends and continuity, at seeded speeds, drafts and headings."""

import numpy as np
import pytest
from cases import powering as tank
from cases import reference
from cases.properties import PROPERTIES, Trial
from cases.rewritings import in_one_size
from cases.study_files import COARSE

import diffsea

SOLVER = diffsea.Solver(**COARSE)


@pytest.mark.slow
@pytest.mark.parametrize("demand", PROPERTIES)
def test_a_cargo_ship(demand):
    assert demand(Trial(reference.hull("cargo"), 8.0, points=2, steps=6, solver=SOLVER)) <= 1


@pytest.mark.slow
@pytest.mark.parametrize("name", tank.SHIPS)
def test_real_ships(public, name):
    ship = tank.ship(public, name)
    trial = Trial(in_one_size(ship.hull, 41, 32), ship.draft, 1, points=3, steps=6, solver=SOLVER)
    used = {demand.__name__: demand(trial) for demand in PROPERTIES}
    assert np.max(list(used.values())) <= 1, used
