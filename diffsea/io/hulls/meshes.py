"""Surface meshes, as arrays of (triangle, corner, xyz)."""

import io
import re
from itertools import pairwise

import numpy as np

from diffsea import sizes
from diffsea.errors import InputError
from diffsea.io.files import PathLike, opening, parsing, read_bytes, read_text
from diffsea.io.hulls.section_files import Records


def welded(corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct vertices, and the numbers of each triangle's three."""
    points = corners.reshape(-1, 3) + 0.0
    order = np.lexsort(points.T[::-1])  # much quicker than np.unique on rows
    new = np.r_[True, np.diff(points[order], axis=0).any(axis=1)]
    return points[order[new]], (new.cumsum() - 1)[order.argsort()].reshape(-1, 3)


def area_vectors(corners: np.ndarray) -> np.ndarray:
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True).clip(1e-300)


def segments_at(corners: np.ndarray, x: float) -> np.ndarray:
    """Segments, as (segment, end, yz), of triangles that straddle x."""
    ahead = corners[:, :, 0] > x
    following = np.roll(corners, -1, axis=1)
    crossed = ahead != np.roll(ahead, -1, axis=1)
    a, b = corners[crossed], following[crossed]
    points = a + (b - a) * ((x - a[:, 0]) / (b[:, 0] - a[:, 0]))[:, None]
    return points[:, 1:].reshape(-1, 2, 2)


def read_gdf(path: PathLike) -> tuple[np.ndarray, str | None]:
    """WAMIT's low-order panels, and the unit of length in which its gravity is the Earth's."""
    file = Records(path)
    file.line("the title")
    _, gravity = file.numbers(2, "ULEN and GRAV")
    mirrored, _ = file.numbers(2, "ISX and ISY")
    words = file.words("the number of panels")
    if len(words) > 1 and words[1].lstrip("-").isdigit() and words[1] != "0":
        raise file.fail("these are higher-order patches. Export low-order panels.")
    most = sizes.most("triangles") // 2
    count = file.count(file.number(words[0], "NPAN"), "the number of panels", most)
    panels = np.reshape(file.numbers(12 * count, f"the vertices of {count} panels"), (-1, 4, 3))
    corners = _halved(panels)
    if mirrored == 1:
        corners = np.concatenate([corners, corners[:, ::-1] * [-1, 1, 1]])
    units = {"m": 9.81, "ft": 32.17, "cm": 981.0, "mm": 9810.0, "in": 386.1}
    return corners, next((unit for unit, g in units.items() if abs(gravity / g - 1) < 0.03), None)


def opens_with_nodes(start: str) -> bool:
    """Nemoh's first lines: 2 and a flag of symmetry, then nodes numbered from 1."""
    node = r"(?:[ \t]+[-+.\deEdD]+){3}\s*\n\s*"
    return bool(re.match(rf"\s*2[ \t]+[01]\s*\n\s*1{node}2{node}", start))


def read_nemoh(path: PathLike) -> np.ndarray:
    """Numbered nodes, then panels of four. A line of zeros ends each list."""
    file, nodes, panels = Records(path), {}, []
    sizes.check(triangles=len(file.lines))
    file.numbers(2, "2 and the flag of symmetry")
    while (node := file.numbers(4, "a node's number, x, y and z"))[0]:
        nodes[node[0]] = node[1:]
    while any(panel := file.numbers(4, "a panel's four nodes, or the closing zeros")):
        if not all(n in nodes for n in panel):
            raise file.fail("a panel names a node that is not listed. Export the mesh again.")
        panels.append([nodes[n] for n in panel])
    return _halved(np.reshape(panels, (-1, 4, 3)))


def _halved(panels: np.ndarray) -> np.ndarray:
    return np.concatenate([panels[:, [0, 1, 2]], panels[:, [0, 2, 3]]])


def statements(path: PathLike, words: str) -> list[tuple[str, str]]:
    """The lines of text STL or OBJ that begin with one of these words: the word, and the rest."""
    text = re.sub(r"\\[ \t]*\n", "", read_text(path))
    return re.findall(rf"(?m)^[^\S\n]*({words})(?!\S)([^#\n]*)", text)


def is_text_stl(path: PathLike) -> bool:
    return "endfacet" in opening(path).lower()


def _plain_obj(path: PathLike) -> tuple[str, int]:
    """Its vertices and triangles alone, and the count of those.

    trimesh would reorder the polygons, and count negative numbers from the end of the file.
    """
    vertices, triangles = list[str](), []
    for word, rest in statements(path, "v|f"):
        if word == "v":
            vertices.append(f"v {rest.replace(',', '.')}\n")
            continue
        listed = [int(corner.partition("/")[0]) for corner in rest.split()]
        first, *others = (n if n > 0 else len(vertices) + n + 1 for n in listed)
        if len(others) < 2 or not 0 < min(first, *others) <= max(first, *others) <= len(vertices):
            raise InputError(f"the face '{rest[:40]}' is not whole. Export the mesh again.")
        triangles += [f"f {first} {b} {c}\n" for b, c in pairwise(others)]
    return "".join(vertices + triangles), len(triangles)


def _read_by_trimesh(path: PathLike, kind: str) -> np.ndarray:
    import trimesh

    raw, count = read_bytes(path), None
    with parsing("The mesh cannot be read", "Export it again, whole."):
        if kind == "obj":
            text, count = _plain_obj(path)
            raw = text.encode()
        elif kind == "stl" and is_text_stl(path):
            raw = read_text(path).lower().replace(",", ".").encode()
            count = raw.count(b"outer loop")
        elif kind == "stl":  # trimesh refuses padding after the last triangle
            raw = raw[: len(raw) - (len(raw) - 84) % 50]
        sizes.check(triangles=len(raw) // 50 - 1 if kind == "stl" and not count else count or 0)
        mesh = trimesh.load_mesh(io.BytesIO(raw), kind, process=False, maintain_order=True)
        corners = np.asarray(mesh.triangles, float).reshape(len(mesh.faces), 3, 3)
    sizes.check(triangles=len(corners))
    used = kind != "obj" or np.unique(mesh.faces).size >= 0.9 * len(mesh.vertices)
    if not (used and 0 < len(corners) == (count or len(corners))):
        raise InputError("Some or all of its faces are missing. Export a polygon mesh, whole.")
    return corners


def read_mesh(path: PathLike, kind: str) -> tuple[np.ndarray, str | None]:
    """The triangles, and their unit if the file tells it."""
    if kind == "gdf":
        return read_gdf(path)
    return read_nemoh(path) if kind == "nemoh" else _read_by_trimesh(path, kind), None
