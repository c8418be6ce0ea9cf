"""The text that OrcaFlex imports: marked blocks of RAOs, conventions and units, in free text."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from diffsea.errors import InputError, located, warn
from diffsea.io.files import line_error, read_text
from diffsea.io.raos import orcaflex
from diffsea.io.raos.raw import AXES, OURS, Raw, numbers, stated_speed

# A marker stands alone or between asterisks. A sentence that mentions one is none.
_MARKER = re.compile(
    r"(?im)(?:^[^\w\n]*|\*[ \t]*)OrcaFlex[ \t]+([\w ]{1,40}?)[ \t]+(Start|End)"
    r"(?:[ \t]*\*|[^\w\n]*$)"
)
_RAOS = ("displacement rao", "rao")
_LOADS = re.compile("load|force|qtf|drift|mass|damping|stiffness")
_UNITS = ("UnitsSystem", "LengthUnits", "TimeUnits")
_NOT_OF_MOTIONS = re.compile(r"(?i)(Mass|Force|Temperature)Units|g|\w*QTF\w*")
_FREQUENCIES = {"WP": "s", "WFH": "hz", "WFR": "rad/s"}
_SYMBOLS = ("X", "Y", "Z", "RX", "RY", "RZ")
# Our key for a convention, and its value for each of OrcaFlex's.
_KEYS = {
    "RAOPhaseConvention": ("phase", {"leads": "lead", "lags": "lag"}),
    "RAOPhaseUnitsConvention": ("phase_unit", {"degrees": "deg", "radians": "rad"}),
    "RAOResponseUnits": ("rotation_unit", {"degrees": "deg/m", "radians": "rad/m"}),
}
Lines = list[tuple[int, str]]


def is_text(start: str) -> bool:
    return bool(_MARKER.search(start))


def _blocks(path: Path, notes: list[str]) -> tuple[Lines, Lines]:
    """The lines that hold RAOs, and those that state conventions and units."""
    raos: Lines = []
    statements: Lines = []
    wanted = dict.fromkeys(_RAOS, raos) | dict.fromkeys(("conventions", "units"), statements)
    inside = ""
    for n, line in enumerate(read_text(path).split("\n"), 1):
        if marker := _MARKER.search(line):
            inside = " ".join(marker[1].lower().split()) if marker[2].lower() == "start" else ""
            if inside and inside not in wanted:
                unused = f"The block 'OrcaFlex {marker[1]}' is not used."
                if not _LOADS.search(inside):
                    warn(f"{path}: {unused} Check that it does not change the RAOs' meaning.")
                if unused not in notes:
                    notes.append(unused)
        elif inside in wanted and re.match(r"(?!#|!|%|//).*\w", line.strip(' \t"')):
            wanted[inside].append((n, line))
    if inside in wanted:
        raise InputError(f"it ends before the End marker of its {inside} block. Save it whole.")
    return raos, statements


def _stated(path: Path, lines: Lines) -> dict[str, str]:
    """Each statement that bears on motions. One that is not understood is refused."""
    stated: dict[str, str] = {}
    for n, line in lines:
        name, _, value = (" ".join(part.strip(' \t",;').split()) for part in line.partition("="))
        if _NOT_OF_MOTIONS.fullmatch(name):
            continue
        with located(f"{path}, line {n}"):
            name = orcaflex.choice("statement", name[:60], (*orcaflex.CHOICES, *_UNITS))
            value = orcaflex.choice(name, value, orcaflex.CHOICES.get(name, [value]))
            if stated.setdefault(name, value) != value:
                raise InputError(f"{name} was {stated[name]} above. Keep one.")
    return stated


def _tables(path: Path, lines: Lines) -> dict[str, dict[float, tuple[list[str], list]]]:
    """The header and the rows of each draught and direction."""
    draughts: dict[str, Any] = {}
    name, direction, header = "", None, list[str]()
    for n, line in lines:
        first, *rest = words = re.sub(r"[,;]", " ", line).split()
        if first.lower() in ("draught", "draft"):
            name, direction = " ".join(rest), None
        elif first.lower() == "direction":
            angle = re.sub(r"(?i)\(?(°|deg(rees?)?)\)?$", "", " ".join(rest))
            (direction,) = numbers(path, n, angle, 1, "a direction in degrees")
        elif {word.upper() for word in words} & set(_FREQUENCIES):
            header = [word.upper() for word in words]
        elif direction is None or not header:
            raise InputError(
                f"{path}, line {n}: '{line.strip()[:60]}' is not understood. A Direction and a "
                "header such as WP ZA ZP come first, and other text goes outside the block."
            )
        elif first.lower() != "infinity":
            own, rows = draughts.setdefault(name, {}).setdefault(direction, (header, []))
            if own != header:
                raise line_error(path, n, f"direction {direction:g} has a second header. Keep one.")
            rows.append(numbers(path, n, " ".join(words), len(header), " ".join(header)))
    return draughts


def _settled(path: Path, stated: dict[str, str], keys: dict[str, Any]) -> dict[str, Any]:
    """Our keys, from what the file states. As in OrcaFlex, that overrules the vessel type's."""
    known = {key: keys.pop(key) for key in (*(k for k, _ in _KEYS.values()), "axes") if key in keys}
    if known.get("rotation_unit") == "slope" and {"RAOWaveUnit", "RAOResponseUnits"} & set(stated):
        raise InputError("it states its rotations' unit, per wave amplitude. Remove rotation_unit.")
    for name, (key, ours) in _KEYS.items():
        if name in stated:
            if known.get(key, value := ours[stated[name]]) != value:
                warn(f"{path}: it states {name}={stated[name]}, which is used. Remove {key}.")
            known[key] = value
    if set(orcaflex.SENSES) <= set(stated):
        known.setdefault("axes", OURS["axes"])
    return known


def read_orcaflex_text(path: Path, keys: dict[str, Any]) -> Raw:
    notes: list[str] = []
    lines, statements = _blocks(path, notes)
    draughts, stated = _tables(path, lines), _stated(path, statements)
    tables = draughts[orcaflex.chosen(draughts, "draught_name", keys)]
    header = next(iter(tables.values()))[0]
    dofs = [i for i, symbol in enumerate(_SYMBOLS) if f"{symbol}A" in header]
    waves = next(name for name in header if name in _FREQUENCIES)
    names = [waves, *(_SYMBOLS[i] + part for i in dofs for part in "AP")]
    if not dofs or any(sorted(own) != sorted(names) for own, _ in tables.values()):
        raise InputError("each direction needs the same columns, with a phase for each amplitude.")
    if (by := stated.get("WavesReferredToBy")) and orcaflex.WAVES[by] != _FREQUENCIES[waves]:
        warn(f"{path}: it states WavesReferredToBy={by}, but its header, {waves}, is followed.")
    known = _settled(path, stated, keys)
    needed = ["phase_unit", "phase", "rotation_unit", "axes"]
    if dofs[-1] < 3:
        needed.remove("rotation_unit")
    if missing := [key for key in needed if key not in known]:
        raise InputError(
            f"it does not state {'all its' if stated else 'its'} conventions. Give those of the "
            f"vessel type: {', '.join(missing)}. OrcaFlex's defaults have axes 'forward_port_up'."
        )
    # The signs of `axes` are applied later, so a stated sense is relative to them.
    senses = zip(orcaflex.SENSES, AXES[known["axes"]] * 2, strict=True)
    factors = np.array([s * orcaflex.sign(n, stated[n]) if n in stated else 1.0 for n, s in senses])
    if (factors < 0).any():
        notes.append("The senses of the motions are those that the file states, not those of axes.")
    if known.get("rotation_unit") != "slope":
        factors[3:] /= orcaflex.length_unit(stated)
    start = stated.get("RAOPhaseRelativeToConvention", "crest")
    late = np.pi * orcaflex.AFTER_CREST[start] * (1 if known["phase"] == "lead" else -1)
    radian = np.pi / 180 if known.pop("phase_unit") == "deg" else 1.0
    curves: orcaflex.Curves = {}
    for direction, (own, rows) in tables.items():
        columns = np.array(rows).T[[own.index(name) for name in names]]
        amplitudes, phases = factors[dofs, None] * columns[1::2], radian * columns[2::2] - late
        curves[direction] = columns[0], amplitudes * np.exp(1j * phases)
    if "Symmetry" in stated:
        orcaflex.reflect(curves, dofs, stated["Symmetry"])
    grid = orcaflex.on_one_grid(path, curves, dofs, stated_speed(keys, notes), notes)
    notes.append(f"Phases are taken from the {start}, at the point whose motions these are.")
    known |= {n: OURS[n] for n in ("head_seas_deg", "waves_at_90_from", "heading_unit")}
    known["frequency_unit"] = _FREQUENCIES[waves]
    return Raw("OrcaFlex text", *grid, conventions=known, notes=notes)
