"""Added resistance, the propeller, and the speed that is kept."""

import dataclasses
from functools import cache

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from cases import long_runs, reference
from cases import powering as tank
from cases.study_files import COARSE, LONG_CRESTED, cargo, run, run_json, write
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import diffsea
from diffsea import InputError, RangeWarning, long_term
from diffsea.powering import (
    Powering,
    Propeller,
    added,
    attainable_speed,
    mean_added_resistance,
    power,
    propeller,
    weather_factor,
)
from diffsea.powering.form import Form
from diffsea.powering.propulsion import Plant
from diffsea.powering.snnm import snnm

SOLVER = diffsea.Solver(**COARSE)
SCREW = Propeller(5.5, 0.9, 0.6, 4)
ENGINE = Powering(6e6, SCREW, frontal_area=400.0, wind_coefficient=0.8)
ONE_WAY = dict(period_kind="tp", spreading=None)
SEA = diffsea.Sea.bretschneider(4.0, 9.0)


@cache
def model():
    return diffsea.StripModel(reference.ship("cargo", roll_damping_ratio=0.05), SOLVER)


def test_snnm_against_two_other_programs():
    form = Form(194.0, 32.266, 12.64, 0.0, 0.79 * 194 * 32.266 * 12.64, 0, 0, 1, 1)
    form = form._replace(entrance=38.51, run=32.31)
    omega = np.sqrt(2 * np.pi * 9.81 / 194 / np.array([0.3, 0.5, 0.8, 1, 1.2, 1.6]))
    found = jax.jit(snnm)(form, 194.0, 0.25, omega, 0.182 * np.sqrt(9.81 * 194), 0.0, 9.81)
    assert_allclose(found * 194 / 32.266**2, [3.160, 2.462, 3.544, 6.403, 9.306, 4.949], rtol=2e-3)


def test_the_reflection_from_a_wedge():
    x = np.linspace(0, 20, 5)
    assert added.bluntness(x, 20 - x, 0.0) == pytest.approx(20 * np.sin(np.arctan(0.5)) ** 2)
    assert np.all(np.diff(added.speed_gain(np.linspace(0, 1, 400))) >= 0)


@pytest.mark.slow
@pytest.mark.parametrize("name", tank.WAVES)
def test_added_resistance_against_the_tank(public, name):
    peak, rms = tank.wave_errors(*tank.in_waves(public, name))
    assert abs(peak) < 0.35 and rms < 0.2
    assert abs(tank.short_wave_error(*tank.in_waves(public, name))) < 0.3


@pytest.mark.slow
@pytest.mark.parametrize("name, peak", [("S175", 1.29), ("KCS", 1.88)])
def test_the_drift_force_at_rest_against_capytaine(public, name, peak):
    """The peak of Capytaine 3.0's far-field force over ρgζ²B²/L, at λ/L = 0.5 with kyy = L/4."""
    laden, length = tank.ship(public, name), tank.SHIPS[name][1]
    ship = diffsea.Ship(
        laden.hull, draft=laden.draft, kg=0.8 * laden.draft, roll_damping_ratio=0.05
    )
    omega = np.sqrt(2 * np.pi * 9.81 / (0.5 * length))
    force = diffsea.added_resistance(ship, [omega], speed=0.0, heading=np.pi)[0]
    scale = 1025 * 9.81 * ship.hydrostatics.beam**2 / length
    assert force / scale == pytest.approx(peak, rel=0.2)


def test_a_propeller_deeper_than_the_draft_is_warned_of():
    large = Powering(propeller=Propeller(13.8, 1.4, 0.55, 4))
    with pytest.warns(RangeWarning, match="diameter is more than the draft aft"):
        power(model().ship, None, large, speed=7.0)
    motions = diffsea.respond(model(), SEA, speed=7.0, heading=np.pi)
    for plant, warned in ((large, True), (ENGINE, False)):
        cautions = diffsea.criteria.Power(powering=plant).cautions(motions)
        assert [bool(flag) for text, flag in cautions.items() if "diameter" in text] == [warned]


@pytest.mark.slow
def test_it_is_smooth_and_even_in_heading_and_its_mean_is_its_integral():
    omega, headings = np.linspace(0.2, 2.5, 100), np.radians(np.linspace(0, 360, 721))
    curves = jax.vmap(
        lambda m, h: diffsea.added_resistance(m, omega, speed=7.0, heading=h), (None, 0)
    )
    found = long_runs.optimised(curves)(model(), headings)
    assert_allclose(found, found[::-1], rtol=1e-6, atol=1e-3)
    means = 2 * np.trapezoid(found * np.asarray(SEA.density(omega))[None], omega)
    assert np.abs(np.diff(means)).max() < 0.02 * means.max()
    assert mean_added_resistance(model(), SEA, speed=7.0, heading=np.pi) == pytest.approx(
        means[360], rel=0.02
    )
    assert found[360].min() >= 0 and found[360, 0] < 1e-3 * found[360].max()


@pytest.mark.long
def test_no_shape_variable_makes_a_jump_or_removes_the_added_resistance():
    reach = dict(lcb_shift=0.02, prismatic_change=0.03, vee_fore=1.0, vee_aft=1.0, flare=1.0)

    @jax.jit
    def forces(values):
        hull = reference.hull("cargo").reshaped(draft=8.0, **dict(zip(reach, values, strict=True)))
        ship = diffsea.Ship(hull, draft=8.0, kg=7.0)
        waves = mean_added_resistance(ship, SEA, speed=8.0, heading=np.pi, solver=SOLVER)
        return jnp.stack([diffsea.resistance(ship, speed=8.0).total, waves])

    for step in np.diag(list(reach.values())):
        curves = np.array([forces(t * step) for t in np.linspace(-1, 1, 41)])
        curves /= curves[20]
        assert np.abs(np.diff(curves, 2, axis=0)).max() < 2e-3 and curves.min() > 0.7


def open_water(screw, advance_ratio):
    return [screw._cubic(terms, advance_ratio) for terms in (propeller._THRUST, propeller._TORQUE)]


def test_the_b_series_and_its_working_point():
    screw = Propeller(5.0, 1.0, 0.7, 4, count=2)
    assert_allclose(open_water(screw, 0.6), [0.225553, 0.0372697], rtol=3e-6)
    for j in (0.6, 0.0):
        kt, kq = open_water(screw, j)
        found = screw.working_point(2 * kt * 1025 * 2**2 * 5**4, j * 2 * 5)
        assert_allclose(found, [2, 2 * 2 * np.pi * kq * 1025 * 2**3 * 5**5])


def test_every_propeller_of_the_series_has_a_working_point():
    @jax.jit
    def miss(screw, thrust):
        n, _ = screw.working_point(thrust, 5.0)
        return open_water(screw, 1 / n)[0] * 1025 * n**2 * 5**4 - thrust

    for blades in (2, 7):
        for pitch, area in [(0.5, 0.3), (0.5, 1.05), (1.4, 0.3), (1.4, 1.05)]:
            assert_allclose(
                miss(Propeller(5.0, pitch, area, blades), np.array([1, 1e5, 1e8])), 0, atol=0.01
            )


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: Propeller(5.0, 1.6, 0.7, 4), "pitch_ratio is 1.6, outside the B-series: 0.5 to"),
        (lambda: Propeller(5.0, 1.0, 0.7, 8), "blades is 8"),
        (lambda: Powering(propeller=SCREW, efficiency=0.6), "one of the two"),
        (lambda: Powering(efficiency=65.0), "efficiency is 65"),
        (lambda: Powering(frontal_area=300.0), "without a wind_coefficient"),
        (lambda: attainable_speed(model(), None, Powering()), "engine_power"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_power_and_wind_by_hand():
    ship, plain = model().ship, Powering(efficiency=0.6, shaft_efficiency=0.98)
    force = diffsea.resistance(ship, speed=7.0).total
    assert power(ship, None, plain, speed=7.0) == pytest.approx(force * 7 / 0.6 / 0.98)
    behind = dict(wake_fraction=0.3, thrust_deduction=0.2, rotative_efficiency=1.02)
    expected = SCREW.working_point(force / 0.8, 7 * 0.7)[1] / 1.02 / 0.99
    assert power(ship, None, Powering(propeller=SCREW, **behind), speed=7.0) == pytest.approx(
        expected
    )
    windy = Plant(ship, dataclasses.replace(ENGINE, wind_speed=15.0))
    drag = 1.225 / 2 * 0.8 * 400
    assert windy.wind(7.0, np.pi, 0.0) == pytest.approx(drag * (22**2 - 7**2))
    assert windy.wind(7.0, 0.0, 0.0) == pytest.approx(drag * (-(8**2) - 7**2))
    # A wind of 20 m/s raises Pierson and Moskowitz's sea of 8.5 m.
    assert Plant(ship, ENGINE).wind(0.0, np.pi, 8.53) == pytest.approx(drag * 400, rel=1e-3)


@pytest.mark.slow
def test_the_attainable_speed_takes_the_engines_power():
    speed = attainable_speed(model(), SEA, ENGINE)
    assert 3 < speed < attainable_speed(model(), None, ENGINE)
    assert power(model(), SEA, ENGINE, speed=speed) == pytest.approx(6e6, rel=1e-4)
    with pytest.warns(RangeWarning, match="no headway"):
        assert attainable_speed(model(), SEA, dataclasses.replace(ENGINE, engine_power=2e4)) == 0


@pytest.mark.slow
def test_speeds_have_implicit_gradients_even_with_no_headway():
    vessel = model()
    scatter = diffsea.Scatter([1.0, 3.0, 5.0], [8.0, 11.0], np.ones((3, 2)) / 6, **ONE_WAY)

    def speeds(v):
        limit = [diffsea.criteria.Acceleration(at=[140.0, 0, 12], limit=1.3 * v[0])]
        engine = dataclasses.replace(ENGINE, engine_power=6e6 * v[1])
        means = long_term.passage(vessel, limit, scatter, engine, heading=np.pi)
        return jnp.stack([attainable_speed(vessel, SEA, engine), means.speed, means.power / 1e6])

    @jax.jit
    def both(v):
        values, pull = jax.vjp(speeds, v)
        return values, jax.lax.map(pull, jnp.eye(3))[0]

    values, slopes = both(np.ones(2))
    assert np.all(values > 0)
    differences = [(both(1 + h)[0] - both(1 - h)[0]) / 2e-6 for h in 1e-6 * np.eye(2)]
    assert_allclose(slopes.T, differences, rtol=1e-4, atol=1e-5)
    values, slopes = both(np.array([1, 1e-3]))
    assert values[0] == 0 and np.isfinite(values).all() and np.isfinite(slopes).all()


@pytest.mark.slow
def test_a_passage_is_the_mean_of_its_sea_states():
    limit = [diffsea.criteria.Acceleration(at=[140.0, 0, 12], limit=1.0)]
    scatter = diffsea.Scatter([1.0, 3.0, 5.0], [10.0], [[0.5], [0.3], [0.2]], **ONE_WAY)

    ship = model()

    @jax.jit
    def state(hs):
        sea = scatter.sea(hs, 10.0)
        speed = long_term.sustained_speed(ship, limit, sea, ENGINE, heading=np.pi)
        return speed, power(ship, sea, ENGINE, speed=speed)

    states = np.array([state(hs) for hs in np.arange(0.05, 6, 0.1)])
    assert states[0, 1] == pytest.approx(6e6, rel=1e-4) and states[-1, 1] < 4e6
    speed, spent = np.repeat([0.5, 0.3, 0.2], 20) / 20 @ states
    found = long_term.passage(model(), limit, scatter, ENGINE, heading=np.pi)
    assert_allclose(
        [*found, found.energy_per_mile], [speed, spent, 1852 * spent / speed], rtol=0.01
    )


@pytest.mark.slow
def test_the_weather_factor_and_the_speed_loss_by_bisection():
    sea = diffsea.Sea.bretschneider(3.0, t1=6.7, spreading=2.0, omega_range=(0.3, 4.0))
    windy = dataclasses.replace(ENGINE, wind_speed=12.6)
    calm, kept = (
        brentq(lambda u, s=s: power(model(), s, windy, speed=u) - 6e6, 3, 11) for s in (None, sea)
    )
    assert weather_factor(model(), ENGINE) == pytest.approx(kept / calm, rel=1e-4)
    motions = diffsea.respond(model(), sea, speed=calm, heading=np.pi)
    loss = diffsea.criteria.SpeedLoss(powering=windy).value(motions)
    assert loss == pytest.approx(100 * (1 - kept / calm), rel=2e-3)


def powered(**changes):
    screw = dict(diameter=5.5, pitch_ratio=0.9, area_ratio=0.6, blades=4)
    engine = dict(engine_power_kw=6000, propeller=screw, frontal_area=400, wind_coefficient=0.8)
    criteria = dict(
        kw=dict(kind="power"), bow=dict(kind="acceleration", at=[140, 0, 12], limit=0.8)
    )
    operation, sea = dict(speed=7.0, heading_deg=180), dict(spectrum="bretschneider", hs=4, tp=9)
    return cargo(powering=engine, criteria=criteria, operation=operation, sea=sea, **changes)


@pytest.mark.slow
def test_a_study_gives_what_python_does(tmp_path):
    scatter = dict(hs=[1.0, 3.0, 5.0], period=[10.0], weights=[[5], [3], [2]], **LONG_CRESTED)
    file = write(tmp_path, powered(scatter=scatter))
    found, vessel = (
        run_json("evaluate", file),
        diffsea.StripModel(diffsea.read_study(file).ship(), SOLVER),
    )
    assert found["results"][0]["value"] == pytest.approx(
        power(vessel, SEA, ENGINE, speed=7.0) / 1e3
    )
    (row,) = found["powering"]["speeds"]
    assert row["attainable_speed"] == pytest.approx(attainable_speed(vessel, SEA, ENGINE))
    assert row["limited_by"] == "bow" and 0 < row["sustained_speed"] < row["attainable_speed"]
    assert "IMO weather factor" in run("evaluate", file).stdout
    service = run_json("operability", file)
    assert 0 < service["mean_sustained_speed"] < found["powering"]["calm_speed"]
    assert 0 < service["energy_per_mile"] < 6000 / (service["mean_sustained_speed"] / diffsea.KNOT)


@pytest.mark.long
def test_an_optimised_hull_keeps_its_parents_calibration(tmp_path):
    measured = dict(speed=[6.0, 7.0, 8.0], resistance_kn=[180, 260, 370])
    design = dict(minimise="resistance", refine=False, variables={"hull.beam_scale": [0.95, 1.05]})
    operation = dict(speed=7.0, heading_deg=180)
    settings = cargo(resistance=dict(measured=measured), design=design, operation=operation)
    found = run_json("optimise", write(tmp_path, settings), "--out", tmp_path / "better")
    before, after = (found[key]["hydrostatics"]["resistance"] for key in ("before", "after"))
    assert before == pytest.approx(260e3) and after < 0.99 * before
    saved = run_json("evaluate", tmp_path / "better" / "study.toml")
    assert saved["hydrostatics"]["resistance"] == pytest.approx(after, rel=1e-6)
