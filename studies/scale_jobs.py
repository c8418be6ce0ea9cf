"""The benchmark's jobs for sweeps, gradients, scatter diagrams, start-up, growth and memory."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import reference
import tomli_w
from timing import HEADINGS, OMEGA, SPEEDS, measure, rao_grid, time_pdstrip

import diffsea
from diffsea.hydro.sea_lines import solve_lines
from diffsea.study.chunks import run_chunk

SEA = diffsea.Sea.bretschneider(8.0, 10.0)


def write_study(folder, **tables):
    """The standard job's hull and 65 conditions in one sea, at default settings."""
    diffsea.write_hull(folder / "hull.csv", reference.hull("cargo", 2))
    settings = {
        "hull": {"file": "hull.csv", "length_pp": 151.18},
        "loading": {"draft": 8.0, "kg": 7.41, "roll_damping_ratio": 0.05},
        "operation": {"speed": SPEEDS.tolist(), "heading_deg": np.degrees(HEADINGS).tolist()},
        "sea": {"spectrum": "bretschneider", "hs": 8.0, "tp": 10.0},
        "criteria": {
            "slams": {"kind": "slamming", "x": 143.6},
            "bow": {"kind": "acceleration", "at": [143.6, 0, 13]},
        },
    }
    (folder / "study.toml").write_text(tomli_w.dumps(settings | tables))
    return folder / "study.toml"


def clocked(function, *arguments):
    wall, cpu = time.perf_counter(), time.process_time()
    function(*arguments)
    return time.perf_counter() - wall, time.process_time() - cpu


def sweep(options):
    """Each further design of a sweep, and ten times as many designs."""
    with tempfile.TemporaryDirectory() as folder:
        inputs = diffsea.read_study(write_study(Path(folder))).inputs
    job = partial(run_chunk, inputs, ("hull.beam_scale",), False)
    chunks = np.linspace(0.95, 1.05, 80).reshape(10, 8, 1)
    job(chunks[0])
    one, (wall, cpu) = clocked(job, chunks[0])[0], clocked(lambda: list(map(job, chunks)))
    figures = {"wall_s": wall / 80, "cpu_s": cpu / 80, "ten_times_the_designs": wall / one}
    if options.pdstrip:
        figures["wall_ratio"] = time_pdstrip(options.pdstrip).wall / figures["wall_s"]
    return figures


def gradient(options):
    """Slams with the gradient to 10 variables and to all 2,050 offsets, over the value alone."""
    ship = reference.ship("cargo")

    def slams(offsets):
        moved = eqx.tree_at(lambda s: (s.hull.y, s.hull.z), ship, offsets)
        bow = diffsea.respond(moved, SEA, speed=6.0, heading=2.6).relative_motion(143.6)
        return diffsea.slamming.log_rate(bow, draft=8.0, threshold_velocity=3.6)

    def of_ten(widths):
        return slams(
            (
                ship.hull.y * jnp.interp(ship.hull.x, jnp.linspace(0, 151.18, 10), widths)[:, None],
                ship.hull.z,
            )
        )

    offsets, timed = (ship.hull.y, ship.hull.z), partial(measure, repeats=options.repeats)
    figures = timed(slams, offsets)[1]
    for name, function, argument in (("10", of_ten, np.ones(10)), ("2050", slams, offsets)):
        found = timed(jax.value_and_grad(function), argument)[1]
        figures |= {
            f"{clock}_ratio_{name}": found[f"{clock}_s"] / figures[f"{clock}_s"]
            for clock in ("wall", "cpu")
        }
    return figures


def scatter(options):
    """RMS heave in every short-crested sea of the North Atlantic diagram, from RAOs in hand."""
    diagram = diffsea.Scatter.north_atlantic(1, spreading=2, omega_range=[0.25, 1.6])
    model = diffsea.StripModel(reference.ship("cargo", 2, roll_damping_ratio=0.05))
    lines = jax.jit(solve_lines)(model, diagram.sea(1.0, 10.0), 0.0, np.pi)
    heights, periods = np.asarray(diagram.hs), np.asarray(diagram.period)

    def every_sea(lines, diagram):
        def rms(hs, period):
            return lines.motions(diagram.sea(hs, period)).motion("heave").std()

        return jax.vmap(jax.vmap(rms, (None, 0)), (0, None))(diagram.hs, diagram.period)

    ours, figures = measure(every_sea, lines, diagram, repeats=options.repeats)
    fan = jax.device_get(lines.fans[0])
    omega, shares = fan.lines.omega, np.cos(fan.headings - np.pi)[:, None] ** 2

    def by_numpy():
        # The variance goes as Hs², so one integral a period is enough.
        peak = (2 * np.pi / periods * (0.8 / np.pi) ** 0.25)[:, None, None]
        density = 5 / 16 * peak**4 / omega**5 * np.exp(-1.25 * (peak / omega) ** 4)
        weights = np.abs(fan.lines.raos[2]) ** 2 * fan.lines.width * shares / shares.sum()
        return np.outer(heights, np.sqrt(np.tensordot(density, weights, 2)))

    figures["numpy_ratio"] = (
        np.median([clocked(by_numpy)[0] for _ in range(options.repeats)]) / figures["wall_s"]
    )
    figures["numpy_difference"] = np.abs(ours / by_numpy() - 1).max()
    try:
        import waveresponse as wr
    except ImportError:
        return figures | {"waveresponse": "not installed"}
    grid, angles = np.linspace(0.25, 1.6, 128), np.radians(np.arange(0, 360, 10))
    heave = jax.vmap(lambda b: diffsea.raos(model, grid, speed=0.0, heading=b)[2], out_axes=1)(
        angles
    )
    rao, spread, found = wr.RAO(grid, angles, np.asarray(heave)), wr.CosineHalfSpreading(s=1), []

    def one_sea(tz):
        density = wr.ModifiedPiersonMoskowitz(grid)(1.0, tz * (np.pi / 0.8) ** 0.25)[1]
        waves = wr.WaveSpectrum.from_spectrum1d(grid, angles, density, spread, np.pi)
        found.append(wr.calculate_response(rao, waves, 0.0).std())

    each = np.median([clocked(one_sea, tz)[0] for tz in periods])
    figures["waveresponse_difference"] = np.abs(np.array(found) * heights[0] / ours[0] - 1)[
        2:
    ].max()
    return figures | {"waveresponse_ratio": each / (figures["wall_s"] / ours.size)}


def command(folder, *arguments):
    """Wall and CPU seconds and peak bytes of one run, with its cache in the folder."""
    start, environment = (
        time.perf_counter(),
        os.environ | {"JAX_COMPILATION_CACHE_DIR": f"{folder}/cache"},
    )
    child = subprocess.Popen(
        [sys.executable, "-m", "diffsea", *arguments],
        cwd=folder,
        env=environment,
        stdout=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"diffsea {arguments[0]} failed.")
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024


def start_up(options):
    """A first evaluate of the example, and a repeat with another number."""
    with tempfile.TemporaryDirectory() as folder:
        command(folder, "init", ".")
        runs, study = (
            {"first": command(folder, "evaluate", "study.toml")},
            Path(folder) / "study.toml",
        )
        study.write_bytes(study.read_bytes().replace(b"draft = 6.0", b"draft = 6.1"))
        runs["repeat"] = command(folder, "evaluate", "study.toml")
    figures = {
        f"{name}_{clock}_s": run[i]
        for name, run in runs.items()
        for i, clock in enumerate(("wall", "cpu"))
    }
    if options.pdstrip:
        figures |= {
            f"{name}_over_pdstrip": run[0] / time_pdstrip(options.pdstrip).wall
            for name, run in runs.items()
        }
    return figures


def growth(options):
    """The time at ten times the stations and ten times the conditions. Linear growth gives 10."""

    def wall(stations, speeds):
        ship = diffsea.Ship(diffsea.parametric_ship(stations=stations), draft=6.0, kg=6.5)
        job = ship, OMEGA, np.linspace(0, 10, speeds), HEADINGS, diffsea.Solver()
        return measure(rao_grid, *job, repeats=5)[1]["wall_s"]

    base = wall(21, 5)
    return {
        "ten_times_the_stations": wall(210, 5) / base,
        "ten_times_the_conditions": wall(21, 50) / base,
    }


def memory(options):
    """Peak memory of a sweep of 10,000 designs, and of optimising the example. It takes minutes."""
    with tempfile.TemporaryDirectory() as folder:
        spans = {"samples": 10_000, "hull.beam_scale": [0.95, 1.1], "loading.draft": [7.0, 9.0]}
        write_study(Path(folder), sweep=spans, operation={"speed": 6.0, "heading_deg": [180, 150]})
        swept = command(folder, "sweep", "study.toml", "--out", "sweep.nc")
        command(folder, "init", "example")
        optimised = command(folder, "optimise", "example/study.toml", "--out", "better")
    return {
        "sweep_gb": swept[2] / 1e9,
        "sweep_wall_s": swept[0],
        "optimise_gb": optimised[2] / 1e9,
        "optimise_wall_s": optimised[0],
    }


JOBS = {job.__name__: job for job in (sweep, gradient, scatter, start_up, growth, memory)}
