"""A study's numbers against their ranges, and its counts against their limits."""

import math
from typing import Any

import numpy as np

from diffsea import sizes
from diffsea.criteria.base import KINDS
from diffsea.errors import InputError, located
from diffsea.numerics import ranges
from diffsea.numerics.ranges import Size
from diffsea.study.schema import StudyKeys
from diffsea.study.schema.keys import as_written

Table = dict[str, Any]
_SHARED = dict(loadings="loading", seas="sea", rudder="foils", skeg="foils", fins="foils")


def _check(kind: str, place: str, table: Table, size: Size | None) -> None:
    if kind == "criteria" and "kind" in table and isinstance(table["kind"], str):
        table = KINDS[table["kind"]]._ranged(table)
    if place in ("hull.fixed", "scatter.columns"):
        return
    numbers = {key: value for key, value in table.items() if not isinstance(value, dict)}
    if place == "hull.parameters":  # whose flare is a fraction, and is the form's to check
        numbers.pop("flare", None)
    if place.endswith(".mass_distribution"):  # which the ship judges as a whole
        return
    if "peaks_deg" in numbers:
        numbers["peaks_deg"] = np.concatenate(numbers["peaks_deg"])
    if np.ndim(next(iter(numbers.get("density", [0])), 0)):
        numbers["density"] = np.concatenate(numbers["density"])
    with located(place):
        ranges.check(kind, size, **numbers)
    for key, inner in table.items():
        if isinstance(inner, dict):
            _check(kind, f"{place}.{key}", inner, size)


def check_ranges(study: StudyKeys, size: Size | None = None) -> None:
    """`size` is the parent's, in whose metres the study is written."""
    table = as_written(study)
    for place, keys in table.items():
        if (kind := _SHARED.get(place, place)) in ranges.RANGES:
            _check(kind, place, keys if kind != "loading" else _on_parent(keys, table), size)
    for name, point in table.get("design", {}).get("enclose", {}).items():
        _check("criteria", f"design.enclose.{name}", {"at": point}, size)
    if hull := table.get("hull"):
        for key in ("beam_scale", "depth_scale"):
            if not 0.05 <= hull[key] / hull["length_scale"] <= 20:
                hint = ranges.likely_unit(hull[key], 0.2, 5, {"in percent": 0.01})
                raise InputError(
                    f"hull: {key} is {hull[key]:g}.{hint} Give a factor, such as 1.05."
                )
    headings = np.asarray(table["operation"]["heading_deg"])
    twelfths = np.abs(headings).max() * 12 / np.pi
    if 2.9 < twelfths < 24.1 and abs(twelfths - round(twelfths)) < 0.02 and (headings % 0.5).any():
        raise InputError("operation: heading_deg seems to be in radians. Give 180 for head seas.")


def _on_parent(keys: Table, table: Table) -> Table:
    """Without a displacement that only the scaled ship need float."""
    scales = [table["hull"][f"{name}_scale"] for name in ("length", "beam", "depth")]
    if 0.5 < math.prod(scales) < 2:
        return keys
    return {
        key: _on_parent(value, table) if isinstance(value, dict) else value
        for key, value in keys.items()
        if key not in ("displacement", "displacement_t")
    }


def check_counts(keys: StudyKeys) -> None:
    seas = [sea for sea in (keys.sea, *(keys.seas or {}).values()) if sea]
    counts = dict(
        speeds=len(keys.operation.speed or keys.operation.speed_knots or ()),
        headings=len(keys.operation.heading_deg),
        loadings=1 + len(keys.loadings or ()),
        named_seas=max(len(seas), 1),
        criteria=len(keys.criteria),
    )
    sizes.check(**counts, results=math.prod(counts.values()), foils=len(keys.foils or ()))
    sizes.check(systems=max((len(sea.components or ()) for sea in seas), default=0))
    if keys.hull:
        sizes.check(lattice=max(len(keys.hull.fullness_fore), len(keys.hull.fullness_aft)))
    if keys.design:
        sizes.check(starts=keys.design.starts, front=keys.design.points)
