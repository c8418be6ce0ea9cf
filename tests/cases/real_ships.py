"""Real ships from the public data, and their heave and pitch as measured in towing tanks."""

import numpy as np

import diffsea
from cases import comparisons, reference
from cases.rewritings import in_one_size

G = 9.81
SHIPS = {  # the hull's file, Lpp, draft, KG, the pitch gyradius over Lpp, and the tank's file
    "S175": ("s175/s175.mgf", 175.0, 9.5, 9.55, 0.24, "tank/s175_motions.csv"),
    "KCS": ("hulls/kcs.csv", 230.0, 10.8, 14.3, 0.25, "tank/kcs_waves.csv"),
    "DTMB 5415": ("hulls/dtmb5415.stl", 142.0, 6.15, 7.55, 0.25, "tank/dtmb5512_motions.csv"),
}
DOFS = ("heave", "pitch")
# The largest RMS error allowed, in heave over wave amplitude and in pitch over wave slope.
LIMIT = 0.17


def models(public):
    """Each ship's strip model, in arrays of one size so that they compile once."""
    hulls = {
        name: diffsea.read_hull(public / file, length_pp=length)
        for name, (file, length, *_) in SHIPS.items()
    }
    size, found = np.max([hull.y.shape for hull in hulls.values()], axis=0), {}
    for name, (_, length, draft, kg, kyy, _) in SHIPS.items():
        hull = in_one_size(hulls[name], *size)
        gyradii = [0.37 * 2 * float(hull.y.max()), kyy * length, kyy * length]
        ship = diffsea.Ship(hull, draft=draft, kg=kg, gyradii=gyradii, roll_damping_ratio=0.05)
        found[name] = diffsea.StripModel(ship)
    return found


def measured(public, name):
    """λ/L and the measured values, for each motion, Froude number and heading in degrees."""
    rows = reference.table(public / SHIPS[name][-1])
    if name == "KCS":
        columns = dict(heave="heave", pitch="pitch_over_kzeta")
        return {(d, rows["Fn"][0], 180): (rows["lambda_over_L"], rows[columns[d]]) for d in DOFS}
    rows = rows[np.isin(rows["dof"], DOFS)]
    if name == "S175":
        ratio = 2 * np.pi / rows["omega_sqrt_L_over_g"] ** 2
        keys = [(str(row["dof"]), 0.275, int(row["heading_deg"])) for row in rows]
    else:
        ratio, keys = rows["lambda_over_L"], [(str(row["dof"]), row["Fn"], 180) for row in rows]
    chosen = {key: np.array([other == key for other in keys]) for key in keys}
    return {key: (ratio[at], rows["value"][at]) for key, at in chosen.items()}


def computed(model, dof, froude, heading_deg, ratio):
    """Heave over the wave's amplitude, or pitch over its slope, at each λ/L."""
    length = float(model.length_pp)
    k, speed = 2 * np.pi / (ratio * length), froude * np.sqrt(G * length)
    raos = abs(comparisons.raos(model, np.sqrt(G * k), speed, np.radians(heading_deg)))
    return raos[2] if dof == "heave" else raos[4] / k


def errors(model, tank):
    """Computed less measured, at every point of each motion."""
    found = {key: computed(model, *key, ratio) - values for key, (ratio, values) in tank.items()}
    return {dof: np.concatenate([e for key, e in found.items() if key[0] == dof]) for dof in DOFS}


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))
