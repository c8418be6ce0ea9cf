from dataclasses import replace
from functools import cache

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import diffsea
from diffsea import InputError, RangeWarning, time_domain
from diffsea.time_domain.large_motions import build_equations

pytestmark = pytest.mark.slow
SOLVER = diffsea.Solver(panels=6, section_frequencies=8)
STEPS, STRIPS, G = 400, 60, 9.81
SIZE = dict(periods=6, steps=STEPS, strips=STRIPS)
HULL = diffsea.parametric_ship(fullness=0.8, stations=15)
build = jax.jit(build_equations, static_argnums=(4, 5))
default = jax.jit(lambda equations, t, state: equations.default(t, state))
coefficients = jax.jit(lambda equations, t, state: equations.coefficients(t, state))


@cache
def model(wedge=False):
    hull = HULL
    if wedge:
        z = np.tile(np.linspace(0, 6, hull.z.shape[1]), (15, 1))
        hull = diffsea.Hull(hull.x, 2 * z, z, length_pp=120.0)
    return diffsea.StripModel(diffsea.Ship(hull, draft=4.0, kg=6.0), SOLVER)


def equations(amplitude, speed, wedge=False):
    return build(model(wedge), *jnp.array([0.68, amplitude, speed]), STRIPS, True)


@pytest.mark.parametrize("speed", [0.0, 8.0])
@pytest.mark.parametrize("omega", [0.5, 0.68, 0.85])
def test_small_waves_give_the_linear_raos(omega, speed):
    history = time_domain.simulate(model(), omega, amplitude=0.02, speed=speed, **SIZE)
    heave, pitch = diffsea.raos(model(), omega, speed=speed, heading=np.pi)[2::2]
    omega_e = omega + omega**2 * speed / G
    bow = -(omega_e**2) * (heave - (120 - model().hydrostatics.lcb) * pitch)
    wave = 0.02 * np.exp(1j * omega_e * np.asarray(history.time))
    for ours, rao in zip(
        (history.heave, history.pitch, history.bow_acceleration), (heave, pitch, bow), strict=True
    ):
        assert_allclose(ours, (rao * wave).real, atol=0.01 * 0.02 * abs(rao))
    assert_allclose(history.peak, 0.02 * abs(bow), rtol=0.01)


def test_a_ship_clear_of_the_water_falls_freely():
    state = jnp.array([[9.0, 0.0], [-3.0, 0.01]])
    (heave, pitch), impact = default(equations(2.0, 0.0), 1.0, state)
    assert_allclose([heave, 60 * pitch], [-G, 0], atol=0.007 * G)
    assert not impact.any()


def test_a_wedge_has_its_exact_buoyancy_and_takes_momentum_only_on_entry():
    wedge, mass = equations(0.0, 0.0, wedge=True), 1025 * 32 * 120
    for heave, area in ((5.0, 0), (2.0, 8), (-1.0, 50), (-9.0, 72)):
        force = coefficients(wedge, 0.0, jnp.array([[heave, 0], [0, 0]]))[3][0]
        assert_allclose(force, G * (area / 32 - 1), rtol=5e-5)
    # Wagner's c = πh / 2 tan β, at an immersion of 2 m and 5 m/s.
    plate = 1025 * np.pi / 2 * (np.pi * (1 - np.arctan(0.5) / 2 / np.pi)) ** 2 * 120 / mass
    entering = jnp.array([[2.0, 0], [-5.0, 0]])
    inertia = 1 + coefficients(wedge, 0.0, entering)[0][0]
    assert_allclose(default(wedge, 0.0, entering)[1][0] * inertia, plate * 2 * 2 * 25, rtol=1.5e-4)
    assert not default(wedge, 0.0, jnp.abs(entering))[1].any()


def test_a_slam_matches_adaptive_integration():
    history = time_domain.simulate(model(), 0.68, amplitude=2.5, speed=8.0, **SIZE)
    system, time = equations(2.5, 8.0), np.asarray(history.time)

    def slope(t, y):
        return np.r_[y[2:], default(system, float(t), y.reshape(2, 2))[0]]

    start = np.ravel(system.linear_state(0.0))
    path = solve_ivp(slope, time[[0, -1]], start, rtol=1e-6, atol=1e-8, dense_output=True).sol
    assert_allclose(history.pitch, -path(time)[1], atol=5e-4 * np.abs(history.pitch).max())
    lever = np.array([0, 0, 1, 120 - model().hydrostatics.lcb])
    peak = max(slope(t, path(t)) @ lever for t in np.linspace(time[-2 * STEPS], time[-1], 2000))
    assert_allclose(history.peak, peak, rtol=0.007)
    assert history.slam_peak > 0.3 * G


def test_the_published_form_balances_momentum():
    """Eq. 8 is d[(m + mₐ) ż]/dt = F − N ż, which needs no ṁₐ."""
    history = time_domain.simulate(
        model(), 0.68, amplitude=1.5, speed=8.0, method="szebehely", **SIZE
    )
    system, time = equations(1.5, 8.0), np.asarray(history.time)

    def slope(t, y):
        added, _, damping, force = coefficients(system, float(t), y.reshape(2, 2))
        velocity = y[2:] / np.asarray(system.inertia + added)
        return np.r_[velocity, np.asarray(force) - np.asarray(damping) * velocity]

    q, v = state = np.asarray(system.linear_state(0.0))
    start = np.r_[q, v * (system.inertia + coefficients(system, 0.0, state)[0])]
    path = solve_ivp(slope, time[[0, -1]], start, t_eval=time, rtol=1e-6, atol=1e-8).y
    for ours, theirs in ((history.heave, path[0]), (-history.pitch, path[1])):
        assert_allclose(ours, theirs, atol=5e-4 * np.abs(theirs).max())


def test_the_quick_estimate_is_equation_ten():
    system = equations(2.5, 8.0)
    time = np.linspace(0, 4 * np.pi / system.omega_e, 8001)
    states = np.asarray(jax.jit(jax.vmap(system.linear_state))(time))
    added, _, _, force = map(np.asarray, jax.vmap(coefficients, (None, 0, 0))(system, time, states))
    slope, velocity = np.gradient(added, time, axis=0), states[:, 1]
    slam = np.argmax(slope[:, 1] * (velocity[:, 1] < 0) * (time > time[4000]))
    rests = [np.flatnonzero(np.diff(np.sign(v[:slam])))[-1] for v in velocity.T]
    a_f, a_m = (force[rest:slam, i].sum() * time[1] for i, rest in enumerate(rests))
    (s_m, s_i), inertia = slope[slam], 30.0**2
    expected = -(s_i * 120 * a_m / (8 * inertia**2) + s_m * a_f / 4)
    ours = time_domain.slam_estimate(model(), 0.68, amplitude=2.5, speed=8.0, strips=STRIPS)
    assert_allclose(ours, expected, rtol=1e-3)


def test_the_gradient_of_the_peak_and_its_lowering_for_a_gpu():
    def peak(p, base):
        # The bow's flare lies above the water, so the sections' linear flow stays as it is.
        flare = jnp.maximum(base.ship.hull.z - 6.5, 0) * np.linspace(0, 1, 15)[:, None] ** 4
        ship = eqx.tree_at(lambda m: m.ship.hull.y, base, HULL.y + p[0] * flare)
        return time_domain.simulate(ship, p[1], amplitude=p[2], speed=p[3], **SIZE).peak

    p, base, gradient = np.array([0.3, 0.68, 2.5, 8.0]), model(), jax.jit(jax.grad(peak))
    central = [(peak(p + h, base) - peak(p - h, base)) / 2e-6 for h in 1e-6 * np.eye(4)]
    assert_allclose(gradient(p, base), central, rtol=1e-5)
    assert np.all(central) and np.isfinite(gradient(p * [1, 1, 0, 0], base)).all()
    assert "callback" not in jax.export.export(gradient, platforms=["cuda"])(p, base).mlir_module()


def test_bad_input_is_refused_with_a_remedy():
    usual = dict(omega=0.68, amplitude=1.0, speed=0.0, **SIZE)
    for wrong, message in (
        (dict(method="szebehly"), "szebehely"),
        (dict(omega=0.0), "above zero"),
        (dict(omega=[0.5, 0.6]), "vmap"),
        (dict(steps=2.5), "whole number"),
        (dict(x=200.0), "outside the ship"),
    ):
        with pytest.raises(InputError, match=message):
            time_domain.simulate(model(), **usual | wrong)
    with pytest.warns(RangeWarning, match="breaks"):
        time_domain.simulate(model(), **usual | dict(omega=2.2))


def test_the_panel_theory_gives_its_counts_to_the_strips():
    panel, wave = replace(SOLVER, theory="panel"), dict(amplitude=0.02, speed=8.0, **SIZE)
    found = time_domain.simulate(model().ship, 0.68, solver=panel, **wave)
    assert_allclose(found.pitch, time_domain.simulate(model(), 0.68, **wave).pitch, rtol=1e-12)
