"""The hull's surface as a mesh."""

import numpy as np
import pytest
from cases import shapes
from cases.shapes import HULLS

import diffsea


def volume_below(corners, height):
    """The flux of (0, 0, z − height) through the triangles, clipped at that height."""
    total = 0.0
    for triangle in corners - [0, 0, height]:
        kept = []
        for a, b in zip(triangle, np.roll(triangle, -1, axis=0), strict=True):
            kept += [a] * int(a[2] <= 0)
            if a[2] * b[2] < 0:
                kept.append(a + (b - a) * a[2] / (a[2] - b[2]))
        total += sum(np.cross(kept[0], b) @ c for b, c in zip(kept[1:], kept[2:], strict=False))
    return total / 6


@pytest.mark.parametrize("name", [*HULLS, "box"])
def test_stl_is_closed_and_holds_the_volume(tmp_path, name):
    hull, draft = (shapes.box(), 5.0) if name == "box" else HULLS[name]()
    ship = diffsea.Ship(hull, draft=draft, kg=5.0)
    diffsea.write_hull(tmp_path / "hull.STL", ship.hull)
    raw = (tmp_path / "hull.STL").read_bytes()
    records = np.frombuffer(raw[84:], [("vectors", "<f4", (4, 3)), ("spare", "<u2")])
    assert len(records) == int.from_bytes(raw[80:84], "little")
    corners = records["vectors"][:, 1:].astype(float)
    faces = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)[1].reshape(-1, 3)
    edges = [(f[i - 1], f[i]) for f in faces.tolist() for i in range(3)]
    assert len(set(edges)) == len(edges) and set(edges) == {(b, a) for a, b in edges}
    volume = volume_below(corners, float(ship.draft))
    assert volume == pytest.approx(float(ship.hydrostatics.volume), rel=2e-3)
