"""The keel, deck edge, transom and ends of the waterline, on hulls that are not clean there."""

import warnings

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from cases import reference, study_files
from cases.rewritings import in_one_size
from cases.shapes import prism, raked_barge, write_stl
from cases.study_files import run_json
from numpy.testing import assert_allclose

import diffsea
from diffsea import RangeWarning

pytestmark = pytest.mark.slow
SIZE = (41, 32)  # so that all these hulls share their compiled code
KNOT = reference.KNOT


@jax.jit
def _afloat(hull, waterline, direction):
    def found(at):
        return diffsea.Ship(hull, draft=at[0], trim=at[1], kg=0.0).hydrostatics

    return jax.jvp(found, (waterline,), (direction,))


def afloat(hull, waterline, direction):
    """The hydrostatics at a draft and trim, and their derivatives in that direction."""
    return jax.tree.map(float, _afloat(hull, waterline, direction))


def hydrostatics(hull, draft, trim=0.0):
    return afloat(hull, np.array([draft, trim], float), np.zeros(2))[0]


@jax.jit
def _in_a_sea(hull, draft, kg, gyradii, sea, speed, heading, x):
    def found(draft):
        ship = diffsea.Ship(hull, draft=draft, kg=kg, gyradii=gyradii, roll_damping_ratio=0.08)
        motions = diffsea.respond(ship, sea, speed=speed, heading=heading)
        return dict(
            pitch=jnp.degrees(motions.motion("pitch").std()),
            slams=diffsea.criteria.Slamming(x=x).value(motions),
            wettings=diffsea.criteria.DeckWetness(x=x).value(motions),
        )

    return jax.jvp(found, (draft,), (jnp.ones(()),))


def in_a_sea(hull, draft, kg, hs, tp, speed, x, gamma=1.0, heading=np.pi):
    """RMS pitch in degrees, slams and wettings an hour at x, and their gradients to the draft."""
    gyradii = np.array([0.74 * hull.y.max(), hull.length_pp / 4, hull.length_pp / 4])
    band = np.array([np.pi / tp, 2.5])
    sea = diffsea.Sea.jonswap(*np.array([hs, tp], float), gamma=np.float64(gamma), omega_range=band)
    draft, kg, *condition = np.array([draft, kg, speed, heading, x], float)
    return jax.tree.map(float, _in_a_sea(hull, draft, kg, gyradii, sea, *condition))


@pytest.fixture(scope="module")
def barge(tmp_path_factory):
    file = write_stl(tmp_path_factory.mktemp("barge") / "barge.stl", raked_barge())
    return diffsea.read_hull(file, length_pp=80, cuts="fitted")


@pytest.fixture(scope="module")
def layouts(tmp_path_factory):
    """A ship whose forefoot rises 1 in 4 from x = 96: from its keel, as a grid and as a table."""
    x, z = np.meshgrid(np.arange(0, 121, 4.0), np.arange(0, 12.1, 0.5), indexing="ij")
    above = z - np.interp(x, [96, 120], [0, 6])
    y = 9.5 * np.minimum(1.05 - ((x - 55) / 66) ** 4, 1) * np.sqrt(np.clip(above / 3, 0, 1))
    points = np.stack([x, y, z], axis=-1)
    files = {
        "keel": ("x,y,z", points[above >= 0]),
        "grid": ("x,y,z", points.reshape(-1, 3)),
        "table": (",".join(["x\\z", *map(str, z[0])]), np.c_[x[:, 0], y]),
    }
    folder, hulls = tmp_path_factory.mktemp("layouts"), []
    for name, (header, rows) in files.items():
        np.savetxt(file := folder / f"{name}.csv", rows, delimiter=",", header=header, comments="")
        hulls.append(in_one_size(diffsea.read_hull(file, length_pp=120), *SIZE))
    return hulls


def flat_bottomed(x, keel, half_breadth):
    contours = [np.array([[0, k], [y, k], [y, 8]]) for k, y in zip(keel, half_breadth, strict=True)]
    return in_one_size(diffsea.Hull.from_contours(x, contours, length_pp=80), *SIZE)


def overhang():
    """18 m wide, with a flat bottom that rises 1 in 6 towards the stern."""
    x = np.linspace(0, 80, 41)
    return flat_bottomed(x, np.interp(x, [0, 24], [4, 0]), np.interp(x, [55, 80], [9, 0.2]))


def bulbous():
    return in_one_size(diffsea.parametric_ship(bulb=0.3), *SIZE)


@pytest.mark.long
def test_zeros_below_the_keel_are_no_part_of_the_hull(layouts):
    first = hydrostatics(layouts[0], 6)
    for hull in layouts:
        assert hull.keel_height(108.0) == pytest.approx(3)
        found = hydrostatics(hull, 6)
        assert_allclose([found.volume, found.wetted_area], [first.volume, first.wetted_area], 1e-6)


def test_zeros_below_the_keel_hide_no_slams(layouts):
    slams = [in_a_sea(hull, 6, 6, 3, 8, 7, 108, gamma=3.3)[0]["slams"] for hull in layouts]
    assert_allclose(slams, slams[0], rtol=1e-4)
    assert slams[0] == pytest.approx(3.99, rel=0.05)


@pytest.mark.parametrize("draft", [0.7, 2.1, 2.25, 2.3, 2.6, 2.8, 4.4])
def test_a_raked_barge_has_its_exact_waterplane_and_gradients(barge, draft):
    x = np.linspace(0, 80, 17)
    keel = np.interp(x, [0, 10, 70, 80], [5, 0, 0, 5])
    exact = hydrostatics(flat_bottomed(x, keel, np.full(17, 10)), draft)
    assert exact.waterplane_area == pytest.approx(20 * (60 + 4 * draft), rel=1e-6)
    assert exact.volume == pytest.approx(20 * (60 + 2 * draft) * draft, rel=1e-6)
    # The cuts through a mesh fall near the corners, but not on them.
    found, by_draft = afloat(barge, np.array([draft, 0]), np.array([1.0, 0]))
    assert found.waterplane_area == pytest.approx(20 * (60 + 4 * draft), rel=1e-3)
    assert by_draft.waterplane_area == pytest.approx(80, rel=0.01)
    assert by_draft.volume == pytest.approx(found.waterplane_area, rel=2e-3)


@pytest.mark.parametrize(
    ("name", "draft"),
    [(name, draft) for name in ("barge", "overhang") for draft in (1.3, 2.1, 2.25, 2.6, 3.0)]
    + [("bulb", 2.0), ("bulb", 3.3), ("bulb", 4.0), ("bulb", 5.2)],
)
def test_gradients_agree_with_the_slope_over_a_real_step(barge, name, draft):
    hull = barge if name == "barge" else overhang() if name == "overhang" else bulbous()
    # Some trim, or the barge's two ends would cancel in the waterplane.
    here = np.array([draft, 0.3])
    for step in 0.05 * draft * np.eye(2):
        (_, gradient), (above, _), (below, _) = (
            afloat(hull, at, step) for at in (here, here + step, here - step)
        )
        for key in ("waterplane_area", "lcf", "volume", "wetted_area"):
            slope = (getattr(above, key) - getattr(below, key)) / 2
            nothing = 1e-4 * getattr(above, key)
            assert getattr(gradient, key) == pytest.approx(slope, rel=0.15, abs=nothing), key


def test_a_raked_barge_pitches_less_as_it_sinks(barge):
    def pitch(draft):
        found = in_a_sea(barge, draft, 4, 2.5, 7, 0, 60, gamma=3.3, heading=2.4)
        return [part["pitch"] for part in found]

    for draft in (2.1, 2.25, 2.3, 2.6, 2.8):
        slope = (pitch(1.05 * draft)[0] - pitch(0.95 * draft)[0]) / (0.1 * draft)
        assert pitch(draft)[1] == pytest.approx(slope, rel=0.15)
    assert pitch(2.3)[1] == pytest.approx(-0.060, rel=0.15)


@pytest.mark.long
def test_a_raked_transom_is_found_behind_a_dry_station(public):
    hull = diffsea.read_hull(public / "hulls/dtmb5415.stl", length_pp=142)
    assert hull.z[0].min() > 6.15
    assert 0.4 < diffsea.Ship(hull, draft=6.15, kg=7.55).transom_immersion < 0.7
    found = in_a_sea(hull, 6.15, 7.55, 5, 10, 30 * KNOT, 120.7)[0]
    assert found["pitch"] == pytest.approx(1.126, rel=0.02)
    assert found["slams"] == pytest.approx(11.8, rel=0.1)


@pytest.fixture(scope="module")
def tanker(public):
    return diffsea.read_hull(public / "hulls/kvlcc2.stl", length_pp=320)


def test_the_deck_does_not_run_down_to_the_bulb(tanker):
    assert tanker.z[-1].max() < 20
    assert_allclose(tanker.deck_height(np.linspace(0, 328, 165)), 28, rtol=1e-3)


def test_the_tankers_stem_is_seldom_wet(tanker):
    found = in_a_sea(tanker, 20.8, 18.6, 5, 12, 15.5 * KNOT, 320)[0]
    assert found["wettings"] == pytest.approx(0.031, rel=0.1)


def test_trim_leaves_the_midship_coefficient_of_a_box_at_one(barge):
    for trim in (-1, 0, 1.5):
        assert hydrostatics(barge, 2.5, trim).midship_coefficient == pytest.approx(1, abs=1e-6)


def test_a_tanker_in_ballast_has_a_midship_coefficient_below_one(tanker):
    found = hydrostatics(tanker, 9.8, 3)
    assert 0.99 < found.midship_coefficient <= 1
    assert found.block_coefficient <= found.prismatic_coefficient


def test_the_natural_roll_period_is_where_the_frigate_resonates():
    period = diffsea.StripModel(reference.ship("frigate")).particulars()["roll_period"]
    resonance = reference.case("frigate")["pdstrip"]["roll_resonance_rad_s"]
    assert_allclose(period, [9.95, 2 * np.pi / resonance], rtol=0.005)


def test_python_gives_the_warnings_that_the_commands_give(tmp_path):
    settings = study_files.cargo(
        loading__roll_damping_ratio=0.0,
        operation=dict(speed=19.0, heading_deg=30),
        sea=dict(spectrum="bretschneider", hs=1.0, tp=3.0, omega_range=[1.0, 2.0]),
        criteria=dict(pitch=dict(kind="motion", dof="pitch")),
    )
    printed = run_json("evaluate", study_files.write(tmp_path, settings))["warnings"]
    ship, sea = reference.ship("cargo"), diffsea.Sea.bretschneider(1.0, 3.0, omega_range=[1.0, 2.0])
    solver = diffsea.Solver(**study_files.COARSE)
    with warnings.catch_warnings(record=True, action="always", category=RangeWarning) as caught:
        diffsea.respond(ship, sea, speed=19.0, heading=np.radians(30), solver=solver)
    # Only the words for the speed and heading differ.
    ours, theirs = (
        sorted(text.split(": ", 1)[1] if text.startswith("At ") else text for text in texts)
        for texts in ([str(w.message) for w in caught], printed)
    )
    assert ours == theirs
    for words in ("Froude number", "no viscous damping", "of the sea's energy"):
        assert words in " ".join(ours)


def test_a_mesh_keeps_the_foot_of_a_fine_plumb_stem(tmp_path):
    # The waterlines end at x = 96, and only the topsides reach on to 100.
    x, z = np.linspace(0, 100, 201)[:, None], np.linspace(0, 10, 21)[None]
    stem = 96 + np.maximum(z - 6, 0)
    y = 7 * np.clip((stem - x) / 40, 0, 1) * np.minimum(0.2 + x / 20, 1) * np.tanh(1 + z)
    corners = np.stack(np.broadcast_arrays(x, y, z), axis=-1)
    a, b, c, d = corners[:-1, :-1], corners[1:, :-1], corners[1:, 1:], corners[:-1, 1:]
    faces = np.concatenate([np.stack(f, axis=2).reshape(-1, 3, 3) for f in ((a, b, c), (a, c, d))])
    faces = faces[faces[:, :, 1].max(axis=1) > 0].reshape(-1, 3)
    lines = [f"v {p} {q} {r}" for p, q, r in faces]
    lines += [f"f {i} {i + 1} {i + 2}" for i in range(1, len(faces), 3)]
    (tmp_path / "fine.obj").write_text("\n".join(lines))
    hull = diffsea.read_hull(
        tmp_path / "fine.obj", length_pp=96, x_direction="forward", stations=21
    )
    assert hull.x.size == 21 and hull.keel_height(95.0) < 0.1


def test_a_flat_bottom_that_doubles_back_is_the_same_bottom():
    plain, folded = (
        diffsea.Ship(prism(y, [0, 0, 0, 0, 10]), draft=5.0, kg=4.0, roll_damping_ratio=0.05)
        for y in ([0, 3, 7, 10, 10], [0, 7, 3, 10, 10])
    )
    assert folded.hydrostatics.wetted_area == pytest.approx(plain.hydrostatics.wetted_area)
    raos = [diffsea.raos(s, [0.6, 0.9], speed=0.0, heading=2.5) for s in (plain, folded)]
    assert_allclose(*raos, rtol=1e-6, atol=1e-9)
