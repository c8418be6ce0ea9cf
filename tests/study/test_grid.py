"""A study is a grid of loading × sea × speed × heading, and every analysis sees all of it."""

import numpy as np
import pytest
from cases import reference
from cases.study_files import LONG_CRESTED, cargo, run, write
from numpy.testing import assert_allclose

import diffsea
from diffsea import InputError, RangeWarning, commands
from diffsea.solvers.strip import model
from diffsea.study.analyses import service

pytestmark = pytest.mark.filterwarnings("ignore::diffsea.RangeWarning")
STORM = dict(spectrum="jonswap", hs=11.0, tp=12.0, omega_range=[0.25, 1.6])
BALLAST = dict(draft=6.0, kg=7.0)
GRID = dict(loadings=dict(ballast=BALLAST), seas=dict(storm=STORM))
SCATTER = dict(hs=[2.0, 6.0], period=[8.0, 11.0], weights=[[4, 3], [1, 2]], **LONG_CRESTED)


def made(**changes):
    return diffsea.Study.from_dict(cargo(hull=None, **changes), reference.hull("cargo"))


def alone(loading, sea, **changes):
    """The study that a user would write for one loading and one sea."""
    changes |= {f"loading__{key}": v for key, v in BALLAST.items() if loading == "ballast"}
    return made(**changes | (dict(sea=STORM) if sea == "storm" else {}))


def test_each_case_is_that_of_a_study_of_its_own():
    study = made(**GRID)
    rows, whole = diffsea.evaluate(study)["results"], study.predict(whole_grid=True)["bow"]
    assert whole.shape == (2, 2, 2, 2)
    for i, j in np.ndindex(2, 2):
        loading, sea = ("loading", "ballast")[i], ("sea", "storm")[j]
        expected = alone(loading, sea).predict()["bow"]
        own = [r for r in rows if (r["criterion"], r["loading"], r["sea"]) == ("bow", loading, sea)]
        assert_allclose([row["value"] for row in own], expected.ravel(), rtol=1e-12)
        assert_allclose(whole[i, j], expected, rtol=1e-12)
        assert_allclose(
            study.in_loading(loading).in_sea(sea).predict()["bow"], expected, rtol=1e-12
        )
    assert_allclose(study.predict()["bow"], whole[0, 0])


def test_the_verdict_names_the_sea_in_which_a_limit_is_missed(tmp_path):
    limit = 1.01 * float(made().predict()["bow"].max())
    settings = cargo(seas=dict(storm=STORM | dict(tp=10.0)), criteria__bow__limit=limit)
    del settings["criteria"]["slams"]
    said = run("evaluate", write(tmp_path, settings)).stdout.splitlines()
    assert said[-1].startswith("Limits are missed: bow in storm, in ") and "main" not in said[-1]
    assert "in storm:" in said[-2]


def test_named_seas_need_no_main_one_and_are_checked_by_their_names():
    rows = diffsea.evaluate(made(sea=None, seas=dict(storm=STORM)))["results"]
    assert {row["sea"] for row in rows} == {"storm"}
    for seas, words in (
        (dict(storm=STORM | dict(hs=-1.0)), "seas.storm: hs"),
        (dict(storm=dict(spectrum="jonswap", tp=9.0)), "seas.storm: 'hs' is missing"),
        (dict(sea=STORM), "name of the main sea"),
    ):
        with pytest.raises(InputError, match=words):
            made(seas=seas)


def test_one_caution_holds_all_its_cases():
    operation = dict(speed_knots=[0, 12], heading_deg=[180, 90])
    study = made(**GRID, operation=operation, sea__hs=0.5, loading__roll_damping_ratio=0.0)
    with pytest.warns(RangeWarning) as given:
        diffsea.evaluate(study)
    (undamped,) = (w.message for w in given if "no viscous damping" in str(w.message))
    assert len(undamped.caution.cases) == 8 and {c.heading_deg for c in undamped.caution.cases} == {
        90
    }
    assert "12 kn and 90°, in storm; at" in str(undamped)


@pytest.mark.slow
def test_operability_solves_each_loading_once_and_has_safe_speeds_in_each_sea(monkeypatch):
    keys = dict(
        scatter=SCATTER, criteria=dict(bow=dict(kind="acceleration", at=[143.6, 0, 13], limit=2.6))
    )
    study, solve, volumes = made(**GRID, **keys), model.solve_strips, []

    def counted(ship, **counts):
        volumes.append(float(ship.hydrostatics.volume))
        return solve(ship, **counts)

    monkeypatch.setattr(model, "solve_strips", counted)
    rows = commands.operability(study)["safe_speeds"]
    assert len([volume for volume in volumes if volume]) == 2  # the dry run's are zero
    own = [row for row in rows if (row["loading"], row["sea"]) == ("ballast", "storm")]
    expected = commands.operability(alone("ballast", "storm", **keys))["safe_speeds"]
    assert [row["safe_ranges"] for row in own] == [row["safe_ranges"] for row in expected]
    assert len(rows) == 8 and len({str(row["safe_ranges"]) for row in rows}) > 2


@pytest.mark.slow
def test_sensitivities_and_a_sweep_cover_the_grid():
    criteria = dict(bow=dict(kind="acceleration", at=[143.6, 0, 13]))
    study = made(**GRID, criteria=criteria, sweep={"loadings.ballast.draft": [5.999, 6.001]})
    rows = commands.sensitivity(study, ["seas.storm.hs", "loadings.ballast.draft"])["results"]
    by_height, by_draft = (
        np.reshape([r["elasticity"] for r in rows[i::2]], (2, 2, 2, 2)) for i in (0, 1)
    )
    assert_allclose(by_height[:, 1], 1.0)
    assert not by_height[:, 0].any() and not by_draft[0].any()
    low, high = diffsea.sweep(study)["loadings.ballast.seas.storm.bow"].values
    assert_allclose(by_draft[1, 1], 6 * np.log(high / low) / 0.002, rtol=1e-4)


@pytest.mark.slow
def test_a_design_is_judged_and_guarded_in_every_case():
    design = dict(minimise="bow", variables={"hull.beam_scale": [0.8, 1.1]})
    study = made(**GRID, design=design, criteria__bow__limit=3.0)
    values = {"hull.beam_scale": 0.9}
    objective, limits = study.problem()[0](values)
    bow = study.predict(values, whole_grid=True)["bow"]
    assert objective == pytest.approx(np.log(bow.mean()))
    assert_allclose(limits["criteria.bow"].ravel(), np.log(bow / 3.0).ravel())
    gm, start = (
        study.replace(v).in_loading("ballast").ship().hydrostatics.gm for v in (values, {})
    )
    assert_allclose(limits["loadings.ballast.gm"], (0.05 - gm) / start)


def test_a_uniform_rose_halves_head_and_following_seas():
    def weights(*headings):
        operation = dict(speed=1.0, heading_deg=headings, heading_weights="uniform")
        return service.weights(made(operation=operation).inputs).ravel()

    assert_allclose(weights(0, 45, 90, 135, 180), np.array([1, 2, 2, 2, 1]) / 8)
    assert_allclose(weights(180, 90, 270, 0), 0.25)
    assert_allclose(weights(180, 150, 30), np.array([15, 75, 90]) / 180)
