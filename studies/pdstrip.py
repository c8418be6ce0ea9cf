"""Run PDSTRIP (github.com/eriove/pdstrip, a35c38e) on a diffsea ship, and read its RAOs."""

import os
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import jax
import numpy as np

from diffsea.hull.geometry.sections import wetted_section
from diffsea.io.hulls.section_files import even_contour, geomet_text

# PDSTRIP's results have y to starboard and z down.
_AXES = np.array([1, -1, -1, 1, -1, -1])


@dataclass(frozen=True)
class Run:
    raos: np.ndarray  # (speeds, headings, 6, omega); surge is NaN where PDSTRIP reports surf-riding
    wall: float
    cpu: float


def contours(ship, points):
    """x, y and z of each wet station, z from the waterline, with points even along the girth."""
    hull, cut = ship.hull, jax.vmap(wetted_section, (0, 0, None))
    sections = cut(hull.profile.y, hull.profile.z - ship.waterline(hull.x)[:, None], hull.length_pp)
    y0, z0, y1, z1, lengths = (
        np.asarray(a)
        for a in (sections.y0, sections.z0, sections.y1, sections.z1, sections.lengths)
    )
    for i, x in enumerate(np.asarray(ship.hull.x)):
        if not (wet := lengths[i] > 0).any():
            continue
        y, z = np.r_[y0[i, wet][0], y1[i, wet]], np.r_[z0[i, wet][0], z1[i, wet]]
        yield x, *even_contour(y, z, points)


def _line(*values):
    return " ".join(v if isinstance(v, str) else f"{float(v):.7g}" for v in values)


def write_input(folder, ship, omega, speeds, headings, points):
    """Write the two input files, with the origin on the waterline above the centre of gravity."""
    h, g = ship.hydrostatics, float(ship.g)
    stations = [(x - h.lcb, y, z) for x, y, z in contours(ship, points)]
    (folder / "geometry").write_text(geomet_text(stations, ship.draft))

    # Angles run from −90° to 90°; PDSTRIP adds their mirror images fore and aft.
    degrees = np.degrees(np.arcsin(np.sin(headings))).round(4) + 0.0
    angles = np.unique(degrees)
    height = ship.kg - ship.waterline(h.lcb)
    job = [
        "0 t t f",
        "diffsea",
        _line(g, ship.rho, 0, -1e6, 999),
        _line(len(angles), *angles),
        "geometry",
        "f",
        _line(h.displacement, 0, 0, height, *np.asarray(ship.gyradii) ** 2, 0, 0, 0),
        _line(*[0] * len(stations)),  # no flow separation
        "0 0",  # no quadratic damping
        *["0", "0", "0", "0 0 0 0 0", "0"],  # no fins, sails, springs, hanging weight or points
        _line(len(omega), *2 * np.pi * g / omega**2),
        _line(len(speeds), *(word for speed in speeds for word in (speed, "t"))),  # wet transom
        "0/",
    ]
    (folder / "pdstrip.inp").write_text("\n".join(job) + "\n")
    mirrored = [180 - angle for angle in angles[::-1] if abs(angle) != 90]
    return np.radians(np.r_[angles, mirrored]), float(height)


def read_raos(folder, omega, speeds, angles, height):
    """RAOs of the centre of gravity, as (speeds, angles, 6, omega)."""
    text = (folder / "relativemotions").read_text() if (folder / "relativemotions").exists() else ""
    pairs = re.findall(r"\(([^,]+),([^)]+)\)", text)
    values = np.array([complex(float(real), float(imaginary)) for real, imaginary in pairs])
    shape = (len(omega), len(speeds), len(angles), 6)
    # PDSTRIP exits with status 0 whatever went wrong.
    if values.size != np.prod(shape) or not np.isfinite(values).all():
        last = (folder / "pdstrip.out").read_text().strip().splitlines()[-1].strip()
        raise RuntimeError(
            f"PDSTRIP gave {np.isfinite(values).sum()} of {np.prod(shape)} results. "
            f"Its last words: {last}"
        )
    # Its wave elevation is positive downwards too.
    motions = -_AXES * np.where(values == 999, np.nan, values).reshape(shape)
    motions[..., 0] += height * motions[..., 4]
    motions[..., 1] -= height * motions[..., 3]
    return motions.transpose(1, 2, 3, 0)


def run(executable, ship, omega, speeds, headings, points=19):
    """PDSTRIP's RAOs in diffsea's conventions, with `points` on each half section."""
    if ship.roll_damping_ratio != 0:
        raise ValueError("PDSTRIP has no linear viscous roll damping. Set roll_damping_ratio to 0.")
    omega, speeds, headings = (np.atleast_1d(a).astype(float) for a in (omega, speeds, headings))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        angles, height = write_input(folder, ship, omega, speeds, headings, points)
        before, start = os.times(), time.perf_counter()
        command = [Path(executable).resolve()]
        subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=600)
        wall, after = time.perf_counter() - start, os.times()
        raos = read_raos(folder, omega, speeds, angles, height)
    nearest = np.cos(headings[:, None] - angles[None]).argmax(axis=1)
    return Run(raos[:, nearest], wall, sum(after[2:4]) - sum(before[2:4]))
