"""A CAD solid of our own, and measurements of CAD files that use none of diffsea's CAD code."""

import numpy as np
import OCP as occ
from scipy.spatial import KDTree


def point(*metres):
    return occ.gp.gp_Pnt(*(1000.0 * v for v in metres))


def parts(shape, kind="Face"):
    explorer = occ.TopExp.TopExp_Explorer(shape, getattr(occ.TopAbs, f"TopAbs_{kind.upper()}"))
    found = []
    while explorer.More():
        found.append(getattr(occ.TopoDS.TopoDS, kind)(explorer.Current()))
        explorer.Next()
    return found


def prism(corners, along):
    """Of an outline in m. A corner in a list of its own is the middle of an arc."""
    make, wire = occ.BRepBuilderAPI, occ.BRepBuilderAPI.BRepBuilderAPI_MakeWire()
    for a, b, c in zip(corners, corners[1:] + corners, corners[2:] + corners, strict=False):
        if isinstance(b, list):
            arc = occ.GC.GC_MakeArcOfCircle(point(*a), point(*b[0]), point(*c)).Value()
            wire.Add(make.BRepBuilderAPI_MakeEdge(arc).Edge())
        elif not isinstance(a, list):
            wire.Add(make.BRepBuilderAPI_MakeEdge(point(*a), point(*b)).Edge())
    face = make.BRepBuilderAPI_MakeFace(wire.Wire()).Face()
    return occ.BRepPrimAPI.BRepPrimAPI_MakePrism(face, occ.gp.gp_Vec(point(*along).XYZ())).Shape()


def coaster():
    """Lpp 100 m, for a draft of 5 m: planes, round bilges, a transom, and a bulb with a seam."""
    r = 2 - 2**0.5
    section = [(0, -8, 9), (0, -8, 2), [(0, r - 8, r)], (0, -6, 0), (0, 6, 0), [(0, 8 - r, r)]]
    body = prism([*section, (0, 8, 2), (0, 8, 9)], (101, 0, 0))
    plan = [(-1, -9, -1), (60, -9, -1), [(82, -6, -1)], (100, 0, -1), [(82, 6, -1)], (60, 9, -1)]
    rake = prism([(-1, -9, 4.2), (24, -9, -1), (-1, -9, -1)], (0, 18, 0))
    join = occ.BRepAlgoAPI
    body = join.BRepAlgoAPI_Common(body, prism([*plan, (-1, 9, -1)], (0, 0, 11))).Shape()
    body = join.BRepAlgoAPI_Cut(body, rake).Shape()
    axis = occ.gp.gp_Ax2(point(99.5, 0, 2.2), occ.gp.gp_Dir(1, 0.3, 0.2))
    bulb = occ.BRepPrimAPI.BRepPrimAPI_MakeSphere(axis, 1900.0).Shape()
    (solid,) = parts(join.BRepAlgoAPI_Fuse(body, bulb).Shape(), "Solid")
    return solid


def placed(shape, matrix):
    """Turned by the first three columns, and shifted by the fourth, which is in m."""
    (change := occ.gp.gp_Trsf()).SetValues(*(np.array(matrix) * [1, 1, 1, 1000.0]).ravel())
    return occ.BRepBuilderAPI.BRepBuilderAPI_Transform(shape, change, True).Shape()


def port_half(shape):
    box = occ.BRepPrimAPI.BRepPrimAPI_MakeBox(point(-9, 0, -9), point(120, 20, 20)).Shape()
    return occ.BRepAlgoAPI.BRepAlgoAPI_Common(shape, box).Shape()


def write(shape, file, unit="MM"):
    """STEP keeps a solid, and IGES has loose trimmed faces."""
    if file.suffix == ".igs":
        (writer := occ.IGESControl.IGESControl_Writer(unit, 0)).AddShape(shape)
    else:
        occ.STEPControl.STEPControl_Controller.Init_s()
        occ.Interface.Interface_Static.SetCVal_s("write.step.unit", unit)
        writer = occ.STEPControl.STEPControl_Writer()
        writer.Transfer(shape, occ.STEPControl.STEPControl_AsIs)
    writer.Write(str(file))
    occ.Interface.Interface_Static.SetCVal_s("write.step.unit", "MM")
    return file


def read(file):
    iges = file.suffix in (".igs", ".iges")
    reader = occ.IGESControl.IGESControl_Reader() if iges else occ.STEPControl.STEPControl_Reader()
    reader.ReadFile(str(file))
    reader.TransferRoots()
    return reader.OneShape()


def volume(shape):
    """In m³. A face that is inside out spoils it."""
    found = occ.GProp.GProp_GProps()
    occ.BRepGProp.BRepGProp.VolumeProperties_s(shape, found)
    return found.Mass() / 1e9


def free_edges(shape):
    """How many edges have a face on one side only."""
    edges = [e for face in parts(shape) for e in parts(face, "Edge")]
    edges = [e for e in edges if not occ.BRep.BRep_Tool.Degenerated_s(e)]
    return sum(sum(e.IsSame(other) for other in edges) == 1 for e in edges)


def _rim(face, count):
    """Points on the face's own surface, along each of its trimming curves."""
    curves = [occ.BRepAdaptor.BRepAdaptor_Curve(edge, face) for edge in parts(face, "Edge")]
    spans = [np.linspace(c.FirstParameter(), c.LastParameter(), count) for c in curves]
    return np.array([[c.Value(t).Coord() for t in ts] for c, ts in zip(curves, spans, strict=True)])


def _inside(face, count, rng):
    u0, u1, v0, v1 = occ.BRepTools.BRepTools.UVBounds_s(face)
    surface = occ.BRepAdaptor.BRepAdaptor_Surface(face)
    trims = occ.IntTools.IntTools_FClass2d(face, 1e-9)
    places = rng.uniform([u0, v0], [u1, v1], (count, 2))
    kept = [uv for uv in places if trims.Perform(occ.gp.gp_Pnt2d(*uv)) == occ.TopAbs.TopAbs_IN]
    return np.reshape([surface.Value(*uv).Coord() for uv in kept], (-1, 3))


def _to_lines(points, lines):
    a, b = lines[:, :-1].reshape(-1, 3), lines[:, 1:].reshape(-1, 3)
    near = KDTree((a + b) / 2).query(points, min(60, len(a)))[1]
    arm, step = points[:, None] - a[near], (b - a)[near]
    along = (np.vecdot(arm, step) / np.vecdot(step, step).clip(1e-30)).clip(0, 1)
    return np.linalg.norm(arm - along[..., None] * step, axis=2).min(axis=1)


def _to_surface(points, face):
    projector = occ.ShapeAnalysis.ShapeAnalysis_Surface(occ.BRep.BRep_Tool.Surface_s(face))
    points = [occ.gp.gp_Pnt(*p) for p in points]
    return np.array([projector.Value(projector.ValueOfUV(p, 1e-6)).Distance(p) for p in points])


def compare(parent, written, move, count):
    """Points of the parent's faces and trims, how far each lies from the written face once `move`
    has moved it, and the most that a gap between two faces has grown. All are in mm."""
    rng, points, misses, growth = np.random.default_rng(0), [], [], 0.0
    faces = list(zip(parts(parent), parts(written), strict=True))
    old, new = ([_rim(pair[k], 400) for pair in faces] for k in (0, 1))
    box = np.ptp(np.concatenate(old), axis=(0, 1)).max()
    for i, (before, after) in enumerate(faces):
        inside, rim = _inside(before, count, rng), old[i][:, ::7].reshape(-1, 3)
        points += [inside, rim]
        misses += [_to_surface(move(inside), after), _to_lines(move(rim), new[i])]
        if len(faces) > 1:
            was, now = (np.concatenate(rims[:i] + rims[i + 1 :]) for rims in (old, new))
            gaps, dense = _to_lines(rim, was), new[i].reshape(-1, 3)
            ours = dense[KDTree(dense).query(move(rim))[1]]
            grown = (_to_lines(ours, now) - gaps)[gaps < 1e-4 * box]
            growth = max(growth, grown.max(initial=0))
    return np.concatenate(points), np.concatenate(misses), growth
