"""A study as files that stand alone, with its scales and shape variables baked into the numbers."""

from typing import Any

import numpy as np
import tomli_w

from diffsea.io.files import plain
from diffsea.io.hulls.formats import offsets_text
from diffsea.io.results import RAO_COLUMNS, rao_rows
from diffsea.motions.vessel import DOFS
from diffsea.solvers.table.model import RAOTable
from diffsea.study import build
from diffsea.study.inputs import Inputs
from diffsea.study.schema import FORMAT, fittings
from diffsea.study.schema.keys import Keys
from diffsea.study.stored import OFFSETS, OUR_AXES
from diffsea.study.validation import validate

RAOS = "raos.csv"


def _as_written(table: dict[str, Any], has_offsets: bool) -> dict[str, Any]:
    """The table as a study file holds it."""
    table = {"format": FORMAT} | plain(table)
    if has_offsets:
        table["hull"] = {"file": OFFSETS} | OUR_AXES | {"has_deck": True} | table["hull"]
    if "raos" in table:
        table["raos"] = {"file": RAOS} | table["raos"]
    return table


def check_keys(inputs: Inputs) -> None:
    """Refuse a number that a study file could not hold, as at a bound of a search or a sweep."""
    validate(_as_written(inputs.table(), inputs.hull is not None))
    inputs.check_ranges()
    inputs.criteria(scaled=False)


def _table(keys: Keys) -> dict[str, Any]:
    return {key: _table(v) if isinstance(v, Keys) else v for key, v in keys.given().items()}


def _saved(table: RAOTable) -> tuple[str, dict[str, Any]]:
    """The RAOs as our CSV, and the [raos] table that reads it."""
    axes = table.speeds, np.degrees(table.headings), table.omega, table.dofs
    values = np.asarray(table.values)[:, :, [DOFS.index(dof) for dof in table.dofs]]
    rows = rao_rows(dict(zip(RAO_COLUMNS, axes, strict=False)), values)
    text = "".join(",".join(map(str, row)) + "\n" for row in [RAO_COLUMNS, *rows])
    keys = {name: getattr(table, name) for name in ("length_pp", "draft", "trim", "depth", "beam")}
    keys = {"file": RAOS, "centre_of_gravity": table.centre} | keys
    return text, {name: value for name, value in keys.items() if value is not None}


def _baked(inputs: Inputs) -> tuple[str, dict[str, Any]]:
    """The offsets as our CSV, and the tables that change with them."""
    table, ship, keys = inputs.table(), inputs.ship(), inputs.hull_keys
    hull, scale = ship.hull, dict(zip("xyz", inputs.scales, strict=True))
    for name, criterion in inputs.criteria().items():
        table["criteria"][name] = {key: getattr(criterion, key) for key in table["criteria"][name]}
    table["loading"] = _table(inputs.loading)
    if ship.mass_distribution is not None:
        table["loading"]["mass_distribution"]["mass"] = ship.masses.mass
    for name, other in (inputs.keys.loadings or {}).items():
        table["loadings"][name] = _table(build.scaled_loading(other, inputs.scales))
    if stability := inputs.keys.stability:
        length, _, depth = inputs.scales
        windage = dict(windage_area=length * depth, windage_height=depth)
        table["stability"] = _table(build.scaled(stability, **windage))
    for place, fitted in fittings.placed(inputs.keys, inputs.scales).items():
        name = place.removeprefix("foils.")
        (table if name == place else table["foils"])[name] = _table(fitted)
    kept = {k: v for k, v in keys.given().items() if k in ("shape_size", "form_factor")}
    if keys.fixed:
        kept["fixed"] = {
            n: _table(build.scaled(region, **scale)) for n, region in keys.fixed.items()
        }
    if hull.deck_trust != 1:
        kept["has_deck"] = False
    if hull.unscaled_length != hull.length_pp:
        kept["unscaled_length"] = hull.unscaled_length
    return offsets_text(hull), table | {"hull": {"length_pp": hull.length_pp} | kept}


def baked_files(inputs: Inputs, title: str) -> dict[str, str]:
    """The text of the offsets or the RAOs, and of a study that evaluates them."""
    if inputs.raos is None:
        name, (text, table) = OFFSETS, _baked(inputs)
    else:
        name, (text, keys) = RAOS, _saved(inputs.raos)
        table = inputs.table() | {"raos": keys}
    study = {"format": FORMAT, "title": title} | _as_written(table, inputs.raos is None)
    return {name: text, "study.toml": tomli_w.dumps(study)}
