"""The benchmark's jobs for the time that a user waits, beside an earlier version's if one is given.

Every run is a new process. The study is an ordinary day's work on a real ship.
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import tomli_w
from cases.powering import SHIPS

ROOT = Path(__file__).parents[1]
# A child's peak memory starts at its parent's, so a small process stands between.
_LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)
"""
_SECOND_HULL = """
import time, jax, diffsea
diffsea.configure_jax()
sea = diffsea.Sea.jonswap(4.0, 9.0)
def seconds(stations):
    hull = jax.block_until_ready(diffsea.parametric_ship(stations=stations))
    start = time.perf_counter()
    ship = diffsea.Ship(hull, draft=6.0, kg=6.5, roll_damping_ratio=0.08)
    jax.block_until_ready(diffsea.respond(ship, sea, speed=7.0, heading=2.5))
    return time.perf_counter() - start
print(seconds(31), seconds(45), sorted(seconds(45) for _ in range(21))[10])
"""


def _environment(source, folder):
    return os.environ | {"JAX_COMPILATION_CACHE_DIR": f"{folder}/cache", "PYTHONPATH": str(source)}


def command(folder, *arguments, source=ROOT):
    """Wall and CPU seconds and peak bytes of one run, with its cache in the folder."""
    line = [sys.executable, "-c", _LAUNCHER, sys.executable, "-m", "diffsea", *arguments]
    start = time.perf_counter()
    cpu, peak = subprocess.check_output(line, cwd=folder, env=_environment(source, folder)).split()
    return time.perf_counter() - start, float(cpu), int(peak) * 1024


def working_day(name):
    """The second ship has offsets of another size, one more speed and one more criterion."""
    if not (public := os.environ.get("DIFFSEA_PUBLIC_DATA")):
        raise SystemExit("This job needs DIFFSEA_PUBLIC_DATA, the folder of public data.")
    (file, length, _, kg, _), second = SHIPS[name], name == "S175"
    keels = dict(method="ikeda", bilge_keel_height=0.55, bilge_keel_length=45.0)
    criteria = dict(crate=dict(kind="sliding", at=[15.0, 6.0, 11.0], mu=0.3))
    if second:
        criteria["propeller"] = dict(kind="propeller_emergence", x=5.0, z=6.0, limit=120.0)
    deck = dict(depth=15.4) if second else {}  # its offsets stop below the deck
    fullness = {f"hull.fullness_{end}": [-1.0, 1.0] for end in ("fore", "aft")}
    return dict(
        hull=dict(file=str(Path(public, file).resolve()), length_pp=length) | deck,
        loading=dict(displacement_t=24600 if second else 8600, kg=kg, roll_damping=keels),
        operation=dict(
            speed_knots=[10, 14, 18] if second else [10, 18],
            heading_deg=[0, 45, 90, 135, 180],
            heading_weights="uniform",
        ),
        sea=dict(spectrum="bretschneider", hs=4.0, tp=9.7, spreading=2),
        standard=dict(name="nordforsk_naval", bridge=[100.0, 0.0, 20.0]),
        criteria=criteria,
        scatter=dict(table="iacs_rec34_rev2", spreading="none"),
        design=dict(
            maximise="operability",
            max_evaluations=15,
            variables={"hull.beam_scale": [0.92, 1.08]} | fullness,
            constraints=dict(resistance_ratio=[0.0, 1.0], gm=[0.8 if second else 1.0, 3.0]),
        ),
    )


def _working_day(name, folder, source):
    runs = {}
    for run, ship in dict(empty_cache="DTMB 5415", again="DTMB 5415", other_ship="S175").items():
        Path(folder, "study.toml").write_text(tomli_w.dumps(working_day(ship)))
        out = ["--out", run] * (name == "optimise")
        wall, cpu, peak = command(folder, name, "study.toml", *out, source=source)
        runs |= {f"{run}_wall_s": wall, f"{run}_cpu_s": cpu, f"{run}_gb": peak / 1e9}
    return runs


def _demo(folder, source):
    """The commands of `make demo`, on an empty cache."""
    lines = ["init", "."], ["evaluate", "study.toml"], ["optimise", "study.toml", "--out", "better"]
    walls, cpus, peaks = zip(
        *(command(folder, *line, source=source) for line in lines), strict=True
    )
    return dict(wall_s=sum(walls), cpu_s=sum(cpus), gb=max(peaks) / 1e9)


def _second_hull(folder, source):
    """`respond` in plain Python: on a first hull, on one with more stations, and on that again."""
    line = [sys.executable, "-c", _SECOND_HULL]
    seconds = subprocess.check_output(line, cwd=folder, env=_environment(source, folder)).split()
    return dict(zip(("first_s", "second_s", "warm_s"), map(float, seconds), strict=True))


def compared(job, options):
    def run(source):
        with tempfile.TemporaryDirectory() as folder:
            return job(folder, source)

    ours = run(ROOT)
    theirs = run(options.baseline.resolve()) if options.baseline else {}
    return ours | {f"{name}_over_baseline": ours[name] / value for name, value in theirs.items()}


_JOBS = {name: partial(_working_day, name) for name in ("evaluate", "operability", "optimise")}
_JOBS |= dict(demo=_demo, second_hull=_second_hull)
JOBS = {name: partial(compared, job) for name, job in _JOBS.items()}
