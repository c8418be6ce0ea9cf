"""With only the keys that it must have, a study gives the right answer or names what it lacks."""

import dataclasses
import warnings
from concurrent.futures import ThreadPoolExecutor

import jax
import numpy as np
import pytest
from cases import reference
from cases.study_files import COARSE, LONG_CRESTED, cargo, run_json, values, write
from numpy.testing import assert_allclose

import diffsea
from diffsea import InputError, Study, commands
from diffsea.report import tables
from diffsea.report.sweep_tables import Swept
from diffsea.study.analyses import service
from diffsea.study.analyses.evaluation import Evaluation

pytestmark = pytest.mark.filterwarnings("ignore::diffsea.RangeWarning")
SCATTER = dict(hs=[2.0, 6.0], period=[10.0], weights=[[7], [3]], **LONG_CRESTED)
SLAMS = dict(slams=dict(kind="slamming", x=143.6, limit=10.0))
BALLAST = dict(ballast=dict(draft=5.0, kg=7.0))
WING = dict(wing=dict(kind="relative_motion", x=75.0, y=10.0, limit=0.8))


def verdict_of(result):
    return tables.verdict(Evaluation(**{key: v for key, v in result.items() if key != "format"}))


def made(hull=None, **changes):
    return Study.from_dict(cargo(hull=None, **changes), hull or reference.hull("cargo"))


def at(*degrees, knots=12):
    return dict(speed_knots=knots, heading_deg=list(degrees))


def test_every_loading_is_judged_and_named():
    study = made(criteria=SLAMS, loadings=BALLAST, operation=at(180), sea__hs=5.0)
    found = diffsea.evaluate(study)
    assert [(r["loading"], r["sea"]) for r in found["results"]] == [
        ("loading", "sea"),
        ("ballast", "sea"),
    ]
    alone = made(
        criteria=SLAMS, operation=at(180), sea__hs=5.0, loading__draft=5.0, loading__kg=7.0
    )
    assert values(found, "slams")[1] == pytest.approx(float(alone.predict()["slams"][0, 0]))
    assert verdict_of(found).startswith("Limits are missed: slams in ballast, in 1 of 1")
    assert [own["hydrostatics"]["draft"] for own in found["loadings"]] == [8, 5]
    assert study.predict()["slams"].shape == (1, 1)
    assert diffsea.evaluate(study.in_loading("ballast"))["results"] == found["results"][1:]


def test_another_loading_has_keys_of_its_own_and_is_named_in_errors():
    light = dict(displacement_t=12000, lcg=70.0, free_surface=0.2)
    ship = made(loading__trim=0.5, loadings=dict(light=light)).in_loading("light").ship()
    assert_allclose([ship.displacement, ship.lcg, ship.kg], [12e6, 70, 7.41])
    with pytest.raises(InputError, match="loadings.deep.*above the deck"):
        made(loadings=dict(deep=dict(draft=20.0)))
    with pytest.raises(InputError, match="loadings.high.*cannot float upright"):
        diffsea.evaluate(made(loadings=dict(high=dict(draft=8.0, kg=12.0))))


@pytest.mark.slow
def test_a_search_and_a_sweep_hold_the_limits_in_every_loading():
    keys = dict(criteria=SLAMS, loadings=BALLAST, operation=at(180), sweep={"sea.hs": [2.0, 5.0]})
    design = dict(maximise="slams", variables={"sea.hs": [2.0, 9.0]}, refine=False)
    study = made(design=design, **keys)
    after = commands.optimise(study).result["after"]
    assert values(after, "slams")[1] == pytest.approx(10, rel=2e-3)
    swept = diffsea.sweep(study)
    expected = study.in_loading("ballast").predict({"sea.hs": 5.0})["slams"]
    assert_allclose(swept["loadings.ballast.slams"][1], expected)
    assert Swept(study, swept).feasible.tolist() == [True, False] and swept["slams"].max() < 10


def test_wetness_is_that_of_the_worse_deck_edge():
    wet = dict(kind="deck_wetness", x=45.0)
    edge = float(reference.hull("cargo").deck_half_breadth(45.0))
    each = {f"at {y}": wet | dict(y=y) for y in (edge, -edge, 0.0)}
    found = made(criteria=dict(wet=wet) | each, operation=at(90, 270, 180)).predict()
    wet, port, starboard, centre = (np.ravel(grid) for grid in found.values())
    assert_allclose(wet, np.maximum(port, starboard))
    assert wet[0] > 100 * centre[0] and port[0] != port[1] and wet[2] == pytest.approx(centre[2])


def test_lateral_acceleration_is_as_it_is_felt():
    bridge = dict(kind="acceleration", direction="lateral", at=[40.0, 0, 22])
    study = made(criteria=dict(felt=bridge, plain=bridge | dict(gravity=False)), operation=at(60))
    waves = dict(speed=12 * diffsea.KNOT, heading=np.radians(60), solver=diffsea.Solver(**COARSE))
    motions, found = diffsea.respond(study.ship(), study.sea(), **waves), study.predict()
    both = motions.acceleration(bridge["at"]).channel(1).stack(motions.motion("roll"))
    assert_allclose(found["felt"], both.combine(np.array([1, 9.81])).std())
    assert found["felt"] > 1.5 * found["plain"]


def test_no_roll_damping_is_ikedas_and_a_written_zero_is_zero():
    def roll(**damping):
        loading = dict(draft=8.0, kg=7.41, **damping)
        return float(made(loading=loading, operation=at(90)).predict()["roll"][0, 0])

    assert roll() == roll(roll_damping=dict(method="ikeda")) < 0.7 * roll(roll_damping_ratio=0)
    ship = diffsea.Ship(reference.hull("cargo"), draft=8.0, kg=7.41)
    assert isinstance(ship.roll_damping, diffsea.Ikeda)
    assert isinstance(dataclasses.replace(ship, kg=7.0).roll_damping, diffsea.Ikeda)
    assert dataclasses.replace(ship, roll_damping_ratio=0.0).roll_damping is None
    other = made(
        loading__roll_damping_ratio=None, loadings=dict(b=dict(draft=7, roll_damping_ratio=0))
    )
    assert other.ship().roll_damping and other.in_loading("b").ship().roll_damping is None


def test_a_point_off_the_centre_line_meets_waves_from_both_sides():
    half, whole = (
        diffsea.evaluate(made(criteria=WING, operation=at(*headings)))
        for headings in [(180, 120, 90), (180, 120, 90, 240, 270)]
    )
    assert values(half, "wing", "heading_deg") == [180, 120, 90, 240, 270]
    assert_allclose(values(half, "wing"), values(whole, "wing"))
    assert abs(values(half, "wing")[1] / values(half, "wing")[3] - 1) > 0.1
    one = made(criteria=WING, operation=at(180, 120, 90) | dict(other_side=0))
    assert len(diffsea.evaluate(one)["results"]) == 3


@pytest.mark.slow
def test_operability_counts_both_sides_and_a_uniform_rose():
    def operability(*headings, **more):
        keys = dict(criteria=WING, scatter=SCATTER, operation=at(*headings, knots=6) | more)
        return commands.operability(made(**keys))

    half, whole = operability(0, 90, 180), operability(0, 90, 180, 270, heading_weights="equal")
    assert half["heading_rose"] == "uniform"
    for key, figure in (
        ("results", "operability"),
        ("results", "weight"),
        ("safe_speeds", "speed"),
    ):
        ours, theirs = ([(r["heading_deg"], r[figure] or 0) for r in f[key]] for f in (half, whole))
        assert_allclose(ours, theirs)
    assert half["long_term"][0]["value"] == pytest.approx(whole["long_term"][0]["value"])


def test_weights_and_crests_by_default():
    def weights(*headings):
        return service.weights(made(operation=at(*headings)).inputs).ravel()

    assert_allclose(weights(0, 45, 90, 135, 180), np.array([1, 2, 2, 2, 1]) / 8)
    assert_allclose(weights(180, 150, 120), 1 / 3)
    own = {key: value for key, value in SCATTER.items() if key != "spreading"}
    assert made(scatter=own).inputs.scatter().spreading == diffsea.Scatter(**own).spreading == 2


def test_a_one_way_course_shares_the_time_between_the_sides(tmp_path):
    rows = ["hs,tp,direction from", *["2,8,90"] * 3, "2,8,270"]  # heading north
    (tmp_path / "site.csv").write_text("\n".join(rows))
    scatter = dict(file="site.csv", course_deg=0)
    study = diffsea.read_study(
        write(tmp_path, cargo(criteria=WING, scatter=scatter, operation=at(0, 90, 180)))
    )
    assert_allclose(study["operation.heading_weights"], [0, 1, 0])
    assert study["operation.other_side.1"] == pytest.approx(0.25)


def cut_off(folder, top, **hull):
    """The cargo ship's offsets up to that height."""
    rows = reference.hull("cargo").offsets()
    np.savetxt(folder / "low.csv", rows[rows[:, 2] <= top], delimiter=",", header="x,y,z")
    return dict(file=str(folder / "low.csv"), length_pp=151.18, **hull)


@pytest.mark.parametrize("top, draft", [(10.6, 5.0), (11.5, 10.0)])
@pytest.mark.parametrize(
    "needs", [dict(stability={}), dict(criteria__wet=dict(kind="deck_wetness", x=140))]
)
def test_offsets_that_stop_below_the_deck_need_a_depth(tmp_path, top, draft, needs):
    def read(**hull):
        return Study.from_dict(
            cargo(hull=cut_off(tmp_path, top, **hull), loading__draft=draft, **needs)
        )

    with pytest.raises(InputError, match="needs the deck.*its depth"):
        read()
    assert read(depth=13.0).ship().freeboard(75.0) == pytest.approx(13 - draft)
    assert read(has_deck=True).ship().freeboard(75.0) < top - draft + 1e-9


@pytest.mark.slow
def test_with_no_deck_python_refuses_a_trace_gives_nan_and_the_audit_says_so(tmp_path):
    diffsea.write_hull(file := tmp_path / "geomet.out", reference.hull("cargo"), draft=8.0)
    design = dict(minimise="bow", variables={"sea.hs": [7.0, 9.0]}, refine=False)
    tables_ = cargo(hull=dict(file=str(file), length_pp=151.18), design=design)
    study = Study.from_dict(tables_)
    with pytest.raises(InputError, match="Stability needs the deck"):
        diffsea.intact_stability(study.ship())
    with pytest.raises(InputError, match="needs the deck"):
        study.predict(names="gm_swing")
    assert np.isnan(jax.jit(lambda ship: ship.check_deck("It"))(study.ship()))
    result = commands.optimise(study, out=tmp_path / "new").result
    assert {"deck_wetness", "gm_swing"} <= set(result["not_audited"]) and "stability" not in result
    assert "were not audited" in (tmp_path / "new" / "report.html").read_text(encoding="utf-8")
    assert diffsea.read_study(tmp_path / "new").ship().hull.deck_trust == 0


@pytest.mark.slow
def test_the_verdict_says_whether_the_weather_criterion_was_checked():
    without = diffsea.evaluate(made(stability={}))
    assert "weather criterion was not checked" in verdict_of(without)
    windage = dict(windage_area=9000, windage_height=30.0)
    found = diffsea.evaluate(made(stability=windage, loadings=BALLAST))
    assert "Heel in a steady wind" in verdict_of(found)
    side = 151.18 * 3  # which the ballast loading lifts out of the water
    height = (9000 * 30 + side * 6.5) / (9000 + side)
    ship = made(loading__draft=5.0, loading__kg=7.0).ship()
    wind = diffsea.intact_stability(ship, windage_area=9000 + side, windage_height=height).weather
    assert found["stability"][1]["criteria"][-1]["value"] == pytest.approx(float(wind.area_ratio))


def test_a_ship_that_cannot_float_upright_passes_nothing():
    keys = dict(criteria=SLAMS, scatter=SCATTER, operation=at(180), sea__hs=2.0)
    study = made(loadings=dict(high=dict(draft=8.0, kg=12.0)), **keys)
    verdict = verdict_of(diffsea.evaluate(study))
    assert "cannot float upright" in verdict and "Every limit" not in verdict
    for call in (lambda: study.predict(names="operability"), lambda: commands.operability(study)):
        with pytest.raises(InputError, match="loadings.high.*GM is -"):
            call()


@pytest.mark.slow
def test_under_jit_a_negative_gm_in_any_loading_gives_no_operability():
    keys = dict(criteria=SLAMS, scatter=SCATTER, operation=at(180))
    study = made(loadings=dict(high=dict(draft=8.0, kg=7.0)), **keys)
    operability = jax.jit(lambda kg: study.predict({"loadings.high.kg": kg}, "operability"))
    assert np.isnan(operability(12.0)["operability"])
    assert operability(7.0)["operability"] == pytest.approx(
        commands.operability(study)["operability"]
    )


@pytest.mark.slow
def test_no_speed_is_safe_at_which_the_autopilot_is_unstable():
    rudder = dict(at=[0.0, 0.0, 2.5], span=4.2, chord=2.8, rate_gain=20.0, lag=3.0)
    loading = dict(draft=6.0, kg=6.2, gyradii=[7.0, 30.0, 30.0], roll_damping_ratio=0.08)
    keys = dict(loading=loading, rudder=rudder, scatter=SCATTER, operation=at(60, knots=20))
    study = made(
        diffsea.example_hull(),
        criteria=dict(roll=dict(kind="motion", dof="roll", limit=60)),
        **keys,
    )
    (row,) = commands.operability(study)["safe_speeds"]
    assert row["speed"] == pytest.approx(20 * diffsea.KNOT)
    for knots in (3, 6):
        with pytest.raises(InputError, match="unstable under its controls"):
            study.predict({"operation.speed_knots": knots})
        assert not any(low <= knots * diffsea.KNOT <= high for low, high in row["safe_ranges"])


def test_a_decay_test_with_no_speed_serves_only_at_rest():
    decay = dict(loading__roll_damping=dict(method="decay", linear=0.02, quadratic=0.3))
    assert made(operation=at(90, knots=0), **decay).ship().roll_damping.speed is None
    with pytest.raises(InputError, match="Give the test its speed"):
        made(**decay)


def test_warnings_outlast_threads():
    study = made(loading__roll_damping_ratio=0.0)
    with warnings.catch_warnings(record=True, action="always") as given:
        filters = list(warnings.filters)
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda hs: study.predict({"sea.hs": hs}), np.linspace(2, 3, 12)))
        assert warnings.filters == filters
    assert sum("no viscous damping" in str(warning.message) for warning in given) == 12


def test_the_published_sets_are_whole():
    def limits(name, length):
        keys = dict(bridge=[20.0, 0, 15], bow_x=length, slam_x=0.85 * length)
        return diffsea.long_term.standard_criteria(name, **keys)

    for length, bow, slams in [(80, 0.275, 0.03), (200, 0.1772, 0.02), (350, 0.05, 0.01)]:
        merchant = limits("nordforsk_merchant", length)
        assert_allclose(
            [merchant["bow_vertical"].limit / 9.81, merchant["slamming"].limit], [bow, slams], 1e-3
        )
    naval = limits("stanag_4154", 120)
    assert [(naval[n].limit, naval[n].unit) for n in ("slamming", "deck_wetness")] == [
        (20, "1/h"),
        (30, "1/h"),
    ]


@pytest.mark.parametrize(
    "header, stamp",
    [
        ("time", "{t:%Y-%m-%d %H:%M}"),
        ("time", "{t:%d.%m.%Y %H:%M}"),
        ("YY,MM,DD,hh,mm", "{t:%Y,%m,%d,%H,%M}"),
        ("date,time", "{t:%Y-%m-%d,%H:%M}"),
    ],
)
def test_a_hindcasts_rows_count_by_their_time(tmp_path, header, stamp):
    hourly = np.arange("2020-01-01", "2020-01-31", 60, "M8[m]")
    often = np.arange("2020-01-31", "2020-03-01", 10, "M8[m]")
    rows = [
        f"{stamp.format(t=t.item())},{hs},9"
        for times, hs in ((hourly, 1.0), (often, 4.0))
        for t in times
    ]
    rows = np.random.default_rng(0).permutation(rows)
    (file := tmp_path / "site.csv").write_text("\n".join([f"{header},hs,tp", *rows]))
    assert run_json("inspect", file)["mean_hs"] == pytest.approx(2.5, abs=0.01)
