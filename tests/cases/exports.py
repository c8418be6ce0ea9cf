"""Parents that are CAD files or meshes, changed, exported and compared with what was meant."""

import jax
import numpy as np

import diffsea
from diffsea.io.hulls.cad_reading import read_surfaces
from diffsea.io.hulls.closeness import distances
from diffsea.io.hulls.meshes import read_mesh, welded
from diffsea.io.tables.table import LENGTHS

KCS = dict(length_pp=230.0, x_direction="aft", file_scale=230 / 7.2786)
HULLS = {  # the file, its keys, the draft, KG, the beam, and a fixed region
    "KCS": ("hulls/kcs.iges", KCS, 10.8, 13.0, 32.2, [-5, 8, 0, 10]),
    "Series 60": (
        "hulls/series60.iges",
        dict(length_pp=121.92, x_direction="aft"),
        *(6.527, 5.5, 16.3, [-4, 6, 0, 5]),
    ),
    "DTMB 5415": ("hulls/dtmb5415.stl", dict(length_pp=142.0), 6.15, 7.5, 19.1, [126, 143, -4, 0]),
    "A STEP solid": (None, dict(length_pp=100.0), 5.0, 5.0, 16.0, [97, 103, 0, 4.2]),
}
HYDROSTATICS = ("volume", "lcb", "lcf", "kb", "waterplane_area", "wetted_area")  # and both KM
SCALES = dict(length_scale=1.02, beam_scale=1.03, depth_scale=0.99)


def read_stl(path):
    return read_mesh(path, "stl")[0]


def variables(beam):
    lattice = beam * np.random.default_rng(0).uniform(-0.015, 0.015, (11, 5))
    return dict(
        lcb_shift=0.01,
        prismatic_change=-0.01,
        vee_fore=0.02 * beam,
        vee_aft=-0.01 * beam,
        flare=0.03 * beam,
        shape=lattice,
        fullness_fore=[0.3, -0.2, 0.1, 0.2],
        fullness_aft=[-0.3, 0.2, 0.3, 0.0],
    )


def study_of(keys, draft, kg):
    loading = dict(draft=draft, kg=kg, roll_damping_ratio=0.08)
    operation = dict(speed=0.0, heading_deg=180)
    return diffsea.Study.from_dict(dict(hull=keys, loading=loading, operation=operation))


@jax.jit
def answers(ship):
    """Hydrostatics, and RMS heave, roll and pitch in bow seas at Fn 0.2."""
    length = ship.hull.length_pp
    sea = diffsea.Sea.jonswap(length / 30, tp=0.8 * length**0.5)
    motions = diffsea.respond(
        ship, sea, speed=0.2 * (9.81 * length) ** 0.5, heading=np.radians(150)
    )
    rms = [motions.motion(dof).std() for dof in ("heave", "roll", "pitch")]
    still = ship.hydrostatics
    heights = [still.gm + ship.kg, still.gm_longitudinal + ship.kg]
    return [*(getattr(still, name) for name in HYDROSTATICS), *heights], rms


def mesh_misses(parent, written, move):
    before, after = read_stl(parent), read_stl(written)
    weights = np.random.default_rng(0).dirichlet([1, 1, 1], (len(before), 6))
    points = np.concatenate([before, weights @ before], axis=1).reshape(-1, 3)
    open_edges = []
    for faces in (welded(corners)[1] for corners in (before, after)):
        edges = np.sort(np.stack([faces, np.roll(faces, 1, axis=1)], axis=2)).reshape(-1, 2)
        open_edges.append((np.unique(edges, axis=0, return_counts=True)[1] == 1).sum())
    assert open_edges[0] or not open_edges[1], "the mesh is no longer closed"
    return points, distances(move(points), after), 0.0


def surface_misses(study, written, shape):
    """The greatest miss, that in the fixed region, and the growth of gaps, as fractions of Lpp."""
    from cases import cad_models  # only with the cad extra

    parent, hull, inputs = study._parent, study.inputs.parent_hull(), study.inputs
    frame = parent.frame.copy()
    if parent.is_cad:  # which OpenCASCADE reads in mm
        frame[:, :3] /= 1000 * LENGTHS[read_surfaces(parent.path, parent.kind)[1]]

    def ours(points):
        return points @ frame[:3, :3].T + frame[:3, 3]

    def move(points):
        padded = np.pad(ours(points), [(0, -len(points) % 8192), (0, 0)])
        moved = hull.moved_points(padded, draft=inputs["loading.draft"], **shape)[: len(points)]
        return (np.asarray(moved) * inputs.scales - frame[:3, 3]) @ np.linalg.inv(frame[:3, :3]).T

    if parent.is_cad:
        old, new = cad_models.read(parent.path), cad_models.read(written)
        assert cad_models.free_edges(new) == cad_models.free_edges(old)
        assert len(cad_models.parts(new, "Solid")) == len(cad_models.parts(old, "Solid"))
        count = 6000 // len(cad_models.parts(old))
        points, misses, growth = cad_models.compare(old, new, move, count)
    else:
        points, misses, growth = mesh_misses(parent.path, written, move)
    (x, _, z), (aft, fore, low, high) = ours(points).T, shape.get("fixed", [[-1e6, 1e6] * 2])[0]
    held = (x >= aft) & (x <= fore) & (z >= low) & (z <= high)
    size = abs(frame[0, :3]).max() / float(hull.length_pp)
    return size * np.array([misses.max(), misses[held].max(), growth])


def changed(file, keys, draft, kg, beam, region):
    """The study with every variable and scale, and those variables as `moved_points` takes them."""
    shape, fixed = variables(beam), {"end": {"x": region[:2], "z": region[2:]}}
    keys = keys | shape | SCALES | {"file": str(file), "fixed": fixed}
    return study_of(keys, draft, kg), shape | {"fixed": [region]}


def read_back(study, written, keys):
    """The written hull's ship, at the study's draft."""
    # The perpendicular stays where it was in the file, as the length is scaled about it.
    ship, origin = study.ship(), float(np.linalg.inv(study._parent.frame)[0, 3])
    keys = keys | dict(file=str(written), length_pp=float(ship.hull.length_pp), x_origin=origin)
    return study_of(keys, float(ship.draft), float(ship.kg)).ship()


def differences(study, written, keys):
    """The worst of the hydrostatics, that of heave and pitch, and roll's."""
    ships = study.ship(), read_back(study, written, keys)
    still, rms = (np.divide(b, a) - 1 for a, b in zip(*map(answers, ships), strict=True))
    return [*(max(part, key=abs) for part in (still, rms[[0, 2]])), rms[1]]
