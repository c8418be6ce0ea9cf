"""Check an accelerator against the CPU, and then measure its rate of designs.

    python studies/gpu.py [--out gpu.json] [--criteria slamming,sliding] [--seconds 60]

Every criterion, and its gradient to the offsets, draft, speed and heading, is found on JAX's last
default device in float64 and float32, and compared with the first CPU's in float64. With no
accelerator, a second virtual CPU stands in. It exits with status 1 if any differs by too much.
"""

import argparse
import json
import os
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import common
import jax
import numpy as np
from cases import reference
from cases.criteria import example, fittings

import diffsea
from diffsea.criteria.base import KINDS
from diffsea.errors import without_warnings

# Speed and heading. SNNM has a corner at 90°, where rounding would choose the gradient's side.
CONDITIONS = [(6.0, 2.4), (0.0, 1.5), (8.0, np.pi), (10.0, 0.5)]
# Of a criterion's logarithm, and of its gradient over that gradient's length
ALLOWED = dict(float64=(1e-8, 1e-6), float32=(5e-3, 5e-2))
# A CPU only gives the reference, so it is compiled as quickly as can be.
PLAINLY = {"xla_backend_optimization_level": 0, "xla_cpu_parallel_codegen_split_count": 1}


def motions(point):
    hull, draft, speed, heading = point
    ship = diffsea.Ship(hull, draft=draft, kg=7.4, roll_damping_ratio=0.05, **fittings())
    return diffsea.respond(ship, diffsea.Sea.jonswap(hs=7.0, tp=10.0), speed=speed, heading=heading)


def on(device, precision):
    """JAX's settings belong to a thread, so each task enters them."""
    stack = ExitStack()
    stack.enter_context(jax.default_device(device))
    stack.enter_context(jax.enable_x64(precision == "float64"))
    stack.enter_context(jax.default_matmul_precision("highest"))
    stack.enter_context(without_warnings())
    return stack


def logs_and_gradients(device, precision, kinds):
    """By kind: the logarithm in each condition, and a row of its gradient for each.

    Each criterion is compiled alone, since one program for all their gradients compiles slowly.
    """
    options = PLAINLY if device.platform == "cpu" else None
    with on(device, precision):
        hull = diffsea.Hull.from_offsets(*reference.hull("cargo").offsets().T, length_pp=151.18)
        linearised = jax.jit(lambda point: jax.vjp(motions, point), compiler_options=options)
        solved = [linearised((hull, 7.3, *condition)) for condition in CONDITIONS]
    pull = jax.jit(lambda pullback, gradient: pullback(gradient), compiler_options=options)

    def criterion(kind):
        with on(device, precision):
            both = jax.value_and_grad(example(kind).log_value, allow_int=True)
            both, logs, rows = jax.jit(both, compiler_options=options), [], []
            for found, pullback in solved:
                log, gradient = both(found)
                logs.append(float(log))
                rows.append(
                    np.concatenate([*map(np.ravel, jax.tree.leaves(pull(pullback, gradient)))])
                )
        return np.array(logs), np.array(rows)

    first = criterion(kinds[0])  # which compiles the pullback for all
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return dict(zip(kinds, [first, *pool.map(criterion, kinds[1:])], strict=True))


def differences(found, expected, precision):
    (logs, rows), (true_logs, true_rows) = found, expected
    moving = true_logs > -20  # below that it is rounding, as roll is in head seas
    value = abs(logs - true_logs) / np.maximum(1, abs(true_logs))
    gradient = np.linalg.norm(rows - true_rows, axis=1) / np.linalg.norm(true_rows, axis=1).clip(
        1e-9
    )
    worst = [float(np.max(error, where=moving, initial=0)) for error in (value, gradient)]
    passes = np.isfinite(rows).all() and np.less_equal(worst, ALLOWED[precision]).all()
    return dict(value=worst[0], gradient=worst[1], passes=bool(passes))


def rates(device, precision, seconds):
    """For the example of `init`, in batches that grow until time or memory runs out."""
    with tempfile.TemporaryDirectory() as folder:
        study = diffsea.read_study(diffsea.commands.init(folder)[0])
    predict = jax.jit(jax.vmap(lambda beam: study.predict({"hull.beam_scale": beam})))
    room = (device.memory_stats() or {}).get("bytes_limit", 2e9)
    end, size, rows = time.monotonic() + seconds, 1 if device.platform == "cpu" else 64, []
    while not rows or (time.monotonic() < end and 4 * rows[-1]["peak_bytes"] < 0.8 * room):
        with on(device, precision):
            beams = np.linspace(0.9, 1.1, size, dtype=precision)
            program = predict.lower(beams).compile()
            jax.block_until_ready(program(beams))
            start = time.perf_counter()
            for _ in range(3):
                jax.block_until_ready(program(beams))
        rate = 3 * size / (time.perf_counter() - start)
        memory = program.memory_analysis()
        peak = (
            memory.temp_size_in_bytes + memory.argument_size_in_bytes + memory.output_size_in_bytes
        )
        rows.append(dict(batch=size, designs_per_second=rate, peak_bytes=peak))
        size *= 4
    return rows


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--out", type=Path, default=common.OUT / "gpu.json")
    parser.add_argument("--criteria", default=",".join(sorted(KINDS)), help="kinds, with commas")
    parser.add_argument("--seconds", type=float, default=60, help="for each precision's rates")
    options, start = parser.parse_args(), time.monotonic()
    jax.config.update("jax_num_cpu_devices", 2)
    device, kinds = jax.local_devices()[-1], options.criteria.split(",")
    runs = [(jax.devices("cpu")[0], "float64"), *((device, precision) for precision in ALLOWED)]
    with ThreadPoolExecutor(len(runs)) as pool:
        expected, *found = pool.map(lambda run: logs_and_gradients(*run, kinds), runs)
    result = dict(device=device.device_kind, platform=device.platform, jax=jax.__version__)
    for precision, own in zip(ALLOWED, found, strict=True):
        criteria = {kind: differences(own[kind], expected[kind], precision) for kind in kinds}
        result[precision] = dict(criteria=criteria, rates=rates(device, precision, options.seconds))
    failed = [
        f"{k} in {p}" for p in ALLOWED for k, v in result[p]["criteria"].items() if not v["passes"]
    ]
    result |= dict(failed=failed, seconds=time.monotonic() - start)
    options.out.parent.mkdir(parents=True, exist_ok=True)
    options.out.write_text(json.dumps(result, indent=2) + "\n", encoding="utf-8")
    print(f"Wrote {options.out}. {'Failed: ' + ', '.join(failed) if failed else 'All agree.'}")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
