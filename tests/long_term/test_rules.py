"""The wave bending moment of the class rules."""

import pytest
from cases import shapes
from cases.study_files import LONG_CRESTED, cargo, run, run_json, write
from numpy.testing import assert_allclose

import diffsea
from diffsea import RangeWarning, long_term


def test_the_rule_moment_by_hand():
    def moments(scale, x=None):
        hull = shapes.box().scaled(length=scale)
        return long_term.rule_bending_moments(diffsea.Ship(hull, draft=5.0, kg=5.0), x)

    # The box is 100 by 20 m. Its wave coefficient is 10.75 − 2^1.5 = 7.9216.
    assert_allclose(moments(1.0), [190 * 7.9216 * 2e5, 110 * 7.9216 * 2e5 * 1.7], rtol=1e-4)
    assert moments(1.0, 20.0)[0] == pytest.approx(moments(1.0)[0] / 2)
    assert moments(3.2)[0] == pytest.approx(190 * 10.75 * 320**2 * 20, rel=1e-4)
    assert moments(5.0)[0] == pytest.approx(190 * 9.75 * 500**2 * 20, rel=1e-4)
    with pytest.warns(RangeWarning, match="90 to 500 m"):
        moments(0.5)


@pytest.mark.slow
def test_operability_sets_the_long_term_moment_beside_the_rules(tmp_path):
    scatter = dict(hs=[2.0, 8.0], period=[10.0], weights=[[99], [1]], **LONG_CRESTED)
    moment = dict(moment=dict(kind="wave_bending", limit=2e8))
    file = write(tmp_path, cargo(criteria=moment, scatter=scatter, operation__speed_knots=10))
    found = run_json("operability", file)
    (row,), h = found["long_term"], run_json("evaluate", file)["hydrostatics"]
    size = (10.75 - (3 - h["length_pp"] / 100) ** 1.5) * h["length_pp"] ** 2 * h["beam"]
    sagging = 110 * size * (max(h["block_coefficient"], 0.6) + 0.7)
    assert row["rule"]["sagging"] == pytest.approx(
        dict(moment=sagging, ratio=row["value"] / sagging)
    )
    assert "IACS UR S11, hogging" in " ".join(run("operability", file).stdout.split())
