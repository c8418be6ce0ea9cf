"""A study as files that stand alone, with its scales and shape variables baked into the numbers."""

from typing import Any

import numpy as np
import tomli_w

from diffsea.io.files import plain
from diffsea.io.hulls.formats import offsets_text
from diffsea.io.results import RAO_COLUMNS, rao_rows
from diffsea.motions.vessel import DOFS
from diffsea.solvers.table.model import RAOTable
from diffsea.study import build, checking
from diffsea.study.inputs import Inputs
from diffsea.study.schema import FORMAT, RaosKeys, StudyKeys, fittings
from diffsea.study.schema.keys import as_written
from diffsea.study.stored import OFFSETS, OUR_AXES, RAOS
from diffsea.study.validation import validate


def _file_table(keys: StudyKeys, has_offsets: bool) -> dict[str, Any]:
    """The tables as a study file holds them."""
    table = plain(as_written(keys))
    if has_offsets:
        table["hull"] = {"file": OFFSETS} | OUR_AXES | {"has_deck": True} | table["hull"]
    if keys.raos:
        table["raos"] = {"file": RAOS} | table["raos"]
    return table


def check_keys(inputs: Inputs) -> None:
    """Refuse a number that a study file could not hold, as at a bound of a search or a sweep."""
    validate(_file_table(inputs.keys, inputs.hull is not None))
    checking.check_ranges(inputs)


def _saved(table: RAOTable) -> tuple[str, RaosKeys]:
    """The RAOs as our CSV, and the [raos] table that reads it."""
    axes = table.speeds, np.degrees(table.headings), table.omega, table.dofs
    values = np.asarray(table.values)[:, :, [DOFS.index(dof) for dof in table.dofs]]
    rows = rao_rows(dict(zip(RAO_COLUMNS, axes, strict=False)), values)
    text = "".join(",".join(map(str, row)) + "\n" for row in [RAO_COLUMNS, *rows])
    keys = {name: getattr(table, name) for name in ("length_pp", "draft", "trim", "depth", "beam")}
    return text, RaosKeys.model_construct(file=RAOS, centre_of_gravity=table.centre, **keys)


def _baked(inputs: Inputs) -> tuple[str, dict[str, Any]]:
    """The offsets as our CSV, and the study's tables for them."""
    ship, keys, own = inputs.ship(), inputs.keys, inputs.hull_keys
    hull, (length, _, depth) = ship.hull, inputs.scales
    loading = build.scaled_loading(inputs.loading_keys[inputs.names[0]], inputs.scales)
    if loading.mass_distribution:
        loading.mass_distribution = loading.mass_distribution.changed(mass=ship.masses.mass)
    tables: dict[str, Any] = dict(criteria=inputs.criteria(), loading=loading)
    if keys.loadings:
        others = keys.loadings.items()
        tables["loadings"] = {n: build.scaled_loading(other, inputs.scales) for n, other in others}
    if keys.stability:
        windage = dict(windage_area=length * depth, windage_height=depth)
        tables["stability"] = build.scaled(keys.stability, **windage)
    for place, fitted in fittings.placed(keys, inputs.scales).items():
        name = place.removeprefix("foils.")
        (tables if name == place else tables.setdefault("foils", {}))[name] = fitted
    kept = {key: getattr(own, key) for key in ("shape_size", "form_factor")}
    kept["length_pp"] = hull.length_pp
    if own.fixed:
        scale = dict(zip("xyz", inputs.scales, strict=True))
        kept["fixed"] = {name: build.scaled(region, **scale) for name, region in own.fixed.items()}
    if hull.deck_trust != 1:
        kept["has_deck"] = False
    if hull.unscaled_length != hull.length_pp:
        kept["unscaled_length"] = hull.unscaled_length
    tables["hull"] = {key: value for key, value in kept.items() if value is not None}
    return offsets_text(hull), _file_table(keys.changed(**tables), True)


def baked_files(inputs: Inputs, title: str) -> dict[str, str]:
    """The text of the offsets or the RAOs, and of a study that evaluates them."""
    if inputs.raos is None:
        name, (text, table) = OFFSETS, _baked(inputs)
    else:
        name, (text, keys) = RAOS, _saved(inputs.raos)
        table = _file_table(inputs.keys.changed(raos=keys), False)
    return {name: text, "study.toml": tomli_w.dumps({"format": FORMAT, "title": title} | table)}
