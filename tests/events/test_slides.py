"""How long a slide lasts, and the friction that a record of slides implies."""

import numpy as np
import pytest
from cases.differences import assert_differentiable
from numpy.testing import assert_allclose
from scipy import stats

from diffsea import Process, simulation, sliding
from diffsea.sliding.histories import long_slide_flags

G = 9.81


def slides(push, step, static, dynamic):
    """The start, the duration and the distance of each slide towards positive `push`."""
    found, velocity = [], 0.0
    for i, force in enumerate(push.tolist()):
        if not velocity and force > static * G:
            found.append([i * step, 0.0, 0.0])
        if velocity or force > static * G:
            velocity = max(velocity + step * (force - dynamic * G), 0.0)
            found[-1][1:] = found[-1][1] + step, found[-1][2] + step * velocity
    return np.array(found).T


@pytest.mark.parametrize("dynamic", [0.45, 0.35])
def test_a_slide_in_a_sine_lasts_until_it_stops(dynamic):
    _, (lasts,), _ = slides(0.5 * G * np.sin(0.628e-3 * np.arange(10_000)), 1e-3, 0.45, dynamic)
    friction = dict(omega=0.628, mu_static=0.45, mu_dynamic=dynamic)
    assert sliding.regular_duration(0.5 * G, **friction) == pytest.approx(lasts, rel=0.002)
    assert lasts > 1.4 * 2 * np.arccos(0.9) / 0.628


@pytest.mark.slow
def test_slides_in_a_sea_give_back_their_duration_their_count_and_the_friction():
    omega = np.linspace(0.3, 1.1, 200)
    rows = np.array([0 * omega, 1 + 0 * omega, 0 * omega])
    process = Process.from_spectrum(omega, 0.8 * stats.norm.pdf(omega, 0.7, 0.08), rows)
    forces = np.asarray(simulation.simulate(process, duration=3e4, step=0.02).values)
    starts, lasts, distances = slides(-forces[1], 0.02, 0.2, 0.17)

    def mean(dynamic):
        return sliding.mean_slide_duration(process, mu_static=0.2, mu_dynamic=dynamic)

    assert mean(0.17) == pytest.approx(lasts.mean(), rel=0.05) and starts.size > 200
    assert_differentiable(mean, 0.17)
    flags = long_slide_flags(forces, 0.02, 1.0, (0.2, 0.17), 0.0, G, "starboard")
    assert flags.sum() == pytest.approx((distances > 1).sum(), rel=0.03)
    assert sliding.estimate_friction(forces, starts, step=0.02).mean == pytest.approx(0.2, rel=0.01)


def test_grahams_table_of_friction():
    table = [184, 182, 205, 174, 174, 166, 168, 162, 161, 191, 219, 207, 175, 176, 211, 211, 245]
    up = np.random.default_rng(0).normal(size=17)
    forces = np.array([0 * up, (G + up) * table / 1000 * (-1) ** np.arange(17), up])

    def estimate(scale):
        return sliding.estimate_friction(scale * forces, 3.0 * np.arange(17), step=3.0)

    assert_allclose(estimate(1.0)[1:], [0.189, 0.024], atol=5e-4)
    assert_differentiable(lambda scale: estimate(scale).std, 1.0)
