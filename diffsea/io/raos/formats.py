"""Reading RAOs. Headings, phases, units and the reference point become ours here, once."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from diffsea import sizes
from diffsea.errors import InputError, check_choice, located, warn
from diffsea.io.files import PathLike, ending, opening
from diffsea.io.raos import hydrostar, netcdf, orcaflex_model, orcaflex_text, programs, tables
from diffsea.io.raos.raw import AXES, CONVENTIONS, Raw
from diffsea.motions.vessel import DOFS
from diffsea.numerics.constants import GRAVITY
from diffsea.solvers.settings import Solver
from diffsea.solvers.table import rao_grid
from diffsea.solvers.table.model import RAOTable
from diffsea.waves.dispersion import wave_frequency, wave_number

_READERS = {
    ".re1": programs.read_veres,
    ".4": programs.read_wamit,
    ".nc": netcdf.read_netcdf,
}
_OPENINGS = {
    orcaflex_model.is_model: orcaflex_model.read_orcaflex_model,
    hydrostar.is_hydrostar: hydrostar.read_hydrostar,
    orcaflex_text.is_text: orcaflex_text.read_orcaflex_text,
}
_ORCAFLEX_KEYS = ("vessel", "vessel_type", "draught_name")
_FILE_KEYS = (*CONVENTIONS, "dof", "speed", "ulen", "rotation_centre", *_ORCAFLEX_KEYS)
_SHIP_KEYS = ("length_pp", "centre_of_gravity", "draft", "trim", "depth", "beam", "zero_dofs", "g")
KEYS = (*_SHIP_KEYS, "reference_point", *_FILE_KEYS)


def program_reader(path: PathLike) -> Callable[[Path, dict[str, Any]], Raw] | None:
    """The reader of a program's own format, or None for a table."""
    if Path(path).is_dir():
        return hydrostar.read_hydrostar
    start = opening(path)
    known = (reader for fits, reader in _OPENINGS.items() if fits(start))
    models = orcaflex_model.read_orcaflex_model if ending(path) in (".yml", ".yaml") else None
    return _READERS.get(ending(path)) or next(known, models)


def _settle(raw: Raw, keys: dict[str, Any]) -> dict[str, Any]:
    """The file's conventions, with those declared for it."""
    for name, value in keys.items():
        if name not in CONVENTIONS or raw.conventions.get(name, value) != value:
            raise InputError(f"as a {raw.format} it settles {name} itself. Remove that key.")
    known, unused = raw.conventions | keys, {"phase_unit"}
    if not set(raw.dofs) & set(DOFS[3:]):
        unused.add("rotation_unit")
    if missing := [name for name in CONVENTIONS if name not in (*known, *unused)]:
        asked = (
            f"{name} = {' or '.join(map(repr, CONVENTIONS[name][0]))} ({CONVENTIONS[name][1]})"
            for name in missing
        )
        raise InputError(f"it does not state its conventions. Give {'; '.join(asked)}.")
    return known


def _converted(raw: Raw, known: dict[str, Any], g: float) -> Raw:
    """In SI and our signs, with rising axes."""
    unit = known["frequency_unit"]
    if raw.frequencies.min() < 0 or (unit == "s" and raw.frequencies.min() == 0):
        raise InputError(f"a frequency or period is {raw.frequencies.min():g}. Remove it.")
    turns = 1 / raw.frequencies if unit == "s" else raw.frequencies
    omega = turns * (1.0 if unit == "rad/s" else 2 * np.pi)
    sizes.check(omega=omega.size)
    if np.unique(omega).size < 2:
        raise InputError("it has only one frequency. Give two or more.")
    headings = np.radians(raw.headings) if known["heading_unit"] == "deg" else raw.headings
    if np.abs(headings).max() > 4 * np.pi:
        raise InputError(f"a heading is {np.abs(raw.headings).max():g}. Check heading_unit.")
    headings = headings if known["head_seas_deg"] == 180 else np.pi - headings
    headings = headings if known["waves_at_90_from"] == "starboard" else -headings
    scales = {"deg/m": np.pi / 180, "slope": wave_number(omega, g)}
    factors = np.ones((6, omega.size)) * np.tile(AXES[known["axes"]], 2)[:, None]
    factors[3:] *= scales.get(known.get("rotation_unit", ""), 1.0)
    values = raw.values if known["phase"] == "lead" else raw.values.conj()
    values = values * factors[[DOFS.index(dof) for dof in raw.dofs]]
    if (bad := np.argwhere(~(np.abs(values) < 1e12))).size:
        raise InputError(
            f"{raw.dofs[bad[0, 2]]} is not finite at {omega[bad[0, 3]]:g} rad/s. "
            "Solve that frequency again, or leave it out."
        )
    # 0° and 360° are one heading.
    headings = rao_grid.wrapped(headings)
    s, h, w = (np.unique(a.round(9), return_index=True)[1] for a in (raw.speeds, headings, omega))
    first = h[np.searchsorted(headings[h].round(9), headings.round(9))]
    slack = 0.05 * np.abs(values).max(axis=(0, 1, 3), keepdims=True) + 1e-6
    if (clash := np.argwhere(np.abs(values - values[:, first]) > slack)).size:
        kept, other = raw.headings[[first[clash[0, 1]], clash[0, 1]]]
        raise InputError(
            f"Headings {kept:g} and {other:g} are one direction, but their RAOs differ. "
            "Remove the wrong one."
        )
    axes = dict(speeds=raw.speeds[s], headings=headings[h], frequencies=omega[w])
    return replace(raw, values=values[s][:, h][..., w], conventions=known, **axes)


def _check_long_waves(raw: Raw, g: float) -> None:
    """A ship that rises with a long wave also leans with it. Wrong conventions lean it back."""
    along = np.flatnonzero(np.abs(np.cos(raw.headings)) > 0.7)
    if not ({"heave", "pitch"} <= set(raw.dofs) and along.size and raw.frequencies[0] > 0):
        return
    heave, pitch = (raw.values[0, along, raw.dofs.index(dof), 0] for dof in ("heave", "pitch"))
    lean = pitch / (1j * wave_number(raw.frequencies[0], g) * np.cos(raw.headings[along]))
    if (np.abs(heave - 1) < 0.15).all() and (np.abs(lean + 1) < 0.4).all():
        warn(
            "In the longest waves the ship pitches against their slope. Check phase, axes and "
            "head_seas_deg, or the conventions that the file states."
        )


def _point(name: str, value: Any) -> np.ndarray:
    point = np.asarray(value, float)
    if point.shape != (3,) or not np.isfinite(point).all():
        raise InputError(f"{name} needs three numbers: x, y and z in metres.")
    return point


def _centred(raw: Raw, ship: dict[str, Any], reference: Any) -> Raw:
    """With the motions and the wave's phase at the centre of gravity, which goes into `ship`."""
    lever, centre = raw.lever, ship.get("centre_of_gravity")
    if reference is not None:
        reference = _point("reference_point", reference)
        if centre is None:
            centre = (reference + (0.0 if lever is None else lever)) * [1, 0, 1]
        lever = _point("centre_of_gravity", centre) - reference
    elif lever is None:
        if centre is not None:
            raise InputError(
                "it does not say which point's motions it holds. Give reference_point: x from the "
                "aft perpendicular, y, and z from the baseline."
            )
        lever = np.zeros(3)
        if abs(raw.off_centre) > 0.05 and rao_grid.one_sided(raw.headings):
            raise InputError(
                f"The motions are those of a point at y = {raw.off_centre:g} m, so the headings "
                "cannot be mirrored to the other side. Give reference_point."
            )
    if centre is not None:
        ship["centre_of_gravity"] = _point("centre_of_gravity", centre).tolist()
    rows, values = [DOFS.index(dof) for dof in raw.dofs], raw.values
    if np.abs(lever).max() > 1e-6:
        if lacking := [d for d in DOFS[3:] if d not in (*raw.dofs, *ship.get("zero_dofs", ()))]:
            raise InputError(
                f"moving the motions to the centre of gravity needs {', '.join(lacking)}. "
                f"Add them, or give zero_dofs = {lacking} to take them as zero."
            )
        whole = np.zeros((*values.shape[:2], 6, values.shape[3]), complex)
        whole[:, :, rows] = values
        whole[:, :, :3] += np.cross(whole[:, :, 3:], lever, axisa=2, axisc=2)
        values = whole[:, :, rows]
        raw.notes.append(
            f"Motions are moved by {lever.round(3).tolist()} m to the centre of gravity."
        )
    offsets = np.tile(raw.wave_offset, (raw.headings.size, 1))
    for image, mirror in raw.images.items():
        offsets[np.abs(np.exp(1j * raw.headings) - np.exp(1j * np.radians(image))) < 3e-4] *= mirror
    x, y, _ = (offsets + lever).T
    along = x * np.cos(raw.headings) + y * np.sin(raw.headings)
    shift = np.exp(1j * np.outer(along, wave_number(raw.frequencies, ship["g"])))
    return replace(raw, values=values * shift[None, :, None])


def _compare(raw: Raw, given: dict[str, Any]) -> None:
    """A key may not silently replace what the file states of the ship."""
    for name, stated in (raw.defaults | raw.particulars).items():
        if name not in given or (name == "centre_of_gravity" and "reference_point" in given):
            continue
        if name == "centre_of_gravity":
            if np.abs(_point(name, given[name]) - stated).max() > 0.05:
                warn(
                    f"The file's centre of gravity is {np.round(stated, 3).tolist()}, and its "
                    "motions are taken for those of centre_of_gravity. Remove that key, or give "
                    "reference_point too, to move them."
                )
        elif abs(given[name] - stated) > 0.01 * stated:
            if name in raw.particulars and name in ("length_pp", "draft"):
                raise InputError(
                    f"its {name} is {stated:g} m, not {given[name]:g}. Remove the key."
                )
            said = f"The file's {name} is {stated:g}, but {given[name]:g} is used."
            # A default is only nominal, and a deck may be wider than the waterline.
            (warn if name == "g" else raw.notes.append)(f"{said} The RAOs are not scaled to it.")


def _read(path: PathLike, given: dict[str, Any]) -> tuple[Raw, dict[str, Any]]:
    """The RAOs in our conventions, and what is known of the ship."""
    file, given = Path(path), {name: v for name, v in given.items() if v is not None}
    with located(file):
        for name, value in given.items():
            check_choice("key", name, KEYS)
            if name in CONVENTIONS and value not in (choices := CONVENTIONS[name][0]):
                raise InputError(f"{name} is {value!r}. Use {' or '.join(map(repr, choices))}.")
        keys = {name: given[name] for name in _FILE_KEYS if name in given}
        raw = (program_reader(file) or tables.read_plain)(file, keys)
        known = {"g": GRAVITY} | raw.defaults | raw.particulars
        ship = {name: v for name, v in known.items() if name in _SHIP_KEYS}
        ship |= {name: given[name] for name in _SHIP_KEYS if name in given}
        if not ship["g"] > 0:
            raise InputError(f"g is {ship['g']:g}. Give a number above zero.")
        _compare(raw, given)
        raw = _converted(raw, _settle(raw, keys), ship["g"])
        raw = _centred(raw, ship, given.get("reference_point"))
    _check_long_waves(raw, ship["g"])
    if 0 < (depth := raw.particulars.get("water_depth", np.inf)) < np.inf:
        warn(
            f"{file}: the water is {depth:g} m deep, but wavelengths are taken for deep water. "
            f"Phases hold above {wave_frequency(np.pi / depth, ship['g']):.2g} rad/s."
        )
    if rao_grid.one_sided(raw.headings):
        raw.notes.append("Headings are mirrored: the ship is taken to be symmetric.")
    return raw, ship


def read_raos(
    path: PathLike,
    *,
    length_pp: float | None = None,
    centre_of_gravity: Sequence[float] | None = None,
    draft: float | None = None,
    solver: Solver | None = None,
    **keys: Any,
) -> RAOTable:
    """Read another solver's RAOs as an `RAOTable`, to use in place of a ship.

    The file is diffsea's CSV or NetCDF, VERES .re1, WAMIT .4, Capytaine NetCDF, an OrcaFlex model
    (.yml) or RAO text, a HydroStar .rao or a folder of them, or a plain table.
    `length_pp`, `centre_of_gravity` (x, y, z) and `draft` are in m, for a file that lacks them.
    `keys` are those of a study's [raos] table: the other arguments of `RAOTable`, the
    `reference_point` whose motions the file holds, and a plain table's conventions. If one is
    needed and missing, the error names it.
    """
    main = dict(length_pp=length_pp, centre_of_gravity=centre_of_gravity, draft=draft)
    raw, ship = _read(path, keys | main)
    with located(path):
        if "length_pp" not in ship:
            raise InputError("it does not state the ship's length. Give length_pp.")
        axes: dict[str, Any] = dict(speeds=raw.speeds, headings=raw.headings, dofs=raw.dofs)
        return RAOTable(raw.frequencies, raw.values, solver=solver, **axes, **ship)


def describe_raos(path: PathLike, **keys: Any) -> tuple[dict[str, Any], Raw]:
    """What was read and assumed, with the RAOs."""
    raw, ship = _read(path, keys)
    return {
        "kind": "raos",
        "file_type": raw.format,
        "dofs": raw.dofs,
        "speeds": raw.speeds.tolist(),
        "headings_deg": np.degrees(raw.headings).round(3).tolist(),
        "frequencies": raw.frequencies.size,
        "omega_range": raw.frequencies[[0, -1]].tolist(),
        **ship,
        **raw.conventions,
        "notes": raw.notes,
    }, raw
