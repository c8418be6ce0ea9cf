"""Motions in irregular seas, and the gradients of the whole chain."""

import logging
import os
import subprocess
import sys

import jax
import numpy as np
import pytest
from cases import comparisons, reference
from cases.comparisons import SOEDING, raos
from cases.gradients import CASES, OUTPUTS, gradient_errors, outputs_and_gradient, point
from cases.shapes import box
from numpy.testing import assert_allclose

import diffsea
from diffsea import InputError, RangeWarning, Sea, Ship, StripModel
from diffsea.motions.frequency_grid import place_frequencies, resonant_frequencies

BAND = (0.2, 2.5)
SEA = Sea.bretschneider(4.0, 10.0, omega_range=BAND)
KEEPS_PACE = pytest.mark.filterwarnings("ignore:.*keeps pace:diffsea.errors.RangeWarning")
ROLLS_FAR = pytest.mark.filterwarnings("ignore:.*RMS roll:diffsea.errors.RangeWarning")


def bretschneider(omega, hs=4.0, tp=10.0):
    x = omega * tp / (2 * np.pi)
    return 5 / 16 * hs**2 / omega / x**4 * np.exp(-1.25 / x**4)


def cargo(damping=0.05, solver=SOEDING):
    return StripModel(reference.ship("cargo", roll_damping_ratio=damping), solver)


def respond(vessel, sea=SEA, speed=6.0, degrees=135):
    return diffsea.respond(vessel, sea, speed=speed, heading=np.radians(degrees))


def dense_variances(vessel, omega, density, speed, heading):
    return np.trapezoid(abs(raos(vessel, omega, speed, heading)) ** 2 * density, omega)


@pytest.mark.parametrize("name", ["cargo", "frigate"])
def test_against_pdstrip(name):
    with pytest.warns(RangeWarning, match="viscous damping"):  # PDSTRIP has none either
        errors = comparisons.irregular_errors(name)
    assert abs(errors.pop("slams_per_hour")).max() < 0.08
    assert abs(errors["relative_motion_std"]).max() < 0.01
    assert np.abs(list(errors.values())).max() < 0.015


@pytest.mark.parametrize(
    "speed, degrees, tz",
    [(0, 180, 7.3859), (10, 180, 3.4982), pytest.param(10, 0, 16.4778, marks=KEEPS_PACE)],
)
def test_encounter_moments(speed, degrees, tz):
    waves = respond(cargo(), SEA, speed, degrees).elevation(30.0)
    assert_allclose([waves.moment(0), waves.zero_crossing_period()], [0.995025, tz], rtol=5e-5)


def test_the_frequencies_resolve_a_sharp_oscillator():
    place = jax.jit(lambda p: place_frequencies(np.array(BAND), resonant_frequencies(p, 0.0), 128))
    omega, width = map(np.asarray, place(0.6 * (1 + 0.02j)))
    gain = 1 / (1 - (omega / 0.6) ** 2 + 0.04j * omega / 0.6)
    assert_allclose(np.sqrt(abs(gain) ** 2 * bretschneider(omega) @ width), 6.97123, rtol=1e-5)


# At 60° and 10.8 m/s, the greatest encounter frequency is close to the roll resonance.
@pytest.mark.parametrize(
    "speed, degrees",
    [
        (0, 90),
        pytest.param(8, 120, marks=pytest.mark.slow),
        pytest.param(5, 45, marks=pytest.mark.slow),
        pytest.param(8, 45, marks=[KEEPS_PACE, pytest.mark.slow]),
        pytest.param(10.8, 60, marks=[KEEPS_PACE, ROLLS_FAR]),
        pytest.param(10, 30, marks=[KEEPS_PACE, pytest.mark.slow]),
    ],
)
def test_rms_motions_at_one_percent_roll_damping_equal_a_dense_grid(speed, degrees):
    vessel, omega = cargo(0.01), np.linspace(*BAND, 2500)
    dense = dense_variances(vessel, omega, bretschneider(omega), speed, np.radians(degrees))
    ours = respond(vessel, SEA, speed, degrees).process.std()
    assert_allclose(ours, np.sqrt(dense), rtol=1e-4, atol=1e-12)


def test_viscous_roll_damping_is_a_fraction_of_critical():
    omega = np.array([0.4438])
    wave, some, more = (1 / raos(cargo(z), omega, 0.0, np.pi / 2)[3, 0] for z in (0, 0.05, 0.1))
    # 1/roll is the impedance over the moment, and 1% off resonance changes it as 1% of damping.
    below, above = 1 / raos(cargo(0.0), omega * [0.99, 1.01], 0.0, np.pi / 2)[3]
    assert_allclose(more - some, some - wave, rtol=1e-9)
    assert_allclose(abs(some - wave) / abs(above - below), 0.05 / 0.02, rtol=3e-4)


@pytest.mark.slow
def test_short_crested_sea_with_a_tabulated_swell():
    vessel, omega = cargo(), np.linspace(*BAND, 250)
    table = [0.35, 0.42, 0.45, 0.6], [0.0, 6.0, 2.0, 0.0]
    wind = Sea.bretschneider(4.0, 10.0, spreading=2.0, omega_range=BAND)
    motions = respond(vessel, wind + Sea.tabulated(*table, direction=-1.0), 5.0, 150)

    nodes, weights = np.polynomial.legendre.leggauss(20)
    fan = [
        dense_variances(vessel, omega, bretschneider(omega), 5.0, np.radians(150 + 90 * node))
        for node in nodes
    ]
    omega = np.linspace(0.35, 0.6, 250)
    swell = dense_variances(vessel, omega, np.interp(omega, *table), 5.0, np.radians(150) - 1)
    exact = (weights * np.cos(np.pi / 2 * nodes) ** 2) @ np.array(fan) + swell
    assert_allclose(motions.process.std(), np.sqrt(exact), rtol=3e-4)
    assert_allclose(motions.process.variance.sum(), 0.995025 + 0.48, rtol=1e-5)


def test_motions_at_a_point_follow_the_rigid_body():
    motions = respond(cargo())
    surge, sway, heave, roll, pitch, yaw = np.asarray(motions.process.transfer)
    at, omega = np.array([20.0, 5.0, 14.0]), np.asarray(motions.process.omega)
    x, y, z = at - np.asarray(motions.vessel.centre_of_gravity)
    moved = np.array(
        [surge + z * pitch - y * yaw, sway + x * yaw - z * roll, heave + y * roll - x * pitch]
    )
    assert_allclose(motions.displacement(at).transfer, moved, atol=1e-12)
    assert_allclose(motions.velocity(at).transfer, 1j * omega * moved, atol=1e-12)
    assert_allclose(motions.acceleration(at).transfer, -(omega**2) * moved, atol=1e-12)
    with pytest.raises(InputError, match="outside the ship"):
        motions.relative_motion(160.0)
    side = jax.numpy.asarray(5.0)  # an array that is constant under jit
    assert jax.eval_shape(lambda: motions.relative_motion(20.0, side).std()).shape == ()


def test_on_very_long_waves_the_water_does_not_rise_and_nothing_is_pushed_sideways():
    swell = Sea.bretschneider(4.0, 200.0, omega_range=(0.02, 0.04))
    motions = respond(cargo(), swell, 0.0, 135)
    slope = np.sqrt(motions.elevation(0.0).moment(4)) / 9.81
    assert motions.relative_motion(150.0, 8.0).std() < 0.0025 * 75 * slope
    along, across, up = motions.force_estimators([76.0, 0.0, 7.41]).std()
    assert max(along, across) < 0.02 * up
    assert_allclose(up, 9.81 * slope, rtol=1e-5)


def test_bow_motion_does_not_depend_on_the_origin():
    def bow(shift):
        barge = Ship(
            box(np.linspace(0, 100, 41) + shift),
            draft=5.0,
            kg=5.0,
            gyradii=[7, 25, 25],
            roll_damping_ratio=0.05,
        )
        return respond(StripModel(barge, SOEDING)).relative_motion(100 + shift).std()

    assert_allclose(bow(10.0), bow(0.0), rtol=1e-8)


def test_the_cut_off_is_shared_by_scaled_hulls_and_sets_the_velocity_tail():
    for scale, band_length in ((0.8, 151.18), (0.5, 75.59)):  # a variant, and a model
        hull = reference.hull("cargo").scaled(length=scale)
        model = StripModel(Ship(hull, draft=8.0, kg=7.0, gyradii=[8, 19, 19]))
        assert_allclose(hull.band_length, band_length)
        assert_allclose(model.cut_off, 10 * (9.81 / band_length) ** 0.5)

    def velocity_variance(high):
        sea = Sea.bretschneider(4.0, 10.0, omega_range=(0.2, high))
        return respond(cargo(), sea, 10.0, 180).relative_motion(143.6).moment(2)

    omega = np.linspace(2.5, 5.0, 500)
    tail = np.trapezoid((omega + omega**2 * 10 / 9.81) ** 2 * bretschneider(omega), omega)
    assert_allclose(velocity_variance(5.0) - velocity_variance(2.5), tail, rtol=1.5e-4)


def test_keeping_pace_with_the_sea_warns():
    with pytest.warns(RangeWarning, match="keeps pace"):
        diffsea.respond(cargo(), SEA, speed=10.0, heading=0.0)


@pytest.mark.slow
def test_twenty_hulls_are_traced_once(caplog):
    def roll(beam):
        hull = reference.hull("cargo").scaled(beam=beam)
        ship = Ship(hull, draft=8.0, kg=7.41, gyradii=[8.0, 37.0, 37.0], roll_damping_ratio=0.05)
        return float(respond(StripModel(ship, SOEDING)).motion("roll").std())

    first, *others = np.linspace(1, 1.1, 20)
    roll(first)
    with jax.log_compiles(), caplog.at_level(logging.WARNING):
        assert len({roll(beam) for beam in others}) == 19
        assert not caplog.records
        jax.jit(lambda x: x + 1)(1.0)
        assert caplog.records


FLOAT32 = """
import diffsea
from cases import reference
sea = diffsea.Sea.bretschneider(4.0, 10.0, omega_range=(0.2, 2.5))
ship = reference.ship("cargo", roll_damping_ratio=0.05)
motions = diffsea.respond(ship, sea, speed=10.0, heading=0.7, solver=diffsea.Solver("soeding"))
std = motions.process.stack(motions.relative_motion(143.6)).std()
print(std.dtype, *std.tolist())
"""


@pytest.mark.slow
def test_float32():
    # In one process, JAX reuses float64 constants after a switch to float32.
    path = os.pathsep.join(sys.path)
    settings = os.environ | {"JAX_ENABLE_X64": "0", "PYTHONPATH": path}
    command = [sys.executable, "-c", FLOAT32]
    dtype, *single = subprocess.check_output(command, env=settings, text=True, timeout=300).split()
    with pytest.warns(RangeWarning, match="keeps pace"):
        motions = respond(cargo(), SEA, 10.0, np.degrees(0.7))
    double = np.append(motions.process.std(), motions.relative_motion(143.6).std())
    assert dtype == "float32"
    assert_allclose(np.array(single, float), double, rtol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("changes, names", CASES.values(), ids=CASES)
def test_gradients_equal_central_differences(changes, names):
    errors = gradient_errors(point(**changes), names)
    assert np.max(list(errors.values())) < 1e-5, errors


@pytest.mark.slow
@pytest.mark.parametrize("speed", [0.0, 6.0])
def test_head_seas_give_no_roll_and_a_finite_gradient(speed):
    values, gradient = outputs_and_gradient(point(speed=speed, heading=np.pi), np.ones(4))
    assert values[OUTPUTS.index("roll")] == 0
    assert all(np.isfinite(leaf).all() for leaf in gradient.values())


def test_likely_slips_are_named(tmp_path):
    ship = cargo()
    for slip, words in [
        (lambda: diffsea.raos(ship, np.ones(25), speed=0.0, heading=180.0), "in degrees"),
        (lambda: diffsea.respond(reference.hull("cargo"), SEA, speed=0.0, heading=0.0), "a Hull"),
        (lambda: diffsea.evaluate("study.toml"), "read_study"),
        (lambda: diffsea.write_hull(reference.hull("cargo"), tmp_path / "a.csv"), "name first"),
        (lambda: diffsea.Process.from_spectrum([1, 2], [1, 1]).channel(1), "no channel 1"),
    ]:
        with pytest.raises(diffsea.InputError, match=words):
            slip()
