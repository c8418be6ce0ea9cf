"""OpenCASCADE: its shapes to and from arrays, and written as IGES or STEP."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np

from diffsea import sizes
from diffsea.errors import InputError
from diffsea.io.files import PathLike
from diffsea.io.hulls.meshes import welded

if TYPE_CHECKING:
    from diffsea.io.hulls.splines import Spline

ENDINGS = {"igs": "iges", "iges": "iges", "stp": "step", "step": "step"}
MM = 1000.0  # shapes are in millimetres
_SETTINGS = {"xstep.cascade.unit": "MM", "write.step.unit": "MM", "read.iges.onlyvisible": "On"}


def is_installed() -> bool:
    return find_spec("OCP") is not None


@contextmanager
def kernel() -> Iterator[Any]:
    """OpenCASCADE, in millimetres and kept from printing, with its failures as input errors."""
    try:
        import OCP
    except ImportError as error:
        if is_installed():
            remedy = "On Debian and Ubuntu it needs the package libgl1"
            raise InputError(f"OpenCASCADE does not load ({error}). {remedy}.") from None
        raise InputError(
            "IGES and STEP need OpenCASCADE. Run pip install 'diffsea[cad]', or use an STL mesh."
        ) from None
    messenger = OCP.Message.Message.DefaultMessenger_s()
    printers = list(messenger.Printers())
    messenger.ChangePrinters().Clear()
    OCP.IGESControl.IGESControl_Controller.Init_s()
    OCP.STEPControl.STEPControl_Controller.Init_s()
    # These are the whole process's, and another library may rely on its own.
    static, units = OCP.Interface.Interface_Static, OCP.UnitsMethods.UnitsMethods
    settings = {name: static.CVal_s(name) for name in _SETTINGS}
    unit = units.GetCasCadeLengthUnit_s()
    try:
        for name, value in _SETTINGS.items():
            static.SetCVal_s(name, value)
        units.SetCasCadeLengthUnit_s(1.0)
        yield OCP
    except Exception as error:
        if not type(error).__module__.startswith("OCP"):
            raise
        raise InputError(f"OpenCASCADE fails on it ({error!r}). Try an STL mesh.") from None
    finally:
        for name, value in settings.items():
            static.SetCVal_s(name, value)
        units.SetCasCadeLengthUnit_s(unit)
        for printer in printers:
            messenger.AddPrinter(printer)


def kind_of(shape: Any) -> str:
    """Such as "Face", as OpenCASCADE's classes and methods spell it."""
    return shape.ShapeType().name.removeprefix("TopAbs_").title().replace("psolid", "pSolid")


def typed(occ: Any, shape: Any) -> Any:
    return getattr(occ.TopoDS.TopoDS, kind_of(shape))(shape)


def orientations(occ: Any) -> tuple[Any, Any]:
    return occ.TopAbs.TopAbs_FORWARD, occ.TopAbs.TopAbs_REVERSED


def shape_set(occ: Any) -> Any:
    return occ.collections.IndexedMap_TopoDS_Shape_TopTools_ShapeMapHasher()


def parts(occ: Any, shape: Any, kind: str, outside: str = "Shape") -> list[Any]:
    """Those of one kind, such as "Face", that are not in one of the kind `outside`."""
    kinds = (getattr(occ.TopAbs, f"TopAbs_{name.upper()}") for name in (kind, outside))
    found, explorer = [], occ.TopExp.TopExp_Explorer(shape, *kinds)
    while explorer.More():
        found.append(typed(occ, explorer.Current()))
        explorer.Next()
    return found


def gathered(occ: Any, shapes: Iterable[Any], kind: str = "Compound") -> Any:
    whole, builder = getattr(occ.TopoDS, f"TopoDS_{kind}")(), occ.BRep.BRep_Builder()
    getattr(builder, f"Make{kind}")(whole)
    for shape in shapes:
        builder.Add(whole, shape)
    return whole


def transformed(occ: Any, shape: Any, matrix: np.ndarray) -> Any:
    """A copy, turned, scaled alike each way and shifted by a 4 × 4 matrix."""
    (change := occ.gp.gp_Trsf()).SetValues(*matrix[:3].ravel())
    return occ.BRepBuilderAPI.BRepBuilderAPI_Transform(shape, change, True).Shape()


def sewn(occ: Any, shape: Any, tolerance: float) -> Any:
    """With its loose faces joined, so that their triangles meet and face the same way."""
    if not parts(occ, shape, "Face", outside="Solid"):
        return shape
    (sewing := occ.BRepBuilderAPI.BRepBuilderAPI_Sewing(tolerance)).Add(shape)
    sewing.Perform()
    return sewing.SewedShape()


def triangles(occ: Any, shape: Any, oriented: bool = False) -> list[np.ndarray]:
    """Those of each face, as (triangle, corner, xyz). `oriented` turns them as the face is."""
    faces, box = parts(occ, shape, "Face"), occ.Bnd.Bnd_Box()
    for face in faces:
        occ.BRepBndLib.BRepBndLib.Add_s(face, box)
    # This keeps the volume to about 0.1%.
    occ.BRepMesh.BRepMesh_IncrementalMesh(
        shape, 2e-5 * box.SquareExtent() ** 0.5, False, 0.5, False
    )
    found, count = [], 0
    for face in faces:
        place = occ.TopLoc.TopLoc_Location()
        if (mesh := occ.BRep.BRep_Tool.Triangulation_s(face, place)) is None:
            area = occ.GProp.GProp_GProps()
            occ.BRepGProp.BRepGProp.SurfaceProperties_s(face, area)
            if abs(area.Mass()) > 1e-5 * box.SquareExtent():
                raise InputError("one of its surfaces cannot be meshed. Export an STL mesh.")
            found.append(np.empty((0, 3, 3)))
            continue
        count += mesh.NbTriangles()
        sizes.check(triangles=count)
        move, turned = place.Transformation(), face.Orientation() == orientations(occ)[1]
        nodes = [mesh.Node(i + 1).Transformed(move).Coord() for i in range(mesh.NbNodes())]
        corners = [mesh.Triangle(i + 1).Get() for i in range(mesh.NbTriangles())]
        found.append(np.array(nodes)[np.array(corners) - 1][:, :: -1 if oriented and turned else 1])
    return found


def _listed(kind: Any, values: list) -> Any:
    array = kind(1, len(values))
    for i, value in enumerate(values, 1):
        array.SetValue(i, value)
    return array


def geometry(occ: Any, spline: "Spline") -> Any:
    """The curve or the surface."""
    arrays, shape = occ.collections, spline.net.shape[:-1]
    curve = len(shape) == 1
    net = (
        arrays.Array1_gp_Pnt(1, *shape) if curve else arrays.Array2_gp_Pnt(1, shape[0], 1, shape[1])
    )
    for index in np.ndindex(shape):
        net.SetValue(*(i + 1 for i in index), occ.gp.gp_Pnt(*spline.net[index]))
    places, repeats = zip(*(np.unique(k, return_counts=True) for k in spline.knots), strict=True)
    return (occ.Geom.Geom_BSplineCurve if curve else occ.Geom.Geom_BSplineSurface)(
        net,
        *(_listed(arrays.Array1_double, values.tolist()) for values in places),
        *(_listed(arrays.Array1_int, values.tolist()) for values in repeats),
        *spline.degrees,
    )


def from_splines(occ: Any, splines: Iterable["Spline"]) -> Any:
    """A face for each of these surfaces, which are in metres."""
    surfaces = (geometry(occ, s._replace(net=MM * s.net)) for s in splines)
    face = occ.BRepBuilderAPI.BRepBuilderAPI_MakeFace
    return gathered(occ, (face(surface, 1e-6).Face() for surface in surfaces))


def from_triangles(occ: Any, corners: np.ndarray) -> Any:
    """A shell with a flat face for each of these triangles, which are in metres."""
    vertices, faces = welded(MM * corners)
    mesh = occ.Poly.Poly_Triangulation(
        _listed(occ.collections.Array1_gp_Pnt, [occ.gp.gp_Pnt(*v) for v in vertices.tolist()]),
        _listed(
            occ.collections.Array1_Poly_Triangle,
            [occ.Poly.Poly_Triangle(*face) for face in (faces + 1).tolist()],
        ),
    )
    (maker := occ.BRepBuilderAPI.BRepBuilderAPI_MakeShapeOnMesh(mesh)).Build()
    return gathered(occ, parts(occ, maker.Shape(), "Face"), "Shell")


def write(occ: Any, path: PathLike, shape: Any, kind: str, unit: str) -> None:
    name = "INCH" if unit == "in" else unit.upper()
    if kind == "iges":
        # Only IGES's boundary representation keeps faces sewn. More programs read loose faces.
        writer = occ.IGESControl.IGESControl_Writer(name, int(bool(parts(occ, shape, "Shell"))))
        done = writer.AddShape(shape)
        header = writer.Model().GlobalSection()
        header.SetAuthorName(occ.TCollection.TCollection_HAsciiString(""))  # was the user's login
        writer.Model().SetGlobalSection(header)
        writer.ComputeModel()
        done = done and writer.Write(str(path))
    else:
        occ.Interface.Interface_Static.SetCVal_s("write.step.unit", name)
        writer, good = occ.STEPControl.STEPControl_Writer(), occ.IFSelect.IFSelect_RetDone
        done = writer.Transfer(shape, occ.STEPControl.STEPControl_AsIs) == good
        done = done and writer.Write(str(path)) == good
    if not done:
        raise OSError("OpenCASCADE could not write it")
