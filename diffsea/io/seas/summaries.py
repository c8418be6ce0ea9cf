"""What a sea's file holds, for `diffsea inspect`."""

from typing import Any

import numpy as np

from diffsea.errors import InputError
from diffsea.io.files import PathLike
from diffsea.io.seas.hindcasts import READING_KEYS, Reading
from diffsea.io.seas.records import read_record
from diffsea.io.seas.scatter import load_climate
from diffsea.io.seas.spectra import load_spectrum

_KEYS = {"spectrum": ("reader", "record"), "climate": READING_KEYS, "record": ()}


def _spectrum(path: PathLike, **keys: Any) -> dict[str, Any]:
    found = load_spectrum(path, **keys)
    grid = {"omega_range": found.omega[[0, -1]].tolist(), "frequencies": found.omega.size}
    facts = {"file_type": "spectrum"} | grid | found.particulars()
    if found.bearings is None:
        return facts
    spread = {"directions": found.bearings.size, "mean_from_deg": found.mean_bearing}
    return facts | {"file_type": "directional spectrum"} | spread


def _climate(path: PathLike, **keys: Any) -> dict[str, Any]:
    found = load_climate(path, Reading(**keys))
    states = found.states
    facts = {
        "file_type": "hindcast" if states and states.weights is None else "scatter diagram",
        "period_kind": found.kind or "not stated: give period_kind",
        "total": found.weights.sum(),
        "hs_range": found.hs[[0, -1]].tolist(),
        "period_range": found.period[[0, -1]].tolist(),
        "mean_hs": np.average(found.hs, weights=found.weights.sum(axis=1)),
    }
    if states:
        facts |= {"skipped": states.skipped, "columns": states.columns}
        if states.direction.series:
            stated = states.direction.convention
            facts["direction_convention"] = stated or "not stated: give direction_convention"
        if states.direction.question:
            found.notes.append(f"To weigh the headings: {states.direction.question}")
    return facts | {"notes": found.notes}


def _record(path: PathLike) -> dict[str, Any]:
    log = read_record(path)
    return {
        "file_type": "measured record",
        "step": log.step,
        "samples": log.values.shape[1],
        "rms_si": dict(zip(log.names, log.values.std(axis=1).tolist(), strict=True)),
    }


def describe_sea(path: PathLike, kind: str, **keys: Any) -> dict[str, Any]:
    """`kind` is "spectrum", "climate" or "record"."""
    if spare := [key for key in keys if key not in _KEYS[kind]]:
        raise InputError(f"{path}: a wave {kind} takes no {', '.join(spare)}. Remove it.")
    describe: Any = {"spectrum": _spectrum, "climate": _climate, "record": _record}[kind]
    return describe(path, **keys)
