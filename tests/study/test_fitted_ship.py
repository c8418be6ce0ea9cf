"""A study's rudder, skeg, fins and tank, through every command."""

import json

import numpy as np
import pytest
from cases.study_files import cargo, run, run_json, values, write
from numpy.testing import assert_allclose

import diffsea
from diffsea import InputError

RUDDER = dict(at=[0, 0, 3.5], span=6.0, chord=4.0)
FINS = dict(at=[75, 11.5, 1.0], span=3.5, chord=2.0)
TANK = dict(x=70, z=9, width=17, leg_area=15, duct_area=3, water_height=7)
FROUDE = (151.18 / 120) ** 0.5
GENERAL = dict(FINS, normal=[0, 0.707, 0.707], pair=True)
GENERAL["control"] = dict(motion="roll", rate_gain=-3 * FROUDE, lag=0.3 * FROUDE, max_angle_deg=25)


def fitted(**changes):
    criteria = dict(roll=dict(kind="motion", dof="roll", limit=4.0))
    criteria |= {kind: dict(kind=kind) for kind in ("fin_angle", "rudder_angle", "tank_level")}
    tables = dict(rudder=dict(RUDDER), fins=dict(FINS), tank=dict(TANK), criteria=criteria)
    tables |= dict(operation=dict(speed_knots=[0, 16], heading_deg=[90, 50]), sea__hs=4.0)
    return cargo(**tables | changes)


def read(folder, settings):
    return diffsea.read_study(write(folder, settings))


def test_the_fittings_follow_the_ships_scales(tmp_path):
    scales = dict(hull__length_scale=1.1, hull__beam_scale=1.2, hull__depth_scale=1.3)
    ship = read(tmp_path, fitted(fins__dip_deg=0, **scales)).ship()
    rudder, fins = ship.foils["rudder"], ship.foils["fins"]
    assert_allclose([rudder.span, rudder.chord, fins.span], [7.8, 4.4, 4.2])
    assert_allclose(fins.at, [82.5, 13.8, 1.3])
    assert_allclose([ship.tank.x, ship.tank.width, ship.tank.water_height], [77, 20.4, 9.1])
    assert rudder.deadwood
    assert not read(tmp_path, fitted(skeg=RUDDER)).ship().foils["rudder"].deadwood


@pytest.mark.parametrize(
    "changes, words",
    [
        (dict(fins__rate_gain=-3.0), "fins.rate_gain"),
        (dict(rudder__at=[0, 2, 3]), "rudder.*pair"),
        (dict(foils=dict(fins=GENERAL)), "have one name"),
        (dict(foils=dict(more=dict(GENERAL, pair=False))), "couple heave with roll"),
        (dict(tank__width=None), "tank.width. is missing"),
    ],
)
def test_a_wrong_table_is_refused(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, fitted(**changes)).ship()


@pytest.mark.long
def test_the_plain_table_is_the_general_one_and_the_wrong_sign_is_refused(tmp_path):
    plain = run_json("evaluate", write(tmp_path, fitted()), "--report", tmp_path / "report.html")
    general = run_json("evaluate", write(tmp_path, fitted(fins=None, foils=dict(fins=GENERAL))))
    for name in ("roll", "fin_angle", "rudder_angle", "tank_level"):
        assert_allclose(values(general, name), values(plain, name), rtol=1e-9)
        assert {row["statistic"] for row in plain["results"] if row["criterion"] == name} == {"rms"}
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "with an autopilot" in page and "Natural period of the tank" in page
    wrong = GENERAL | dict(control=GENERAL["control"] | dict(rate_gain=30.0))
    refused = run("evaluate", write(tmp_path, fitted(fins=None, foils=dict(fins=wrong))))
    assert refused.exit_code == 2 and "unstable under its controls" in " ".join(
        refused.stderr.split()
    )


@pytest.mark.slow
def test_operability_and_a_simulation_see_the_fins(tmp_path):
    shared = dict(
        operation=dict(speed_knots=16, heading_deg=90), scatter=dict(table="iacs_rec34_rev2")
    )
    found = run_json("operability", write(tmp_path, fitted(**shared)))["results"][0]
    idle = run_json("operability", write(tmp_path, fitted(fins__rate_gain=0.0, **shared)))
    assert found["operability"] > idle["operability"]
    settings = fitted(
        operation=shared["operation"], criteria=dict(roll=fitted()["criteria"]["roll"])
    )
    assert run_json("simulate", write(tmp_path, settings), "--duration", "600")["results"]


@pytest.mark.slow
def test_an_optimiser_stops_at_the_edge_of_stability_and_saves_the_fittings(tmp_path):
    # It is asked for more roll, which a rate gain of the wrong sign gives without limit.
    design = dict(maximise="roll", variables={"foils.fins.control.rate_gain": [-3.0, 30.0]})
    settings = fitted(fins=None, foils=dict(fins=GENERAL), design=design | dict(refine=False))
    settings["operation"] = dict(speed_knots=16, heading_deg=90)
    settings["hull"]["length_scale"], settings["criteria"]["roll"]["limit"] = 1.05, 40.0
    result = run_json("optimise", write(tmp_path, settings), "--out", tmp_path / "new")
    assert result["feasible"] and "loop_damping" in json.dumps(result["active"])
    saved = diffsea.read_study(tmp_path / "new" / "study.toml")
    assert 0 < saved["foils.fins.control.rate_gain"] < 30
    again = run_json("evaluate", tmp_path / "new" / "study.toml")
    assert_allclose(values(again, "roll"), values(result["after"], "roll"), rtol=1e-3)


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::diffsea.errors.RangeWarning")
def test_a_sweep_marks_an_unstable_loop(tmp_path):
    sweep = {"foils.fins.control.rate_gain": [-3.0, 30.0]}
    found = diffsea.sweep(read(tmp_path, fitted(fins=None, foils=dict(fins=GENERAL), sweep=sweep)))
    assert np.isfinite(found["roll"][0]).all() and np.isnan(found["roll"][1]).all()
