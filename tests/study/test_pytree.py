"""A study is an ordinary pytree: no number changes its structure, and every leaf counts."""

import io

import equinox as eqx
import jax
import numpy as np
import pytest

import diffsea

TABLES = dict(
    loading=dict(draft=6.0, kg=6.2, roll_damping_ratio=0.08),
    operation=dict(speed_knots=10, heading_deg=150),
    sea=dict(spectrum="jonswap", hs=5.0, tp=9.0),
    criteria=dict(crate=dict(kind="sliding", at=[15.0, 0.0, 12.0], mu=0.2)),
)


@pytest.fixture(scope="module")
def study():
    return diffsea.Study.from_dict(TABLES, diffsea.example_hull())


def lcb(study):
    return study.ship().hydrostatics.lcb


def test_a_restored_study_has_its_shape_and_its_other_side(study):
    saved = study.replace({"hull.lcb_shift": 0.02, "criteria.crate.at.1": 5.0})
    assert jax.tree.structure(saved) == jax.tree.structure(study)
    eqx.tree_serialise_leaves(file := io.BytesIO(), saved)
    file.seek(0)
    restored = eqx.tree_deserialise_leaves(file, study)
    assert lcb(restored) == pytest.approx(float(lcb(study)) + 0.02 * 120, abs=1e-3)
    assert restored.inputs.sided == ("crate",) and not study.inputs.sided


@pytest.mark.slow
def test_the_gradient_to_a_whole_study_reaches_a_shape_variable_at_zero(study):
    assert jax.jit(jax.grad(lcb))(study)["hull.lcb_shift"] == pytest.approx(120.0, abs=0.05)


def test_a_study_is_the_carry_of_a_loop(study):
    def step(study, value):
        return study.replace({"loading.kg": value, "hull.flare": value / 10}), None

    last, _ = jax.lax.scan(step, study, np.array([6.0, 6.5]))
    assert last["loading.kg"] == 6.5 and last["hull.flare"] == pytest.approx(0.65)


@pytest.mark.slow
def test_a_study_that_was_read_in_double_precision_works_in_single(study):
    double = study.predict({"loading.kg": 6.5})["crate"]
    with jax.enable_x64(False):
        direct = study.predict({"loading.kg": 6.5})["crate"]
        traced = jax.jit(lambda kg: study.predict({"loading.kg": kg})["crate"])(6.5)
    for single in (direct, traced):
        assert single.dtype == np.float32
        np.testing.assert_allclose(single, double, rtol=2e-3)
