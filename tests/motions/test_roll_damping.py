"""Viscous roll damping that grows with the roll, and its linearisation."""

import dataclasses

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from cases import reference
from cases.study_files import COARSE, cargo, run, run_json, values, write
from numpy.testing import assert_allclose

import diffsea
from diffsea import DecayDamping, Ikeda, InputError, RangeWarning, Sea, Solver, StripModel
from diffsea.motions import ikeda
from diffsea.motions.dynamics import Dynamics
from diffsea.motions.roll_damping import RollCompliance, Rolling, RollLaw, ikeda_law, out_of_range
from diffsea.motions.sea_grid import solve_grid
from diffsea.study.saving import baked_files
from diffsea.study.study import read_study

SOLVER = Solver(**COARSE | dict(frequencies=128, directions=3))
KEELS = dict(bilge_keel_height=0.4, bilge_keel_length=45.0)
OMEGA = 0.6 / np.sqrt(50 / (2 * 9.81))
# L 300, B 50, d 12.5.
EXAMPLE = ikeda.Particulars(
    0.65, 0.98, 4.0, -0.2, 0.025, 0.2, 0.6, 6.0, 0.0, 1.14e-6 / (OMEGA * 50**2)
)


def model(damping=None, **loading):
    return StripModel(reference.ship("cargo", roll_damping=damping, **loading), SOLVER)


def sea(hs=5.0):
    return Sea.bretschneider(hs, 11.0, spreading=2.0, omega_range=(0.2, 2.0))


def respond(vessel, hs=5.0, speed=5.0, heading=1.3):
    return diffsea.respond(vessel, sea(hs), speed=speed, heading=heading)


def test_the_viscous_parts_equal_those_of_rolldecay_estimators():
    p, roll = EXAMPLE, np.radians(10)
    keels = ikeda.bilge_keels(p) * ikeda.keel_growth(roll, p.centre)
    parts = [ikeda.friction(p), ikeda.eddy(p) * roll, keels]
    assert [f"{part:.3e}" for part in parts] == ["1.488e-05", "9.950e-04", "5.653e-03"]
    assert_allclose(ikeda_law(p, 1.0).regular(roll), 1.488e-5 + 9.950e-4 + 5.653e-3, rtol=1e-4)


def test_speed_terms_equal_their_dimensional_forms():
    u, length, beam, d, og = 8.0, 300, 50, 12.5, -2.5
    p = dataclasses.replace(EXAMPLE, speed=u / (OMEGA * length))
    slope = 2 * np.pi * d / length + (106 * 0.07**2 - 700 * 0.07**3) * (4.1 * beam / length - 0.045)
    lo, lr = 0.3 * d, 0.5 * d
    lift = u / 2 * length * d * slope * lo * lr * (1 - 1.4 * og / lr + 0.7 * og**2 / (lo * lr))
    assert_allclose(ikeda.lift(p), lift * 0.6 / OMEGA / (0.65 * length * d * beam**3))
    k = (0.04 * OMEGA * length / u) ** 2
    assert_allclose(ikeda.eddy(p) / ikeda.eddy(EXAMPLE), k / (1 + k))
    assert_allclose(ikeda.friction(p) / ikeda.friction(EXAMPLE), 1 + 4.1 * u / (OMEGA * length))


@pytest.mark.parametrize("x64", [True, False])
def test_damping_is_positive_and_finite_far_outside_the_range(x64):
    low = [0.2, 0.4, 1.0, -4.0, 0.0, 0.0, 0.01, 2.0, 0.0, 1e-10]
    high = [1.0, 1.1, 10.0, 1.0, 0.2, 1.0, 3.0, 15.0, 2.0, 1e-5]
    samples = np.random.default_rng(0).uniform(low, high, (4000, 10))
    samples[:100, 4] = 0.0

    def parts(x):
        p = ikeda.Particulars(*x)
        total = ikeda_law(p, 1.0).gaussian(0.5)
        return total, jnp.stack(
            [ikeda.friction(p), ikeda.eddy(p), ikeda.lift(p), ikeda.bilge_keels(p)]
        )

    with jax.enable_x64(x64):
        slopes, found = jax.device_get(jax.jit(jax.vmap(jax.grad(parts, has_aux=True)))(samples))
    assert np.isfinite(slopes).all() and (found[100:] > 0).all() and (found[:, :3] > 0).all()
    assert (found[:100, 3] == 0).all() and (slopes[:100, 4] > 0).all()


@pytest.mark.slow
def test_warnings_name_the_range():
    figures = {name: getattr(EXAMPLE, name) for name in ikeda.RANGES}
    assert not list(out_of_range(figures))
    assert not list(out_of_range(figures | dict(keel_height=0.0, keel_length=0.0)))
    with pytest.warns(RangeWarning, match=r"over B is 0.004 \(valid from 0.01 to 0.06\)"):
        respond(model(Ikeda(bilge_keel_height=0.004 * 21.8, bilge_keel_length=45.0)))


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="bilge_keel_height is -1"):
        Ikeda(bilge_keel_height=-1.0)
    with pytest.raises(InputError, match="roll_damping_ratio"):
        reference.ship("cargo", roll_damping=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("hs", [0.2, 5.0, 12.0])
def test_the_fixed_point_equals_plain_iteration_with_linear_ships(hs, monkeypatch):
    # The directions crowd by the damping, and both ships must meet the same waves.
    monkeypatch.setattr(StripModel, "roll_pole", lambda self, speed: None)
    vessel = model(Ikeda(**KEELS), roll_damping_ratio=0.002)
    (law, natural), ratio = vessel.roll_law(jnp.array(5.0)), 0.05
    r = np.linspace(0, 9, 2001)
    weight = r**3 * np.exp(-(r**2) / 2) / 2
    for _ in range(25):
        linear = respond(model(roll_damping_ratio=ratio), hs)
        std = float(linear.motion("roll").derivative().std() / natural)
        ratio = np.trapezoid(weight * np.asarray(law.regular(std * r)), r)
    motions = respond(vessel, hs)
    assert_allclose(motions.roll_damping_ratio, ratio, rtol=1e-5)
    for dof in ("sway", "roll", "yaw"):
        assert_allclose(motions.motion(dof).std(), linear.motion(dof).std(), rtol=1e-5)


@pytest.mark.slow
def test_the_fixed_point_is_near_a_nonlinear_simulation():
    zeta, beta, step, count = 0.02, 0.8, 0.05, 2**15
    omega = 2 * np.pi * np.arange(1, 800) / (step * count)
    density = np.exp(-(((omega - 1) / 0.35) ** 2))
    variance, impedance = 0.03**2 * density / density.sum(), 1 - omega**2 + 2j * zeta * omega
    noise = np.random.default_rng(0).normal(size=(2, 100, omega.size))
    lines = np.pad(np.sqrt(variance) * (noise[0] + 1j * noise[1]), ((0, 0), (1, 0)))
    roll, rate, squares = np.zeros(100), np.zeros(100), []
    for moment in np.fft.irfft(lines, count).T * count / 2:
        drag = step * (zeta + beta * abs(rate + step / 2 * (moment - roll)) / 2)
        rate = (rate * (1 - drag) + step * (moment - roll)) / (1 + drag)
        roll = roll + step * rate
        squares.append(np.mean(roll**2))
    law = RollLaw(zeta, 4 / (3 * np.pi) * beta, 0.0, 0.0)
    roll, angle = (
        RollCompliance(2j * omega / impedance, np.zeros((2, 1))),
        variance / abs(impedance) ** 2,
    )
    ratio = float(Rolling(law, roll, angle, angle * omega**2).equivalent().ratio)
    std = np.sqrt(np.sum(variance / abs(1 - omega**2 + 2j * ratio * omega) ** 2))
    assert ratio > 2 * zeta
    assert_allclose(std, np.sqrt(np.mean(squares[3000:])), rtol=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("includes_waves", [True, False])
def test_a_decay_test_counts_the_wave_damping_once(includes_waves):
    vessel = model(DecayDamping(linear=0.04, quadratic=0.3, includes_waves=includes_waves))
    rest = jnp.zeros(())
    omega, waves = vessel.free_roll(rest)
    # The damping in the equations of motion at resonance, over the critical 2 C44 / ωn.
    roll = jax.jit(Dynamics.solve)(vessel.linearised(rest, 0.2).dynamics, omega[None], rest, rest)[
        1
    ]
    b44 = vessel.critical_roll_damping * (1 / roll.compliance[0]).real
    expected = 0.04 + 4 / (3 * np.pi) * 0.3 * 0.2 + (0 if includes_waves else waves)
    assert waves > 0.01 * expected  # so that counting it twice would show
    assert_allclose(b44 * omega / (2 * vessel.roll_stiffness), expected, rtol=1e-5)


@pytest.mark.slow
def test_raos_are_linearised_at_the_amplitude_given():
    vessel, omega = model(Ikeda(**KEELS)), np.linspace(0.3, 1.0, 8)
    p = ikeda.particulars(
        vessel.ship, Ikeda(**KEELS), vessel.hydrostatics, vessel.free_roll(5.0)[0], 5.0
    )
    h = vessel.hydrostatics
    b44 = ikeda_law(p, 1.0).regular(0.3) * h.displacement * h.beam**2 / np.sqrt(h.beam / 19.62)
    linear = model(roll_damping_ratio=b44 / vessel.critical_roll_damping)
    assert_allclose(
        diffsea.raos(vessel, omega, speed=5.0, heading=1.3, roll_amplitude=0.3),
        diffsea.raos(linear, omega, speed=5.0, heading=1.3),
    )


@pytest.mark.slow
def test_gradients_to_the_keels_and_the_sea_with_one_set_of_lines():
    vessel, small = model(Ikeda(**KEELS)), sea(1.0)

    @jax.jit
    @jax.value_and_grad
    def roll(x):
        keels = Ikeda(bilge_keel_height=x[0], bilge_keel_length=x[1])
        fitted = eqx.tree_at(lambda m: m.ship.roll_damping, vessel, keels)
        lines = solve_grid(fitted, small, jnp.array(5.0), jnp.array(1.3))
        return lines.motions(sea(x[2])).motion("roll").std()

    x = np.array([0.4, 45.0, 5.0])
    value, gradient = roll(x)
    assert_allclose(value, respond(vessel).motion("roll").std())
    differences = [(roll(x + h)[0] - roll(x - h)[0]) / (2 * h.sum()) for h in np.diag(1e-5 * x)]
    assert_allclose(gradient, differences, rtol=1e-6)
    assert -np.inf < roll(np.array([0.0, 45.0, 5.0]))[1][0] < 0
    assert np.isfinite(roll(np.array([0.4, 45.0, 0.0]))[1]).all()


@pytest.mark.slow
def test_a_study_scales_and_saves_the_keels_and_warns_of_the_range(tmp_path):
    settings = cargo(
        loading__roll_damping_ratio=None,
        loading__roll_damping=dict(method="ikeda", bilge_keel_height=0.4, bilge_keel_length=70.0),
        hull__length_scale=1.1,
        hull__beam_scale=1.05,
        criteria={"roll": {"kind": "motion", "dof": "roll"}},
    )
    path = write(tmp_path, settings)
    result = run_json("evaluate", path)
    said = " ".join(result["warnings"])
    assert "over L is 0.463 (valid from 0.05 to 0.4)" in said and "no viscous" not in said
    assert values(result, "roll")[::2] == [0, 0]
    assert result["roll_damping"][1]["ratio"] > result["roll_damping"][0]["ratio"] > 0
    for name, text in baked_files(read_study(path).inputs, "saved").items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    saved = read_study(path).inputs
    assert_allclose([saved[f"loading.roll_damping.{key}"] for key in KEELS], [0.42, 77.0])


@pytest.mark.parametrize(
    "keys, message",
    [
        (dict(method="ikeda", linear=0.1), "takes no 'linear'"),
        (dict(method="ikeda", bilge_keel_height=0.4), "'bilge_keel_length' is missing"),
        (dict(method="decay"), "'linear' is missing"),
    ],
)
def test_a_study_with_the_wrong_keys_is_refused(tmp_path, keys, message):
    result = run("evaluate", write(tmp_path, cargo(loading__roll_damping=keys)))
    assert result.exit_code == 2 and message in " ".join(result.stderr.split())
