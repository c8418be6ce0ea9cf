"""A hull's surface for other programs: its parent's own, moved, or else one through its offsets."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from diffsea.errors import InputError, located, warn
from diffsea.hull.geometry.offsets import Hull
from diffsea.io.files import PathLike, replacing
from diffsea.io.hulls import cad, cad_moving, closeness, loft, mesh_moving, mesh_writing, plating
from diffsea.io.hulls.cad_reading import read_surfaces
from diffsea.io.hulls.meshes import area_vectors
from diffsea.io.hulls.parents import Parent, mapped
from diffsea.io.tables.table import LENGTHS

# Fractions of Lpp. A moved surface is promised to lie within the first of the displacement. Faces
# that meet are fitted the closest, to keep their gaps small. A mesh keeps its triangles if it can.
_PROMISED, _FACES, _ONE_FACE, _TRIANGLES = 2e-4, 2e-5, 5e-5, 1.7e-4
_FAR, _VOLUME = 1e-3, 0.005  # warned of: an offset's distance, and the change of volume
_MOST_FACETS = 20_000  # that a CAD file is given as faces
AXES = {"parent": "the parent's axes and unit", "diffsea": "diffsea's axes and metres"}
AXES["gltf"] = "metres, with x forward and y up"
SOURCES = {
    "parent": "the parent's own surfaces, moved",
    "loft": "a loft through the offsets",
    "plating": "triangles between the offsets",
}


def summary(written: dict[str, Any]) -> str:
    return (
        f"{written['file']} holds {SOURCES[written['source']]}, in {AXES[written['axes']]}. The "
        f"analysed offsets lie within {written['distance']:.3f} m of it, and its volume differs "
        f"from theirs by {written['volume_change']:+.2%}."
    )


@dataclass
class Surfaces:
    """`hull` is the one analysed. `move` takes points of the `parent` to it, in our axes."""

    hull: Hull
    draft: float | None
    parent: Parent | None = None
    move: mesh_moving.Move = np.asarray

    @property
    def _length(self) -> float:
        return float(self.hull.length_pp)

    @property
    def _parent(self) -> Parent:
        assert self.parent is not None
        return self.parent

    def _in_frame(self, frame: np.ndarray) -> tuple[mesh_moving.Move, float]:
        """The displacement in other coordinates, and Lpp in those."""
        back = np.linalg.inv(frame)

        def move(points: np.ndarray) -> np.ndarray:
            ours = mapped(frame, points)
            return points + (self.move(ours) - ours) @ back[:3, :3].T

        return move, self._length * abs(back[:3, 0]).max()

    @cached_property
    def _shape(self) -> tuple[Any, str, np.ndarray, float]:
        """A CAD parent, moved: the shape, its file's unit, its frame, and its error in Lpp."""
        with cad.kernel() as occ:
            shape, unit = self._parent.shape(occ)
            frame = self._parent.frame / ([cad.MM * LENGTHS[unit]] * 3 + [1])
            move, length = self._in_frame(frame)
            tolerance = _ONE_FACE if cad.kind_of(shape) == "Face" else _FACES
            shape, error = cad_moving.displaced(occ, shape, move, tolerance * length)
        return shape, unit, frame, error / length

    @cached_property
    def _mesh(self) -> tuple[np.ndarray, np.ndarray, float]:
        """A mesh parent, moved: the triangles, their places in its file, and the error in Lpp."""
        corners, numbers = self._parent.mesh()
        move, length = self._in_frame(self._parent.frame)
        corners, origins, error = mesh_moving.displaced(corners, move, _TRIANGLES * length)
        return corners, numbers[origins], error / length

    def _our_shape(self, occ: Any) -> Any:
        shape, _, frame, _ = self._shape
        return cad.transformed(occ, shape, frame * np.c_[[cad.MM] * 3 + [1]])

    def _with_both_sides(self, corners: np.ndarray) -> np.ndarray:
        if self._parent.whole:
            return corners
        corners[:, :, 1] *= abs(corners[:, :, 1]) > 1e-6 * self._length
        return plating.both_sides(corners)

    @cached_property
    def triangles(self) -> np.ndarray:
        """Of both sides, in our axes."""
        if self.parent is None:
            return plating.triangles(self.hull)
        if not self.parent.is_cad:
            return self._with_both_sides(mapped(self.parent.frame, self._mesh[0]))
        with cad.kernel() as occ:
            shape = cad.sewn(occ, self._our_shape(occ), 4 * _FACES * self._length * cad.MM)
            corners = np.concatenate(cad.triangles(occ, shape, oriented=True)) / cad.MM
        if area_vectors(corners)[:, 1] @ corners[:, :, 1].sum(axis=1) < 0:
            corners = corners[:, ::-1]
        corners = self._with_both_sides(corners)
        # Where a surface comes to a point, a triangle has two corners in one place.
        rounded = corners.astype(np.float32)
        return corners[(rounded != np.roll(rounded, 1, axis=1)).any(axis=2).all(axis=1)]

    def _write_faces(self, path: Path, kind: str, own_axes: bool) -> np.ndarray:
        """A CAD parent's. They are measured as read back, since writing them can spoil a trim."""
        with cad.kernel() as occ:
            shape, unit = self._shape[:2] if own_axes else (self._our_shape(occ), "m")
            if not (own_axes or self._parent.whole):
                tolerance = _FACES * self._length * cad.MM
                other = cad_moving.displaced(occ, shape, lambda p: p * [1, -1, 1], tolerance, True)
                shape = cad.gathered(occ, [shape, other[0]])
            cad.write(occ, path, shape, kind, unit)
        corners = np.concatenate(read_surfaces(path, kind)[0])
        return self._with_both_sides(mapped(self._parent.frame, corners)) if own_axes else corners

    def _write_cad(self, path: Path, kind: str, own_axes: bool) -> tuple[str, np.ndarray]:
        """What was written, and triangles on it."""
        if self.parent and self.parent.is_cad:
            return "parent", self._write_faces(path, kind, own_axes)
        with cad.kernel() as occ:
            if self.parent and len(self.triangles) <= _MOST_FACETS:
                cad.write(occ, path, cad.from_triangles(occ, self.triangles), kind, "m")
                return "parent", self.triangles
            cad.write(occ, path, cad.from_splines(occ, fair := loft.patches(self.hull)), kind, "m")
        if self.parent:
            warn(
                f"The {kind.upper()} file is only a loft through the offsets: the parent has over "
                f"{_MOST_FACETS:,} triangles, too many for CAD faces. Use the mesh."
            )
        return "loft", loft.triangles(fair)

    def _write_mesh(self, path: Path, kind: str, own_axes: bool) -> tuple[str, np.ndarray]:
        corners, title, labels = self.triangles, "metres, x forward, y to port, z up", None
        if own_axes:
            (corners, numbers, _), title = self._mesh, "in its parent's axes and unit"
            if (labels := mesh_writing.labels_of(self._parent.path, self._parent.kind)) is not None:
                labels = labels[numbers]
        path.write_bytes(mesh_writing.mesh_bytes(kind, corners, f"diffsea hull: {title}", labels))
        return "parent" if self.parent else "plating", self.triangles

    def write(self, path: PathLike, own_axes: bool = False) -> dict[str, Any]:
        """Write the format that the ending names, and say how close it is to the hull.

        With `own_axes`, CAD from CAD and a mesh from a mesh keep the parent's unit and axes.
        """
        name, kind = Path(path).name, Path(path).suffix.lower()[1:]
        alike = self.parent and self.parent.is_cad == (kind in cad.ENDINGS)
        own_axes = bool(own_axes and alike and kind != "glb")
        if self.draft is not None and not self.draft > np.min(self.hull.z):
            raise InputError(f"{path}: the draft is below the keel. Give a deeper one, or none.")
        with located(path), replacing(path) as scratch:
            write = self._write_cad if kind in cad.ENDINGS else self._write_mesh
            source, corners = write(scratch, cad.ENDINGS.get(kind, kind), own_axes)
        error = top = None
        if source == "parent":
            error = self._length * float((self._shape if self._parent.is_cad else self._mesh)[-1])
            top = self._parent.top and float(self.move(np.array([0, 0, self._parent.top]))[2])
        distance, place = closeness.farthest_offset(self.hull, corners, top)
        level = min(self.draft or np.inf, top or np.inf)
        change = closeness.volume_change(self.hull, corners, level)
        if distance > _FAR * self._length or abs(change) > _VOLUME:
            warn(
                f"{name} lies up to {distance:.3f} m from the offsets that were analysed, at x = "
                f"{place[0]:.4g} m and z = {place[2]:.3g} m, and its volume differs by "
                f"{change:+.1%}. Give more stations where the sections change quickly, and leave "
                "out any appendages."
            )
        if error and error > _PROMISED * self._length:
            warn(
                f"{name} misses the change of shape by up to {error:.2g} m. Ask for a gentler one."
            )
        return {
            "file": name,
            "source": source,
            "axes": "parent" if own_axes else "gltf" if kind == "glb" else "diffsea",
            "distance": distance,
            "distance_at": place.tolist(),
            "volume_change": change,
            "displacement_error": error,
        }
