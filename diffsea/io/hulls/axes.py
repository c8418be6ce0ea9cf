"""Which way a mesh lies, and which of its triangles are the hull's."""

import numpy as np

from diffsea.errors import InputError
from diffsea.io.hulls.contours import given_side
from diffsea.io.hulls.meshes import area_vectors, welded
from diffsea.io.hulls.stations import FileKeys


def _sheets(corners: np.ndarray, flat: np.ndarray) -> list[np.ndarray]:
    """The numbers of the `flat` triangles, in groups that share vertices."""
    from scipy.sparse import coo_array, csgraph  # SciPy would slow every command's start

    vertices, faces = welded(corners[flat])
    ends = faces[:, [0, 0]].ravel(), faces[:, 1:].ravel()
    links = coo_array((np.ones(ends[0].size), ends), shape=(len(vertices),) * 2)
    labels = csgraph.connected_components(links, directed=False)[1][faces[:, 0]]
    return np.split(flat[np.argsort(labels)], np.bincount(labels).cumsum()[:-1])


def construction_planes(corners: np.ndarray) -> np.ndarray:
    """Flags the rectangles, square to an axis, that have three corners or four in the air.

    A plate of the hull has an edge on another. A drawn centre plane or waterplane has none.
    """
    low, high = corners.min(axis=1), corners.max(axis=1)
    size, found = (high.max(axis=0) - low.min(axis=0)).max(), np.zeros(len(corners), bool)
    for axis in range(3):
        flat = np.flatnonzero((high - low)[:, axis] < 1e-7 * size)
        for sheet in _sheets(corners, flat) if flat.size else ():
            box = np.array([low[sheet].min(axis=0), high[sheet].max(axis=0)])
            sides, area = np.delete(box[1] - box[0], axis), abs(area_vectors(corners[sheet])).sum()
            if sides.min() > 0.03 * size and abs(area / sides.prod() - 1) < 1e-3:
                tips = np.stack(np.meshgrid(*box.T), axis=-1).reshape(8, 1, 3)  # each twice
                near = ((tips > low - 2e-3 * size) & (tips < high + 2e-3 * size)).all(axis=2)
                found[sheet] = np.delete(near, sheet, axis=1).any(axis=1).sum() <= 2
    return found & ~found.all()


def _lies_on_its_side(y: np.ndarray, z: np.ndarray, ends: list[np.ndarray]) -> bool | None:
    """Whether y is up, to judge by the mesh's symmetry or its ends. None if nothing tells."""
    for across, up, answer in ((y, z, False), (z, y, True)):
        lopsided = abs(up.min() + up.max()) > 0.05 * np.ptp(up)
        if lopsided and abs(across.min() + across.max()) < 1e-3 * np.ptp(across):
            return answer
    # Half a hull comes in to the centre plane at its finer end, but keeps its height there.
    wide, high = (min(abs(a[end]).max() / abs(a).max() for end in ends) for a in (y, z))
    return True if high < 0.5 * wide else False if wide < 0.5 * high else None


def _has_two_like_sides(corners: np.ndarray) -> bool:
    """Whether the surface is symmetric about the middle of its breadth, by its moments of area."""
    areas = np.linalg.norm(area_vectors(corners), axis=1)
    low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    # The middles of the edges integrate a quadratic exactly.
    x, y, z = (((corners + np.roll(corners, 1, axis=1)) / 2 - low) / (high - low) - 0.5).T
    return all(abs((y * arm).mean(axis=0) @ areas) < 3e-4 * areas.sum() for arm in (1, x, z))


def _order(corners: np.ndarray, keys: FileKeys, usual_up: str, notes: list[str]) -> list[int]:
    """The file's axes that run along, across and up the ship."""
    points = corners.reshape(-1, 3)
    if (spans := np.ptp(points, axis=0)).min() == 0:
        size = " by ".join(f"{span:.4g}" for span in spans)
        raise InputError(f"The mesh measures {size}, and so is flat. Export the whole hull.")
    along = 0 if spans[0] >= 0.6 * spans.max() else int(spans.argmax())
    across, up = {0: (1, 2), 1: (0, 2), 2: (0, 1)}[along]
    names = f'"{"xyz"[across]}" or "{"xyz"[up]}"'
    if along:
        notes.append(f"The length lies along {'xyz'[along]}, which stands for x in the keys.")
    if keys.up_axis:
        if (given := "xyz".index(keys.up_axis[-1])) == along:
            raise InputError(f"The hull's length is along {'xyz'[along]}. Set up_axis to {names}.")
        return [along, across + up - given, given]
    x, y, z = points.T[[along, across, up]]
    ends = [x > x.max() - 0.02 * np.ptp(x), x < x.min() + 0.02 * np.ptp(x)]
    on_side = _lies_on_its_side(y, z, ends) if keys.centreline is None else None
    if "xyz"[across] == usual_up and on_side is not False:
        return [along, up, across]
    if on_side:
        raise InputError(
            f"The centre plane of the mesh seems to be {'xyz'[up]} = 0. Set up_axis to {names}."
        )
    return [along, across, up]


def check_mesh(corners: np.ndarray) -> None:
    if not len(corners):
        raise InputError("The mesh has no triangles. Export it again.")
    if (broken := np.flatnonzero(~(abs(corners) < 1e12).all(axis=(1, 2)))).size:
        raise InputError(f"Triangle {broken[0] + 1} has a damaged coordinate. Export it again.")


def port_side(
    corners: np.ndarray, keys: FileKeys, usual_up: str
) -> tuple[np.ndarray, np.ndarray, bool, list[str]]:
    """The mesh with its length along x, z up and its centre plane at y = 0.

    Then the 4 × 4 matrix that turned it so, whether it has both sides, and what was assumed.
    """
    notes: list[str] = []
    order = _order(corners, keys, usual_up, notes)
    corners = corners[:, :, order] * [1, 1, keys.upwards] - [0.0, keys.centreline or 0.0, 0.0]
    x, y, _ = corners.reshape(-1, 3).T
    side, middle = given_side(y), (y.min() + y.max()) / 2 + (keys.centreline or 0.0)
    for end in (x > x.max() - 0.02 * np.ptp(x), x < x.min() + 0.02 * np.ptp(x)):
        if side and abs(y[end]).min() > 0.2 * abs(y).max():
            raise InputError(
                f"The ends of the mesh do not reach y = 0. Set centreline to the y of the centre "
                f"plane, perhaps {middle:.6g}. Only monohulls can be used."
            )
    if side and keys.centreline is None and _has_two_like_sides(corners):
        raise InputError(
            f"The hull lies to one side of y = 0 as a half would, but it is symmetric about "
            f"y = {middle:.6g}. Set centreline to that if it is the whole hull, or else to 0."
        )
    axes = np.eye(4)[[*order, 3]]
    axes[1, 3] = -(keys.centreline or 0.0)
    axes *= np.c_[[1, side or 1, keys.upwards, 1]]
    return corners * [1, side or 1, 1], axes, not side, notes
