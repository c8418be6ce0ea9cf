"""A vessel's displacement RAOs, from an OrcaFlex model's text data file (.yml)."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from diffsea.errors import InputError, check_choice, warn
from diffsea.io.files import parsing, read_text
from diffsea.io.raos import orcaflex
from diffsea.io.raos.raw import OURS, Raw, stated_speed
from diffsea.motions.vessel import DOFS
from diffsea.solvers.table.rao_grid import one_sided

_IN_FULL = "Open the model in OrcaFlex, and save it in full as a text data file."
_UNSET = ("~", "", "null")
Items = dict[str, Any]


def is_model(start: str) -> bool:
    return bool(re.search(r"(?m)^VesselTypes:|^%YAML.*\n(#.*\n)*?# Program: Orca", start))


def _by_name(items: Any) -> Items:
    if isinstance(items, dict):
        return items
    return {item.get("Name", str(n)): item for n, item in enumerate(items or ())}


def _model(path: Path) -> tuple[Items, Items, Items]:
    """Its general data, the vessel types that have RAOs, and its vessels."""
    import yaml

    text = read_text(path)
    # A model's lines and waves can be far larger than its vessels, and are not needed.
    section = r"(?m)^(?:General|VesselTypes|Vessels):.*\n(?:(?:[ \t#-].*)?(?:\n|\Z))*"
    wanted = re.sub(r"(?m)^(---|\.\.\.)\s*$", "", "".join(re.findall(section, text)))
    try:
        # Numbers are left as text, since YAML 1.1 does not read all of OrcaFlex's.
        model = yaml.load(wanted, getattr(yaml, "CBaseLoader", yaml.BaseLoader)) or {}
    except yaml.YAMLError as error:
        cause = getattr(error, "problem", "")
        raise InputError(f"not valid YAML ({cause}). Save it again from OrcaFlex.") from None
    types, vessels = (_by_name(model.get(name)) for name in ("VesselTypes", "Vessels"))
    tops = re.findall(r"(?m)^(\w[^:\n]*):", text)
    for name in (*model, *types, *vessels):
        if tops.count(name) > (name in model):
            raise InputError(f"a later section changes {name}. {_IN_FULL}")
    named = {vessel["VesselType"] for vessel in vessels.values() if "VesselType" in vessel}
    absent, types = named - set(types), {name: t for name, t in types.items() if _draughts(t)}
    other = r"((?:BaseFile|IncludeFile):.*)"
    if link := re.search(f"(?im)^(?:- )?{other}", text) or re.search(f"(?im)^[ -]*{other}", wanted):
        if not types:
            raise InputError(f"its RAOs may be in another file ({link[1][:100]}). {_IN_FULL}")
        warn(f"{path}: '{link[1][:100]}' is not read, and may change the vessel. {_IN_FULL}")
    elif absent and types:
        raise InputError(f"a vessel's type, {min(absent)[:60]}, is not in it. {_IN_FULL}")
    return model.get("General") or {}, types, vessels


def _draughts(kind: Items) -> Items:
    draughts = _by_name(kind.get("Draughts")).items()
    return {name: d for name, d in draughts if d.get("DisplacementRAOs", {}).get("RAOs")}


def _length(item: Items) -> float | None:
    if (text := item.get("Length", "~")) in _UNSET:
        return None
    if not 0 < float(text) < np.inf:
        raise InputError(f"a vessel's Length is {text}. Give a number above zero.")
    return float(text)


def _choose(types: Items, vessels: Items, keys: Items) -> tuple[str, str, float | None]:
    """The vessel type, its draught and the vessel's length. The vessels settle what no key does."""
    if "vessel" in keys:
        check_choice("vessel", name := str(keys.pop("vessel")), vessels)
        vessels = {name: vessels[name]}
        kind = vessels[name].get("VesselType")
        if kind and str(keys.setdefault("vessel_type", kind)) != kind:
            raise InputError(f"the type of {name} is {kind}. Remove vessel_type.")
    used = {v.get("VesselType") for v in vessels.values()} & set(types)
    if len(used) == 1:
        keys.setdefault("vessel_type", *used)
    kind = orcaflex.chosen(types, "vessel_type", keys)
    vessels = {name: v for name, v in vessels.items() if v.get("VesselType", kind) == kind}
    if len(used := {v["Draught"] for v in vessels.values() if "Draught" in v}) == 1:
        if "draught_name" not in keys and not used <= set(_draughts(types[kind])):
            raise InputError(
                f"its vessel's draught, {min(used)}, has no displacement RAOs. "
                f"Choose one of {', '.join(_draughts(types[kind]))[:300]} with draught_name."
            )
        keys.setdefault("draught_name", *used)
    draught = orcaflex.chosen(_draughts(types[kind]), "draught_name", keys)
    vessels = {name: v for name, v in vessels.items() if v.get("Draught") == draught} or vessels
    own = _length(types[kind])
    lengths = {_length(v) or own for v in vessels.values()} or {own}
    if len(lengths) > 1:
        names = ", ".join(vessels)[:300]
        raise InputError(f"its vessels {names} differ in length. Choose one with vessel.")
    if own is None and lengths != {None}:
        raise InputError(f"its vessel has a Length, but the type {kind} has none. {_IN_FULL}")
    return kind, draught, lengths.pop()


def _point(item: Items, names: list[str], otherwise: Any, metre: float) -> np.ndarray | None:
    """A point given whole or by coordinates, in which a tilde stands for that of `otherwise`."""
    for name in names:
        cells = item.get(name, [item.get(name + axis) for axis in "XYZ"])
        if cells not in _UNSET and any(cells):
            pairs = zip(cells, otherwise, strict=True)
            return np.array([o if c in (None, *_UNSET) else float(c) * metre for c, o in pairs])
    return None


def _curves(stated: Items, tables: list[Items], metre: float, scale: float) -> orcaflex.Curves:
    """In our phases, signs and units, for a vessel `scale` times as long as its type."""
    rotation = orcaflex.ANGLES[stated["RAOResponseUnits"]] / metre / scale
    radian = orcaflex.ANGLES[stated["RAOPhaseUnitsConvention"]]
    lead = 1 if stated["RAOPhaseConvention"] == "leads" else -1
    late = np.pi * orcaflex.AFTER_CREST[stated["RAOPhaseRelativeToConvention"]]
    signs = [orcaflex.sign(name, stated[name]) for name in orcaflex.SENSES]
    factors = (np.repeat([1.0, rotation], 3) * signs)[:, None]
    froude = scale ** (0.5 if stated["WavesReferredToBy"] == "period (s)" else -0.5)
    curves: orcaflex.Curves = {}
    for table in tables:
        ((names, rows),) = (item for item in table.items() if "RAOPeriodOrFreq" in item[0])
        titles = names.replace(" ", "").replace("OrFrequency", "OrFreq").split(",")
        columns = dict(zip(titles, np.array(rows, float).T, strict=True))
        amplitude, phase = (
            np.array([columns[f"RAO{dof.title()}{part}"] for dof in DOFS])
            for part in ("Amp", "Phase")
        )
        if (direction := float(table["RAODirection"])) in curves:
            raise InputError(f"direction {direction:g} has two tables of RAOs. Keep one.")
        values = factors * amplitude * np.exp(1j * (lead * radian * phase - late))
        curves[direction] = columns["RAOPeriodOrFreq"] * froude, values
    return curves


def _locate(path: Path, raw: Raw, draught: Items, metre: float, symmetry: str) -> None:
    """Give `raw` the origins of its motions and phases, and the centre of mass."""
    stored, phase_names = draught["DisplacementRAOs"], ["PhaseOrigin", "RAOPhaseOrigin"]
    if unknown := [n for n in stored if n.rstrip("XYZ") not in ("RAOs", "RAOOrigin", *phase_names)]:
        warn(f"{path}: {', '.join(unknown)[:200]} of its RAOs is not used. Check what it changes.")
    if (origin := _point(stored, ["RAOOrigin"], np.zeros(3), metre)) is None:
        raise InputError(f"its RAOs have no RAOOrigin. {_IN_FULL}")
    raw.off_centre = origin[1]
    if (phase_origin := _point(stored, phase_names, origin, metre)) is not None:
        raw.wave_offset = origin - phase_origin
    if (centre := _point(draught, ["CentreOfMass", "CentreOfGravity"], origin, metre)) is None:
        return
    raw.lever = centre - origin
    for plane, apart in zip(("yz", "xz"), np.abs(raw.lever), strict=False):
        if plane in symmetry and apart > 0.05:
            whole = plane == "yz" or not one_sided(np.radians(raw.headings))
            through = "RAO origin" if whole else "centre of mass"
            warn(
                f"{path}: the RAO origin and the centre of mass are {apart:.3g} m apart across the "
                f"{plane} plane of symmetry, which is taken through the {through}. Put both in "
                "that plane, or give every direction."
            )


@parsing(
    "its vessel type is not laid out as OrcaFlex writes it",
    "Save the model in full, as a text data file.",
)
def read_orcaflex_model(path: Path, keys: Items) -> Raw:
    general, types, vessels = _model(path)
    name, draught_name, length = _choose(types, vessels, keys)
    kind, draught = types[name], _draughts(types[name])[draught_name]
    if missing := [key for key in orcaflex.CHOICES if key not in kind]:
        raise InputError(f"its vessel type has no {missing[0]}. {_IN_FULL}")
    stated = {key: orcaflex.choice(key, kind[key], of) for key, of in orcaflex.CHOICES.items()}
    metre, scale = orcaflex.length_unit(general), length / float(kind["Length"]) if length else 1.0
    notes = [
        f"The RAOs are those of {name} at its draught {draught_name}. The model's environment, "
        "and its vessels' positions and other motions, are not used."
    ]
    if scale != 1:
        notes.append(
            f"The vessel is {scale:.4g} times as long as its type, so periods, rotations and "
            "origins are Froude-scaled. Keys such as draft and speed are the scaled vessel's."
        )
    curves = _curves(stated, draught["DisplacementRAOs"]["RAOs"], metre, scale)
    images = orcaflex.reflect(curves, list(range(6)), stated["Symmetry"])
    grid = orcaflex.on_one_grid(path, curves, list(range(6)), stated_speed(keys, notes), notes)
    conventions = OURS | {"frequency_unit": orcaflex.WAVES[stated["WavesReferredToBy"]]}
    raw = Raw("OrcaFlex model", *grid, conventions=conventions, notes=notes, images=images)
    _locate(path, raw, draught, metre * scale, stated["Symmetry"])
    if length:
        raw.defaults["length_pp"] = length * metre
    return raw
