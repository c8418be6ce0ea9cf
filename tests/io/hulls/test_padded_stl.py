import numpy as np
import pytest
import trimesh

from diffsea.errors import InputError
from diffsea.io.hulls.meshes import read_mesh


def test_a_binary_stl_may_be_padded_but_not_cut(tmp_path):
    box, path = trimesh.creation.box((40, 8, 4)), tmp_path / "box.stl"
    whole = box.export(file_type="stl")
    path.write_bytes(whole + bytes(2))
    np.testing.assert_array_equal(read_mesh(path, "stl")[0], box.triangles)
    path.write_bytes(whole[:-2])
    with pytest.raises(InputError):
        read_mesh(path, "stl")
