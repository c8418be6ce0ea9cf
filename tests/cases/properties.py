"""What physics demands of any hull at any speed, draft and heading.

Each property is a function of a seeded `Trial`. It returns how far the hull is from breaking it,
as the fraction of the allowance that is used, so that it holds at 1 or less.
"""

import jax
import jax.numpy as jnp
import numpy as np

import diffsea
from diffsea import powering

G, RHO = 9.81, 1025.0
# Wavelengths over Lpp: short ones, the peak, and one that the ship rides.
RATIOS = np.array([0.1, 0.15, 0.2, 0.3, 0.7, 1.1, 40.0])
SHORT = slice(0, 4)
# Draft over the design draft; trim, as a fraction of that which would put the stern at the highest
# draft; Froude number; and heading in rad.
LOW, HIGH = np.array([0.5, 0.0, 0.0, 0.0]), np.array([1.05, 0.3, 0.25, np.pi])
DRAFT, TRIM, FROUDE, HEADING = range(4)
CONTINUOUS = ("calm", "strip", "snnm", "heave", "pitch", "bending", "volume")


@jax.jit
def predict(hull, design_draft, point, solver):
    """Results in a sea that is in proportion to the ship: Hs 3.5 m and Tp 9 s at 175 m."""
    length, (draft, trim, froude, heading) = hull.length_pp, point
    ship = diffsea.Ship(
        hull,
        draft=draft * design_draft,
        trim=2 * trim * (HIGH[DRAFT] - draft) * design_draft,
        kg=0.25 * design_draft,
        roll_damping_ratio=0.08,
    )
    model, scale, h = diffsea.StripModel(ship, solver), jnp.sqrt(length / 175), ship.hydrostatics
    sea = diffsea.Sea.jonswap(length / 50, tp=9 * scale, omega_range=(0.2 / scale, 2.5 / scale))
    at, k = dict(speed=froude * jnp.sqrt(G * length), heading=heading), 2 * np.pi / RATIOS / length
    motions, omega = diffsea.respond(model, sea, **at), jnp.sqrt(G * k)
    raos, wall = abs(diffsea.raos(model, omega, **at)), RHO * G * h.beam / 2
    means = {
        m: powering.mean_added_resistance(model, sea, method=m, **at) for m in ("strip", "snnm")
    }
    return means | dict(
        walls=diffsea.added_resistance(model, omega, **at) / wall,
        calm=diffsea.resistance(ship, speed=at["speed"]).total,
        heave=motions.motion("heave").std(),
        pitch=motions.motion("pitch").std(),
        bending=motions.bending_moment(length / 2).std(),
        heave_rao=raos[2],
        pitch_rao=raos[4] / k,
        volume=h.volume,
    )


class Trial:
    """One hull at seeded points, and along lines through them."""

    def __init__(self, hull, design_draft, seed=0, points=4, steps=12, solver=None):
        self.ship, self.solver, self.steps = (hull, float(design_draft)), solver, steps
        self.points = np.random.default_rng(seed).uniform(LOW, HIGH, (points, 4))
        # The design draft and a ballast draft are always among them.
        self.points[:2, :2] = [[1.0, 0.0], [0.6, 0.28]]

    def at(self, points):
        found = [predict(*self.ship, point, self.solver) for point in points]
        return {name: np.array([one[name] for one in found]) for name in found[0]}

    def fixed(self, froude=None, heading=None):
        points = self.points.copy()
        for axis, value in ((FROUDE, froude), (HEADING, heading)):
            points[:, axis] = points[:, axis] if value is None else value
        return points

    def lines(self, axis, points):
        """From each point, the points along one axis."""
        lines = np.repeat(points[:, None], self.steps, axis=1)
        lines[..., axis] = np.linspace(LOW[axis], HIGH[axis], self.steps)
        return lines

    def along(self, axis, points, name):
        return np.array([self.at(line)[name] for line in self.lines(axis, points)])


def _fall(curves):
    """The most that a curve drops below its earlier values, over its greatest value."""
    return np.max((np.maximum.accumulate(curves, 1) - curves) / curves.max(1, keepdims=True))


def under_the_wall(trial):
    """At rest in short head waves, added resistance is under the force on a wall as wide."""
    return trial.at(trial.fixed(0.0, np.pi))["walls"][:, SHORT].max()


def no_thrust_from_head_waves(trial):
    """In head waves it is never negative (allowance: 0.1% of the wall's force)."""
    return max(0.0, -trial.at(trial.fixed(heading=np.pi))["walls"].min() / 1e-3)


def pushed_by_following_seas(trial):
    """At rest in a following sea it is negative (allowance: 1% of that in a head sea)."""
    astern, ahead = (trial.at(trial.fixed(0.0, heading))["strip"] for heading in (0.0, np.pi))
    return max(0.0, np.max(astern / ahead) / 0.01)


def none_in_long_waves(trial):
    """In waves of 40 Lpp it is under 1% of the wall's force."""
    return np.abs(trial.at(trial.points)["walls"][:, -1]).max() / 0.01


def near_snnm(trial):
    """Its mean in a head sea is within a factor of 2 of SNNM's, at every speed."""
    found = trial.at(trial.lines(FROUDE, trial.fixed(heading=np.pi)).reshape(-1, 4))
    return np.abs(np.log2(found["strip"] / found["snnm"])).max()


def short_waves_cost_more_at_speed(trial):
    """In head waves of 0.15 Lpp it rises with speed (allowance: 1%)."""
    return _fall(trial.along(FROUDE, trial.fixed(heading=np.pi), "walls")[..., 1]) / 0.01


def resistance_rises_with_speed(trial):
    """Calm-water resistance rises with speed (allowance: 0.1%)."""
    return _fall(trial.along(FROUDE, trial.points, "calm")) / 1e-3


def resistance_rises_with_draft(trial):
    """Calm-water resistance rises with draft (allowance: 1%)."""
    return _fall(trial.along(DRAFT, trial.points, "calm")) / 0.01


def rides_long_waves(trial):
    """At rest in waves of 40 Lpp, heave and pitch follow the surface within 10%."""
    found, slope = trial.at(trial.fixed(0.0)), np.abs(np.cos(trial.points[:, HEADING]))
    return np.abs([found["heave_rao"][:, -1] - 1, found["pitch_rao"][:, -1] - slope]).max() / 0.1


def still_in_short_waves(trial):
    """In head waves of 0.1 Lpp, heave is under 10% of the wave's amplitude."""
    return trial.at(trial.fixed(heading=np.pi))["heave_rao"][:, 0].max() / 0.1


def same_from_either_side(trial):
    """Waves from port and from starboard give the same results, to 1e-6."""
    one, other = trial.at(trial.points), trial.at(trial.points * [1, 1, 1, -1])
    return max(np.abs(one[n] - other[n]).max() / np.abs(one[n]).max() for n in CONTINUOUS) / 1e-6


def _jump(trial, line, name, values):
    """The step that is left when the line's most uneven interval has been halved eight times."""
    steps = np.diff(values)
    around = np.pad(steps, 1, "edge")
    i = np.argmax(np.abs(steps - (around[2:] + around[:-2]) / 2))
    ends, heights = line[i : i + 2].copy(), values[i : i + 2].copy()
    for _ in range(8):
        middle = ends.mean(axis=0)
        height = trial.at([middle])[name][0]
        nearer = np.argmin(np.abs(heights - height))
        ends[nearer], heights[nearer] = middle, height
    return abs(heights[1] - heights[0]) / np.abs(values).max()


def continuous(trial):
    """Resistance, RMS motions and bending have no jump of 1% with draft, speed or heading."""
    jumps = [
        _jump(trial, line, name, found[name])
        for axis in (DRAFT, FROUDE, HEADING)
        for line in trial.lines(axis, trial.points[1:3])
        for found in [trial.at(line)]
        for name in CONTINUOUS
    ]
    return np.max(jumps) / 0.01


PROPERTIES = (
    under_the_wall,
    no_thrust_from_head_waves,
    pushed_by_following_seas,
    none_in_long_waves,
    near_snnm,
    short_waves_cost_more_at_speed,
    resistance_rises_with_speed,
    resistance_rises_with_draft,
    rides_long_waves,
    still_in_short_waves,
    same_from_either_side,
    continuous,
)
