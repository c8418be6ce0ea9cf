"""What an optimised hull cost is measured, said, and can be held by the line that is offered."""

import tomllib
import warnings

import numpy as np
import pytest
from cases import report_results as made
from cases.study_files import COARSE, cargo, write

import diffsea
from diffsea.report import design_tables, tables
from diffsea.report.assumptions import assumptions, definitions
from diffsea.study.analyses.evaluation import evaluate
from diffsea.study.grid import solved
from diffsea.study.optimise import side_effects

NARROWER = dict(minimise="roll", refine=False, variables={"hull.beam_scale": [0.95, 1.0]})


def optimised(folder, **changes):
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always")
        outcome = diffsea.commands.optimise(diffsea.read_study(write(folder, cargo(**changes))))
    return outcome, " ".join(str(warning.message) for warning in given)


@pytest.fixture(scope="module")
def narrower(tmp_path_factory):
    return optimised(tmp_path_factory.mktemp("audit"), design=NARROWER)[0]


@pytest.mark.slow
def test_the_audit_against_plain_calls(narrower):
    found, solver = (
        {r["name"]: r for r in narrower.result["side_effects"]},
        diffsea.Solver(**COARSE),
    )
    for key, study in dict(before=narrower.start, after=narrower.end).items():
        ship, sea = study.ship(), study.sea()
        every = [
            diffsea.respond(ship, sea, speed=speed, heading=heading, solver=solver)
            for speed in (0.0, 12 * diffsea.KNOT)
            for heading in np.radians([180, 150])
        ]
        expected = dict(
            wave_bending=max(motions.bending_moment(151.18 / 2).std() for motions in every),
            resistance_slower=diffsea.resistance(ship, speed=9 * diffsea.KNOT).total,
            gm=ship.hydrostatics.gm,
            greatest_righting_arm=diffsea.intact_stability(ship).greatest_arm,
        )
        for name, value in expected.items():
            assert found[name][key] == pytest.approx(float(value), rel=1e-8), name


@pytest.mark.slow
def test_the_gain_is_parted_and_tried_in_other_seas(narrower):
    result, afloat = narrower.result, narrower.result["after"]["hydrostatics"]
    kg = 7.41 + result["before"]["hydrostatics"]["gm"] - afloat["gm"]
    reloaded = narrower.start.predict({"loading.kg": kg})["roll"].mean()
    assert result["same_loading"]["parent"] == pytest.approx(float(reloaded), rel=1e-8)
    assert result["same_loading"]["gm"] == pytest.approx(afloat["gm"])
    longer = narrower.end.predict({"sea.tp": 12.5, "sea.omega_range": [0.2, 1.28]})["roll"].mean()
    assert result["other_seas"][1]["after"] == pytest.approx(float(longer), rel=1e-8)


@pytest.mark.long
def test_the_line_that_is_offered_holds_what_got_worse(narrower, tmp_path):
    notable = {row["name"]: row for row in narrower.result["side_effects"] if row["notable"]}
    assert "GM -" in design_tables.verdict(narrower._design)
    assert notable["gm"]["constraint"] in " ".join(design_tables.findings(narrower._design))
    lines = tomllib.loads("\n".join(row["constraint"] for row in notable.values()))
    again = optimised(tmp_path, design=NARROWER | dict(constraints=lines))[0].result
    assert again["feasible"] and again["objective"]["after"] < again["objective"]["before"]
    assert not any(row["notable"] for row in again["side_effects"])


@pytest.mark.slow
def test_stability_as_a_constraint_stops_at_the_code(tmp_path):
    design = dict(maximise="roll_period", refine=False, variables={"loading.kg": [7, 9]})
    design["constraints"] = {"stability": [1, np.inf]}
    after = optimised(tmp_path, design=design, stability={"flooding_angle_deg": 35})[0].result[
        "after"
    ]
    ratios = [row["value"] / row["least"] for row in after["stability"][0]["criteria"]]
    assert after["stability"][0]["met"] and min(ratios) == pytest.approx(1, abs=2e-3)


@pytest.mark.slow
def test_a_gain_at_one_station_alone_gives_a_warning(tmp_path):
    settings = cargo(criteria=dict(slams=dict(kind="slamming", x=136.062)))
    study = diffsea.read_study(write(tmp_path, settings))
    hull = study.ship().hull
    deeper = hull.z - 1.5 * np.isclose(hull.x, 136.062, atol=0.01)[:, None] * (1 - hull.z / 13)

    def compare(changes):
        grids = [solved(each.inputs) for each in (study, study.replace(changes))]
        side_effects.warn_of_lone_gains(["slams"], grids, [*map(evaluate, grids)])

    with pytest.warns(diffsea.RangeWarning, match=r"neighbours.*along = \[128.5, 143.6\]"):
        compare({"hull": diffsea.Hull(hull.x, hull.y, deeper, length_pp=151.18)})
    with warnings.catch_warnings(action="error"):
        compare({"loading.draft": 9.0})


@pytest.mark.parametrize(
    "sea",
    [
        dict(spectrum="pierson_moskowitz", hs=4.0),
        dict(spectrum="tabulated", omega=[0.4, 0.6, 1.0], density=[0.0, 3.0, 0.0]),
        dict(components=dict(swell=dict(spectrum="jonswap", hs=2.0, tz=9.0))),
    ],
)
def test_a_longer_sea_keeps_its_height_and_its_shape(tmp_path, sea):
    settings = cargo(sea=sea, scatter=dict(table="iacs_rec34_rev2"))
    inputs = diffsea.read_study(write(tmp_path, settings)).inputs
    longer, omega = side_effects._stretched(inputs, 1.25), np.array([0.45, 0.55, 0.8])
    np.testing.assert_allclose(
        longer.seas()["sea"].density(omega / 1.25), 1.25 * inputs.seas()["sea"].density(omega)
    )
    first, last = (each.scatter() for each in (inputs, longer))
    for field in ("hs", "weights", "gamma", "spreading"):
        np.testing.assert_allclose(getattr(last, field), getattr(first, field))
    np.testing.assert_allclose(last.period, 1.25 * first.period)


def test_the_verdict_never_says_that_every_limit_holds_above_one_that_is_missed():
    within = made.evaluation(0.1)
    keys = dict(feasible=True, before=within, after=within, refined=None)
    assert design_tables.verdict(made.design(**keys)).endswith("Every limit holds.")
    for missed in (
        dict(after=made.evaluation()),
        dict(refined=dict(before=2.0, after=1.0, holds=True, limits_missed=["roll"])),
        dict(stability=dict(before=[], after=[made.UNSTABLE])),
    ):
        said = design_tables.verdict(made.design(**keys | missed))
        assert "Every limit" not in said and "misses" in said
    assert "Every limit holds" in tables.verdict(within)
    assert "Every limit" not in tables.verdict(made.evaluation(0.1, stability=[made.UNSTABLE]))


def test_the_report_names_the_standard_and_gives_words_for_keys(tmp_path):
    standard = dict(name="nordforsk_naval", bridge=[100.0, 0, 20], slam_x=[115.0, 140.0])
    study = diffsea.read_study(write(tmp_path, cargo(standard=standard, loading__gyradii=None)))
    text = str([assumptions(study).rows, definitions(study).rows])
    assert "NORDFORSK" in text and "37.8 and 37.8 m" in text and "from x = 115 to 140 m" in text
    assert "False" not in text and "True" not in text
