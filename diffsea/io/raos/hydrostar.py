"""HydroStar's .rao files, one for each motion.

The layout follows Bureau Veritas's own reader, in Snoopy. Axes, headings and phases are as ours.
"""

import re
from pathlib import Path
from typing import Any

import numpy as np

from diffsea import sizes
from diffsea.errors import InputError, located, warn
from diffsea.io.files import ending, opening, read_text
from diffsea.io.raos.raw import OURS, Raw, gridded, numbers, stated_speed
from diffsea.numerics.constants import KNOT

_NUMBER = r"[-+]?\d*\.?\d+(?:[eE][-+]?\d+)?"
_TRANSLATIONS, _ROTATIONS = {"m/m": 1.0}, {"deg/m": np.pi / 180, "°/m": np.pi / 180, "rad/m": 1.0}
_SPEEDS = {"": 1.0, "m/s": 1.0} | dict.fromkeys(("kn", "kt", "kts", "knot", "knots"), KNOT)
# Each setting's label, its count of numbers, and their units.
_SETTINGS: dict[str, tuple[str, int, dict[str, float]]] = {
    "speed": ("Forward speed", 1, _SPEEDS),
    "point": (r"Reference point(?: of body *\d*)?", 3, {"": 1.0, "m": 1.0}),
    "wave": (r"Ref\.? ?pt\.? incident wave", 2, {"": 1.0, "m": 1.0}),
    "g": ("Gravity acceleration", 1, dict.fromkeys(("", "m/s2", "m/s^2", "m/s²"), 1.0)),
    "water_depth": ("Water ?depth", 1, {"": 1.0, "m": 1.0}),
    "length": ("Reference length", 1, {"": 1.0, "m": 1.0}),
    "mean": ("MEANVALUE", 1, {"": 1.0}),
}


def is_hydrostar(start: str) -> bool:
    return bool(re.search(r"(?m)^#[ \t]*(RAOTYPE[ \t]*(:|\w+[ \t]*$)|NBHEADING[ \t:]*\d)", start))


def _stated(header: str, label: str) -> str:
    """What follows a label that opens a line. A title or a remark is free text, and states nothing.

    A remark may open with a label too, so lines in HydroStar's own layout come first.
    """
    keyword = label.isupper()
    bare = r"[-+.\deE \t(),]+(?:m/s)?" + (r"|[^\s:]+" if keyword else "")
    rest = rf"{label}(?:[ \t]*(?:\((\S+)\))?[ \t]*:(.*)|[ \t]+({bare})[ \t]*$)"
    own = f"^#{rest}" if keyword else rf"^#[ \t]*(?=[^:\n]*:[ \t(]*(?:[-+.\d]|Inf)){rest}"
    found = re.findall(f"(?m){own}", header) or re.findall(rf"(?im)^#[ \t]*{rest}", header)
    values = list(dict.fromkeys(" ".join(f"{a}{b} {unit}".split()) for unit, a, b in found))
    if len(values) > 1:
        raise InputError(
            f"its header has both '{values[0][:40]}' and '{values[1][:40]}'. Keep one."
        )
    return values[0] if values else ""


def _setting(header: str, key: str) -> list[float]:
    """In SI, or nothing if it is not stated."""
    label, count, units = _SETTINGS[key]
    text = _stated(header, label).lower()
    if not text or (key == "water_depth" and text.startswith("inf")):
        return []
    figures, unit = re.split(r"(?=[a-df-z])|$", text, maxsplit=1)
    found = re.findall(_NUMBER, figures)
    if len(found) != count or unit not in units or re.sub(_NUMBER, "", figures).strip("(),. "):
        raise InputError(
            f"its header gives the {key.replace('_', ' ')} as '{text[:60]}'. Write {count} "
            f"{'numbers' if count > 1 else 'number'} there, with a decimal point and in SI."
        )
    return [float(word) * units[unit] for word in found]


def _dof_and_scale(header: str) -> tuple[int, float]:
    if (kind := _stated(header, "RAOTYPE")).upper() != "MOTION":
        raise InputError(f"its RAOTYPE is '{kind[:40]}'. Give a file of the type MOTION.")
    # HAMS writes the component twice over.
    if not (component := re.fullmatch(r"([1-6])\1?", _stated(header, "COMPONENT"))):
        raise InputError("its COMPONENT is not 1 to 6. Give a motion of the first body.")
    dof, unit = int(component[1]) - 1, _stated(header, "UNIT").lower()
    if unit not in (units := _TRANSLATIONS if dof < 3 else _ROTATIONS):
        raise InputError(f"its UNIT is '{unit[:40]}'. Export this motion in {min(units)}.")
    if re.search(r"(?im)^#[ \t]*(COS/SIN|RE(AL)?/IM(AG)?)[ \t]*$", header):
        raise InputError("it holds COS/SIN. Export it as AMP/PHASE.")
    if len(re.findall(r"(?m)^#\s*LINPARVALUE", header)) > 1:
        raise InputError("it holds a block for each of several dampings. Keep one.")
    # A ruled line names the rows' axis, by a symbol and its unit.
    axis = re.search(r"(?im)^#-+ *([\w/]+ *\([^)\s]*\)|we|t[ep]?|period) *-", header)
    if axis and axis[1].lower().replace(" ", "") not in ("w(r/s)", "w(rad/s)"):
        raise InputError(f"its rows are by {axis[1][:20]}. Export them by wave frequency, w(r/s).")
    return dof, units[unit]


def _motion(path: Path) -> tuple[dict[str, list[float]], list[tuple]]:
    """A file's settings, and its rows of line, heading, dof, frequency and RAO."""
    lines = [(n, s.strip()) for n, s in enumerate(read_text(path).split("\n"), 1) if s.strip()]
    header = "\n".join(line for _, line in lines if line[0] == "#").replace("\xa0", " ")
    with located(path):
        dof, scale = _dof_and_scale(header)
        if not (headings := list(map(float, re.findall(_NUMBER, _stated(header, "HEADING"))))):
            raise InputError("no line gives #HEADING. Check that it was saved whole.")
        if (counted := _stated(header, "NBHEADING")) not in ("", str(len(headings))):
            raise InputError(
                f"NBHEADING is {counted[:20]}, but #HEADING lists {len(headings)}. Correct either."
            )
        last = max((n for n, line in lines if line[0] != "#"), default=0)
        if not any(n > last and re.match(r"#\W*ENDFILE", line) for n, line in lines):
            raise InputError("it ends before #ENDFILE. Check that it was saved whole.")
        settings = {key: _setting(header, key) for key in _SETTINGS}
    count, rows = len(headings), []
    sizes.check(raos=count * len(lines))
    # Frequencies of 0 and −1 stand for the limits, and hold no motions.
    for n, line in (row for row in lines if not re.match(r"#|(-1|0)\.?0*\s", row[1])):
        what = f"a frequency, {count} amplitudes and {count} phases"
        omega, *cells = numbers(path, n, line, 1 + 2 * count, what)
        values = scale * np.array(cells[:count]) * np.exp(1j * np.radians(cells[count:]))
        rows += [(n, h, dof, omega, value) for h, value in zip(headings, values, strict=True)]
    return settings, rows


def read_hydrostar(path: Path, keys: dict[str, Any]) -> Raw:
    """One motion's file, or every motion in a folder."""
    files, notes = [path], list[str]()
    if path.is_dir():
        every = [file for file in sorted(path.iterdir()) if ending(file) == ".rao"]
        files = [file for file in every if _stated(opening(file), "RAOTYPE").upper() == "MOTION"]
        if others := [file.name for file in every if file not in files]:
            notes.append(f"These hold no motions, and are not used: {', '.join(others)[:300]}.")
        if not files:
            raise InputError("the folder has no HydroStar .rao files of motions. Name a file.")
    settings, tables = zip(*map(_motion, files), strict=True)
    common = settings[0]
    for file, own in zip(files, settings, strict=True):
        if any(own[key] != common[key] for key in ("point", "wave", "g", "water_depth")):
            raise InputError(
                f"{file.name} and {files[0].name} differ in their reference points or water. "
                "Keep the files of one ship, and of one point, in the folder."
            )
    otherwise = 0.0 if all(own["speed"] for own in settings) else stated_speed(keys, notes)
    entries = []
    for own, rows in zip(settings, tables, strict=True):
        (speed,) = own["speed"] or [otherwise]
        entries += [(line, speed, *rest) for line, *rest in rows]
    raw = Raw("HydroStar .rao", *gridded(path, entries), conventions=dict(OURS), notes=notes)
    raw.particulars = {name: common[name][0] for name in ("g", "water_depth") if common[name]}
    if any(any(own["mean"]) for own in settings):
        notes.append("Mean values (MEANVALUE) are not used.")
    if any(own["length"] not in ([], [1.0]) for own in settings):
        notes.append("The reference length is not used: the motions are taken in their UNIT.")
    if common["point"]:
        raw.off_centre = common["point"][1]
    if common["point"] and common["wave"]:
        raw.wave_offset = np.r_[np.subtract(common["point"][:2], common["wave"]), 0.0]
        notes.append(f"The motions are those of {common['point']}, in the axes of its mesh.")
    elif any(common["point"][:2] + common["wave"]):
        warn(
            f"{path}: it states only one of the body's and the wave's reference points, so they "
            "are taken to coincide. Add the other to its header."
        )
    if not path.is_dir():
        notes.append("A file holds one motion. Name its folder to read them all.")
    return raw
