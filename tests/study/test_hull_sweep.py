"""A sweep of hull files, each with its own loading, and the mode of a sweep's gradients."""

import jax
import numpy as np
import pytest
from cases.study_files import cargo, write
from numpy.testing import assert_allclose

import diffsea

pytestmark = pytest.mark.filterwarnings("ignore::diffsea.RangeWarning")
ONE_CASE = dict(
    operation=dict(speed_knots=12, heading_deg=150),
    criteria=dict(bow=dict(kind="acceleration", at=[143.6, 0, 13])),
    loading__gyradii=None,
)
DESIGNS = """hull.file,hull.length_pp,loading.draft,loading.kg
small.csv,120,6,6.5
broken.csv,120,6,6.5
../cargo.csv,151.18,7,7.41
small.csv,120,16,6.5
gone.csv,120,6,6.5
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "hulls").mkdir()
    diffsea.write_hull(tmp_path / "hulls" / "small.csv", diffsea.parametric_ship(stations=25))
    (tmp_path / "hulls" / "broken.csv").write_text("x,y,z\n0,1,2\n")
    (tmp_path / "designs.csv").write_text(DESIGNS)
    return tmp_path


def swept(folder, keys, **options):
    study = diffsea.read_study(write(folder, cargo(**ONE_CASE, sweep=keys)))
    return study, diffsea.sweep(study, **options)


@pytest.mark.slow
def test_each_hull_gives_what_its_own_study_does_and_a_bad_one_its_cause(folder):
    keys = dict(hulls="hulls", file="designs.csv")
    study, found = swept(folder, keys, chunk=3, report=folder / "page.html")
    assert found["design_status"].values.tolist() == [0, 5, 0, 5, 5]
    causes = found["design_cause"].values
    assert "broken.csv" in causes[1] and "above the deck" in causes[3] and "gone.csv" in causes[4]
    assert np.isnan(found["bow"][[1, 3, 4]]).all() and not causes[0]
    small = {"hull": diffsea.parametric_ship(stations=25), "loading.draft": 6, "loading.kg": 6.5}
    small["criteria.bow.at"] = np.array([143.6, 0, 13]) * 120 / 151.18
    for design, values in {0: small, 2: {"loading.draft": 7.0}}.items():
        assert_allclose(found["bow"][design], study.predict(values)["bow"], rtol=1e-6)
    assert "the hull cargo.csv" in (folder / "page.html").read_text(encoding="utf-8")
    listed = {
        "hulls": "hulls",
        "hull.length_pp": [1.2e2] * 2,
        "loading.draft": [6, 6],
        "loading.kg": [6.5] * 2,
    }
    assert_allclose(swept(folder, listed)[1]["bow"][1], found["bow"][0])


@pytest.mark.parametrize(
    "keys, words",
    [
        (dict(hulls="nowhere"), "holds no file"),
        ({"hulls": ["hulls/small.csv"], "loading.draft": [6, 7]}, "for each of the 1 hulls"),
        (dict(hulls=["hulls/small.csv"], file="designs.csv"), "either dotted paths"),
        (dict(hulls="hulls", samples=4), "Remove one of the two"),
    ],
)
def test_a_list_of_hulls_that_does_not_fit_is_refused(folder, keys, words):
    with pytest.raises(diffsea.InputError, match=words):
        swept(folder, keys)


@pytest.mark.slow
def test_few_results_by_many_paths_take_the_reverse_mode(folder, monkeypatch):
    monkeypatch.setattr(jax, "jacfwd", None)
    study, found = swept(folder, {"sea.hs": [4.0], "sea.tp": [9.0]}, gradients=True)
    more, less = (study.predict({"sea.hs": 4.0, "sea.tp": tp})["bow"] for tp in (9.001, 8.999))
    expected = [found["bow"].item() / 4, (more - less).item() / 0.002]
    assert_allclose(found["bow.gradient"].values.ravel(), expected, rtol=1e-5)
