"""A loading given as displacement and LCG."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from cases import study_files
from cases.shapes import box
from cases.study_files import run, run_json
from numpy.testing import assert_allclose

import diffsea
from diffsea import InputError

RHO, TONNES = 1025.0, 8200.0  # which float the box at 4 m


def test_a_box_floats_at_its_exact_draft_and_trim():
    level = diffsea.Ship(box(), displacement=1000 * TONNES, trim=0.5, kg=5.0)
    assert_allclose([level.draft, level.trim], [4, 0.5], rtol=1e-9)
    # The centre of a trapezium lies L·trim / 12T abaft its middle.
    trimmed = diffsea.Ship(box(), displacement=1000 * TONNES, lcg=47.5, kg=5.0)
    assert_allclose([trimmed.draft, trimmed.trim], [4, 1.2], rtol=1e-9)


@pytest.mark.slow
def test_draft_and_trim_have_exact_gradients_in_a_batch():
    def waterline(loading):
        ship = diffsea.Ship(box(), displacement=loading[0], lcg=loading[1], kg=5.0)
        return jnp.stack([ship.draft, ship.trim])

    loadings, plane = np.array([[8.2e6, 47.5], [5e6, 52.0]]), RHO * 2000
    found = jax.jit(jax.vmap(jax.jacrev(waterline)))(loadings)
    exact = [[[1, 0], [0.12 * (50 - lcg), -0.12 * mass]] for mass, lcg in loadings]
    assert_allclose(found * plane, exact, rtol=1e-7, atol=1e-3)


@pytest.mark.slow
def test_a_reshaped_hull_keeps_its_displacement_and_centre():
    @jax.jit
    def floated(change):
        hull = diffsea.parametric_ship().scaled(beam=1 + change)
        hull = hull.reshaped(draft=6.0, lcb_shift=change / 10, vee_fore=5 * change)
        ship = diffsea.Ship(hull, displacement=9e6, lcg=57.0, kg=6.5)
        return ship.hydrostatics.displacement, ship.hydrostatics.lcb, ship.draft, ship.trim

    mass, centre, draft, trim = np.array([floated(change) for change in (-0.1, 0.0, 0.1)]).T
    assert_allclose([mass / 9e6, centre / 57], 1, rtol=1e-9)
    assert (np.diff(draft) < -0.3).all() and (np.diff(trim) > 0.3).all()


@pytest.mark.parametrize(
    ("loading", "words"),
    [
        ({}, "either the draft"),
        (dict(draft=4.0, displacement=8e6), "either the draft"),
        (dict(draft=4.0, lcg=50.0), "either the draft"),
        (dict(displacement=8e6, lcg=50.0, trim=1.0), "lcg sets it"),
        (dict(displacement=-8e6), "displacement"),
        (dict(displacement=np.nan), "displacement"),
        (dict(displacement=8e6, lcg=np.nan), "lcg"),
        (dict(displacement=8e6, lcg=-3.0), "outside the ship"),
        (dict(displacement=8e6, lcg=2.0), "cannot float|above the deck"),
        (dict(displacement=3e7), "cannot float 30,000 t"),
        (dict(displacement=TONNES), "seems to be in t"),
    ],
)
def test_a_bad_loading_is_refused(loading, words):
    with pytest.raises(InputError, match=words):
        diffsea.Ship(box(), kg=5.0, **loading)


def box_study(folder, loading, **hull):
    diffsea.write_hull(folder / "box.csv", box())
    hull = dict(file="box.csv", length_pp=100.0, **hull)
    settings = study_files.cargo(hull=hull, loading=loading | {"kg": 5.0}, criteria=None)
    return study_files.write(folder, settings)


@pytest.mark.slow
@pytest.mark.parametrize("mass", [dict(displacement=1000 * TONNES), dict(displacement_t=TONNES)])
def test_a_study_takes_a_displacement_which_a_wider_hull_keeps(tmp_path, mass):
    found = run_json("inspect", box_study(tmp_path, mass | {"lcg": 47.5}, beam_scale=1.25))
    assert_allclose([found["draft"], found["volume"]], [3.2, 8000], rtol=1e-9)
    assert found["transom_immersion"] == pytest.approx(3.2 + 0.96 / 2)


@pytest.mark.slow
def test_a_scaled_ship_floats_a_displacement_that_would_sink_its_parent(tmp_path):
    scales = dict(length_scale=2.0, beam_scale=2.0, depth_scale=2.0)
    study = diffsea.read_study(box_study(tmp_path, dict(displacement_t=8 * TONNES), **scales))
    assert_allclose([study.ship().draft, study["hull.design_draft"]], [8, 4], rtol=1e-9)


@pytest.mark.parametrize(
    ("loading", "words"),
    [
        (dict(draft=4.0, displacement_t=TONNES), "displacement_t"),
        (dict(draft=4.0, lcg=50.0), "lcg, which sets the trim"),
        (dict(displacement_t=TONNES, lcg=50.0, trim=1.0), "lcg, which sets the trim"),
        (dict(displacement_t=0.0), "displacement_t"),
    ],
)
def test_a_study_with_a_bad_loading_is_refused(tmp_path, loading, words):
    done = run("inspect", box_study(tmp_path, loading))
    assert done.exit_code != 0 and words in " ".join(done.stderr.split())
