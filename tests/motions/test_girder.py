import csv

import equinox as eqx
import jax
import numpy as np
import pytest
from cases import reference
from cases.study_files import COARSE, cargo, run, write

import diffsea
from diffsea import (
    MassDistribution,
    RangeWarning,
    Sea,
    whipping,
)
from diffsea.whipping import asymmetry, pulse


@pytest.mark.parametrize("name", ["cargo", "frigate", "wigley3"])
def test_midship_bending_against_pdstrip_and_closure_at_the_ends(name):
    ship, rows = reference.weighed(name), reference.table(reference.DATA / name / "pdstrip.csv")
    model, length = diffsea.StripModel(ship, diffsea.Solver("soeding")), float(ship.hull.length_pp)
    rows = rows[(rows["dof"] == "vbm_midship") & (rows["heading_deg"] >= 135)]
    omega = np.unique(rows["omega_rad_s"])
    for speed in np.unique(rows["speed_m_s"]):
        peer = rows[
            (rows["speed_m_s"] == speed)
            & (2 * np.pi * 9.81 / rows["omega_rad_s"] ** 2 >= 0.499 * length)
        ]
        for heading in np.unique(peer["heading_deg"]):
            keys, some = (
                dict(speed=speed, heading=np.radians(heading)),
                peer[peer["heading_deg"] == heading],
            )
            ours = np.asarray(diffsea.girder_raos(model, omega, x=length / 2, **keys))
            theirs = some["amplitude"] * np.exp(1j * np.radians(some["phase_deg"]))
            error = np.abs(ours[1, np.searchsorted(omega, some["omega_rad_s"])] - theirs).max()
            assert error < 0.025 * peer["amplitude"].max()
    for end in (0.0, length):
        closing = np.abs(diffsea.girder_raos(model, omega, x=end, **keys)).max(axis=1)
        assert (closing < 1e-6 * np.abs(ours).max(axis=1)).all()


def test_default_masses_fit_the_ship():
    ship = reference.ship("frigate")
    masses = ship.masses
    assert masses.mass.min() > 0
    found = [masses.mass.sum(), masses.centre, masses.gyradius]
    np.testing.assert_allclose(
        found, [ship.hydrostatics.displacement, ship.hydrostatics.lcb, 26.675], rtol=1e-9
    )
    with pytest.warns(RangeWarning, match="displacement"):
        reference.ship("frigate", mass_distribution=MassDistribution(masses.x, 1.2 * masses.mass))


@pytest.fixture(scope="module")
def storm():
    sea = Sea.bretschneider(8.0, 10.0, omega_range=[0.25, 1.6])
    return diffsea.respond(
        reference.weighed("cargo"), sea, speed=6.0, heading=np.pi, solver=diffsea.Solver(**COARSE)
    )


@pytest.mark.slow
def test_loads_in_a_sea_against_a_dense_grid_and_shear_as_the_slope_of_the_moment(storm):
    omega = np.linspace(0.25, 1.6, 136)
    loads = {
        x: diffsea.girder_raos(storm.vessel, omega, x=x, speed=6.0, heading=np.pi)
        for x in (111.5, 113.385, 115.27)
    }
    density = Sea.bretschneider(8.0, 10.0).density(omega)
    expected = np.sqrt(np.trapezoid(np.abs(loads[113.385]) ** 2 * np.asarray(density)[None], omega))
    found = [storm.shear_force(113.385).std(), storm.bending_moment(113.385).std()]
    np.testing.assert_allclose(found, expected, rtol=4e-5)
    # The two differ by the longitudinal forces and the speed terms, which are small.
    slope, shear = (loads[115.27][1] - loads[111.5][1]) / 3.77, loads[113.385][0]
    assert np.abs(slope - shear).max() < 0.17 * np.abs(shear).max()


@eqx.filter_jit
def wave_peaks(motions, chances, sense):
    """The moments amidships that a cycle exceeds with these probabilities."""
    wave, sizes = motions.bending_moment(75.6), (-2 * jax.numpy.log(chances)) ** 0.5
    ratio = asymmetry.peak_ratio(motions, wave, 75.6, asymmetry.SENSES[sense])
    return wave.std() * sizes * jax.vmap(ratio)(sizes)


@pytest.mark.slow
def test_flare_makes_sagging_the_larger_and_a_wall_side_does_not(storm):
    chances, sigma = np.array([0.5, 1e-2, 1e-4]), storm.bending_moment(75.6).std()
    linear = sigma * np.sqrt(-2 * np.log(chances))
    sagging, hogging = (wave_peaks(storm, chances, s) for s in ("sagging", "hogging"))
    assert (hogging < linear).all() and (linear < sagging).all() and (sagging < 1.6 * linear).all()
    np.testing.assert_allclose(
        whipping.wave_exceedance(storm, sagging, x=75.6, sense="sagging"), chances, rtol=1e-6
    )
    y, z = np.asarray(storm.vessel.ship.hull.y), np.asarray(storm.vessel.ship.hull.z)
    walls = diffsea.Hull(
        storm.vessel.ship.hull.x,
        np.tile(y[:, 18:19], 25),
        8 + 99 * (z - 8) - 99 * (np.arange(25) == 0),
        length_pp=151.18,
    )
    boxed = eqx.tree_at(
        lambda m: (m.vessel.ship.hull, m.process.variance),
        storm,
        (walls, storm.process.variance / 100),
    )
    both = [wave_peaks(boxed, chances, s) for s in ("sagging", "hogging")]
    np.testing.assert_allclose(*both, rtol=1e-6)


@pytest.mark.slow
def test_masses_and_bending_from_a_study(tmp_path):
    rows = reference.table(reference.DATA / "cargo" / "mass_distribution.csv")

    def study(shift, factor):
        np.savetxt(
            tmp_path / "m.csv",
            np.c_[rows["x"] + shift, rows["mass"] * factor / 1000],
            delimiter=",",
            header="x,mass (t)",
        )
        return write(
            tmp_path,
            cargo(
                loading__mass_distribution="m.csv",
                operation__speed_knots=0,
                solver__theory="soeding",
            ),
        )

    assert (
        run("rao", study(0, 1), "--omega", "0.3,0.57802", "--out", tmp_path / "r.csv").exit_code
        == 0
    )
    found = [
        r
        for r in csv.reader((tmp_path / "r.csv").read_text().splitlines())
        if r[3] == "vbm_midship"
    ]
    assert float(found[1][4]) == pytest.approx(7.6152e7, rel=0.004)
    for changes, words in [((0, 0.8), "displacement is 17,836 t"), ((4, 1), "centre of buoyancy")]:
        done = run("rao", study(*changes))
        assert done.exit_code == 2 and words in done.stderr


@pytest.mark.slow
def test_the_gradient_of_whipping_reaches_the_bows_offsets(storm):
    beam, bow = whipping.hull_beam(storm.vessel, frequency=8.0), storm.relative_motion(143.6)
    ship = storm.vessel.ship

    def peak(y):
        moved = eqx.tree_at(lambda s: s.hull.y, ship, y)
        quadratic, linear = pulse.predict_coefficients(moved, beam, bow, draft=8.0, x=75.6)
        return 100 * quadratic + 10 * linear

    both = jax.jit(jax.value_and_grad(peak))
    step = 1e-7 * np.random.default_rng(0).normal(size=ship.hull.y.shape) * ship.hull.y
    step = step.at[:34].set(0)  # further aft, equal offsets up a wall side are a kink
    gradient = both(ship.hull.y)[1]
    difference = (both(ship.hull.y + step)[0] - both(ship.hull.y - step)[0]) / 2
    assert np.sum(gradient * step) == pytest.approx(float(difference), rel=1e-6)
    assert not gradient[:19].any() and gradient[36].any()
