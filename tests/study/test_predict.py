"""A study as a JAX function."""

import tomllib
from functools import cache

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from cases import reference
from cases.study_files import COARSE, LONG_CRESTED, cargo, values, write
from numpy.testing import assert_allclose

import diffsea
from diffsea import InputError, RangeWarning, Study

DESIGN = dict(
    minimise="bow",
    variables={"loading.draft": [7.0, 9.0], "hull.beam_scale": [0.9, 1.1]},
    constraints={"displacement_ratio": [0.99, 1.01]},
)
SCATTER = dict(hs=[2.0, 6.0], period=[8.0, 11.0], weights=[[4, 3], [1, 2]], **LONG_CRESTED)


def made(**changes):
    return Study.from_dict(cargo(hull=None, **changes), reference.hull("cargo"))


@cache
def study():
    return made(design=DESIGN)


def test_a_dict_and_a_hull_make_the_study_that_a_file_does(tmp_path):
    read = diffsea.read_study(write(tmp_path, cargo(design=DESIGN)))
    assert jax.tree.structure(read.inputs) == jax.tree.structure(study().inputs)
    assert read.tasks == study().tasks
    for pair in zip(*map(jax.tree.leaves, (read, study())), strict=True):
        assert_allclose(*pair, atol=1e-12)


def test_a_dict_may_hold_tuples_arrays_and_paths(tmp_path):
    tables = tomllib.loads(write(tmp_path, cargo()).read_text(encoding="utf-8"))
    tables["hull"]["file"] = tmp_path / "cargo.csv"
    tables["operation"] = dict(speed=jnp.array([1.0, 2.0]), heading_deg=(np.int64(180), 90))
    found = Study.from_dict(tables)
    assert found["operation.heading_deg"].tolist() == [180, 90] and found["operation.speed.1"] == 2
    assert found.ship().hull.y.shape == reference.hull("cargo").y.shape


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: made(loading__drafft=7.0), "Did you mean 'draft'"),
        (lambda: Study.from_dict(cargo(), reference.hull("cargo")), "a Hull already"),
        (lambda: Study.from_dict(cargo(hull=None), "hull.csv"), "Give a Hull"),
        (lambda: jax.jit(lambda hs: made(sea__hs=hs))(3.0), "pass them to its predict"),
        (lambda: study().predict({"loading.drafft": 7.0}), "Did you mean 'loading.draft'"),
        (lambda: study().predict({"loading.draft": [7.0, 8.0]}), "one number.*vmap"),
        (lambda: study().predict({"loading.draft": 30.0}), "draft"),
        (lambda: study().predict({"operation.speed_knots": -1.0}), "speed_knots is -1"),
        (lambda: study().predict(names="operability"), "Unknown quantity 'operability'"),
        (lambda: made().problem(), r"needs a \[design\]"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_predict_gives_what_the_parts_give_by_speed_and_heading():
    found = study().predict({"loading.draft": 7.5})
    moved = study().replace({"loading.draft": 7.5})
    assert list(found) == ["slams", "bow", "roll"] and found["bow"].shape == (2, 2)
    assert_allclose(found["slams"].ravel(), values(diffsea.evaluate(moved), "slams"))
    at = dict(speed=12 * diffsea.KNOT, heading=np.radians(150), solver=diffsea.Solver(**COARSE))
    motions = diffsea.respond(moved.ship(), moved.sea(), **at)
    assert found["bow"][1, 1] == pytest.approx(moved.criteria()["bow"].value(motions))


def test_predict_warns_as_evaluate_does():
    with pytest.warns(RangeWarning) as given:
        study().predict({"operation.heading_deg.1": 0.0, "operation.speed_knots.1": 24.0})
    assert any("keeps pace" in str(warning.message) for warning in given)


def test_particulars_and_ratios_on_request():
    names = ["gm", "displacement_ratio", "bow_ratio"]
    found = study().predict({"water.rho": 1000.0}, names)
    assert list(found) == names and found["gm"] == pytest.approx(study().ship().hydrostatics.gm)
    assert_allclose([found["displacement_ratio"], found["bow_ratio"]], [1000 / 1025, 1])


@pytest.mark.slow
def test_a_study_is_a_pytree_and_takes_a_traced_hull():
    @jax.jit
    @jax.grad
    def volume(beam, study):
        hull = reference.hull("cargo").scaled(beam=beam)
        return study.predict({"hull": hull}, "volume")["volume"]

    assert volume(1.0, study()) == pytest.approx(study().ship().hydrostatics.volume)


@pytest.mark.long
def test_predict_has_second_derivatives_under_jit_and_vmap():
    one = made(operation=dict(speed=6.0, heading_deg=150))

    def bow(draft):
        return one.predict({"loading.draft": draft}, "bow")["bow"][0, 0]

    def with_slope(function):
        return lambda draft: jax.jvp(function, (draft,), (1.0,))

    step = 1e-5
    every = jax.jit(jax.vmap(with_slope(with_slope(bow))))
    (value, first), (_, second) = every(7.9 + step * np.array([0, 1, -1]))
    assert value[0] == pytest.approx(bow(7.9))
    assert_allclose(first[0], (value[1] - value[2]) / 2 / step, rtol=1e-5)
    assert_allclose(second[0], (first[1] - first[2]) / 2 / step, rtol=1e-4)


@pytest.mark.slow
def test_operability_on_request_is_that_of_the_command():
    bow = dict(kind="acceleration", at=[143.6, 0, 13], limit=1.5)
    one = made(scatter=SCATTER, criteria=dict(bow=bow), operation=dict(speed=6.0, heading_deg=180))
    found = jax.jit(lambda: one.predict(names=["operability", "long_term.bow"]))()
    result = diffsea.commands.operability(one)
    assert 10 < found["operability"] < 90
    assert_allclose(found["operability"], result["operability"])
    assert_allclose(found["long_term.bow"], result["long_term"][0]["value"])


@pytest.mark.slow
def test_the_problem_is_the_design_table_even_of_a_traced_study():
    problem, variables = study().problem()
    assert variables["loading.draft"] == diffsea.Variable(8.0, 7.0, 9.0)
    design = {"loading.draft": 7.5, "hull.beam_scale": 1.0}
    objective, limits = problem(design)
    found = study().predict(design, ["bow", "displacement_ratio"])
    assert objective.shape == () and objective == pytest.approx(np.log(found["bow"].mean()))
    assert limits["displacement_ratio"].max() == pytest.approx(0.99 - found["displacement_ratio"])

    def in_sea(hs):
        return study().replace({"sea.hs": hs}).problem()[0](design)

    objectives, batch = jax.jit(jax.vmap(in_sea))(np.array([8.0, 4.0]))
    assert_allclose(objectives, objective - np.log([1, 2]))
    assert_allclose(batch["displacement_ratio"][1], limits["displacement_ratio"])
