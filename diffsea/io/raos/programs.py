"""The RAO files of ShipX VERES (.re1) and WAMIT (.4)."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from diffsea import sizes
from diffsea.errors import InputError, warn
from diffsea.io.files import line_error, read_text
from diffsea.io.raos.raw import OURS, Grid, Raw, gridded, numbers

_FLOAT = r"\s*([-+]?\d*\.\d+(?:E[-+]?\d+)?)"


def read_veres(path: Path, keys: dict[str, Any]) -> Raw:
    text = read_text(path).rstrip().split("\n")
    rest = ((n, line) for n, line in enumerate(text[6:], 7) if line.strip())
    at = 0

    def take(count: int, what: str) -> list[float]:
        nonlocal at
        at, line = next(rest, (len(text) + 1, ""))
        return numbers(path, at, line, count, what)

    g = take(2, "the water's density and gravity")[1]
    length, beam, draft = take(3, "Lpp, breadth and draught")
    lcg, vcg = take(2, "LCG and VCG")
    counts = take(4, "the numbers of speeds, headings, frequencies and dofs")
    if any(n < 1 or n % 1 for n in counts):
        raise line_error(path, at, "these are not counts. Export the file again.")
    speeds, headings, frequencies, dofs = map(int, counts)
    sizes.check(raos=speeds * headings * frequencies * dofs)
    entries, points = [], set()
    for _ in range(speeds):
        speed, _sinkage, _trim, x, z = take(5, "speed, sinkage, trim and the motions' x and z")
        points.add((x, z))
        if len(points) > 1:
            raise line_error(path, at, "the motions' point moves. Export one speed.")
        for _ in range(headings):
            (heading,) = take(1, "a heading")
            for _ in range(frequencies):
                (omega,) = take(1, "a frequency")
                for _ in range(dofs):
                    dof, real, imaginary = take(3, "a dof with its real and imaginary parts")
                    if dof not in range(1, max(dofs, 6) + 1):
                        raise line_error(path, at, f"{dof:g} is no dof. Export it again.")
                    if dof <= 6:
                        entries.append(
                            (at, speed, heading, dof - 1, omega, complex(real, imaginary))
                        )
    if extra := next(rest, None):
        raise line_error(path, extra[0], "more RAOs than were counted. Export it again.")
    own = dict(head_seas_deg=0, waves_at_90_from="port", axes="aft_starboard_up")
    lengths = dict(length_pp=length, beam=beam, draft=draft, g=g)
    notes = ["Sinkage and trim at speed are not used."]
    if dofs > 6:
        notes.append("Dofs above 6 are not used.")
    return Raw(
        "VERES .re1",
        *gridded(path, entries),
        conventions=OURS | own,
        lever=np.array([x - lcg, 0.0, vcg - z]),
        particulars=lengths | {"centre_of_gravity": [length / 2 - lcg, 0.0, vcg]},
        notes=notes,
    )


def _wamit_rows(path: Path) -> tuple[Grid, list[str]]:
    text = [(n, line) for n, line in enumerate(read_text(path).split("\n"), 1) if line.strip()]
    sizes.check(raos=len(text))
    entries, notes = [], set()
    for n, line in text[1:] if text and "WAMIT" in text[0][1].upper() else text:
        what = "period, heading, mode, modulus, phase, real and imaginary part"
        period, heading, mode, modulus, _, real, imaginary = numbers(path, n, line, 7, what)
        value = complex(real, imaginary)
        if mode < 1 or mode % 1 or abs(abs(value) - modulus) > 0.01 * modulus + 1e-20:
            raise line_error(path, n, "these are not a mode's motion. Export it again.")
        if mode > 6:
            notes.add("Modes above 6 (other bodies, or generalised modes) are not used.")
        elif period > 0:
            entries.append((n, 0.0, heading, mode - 1, period, value))
    if notes and not entries:
        raise InputError(
            f"{path}: its modes are all above 6, so they are a second body's, or generalised "
            "modes. Export modes 1 to 6, with the ship as the first body."
        )
    return gridded(path, entries), list(notes)


def read_wamit(path: Path, keys: dict[str, Any]) -> Raw:
    grid, notes = _wamit_rows(path)
    raw = Raw("WAMIT .4", *grid, conventions=dict(OURS), notes=notes)
    out = next((p for p in map(path.with_suffix, (".out", ".OUT")) if p.is_file()), None)
    # Each input file's title follows the line that names the file, and is free text.
    text = re.sub(r"(?m)^ *(Input from |I/O File).*\n.*", "", read_text(out) if out else "")
    text = text.replace("\xa0", " ")

    def stated(pattern: str) -> list[float]:
        match = re.search(r"(?m)^[ \t]*" + pattern.replace("#", _FLOAT), text)
        return [float(word) for word in match.groups()] if match else []

    length = stated(r"(?:Gravity:\s*\S+\s+)?Length scale:#")
    ulen = [keys.pop("ulen")] if "ulen" in keys else length
    if not ulen or not ulen[0] > 0:
        raise InputError(
            f"{path}: rotations are scaled by WAMIT's ULEN, and no {path.stem}.out beside it "
            "states that. Put it there, or give ulen in metres."
        )
    # WAMIT has no units of its own, but gravity shows them.
    g = (stated("Gravity:#") or [9.81])[0]
    metre = 1.0 if abs(g - 9.81) < 0.3 else 0.3048
    if abs(g * metre - 9.81) > 0.3:
        raise InputError(f"{out}: gravity is {g:g}. Run WAMIT in metres or feet, and seconds.")
    scale = ulen[0] * (metre if ulen == length else 1.0)
    if length and abs(length[0] * metre - scale) > 1e-3 * scale:
        warn(f"{out}: its ULEN is {length[0] * metre:g} m, but {scale:g} is used. Remove ulen.")
    raw.values[:, :, [dof in ("roll", "pitch", "yaw") for dof in raw.dofs]] /= scale
    raw.notes.append(f"Rotations are divided by ULEN = {scale:g} m.")
    raw.particulars["g"] = g * metre
    # The first column is a period or a frequency, as IPEROUT was set.
    periods = np.array(re.findall(r"(?m)^[ \t]*Wave period \(sec\) =" + _FLOAT, text), float)
    periods = periods[periods > 0]
    raw.conventions.pop("frequency_unit")
    for unit, listed in (("rad/s", 2 * np.pi / periods), ("s", periods)):
        if np.isclose(raw.frequencies[:, None], listed[None], rtol=1e-3).any(axis=1).all():
            raw.conventions["frequency_unit"] = unit
    if body := stated(r"XBODY =#\s*YBODY =#\s*ZBODY =#\s*PHIBODY =#"):
        turned = complex(*body[:2]) * np.exp(-1j * np.radians(body[3])) * metre
        raw.headings = raw.headings - body[3]
        raw.wave_offset = np.array([turned.real, turned.imag, 0.0])
    if centre := stated(r"Center of Gravity\s*\(Xg,Yg,Zg\):###"):
        raw.lever = np.array(centre) * metre
    for label, found in (("XBODY =", body), ("(Xg,Yg,Zg):", centre)):
        if label in text and not found:
            raise InputError(f"{out}: its line with '{label}' cannot be read. Correct it.")
    if depth := stated("Water depth:#"):
        raw.particulars["water_depth"] = depth[0] * metre
    raw.notes.append(
        f"Scale, origin and centre of gravity are from {out.name}; x is taken to point forward."
        if out
        else "The body's axes are taken as the global axes, with x forward."
    )
    return raw
