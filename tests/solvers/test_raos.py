"""Motions in regular waves, against other programs, a tank and limits known in closed form."""

from functools import partial

import jax
import numpy as np
import pytest
from cases import comparisons, reference
from cases.comparisons import SOEDING, model, raos
from cases.shapes import box, prism, with_stations
from numpy.testing import assert_allclose

import diffsea
from diffsea import InputError, RangeWarning, Ship, Solver, StripModel
from diffsea.motions.equations import RigidBody

HULLS = ["wigley3", "cargo", "frigate"]
STF = Solver()
OMEGA = np.linspace(0.3, 1.0, 25)


def floated(hull, solver=STF, **loading):
    usual = dict(draft=8.0, kg=7.41, gyradii=[8.0, 37.0, 37.0], roll_damping_ratio=0.1)
    return StripModel(Ship(hull, **usual | loading), solver)


def bow_seas(vessel):
    return raos(vessel, OMEGA, 6.0, np.radians(135))


def difference(ours, theirs):
    return (abs(ours - theirs).max(axis=1) / abs(theirs).max(axis=1)).max()


@pytest.mark.parametrize("name", HULLS)
def test_against_pdstrip(name):
    with pytest.warns(RangeWarning, match="keeps pace"):  # those waves are not compared
        errors = comparisons.pdstrip_errors(name)
    assert errors["surge"] < 0.05
    assert max(errors["heave"], errors["pitch"]) < 0.02
    assert max(errors["sway"], errors["roll"], errors["yaw"]) < 0.04
    assert abs(comparisons.roll_resonance_error(name)) < 0.004


@pytest.mark.slow
def test_s175_against_veres(public):
    errors = comparisons.veres_errors(public)
    assert np.shape([errors["heave"], errors["pitch"]]) == (2, 5)
    assert np.max([errors["heave"], errors["pitch"]]) < 0.07


@pytest.mark.parametrize("solver", [STF, SOEDING], ids=lambda solver: solver.theory)
def test_wigley_against_the_tank(public, solver):
    # The model's KG gives a negative GM, which does not matter in head seas.
    with pytest.warns(RangeWarning, match="GM is -0.3"):
        ratios = comparisons.tank_ratios(public, solver)
    assert max(ratios.values()) <= 1.02


def test_the_theories_agree_at_rest_and_differ_at_speed():
    stf, soeding = model("frigate", STF), model("frigate", SOEDING)
    assert difference(raos(stf, OMEGA, 0.0, 2.0), raos(soeding, OMEGA, 0.0, 2.0)) < 1e-10
    assert difference(bow_seas(stf)[2::2], bow_seas(soeding)[2::2]) > 0.02


def test_damping_has_the_sign_of_the_time_convention():
    body = RigidBody(np.ones(6), np.array([[1, 0.3], [0.3, 2]]), 0.0, 0.0, 0.0)
    motions = jax.jit(body.vertical_motions)(0.2j * np.eye(2), np.array([1, 1j]), 1.0)
    assert_allclose(np.abs(motions), [4.2131, 2.0961], atol=1e-4)
    # The solver's own damping is such a positive imaginary part.
    radiation = jax.jit(lambda m: m.flow.radiation(np.array([0.7, -0.7]), 0.0))(model("cargo", STF))
    ahead, overtaking = np.asarray(radiation.vertical).diagonal(axis1=1, axis2=2).imag
    assert (ahead > 0).all() and (overtaking < 0).all()


@pytest.mark.parametrize("name", HULLS)
@pytest.mark.parametrize("degrees", [180, 90, 45])
def test_the_ship_follows_very_long_waves(name, degrees):
    omega, heading = 0.02, np.radians(degrees)
    k, cos, sin = omega**2 / 9.81, np.cos(heading), np.sin(heading)
    ours = raos(model(name, STF), np.array([omega]), 0.0, heading)[:5, 0] / [1, 1, 1, k, k]
    assert_allclose(ours, [-1j * cos, -1j * sin, 1, -1j * sin, 1j * cos], atol=0.013)


def test_zero_frequency():
    ours = raos(model("cargo", STF), np.zeros(1), 0.0, np.pi)[:, 0]
    assert_allclose(ours, [1j, 0, 1, 0, 0, 0], atol=2e-4)
    assert np.isfinite(raos(model("cargo", STF), np.zeros(1), 8.0, 1.0)).all()


def test_mirrored_headings():
    port, starboard = (raos(model("cargo", STF), OMEGA, 6.0, np.radians(b)) for b in (150, 210))
    assert_allclose(starboard, port * np.array([1, -1] * 3)[:, None], atol=1e-12)
    assert not raos(model("cargo", STF), OMEGA, 6.0, np.pi)[1::2].any()


@pytest.mark.parametrize("solver", [STF, SOEDING], ids=lambda solver: solver.theory)
@pytest.mark.parametrize("degrees", [0, 30, 60])
def test_nothing_runs_away_at_zero_encounter_frequency(solver, degrees):
    heading = np.radians(degrees)
    omega = 0.981 / np.cos(heading) * (1 + np.linspace(-1, 1, 25) ** 3 / 5)
    with pytest.warns(RangeWarning, match="keeps pace"):
        ours = np.abs(diffsea.raos(model("cargo", solver), omega, speed=10.0, heading=heading))
    assert ours[:3].max() < 2 and (ours[3:] / (omega**2 / 9.81)).max() < 2


@pytest.mark.slow
def test_gradients_at_zero_wave_and_encounter_frequency():
    omega = np.array([0.0, 0.981])

    @jax.jit
    @partial(jax.value_and_grad, argnums=(0, 1))
    def total(vessel, speed):
        motions = diffsea.raos(vessel, omega, speed=speed, heading=0.0)
        return (motions.real + motions.imag).sum()

    vessel = model("cargo", STF)
    (up, _), (down, _), (_, gradient) = (total(vessel, 10.0 + step) for step in (1e-5, -1e-5, 0))
    assert all(np.isfinite(leaf).all() for leaf in jax.tree.leaves(gradient))
    assert_allclose(gradient[1], (up - down) / 2e-5, rtol=1e-4)


def test_barge_stiffness_and_motions_do_not_depend_on_the_origin():
    x = np.linspace(0, 100, 41)
    here, there = (floated(box(x + shift), draft=5.0, kg=5.0) for shift in (0, 10))
    for barge in (here, there):
        assert_allclose(
            barge.vertical_stiffness, np.diag([2.01105e7, 1.65074e10]), rtol=1e-5, atol=1
        )
        assert_allclose(barge.roll_stiffness, 4.18969e8, rtol=1e-5)
    assert difference(bow_seas(there), bow_seas(here)) < 1e-8


def test_froude_scaling():
    hull = reference.hull("cargo")
    small = floated(
        hull.scaled(length=0.01, beam=0.01, depth=0.01),
        draft=0.08,
        kg=0.0741,
        gyradii=[0.08, 0.37, 0.37],
    )
    ours = raos(small, 10 * OMEGA, 0.6, np.radians(135)) / np.repeat([1, 100], 3)[:, None]
    assert difference(ours, bow_seas(floated(hull))) < 1e-6


def test_trim_equals_a_hull_built_with_that_slope():
    hull = reference.hull("cargo")
    sinkage = 1.5 * (0.5 - np.asarray(hull.x) / 151.18)
    sloped = diffsea.Hull(hull.x, hull.y, hull.z - sinkage[:, None], length_pp=151.18)
    trimmed = floated(hull, trim=1.5)
    level = floated(sloped, kg=7.41 - 1.5 * (0.5 - trimmed.hydrostatics.lcb / 151.18))
    assert difference(bow_seas(trimmed), bow_seas(level)) < 1e-9
    assert difference(bow_seas(trimmed), bow_seas(floated(hull))) > 0.05


def test_convergence_with_stations_even_or_not():
    hull = reference.hull("cargo")
    uneven = np.r_[0:8, 8:32:3, 32:41]
    fine = bow_seas(floated(hull))
    eleven, twenty_one, graded = (
        abs(bow_seas(floated(with_stations(hull, kept))) - fine).max(axis=1) / abs(fine).max(axis=1)
        for kept in (np.r_[0:41:4], np.r_[0:41:2], uneven)
    )
    assert (twenty_one < eleven / 2).all() and (twenty_one < eleven / 4)[2::2].all()
    assert max(*twenty_one, *graded) < 0.04


@pytest.mark.slow
def test_convergence_with_panels_and_section_frequencies():
    hull = reference.hull("cargo")
    assert difference(bow_seas(floated(hull)), bow_seas(floated(hull, STF.refined(2)))) < 0.015


@pytest.mark.parametrize("flat", [False, True], ids=["vee", "flat"])
def test_continuity_as_a_station_emerges(flat):
    hull = reference.hull("cargo")
    y, z = np.array(hull.y), np.array(hull.z)
    stern = prism([0, 4, 4], [7.6, 7.6 if flat else 8.6, 13])
    y[0], z[0] = stern.y[0], stern.z[0]
    hull = diffsea.Hull(hull.x, y, z, length_pp=151.18)
    offsets = [-1e-4, 0.0, 1e-6, 1e-4, 1e-3]
    dry, *others = (bow_seas(floated(hull, draft=7.6 + offset)) for offset in offsets)
    for offset, ours in zip(offsets[1:], others, strict=True):
        assert difference(ours, dry) < 2 * (offset + 1e-4)


def test_unstable_ship_is_refused_only_where_it_rolls():
    vessel = floated(reference.hull("cargo"), kg=9.5)
    with pytest.raises(InputError, match="GM is -0.5"):
        diffsea.raos(vessel, OMEGA, speed=0.0, heading=2.0)
    with pytest.warns(RangeWarning, match="GM is -0.5"):
        assert np.isfinite(diffsea.raos(vessel, OMEGA, speed=0.0, heading=np.pi)).all()


def test_bad_input():
    vessel = model("cargo", STF)
    with pytest.raises(InputError, match="speed is -1"):
        diffsea.raos(vessel, OMEGA, speed=-1.0, heading=0.0)
    with pytest.raises(InputError, match="Did you mean 'soeding'"):
        Solver("soding")
    with pytest.raises(InputError, match="panels is 2"):
        Solver(panels=2)
