"""What OrcaFlex's models and its RAO text share: a vessel type's conventions and symmetry.

Its directions are ours.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from diffsea import sizes
from diffsea.errors import InputError, check_choice, warn
from diffsea.io.raos.raw import Grid, gridded
from diffsea.io.tables.table import LENGTHS
from diffsea.solvers.table.rao_grid import one_sided

ANGLES = {"degrees": np.pi / 180, "radians": 1.0}
WAVES = {"period (s)": "s", "frequency (Hz)": "hz", "frequency (rad/s)": "rad/s"}
# How long after the crest each of these passes, in half periods.
AFTER_CREST = {"crest": 0, "zero down-crossing": 0.5, "trough": 1, "zero up-crossing": 1.5}
# For each motion, our sense and the opposite one.
SENSES = {
    "SurgePositive": ("forward", "aft"),
    "SwayPositive": ("port", "starboard"),
    "HeavePositive": ("up", "down"),
    "RollPositiveStarboard": ("down", "up"),
    "PitchPositiveBow": ("down", "up"),
    "YawPositiveBow": ("port", "starboard"),
}
CHOICES: dict[str, Iterable[str]] = {
    "RAOResponseUnits": ANGLES,
    "RAOWaveUnit": ("amplitude",),
    "WavesReferredToBy": WAVES,
    "RAOPhaseConvention": ("leads", "lags"),
    "RAOPhaseUnitsConvention": ANGLES,
    "RAOPhaseRelativeToConvention": AFTER_CREST,
    "Symmetry": ("None", "xz plane", "yz plane", "xz and yz planes"),
    **SENSES,
}
# A direction's frequencies or periods, and its values by dof and frequency.
Curves = dict[float, tuple[np.ndarray, np.ndarray]]


def choice(name: str, value: str, choices: Iterable[str]) -> str:
    """The choice as we spell it, whatever its capitals."""
    value = {known.lower(): known for known in choices}.get(value.lower(), value)
    check_choice(name, value, choices)
    return value


def sign(name: str, sense: str) -> int:
    return 1 if sense == SENSES[name][0] else -1


def length_unit(units: dict[str, Any]) -> float:
    """In metres."""
    system = units.get("UnitsSystem", "User" if "LengthUnits" in units else "SI")
    usual = {"SI": "m", "US": "ft"}.get(choice("UnitsSystem", system, ("SI", "US", "User")))
    unit = units.get("LengthUnits", usual)
    if unit is None or (usual and unit.lower() != usual):
        raise InputError(f"its UnitsSystem is {system}, with LengthUnits {unit}. Correct either.")
    choice("TimeUnits", units.get("TimeUnits", "s"), ["s"])
    lengths = LENGTHS | {"km": 1000.0}
    return lengths[choice("LengthUnits", unit, lengths)]


def chosen(named: dict[str, Any], key: str, keys: dict[str, Any]) -> str:
    if not named:
        raise InputError("it has no displacement RAOs. Import them in OrcaFlex, and save it again.")
    if key not in keys and len(named) > 1:
        raise InputError(f"it has RAOs of {', '.join(named)[:300]}. Choose one with {key}.")
    check_choice(key, name := str(keys.pop(key, next(iter(named)))), named)
    return name


def reflect(curves: Curves, dofs: list[int], symmetry: str) -> dict[float, np.ndarray]:
    """Add the directions that `symmetry` implies to `curves`, and return `Raw.images`."""
    images: dict[float, np.ndarray] = {}

    def add(half_turn: float, mirror: np.ndarray) -> None:
        signs = np.r_[mirror, -mirror][dofs, None]
        for direction, (at, values) in list(curves.items()):
            image = half_turn - direction
            if all(abs((image - given + 180) % 360 - 180) > 0.02 for given in curves):
                curves[image] = at, values * signs
                images[image] = images.get(direction, 1) * mirror

    if "yz" in symmetry:
        add(180, np.array([-1, 1, 1]))
    # The table itself mirrors directions that are all on one side.
    if not one_sided(np.radians(list(curves))):
        if "xz" in symmetry:
            add(360, np.array([1, -1, 1]))
    elif "xz" not in symmetry and any(direction % 180 for direction in curves):
        warn(
            f"The RAOs' Symmetry is '{symmetry}', but their directions are all on one side, and "
            "are mirrored to the other. Add the other side's directions if the ship's sides differ."
        )
    return images


def on_one_grid(path: Path, curves: Curves, dofs: list[int], speed: float, notes: list) -> Grid:
    """Each direction may have its own periods. Those of 0 and infinity are left out."""
    for direction, (at, values) in curves.items():
        kept = np.flatnonzero((at > 0) & (at < np.inf))
        if kept.size < 2 or np.unique(at[kept]).size < kept.size:
            raise InputError(f"direction {direction:g} needs two or more periods, each once.")
        curves[direction] = np.sort(at[kept]), values[:, kept[np.argsort(at[kept])]]
    every = np.unique(np.concatenate([at for at, _ in curves.values()]))
    sizes.check(raos=every.size * len(curves) * len(dofs))
    if any(at.size < every.size for at, _ in curves.values()):
        inside = np.all([(every >= at[0]) & (every <= at[-1]) for at, _ in curves.values()], axis=0)
        every = every[inside]
        notes.append("The directions have different periods, and are interpolated where all do.")
    entries = []
    for direction, (at, values) in curves.items():
        for dof, row in zip(dofs, values, strict=True):
            filled = zip(every, np.interp(every, at, row), strict=True)
            entries += [(1, speed, direction, dof, period, value) for period, value in filled]
    return gridded(path, entries)
