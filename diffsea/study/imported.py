"""A study whose [raos] table stands in for [hull] and [loading]."""

from pathlib import Path
from typing import Any

import jax.numpy as jnp
import numpy as np

from diffsea.errors import InputError
from diffsea.hull.offsets import Hull
from diffsea.hydro.imported import RAOTable
from diffsea.hydro.vessel import DOFS
from diffsea.io.files import located
from diffsea.io.raos import read_raos
from diffsea.io.results import RAO_COLUMNS, rao_rows

SAVED = "raos.csv"


def read(file: Path, settings: dict[str, Any]) -> RAOTable:
    with located("raos"):
        table = read_raos(file, g=settings["water"]["g"], **settings["raos"])
    settings["raos"]["length_pp"] = float(table.length_pp)
    return table


def deck_outline(table: RAOTable) -> Hull:
    """A box as long and as wide as the ship."""
    if table.beam is None:
        raise InputError("A map needs the deck's breadth, which RAOs do not hold. Give raos.beam.")
    y, z = jnp.ones((2, 2)) * table.beam / 2, np.array([[0, 1.0], [0, 1.0]]) * table.length_pp
    return Hull(np.array([0, 1.0]) * table.length_pp, y, z, length_pp=table.length_pp)


def saved(table: RAOTable) -> tuple[str, dict[str, Any]]:
    """The RAOs as our CSV, and the [raos] table that reads it."""
    axes = table.speeds, np.degrees(table.headings), table.omega, table.dofs
    values = np.asarray(table.values)[:, :, [DOFS.index(dof) for dof in table.dofs]]
    rows = rao_rows(dict(zip(RAO_COLUMNS, axes, strict=False)), values)
    text = "".join(",".join(map(str, row)) + "\n" for row in [RAO_COLUMNS, *rows])
    keys = {name: getattr(table, name) for name in ("length_pp", "draft", "trim", "depth", "beam")}
    keys = {"file": SAVED, "centre_of_gravity": table.centre} | keys
    return text, {name: value for name, value in keys.items() if value is not None}
