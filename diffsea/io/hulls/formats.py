"""Hull files."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from diffsea.errors import InputError, check_choice, located, note, suggest
from diffsea.hull.geometry.offsets import Hull, rising
from diffsea.io import kinds
from diffsea.io.files import PathLike, ending, opening, write_text
from diffsea.io.hulls import cad, classic_tables, delftship, meshes, point_tables, section_files
from diffsea.io.hulls.axes import check_mesh, construction_planes
from diffsea.io.hulls.cad_reading import read_surfaces
from diffsea.io.hulls.parents import Parent, digest
from diffsea.io.hulls.slicing import sliced
from diffsea.io.hulls.stations import FILE_KEYS, FileKeys, Stations, place
from diffsea.io.tables.table import read_table

FORMATS = {
    "points": "table of x, y, z",
    "table": "table by station and waterline",
    "pdstrip": "PDSTRIP offsets",
    "mgf": "ShipX geometry",
    "gf": "GHS geometry",
    "stl": "STL mesh",
    "obj": "OBJ mesh",
    "gdf": "WAMIT panels",
    "ply": "PLY mesh",
    "off": "OFF mesh",
    "glb": "glTF mesh",
    "sections": "list of sections",
    "delftship": "DELFTship table of offsets",
    "nemoh": "Nemoh panels",
    "iges": "IGES surfaces",
    "step": "STEP surfaces",
}
_SECTIONS = {
    "pdstrip": section_files.read_geomet,
    "mgf": section_files.read_mgf,
    "gf": section_files.read_ghs,
    "sections": section_files.read_sections,
    "delftship": delftship.read_waterlines,
}
_TABLES = {"points": point_tables.read_long, "table": classic_tables.read_classic}
_ONLY_FOR = {
    ("rows", "waterlines", "waterline_spacing"): {"table"},
    ("sheet", "station_spacing", "half_beam"): set(_TABLES),
    ("stations", "cuts"): set(FORMATS) - {"points", *_SECTIONS},
    ("centreline",): set(FORMATS) - {"table"},
}


@dataclass(frozen=True)
class HullFile:
    """A hull, and how its file was understood."""

    hull: Hull
    format: str
    units: str
    axes: str
    notes: list[str]
    draft: float | None = None  # of a file that holds only the wetted part
    parent: Parent | None = None  # of a mesh or of CAD surfaces


def named_format(path: PathLike) -> str | None:
    """The format that a file's ending or its first lines show. None may be a table."""
    suffix = ending(path)[1:]
    if suffix in ("3dm", "dxf", "dwg", "msd", "fbm"):
        raise InputError(f"{path}: .{suffix} cannot be read. Export IGES, STEP or an STL mesh.")
    if (suffix := (cad.ENDINGS | {"gf1": "gf"}).get(suffix, suffix)) in FORMATS:
        return suffix
    start = opening(path)
    geomet = re.match(r"(?i)\s*\d+[\s,]+\.?(t|f|true|false)\.?[\s,]+[\d.]", start)
    if geomet or Path(path).name.lower() == "geomet.out":
        return "pdstrip"
    if delftship.opens_with_flags(start):
        return "delftship"
    if meshes.opens_with_nodes(start):
        return "nemoh"
    return "sections" if section_files.opens_with_sections(start) else None


def _refuse(other: str | None) -> None:
    if other:
        raise InputError(f"this is no hull: it holds {kinds.OTHER_KINDS[other]}.")


def _cut(path: PathLike, kind: str, keys: FileKeys) -> Stations:
    """The stations of a mesh or of CAD surfaces."""
    unit: str | None
    if from_cad := kind in cad.ENDINGS:
        faces, unit, hidden = read_surfaces(path, kind)
        corners, owners = np.concatenate(faces), np.repeat(range(len(faces)), list(map(len, faces)))
    else:
        (corners, unit), hidden = meshes.read_mesh(path, kind), False
        owners = np.arange(len(corners))
    check_mesh(corners)
    planes, panels = construction_planes(corners), kind in ("gdf", "nemoh")
    read = sliced(corners[~planes], keys, from_cad or panels, "y" if kind == "glb" else "z")
    read.unit, read.from_cad = None if panels and keys.units else unit, from_cad
    if panels:
        read.x_direction = "forward"
    if from_cad and read.baseline is not None and keys.baseline is None:
        read.notes.append("z = 0 is well above the keel, which is taken as the baseline.")
    if hidden:
        read.notes.append("What the file hides or blanks is left out.")
    if planes.any():
        read.notes.append("Flat rectangles that stand clear of the hull are left out.")
        read.left_out = tuple(np.unique(owners[planes]).tolist())
    return read


def _stations(path: PathLike, keys: FileKeys, length_pp: float | None) -> tuple[str, Stations]:
    kind = keys.file_format or named_format(path)
    if kind is None:
        _refuse(kinds.own_format_kind(path))
    if kind is None or kind in _TABLES:
        table = read_table(path, keys.sheet)
    if kind is None:
        kind = "points" if point_tables.is_long(table) else "table"
        _refuse(kinds.table_kind(table) if kind == "table" else None)
    check_choice("file_format", kind, FORMATS)
    for names, formats in _ONLY_FOR.items():
        if kind not in formats and (spare := [name for name in names if name in keys.given()]):
            raise InputError(f"{spare[0]} does not apply to this {FORMATS[kind]}. Remove the key.")
    meshed = kind not in (*_TABLES, *_SECTIONS)
    if not meshed and "z" not in (keys.up_axis or "z"):
        raise InputError(f'The heights of a {FORMATS[kind]} are z. Set up_axis to "z" or "-z".')
    if kind in _TABLES:
        read = _TABLES[kind](table, keys, length_pp)
        read.notes += table.notes
    elif kind in _SECTIONS:
        read = _SECTIONS[kind](path, keys)
    else:
        read = _cut(path, kind, keys)
    # PDSTRIP's reader tells which way is up by itself.
    if keys.up_axis == "-z" and kind in ("points", "mgf", "gf"):
        read.contours = [rising(contour * [1, -1]) for contour in read.contours]
    return kind, read


def load_hull(path: PathLike, *, length_pp: float | None = None, **keys: Any) -> HullFile:
    """`read_hull`, with what was assumed. Without `length_pp` it is the file's, or its span."""
    for key in keys:
        if key not in FILE_KEYS:
            raise InputError(f"Unknown argument '{key}'. {suggest(key, FILE_KEYS)}")
    if length_pp is not None and not 0 < length_pp < np.inf:
        raise InputError(f"length_pp is {length_pp:g}. Give a length above 0, in metres.")
    with located(path):
        given = FileKeys(**keys)
        unscaled = length_pp and length_pp / (given.file_scale or 1.0)
        kind, read = _stations(path, given, unscaled)
        hull, found = place(read, given, length_pp)
    parent = None
    if "frame" in found:
        file, frame, top = Path(path).absolute(), found.pop("frame"), found.get("draft")
        parent = Parent(hull, file, kind, digest(file), frame, read.whole, read.left_out, top)
    return HullFile(hull, FORMATS[kind], notes=read.notes, parent=parent, **found)


def noted_hull(path: PathLike, **keys: Any) -> HullFile:
    """`load_hull`, with its notes sent to the logger."""
    read = load_hull(path, **keys)
    for text in read.notes:
        note(f"{Path(path).name}: {text}")
    return read


def read_hull(path: PathLike, *, length_pp: float, **keys: Any) -> Hull:
    """Read a `Hull` from a table of offsets, a PDSTRIP, ShipX or GHS file, a mesh, or CAD.

    A mesh may be STL, OBJ, WAMIT's or Nemoh's. IGES and STEP need the `cad` extra, and give their
    own unit. The dimensions are checked against `length_pp` (m). Where the
    file is ambiguous, the error names the keyword that settles it: `units`, `x_origin`,
    `x_direction`, `baseline`, `centreline`, `up_axis`, `depth`, `sheet`, `rows`, `stations`,
    `waterlines`, `station_spacing`, `waterline_spacing`, `half_beam`, `cuts`, `has_deck` or
    `file_format`.
    `file_scale` multiplies the file's lengths, as from a model to the ship of `length_pp`. These
    are the keys of a study's [hull] table. What was assumed goes to the "diffsea" logger, at level
    INFO. A hull that looks upside down, back to front or out of place is refused until its keyword
    is given.

    >>> import tempfile
    >>> from pathlib import Path
    >>> import diffsea
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = Path(folder, "offsets.csv")
    ...     diffsea.write_hull(file, diffsea.parametric_ship())
    ...     hull = diffsea.read_hull(file, length_pp=120.0, units="m")
    >>> print(f"{hull.x.size} stations, beam {2 * hull.y.max():.0f} m")
    31 stations, beam 19 m
    """
    return noted_hull(path, length_pp=length_pp, **keys).hull


def offsets_text(hull: Hull) -> str:
    # Full precision, so that a limit met by a hair is still met when the file is read back.
    return "x,y,z\n" + "".join(f"{x!r},{y!r},{z!r}\n" for x, y, z in hull.offsets().tolist())


def write_hull(path: PathLike, hull: Hull, *, draft: float | None = None) -> None:
    """Write a hull in metres, in the format that the file's ending names.

    .csv is a table of x, y and z, .stl a closed surface, and .out PDSTRIP's offsets. PDSTRIP takes
    only the wetted part, and so needs the `draft` (m). .igs, .iges, .stp and .step hold fair
    B-spline surfaces through the stations, with the deck and the transom, and need the `cad` extra.
    How far a surface lies from the offsets goes to the "diffsea" logger, or is a `RangeWarning`.

    A `Hull` is only offsets. To keep the faces of the mesh or the CAD file that it was read from,
    use `diffsea.commands.export`.

    >>> import tempfile
    >>> from pathlib import Path
    >>> import diffsea
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = Path(folder, "offsets.csv")
    ...     diffsea.write_hull(file, diffsea.parametric_ship())
    ...     print(file.read_text().splitlines()[0])
    x,y,z
    """
    if not isinstance(hull, Hull):
        raise InputError("Give the file's name first, and then a Hull.")
    suffix = Path(path).suffix.lower()
    if suffix[1:] in ("stl", *cad.ENDINGS):
        from diffsea.io.hulls.surfaces import Surfaces, summary  # SciPy would slow every start

        note(summary(Surfaces(hull, draft).write(path)))
    elif suffix == ".out":
        z = np.asarray(hull.z)
        if draft is None or not max(z.min(), 0) < draft <= z.max():
            raise InputError(f"{path}: PDSTRIP takes the wetted part. Give a draft below the deck.")
        if hull.x.size > (most := section_files.PDSTRIP_SECTIONS):
            hull = hull.resampled(stations=most, points=max(hull.y.shape[1], 3))
        stations = section_files.wetted_stations(hull, float(draft), points=25)
        write_text(path, section_files.geomet_text(stations, draft))
    elif suffix[1:] in (*FORMATS, "xlsx"):
        raise InputError(
            f"{path}: {suffix} is only read. Write .csv, .stl, .igs, .stp or geomet.out."
        )
    else:
        write_text(path, offsets_text(hull))
