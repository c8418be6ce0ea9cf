"""Imported RAOs: interpolation, and studies without a hull."""

import equinox as eqx
import jax
import numpy as np
import pytest
from cases.criteria import example
from cases.rao_files import CENTRE, LENGTH
from cases.study_files import cargo, run, run_json, values, write

import diffsea
from diffsea import InputError, RangeWarning, RAOTable
from diffsea.criteria.base import KINDS
from diffsea.study.saving import baked_files
from diffsea.study.study import read_study

SEA = diffsea.Sea.bretschneider(4.0, 10.0, omega_range=[0.2, 2.5])
SHIP = dict(length_pp=LENGTH, centre_of_gravity=CENTRE)


def heaving(omega, rao, **keys):
    table = np.broadcast_to(rao, (2, 3, 1, len(omega)))
    axes = dict(speeds=[0, 10], headings=[0, np.pi / 2, np.pi], dofs=["heave"])
    return RAOTable(omega, table, length_pp=LENGTH, **axes, **keys)


@pytest.fixture(scope="module")
def rough():
    real, imaginary = np.random.default_rng(0).normal(size=(2, 2, 3, 6, 4))
    given = (real + 1j * imaginary) * np.array([1, 1, 1, 0.02, 0.02, 0.02])[:, None]
    axes = dict(speeds=[2, 8], headings=np.radians([150, 90, 120]))
    return RAOTable([0.2, 0.6, 1.0, 2.5], given, draft=5.0, **axes, **SHIP), given


def test_nodes_come_back_and_are_mirrored(rough):
    table, given = rough
    signs = np.array([1, -1, 1, -1, 1, -1])[:, None]
    for heading, expected in ((150, 1), (210, signs), (-150, signs), (180, signs > 0)):
        found = diffsea.raos(table, table.omega, speed=8, heading=np.radians(heading))
        np.testing.assert_allclose(found, given[1, 0] * expected, atol=1e-14)


@pytest.mark.parametrize("axis", [0, 1, 3])
def test_phase_across_180_keeps_the_energy(axis):
    pair = np.exp(1j * np.radians([170, -170])).reshape([2 if a == axis else 1 for a in range(4)])
    axes = dict(speeds=[0, 4], headings=[1.0, 2.0], length_pp=LENGTH)
    table = RAOTable([0.5, 0.7], np.broadcast_to(pair, (2, 2, 6, 2)), **axes)
    np.testing.assert_allclose(diffsea.raos(table, 0.6, speed=2, heading=1.5), -1, atol=1e-12)


def test_encounter_moments():
    table = heaving([0.2, 2.5], 1.0)
    for speed, heading, tz in ((0, np.pi, 7.3859), (10, np.pi, 3.4982), (10, 0, 16.4778)):
        heave = diffsea.respond(table, SEA, speed=speed, heading=heading).motion("heave")
        m0, m2 = float(heave.moment(0)), float(heave.moment(2))
        assert (m0, 2 * np.pi * (m0 / m2) ** 0.5) == pytest.approx((0.995025, tz), rel=2e-5)


def test_a_tabulated_peak_is_integrated_by_the_coarsest_solver():
    omega = np.union1d(np.linspace(0.2, 2.5, 200), np.linspace(0.5, 0.7, 401))
    rao = 1 / (1 - (omega / 0.6) ** 2 + 0.04j * omega / 0.6)
    table = heaving(omega, rao, solver=diffsea.Solver(frequencies=16))
    rms = diffsea.respond(table, SEA, speed=0, heading=0).motion("heave").std()
    assert rms == pytest.approx(6.97123, rel=2e-5)


@pytest.mark.slow
def test_gradients_match_differences_between_and_on_nodes(rough):
    def logs(p):
        sea = diffsea.Sea.bretschneider(p[0], p[1])
        motions = diffsea.respond(rough[0], sea, speed=p[2], heading=p[3])
        bow, deck = motions.relative_motion(p[4]), motions.force_estimators([p[4], 2.0, 9.0])
        slams = diffsea.slamming.rate(bow, draft=5.0, threshold_velocity=p[5])
        return jax.numpy.log(slams * diffsea.sliding.rate(deck, mu=p[6]))

    slope = jax.jit(jax.value_and_grad(logs))
    for heading in (2.3, np.radians(120)):
        p = np.array([6.0, 9.0, 5.0, heading, 90.0, 2.0, 0.3])
        steps = [(slope(p + h)[0] - slope(p - h)[0]) / 2e-5 for h in 1e-5 * np.eye(7)]
        np.testing.assert_allclose(slope(p)[1], steps, rtol=1e-4)
    assert np.isfinite(slope(np.array([6.0, 9.0, 2.0, np.pi, 90.0, 2.0, 0.3]))[1]).all()
    assert np.isnan(slope(np.array([6.0, 9.0, 9.0, np.pi, 90.0, 2.0, 0.3]))[0])


def test_every_criterion_traces_or_asks_for_offsets(rough):
    table = eqx.tree_at(lambda t: t.depth, rough[0], 9.0, is_leaf=lambda leaf: leaf is None)
    motions, refused = diffsea.respond(table, SEA, speed=5, heading=2.0), set()
    for kind in KINDS:
        try:
            criterion = example(kind).scaled(0.6, 1.0, 1.0)
            assert jax.eval_shape(lambda m, c=criterion: c.log_value(m), motions).shape == ()
        except InputError as error:
            assert "offsets" in str(error)
            refused.add(kind)
    assert "bending_moment" in refused and not refused & {"slamming", "sliding", "acceleration"}


def test_outside_the_table(rough):
    with pytest.warns(RangeWarning, match="frequencies, 0.2 to 0.8"):
        motions = diffsea.respond(heaving([0.2, 0.8], 1.0), SEA, speed=0, heading=0)
    below = np.exp(-1.25 * (0.2 * np.pi / 0.8) ** 4)
    assert motions.motion("heave").moment(0) == pytest.approx(below, rel=1e-6)
    with pytest.raises(InputError, match="headings, 90° to 270°"):
        diffsea.raos(rough[0], rough[0].omega, speed=2, heading=0.5)
    with pytest.raises(InputError, match="are for 2 to 8 m/s"):
        diffsea.respond(rough[0], SEA, speed=9, heading=2.0)


def test_what_is_missing_is_named():
    def motions(**keys):
        return diffsea.respond(heaving([0.2, 2.5], 1.0, **keys), SEA, speed=0, heading=0)

    bare, placed = motions(), motions(zero_dofs=["pitch"], centre_of_gravity=CENTRE)
    for key, ask in {
        "zero_dofs = ..pitch": lambda: bare.relative_motion(90),
        "centre_of_gravity": lambda: bare.elevation(90),
        "roll": lambda: placed.relative_motion(90, 5),
        "draft": lambda: bare.vessel.local_draft(90),
        "depth": lambda: bare.vessel.freeboard(90),
        "offsets": lambda: placed.bending_moment(50),
        "no shape": lambda: diffsea.StripModel(bare.vessel),
        "loading gradient": lambda: jax.grad(lambda t: heaving([1, 2], 1.0, draft=t).draft)(5.0),
    }.items():
        with pytest.raises(InputError, match=key):
            ask()
    table = heaving([1, 2], 1.0, draft=5, trim=2, depth=9)
    assert (table.local_draft(0.0), table.freeboard(LENGTH)) == (6, 5)


@pytest.mark.slow
def test_a_study_on_raos_equals_the_study_on_their_hull(tmp_path):
    hull = write(tmp_path, cargo())
    expected = run_json("evaluate", hull)
    omega = ",".join(map(str, np.linspace(0.25, 1.6, 136)))
    assert run("rao", hull, "--omega", omega, "--out", tmp_path / "r.csv").exit_code == 0
    centre = [expected["hydrostatics"]["lcb"], 0, 7.41]
    keys = dict(file="r.csv", length_pp=151.18, centre_of_gravity=centre, draft=8)
    imported = dict(hull=None, loading=None, raos=keys)
    study = write(tmp_path, cargo(**imported))
    found = run_json("evaluate", study)
    assert found["warnings"] == []
    for name in ("slams", "bow", "roll"):
        assert values(found, name) == pytest.approx(values(expected, name), rel=0.004)
    sweep = write(tmp_path, cargo(**imported, sweep={"sea.hs": [4.0, 8.0]}), "sweep.toml")
    bow = diffsea.sweep(read_study(sweep))["bow"].values.reshape(2, -1)
    np.testing.assert_allclose(bow, np.outer([0.5, 1], values(found, "bow")), rtol=1e-9)
    for path in ("hull.beam_scale", "raos.draft"):
        refusal = run("sensitivity", study, "--wrt", path)
        assert refusal.exit_code == 2 and "gradient" in refusal.stderr
    for name, text in baked_files(read_study(study).inputs, "saved").items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert values(run_json("evaluate", study), "bow") == pytest.approx(values(found, "bow"))
    outside = cargo(**imported, sea__omega_range=[0.25, 2.5])
    outside["sea"]["tp"] = 5.0
    warnings = " ".join(run_json("evaluate", write(tmp_path, outside))["warnings"])
    assert "0.25 to 1.6 rad/s" in warnings
    abeam = run("evaluate", write(tmp_path, cargo(**imported, operation__heading_deg=60)))
    assert abeam.exit_code == 2 and "headings, 150° to 210°" in " ".join(abeam.stderr.split())
    fast = run("evaluate", write(tmp_path, cargo(**imported, operation__speed_knots=[0, 13])))
    assert fast.exit_code == 2 and "speed" in fast.stderr
