"""The shape variables as a displacement of space."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from cases.shapes import HULLS

import diffsea

VARIABLES = dict(
    lcb_shift=0.01,
    prismatic_change=-0.01,
    vee_fore=0.4,
    vee_aft=-0.2,
    flare=0.5,
    shape=np.linspace(-0.3, 0.3, 12).reshape(4, 3),
    fullness_fore=[0.3, -0.2],
    fullness_aft=[-0.3, 0.2],
)
KEYS = dict(draft=6.5, fixed=[[110.0, 130.0, 0.0, 4.0]])


@pytest.fixture(scope="module")
def hull():
    return HULLS["bulb"]()[0]


def grid(hull):
    return np.stack(np.broadcast_arrays(hull.x[:, None], hull.y, hull.z), axis=-1)


@pytest.mark.slow
def test_points_follow_the_offsets_whose_values_keep_their_meaning(hull):
    before, after = grid(hull), grid(hull.reshaped(**KEYS, **VARIABLES))
    # As diffsea 0.2.0 moved them
    stored = [[27.114728352, 79.888275256, 100.256233679], [6.673174751, 7.303178931, 4.60847601]]
    np.testing.assert_allclose(after[[8, 26, 33], 8, :2].T, stored, atol=1e-8)
    for side in ([1, 1, 1], [1, -1, 1]):
        moved = hull.moved_points(before * side, **KEYS, **VARIABLES)
        np.testing.assert_allclose(moved, after * side, atol=1e-12)
    held = np.random.default_rng(0).uniform([110, -9, 0], [130, 9, 4], before.shape)
    np.testing.assert_allclose(hull.moved_points(held, **KEYS, **VARIABLES), held, atol=1e-12)
    far = before * [30, 1000, 1] - [1000, 0, 0]
    assert abs(hull.moved_points(far, **KEYS, **VARIABLES) - far).max() < 5


@pytest.mark.slow
def test_the_gradient_is_that_of_central_differences(hull):
    # On the centre plane, between two stations, and beyond the bow
    points = np.array([[100.0, 0.0, 3.0], [91.3, -5.0, 7.0], [125.0, 2.0, 12.0]])

    @jax.jit
    def moved(v):
        shape = dict(vee_fore=v[0], flare=v[1], lcb_shift=v[2] / 50)
        return hull.moved_points(points + v[3] * np.ones((3, 3)), draft=6.5, **shape)

    at, steps = jnp.array([0.3, 0.4, 0.5, 0.0]), 1e-5 * np.eye(4)
    slopes = [(moved(at + h) - moved(at - h)).sum() / 2e-5 for h in steps]
    gradient = jax.jit(jax.grad(lambda v: moved(v).sum()))(at)
    np.testing.assert_allclose(gradient, slopes, rtol=1e-5)


def test_bad_points_and_names_are_refused(hull):
    with pytest.raises(diffsea.InputError, match="x, y and z along its last axis"):
        hull.moved_points(np.zeros((3, 2)), draft=6.5, flare=0.5)
    with pytest.raises(diffsea.InputError, match="flare"):
        hull.moved_points(np.zeros(3), draft=6.5, flair=0.5)
