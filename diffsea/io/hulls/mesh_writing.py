"""Triangles as a file, in the parts and the polygons that the parent's file had."""

from typing import Any

import numpy as np

from diffsea.io.files import PathLike
from diffsea.io.hulls.meshes import area_vectors, is_text_stl, statements, unit, welded

KINDS = ("stl", "obj", "ply", "off", "glb")
_LABEL = np.dtype([("part", object), ("polygon", int)])


def labels_of(path: PathLike, kind: str) -> np.ndarray | None:
    """Each triangle's polygon, and its solid in text STL or group in OBJ: a CFD case's patches."""
    if kind != "obj" and not (kind == "stl" and is_text_stl(path)):
        return None
    labels, name = [], ""
    for polygon, (word, rest) in enumerate(statements(path, "(?i:solid|endfacet)|[gof]")):
        if word.lower() in ("solid", "g", "o"):
            name = rest.strip()
        else:
            labels += [(name, polygon)] * (len(rest.split()) - 2 if word == "f" else 1)
    return np.array(labels, _LABEL)


def _rows(layout: str, values: np.ndarray) -> str:
    return "".join(layout.format(*row) for row in values.reshape(len(values), -1).tolist())


def _polygons(faces: np.ndarray, polygons: np.ndarray) -> str:
    """OBJ's faces. A triangle that carries on the fan of its polygon adds only its last corner."""
    fan = (np.diff(polygons) == 0) & (faces[1:, :2] == faces[:-1, ::2]).all(axis=1)
    rows = zip((faces + 1).tolist(), np.r_[False, fan], strict=True)
    return "".join(f" {c}" if joined else f"\nf {a} {b} {c}" for (a, b, c), joined in rows)


def mesh_bytes(kind: str, corners: np.ndarray, title: str, labels: np.ndarray | None) -> bytes:
    """STL is text if its triangles have `labels`, and otherwise binary."""
    from trimesh import Trimesh

    if kind == "glb":  # glTF 2.0, section 3.4
        corners = corners[:, :, [0, 2, 1]] * [1, 1, -1]
    if kind not in ("stl", "obj") or labels is None:
        data: Any = Trimesh(*welded(corners), process=False).export(file_type=kind)
        data = title.encode().ljust(80) + data[80:] if kind == "stl" else data
        return data.encode() if isinstance(data, str) else data
    parts = {name: labels["part"] == name for name in dict.fromkeys(labels["part"])}
    if kind == "obj":
        (vertices, faces), polygons = welded(corners), labels["polygon"]
        groups = (f"g {name}{_polygons(faces[i], polygons[i])}\n" for name, i in parts.items())
        return "".join([f"# {title}\n", _rows("v {} {} {}\n", vertices), *groups]).encode()
    facet = "facet normal {} {} {}\nouter loop\n" + 3 * "vertex {} {} {}\n" + "endloop\nendfacet\n"
    values = np.concatenate([unit(area_vectors(corners))[:, None], corners], axis=1)
    solids = (f"solid {n}\n{_rows(facet, values[i])}endsolid {n}\n" for n, i in parts.items())
    return "".join(solids).encode()
