"""Every criterion is found here, and checked under jit, vmap and grad."""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from cases import reference
from cases.criteria import FITTED, example, fittings
from cases.study_files import COARSE

import diffsea
from diffsea.criteria.base import KINDS

# Interpolation between stations has corners, and a longer step would straddle them.
STEP = 1e-6
SEA = diffsea.Sea.jonswap(7.0, 10.0, omega_range=[0.25, 1.6])


def motions_at(p, **fitted):
    """p holds the beam scale, the draft, the speed and the heading."""
    hull = reference.hull("cargo", 4).scaled(beam=p[0])
    ship = diffsea.Ship(hull, draft=p[1], kg=7.4, roll_damping_ratio=0.05, **fitted)
    return diffsea.respond(ship, SEA, speed=p[2], heading=p[3], solver=diffsea.Solver(**COARSE))


def solved(**fitted):
    """Motions and their tangent at three points, then a step either side of the first."""
    point, direction = np.array([1.0, 7.3, 5.0, 2.4]), np.array([0.3, 1.0, -2.0, 0.2])
    edges = [[1.0, 8.0, 0.0, np.pi], [1.0, 8.0, 10.0, 0.0]]
    points = np.array([point, *edges, point + STEP * direction, point - STEP * direction])
    motions = partial(motions_at, **fitted)
    return jax.jit(jax.vmap(lambda p: jax.jvp(motions, (p,), (direction,))))(points)


@pytest.fixture(scope="module")
def cases():
    return solved()


@pytest.fixture(scope="module")
def fitted_cases():
    return solved(**fittings())


@pytest.mark.slow
@pytest.mark.parametrize("kind", sorted(KINDS))
def test_under_jit_vmap_and_grad(kind, request):
    motions, tangents = request.getfixturevalue("fitted_cases" if kind in FITTED else "cases")

    def measure(m, shift):
        # The shift moves the criterion's own numbers, such as its position and friction.
        return jax.tree.map(lambda a: a * (1 + 0.1 * shift), example(kind)).log_value(m)

    shifts = np.array([0, 0, 0, STEP, -STEP])
    logs, (by_motions, by_shift) = jax.jit(jax.vmap(jax.value_and_grad(measure, (0, 1))))(
        motions, shifts
    )
    pairs = zip(jax.tree.leaves(by_motions), jax.tree.leaves(tangents), strict=True)
    slopes = by_shift + sum((g * t).real.reshape(5, -1).sum(1) for g, t in pairs)
    assert np.isfinite(logs).all() and np.isfinite(slopes).all()
    assert abs(slopes[0]) > 1e-3
    assert slopes[0] == pytest.approx(float(logs[3] - logs[4]) / (2 * STEP), rel=1e-4)
    assert example(kind).unit


def test_crossings_take_their_levels_from_the_hull_and_its_loading():
    motions = motions_at(np.array([1.0, 7.3, 5.0, np.pi]))
    bow = motions.relative_motion(143.6)
    m0, m2 = bow.moment(0), bow.moment(2)

    def hourly(level, velocity=0.0):
        return (
            3600
            * np.sqrt(m2 / m0)
            / 2
            / np.pi
            * np.exp(-(level**2) / 2 / m0 - velocity**2 / 2 / m2)
        )

    froude = np.sqrt(151.18 / (520 * 0.3048)) * 0.3048
    for criterion, expected, tolerance in [
        (example("keel_emergence", x=143.6), hourly(7.3), 1e-9),
        (example("deck_wetness", x=143.6), hourly(13 - 7.3), 1e-9),
        (example("propeller_emergence", x=143.6), hourly(7.3 - 3), 1e-9),
        (example("slamming", x=143.6, threshold_velocity=2.0), hourly(7.3, 2.0), 1e-9),
        (example("slamming", x=143.6), hourly(7.3, 12 * froude), 5e-3),
        (
            example("slamming", x=143.6, threshold_velocity="aertssen"),
            hourly(7.3, 18 * froude),
            1e-2,
        ),
        (
            example("deck_wetness", x=143.6, measure="probability"),
            jnp.exp(-(5.7**2) / 2 / m0),
            1e-9,
        ),
    ]:
        assert criterion.value(motions) == pytest.approx(float(expected), rel=tolerance)


@pytest.mark.parametrize("keys", [dict(measure="rates"), dict(threshold_velocity="Ochi")])
def test_a_misspelt_choice_is_refused_from_python_too(keys):
    with pytest.raises(diffsea.InputError, match="Did you mean"):
        example("slamming", **keys)
