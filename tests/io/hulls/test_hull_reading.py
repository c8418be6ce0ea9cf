"""Hulls that are upside down, cut short or not monohulls, and what `inspect` says of a transom."""

import numpy as np
import pytest
from cases.shapes import raked_barge, solid, write_stl
from cases.study_files import run, run_json

import diffsea
from diffsea import InputError
from diffsea.io.hulls.plating import triangles

pytestmark = pytest.mark.slow
VEE = solid([(x, y, z) for x in (0, 40) for y, z in ((0, 0), (-4, 4), (4, 4))])
# The port half of a wall-sided hull, 16 m wide, that comes to a point over its last 20 m.
HALF = solid([(x, y, z) for x, y in ((0, 0), (0, 8), (80, 8), (100, 0)) for z in (0, 10)])


def volume(hull, draft):
    """Of a hull whose contours rise and are all wet, with nothing to compile."""
    areas = []
    for y, z in zip(np.asarray(hull.y), np.asarray(hull.z), strict=True):
        wet = z < draft
        areas.append(2 * np.trapezoid([*y[wet], np.interp(draft, z, y)], [*z[wet], draft]))
    return np.trapezoid(areas, np.asarray(hull.x))


def block(x, y, z):
    return [(a, b, c) for a in x for b in y for c in z]


def write_points(file, rows):
    np.savetxt(file, rows, delimiter=",", header="x,y,z", comments="")
    return file


@pytest.mark.parametrize("name", ["vee.stl", "vee.csv"])
def test_a_hull_with_z_down_says_so_and_is_turned_by_up_axis(tmp_path, name):
    file = tmp_path / name
    if name.endswith("stl"):
        write_stl(file, VEE * [1, 1, -1])
    else:
        write_points(file, [(x, y, -y) for x in range(0, 41, 10) for y in range(5)])
    with pytest.raises(InputError, match='upside down.*up_axis to "-z"'):
        diffsea.read_hull(file, length_pp=40)
    with pytest.raises(InputError, match="upside down"):
        diffsea.read_hull(file, length_pp=40, baseline=-4)
    hull = diffsea.read_hull(file, length_pp=40, up_axis="-z")
    assert volume(hull, 2) == pytest.approx(160, rel=5e-4)


def test_a_hull_that_is_back_to_front_says_so(tmp_path):
    file = write_stl(tmp_path / "half.stl", HALF * [-1, 1, 1] + [100, 0, 0])
    with pytest.raises(InputError, match="back to front.*x_direction"):
        diffsea.read_hull(file, length_pp=100)
    y = np.asarray(diffsea.read_hull(file, length_pp=100, x_direction="aft").y)
    assert y[0].max() == pytest.approx(8) and y[-1].max() < 0.01


def test_half_a_hull_in_gltf_has_y_up(tmp_path):
    trimesh = pytest.importorskip("trimesh")
    corners = HALF[:, :, [0, 2, 1]].reshape(-1, 3) * [1, 1, -1]
    faces = np.arange(len(corners)).reshape(-1, 3)
    trimesh.Trimesh(corners, faces).export(tmp_path / "half.glb")
    for file in (tmp_path / "half.glb", write_stl(tmp_path / "half.stl", HALF)):
        hull = diffsea.read_hull(file, length_pp=100)
        assert volume(hull, 6) == pytest.approx(16 * 90 * 6, rel=5e-4)


@pytest.mark.parametrize("shift", [-3, 3])
def test_an_assumed_origin_that_misses_the_stem_is_refused_even_with_a_bulb(tmp_path, shift):
    corners = np.r_[HALF, solid(block((90, 103), (0, 1), (0, 4)))]
    diffsea.read_hull(write_stl(tmp_path / "a.stl", corners), length_pp=100)
    file = write_stl(tmp_path / "a.stl", corners + [shift, 0, 0])
    with pytest.raises(InputError, match=f"stem 3 m .*x_origin.*near {shift}"):
        diffsea.read_hull(file, length_pp=100)
    assert diffsea.read_hull(file, length_pp=100, x_origin=shift).x[0] == pytest.approx(0, abs=0.01)


def test_a_crack_in_the_side_does_not_show_the_face_that_closes_a_half(tmp_path):
    low, high = (solid(block((0, 60), (0, 5), z)) for z in ((0, 2), (2.001, 6)))
    sides = [t[(t[:, :, 1] == 5).all(axis=1)] for t in (low, high)]
    box = solid(block((0, 60), (0, 5), (0, 6)))
    file = write_stl(tmp_path / "a.stl", np.concatenate([*sides, box[(box[:, :, 1] < 5).any(1)]]))
    hull = diffsea.read_hull(file, length_pp=60, centreline=0)
    np.testing.assert_allclose(
        np.hypot(np.diff(hull.y), np.diff(hull.z)).sum(axis=1), 11, atol=0.01
    )


def test_a_model_is_scaled_to_the_ship_as_it_is_read(tmp_path):
    file = write_stl(tmp_path / "model.stl", HALF * 40 - [2000, 0, 100])
    keys = dict(length_pp=100, units="mm", x_origin=-2000, baseline=-100)
    with pytest.raises(InputError, match="A model, or a ship of another size, needs file_scale"):
        diffsea.read_hull(file, **keys)
    hull = diffsea.read_hull(file, file_scale=25, **keys)
    assert volume(hull, 6) == pytest.approx(16 * 90 * 6, rel=5e-4) and hull.unscaled_length == 100
    table = write_points(tmp_path / "a.csv", [(x, 0.2, z) for x in range(5) for z in (0, 0.4)])
    assert volume(diffsea.read_hull(table, length_pp=100, file_scale=25), 6) == pytest.approx(6000)
    with pytest.raises(InputError, match="cover only .* needs file_scale"):
        diffsea.read_hull(table, length_pp=115, file_scale=25)


def test_a_table_that_starts_above_the_baseline_is_refused(tmp_path):
    rows = "".join(f"{station},2,2,2\n" for station in range(5))
    (file := tmp_path / "table.csv").write_text("Station,WL 1,WL 2,WL 3\n" + rows)
    keys = dict(length_pp=40, station_spacing=10, waterline_spacing=1)
    with pytest.raises(InputError, match="start 1 m above the baseline"):
        diffsea.read_hull(file, **keys)
    assert volume(diffsea.read_hull(file, **keys, baseline=1), 1.5) == pytest.approx(240)


@pytest.mark.parametrize(
    "parts",
    [
        [((0, 50), (4, 7), (0, 6)), ((0, 50), (-7, -4), (0, 6)), ((0, 50), (-4, 4), (4, 6))],
        [((0, 50), (-2, 2), (0, 6)), ((8, 30), (6, 7), (1, 6)), ((8, 30), (-7, -6), (1, 6))],
    ],
    ids=["catamaran", "trimaran"],
)
def test_the_mesh_of_a_multihull_is_refused(tmp_path, parts):
    file = write_stl(tmp_path / "boat.stl", solid(*(block(*part) for part in parts)))
    with pytest.raises(InputError, match="monohulls only"):
        diffsea.read_hull(file, length_pp=50)


@pytest.mark.parametrize(
    ("symmetry", "section"),
    [
        ("T", "4 0\n4 4 7 7\n0 -2 -2 0"),
        ("T", "5 1 1\n0 4 4 7 7\n0 0 -2 -2 0"),
        ("F", "8 1 4\n-7 -7 -4 -4 4 4 7 7\n0 -2 -2 0 0 -2 -2 0"),
    ],
)
def test_a_catamaran_in_pdstrips_offsets_is_refused(tmp_path, symmetry, section):
    sections = "".join(f"{x} {section}\n" for x in range(-25, 26, 10))
    (file := tmp_path / "geomet.out").write_text(f"6 {symmetry} 2\n{sections}")
    with pytest.raises(InputError, match="monohulls only"):
        diffsea.read_hull(file, length_pp=50)


@pytest.mark.parametrize("x", [[0, 10, 70, 80], np.linspace(0, 80, 17)], ids=["corners", "even"])
def test_a_raked_barge_is_written_without_notches(x):
    keel = np.interp(x, [0, 10, 70, 80], [5, 0, 0, 5])
    contours = [np.array([[0, k], [10, k], [10, 8]]) for k in keel]
    a, b, c = triangles(diffsea.Hull.from_contours(x, contours, length_pp=80)).transpose(1, 0, 2)
    assert np.sum(a * np.cross(b, c)) / 6 == pytest.approx(20 * (80 * 8 - 50))
    inboard = abs(a + b + c)[:, 1] < 29.9
    assert not np.cross(b - a, c - a)[inboard, 1].any()


@pytest.mark.parametrize(
    ("draft", "words", "depth"), [(3, "dry, or none", 0), (5.15, "partly wet", 0.15), (6, "wet", 1)]
)
def test_inspect_says_whether_the_transom_is_wet(tmp_path, draft, words, depth):
    file = write_stl(tmp_path / "barge.stl", raked_barge())
    arguments = ("inspect", file, "--length-pp", "80", "--draft", str(draft))
    found, end = run_json(*arguments), max(10 - 2 * draft, 0)
    assert found["transom"] == words
    assert found["transom_immersion"] == pytest.approx(depth, abs=0.01)
    assert found["wetted_x_range"] == pytest.approx([end, 80 - end], abs=0.01)
    printed = [" ".join(line.split()) for line in run(*arguments).stdout.splitlines()]
    assert f"transom {words}" in printed
