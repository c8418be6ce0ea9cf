"""A body that follows the water, written in each format of RAO file."""

import numpy as np
import xarray

from cases.comparisons import follower
from diffsea.io.results import write_raos
from diffsea.motions.vessel import DOFS

G, LENGTH, CENTRE = 9.81, 100.0, np.array([47.0, 0.0, 6.0])
OMEGA, HEADINGS = np.array([0.2, 0.5, 0.8, 1.25]), np.array([0.0, 60, 120, 180, 250, 300])


def seen_from(point, wave_origin, heading=HEADINGS):
    """The motions of `point`, with the phase of the wave at `wave_origin`."""
    surge, sway, heave, roll, pitch, yaw = follower(OMEGA, heading).transpose(1, 0, 2)
    x, y, z = point - CENTRE
    moved = [surge + pitch * z - yaw * y, sway + yaw * x - roll * z, heave + roll * y - pitch * x]
    dx, dy, _ = wave_origin - CENTRE
    along = dx * np.cos(np.radians(heading)) + dy * np.sin(np.radians(heading))
    wave = np.exp(-1j * np.outer(along, OMEGA**2 / G))
    return np.stack([*moved, roll, pitch, yaw], axis=1) / wave[:, None]


def own(path):
    axes = dict(
        speed_m_s=[0.0], heading_deg=HEADINGS, omega_rad_s=OMEGA, dof=[*DOFS, "vbm_midship"]
    )
    values = np.concatenate([follower(OMEGA, HEADINGS), np.full((6, 1, 4), 1e8)], axis=1)
    write_raos(path, axes, values[None])
    return path, dict(centre_of_gravity=CENTRE)


def own_csv(folder, rng):
    return own(folder / "own.csv")


def own_netcdf(folder, rng):
    return own(folder / "own.nc")


def veres(folder, rng):
    point = CENTRE + rng.uniform(-5, 5, 3) * [1, 0, 1]
    values = seen_from(point, point) * np.array([-1, -1, 1, -1, -1, 1])[:, None]
    lines = [*"abcdef", "1025 9.81", "100 15 5", "3 6", "1 6 4 6"]
    lines.append(f"0 0 0 {50 - point[0]} {point[2]}")
    for h in rng.permutation(6):
        lines.append(f"{(HEADINGS[h] - 180) % 360}")
        for w in rng.permutation(4):
            lines.append(f"{OMEGA[w]}")
            lines += [f"{d + 1} {v.real:.9E} {v.imag:.9E}" for d, v in enumerate(values[h, :, w])]
    (folder / "ship.re1").write_text("\n".join(lines) + "\n")
    return folder / "ship.re1", {}


def wamit(folder, rng):
    ulen, turn, body = rng.integers(1, 90), rng.integers(-40, 40), rng.integers(-9, 9, 3)
    lever, unit = rng.integers(-4, 4, 3), rng.choice([1.0, 0.3048])
    point = CENTRE - lever * unit
    offset = complex(*body[:2]) * np.exp(-1j * np.radians(turn)) * unit
    values = seen_from(point, point - [offset.real, offset.imag, 0])
    values[:, 3:] *= ulen * unit
    first = rng.choice([OMEGA, 2 * np.pi / OMEGA])
    lines = [" WAMIT Numeric Output -- Filename ship.4"] * rng.integers(2)
    for w, h, d in np.ndindex(4, 6, 6):
        v = values[h, d, w]
        row = first[w], HEADINGS[h] + turn, d + 1, abs(v), np.angle(v, True), v.real, v.imag
        lines.append("{:.9E} {:.6E} {} {:.6E} {:.6E} {:.9E} {:.9E}".format(*row))
    (folder / "ship.4").write_text("\n".join(lines) + "\n")
    (folder / "ship.out").write_text(
        f" Gravity: {G / unit:.9f}   Length scale: {ulen:.5f}\n Water depth: infinite\n"
        + " XBODY = {:.4f} YBODY = {:.4f} ZBODY = {:.4f} PHIBODY = {:.1f}\n".format(*body, turn)
        + " Center of Gravity  (Xg,Yg,Zg): {:.6f} {:.6f} {:.6f}\n".format(*lever)
        + "".join(f" Wave period (sec) = {2 * np.pi / w:.6E}\n" for w in OMEGA)
    )
    return folder / "ship.4", dict(centre_of_gravity=CENTRE)


def capytaine(folder, rng):
    """Random matrices, with the forces that give the motions. Old files name less."""
    origin, point = CENTRE + rng.uniform(-9, 9, (2, 3))
    mass, stiffness, added, damping = rng.normal(size=(4, 6, 6))
    w = OMEGA[:, None, None]
    impedance = stiffness - w**2 * (mass + added) - 1j * w * damping
    force = np.einsum("wij,hjw->whi", impedance, seen_from(point, origin).conj())
    force, matrix = np.stack([force.real, force.imag]), ("influenced_dof", "radiating_dof")
    names, dims = [d.title() for d in DOFS], ("complex", "omega", "wave_direction", matrix[0])
    data = xarray.Dataset(
        dict(
            inertia_matrix=(matrix, mass),
            hydrostatic_stiffness=(matrix, stiffness),
            added_mass=(("omega", *matrix), added + 0 * w),
            radiation_damping=(("omega", *matrix), damping + 0 * w),
            Froude_Krylov_force=(dims, 0.3 * force),
            diffraction_force=(dims, 0.7 * force),
        ),
        dict(omega=OMEGA, wave_direction=np.radians(HEADINGS), complex=["re", "im"])
        | dict.fromkeys(matrix, names),
    )
    keys = dict(centre_of_gravity=CENTRE)
    if rng.integers(2):
        data = data.rename(inertia_matrix="mass").sortby(list(matrix)).transpose(matrix[1], ...)
        keys |= dict(rotation_centre=point - origin, reference_point=point)
    else:
        data["rotation_center"], data["center_of_mass"] = (
            ("space_coordinate", p - origin) for p in (point, CENTRE)
        )
        data = data.assign_coords(period=2 * np.pi / data.omega).swap_dims(omega="period")
    data.to_netcdf(folder / "body.nc", engine="h5netcdf")
    return folder / "body.nc", keys


def plain(folder, rng):
    point = CENTRE + rng.uniform(-5, 5, 3)
    signs = dict(
        forward_port_up=1, forward_starboard_down=[1, -1, -1], aft_starboard_up=[-1, -1, 1]
    )
    frequencies = {"rad/s": OMEGA, "hz": OMEGA / (2 * np.pi), "s": 2 * np.pi / OMEGA}
    rotations = {"rad/m": 1, "deg/m": 180 / np.pi, "slope": G / OMEGA**2}
    choices = dict(phase=["lead", "lag"], head_seas_deg=[0, 180], axes=signs)
    choices |= dict(waves_at_90_from=["port", "starboard"], rotation_unit=rotations)
    keys = {name: rng.choice(list(known)).item() for name, known in choices.items()}
    values = seen_from(point, point) * np.resize(signs[keys["axes"]], 6)[:, None]
    values[:, 3:] *= rotations[keys["rotation_unit"]]
    values = values if keys["phase"] == "lead" else values.conj()
    beta, unit = np.radians(HEADINGS), rng.choice(list(frequencies))
    headings = np.arctan2(
        np.sin(beta) * (1 if keys["waves_at_90_from"] == "starboard" else -1),
        np.cos(beta) * (1 if keys["head_seas_deg"] else -1),
    )
    header = [f"{'Period' if unit == 's' else 'Freq'} [{unit}]", "Heading (rad)"]
    if rng.integers(2):
        header += ["DOF", "Amplitude", "Phase (°)"]
        rows = [
            [frequencies[unit][w], headings[h], DOFS[d].upper(), abs(v), np.angle(v, True)]
            for (h, d, w), v in np.ndenumerate(values)
        ]
    else:
        header += [f"{dof}_{part}" for dof in DOFS for part in ("re", "im")]
        rows = [
            [frequencies[unit][w], headings[h], *values[h, :, w].copy().view(float)]
            for h, w in np.ndindex(6, 4)
        ]
    order, gap = rng.permutation(len(header)), rng.choice([",", ";", "\t"])
    rows = [header, *(rows[i] for i in rng.permutation(len(rows)))]
    text = "My ship\n\n" + "".join(gap.join(str(row[i]) for i in order) + "\n" for row in rows)
    text = text.replace(".", ",") if gap == ";" else text
    (folder / "plain.txt").write_text(text, rng.choice(["utf-8-sig", "utf-16", "cp1252"]))
    return folder / "plain.txt", keys | dict(
        speed=0, reference_point=point, centre_of_gravity=CENTRE
    )


WRITERS = own_csv, own_netcdf, veres, wamit, capytaine, plain
