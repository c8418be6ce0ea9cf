"""The visible surfaces of an IGES or a STEP file: all of them, or else a refusal."""

from typing import Any

import numpy as np

from diffsea.errors import InputError
from diffsea.io.files import PathLike, read_bytes, unpacked
from diffsea.io.hulls import cad
from diffsea.io.tables.table import LENGTHS

_STEP_UNITS = {"millimetre": "mm", "centimetre": "cm", "metre": "m", "foot": "ft", "inch": "in"}
# OpenCASCADE's classes for what holds a surface end in one of these.
_SURFACES = ("Surface", "SurfaceOfRevolution", "Cylinder", "Face", "Shell", "Solid", "SolidBrep")
# How a group, a subfigure and the shells of each format count and give their members.
_MEMBERS = {
    "Entity": "NbEntities",
    "AssociatedEntity": "NbEntities",
    "Face": "NbFaces",
    "CfsFacesValue": "NbCfsFaces",
}


def _check_whole(path: PathLike, kind: str) -> None:
    """OpenCASCADE reads what it can of a file that is cut short, and says nothing."""
    end = read_bytes(path).rstrip(b"\r\n \x1a\0")[-90:]
    if not (b"END-ISO-10303-21" in end if kind == "step" else end[-8:-7] == b"T"):
        raise InputError(f"it does not end as {kind.upper()} does. Export it again, whole.")


def _unit(occ: Any, reader: Any, kind: str) -> str:
    """The file's own, or metres if we have no name for it."""
    if kind == "iges":
        size = reader.IGESModel().GlobalSection().UnitValue() / cad.MM
        return next((name for name, m in LENGTHS.items() if np.isclose(m, size)), "m")
    names = [occ.collections.Sequence_TCollection_AsciiString() for _ in range(3)]
    reader.FileUnits(*names)
    return _STEP_UNITS.get(names[0].First().ToCString().lower(), "m") if names[0].Size() else "m"


def _listed(entity: Any, member: str, count: str) -> list[Any]:
    if not (hasattr(entity, member) and hasattr(entity, count)):
        return []
    return [getattr(entity, member)(i + 1) for i in range(getattr(entity, count)())]


def _is_blanked(entity: Any) -> bool:
    return hasattr(entity, "BlankStatus") and entity.BlankStatus() == 1


def _drop_invisible(occ: Any, entities: list[Any]) -> int:
    """Take STEP's hidden bodies out of its model, and count them."""
    marks = [e for e in entities if isinstance(e, occ.StepVisual.StepVisual_Invisibility)]
    styles = [
        item.StyledItem()
        for mark in marks
        for item in _listed(mark, "InvisibleItemsValue", "NbInvisibleItems")
    ]
    hidden, count = {style.Item() for style in styles if style is not None}, 0
    for entity in entities if hidden else ():
        if isinstance(entity, occ.StepShape.StepShape_ShapeRepresentation):
            for i, item in enumerate(_listed(entity, "ItemsValue", "NbItems"), 1):
                if item in hidden:
                    entity.Items().SetValue(i, occ.StepRepr.StepRepr_RepresentationItem())
                    count += 1
    return count


def _check_none_lost(reader: Any, entities: list[Any]) -> None:
    """OpenCASCADE passes over a surface that it cannot read, even in a group that it calls read."""
    process, model = reader.WS().TransferReader().TransientProcess(), reader.Model()
    results = {process.Mapped(i): process.MapItem(i) for i in range(1, process.NbMapped() + 1)}
    # A surface with bad knots has a result, which is empty.
    made = {e: r.HasResult() and not r.Check().HasFailed() for e, r in results.items()}
    wanted = _listed(reader, "RootForTransfer", "NbRootsForTransfer")
    wanted += [e for i, e in enumerate(entities, 1) if model.IsErrorEntity(i)]
    wanted += [e for whole in made for way in _MEMBERS.items() for e in _listed(whole, *way)]
    wanted += [e for e in made if type(e).__name__.startswith("StepShape")]
    lost = {
        e
        for e in wanted
        if e is None
        or (type(e).__name__.endswith(_SURFACES) and not made.get(e) and not _is_blanked(e))
    }
    if lost:
        raise InputError(
            f"{len(lost)} of its surfaces cannot be read, which would leave a hole in the hull. "
            "Export it again, in the other of IGES and STEP, or as an STL mesh."
        )


def read_shape(occ: Any, path: PathLike, kind: str) -> tuple[Any, str, bool]:
    """The shape in mm, the file's unit, and whether the file holds hidden things too."""
    with unpacked(path) as copy:
        _check_whole(path, kind)
        if kind == "iges":
            (reader := occ.IGESControl.IGESControl_Reader()).SetReadVisible(True)
        else:
            reader = occ.STEPControl.STEPControl_Reader()
        if reader.ReadFile(str(copy)) != occ.IFSelect.IFSelect_RetDone:
            raise InputError(f"it cannot be read as {kind.upper()}. Export it again.")
    entities = _listed(reader.Model(), "Value", "NbEntities")
    roots = [e for e in entities if _is_blanked(e) and e.SubordinateStatus() in (0, 2)]
    hidden = bool(roots or _drop_invisible(occ, entities))
    found = reader.TransferRoots()
    _check_none_lost(reader, entities)
    if not found or not cad.parts(occ, shape := reader.OneShape(), "Face"):
        remedy = "Unhide the hull" if hidden else "Export the hull's surfaces, not its curves"
        raise InputError(f"it holds no visible surfaces. {remedy}.")
    return shape, _unit(occ, reader, kind), hidden


def read_surfaces(path: PathLike, kind: str) -> tuple[list[np.ndarray], str, bool]:
    """As `read_shape`, but with triangles for each face, in the file's unit."""
    with cad.kernel() as occ:
        shape, unit, hidden = read_shape(occ, path, kind)
        return [t / (cad.MM * LENGTHS[unit]) for t in cad.triangles(occ, shape)], unit, hidden
