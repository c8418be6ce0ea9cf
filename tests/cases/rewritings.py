"""One shape written in several ways, which must all give one answer."""

import warnings

import jax
import jax.numpy as jnp
import numpy as np

import diffsea

HYDROSTATICS = ("volume", "waterplane_area", "wetted_area", "lcb", "kb", "km", "km_longitudinal")
RMS = ("heave", "pitch", "bow_acceleration", "bow_motion")
RATES = ("slams", "wetness")
# The largest relative differences allowed.
LIMITS = dict.fromkeys(HYDROSTATICS, 0.005) | dict.fromkeys(RMS, 0.02) | dict.fromkeys(RATES, 0.1)
SIZE = (128, 224)  # stations and points, enough for every writing of every hull


def contours(hull):
    """Each station's (y, z) points, without repeats."""
    rows = hull.offsets()
    return [rows[rows[:, 0] == x, 1:] for x in np.asarray(hull.x)]


def rebuilt(hull, x, stations):
    return diffsea.Hull.from_contours(x, stations, length_pp=hull.length_pp)


def through_file(hull, file):
    diffsea.write_hull(file, hull)
    return diffsea.read_hull(file, length_pp=float(hull.length_pp), x_direction="forward")


def as_points(hull, folder, rng):
    """Shuffled stations, some of them from deck to keel, in millimetres."""
    stations = list(zip(np.asarray(hull.x), contours(hull), strict=True))
    lines = [
        f"{1000 * x:.1f},{1000 * y:.1f},{1000 * z:.1f}\n"
        for x, points in (stations[i] for i in rng.permutation(len(stations)))
        for y, z in points[:: rng.choice([-1, 1])]
    ]
    (file := folder / "points.csv").write_text("x (mm),y (mm),z (mm)\n" + "".join(lines))
    return diffsea.read_hull(file, length_pp=float(hull.length_pp))


def as_table(hull, folder, rng):
    """Half-breadths on waterlines that are closer near the keel, with 0 where they miss."""
    low, high = float(hull.z.min()), float(hull.z.max())
    levels = low + (high - low) * np.linspace(0, 1, rng.integers(180, 220)) ** 1.3
    lines = [",".join(map(str, ["x\\z", *levels]))]
    for x, (y, z) in zip(np.asarray(hull.x), (c.T for c in contours(hull)), strict=True):
        # A flat belongs to the waterline that it lies on.
        breadths = np.interp(levels + 1e-9, np.maximum.accumulate(z), y, left=0, right=0)
        breadths[-1] = y[-1] * (z[-1] == high)
        lines.append(",".join(map(str, [x, *breadths])))
    (file := folder / "table.csv").write_text("\n".join(lines))
    return diffsea.read_hull(file, length_pp=float(hull.length_pp))


def as_mesh(hull, folder, rng):
    return through_file(hull, folder / "mesh.stl")


def with_dry_stations(hull, folder, rng):
    """Slivers of deck just beyond each end, as the first cut of a mesh may be."""
    x, stations = np.asarray(hull.x), contours(hull)
    beyond = x[[0, -1]] + float(hull.length_pp) * rng.uniform(0.001, 0.003, 2) * [-1, 1]
    aft, fore = (np.array([[0, -0.01], [0.01, 0]]) + [0, hull.deck_height(at)] for at in beyond)
    return rebuilt(hull, np.r_[beyond[0], x, beyond[1]], [aft, *stations, fore])


def with_zeros(hull, folder, rng):
    """Points on the centre plane, from the lowest point of the hull up to each keel."""
    low = float(hull.z.min())
    stations = [np.r_[np.linspace([0, low], [0, c[0, 1]], 3), c] for c in contours(hull)]
    return rebuilt(hull, hull.x, stations)


def with_twice_the_stations(hull, folder, rng):
    """The hull's own surface, cut at twice as many places."""
    diffsea.write_hull(file := folder / "twice.stl", hull)
    keys = dict(length_pp=float(hull.length_pp), x_direction="forward", stations=2 * hull.x.size)
    return diffsea.read_hull(file, **keys)


WRITINGS = (as_points, as_table, as_mesh, with_dry_stations, with_zeros, with_twice_the_stations)


def in_one_size(hull, stations, points):
    """The same hull in larger arrays, so that all hulls share one compiled program."""
    spare = stations - hull.x.size
    middle, rows = hull.x.size // 2, np.arange(hull.x.size)
    rows = np.insert(rows, middle, np.full(spare, middle))
    x = np.asarray(hull.x)[rows]
    x[middle : middle + spare] -= 1e-8 * float(hull.length_pp) * np.arange(spare, 0, -1)
    y, z = (
        np.pad(np.asarray(a)[rows], [(0, 0), (0, points - a.shape[1])], "edge")
        for a in (hull.y, hull.z)
    )
    return diffsea.Hull(x, y, z, length_pp=hull.length_pp)


def _answers(hull, draft, trim, solver):
    """At Fn 0.25 in head seas that are rough enough for slams and green water."""
    length = hull.length_pp
    ship = diffsea.Ship(
        hull,
        draft=draft,
        trim=trim,
        kg=0.0,
        gyradii=length * np.array([0.05, 0.25, 0.25]),
        roll_damping_ratio=0.0,
    )
    h = ship.hydrostatics
    found = {name: getattr(h, name) for name in HYDROSTATICS[:-2]}
    found |= dict(km=h.gm, km_longitudinal=h.gm_longitudinal)
    sea = diffsea.Sea.bretschneider(length / 20, 2.6 * jnp.sqrt(length / 9.81))
    speed = 0.25 * jnp.sqrt(9.81 * length)
    motions = diffsea.respond(ship, sea, speed=speed, heading=np.pi, solver=solver)
    return found | dict(
        heave=motions.motion("heave").std(),
        pitch=motions.motion("pitch").std(),
        bow_acceleration=motions.acceleration([0.9 * length, 0, draft]).channel(2).std(),
        bow_motion=motions.relative_motion(0.9 * length).std(),
        slams=diffsea.criteria.Slamming(x=0.85 * length).value(motions),
        wetness=diffsea.criteria.DeckWetness(x=0.97 * length).value(motions),
    )


answers = jax.jit(_answers)
SLOPED = ("waterplane_area", "pitch", "bow_acceleration")


@jax.jit
def _with_gradient(hull, waterline, direction):
    def chosen(waterline):
        found = _answers(hull, *waterline, None)
        return jnp.stack([found[name] for name in SLOPED])

    return jax.jvp(chosen, (waterline,), (direction,))


def slopes(hull, draft, size=SIZE):
    """Gradients and slopes over ±5% of the draft, as (draft or trim, gradient or slope, SLOPED).

    Each is the relative change in the answer for a change of one whole draft.
    """
    hull, here, found = in_one_size(hull, *size), np.array([draft, 0.0]), []
    for step in 0.05 * draft * np.eye(2):
        (value, gradient), (above, _), (below, _) = (
            _with_gradient(hull, at, step) for at in (here, here + step, here - step)
        )
        found.append(np.array([gradient, (above - below) / 2]) / (0.05 * np.asarray(value)))
    return np.array(found)


def differences(hull, draft, folder, seed, solver=None, size=SIZE):
    """For each way of writing the hull, each answer's relative difference from the original's."""
    rng = np.random.default_rng(seed)

    def of(written):
        return jax.device_get(answers(in_one_size(written, *size), draft, 0.0, solver))

    first = of(hull)
    with warnings.catch_warnings(action="error", category=diffsea.RangeWarning):
        others = {write.__name__: of(write(hull, folder, rng)) for write in WRITINGS}
    return {way: {n: found[n] / first[n] - 1 for n in LIMITS} for way, found in others.items()}
