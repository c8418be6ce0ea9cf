"""A study's hull as surfaces, and the displacement that takes its parent there."""

import numpy as np

from diffsea.hull.shape.variables import reshaped
from diffsea.io.hulls import loft
from diffsea.io.hulls.mesh_moving import Move
from diffsea.io.hulls.parents import Parent
from diffsea.io.hulls.surfaces import Surfaces
from diffsea.study import build
from diffsea.study.inputs import Inputs
from diffsea.study.study import Study

_CHUNK = 4096  # points at a time, so that one compiled program serves every face


def displacement(inputs: Inputs) -> Move:
    """The shape variables and then the scales, for any points (..., 3) in the parent's metres."""
    keys, scales = inputs.hull_keys, np.array(inputs.scales, float)
    if not (values := inputs.shape_variables):
        return lambda points: points * scales
    change = reshaped(inputs.parent_hull(), keys.design_draft, values, build.fixed(keys))[1]

    def move(points: np.ndarray) -> np.ndarray:
        flat = points.reshape(-1, 3)
        chunks = np.pad(flat, [(0, -len(flat) % _CHUNK), (0, 0)]).reshape(-1, _CHUNK, 3)
        moved = np.concatenate([np.asarray(change(chunk), float) for chunk in chunks])
        return moved[: len(flat)].reshape(points.shape) * scales

    return move


def parent_of(study: Study) -> Parent | None:
    """None if its hull is only offsets, or was replaced."""
    return study._parent if study._parent and study._parent.gave(study.inputs.hull) else None


def surfaces_of(study: Study) -> Surfaces:
    ship, parent = study.ship(), parent_of(study)
    move = displacement(study.inputs) if parent else np.asarray
    return Surfaces(ship.hull, float(ship.draft), parent, move)


def parent_triangles(study: Study) -> np.ndarray:
    """Of the hull before its shape variables and scales: both sides, in our axes."""
    hull, parent = study.inputs.parent_hull(), parent_of(study)
    return Surfaces(hull, None, parent).triangles if parent else loft.triangles(loft.patches(hull))
