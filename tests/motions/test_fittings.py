"""Foils and tanks, against PDSTRIP, closed forms, a simulation in time and central differences."""

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from cases import appendages, reference, roll_simulation
from cases.appendages import SEA, SPEED, TANK, foils
from cases.study_files import COARSE
from numpy.testing import assert_allclose

import diffsea
from diffsea import Control, Foil, InputError, RangeWarning, Solver, StripModel, UTank
from diffsea.motions.fittings import Fittings, gaussian_share, stopped_variance
from diffsea.numerics.roots import polynomial_roots

SIZE = dict(span=2.0, chord=2.25)
SOLVER = Solver(**COARSE | dict(frequencies=128))


def frigate(case="fins", tank=True, **control):
    fitted = dict(foils=foils(case, **control), tank=UTank(**TANK) if tank else None)
    return reference.ship("frigate", roll_damping_ratio=0.02, **fitted)


def limited(solver=SOLVER, **control):
    return StripModel(frigate(**dict(max_angle=0.3) | control), solver)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*(keeps pace|no viscous)")
def test_the_frigates_raos_with_fins_and_an_autopilot_are_pdstrips():
    assert max(appendages.pdstrip_errors("fins").values()) < 0.03


def test_a_tank_has_its_period_its_free_surface_and_its_damping():
    bare, ship = reference.ship("frigate"), reference.ship("frigate", tank=UTank(**TANK))
    h, fittings = ship.hydrostatics, Fittings.of(ship)
    loss = 12.0 * 10.0**2 / (2 * h.volume)
    assert_allclose(bare.hydrostatics.gm - h.gm, loss)
    assert_allclose(2 * np.pi / fittings.tank.period, np.sqrt(2 * 9.81 / (3 + 120 / 2.6)))
    still, tuned = (fittings.impedance(jnp.asarray(s), 0.0)[3, 3] for s in (0j, 0.63j))
    assert_allclose(still, -9.81 * loss)
    # Worked separately in NumPy, from the same equations.
    assert_allclose(h.displacement * tuned / 1e6, -0.096 + 8.50j, rtol=2e-3)


def test_a_limited_angle_has_the_gain_and_the_variance_of_a_clipped_gaussian():
    z = np.linspace(-9, 9, 200_001)
    density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    for std in (0.3, 1.0, 5.0):
        angle = np.clip(std * z, -1, 1)
        assert_allclose(gaussian_share(std**2), np.trapezoid(angle * z * density, z) / std, 1e-6)
        assert_allclose(stopped_variance(std**2), np.trapezoid(angle**2 * density, z), 1e-6)


def test_the_roots_of_a_polynomial_and_their_slopes():
    known = np.array([-0.02 + 1j, -0.02 - 1j, 0.03, -5.0, -0.3 + 0.9j, -0.3 - 0.9j])

    def roots(shift):
        return polynomial_roots(lambda z, _: jnp.prod(z - known - shift), known.size)

    found, slopes = jax.jvp(roots, (0.0,), (1.0,))
    assert np.abs(found[None] - known[:, None]).min(axis=1).max() < 1e-12
    assert_allclose(slopes, 1)


@pytest.mark.long
def test_limited_fins_follow_a_simulation_and_fade_in_a_storm_and_at_low_speed():
    model = roll_simulation.vessel(fins=True)
    found = []
    for case in roll_simulation.FINS:
        found.append(roll_simulation.predicted(model, *case))
        assert_allclose(found[-1], roll_simulation.simulated(model, *case), rtol=0.05)
    calm, _, storm, slow = (
        roll / hs for (roll, *_), (hs, _) in zip(found, roll_simulation.FINS, strict=True)
    )
    assert storm > 1.3 * calm and slow > 2 * calm


@pytest.mark.long
@pytest.mark.filterwarnings("ignore:.*(tank's water|rudder's significant)")
def test_the_grid_follows_a_split_resonance():
    sharp = UTank(**TANK | dict(damping_ratio=0.01))
    ship = eqx.tree_at(lambda s: s.tank, frigate(max_angle=0.3), sharp)
    usual, fine = (StripModel(ship, Solver(**COARSE | dict(frequencies=n))) for n in (128, 3000))
    for speed, degrees in [(0, 90), (4, 30), (SPEED, 60), (SPEED, 140)]:
        one, other = (
            diffsea.respond(m, SEA, speed=speed, heading=np.radians(degrees)) for m in (usual, fine)
        )
        assert_allclose(one.motion("roll").std(), other.motion("roll").std(), rtol=2e-3)


@pytest.mark.slow
def test_gradients_to_sizes_positions_and_gains_at_rest_and_in_a_flat_calm():
    bare = StripModel(frigate(max_angle=0.3), Solver(**COARSE))

    def roll(p):
        rudder = Foil.rudder(at=[p[0], 0.0, 2.1], span=2.8, chord=p[1], gain=p[2])
        fins = Foil.fins(at=[53.0, p[3], 0.9], span=p[4], chord=2.25, rate_gain=p[5], max_angle=0.2)
        fitted = dict(rudder=rudder, fins=fins), UTank(**TANK | dict(duct_area=p[6]))
        model = eqx.tree_at(lambda m: (m.ship.foils, m.ship.tank), bare, fitted)
        sea = diffsea.Sea.bretschneider(p[8], 9.0)
        motions = diffsea.respond(model, sea, speed=p[7], heading=1.1)
        return motions.motion("roll").std() + 0.1 * model.loop_damping(p[7])

    point = np.array([3.0, 3.0, 2.0, 5.6, 2.0, 3.0, 2.6, 8.0, 4.0])
    steps, edges = np.diag(1e-5 * point), point * (1 - np.eye(9)[7:])
    points = np.concatenate([point[None], edges, point + steps, point - steps])
    values, slopes = jax.jit(jax.vmap(jax.value_and_grad(roll)))(points)
    assert np.isfinite(slopes).all()
    assert_allclose(slopes[0], (values[3:12] - values[12:]) / (2e-5 * point), rtol=1e-4)


@pytest.mark.slow
def test_an_unstable_loop_is_refused_and_a_full_tank_draws_a_warning():
    assert limited().loop_damping(jnp.asarray(SPEED)) > 0
    with pytest.raises(diffsea.InputError, match="unstable under its controls"):
        diffsea.raos(limited(rate_gain=10.0), [0.6], speed=SPEED, heading=1.5)
    with pytest.warns(RangeWarning, match="tank's water reaches") as given:
        diffsea.respond(limited(), diffsea.Sea.bretschneider(7.0, 10.0), speed=0.0, heading=1.5)
    assert all(any(f"the {end}" in str(w.message) for w in given) for end in ("top", "duct"))


@pytest.mark.slow
def test_the_foils_lift_is_in_the_girders_loads_and_their_area_in_the_resistance():
    model, omega = limited(), np.array([0.6, 0.9])
    waves = jnp.asarray(SPEED), jnp.asarray(2.5)
    aft, mid = (abs(model.girder_raos(jnp.asarray(x), omega, *waves)) for x in (-5.0, 40.0))
    assert (aft < 1e-3 * mid).all()
    area = 2 * (2 * 2.8 * 1.95 + 2.5 * 10 + 2 * 2.0 * 2.25)
    plain = diffsea.resistance(reference.ship("frigate"), speed=SPEED, appendage_area=area)
    assert_allclose(diffsea.resistance(model.ship, speed=SPEED).total, plain.total)


@pytest.mark.slow
def test_by_panels_too_a_foil_of_endless_lift_has_no_angle_of_attack():
    wing = Foil(at=[95, 0, 0.5], normal=[0, 0, 1], lift_slope=1e6, **SIZE)
    ship, omega = reference.ship("frigate", 2, foils=dict(wing=wing)), 0.7
    waves = dict(speed=SPEED, heading=np.pi, solver=Solver("panel", **COARSE))
    heave, pitch = np.asarray(diffsea.raos(ship, [omega], **waves))[2::2, 0]
    k, x = omega**2 / 9.81, 95 - SIZE["chord"] / 2 - ship.hydrostatics.lcb
    water = 1j * omega * np.exp(k * (0.5 - ship.draft + 1j * x))
    assert_allclose(1j * (omega + k * SPEED) * (heave - x * pitch) + SPEED * pitch, water, 1e-3)


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: Foil(at=[5, 0, 1], normal=[1, 1, 0], **SIZE), "across the ship"),
        (lambda: Foil(at=[5, 0], normal=[0, 1, 0], **SIZE), "three numbers"),
        (lambda: Foil.skeg(at=[5, 2, 1], **SIZE), "make it a pair"),
        (lambda: Foil.fins(at=[50, 0, 1], **SIZE), "centre of one of them"),
        (lambda: Foil.fins(at=[50, 5, 1], max_angle=25, **SIZE), "seems to be in degrees"),
        (lambda: Foil.fins(at=[50, 5, 1], rate_gain=-3, **SIZE), "rate_gain is -3"),
        (lambda: Control("pitch"), "motion"),
        (lambda: UTank(**TANK, height=1.0), "more than its water_height"),
        (lambda: reference.ship("frigate", foils=[Foil.skeg(at=[5, 0, 1], **SIZE)]), "by name"),
        (
            lambda: reference.ship("frigate", foils=dict(a=Foil.skeg(at=[-50, 0, 1], **SIZE))),
            "x of at is -50 m",
        ),
        (
            lambda: reference.ship(
                "frigate", foils=dict(a=Foil(at=[50, 5, 1], normal=[0, 1, 1], **SIZE))
            ),
            "couple heave with roll",
        ),
    ],
)
def test_bad_input_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
