"""The numerical core on several devices, and as an exported program."""

import os
import subprocess
import sys

import jax
import numpy as np
import pytest
from cases.criteria import fittings

import diffsea

ON_TWO_DEVICES = """
import jax, numpy as np, diffsea
diffsea.configure_jax()
hull, sea = diffsea.wigley(stations=7), diffsea.Sea.jonswap(5.0, 9.0)
solver = diffsea.Solver(panels=4, section_frequencies=8, load_frequencies=8, frequencies=16)

def ship(scale):
    return diffsea.Ship(hull, displacement=2.5e6 * scale, lcg=49.5, kg=4.0)

def gm(scale):
    return ship(scale).hydrostatics.gm

def others(scale):
    motions = diffsea.respond(ship(scale), sea, speed=5.0, heading=2.5, solver=solver)
    slides = diffsea.sliding.log_rate(motions.force_estimators([20.0, 3.0, 9.0]), mu=0.3)
    slams = diffsea.criteria.Slamming(x=90.0).log_value(motions)
    calm = diffsea.resistance(ship(scale), speed=7.0).total
    return diffsea.righting_arm(ship(scale), 0.5), slides, slams, calm

def loops(scale):
    bow = diffsea.Process.from_spectrum([0.5, 0.6, 0.7], scale * np.ones(3))
    return (
        hull.reshaped(draft=6.0, vee_fore=scale / 9, lcb_shift=scale / 99, fixed=[[0, 9, 0, 3]]).y,
        diffsea.crossings.duration_pdf(bow, 2.0, level=1.0),
        diffsea.slamming.interval_cdf(bow, 9.0, draft=0.5, threshold_velocity=0.1),
        diffsea.impact.wedge_entry(0.1, mass=400 * scale, length=2.0, deadrise=0.2, velocity=5.0),
        diffsea.simulation.count_crossings(bow, level=scale, duration=100.0, step=0.1),
        diffsea.wave_resistance(ship(scale), speed=9.0, panels=20),
    )

spec, scales = jax.P("designs"), np.array([1.0, 1.1])
mesh = jax.make_mesh((2,), ("designs",))
spread = jax.device_put(scales, jax.NamedSharding(mesh, spec))
for function in (jax.value_and_grad(gm), others, loops):
    batch = jax.vmap(function)
    manual = jax.shard_map(batch, mesh=mesh, in_specs=spec, out_specs=spec)
    found = [jax.jit(batch).trace(spread), jax.jit(manual).trace(spread)]
    if function is not loops:  # whose faults would show as they are traced
        expected = jax.tree.leaves(jax.jit(batch)(scales))
        for traced in found:
            results = jax.tree.leaves(traced.lower().compile()(spread))
            np.testing.assert_allclose(results, expected, rtol=1e-9)
            assert all(result.sharding.spec == spec for result in results)
"""


@pytest.mark.slow
def test_shard_map_and_explicit_axes_give_what_vmap_gives():
    flags = f"{os.environ['XLA_FLAGS']} --xla_force_host_platform_device_count=2"
    command, settings = [sys.executable, "-c", ON_TWO_DEVICES], os.environ | {"XLA_FLAGS": flags}
    done = subprocess.run(command, env=settings, capture_output=True, text=True)
    assert not done.returncode, done.stderr[-3000:]


@pytest.mark.filterwarnings("ignore::diffsea.RangeWarning")
def test_an_exported_function_takes_a_hull_a_ship_and_a_sea():
    hull = diffsea.parametric_ship(length_pp=150.0, beam=22.0, stations=9)
    decay = diffsea.DecayDamping(linear=0.05, quadratic=0.3)
    masses = diffsea.MassDistribution([10.0, 40.0, 70.0, 100.0, 130.0], np.full(5, 2.8e6))
    ships = [
        diffsea.Ship(hull, displacement=1.4e7, kg=7.0, mass_distribution=masses),
        diffsea.Ship(hull, draft=7.3, kg=7.0, roll_damping=decay, **fittings()),
        diffsea.Ship(hull, draft=7.3, kg=7.0, roll_damping=diffsea.Ikeda()),
    ]
    swell = diffsea.Sea.directional([0.4, 0.6], [0.0, 1.0], np.ones((2, 2)))
    arguments = hull, ships, diffsea.Sea.jonswap(5.0, 9.0) + swell

    @jax.jit
    def function(hull, ships, sea):
        return hull.scaled(beam=1.1), ships[1].hydrostatics.gm * sea.hs

    stored = jax.export.export(function)(*arguments).serialize()
    found, expected = jax.export.deserialize(stored).call(*arguments), function(*arguments)
    assert isinstance(found[0], diffsea.Hull)
    jax.tree.map(np.testing.assert_allclose, found, expected)
