"""The benchmark's jobs for sweeps, gradients, growth and memory."""

import tempfile
from functools import partial
from pathlib import Path

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import tomli_w
from cases import reference
from scatter_job import scatter
from timing import HEADINGS, OMEGA, SPEEDS, clocked, in_turn, rao_grid, ratios, time_pdstrip
from waiting_jobs import command

import diffsea
from diffsea.study.sweep.chunks import Batch, run_chunk

SEA = diffsea.Sea.bretschneider(8.0, 10.0)


def write_study(folder, **tables):
    """The standard job's hull and 65 conditions in one sea, at default settings."""
    diffsea.write_hull(folder / "hull.csv", reference.hull("cargo", 2))
    settings = {
        "hull": {"file": "hull.csv", "units": "m", "length_pp": 151.18},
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


def sweep(options):
    """Each further design of a sweep, and ten times as many designs."""
    with tempfile.TemporaryDirectory() as folder:
        inputs = diffsea.read_study(write_study(Path(folder))).inputs
    job = partial(run_chunk, inputs, ("hull.beam_scale",), False)
    chunks = list(map(Batch, np.linspace(0.95, 1.05, 80).reshape(10, 8, 1)))
    job(chunks[0])
    one, (wall, cpu) = clocked(job, chunks[0])[0], clocked(lambda: list(map(job, chunks)))
    figures = {"wall_s": wall / 80, "cpu_s": cpu / 80, "ten_times_the_designs": wall / one}
    if options.pdstrip:
        peer = time_pdstrip(options.pdstrip)
        figures["wall_ratio"] = peer.wall / figures["wall_s"]
        figures["cpu_ratio"] = peer.cpu / figures["cpu_s"]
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

    offsets = ship.hull.y, ship.hull.z
    jobs = [
        (slams, offsets),
        (jax.value_and_grad(of_ten), np.ones(10)),
        (jax.value_and_grad(slams), offsets),
    ]
    value, ten, every = in_turn(jobs, 2 * options.repeats)
    figures = {"wall_s": value[0], "cpu_s": value[1]}
    return figures | ratios("ten_variables", ten / value) | ratios("every_offset", every / value)


def growth(options):
    """The time at ten times the stations and ten times the conditions. Linear growth gives 10."""

    def job(stations, speeds):
        ship = diffsea.Ship(diffsea.parametric_ship(stations=stations), draft=6.0, kg=6.5)
        return rao_grid, ship, OMEGA, np.linspace(0, 10, speeds), HEADINGS, diffsea.Solver()

    base, stations, conditions = in_turn([job(21, 5), job(210, 5), job(21, 50)], options.repeats)
    return ratios("stations", stations / base) | ratios("conditions", conditions / base)


def memory(options):
    """Peak memory of a sweep of 10,000 designs. It takes minutes."""
    with tempfile.TemporaryDirectory() as folder:
        spans = {"samples": 10_000, "hull.beam_scale": [0.95, 1.1], "loading.draft": [7.0, 9.0]}
        write_study(Path(folder), sweep=spans, operation={"speed": 6.0, "heading_deg": [180, 150]})
        swept = command(folder, "sweep", "study.toml", "--out", "sweep.nc")
    return {"sweep_gb": swept[2] / 1e9, "sweep_wall_s": swept[0]}


JOBS = {job.__name__: job for job in (sweep, gradient, scatter, growth, memory)}
