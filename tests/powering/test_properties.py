"""Bounds, limits, trends and continuity, at seeded speeds, drafts and headings."""

import pytest
from cases import reference
from cases.properties import PROPERTIES, Trial
from cases.study_files import COARSE

import diffsea

SOLVER = diffsea.Solver(**COARSE)


@pytest.mark.slow
@pytest.mark.parametrize("demand", PROPERTIES)
def test_a_cargo_ship(demand):
    assert demand(Trial(reference.hull("cargo"), 8.0, points=2, steps=6, solver=SOLVER)) <= 1
