"""Motions and midship bending of the reference hulls, on the grids of the stored results."""

import numpy as np

import diffsea
from cases import comparisons, reference

HULLS = ("wigley3", "cargo", "frigate")
HEAVE, PITCH, BENDING = 2, 4, 6


def stored(name, program):
    """ω, speeds, headings, and six motions and the bending as (speeds, headings, 7, ω)."""
    path = reference.DATA / name / f"{program}.csv"
    *axes, motions = comparisons.read_raos(path)
    rows = reference.table(path)
    rows = rows[rows["dof"] == "vbm_midship"]
    keys = (rows["omega_rad_s"], rows["speed_m_s"], np.radians(rows["heading_deg"]))
    w, u, b = (np.searchsorted(axis, key) for axis, key in zip(axes, keys, strict=True))
    bending = np.full_like(motions[:, :, :1], np.nan)
    bending[u, b, 0, w] = rows["amplitude"] * np.exp(1j * np.radians(rows["phase_deg"]))
    return *axes, np.concatenate([motions, bending], axis=2)


def computed(name, omega, speeds, headings):
    """The same by `soeding`, with the stored mass distribution for the bending."""
    girder = diffsea.StripModel(reference.weighed(name), comparisons.SOEDING)
    x = reference.case(name)["length_pp"] / 2
    bending = [
        [diffsea.girder_raos(girder, omega, x=x, speed=u, heading=b)[1:] for b in headings]
        for u in speeds
    ]
    motions = comparisons.rao_grid(comparisons.model(name), omega, speeds, headings)
    return np.concatenate([motions, np.array(bending)], axis=2)


def length_ratio(omega, length):
    return 2 * np.pi * 9.81 / omega**2 / length


def draw(axes, name, omega, values, *style, **options):
    """Heave, pitch over wave slope, and bending, against λ/L."""
    ratio = length_ratio(omega, reference.case(name)["length_pp"])
    shown = {
        "heave, z/ζ": values[HEAVE],
        "pitch, θ/kζ": values[PITCH] * 9.81 / omega**2,
        "bending, MN·m/m": values[BENDING] / 1e6,
    }
    for ax, (title, curve) in zip(axes, shown.items(), strict=True):
        ax.plot(ratio, abs(curve), *style, **options)
        ax.set(title=f"{name}: {title}", xlabel="λ/L")
