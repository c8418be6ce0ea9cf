"""One shape gives one answer, however it is written."""

import pytest
from cases import rewritings
from cases.study_files import COARSE

import diffsea

SHAPES = {
    "wigley": (diffsea.wigley, {}, 6.25),
    "wet transom": (diffsea.parametric_ship, dict(bulb=0.2), 6.5),
    "dry transom": (diffsea.parametric_ship, dict(fullness=0.9, transom=0.8), 5.0),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SHAPES)
def test_every_writing_gives_the_same_answers(tmp_path, name):
    form, keys, draft = SHAPES[name]
    found = rewritings.differences(form(**keys), draft, tmp_path, 0, diffsea.Solver(**COARSE))
    misses = {
        (way, answer): float(error)
        for way, errors in found.items()
        for answer, error in errors.items()
        if not abs(error) <= rewritings.LIMITS[answer]
    }
    assert not misses
