"""Elasticities to beam beside PDSTRIP's, Hessians beside differences, and the map's convergence."""

import sys
import tempfile
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
from common import reference
from study_files import cargo, write

import diffsea
from diffsea.study.sensitivity import sensitivity
from diffsea.study.study import read_study

COLUMNS = (
    "heave_std",
    "pitch_std_deg",
    "vertical_acceleration_std",
    "relative_motion_std",
    "relative_velocity_std",
    "slams_per_hour",
)


def responses(base, row, values):
    hull = base.hull.scaled(beam=values["beam"])
    gyradii = base.gyradii.at[0].multiply(values["beam"])
    ship = diffsea.Ship(hull, draft=base.draft, kg=base.kg, gyradii=gyradii)
    sea = diffsea.Sea.bretschneider(row["hs"], row["tp"], omega_range=(0.25, 1.6))
    speed, heading = row["speed_knots"] * reference.KNOT, jnp.radians(row["heading_deg"])
    solver = diffsea.Solver("soeding")
    motions = diffsea.respond(ship, sea, speed=speed, heading=heading, solver=solver)
    bow = motions.relative_motion(row["x"])
    threshold = diffsea.slamming.ochi_threshold(hull.length_pp)
    return jnp.stack(
        [
            motions.motion("heave").std(),
            motions.motion("pitch").std(),
            motions.acceleration([row["x"], 0, 0]).channel(2).std(),
            bow.std(),
            bow.derivative().std(),
            diffsea.slamming.rate(
                bow, draft=ship.local_draft(row["x"]), threshold_velocity=threshold
            ),
        ]
    )


def beam():
    print("Elasticity to beam: diffsea's derivative (PDSTRIP's difference over ±5%)")
    print("hull, knots, heading:", ", ".join(COLUMNS))
    for name in ("cargo", "frigate"):
        rows = reference.table(reference.DATA / name / "irregular_pdstrip.csv")
        narrow, middle, wide = (rows[rows["beam_scale"] == scale] for scale in (0.95, 1.0, 1.05))
        for low, row, high in zip(narrow, middle, wide, strict=True):
            keys = {key: np.asarray(row[key], float) for key in rows.dtype.names}
            function = jax.tree_util.Partial(responses, reference.ship(name), keys)
            ours = diffsea.sensitivity.elasticities(function, {"beam": 1.0})["beam"]
            theirs = [(high[key] - low[key]) / (0.1 * row[key]) for key in COLUMNS]
            cells = " | ".join(f"{a:.3f} ({b:.3f})" for a, b in zip(ours, theirs, strict=True))
            print(
                f"| {name}, {row['speed_knots']} kn, {row['heading_deg']}° | {cells} |", flush=True
            )


def hessians():
    paths, step = ["hull.beam_scale", "loading.draft", "loading.kg", "sea.tp"], 1e-5
    # At 8 m a row of offsets lies on the waterline, where the first derivative has a step.
    settings = cargo(loading__draft=7.87, operation__speed_knots=[12])
    with tempfile.TemporaryDirectory() as folder:
        study = read_study(write(Path(folder), settings))
    exact = sensitivity(study, paths, hessian=True)["hessians"]

    def gradient(path, change):
        rows = sensitivity(study.replace({path: study.inputs[path] + change}), paths)["results"]
        return np.reshape([row["derivative"] for row in rows], (-1, len(paths)))

    columns = [(gradient(path, step) - gradient(path, -step)) / (2 * step) for path in paths]
    print("Hessian against differences of the gradient: largest error over the largest entry")
    for row, expected in zip(exact, np.stack(columns, axis=-1), strict=True):
        if (size := abs(expected).max()) > 1e-6:
            error = abs(np.array(row["matrix"]) - expected).max() / size
            print(f"{row['criterion']} at {row['heading_deg']:g}°: {error:.1e}", flush=True)


def log_bow_acceleration(hull):
    ship = diffsea.Ship(hull, draft=8.0, kg=7.41, gyradii=[8.066, 37.795, 37.795])
    sea = diffsea.Sea.bretschneider(8.0, 10.0)
    motions = diffsea.respond(ship, sea, speed=12 * reference.KNOT, heading=np.pi)
    return jnp.log(motions.acceleration([143.6, 0, 13]).channel(2).std())


def surface():
    hull = reference.hull("cargo")
    count = hull.y.shape[1]
    y, z = (
        [np.interp(np.arange(2 * count - 1) / 2, np.arange(count), row) for row in np.asarray(a)]
        for a in (hull.y, hull.z)
    )
    finer = diffsea.Hull(hull.x, np.array(y), np.array(z), length_pp=hull.length_pp)
    maps = [
        diffsea.sensitivity.surface_gradient(log_bow_acceleration, h).gradient
        for h in (hull, finer)
    ]
    change = (maps[1] - maps[0]) / abs(maps[0]).max()
    print("The map of bow acceleration with twice the offsets a station, over its peak:")
    print(f"RMS change {np.sqrt(np.mean(change**2)):.1%}, largest {abs(change).max():.1%}")


if __name__ == "__main__":
    for part in (beam, hessians, surface):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
