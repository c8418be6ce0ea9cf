"""Hulls to and from IGES and STEP."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest
from cases import reference, shapes
from cases.exports import read_stl

import diffsea
from diffsea.io.hulls import cad, loft, plating
from diffsea.io.hulls.closeness import distances
from diffsea.io.hulls.formats import load_hull
from diffsea.io.hulls.plausible import layer_areas

pytestmark = pytest.mark.slow
FAULTS = Path(__file__).parents[2] / "data" / "faults" / "cad"
needs_kernel = pytest.mark.skipif(not cad.is_installed(), reason="the cad extra is not installed")


def volume(hull, draft):
    contours = np.stack(hull.profile[:2], axis=-1)
    areas = [layer_areas(contour, np.array([-1e3, draft]))[0] for contour in contours]
    return 2 * np.trapezoid(areas, hull.x)


def bulb_and_transom():
    x, z = np.linspace(0, 104, 53)[:, None], np.linspace(0, 12, 49)[None]
    keel, stem = 4 * np.clip(1 - x / 25, 0, 1) ** 2, 97 + z / 2
    z = keel + z * (1 - keel / 12)
    body = 8 * np.clip(1 - np.clip((x - 60) / (stem - 60), 0, 1) ** 2, 0, 1)
    body = body * np.sqrt(1 - np.clip(1 - (z - keel) / 2.5, 0, 1) ** 2)
    bulb = 2 * np.sqrt(np.clip(1 - ((x - 92) / 12.1) ** 2 - ((z - 2.5) / 2.5) ** 2, 0, 1))
    return diffsea.Hull(x[:, 0], np.maximum(body, bulb), z, length_pp=100.0)


@pytest.mark.long
@needs_kernel
@pytest.mark.parametrize("name", ["hull.igs", "hull.STEP"])
def test_a_round_trip_keeps_a_bulb_and_a_transom(tmp_path, capfd, name):
    diffsea.write_hull(tmp_path / name, hull := bulb_and_transom())
    back = diffsea.read_hull(tmp_path / name, length_pp=100.0)
    assert volume(back, 6.0) == pytest.approx(volume(hull, 6.0), rel=0.005)
    assert float(back.y[0].max()) == pytest.approx(8, abs=0.02)
    assert float(back.x[-1]) == pytest.approx(104, abs=0.05)
    assert capfd.readouterr().out == ""
    whole = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(whole[: len(whole) // 2])
    with pytest.raises(diffsea.InputError, match="Export it again, whole"):
        diffsea.read_hull(tmp_path / name, length_pp=100.0)


@needs_kernel
@pytest.mark.parametrize("kind, unit", [("iges", "mm"), ("iges", "ft"), ("step", "mm")])
def test_the_unit_is_the_files(tmp_path, kind, unit):
    with cad.kernel() as occ:
        corner = occ.gp.gp_Pnt(-20e3, -4e3, -2e3)
        box = occ.BRepPrimAPI.BRepPrimAPI_MakeBox(corner, 40e3, 8e3, 5e3).Shape()
        if kind == "iges":
            (writer := occ.IGESControl.IGESControl_Writer(unit.upper(), 0)).AddShape(box)
        else:
            writer = occ.STEPControl.STEPControl_Writer()
            writer.Transfer(box, occ.STEPControl.STEPControl_AsIs)
        writer.Write(str(file := tmp_path / f"box.{kind}"))
    read = load_hull(file, length_pp=40.0)
    assert read.units == unit and volume(read.hull, 2.0) == pytest.approx(640, rel=5e-4)


@needs_kernel
@pytest.mark.parametrize(
    "name, length, draft, given",
    [("kcs.iges", 7.2786, 0.3418, 1.648), ("series60.iges", 121.92, 6.527, 7700)],
)
def test_the_public_surfaces(public, name, length, draft, given):
    hull = diffsea.read_hull(public / "hulls" / name, length_pp=length, x_direction="aft")
    assert volume(hull, draft) == pytest.approx(given, rel=0.002)


@pytest.mark.parametrize("hull", [reference.hull("cargo"), shapes.box()], ids=["cargo", "box"])
def test_the_bilge_has_no_ripples(hull):
    ((side,),) = loft.side(hull)
    x, y, z = side.points(
        float(hull.length_pp) * np.linspace(0.45, 0.55, 5), np.linspace(0, 1, 2000)
    ).T
    half = float(hull.y.max())
    assert y.max() <= half + 1e-9 and z.min() >= -1e-9
    # The tangent turns one way, through a right angle, and hardly ever back.
    turns = np.diff(np.arctan2(np.diff(z, axis=0), np.diff(y, axis=0)), axis=0)
    np.testing.assert_allclose(np.degrees(np.abs(turns).sum(axis=0)), 90, atol=1)


def test_surfaces_through_offsets_leave_the_water_above_a_bulb_open(tmp_path):
    diffsea.write_hull(file := tmp_path / "hull.stl", hull := bulb_and_transom())
    offsets = hull.offsets()[hull.offsets()[:, 1] > 0][::7]
    for corners in (read_stl(file), loft.triangles(loft.patches(hull))):
        assert distances(offsets, corners).max() < 0.08
        # The stem is at x = 100 m at this height, and the bulb's top is 2 m lower.
        assert distances(np.array([[103.0, 0.0, 6.0]]), corners)[0] > 0.8
        transom = corners[(corners[:, :, 0] < 1e-6).all(axis=1)]
        assert transom[:, :, 2].min() == pytest.approx(4, abs=1e-4)


def test_a_boss_ends_under_the_keel_line_and_leaves_the_aperture_open():
    counter, box = [[0, 6], [5, 6], [5, 9]], [[0, 0], [5, 0], [5, 9]]
    boss = [[0, 1], [0.5, 1.5], [0, 2], *counter]
    contours = list(map(np.array, (counter, boss, box, box)))
    hull = diffsea.Hull.from_contours([0, 10, 20, 60], contours, length_pp=60.0)
    for corners in (plating.triangles(hull), loft.triangles(loft.patches(hull))):
        x, _, z = corners.reshape(-1, 3).T
        # The keel line rises from 1 m at x = 10 m to 6 m at x = 0, and is 2 m high at x = 8 m.
        assert x[z < 5.9].min() == pytest.approx(8) and (x[(z > 2.1) & (z < 5.9)] > 9).all()


@pytest.mark.long
@needs_kernel
def test_a_loft_keeps_the_immersion_of_the_dtmbs_transom(public, tmp_path):
    hull = diffsea.read_hull(public / "hulls/dtmb5415.stl", length_pp=142)
    diffsea.write_hull(tmp_path / "hull.igs", hull)
    back = diffsea.read_hull(tmp_path / "hull.igs", length_pp=142)
    before, after = (diffsea.Ship(h, draft=6.15, kg=7.5).transom_immersion for h in (hull, back))
    assert before > 0.5 and float(after) == pytest.approx(float(before), abs=0.01)


@needs_kernel
@pytest.mark.parametrize(
    "name, given, transom",
    [("hidden.igs", 6840, 76), ("centre_plane.igs", 6840, 76), ("length_along_z.stp", 7200, 80)],
)
def test_only_the_hull_is_read_whichever_way_it_lies(name, given, transom):
    hull = diffsea.read_hull(FAULTS / f"{name}.gz", length_pp=100.0)
    assert volume(hull, 5.0) == pytest.approx(given, rel=2e-4)
    area = 2 * layer_areas(np.c_[hull.y[0], hull.z[0]], np.array([0, 5.0]))[0]
    assert area == pytest.approx(transom, rel=1e-3)


@needs_kernel
def test_a_body_that_step_hides_is_left_out(tmp_path):
    from cases.cad_models import occ, point

    document = occ.TDocStd.TDocStd_Document(occ.TCollection.TCollection_ExtendedString("XmlXCAF"))
    tools, main = occ.XCAFDoc.XCAFDoc_DocumentTool, document.Main()
    colours, red = (
        tools.ColorTool_s(main),
        occ.Quantity.Quantity_Color(occ.Quantity.Quantity_NOC_RED),
    )
    for half_beam, visible in ((8, True), (12, False)):
        box = occ.BRepPrimAPI.BRepPrimAPI_MakeBox(point(0, -half_beam, 0), point(100, half_beam, 9))
        label = tools.ShapeTool_s(main).AddShape(box.Shape(), False)
        colours.SetColor(label, red, occ.XCAFDoc.XCAFDoc_ColorSurf)
        colours.SetVisibility(label, visible)
    (writer := occ.STEPCAFControl.STEPCAFControl_Writer()).Transfer(document)
    writer.Write(str(file := tmp_path / "two.stp"))
    assert volume(diffsea.read_hull(file, length_pp=100.0), 5.0) == pytest.approx(8000, rel=2e-4)


@needs_kernel
def test_what_may_be_misread_is_refused():
    with pytest.raises(diffsea.InputError, match="1 of its surfaces cannot be read"):
        diffsea.read_hull(FAULTS / "lost_patch.igs.gz", length_pp=100.0)
    with pytest.raises(diffsea.InputError, match="as a half would.*symmetric about y = 9"):
        diffsea.read_hull(FAULTS / "corner_barge.stp.gz", length_pp=60.0)
    hull = diffsea.read_hull(FAULTS / "corner_barge.stp.gz", length_pp=60.0, centreline=9)
    assert volume(hull, 3.0) == pytest.approx(2700, rel=2e-4)


@needs_kernel
def test_another_librarys_unit_is_neither_used_nor_changed(tmp_path):
    import OCP

    OCP.STEPControl.STEPControl_Controller.Init_s()
    settings = OCP.Interface.Interface_Static
    settings.SetCVal_s("xstep.cascade.unit", "M")
    try:
        diffsea.write_hull(file := tmp_path / "box.stp", shapes.box())
        assert settings.CVal_s("xstep.cascade.unit") == "M"
    finally:
        settings.SetCVal_s("xstep.cascade.unit", "MM")
    x = re.findall(r"CARTESIAN_POINT\('',\(([^,]+),", text := file.read_text())
    assert "SI_UNIT($,.METRE.)" in text and max(map(float, x)) == pytest.approx(100)


def test_without_the_extra_the_message_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "OCP", None)
    (tmp_path / "a.igs").write_text("anything")
    with pytest.raises(diffsea.InputError, match=r"diffsea\[cad\]"):
        diffsea.read_hull(tmp_path / "a.igs", length_pp=100.0)
    with pytest.raises(diffsea.InputError, match=r"diffsea\[cad\]"):
        diffsea.write_hull(tmp_path / "b.step", shapes.box())


@needs_kernel
def test_the_water_between_twin_rudders_does_not_float_the_ship():
    hull = diffsea.read_hull(FAULTS / "twin_rudders.stp.gz", length_pp=100.0)
    whole = diffsea.Ship(hull, draft=float(hull.z.max()) - 1e-6, kg=0.0).hydrostatics.volume
    # A box with a pointed bow, less the wedge under its counter
    assert whole == pytest.approx(90 * 16 * 10 - 20 * 16 * 4.5 / 2, rel=1e-3)
