"""Run jobs at the limits of size, each in a process that may map no more than 6 GB.

Name some jobs to run only those. It exits with status 1 if any fails.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CAP = 6 * 2**30
if sys.argv[1:2] == ["--alone"]:
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))

import common  # noqa: E402, F401
import numpy as np  # noqa: E402

import diffsea  # noqa: E402
from diffsea.errors import without_warnings  # noqa: E402
from diffsea.sizes import most  # noqa: E402

CRITERIA = dict(
    slams=dict(kind="slamming", along=[90.0, 115.0]),
    bending=dict(kind="wave_bending"),
    slides=dict(kind="sliding", at=[60.0, 0.0, 12.0], mu=0.3, limit=1.0),
)
SEA = dict(spectrum="jonswap", hs=4.0, tp=9.0, spreading=2)


def study(hull=None, **tables):
    usual = dict(
        loading=dict(draft=6.0, kg=6.5),
        operation=dict(speed_knots=12, heading_deg=150),
        sea=SEA,
        criteria=CRITERIA,
    )
    return diffsea.Study.from_dict(usual | tables, hull or diffsea.parametric_ship(stations=64))


def evaluated(**tables):
    return lambda _: diffsea.evaluate(study(**tables))


def offsets(folder):
    hull = diffsea.parametric_ship(stations=most("stations"))
    at, own = np.linspace(0, 1, most("points")), np.linspace(0, 1, hull.y.shape[1])
    y, z = ([np.interp(at, own, row) for row in np.asarray(a)] for a in (hull.y, hull.z))
    rows = np.c_[np.repeat(hull.x, at.size), np.ravel(y), np.ravel(z)]
    np.savetxt(folder / "a.csv", rows, "%.6f", ",", header="x,y,z", comments="")
    diffsea.evaluate(study(diffsea.read_hull(folder / "a.csv", length_pp=120)))


def mesh(folder):
    import trimesh

    box = trimesh.creation.box(bounds=[[0, -10, 0], [100, 10, 8]])
    while 4 * len(box.faces) <= most("triangles"):
        box = box.subdivide()
    box.subdivide(np.arange((most("triangles") - len(box.faces)) // 3)).export(folder / "a.stl")
    del box
    diffsea.read_hull(folder / "a.stl", length_pp=100)


def record(folder):
    t = np.arange(most("rows") - 2) / 10
    rows = np.c_[t, np.sin(t), np.cos(t), np.sin(2 * t)]
    np.savetxt(folder / "a.csv", rows, "%.3f", ",", header="time,heave,sway,surge", comments="")
    diffsea.read_record(folder / "a.csv").process()


def scatter(_):
    hs = np.linspace(0.5, 8, most("classes"))
    period = np.linspace(6, 18, most("seas") // (hs.size * 128 * 17))
    diagram = dict(hs=hs, period=period, weights=np.ones((hs.size, period.size)), period_kind="tp")
    diffsea.commands.operability(study(scatter=diagram))


def spectrum(_):
    omega = np.linspace(0.3, 3, most("omega"))
    density = diffsea.Sea.jonswap(4, 9).density(omega)
    diffsea.evaluate(
        study(sea=dict(spectrum="tabulated", omega=omega, density=density, spreading=2))
    )


def conditions(speeds, headings):
    return dict(speed_knots=np.linspace(0, 15, speeds), heading_deg=np.linspace(0, 180, headings))


JOBS = dict(
    offsets=offsets,
    mesh=mesh,
    record=record,
    scatter=scatter,
    spectrum=spectrum,
    panels=evaluated(solver=dict(panels=200, section_frequencies=50)),
    panel_method=evaluated(
        solver=dict(theory="panel", panels=56), sea=dict(spectrum="jonswap", hs=4.0, tp=9.0)
    ),
    loads=evaluated(solver=dict(load_frequencies=1000, frequencies=128, directions=721)),
    frequencies=evaluated(solver=dict(frequencies=20_000, directions=5)),
    raos=lambda folder: diffsea.commands.rao(
        study(operation=conditions(3, 19)), np.linspace(0.2, 2, most("omega")), out=folder / "a.csv"
    ),
    map=lambda _: diffsea.commands.map_deck(study(), along=500, across=100),
    history=lambda _: diffsea.simulation.simulate(
        diffsea.Process.from_spectrum([0.5, 1], [1, 1]), duration=most("history"), step=1.0
    ).values.block_until_ready(),
    chunk=lambda _: diffsea.sweep(
        study(
            diffsea.parametric_ship(stations=5),
            sea=dict(spectrum="jonswap", hs=4.0, tp=9.0),
            criteria=dict(pitch=dict(kind="motion", dof="pitch")),
            solver=dict(panels=4, section_frequencies=8, load_frequencies=8, frequencies=16),
            sweep={"sea.hs": {"from": 1.0, "to": 4.0, "count": most("chunk")}},
        ),
        chunk=most("chunk"),
    ),
)

if __name__ == "__main__" and sys.argv[1:2] == ["--alone"]:
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as scratch, without_warnings():
        JOBS[sys.argv[2]](Path(scratch))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"{sys.argv[2]}: {time.perf_counter() - start:.0f} s, {peak:.1f} GB")
elif __name__ == "__main__":
    runs = [subprocess.run([sys.executable, __file__, "--alone", n]) for n in sys.argv[1:] or JOBS]
    sys.exit(any(run.returncode for run in runs))
