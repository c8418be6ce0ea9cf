"""Shape variables, and their keys in the study file."""

import tomllib

import jax
import numpy as np
import pytest
from cases import reference, shapes, study_files
from cases.shapes import HULLS
from scipy.interpolate import CubicSpline

import diffsea
from diffsea.hull.geometry import lines
from diffsea.hull.geometry.hydrostatics import station_areas
from diffsea.study import saving
from diffsea.study.analyses import particulars
from diffsea.study.grid import solved
from diffsea.study.study import read_study

SIZE = (11, 5)
ZERO = dict(
    lcb_shift=0.0, prismatic_change=0.0, vee_fore=0.0, vee_aft=0.0, flare=0.0, shape=np.zeros(SIZE)
)


def afloat(name, **values):
    hull, draft = HULLS[name]()
    return [
        diffsea.Ship(h, draft=draft, kg=5.0)
        for h in (hull, hull.reshaped(draft=draft, **ZERO | values))
    ]


@pytest.mark.parametrize("name", HULLS)
def test_zero_changes_nothing(name):
    before, after = afloat(name)
    np.testing.assert_allclose(after.hull.offsets(), before.hull.offsets(), rtol=1e-14)


@pytest.mark.parametrize("name", HULLS)
@pytest.mark.parametrize(("shift", "change"), [(0.02, 0.0), (0.0, -0.04), (-0.015, 0.03)])
def test_lackenby_delivers_what_is_asked(name, shift, change):
    before, after = afloat(name, lcb_shift=shift, prismatic_change=change)
    old, new = before.hydrostatics, after.hydrostatics
    assert (new.lcb - old.lcb) / old.length_pp == pytest.approx(shift, abs=1e-9)
    assert new.prismatic_coefficient - old.prismatic_coefficient == pytest.approx(change, abs=1e-9)
    assert (after.hull.x[0], after.hull.x[-1]) == (before.hull.x[0], before.hull.x[-1])


def test_no_variable_steps_the_deck_or_moves_the_dome(public):
    hull = diffsea.read_hull(public / "hulls/dtmb5415.stl", length_pp=142)
    forward = np.asarray((hull.x > 120) & (lines.deck_edge(hull) > 3))
    change = lines.deck_edge(hull.reshaped(draft=6.15, vee_fore=0.8)) - lines.deck_edge(hull)
    assert np.abs(np.diff(change[forward])).max() < 0.2 and change[forward].min() > 0.5
    moved = hull.reshaped(draft=6.15, lcb_shift=0.02, prismatic_change=0.03)
    before, after = (diffsea.Ship(h, draft=6.15, kg=7.5).wetted_ends for h in (hull, moved))
    np.testing.assert_allclose(after, before, atol=0.05)


def test_a_shift_out_of_reach_warns_and_keeps_the_order():
    for hull in (reference.hull("cargo"), shapes.box()):
        with pytest.warns(diffsea.RangeWarning, match="gives only"):
            moved = hull.reshaped(draft=8.0, **ZERO | dict(lcb_shift=0.4))
        assert np.all(np.diff(moved.x) > 0)


@pytest.mark.parametrize("name", HULLS)
def test_vee_keeps_the_areas(name):
    before, after = afloat(name, vee_fore=1.0, vee_aft=-1.0)
    areas = [station_areas(s.hull, s.waterline(s.hull.x)) for s in (after, before)]
    np.testing.assert_allclose(*areas, atol=1e-6)
    gain = (after.wetted.breadth - before.wetted.breadth) / 2
    assert 0.5 < gain[32] < 1.1 and -1.1 < gain[8] < -0.3 and abs(gain[20]) < 1e-6


def test_flare_turns_about_the_waterline():
    hull = shapes.prism([0, 10, 10, 10, 10], [0, 0, 4, 5, 10])
    y = np.asarray(hull.reshaped(draft=5.0, **ZERO | dict(flare=0.5)).y)
    np.testing.assert_allclose(y[-1, [1, 3, 4]], [10, 10, 10.5], atol=2e-3)
    assert y[-1, 2] < 9.95 and np.all(y[:21] == hull.y[:21])


def test_lattice_is_a_natural_spline_in_metres():
    rows = np.random.default_rng(1).uniform(-1, 1, 11)
    lattice = rows[:, None] + np.linspace(0, 0.5, 5)[None]
    box = shapes.box()
    change = box.reshaped(draft=5.0, **ZERO | dict(shape=lattice)).y - box.y
    at_knots = np.r_[rows[0], np.convolve(rows, [1, 4, 1], "valid") / 6, rows[-1]]
    spline = CubicSpline(np.linspace(0, 100, 11), at_knots, bc_type="natural")
    np.testing.assert_allclose(change[:, 1], spline(box.x), atol=5e-3)
    np.testing.assert_allclose(change[:, 2], spline(box.x) + 0.5, atol=5e-3)
    bending = spline(np.linspace(0, 100, 20001), 2) / (8 * 10 / 100**2)
    assert diffsea.waviness(box, lattice) == pytest.approx(np.mean(bending**4) ** 0.25, rel=1e-4)


def test_waviness_up_the_hull_and_at_zero():
    box = shapes.box()
    parabola = np.tile(10 * np.linspace(0, 1, 100) ** 2, (2, 1))
    assert diffsea.waviness(box, parabola) == pytest.approx(1, abs=0.01)
    value, slope = jax.value_and_grad(diffsea.waviness, 1)(box, ZERO["shape"])
    assert value == 0 and np.all(slope == 0)


@pytest.mark.parametrize("name", HULLS)
@pytest.mark.parametrize("size", [1.0, 5.0])
def test_extreme_hulls_stay_valid(name, size):
    rng = np.random.default_rng(0)
    for _ in range(5):
        signs = {key: rng.choice([-1.0, 1.0], np.shape(zero)) for key, zero in ZERO.items()}
        values = {k: v * (0.01 if k in list(ZERO)[:2] else size) for k, v in signs.items()}
        before, after = (ship.hull for ship in afloat(name, **values))
        np.testing.assert_array_equal(np.sign(after.y), np.sign(before.y))
        np.testing.assert_array_equal(after.z, before.z)
        assert np.all(np.diff(after.x) > 0)
        # Heights are kept, so only the points of a flat could pass each other.
        flat = np.diff(before.z) == 0
        assert np.all((np.diff(after.y) * np.diff(before.y))[flat] >= 0)


@pytest.mark.slow
def test_gradients_match_differences():
    hull, draft = HULLS["bulb"]()
    rng = np.random.default_rng(2)
    weights = rng.normal(size=hull.y.shape)

    def measure(values):
        moved = hull.reshaped(draft=draft, **values)
        return (weights * moved.y).sum() + weights[:, 0] @ moved.x

    gradient = jax.jit(jax.grad(measure))
    for start in (ZERO, {key: zero + 0.02 for key, zero in ZERO.items()}):
        for key, slope in gradient(start).items():
            step = 1e-6 * rng.normal(size=slope.shape)
            up, down = (measure(start | {key: start[key] + s}) for s in (step, -step))
            assert np.sum(slope * step) == pytest.approx(float(up - down) / 2, rel=1e-5), key


def test_study_keys_are_free_until_used_and_are_baked(tmp_path):
    settings = study_files.cargo(hull__beam_scale=1.1, hull__form_factor=0.2)
    study = read_study(study_files.write(tmp_path, settings))
    assert not study.inputs.shape_variables and study.inputs["hull.shape"].shape == SIZE
    values = ZERO | dict(flare=0.5, lcb_shift=0.01, shape=np.full(SIZE, 0.3))
    moved = study.replace({f"hull.{k}": v for k, v in values.items()} | {"loading.draft": 7.0})
    wanted = reference.hull("cargo").reshaped(draft=8.0, **values).scaled(beam=1.1)
    for name, text in saving.baked_files(moved.inputs, "moved").items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    saved = tomllib.loads((tmp_path / "study.toml").read_text(encoding="utf-8"))["hull"]
    assert saved["form_factor"] == 0.2 and "flare" not in saved
    again = read_study(tmp_path).ship()
    np.testing.assert_allclose(again.hull.offsets(), wanted.offsets(), rtol=1e-12)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (dict(hull__shape=[[0.0, 1.0], [0.0]]), "not 2 by 2"),
        (dict(hull__shape=[[0.0, 1.0], [0.0, 1.0]], hull__shape_size=[3, 2]), "not 3 by 2"),
        (dict(hull__shape_size=[1, 5]), "2 to 100"),
    ],
)
def test_bad_lattices_are_refused(tmp_path, keys, message):
    with pytest.raises(diffsea.InputError, match=message):
        read_study(study_files.write(tmp_path, study_files.cargo(**keys)))


@pytest.mark.slow
def test_figures_of_a_study(tmp_path):
    lattice = np.random.default_rng(3).uniform(-1, 1, (4, 3))
    settings = study_files.cargo(hull__shape=lattice.tolist(), hull__form_factor=0.2)
    inputs = read_study(study_files.write(tmp_path, settings)).inputs

    @jax.jit
    def both(inputs):
        ((found, stations, _),) = particulars.measure(solved(inputs))
        del found["roll_period"]  # which would compile the flow solver
        return found, stations

    found, stations = both(inputs.pruned())
    force = diffsea.resistance(inputs.ship(), speed=12 * reference.KNOT, form_factor=0.2)
    assert found["resistance"] == pytest.approx(force.total) and found["depth"] == 13
    assert found["waviness"] == pytest.approx(diffsea.waviness(reference.hull("cargo"), lattice))
    assert stations["beam"].max() == pytest.approx(found["beam"])
    assert stations["freeboard"].min() == pytest.approx(found["freeboard"])
