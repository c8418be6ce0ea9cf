"""What can be shown of a GPU without one: the code lowers for CUDA, and sizes its batches."""

import pickle
import subprocess
import sys
from functools import partial
from types import SimpleNamespace

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from cases import reference
from cases.criteria import example, fittings
from cases.study_files import COARSE, cargo, on_raos, write

import diffsea
from diffsea.criteria.base import KINDS
from diffsea.numerics import device
from diffsea.study.grid import solved
from diffsea.study.sweep import chunks, cluster


def motions_of(hull, draft, speed):
    ship = diffsea.Ship(hull, draft=draft, kg=7.4, roll_damping_ratio=0.05, **fittings())
    sea = diffsea.Sea.jonswap(7.0, 10.0, omega_range=[0.25, 1.6])
    return diffsea.respond(ship, sea, speed=speed, heading=2.4, solver=diffsea.Solver(**COARSE))


def logs(hull, draft, speed):
    motions = motions_of(hull, draft, speed)
    return jnp.stack([example(kind).log_value(motions) for kind in sorted(KINDS)])


@pytest.mark.slow
def test_the_solver_every_criterion_and_their_gradients_lower_for_cuda():
    hull = reference.hull("cargo", 4)

    def total(y, draft, speed):
        return logs(diffsea.Hull(hull.x, y, hull.z, length_pp=151.18), draft, speed).sum()

    exported = jax.export.export(jax.jit(jax.value_and_grad(total, (0, 1, 2))), platforms=["cuda"])
    text = exported(hull.y, 7.3, 5.0).mlir_module()
    assert "stablehlo.dot_general" in text and "custom_call" not in text


def pretend(monkeypatch, gigabytes):
    """Give the CPU an accelerator's memory."""
    gpu = SimpleNamespace(
        platform="gpu", memory_stats=lambda: {"bytes_limit": int(gigabytes * 1e9)}
    )
    monkeypatch.setattr(device, "memory", partial(device.memory, gpu))


@pytest.mark.parametrize(("gigabytes", "batches"), [(None, [4]), (0.6, [13]), (80, [])])
def test_conditions_are_batched_by_the_devices_memory(monkeypatch, gigabytes, batches):
    if gigabytes:
        pretend(monkeypatch, gigabytes)
    operation = dict(speed=list(range(5)), heading_deg=list(range(13)))
    grid = solved(
        diffsea.Study.from_dict(
            cargo(hull=None, operation=operation), reference.hull("cargo")
        ).inputs
    )
    traced = jax.make_jaxpr(lambda: grid.over_conditions(jnp.add, 500))()
    assert [e.params["length"] for e in traced.eqns if e.primitive.name == "scan"] == batches


@pytest.mark.long
def test_a_component_with_its_gradient_fits_its_allowance():
    ship = reference.ship("cargo")
    model, sea = diffsea.StripModel(ship), diffsea.Sea.jonswap(7.0, 10.0)

    def total(model, headings):
        def slams(heading):
            motions = diffsea.respond(model, sea, speed=5.0, heading=heading)
            return example("slamming").log_value(motions)

        return jax.vmap(slams)(headings).sum()

    program = jax.jit(jax.grad(total)).lower(model, np.linspace(2, 3, 20)).compile()
    each = program.memory_analysis().temp_size_in_bytes / (20 * model.quadrature.frequencies)
    assert device.COMPONENT_BYTES / 4 < each < device.COMPONENT_BYTES


@pytest.mark.slow
def test_a_sweep_takes_as_many_designs_as_the_device_holds(tmp_path, monkeypatch):
    job = diffsea.read_study(write(tmp_path, on_raos())).inputs, ("sea.hs",), False
    rows = np.linspace(0.95, 1.05, 6)[:, None]
    one_by_one = chunks.run_chunk(*job, chunks.Batch(rows))
    assert chunks.designs_at_once(*job) == 1 and chunks.default_chunk(*job) == 32
    pretend(monkeypatch, 80)
    many = chunks.designs_at_once(*job)
    np.testing.assert_allclose(
        chunks.run_chunk(*job, chunks.Batch(rows))["values"], one_by_one["values"], 1e-9
    )
    assert chunks.default_chunk(*job) == many * jax.local_device_count()
    monkeypatch.undo()
    pretend(monkeypatch, 8)
    assert many > 100 and chunks.designs_at_once(*job) == pytest.approx(many / 10, abs=1)


@pytest.mark.long
@pytest.mark.parametrize("headings, gradients", [([180], False), ([180, 150, 120, 90, 60], True)])
def test_a_design_fits_its_allowance(tmp_path, headings, gradients):
    settings = cargo(solver={}, operation__heading_deg=headings)
    inputs, paths = diffsea.read_study(write(tmp_path, settings)).inputs, ("hull.beam_scale",)
    mesh = jax.sharding.Mesh(jax.local_devices()[:1], ("designs",))
    program = chunks.sharded.lower(
        inputs.pruned(paths), (np.ones((1, 1)), None), paths, gradients, mesh
    ).compile()
    allowed = chunks.design_bytes(inputs, gradients * len(paths))
    assert allowed / 4 < program.memory_analysis().temp_size_in_bytes < allowed


@pytest.mark.slow
def test_a_sweep_in_single_precision(tmp_path):
    study = diffsea.read_study(write(tmp_path, cargo(sweep={"hull.beam_scale": [0.95, 1.05]})))
    single = diffsea.sweep(study, float32=True)
    assert single["bow"].dtype == np.float32 and jnp.ones(1).dtype == np.float64
    for name, expected in study.predict({"hull.beam_scale": 1.05}).items():
        np.testing.assert_allclose(single[name][1], expected, rtol=1e-3, atol=1e-4)


@pytest.mark.slow
def test_a_local_worker_chooses_its_gpu_before_jax_starts(tmp_path):
    inputs = jax.device_get(diffsea.read_study(write(tmp_path, cargo())).inputs)
    call = cluster._Call(diffsea.__version__, True, 4, partial(getattr, inputs), "names")
    script = """if True:
        import pickle, sys, types
        worker = types.SimpleNamespace(name=6)
        sys.modules["distributed"] = types.SimpleNamespace(get_worker=lambda: worker)
        pickle.load(sys.stdin.buffer)
        import jax
        jax.config.update("jax_num_cpu_devices", 3)  # refused once a backend has started
        print(jax.config.values["jax_cuda_visible_devices"])
    """
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, input=pickle.dumps(call), capture_output=True, check=True)
    assert done.stdout.strip() == b"2"


@pytest.mark.long
def test_single_precision_can_follow_double_in_one_process():
    # JAX remembers the precision of a NumPy constant that outlives a trace.
    offsets = reference.hull("cargo", 4).offsets()

    def everything(draft):
        hull = diffsea.Hull.from_offsets(*offsets.T, length_pp=151.18)
        motions = motions_of(hull.reshaped(fullness_fore=draft / 70 * np.ones(4)), draft, 6.0)
        criteria = [*map(example, sorted(KINDS)), diffsea.criteria.Slamming(along=[120.0, 140.0])]
        stability = diffsea.intact_stability(motions.vessel.ship)
        return [c.log_value(motions) for c in criteria], stability.heel

    kept = jax.make_jaxpr(everything)(7.0)
    with jax.enable_x64(False):
        single = jax.jit(everything).lower(7.0)
    assert {a.dtype.name for a in kept.out_avals} == {"float64"}
    assert {a.dtype.name for a in jax.tree.leaves(single.out_info)} == {"float32"}
