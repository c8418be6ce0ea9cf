"""The panel method against closed forms, its own identities, Capytaine and towing tanks."""

import dataclasses

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from cases import panel, peers, reference, study_files
from cases.study_files import cargo, write
from numpy.testing import assert_allclose
from scipy.integrate import dblquad

import diffsea
from diffsea.solvers.panel import influence
from diffsea.solvers.panel.body import solve_body
from diffsea.solvers.panel.forces import solve_speed, wave_forces
from diffsea.solvers.panel.mesh import Counts, Panels
from diffsea.solvers.panel.model import PanelModel

COARSE = diffsea.Solver(
    "panel", panels=5, section_frequencies=8, load_frequencies=9, frequencies=32
)
RADIUS = 0.1


def spheroid(along=32, girth=9):
    t, angle = np.linspace(0, np.pi, along + 1)[:, None], np.linspace(0, np.pi / 2, girth + 1)
    r = RADIUS * np.sin(t) + 1e-9
    return np.stack(np.broadcast_arrays(np.cos(t) / 2, r * np.sin(angle), -r * np.cos(angle)), 2)


def wigley(along=32, girth=9):
    x, depth = np.linspace(1, -1, along + 1)[:, None], np.linspace(1, 0, girth + 1)
    y = 0.05 * (1 - depth**2) * (1 - x**2) + 1e-5 * (1 - depth)
    return np.stack(np.broadcast_arrays(x / 2, y, -depth / 16), 2)


def test_a_panels_integrals_against_quadrature():
    nodes = np.array([[[1.0, 0, 0], [1, 0.8, 0]], [[0, 0.1, 0], [0, 1.3, 0]]])
    x, y, z = point = np.array([0.3, 1.4, -0.5])

    def integral(f, y=y, z=z):
        def at(v, u):
            return f(np.sqrt((u - x) ** 2 + (v - y) ** 2 + z**2))

        return dblquad(at, 0, 1, lambda u: 0.1 - 0.1 * u, lambda u: 1.3 - 0.5 * u)[0]

    source, angle = jax.jit(lambda: influence.integrals(point[None], Panels.between(nodes)))()
    assert_allclose(
        [source.item(), abs(angle.item())],
        [integral(lambda r: 1 / r), integral(lambda r: 0.5 / r**3)],
        rtol=1e-8,
    )
    both = sum(integral(lambda r: 1 / r, side * y, 0) for side in (1, -1))
    assert_allclose(jax.jit(influence.on_level)(np.array([[x, y, 0]]), nodes), both, rtol=1e-8)


def test_the_double_body_flow_past_a_spheroid():
    body, e = solve_body(spheroid(), 0.0), np.sqrt(1 - (2 * RADIUS) ** 2)
    alpha = 2 * (1 - e**2) / e**3 * (np.arctanh(e) - e)
    inertia = alpha / (2 - alpha)  # Lamb's coefficient
    area, n = np.asarray(body.panels.area), np.asarray(body.n)
    assert area @ body.panels.normal[:, 1] < 0
    volume = -area @ (n[:, 1] * body.panels.centre[:, 2])
    assert (area * n[:, 0]) @ body.potential @ n[:, 0] / volume == pytest.approx(inertia, rel=0.01)
    assert np.linalg.norm(body.flow, axis=1).max() == pytest.approx(1 + inertia, rel=2e-3)


def test_the_m_terms_sum_to_nothing_and_give_munks_moment():
    body = jax.device_get(solve_body(wigley(), 0.0))
    area, n, m = 2 * np.asarray(body.panels.area), np.asarray(body.n), np.asarray(body.m)
    assert_allclose(area @ m, 0, atol=1e-15)
    (source, source_image), (angle, angle_image) = jax.jit(
        lambda panels: influence.with_images(panels.centre, panels, [1, -1])
    )(body.panels)
    diagonal = np.diag(4 * np.pi - np.sum(np.asarray(angle + angle_image), axis=1))
    free = np.linalg.solve(diagonal + angle - angle_image, source - source_image)
    # The stiffness of the steady flow, from the flow's own differences.
    stiffness = -(area * m.T) @ np.einsum("pjx,px->pj", body.modes, body.flow)
    by_m, lid = (area * m.T) @ free @ m, (area * n.T) @ body.potential @ n
    munk = lid[0, 0] - (area * n[:, 1]) @ free @ n[:, 1]
    assert stiffness[1, 1] == pytest.approx(by_m[1, 1], rel=0.05)
    assert stiffness[2, 2] - by_m[2, 2] == pytest.approx(munk, rel=0.01)


@pytest.mark.slow
def test_the_couplings_of_a_symmetric_hull_are_opposite():
    """Timman and Newman's relation, which the scheme does not impose."""
    solution = solve_speed(wigley(), 0.0, 0.3, None, Counts.of(14), 9)
    water = wave_forces(solution, np.array([1.8, 2.2, 2.6]), np.pi)[1]
    assert_allclose(water[:, 1, 2], -water[:, 2, 1], rtol=0.1)


@pytest.mark.slow
def test_at_rest_against_capytaine():
    name = "cargo"
    omega, _, headings, theirs = peers.stored(name, "capytaine")
    heave, pitch, bending = panel.capytaine_errors(panel.at_rest(name, omega, headings), theirs[0])
    assert max(heave, pitch) <= panel.AT_REST and abs(bending) <= panel.BENDING


@pytest.mark.slow
def test_gradients_against_differences():
    assert abs(panel.gradient_errors(reference.ship("frigate", every=2), COARSE)).max() < 1e-4


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*keeps pace")
def test_the_join_with_strip_theory_the_girders_closure_and_the_warning():
    ship, omega = reference.weighed("cargo"), np.linspace(0.05, 2.0, 2000)
    model, condition = PanelModel(ship, COARSE), dict(speed=8.0, heading=2.5)
    with pytest.warns(diffsea.RangeWarning, match="does not resolve"):
        ours = np.asarray(diffsea.raos(model, omega, **condition))
    strips = np.asarray(
        diffsea.raos(ship, omega, **condition, solver=dataclasses.replace(COARSE, theory="stf"))
    )
    assert_allclose(ours[1::2], strips[1::2], rtol=1e-9)
    outside = (omega < 0.15) | (omega > 1.35)
    assert_allclose(ours[:, outside], strips[:, outside], rtol=1e-9)
    assert 0.02 < abs(ours[2] - strips[2]).max() < 0.5
    assert abs(np.diff(ours[2], 2)).max() < 2e-3
    with pytest.warns(diffsea.RangeWarning, match="does not resolve"):
        middle, stern, bow = (
            abs(diffsea.girder_raos(model, omega, x=x, **condition)).max(axis=1)
            for x in (75.0, ship.hull.x[0], ship.hull.x[-1])
        )
    assert np.all(np.maximum(stern, bow) < 0.02 * middle)


@pytest.mark.slow
def test_a_barge_is_warned_of_only_at_speed():
    y, z = np.tile([0.0, 10, 10], (11, 1)), np.tile([0.0, 0, 8], (11, 1))
    hull = diffsea.Hull(np.linspace(0, 100, 11), y, z, length_pp=100.0)
    model = PanelModel(diffsea.Ship(hull, draft=4.0, kg=4.0, roll_damping_ratio=0.05), COARSE)
    found = jax.vmap(lambda u: model.diagnose(jnp.ones(1), u, np.pi, jnp.ones(1)))(
        np.array([2.0, 5.0])
    )
    (blunt,) = [c for c in PanelModel.cautions(jax.device_get(found)) if "blunt" in c.message]
    assert list(blunt.where) == [False, True]


@pytest.mark.long
def test_it_lowers_for_cuda_with_its_gradient():
    def size(draft):
        ship = reference.ship("cargo", every=4, draft=draft)
        return abs(diffsea.raos(ship, 0.6, speed=5.0, heading=np.pi, solver=COARSE)[2])

    text = jax.jit(jax.grad(size)).trace(7.0).lower(lowering_platforms=("cuda",)).as_text()
    assert "cusolver" in text and "lapack" not in text


@pytest.mark.long
def test_a_study_by_panels_gives_what_python_does(tmp_path):
    solver = {key: getattr(COARSE, key) for key in ("theory", *study_files.COARSE)}
    settings = cargo(solver=solver, operation=dict(speed=6.0, heading_deg=150))
    settings["criteria"] = {"bow": settings["criteria"]["bow"]}
    study = diffsea.read_study(write(tmp_path, settings))
    waves = dict(speed=6.0, heading=np.radians(150))
    by_panels, by_strips = (
        study.criteria()["bow"].value(diffsea.respond(study.ship(), study.sea(), **waves, solver=s))
        for s in (COARSE, diffsea.Solver(**study_files.COARSE))
    )
    assert study.predict()["bow"][0, 0] == pytest.approx(float(by_panels), rel=1e-9)
    assert 0.005 < abs(by_strips / by_panels - 1) < 0.3
