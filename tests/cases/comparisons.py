"""diffsea's errors against PDSTRIP, VERES and Journée's tank data.

Differences are complex, and over the peak of that motion at that speed.
"""

from functools import cache

import numpy as np

import diffsea
from cases import reference
from diffsea.motions.vessel import DOFS

SOEDING = diffsea.Solver("soeding")
# PDSTRIP's RMS errors over the tank's 64 rows, in heave and in pitch over wave slope.
PDSTRIP_TANK_ERRORS = {"heave": 0.195, "pitch": 0.442}
_BLOCK = 25


def raos(model, omega, speed, heading):
    """RAOs in blocks of one length so that they compile once."""
    blocks = np.pad(omega, (0, -len(omega) % _BLOCK), "edge").reshape(-1, _BLOCK)
    parts = [diffsea.raos(model, block, speed=speed, heading=heading) for block in blocks]
    return np.concatenate(parts, axis=1)[:, : len(omega)]


@cache
def model(name, solver=SOEDING):
    return diffsea.StripModel(reference.ship(name), solver)


def read_raos(path):
    """Frequencies, speeds, headings (rad) and RAOs as (speeds, headings, 6, omega)."""
    rows = reference.table(path)
    rows = rows[np.isin(rows["dof"], DOFS)]
    keys = ("omega_rad_s", "speed_m_s", "heading_deg")
    (omega, w), (speeds, u), (headings, b) = (np.unique(rows[k], return_inverse=True) for k in keys)
    values = np.full((len(speeds), len(headings), 6, len(omega)), np.nan, complex)
    dof = [DOFS.index(name) for name in rows["dof"]]
    values[u, b, dof, w] = rows["amplitude"] * np.exp(1j * np.radians(rows["phase_deg"]))
    return omega, speeds.astype(float), np.radians(headings), values


def rao_grid(model, omega, speeds, headings):
    return np.array([[raos(model, omega, u, b) for b in headings] for u in speeds])


def comparable(omega, speeds, headings, length, g=9.81):
    """λ/L ≥ 0.5 and ωe ≥ 2U/L, as (speeds, headings, omega)."""
    k, u = omega**2 / g, speeds[:, None, None]
    encounter = omega - k * u * np.cos(headings)[:, None]
    return (2 * np.pi / k >= 0.4999 * length) & (encounter >= 2 * u / length)


def worst(ours, theirs, keep):
    """The largest difference over the peak among the points kept, for each motion, by speed."""
    keep = np.broadcast_to(keep, theirs[:, :, 0].shape)[:, :, None] & np.isfinite(theirs)
    difference, peak = (np.where(keep, abs(a), 0).max(axis=(1, 3)) for a in (ours - theirs, theirs))
    return dict(zip(DOFS, (difference / peak).T, strict=True))


def pdstrip_errors(name, solver=SOEDING):
    """Heave and pitch at every speed; sway, roll and yaw at rest, 15% or more from resonance."""
    omega, speeds, headings, theirs = read_raos(reference.DATA / name / "pdstrip.csv")
    case = reference.case(name)
    ours = rao_grid(model(name, solver), omega, speeds, headings)
    keep = comparable(omega, speeds, headings, case["length_pp"])
    away = abs(omega / case["pdstrip"]["roll_resonance_rad_s"] - 1) >= 0.15
    vertical, lateral = worst(ours, theirs, keep), worst(ours, theirs, keep & away)
    return {dof: vertical[dof].max() for dof in ("heave", "pitch")} | {
        dof: lateral[dof][0] for dof in ("surge", "sway", "roll", "yaw")
    }


def roll_resonance_error(name, solver=SOEDING):
    """The relative error of the frequency at which beam-sea roll peaks."""
    theirs = reference.case(name)["pdstrip"]["roll_resonance_rad_s"]
    omega = theirs * np.linspace(0.9, 1.1, 400)
    return omega[abs(raos(model(name, solver), omega, 0.0, np.pi / 2)[3]).argmax()] / theirs - 1


def irregular_errors(name, solver=SOEDING):
    """Relative errors of each column of irregular_pdstrip.csv, one entry a row."""
    rows, base = reference.table(reference.DATA / name / "irregular_pdstrip.csv"), model(name).ship
    ours = []
    for row in rows:
        scale, x = row["beam_scale"], row["x"]
        gyradii = np.asarray(base.gyradii) * [scale, 1, 1]
        ship = diffsea.Ship(
            base.hull.scaled(beam=scale),
            draft=base.draft,
            kg=base.kg,
            gyradii=gyradii,
            roll_damping_ratio=0.0,
        )
        motions = diffsea.respond(
            ship,
            diffsea.Sea.bretschneider(row["hs"], row["tp"], omega_range=(0.25, 1.6)),
            speed=row["speed_knots"] * reference.KNOT,
            heading=np.radians(row["heading_deg"]),
            solver=solver,
        )
        bow = motions.relative_motion(x)
        threshold = diffsea.slamming.ochi_threshold(ship.hull.length_pp)
        slams = diffsea.slamming.rate(bow, draft=ship.local_draft(x), threshold_velocity=threshold)
        ours.append(
            {
                "heave_std": motions.motion("heave").std(),
                "pitch_std_deg": np.degrees(motions.motion("pitch").std()),
                "vertical_acceleration_std": motions.acceleration([x, 0, 0]).channel(2).std(),
                "relative_motion_std": bow.std(),
                "relative_velocity_std": bow.derivative().std(),
                "slams_per_hour": 3600 * slams,
            }
        )
    return {key: np.array([values[key] for values in ours]) / rows[key] - 1 for key in ours[0]}


def s175(public):
    rows = reference.table(public / "s175" / "offsets.csv")
    hull = diffsea.Hull.from_offsets(rows["x"], rows["y"], rows["z"], length_pp=175.0)
    return diffsea.Ship(
        hull, draft=9.5, kg=9.55, gyradii=[8.331, 42.0, 42.0], roll_damping_ratio=0.0
    )


def veres_errors(public, solver=None):
    """Heave and pitch of the S175 at each of the five speeds, at every frequency."""
    omega, speeds, headings, theirs = read_raos(public / "s175" / "veres.csv")
    ours = rao_grid(diffsea.StripModel(s175(public), solver), omega, speeds, headings)
    errors = worst(ours, theirs, True)
    return {dof: errors[dof] for dof in ("heave", "pitch")}


def tank_ratios(public, solver=None):
    """RMS error against the Wigley III's measured amplitudes, over PDSTRIP's."""
    rows = reference.table(public / "wigley_tank" / "motions.csv")
    ship = reference.ship("wigley3", kg=0.170 * 100 / 3)
    vessel, k = diffsea.StripModel(ship, solver), 2 * np.pi / (100 * rows["lambda_over_L"])
    ours = np.zeros((6, len(rows)))
    for froude in np.unique(rows["Fn"]):
        here = rows["Fn"] == froude
        ours[:, here] = abs(raos(vessel, np.sqrt(9.81 * k[here]), froude * np.sqrt(981), np.pi))
    errors = {
        "heave": ours[2] - rows["z_over_zeta"],
        "pitch": ours[4] / k - rows["theta_L_over_2pi_zeta"] * rows["lambda_over_L"],
    }
    return {dof: np.sqrt(np.mean(e**2)) / PDSTRIP_TANK_ERRORS[dof] for dof, e in errors.items()}


def follower(omega, heading):
    """RAOs of a body that follows the wave cos(ωt − k·x), with some yaw: (heading, dof, ω)."""
    beta = np.radians(heading)[:, None] + 0 * omega[None]
    k, cos, sin = omega[None] ** 2 / 9.81, np.cos(beta), np.sin(beta)
    parts = [-1j * cos, -1j * sin, 1 + 0 * cos, -1j * k * sin, 1j * k * cos, k * sin * cos]
    return np.stack(parts, axis=1)
