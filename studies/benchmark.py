"""Time diffsea, warm and in float64, and PDSTRIP on the same job in the same run.

python studies/benchmark.py [--pdstrip PATH] [--json] [JOB ...]
"""

import argparse
import json
import os
import platform
import sys
import time
from pathlib import Path

import jax
import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "tests"))

import comparisons
import pdstrip
import reference

import diffsea

# The standard job: the cargo ship at 21 stations, 40 frequencies × 13 headings × 5 speeds.
OMEGA = np.linspace(0.25, 1.6, 40)
HEADINGS = np.radians(np.linspace(0, 180, 13))
SPEEDS = np.linspace(0, 10, 5)
PDSTRIP_POINTS = 11


def measure(function, *arguments, repeats):
    """The result, the seconds to trace and compile, and the median seconds of a warm call."""
    start = time.perf_counter()
    compiled = jax.jit(function).lower(*arguments).compile()
    compile_time = time.perf_counter() - start
    result = jax.block_until_ready(compiled(*arguments))
    calls = []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        jax.block_until_ready(compiled(*arguments))
        calls.append((time.perf_counter() - wall, time.process_time() - cpu))
    wall, cpu = np.median(calls, axis=0)
    return result, {"compile_s": compile_time, "wall_s": wall, "cpu_s": cpu}


def rao_grid(ship, omega, speeds, headings, solver):
    """From offsets to RAOs, as (speeds, headings, 6, omega)."""
    model = diffsea.StripModel(ship, solver)

    def at_speed(speed):
        return jax.vmap(lambda b: diffsea.raos(model, omega, speed=speed, heading=b))(headings)

    return jax.vmap(at_speed)(speeds)


def standard(options, theory="stf"):
    ship = reference.ship("cargo", every=2)
    job = (ship, OMEGA, SPEEDS, HEADINGS)
    ours, figures = measure(rao_grid, *job, diffsea.Solver(theory), repeats=options.repeats)
    if not np.isfinite(ours).all():
        raise RuntimeError("diffsea's RAOs are not all finite.")
    if options.pdstrip:
        runs = [pdstrip.run(options.pdstrip, *job, PDSTRIP_POINTS) for _ in range(3)]
        peer = sorted(runs, key=lambda run: run.wall)[1]
        keep = comparisons.comparable(OMEGA, SPEEDS, HEADINGS, float(ship.hull.length_pp))
        errors = comparisons.worst(np.asarray(ours), peer.raos, keep)
        figures |= {
            "pdstrip_wall_s": peer.wall,
            "pdstrip_cpu_s": peer.cpu,
            "wall_ratio": peer.wall / figures["wall_s"],
            "cpu_ratio": peer.cpu / figures["cpu_s"],
            "heave_difference": errors["heave"].max(),
            "pitch_difference": errors["pitch"].max(),
        }
    return figures


# A job takes the options and returns its figures. Söding's theory is the one PDSTRIP uses, so
# only that job's differences measure numerical error.
JOBS = {
    "standard": standard,
    "standard_soeding": lambda options: standard(options, "soeding"),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"any of {', '.join(JOBS)}")
    parser.add_argument("--pdstrip", type=Path, metavar="PATH", help="PDSTRIP's executable")
    parser.add_argument("--repeats", type=int, default=20, help="warm calls to time")
    parser.add_argument("--json", action="store_true", help="print JSON alone")
    options = parser.parse_args()
    if unknown := set(options.jobs) - set(JOBS):
        parser.error(f"unknown job {unknown.pop()}; use any of {', '.join(JOBS)}")
    if options.pdstrip and not options.pdstrip.is_file():
        parser.error(f"{options.pdstrip} is not a file; give the path of a built PDSTRIP")
    if options.repeats < 1:
        parser.error("--repeats must be 1 or more")

    jax.config.update("jax_enable_x64", True)
    jax.config.update("jax_enable_compilation_cache", False)
    machine = {
        "processor": platform.machine(),
        "cores": os.cpu_count(),
        "backend": jax.default_backend(),
        "jax": jax.__version__,
    }
    results = {name: JOBS[name](options) for name in options.jobs or JOBS}
    if options.json:
        print(json.dumps({"machine": machine, "jobs": results}, indent=2))
        return
    for name, figures in {"machine": machine, **results}.items():
        print(name)
        for key, value in figures.items():
            print(f"  {key:18} {value:.3g}" if isinstance(value, float) else f"  {key:18} {value}")


if __name__ == "__main__":
    main()
