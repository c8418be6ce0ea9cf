"""The mesh or the CAD file that a hull was cut from, and how it lies in our axes."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from diffsea.errors import InputError
from diffsea.hull.geometry.offsets import Hull
from diffsea.io.files import PathLike, read_bytes
from diffsea.io.hulls import cad, meshes
from diffsea.io.hulls.cad_reading import read_shape


def digest(path: PathLike) -> str:
    return hashlib.sha256(read_bytes(path)).hexdigest()


def mapped(matrix: np.ndarray, points: np.ndarray) -> np.ndarray:
    return points @ matrix[:3, :3].T + matrix[:3, 3]


@dataclass(frozen=True, eq=False)
class Parent:
    """The file is read again when its surfaces are needed, so that a study stays small."""

    hull: Hull
    path: Path
    kind: str
    digest: str
    frame: np.ndarray  # 4 × 4, from the file's numbers to our axes in metres
    whole: bool  # whether it has both sides
    left_out: tuple[int, ...]  # the faces, or the triangles of a mesh, that are not the hull's
    top: float | None  # the waterline, if it stops there

    @property
    def is_cad(self) -> bool:
        return self.kind in cad.ENDINGS

    def gave(self, hull: Hull | None) -> bool:
        """Whether these are still the offsets that were cut from it."""
        return hull is not None and np.array_equal(hull.offsets(), self.hull.offsets())

    def _checked(self) -> Path:
        if digest(self.path) != self.digest:
            raise InputError(f"{self.path} has changed since it was read. Read the study again.")
        return self.path

    def mesh(self) -> tuple[np.ndarray, np.ndarray]:
        """A mesh's triangles in the file's own numbers, and each one's place in the file."""
        corners = meshes.read_mesh(self._checked(), self.kind)[0]
        kept = np.delete(np.arange(len(corners)), self.left_out)
        return corners[kept], kept

    def shape(self, occ: Any) -> tuple[Any, str]:
        """A CAD file's solids, shells and loose faces in mm, and the unit that it declares."""
        shape, unit, _ = read_shape(occ, self._checked(), self.kind)
        faces, editor = cad.parts(occ, shape, "Face"), occ.BRepTools.BRepTools_ReShape()
        for number in self.left_out:
            editor.Remove(faces[number])
        shape = editor.Apply(shape)
        kinds = ("Solid", "Shape"), ("Shell", "Solid"), ("Face", "Shell")
        found = [part for kind in kinds for part in cad.parts(occ, shape, *kind)]
        return found[0] if len(found) == 1 else cad.gathered(occ, found), unit
