"""Water entry, slam pressure and the conditions for slamming."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from cases import reference
from cases.study_files import COARSE
from scipy.integrate import solve_ivp

import diffsea
from diffsea import impact
from diffsea.impact.slam_pressure import log_design_pressure

RHO = 1025.0
WEDGE = dict(mass=400.0, length=2.0, deadrise=0.2, velocity=5.0)
U = np.linspace(0, 1, 65)
OMEGA = np.linspace(0.4, 1.2, 200)
BOW = diffsea.Process.from_spectrum(OMEGA, 30 * np.exp(-(((OMEGA - 0.8) / 0.15) ** 2)))


def prism(y, z):
    return diffsea.Hull(np.array([0.0, 10.0]), [y, y], [z, z], length_pp=10.0)


def wedge(degrees, **keys):
    return impact.hull_entry(prism(4 * U, 4 * U * np.tan(np.radians(degrees))), 5.0, **keys)


def test_a_free_wedge_keeps_its_momentum_and_peaks_as_published():
    t = np.linspace(0, 0.03, 3001)
    h = jax.device_get(impact.wedge_entry(t, **WEDGE, method="szebehely"))
    peak = float(impact.wedge_peak_force(**WEDGE))
    assert peak == pytest.approx(0.6487 * 25 * np.sqrt(400 * RHO * 2) / 0.2, rel=1e-4)
    assert h.force.max() == pytest.approx(peak, rel=1e-5)
    assert h.added_mass[h.force.argmax()] / 400 == pytest.approx(0.2, rel=3e-3)
    np.testing.assert_allclose((400 + h.added_mass) * h.velocity, 2000)
    plain, piled = (impact.wedge_entry(t, **WEDGE, method=m).force for m in ("karman", "wagner"))
    assert np.max(piled) / np.max(plain) == pytest.approx(np.pi / 2, rel=1e-5)


def test_external_forces_against_a_direct_solution():
    k = 2 * RHO * np.pi / 2 * (np.pi / 2 / np.tan(0.2)) ** 2

    def slopes(t, state):
        z, v = state
        force = 400 * 9.81 - RHO * 9.81 * 2 * z**2 / np.tan(0.2) + 3000 * np.cos(8 * t)
        return v, (force - 2 * k * z * v**2) / (400 + k * z**2)

    t = np.linspace(0, 0.6, 31)
    z, v = solve_ivp(slopes, (0, 0.6), [0, 5], t_eval=t, rtol=1e-10, atol=1e-12).y
    h = impact.wedge_entry(
        t, **WEDGE, weight=True, buoyancy=True, force=lambda t: 3000 * jnp.cos(8 * t)
    )
    np.testing.assert_allclose(h[:3], [z, v, slopes(t, (z, v))[1]], rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize(
    ("degrees", "similarity"), [(7.5, 140.59), (10, 77.85), (20, 17.77), (30, 6.927), (40, 3.266)]
)
def test_peak_pressure_against_zhao_and_faltinsen(degrees, similarity):
    entry = wedge(degrees)
    field = impact.bottom_pressure(entry, np.linspace(0, 4, 40001), immersion=0.2, velocity=3.0)
    formula = impact.wedge_peak_pressure(deadrise=np.radians(degrees), velocity=3.0)
    found = [np.max(field) / (4.5 * RHO), formula / (4.5 * RHO)]
    found.append(impact.pressure_coefficient(entry, immersion=0.2))
    np.testing.assert_allclose(found, similarity, rtol=0.1)


def test_wetted_breadth_of_a_parabola():
    # z = y²/2R is wet to 2√(Rh) with piled-up water, and to √(2Rh) without.
    hull, h = prism(4 * U, (4 * U) ** 2 / 4), np.array([0.3, 0.8, 1.5])
    piled = impact.hull_entry(hull, 5.0, least_deadrise=1e-4)
    plain = impact.hull_entry(hull, 5.0, least_deadrise=1e-4, piled_up=False)
    np.testing.assert_allclose(piled.wetted(h), 2 * np.sqrt(2 * h), rtol=1e-3)
    np.testing.assert_allclose(piled.spreading(h), np.sqrt(2 / h), rtol=2.5e-3)
    np.testing.assert_allclose(plain.added_mass(h), RHO * np.pi / 2 * 4 * h, rtol=2e-3)


def test_pressure_sums_to_the_rate_of_change_of_momentum():
    entry, y = wedge(0.5, least_deadrise=1e-4), np.linspace(0, 4, 40001)
    spreading = np.pi / 2 / np.tan(np.radians(0.5))
    c = 0.01 * spreading
    for v, a in [(3.0, 0.0), (0.0, 7.0), (-3.0, 7.0)]:
        p = impact.bottom_pressure(entry, y, immersion=0.01, velocity=v, acceleration=a)
        force = RHO * np.pi * c * (spreading * max(v, 0) ** 2 + c * a / 2)
        assert 2 * np.trapezoid(p, y) == pytest.approx(force, rel=0.007)


def test_a_section_narrows_towards_a_stem_of_no_breadth():
    hull = diffsea.Hull(np.array([0.0, 10.0]), np.stack([4 * U, 0 * U]), [U, U], length_pp=10.0)
    k = impact.pressure_coefficient(impact.hull_entry(hull, 5.0), immersion=0.2)
    assert k == pytest.approx(np.pi**2, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("x64", [True, False])
def test_flat_bulbous_and_empty_sections_stay_finite(x64):
    def figures(y, z):
        entry = impact.hull_entry(prism(y, z), 0.0)
        h = jnp.array([-1.0, 0.0, 0.02, 0.5, 30.0])
        p = impact.bottom_pressure(entry, jnp.arange(3.0)[:, None], immersion=h, velocity=5.0)
        k = impact.pressure_coefficient(entry, immersion=0.5, order=20.0)
        return jnp.log(k) + 1e-6 * (p.sum() + entry.added_mass(h).sum()), k

    y = np.array([[0, 3, 3, 3], [0, 2, 0.5, 3], [0, 0, 0, 0], [0, 0, 0, 0]], float)
    z = np.array([[0, 0, 4, 8], [0, 1, 4, 8], [0, 1, 4, 8], [2, 2, 2, 2]], float)
    with jax.enable_x64(x64):
        result = jax.jit(jax.vmap(jax.value_and_grad(figures, (0, 1), has_aux=True)))(y, z)
    assert all(np.isfinite(leaf).all() for leaf in jax.tree.leaves(result))
    flat = (np.pi / 2 / np.tan(np.radians(3))) ** 2
    assert 0.9 * flat < result[0][1][0] < flat


@pytest.mark.slow
def test_the_coefficient_has_a_smooth_gradient_to_the_bottom_offsets():
    hull = reference.hull("cargo")
    low = np.exp(-np.asarray(hull.z))

    def log_k(fullness):
        fuller = diffsea.Hull(hull.x, hull.y * (1 + fullness * low), hull.z, length_pp=151.18)
        return jnp.log(impact.pressure_coefficient(impact.hull_entry(fuller, 138.0), immersion=0.8))

    steps = np.linspace(-0.1, 0.1, 41)
    values, slopes = jax.device_get(jax.jit(jax.vmap(jax.value_and_grad(log_k)))(steps))
    assert slopes.min() > 0.5
    np.testing.assert_allclose(
        slopes, np.polyval(np.polyfit(steps, values, 3)[:3] * [3, 2, 1], steps), rtol=0.05
    )


def test_pressure_statistics_against_counted_slams():
    rng, step, size = np.random.default_rng(0), 0.1, 2**21
    omega = 2 * np.pi * np.fft.rfftfreq(size, step)
    lines = np.sqrt(60 * np.exp(-(((omega - 0.8) / 0.15) ** 2)) * omega[1])
    r = np.fft.irfft(lines * np.exp(2j * np.pi * rng.random(omega.size))) * size / 2
    v = np.diff(r)[(r[:-1] < -3) & (r[1:] >= -3)] / step
    peaks, keys = RHO * 10 * v**2, dict(coefficient=20.0, threshold_velocity=2.0)
    p = np.array([2e4, 1e5, 2e5])
    counted = (peaks[v > 2, None] > p).mean(0)
    np.testing.assert_allclose(impact.pressure_exceedance(BOW, p, **keys), counted, atol=0.015)
    assert impact.pressure_at_exceedance(BOW, counted[2], **keys) == pytest.approx(2e5, rel=0.04)
    slope = jax.vmap(jax.grad(lambda p: impact.pressure_exceedance(BOW, p, **keys)))(p)
    np.testing.assert_allclose(impact.pressure_pdf(BOW, p, **keys), -slope)
    largest = impact.largest_pressure(BOW, coefficient=20.0, draft=3.0, duration=size * step / 500)
    assert (peaks > float(largest)).sum() == pytest.approx(500, rel=0.15)


def test_design_pressure_keeps_a_gradient_when_slams_are_rare():
    keys = dict(coefficient=20.0, duration=1e4, probability=0.01)
    design = jax.jit(jax.value_and_grad(lambda d: log_design_pressure(BOW, draft=d, **keys)))
    largest = float(impact.largest_pressure(BOW, draft=3.0, **keys))
    assert np.exp(design(3.0)[0]) == pytest.approx(largest, rel=1e-4)
    each = impact.pressure_exceedance(BOW, largest, coefficient=20.0)
    count = 1e4 * each * diffsea.slamming.rate(BOW, draft=3.0, threshold_velocity=0.0)
    assert 1 - np.exp(-count) == pytest.approx(0.01)
    assert design(150.0)[1] == pytest.approx(float(-150 / BOW.moment(0)), rel=1e-6)


@pytest.mark.slow
def test_the_criterion_is_the_largest_pressure_on_the_section():
    solver = diffsea.Solver(**COARSE)
    ship = reference.ship("cargo", 4, trim=1.0)
    sea = diffsea.Sea.jonswap(9.0, 10.0, omega_range=[0.25, 1.6])
    motions = diffsea.respond(ship, sea, speed=6.0, heading=np.pi, solver=solver)
    bow, draft = motions.relative_motion(140.0), ship.local_draft(140.0)
    k = impact.pressure_coefficient(impact.hull_entry(ship.hull, 140.0), immersion=draft / 10)
    m0, m2 = float(bow.moment(0)), float(bow.moment(2))
    count = 10800 * np.sqrt(m2 / m0) / 2 / np.pi * np.exp(-(float(draft) ** 2) / 2 / m0)
    found = jax.jit(diffsea.criteria.SlamPressure(x=140.0).value)(motions)
    assert found == pytest.approx(RHO * float(k) * m2 * np.log(count) / 1000, rel=6e-4)


@pytest.mark.slow
def test_conditions_against_a_sampled_cycle():
    model = diffsea.StripModel(reference.ship("cargo", 4, trim=1.0), diffsea.Solver(**COARSE))
    x, lengths = 140.0, np.array([160.0, 3000.0])
    maps = impact.slam_conditions(model, x=x, speed=[0.0, 6.0], wavelength=lengths, wave_height=8.0)
    assert maps.emerges.tolist()[1] == [True, False] and maps.entry_velocity[1, 1] == 0
    assert maps.limiting_draft_ratio[0, 1] < 0.01 and np.cos(maps.phase[0, 1]) > 0.99
    k = 2 * np.pi / 160
    omega = np.sqrt(9.81 * k)
    _, _, heave, _, pitch, _ = np.asarray(diffsea.raos(model, omega, speed=6.0, heading=np.pi))
    encounter, centre = omega + 6 * k, float(model.centre_of_gravity[0])
    t = np.linspace(0, 2 * np.pi / encounter, 20001)

    def wave_and_bow(x):
        bow = (heave - (x - centre) * pitch) * np.exp(1j * encounter * t)
        return 4 * np.cos(encounter * t + k * (x - centre)), 4 * bow.real

    def immersion(x):
        return float(model.local_draft(x)) + np.subtract(*wave_and_bow(x))

    h, (wave, bow) = immersion(x), wave_and_bow(x)
    v, i = np.gradient(h, t), np.flatnonzero((h[:-1] < 0) & (h[1:] >= 0))[0]
    angle = (immersion(x - 0.01) - immersion(x + 0.01)) / 0.02
    expected = dict(
        limiting_draft_ratio=np.ptp(h) / 16,
        phase=encounter * (t[bow.argmax()] - t[wave.argmax()]) % (2 * np.pi),
        greatest_velocity=v.max(),
        entry_velocity=v[i],
        entry_angle=np.interp(0, h[i : i + 2], angle[i : i + 2]),
    )
    for name, value in expected.items():
        assert getattr(maps, name)[1, 0] == pytest.approx(value, rel=3e-4), name


def test_flare_impact_of_a_wedge_that_stays_wet():
    history = impact.flare_impact(wedge(45, piled_up=False), draft=2.0, amplitude=1.5, omega=-0.8)
    t = np.asarray(history.time)
    h, v = 2 - 1.5 * np.cos(0.8 * t), 1.2 * np.sin(0.8 * t)
    change = np.gradient(RHO * np.pi / 2 * h**2 * v, t)
    np.testing.assert_allclose(history.force[1:128], change[1:128], atol=2e-3 * change.max())
    assert history.peak == pytest.approx((RHO * np.pi * h * v**2).max(), rel=1e-5)
    assert not np.any(history.impact_force[129:])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: impact.wedge_peak_force(**WEDGE | dict(deadrise=10.0)), "in radians"),
        (lambda: impact.wedge_entry(-1.0, **WEDGE), "t is -1"),
        (lambda: impact.hull_entry(prism(U, U), 12.0), "outside the ship"),
        (
            lambda: diffsea.criteria.SlamPressure(x=1.0, probability=1.0),
            "probability is 1, outside",
        ),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(diffsea.InputError, match=message):
        call()


def test_a_wall_sided_section_has_a_gradient_that_holds_over_a_finite_step():
    def added_mass(flare):
        y, z = jnp.array([0, 4.0, 5.0, 5.0 + flare]), jnp.array([0, 1.0, 3.0, 9.0])
        hull = diffsea.Hull(np.array([0, 10.0]), jnp.stack([y, y]), jnp.stack([z, z]), length_pp=10)
        entry = impact.hull_entry(hull, 5.0)
        return entry.added_mass(np.linspace(0, 4, 50)).sum()

    values, slopes = jax.jit(jax.vmap(jax.value_and_grad(added_mass)))(np.array([0, 1e-3, -1e-3]))
    assert slopes[0] == pytest.approx(float(values[1] - values[2]) / 2e-3, rel=2e-4)


def test_a_bad_draft_is_refused_by_its_name():
    with pytest.raises(diffsea.InputError, match="draft"):
        impact.largest_pressure(BOW, coefficient=20.0, draft=np.nan, duration=3600.0)
