"""A parent's own mesh or surfaces come back, with only the change in them."""

import json
import re
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
import tomli_w
from cases import exports
from cases.exports import read_stl
from cases.shapes import raked_barge, write_stl
from cases.study_files import run, run_json

import diffsea
from diffsea import InputError, RangeWarning
from diffsea.io.hulls import cad
from diffsea.io.hulls.meshes import read_mesh
from diffsea.plots.surface import moved_surface

pytestmark = pytest.mark.slow
needs_kernel = pytest.mark.skipif(not cad.is_installed(), reason="the cad extra is not installed")
SCALES = dict(length_scale=1.1, beam_scale=0.9, depth_scale=1.2)
OUTLINE = [(0, 8), (0, 5), (10, 0), (70, 0), (80, 5), (80, 8)]  # of the raked barge
VOLUME = 20 * (80 * 8 - 50)


def study_file(folder, file, **hull):
    """With no operation, sea or criteria."""
    tables = dict(hull=dict(file=file, length_pp=80.0) | hull, loading=dict(draft=6.0, kg=4.0))
    (folder / "study.toml").write_text(tomli_w.dumps(tables))
    return folder / "study.toml"


def is_closed(corners):
    edges = Counter(frozenset([(*t[i - 1],), (*t[i],)]) for t in corners.tolist() for i in range(3))
    return set(edges.values()) == {2}


def test_a_model_in_obj_keeps_its_polygons_groups_unit_and_axes(tmp_path):
    # A model at 1:20 in mm, with y up, x aft, and its origin nowhere in particular
    ours = np.array([(x, y, z) for y in (-10, 10) for x, z in OUTLINE], float)

    def filed(points):
        return 50 * points[:, [0, 2, 1]] * [-1, 1, 1] + [900, 70, 300]

    lines = [f"v {x} {y} {z}" for x, y, z in filed(ours)]
    lines += ["g sides", "f 1 2 3 4 5 6", "f 12 11 10 9 8 7", "g shell plating"]
    lines += [f"f {i % 6 + 1} {i} {i + 6} {i % 6 + 7}" for i in range(1, 7)]
    (tmp_path / "model.obj").write_text("\r\n".join(lines))
    keys = dict(units="mm", file_scale=20, up_axis="y", x_direction="aft")
    keys |= dict(x_origin=900, baseline=70, centreline=300)
    study = study_file(tmp_path, "model.obj", **keys, **SCALES)
    result = run_json("export", study, "--out", tmp_path / "new.obj")
    assert (result["source"], result["axes"], result["warnings"]) == ("parent", "parent", [])
    assert result["distance"] < 1e-4 and abs(result["volume_change"]) < 5e-4
    rows = [line.split() for line in (tmp_path / "new.obj").read_text().splitlines()]
    vertices = np.array([row[1:] for row in rows if row[0] == "v"], float)
    faces = [vertices[np.array(row[1:], int) - 1] for row in rows if row[0] == "f"]
    np.testing.assert_allclose(np.r_[faces[0], faces[1][::-1]], filed(ours * [1.1, 0.9, 1.2]))
    assert list(map(len, faces)) == [6, 6, *6 * [4]]
    assert [" ".join(row[1:]) for row in rows if row[0] == "g"] == ["sides", "shell plating"]


@pytest.mark.parametrize("kind", ["stl", "obj", "ply", "off", "glb"])
def test_unchanged_text_stl_comes_back_in_each_kind_of_mesh(tmp_path, kind):
    corners = 100 * raked_barge() - [4000, 0, 0]
    text = write_stl(tmp_path / "a.stl", corners[:5]).read_text().replace("hull", "Aft part")
    (tmp_path / "a.stl").write_text(text + write_stl(tmp_path / "a.stl", corners[5:]).read_text())
    study = study_file(tmp_path, "a.stl", units="cm", x_origin="midship")
    diffsea.commands.export(study, out := tmp_path / f"b.{kind}")
    # glTF is always in metres, with y up.
    expected = raked_barge()[:, :, [0, 2, 1]] * [1, 1, -1] if kind == "glb" else corners
    np.testing.assert_allclose(read_mesh(out, kind)[0], expected, rtol=0, atol=1e-9)
    if kind == "stl":
        assert re.findall("(?m)^solid (.*)", out.read_text()) == ["Aft part", "hull"]


def test_long_triangles_are_split_to_follow_the_change_and_stay_closed(tmp_path):
    parent = write_stl(tmp_path / "barge.stl", raked_barge())
    keys = dict(file=str(parent), length_pp=80.0, flare=1.0, fixed={"stem": {"x": [78, 80]}})
    diffsea.commands.export(study := exports.study_of(keys, 6.0, 4.0), tmp_path / "new.stl")
    assert is_closed(read_stl(tmp_path / "new.stl"))
    shape = dict(flare=1.0, fixed=[[78, 80, 0, 8]])
    elsewhere, held, _ = exports.surface_misses(study, tmp_path / "new.stl", shape)
    assert elsewhere < 2e-4 and held < 1e-4
    assert read_stl(tmp_path / "new.stl")[:, :, 1].max() > 10.4


def test_the_parent_is_never_overwritten_or_mistaken(tmp_path):
    parent = write_stl(tmp_path / "barge.stl", raked_barge())
    file, before = study_file(tmp_path, "barge.stl"), parent.read_bytes()
    for name in ("barge.stl", "barge.3dm"):
        assert run("export", file, "--out", tmp_path / name).exit_code == 2
    assert parent.read_bytes() == before and not (tmp_path / "barge.3dm").exists()
    study = exports.study_of(dict(file=str(parent), length_pp=80.0), 6.0, 4.0)
    wider = study.replace({"hull": study.ship().hull.scaled(beam=2.0)})
    assert diffsea.commands.export(wider, tmp_path / "wide.stl")["source"] == "plating"
    assert read_stl(tmp_path / "wide.stl")[:, :, 1].max() == pytest.approx(20)
    write_stl(parent, 2 * raked_barge())
    with pytest.raises(InputError, match="has changed since it was read"):
        diffsea.commands.export(study, tmp_path / "new.stl")


@needs_kernel
def test_optimise_saves_the_parents_surfaces_in_both_axes(tmp_path, monkeypatch):
    from cases import cad_models

    def search(study, progress, resume):
        end = study.replace({"hull.beam_scale": 0.9})
        return diffsea.commands.Outcome(
            study, end, None, {"feasible": True, "after": {}}, None, None
        )

    page = SimpleNamespace(html=lambda warnings: "a page")
    monkeypatch.setattr("diffsea.commands.optimising.optimise_study", search)
    monkeypatch.setattr("diffsea.report.pages.optimisation.page", lambda outcome: page)
    parent = write_stl(tmp_path / "barge.stl", 1000 * raked_barge() - [40_000, 0, 0])
    tables = dict(
        hull=dict(file=str(parent), length_pp=80.0, units="mm", x_origin="midship"),
        loading=dict(draft=6.0, kg=4.0, roll_damping_ratio=0.1),
        operation=dict(speed=0, heading_deg=180),
        sea=dict(spectrum="jonswap", hs=2.0, tp=9.0),
        criteria=dict(slams=dict(kind="slamming", x=70.0)),
        design=dict(minimise="gm", variables={"hull.beam_scale": [0.9, 1.1]}),
    )
    diffsea.commands.optimise(diffsea.Study.from_dict(tables), out=(out := tmp_path / "out"))
    result = json.loads((out / "result.json").read_text())
    assert [s["file"] for s in result["surfaces"]] == ["hull.stl", "hull.igs", "export.stl"]
    assert "export.stl" in result["files"]
    np.testing.assert_allclose(read_stl(out / "export.stl"), read_stl(parent) * [1, 0.9, 1])
    np.testing.assert_allclose(read_stl(out / "hull.stl"), raked_barge() * [1, 0.9, 1], atol=1e-6)
    assert cad_models.free_edges(faces := cad_models.read(out / "hull.igs")) == 0
    assert len(cad_models.parts(faces)) == len(raked_barge())


@needs_kernel
@pytest.mark.parametrize("name, unit", [("half.stp", "INCH"), ("half.igs", "FT")])
def test_half_a_solid_keeps_its_faces_and_unit_or_is_mirrored_into_our_axes(tmp_path, name, unit):
    from cases import cad_models

    from diffsea.study.surfaces import surfaces_of

    half = cad_models.prism([(x - 40, 0, z - 6) for x, z in OUTLINE], (0, 10, 0))
    parent = cad_models.write(half, tmp_path / name, unit)
    keys = dict(file=str(parent), length_pp=80.0, up_axis="z", centreline=0, beam_scale=0.9)
    study, out = exports.study_of(keys, 6.0, 4.0), tmp_path / f"new{parent.suffix}"
    diffsea.commands.export(study, out)
    assert unit in out.read_text() and len(cad_models.parts(cad_models.read(out))) == 8
    assert exports.surface_misses(study, out, {}).max() < 1e-7
    for file in (tmp_path / "ours.stp", tmp_path / "ours.stl"):
        surfaces_of(study).write(file)
    corners = read_stl(tmp_path / "ours.stl")
    assert is_closed(corners) and np.linalg.det(corners).sum() / 6 == pytest.approx(0.9 * VOLUME)
    np.testing.assert_allclose(np.ptp(corners, axis=(0, 1)), corners.max(axis=(0, 1)) * [1, 2, 1])
    assert cad_models.volume(cad_models.read(tmp_path / "ours.stp")) == pytest.approx(0.9 * VOLUME)


def check_moved(parent, folder, name):
    """Exported with every variable, within the limits on its distances."""
    keys, *case = exports.HULLS[name][1:]
    study, shape = exports.changed(parent, keys, *case)
    diffsea.commands.export(study, out := folder / f"new{parent.suffix}")
    elsewhere, held, gaps = exports.surface_misses(study, out, shape)
    assert elsewhere < 2e-4 and held < 1e-4 and gaps < 2e-4
    return study, out, keys


@needs_kernel
def test_a_solid_with_a_bulb_follows_every_variable_and_is_still_a_solid(tmp_path):
    from cases import cad_models

    parent = cad_models.write(cad_models.coaster(), tmp_path / "coaster.stp")
    new = cad_models.read(check_moved(parent, tmp_path, "A STEP solid")[1])
    assert cad_models.occ.BRepCheck.BRepCheck_Analyzer(new).IsValid()


def test_the_dtmb_keeps_its_dome_and_is_read_back_as_it_was_analysed(public, tmp_path):
    moved = check_moved(public / "hulls/dtmb5415.stl", tmp_path, "DTMB 5415")
    still, *motions = np.abs(exports.differences(*moved))
    assert still < 0.003 and max(motions) < 0.01


def test_a_surface_far_from_the_analysed_hull_warns(tmp_path):
    write_stl(tmp_path / "barge.stl", raked_barge())
    study = study_file(tmp_path, "barge.stl", stations=3, cuts="fixed")
    with pytest.warns(RangeWarning, match="volume differs.*more stations"):
        result = diffsea.commands.export(study, tmp_path / "new.stl")
    # Three cuts make it 1 m deep at the ends, and 6 m amidships.
    assert result["volume_change"] == pytest.approx((80 * 6 - 50) / (80 * 3.5) - 1, abs=0.002)


def test_the_picture_colours_only_what_moved():
    def move(points):
        return points + (points[..., :1] > 50) * np.array([0, 0.5, 0])

    *views, bar = moved_surface(raked_barge(), move).axes
    bow, stern = (np.asarray(ax.images[0].get_array()) for ax in views)
    red = [np.mean(image[..., 0] > image[..., 2] + 0.1) for image in (bow, stern)]
    assert red[0] > 0.3 and red[1] == 0 and stern.min() < 0.8
    assert bar.get_ylim() == pytest.approx((0, 0.5))
