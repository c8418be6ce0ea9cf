"""The example that `diffsea init` writes."""

from importlib.resources import files
from pathlib import Path

import numpy as np

from diffsea.errors import InputError
from diffsea.hull.forms import parametric_ship
from diffsea.io.files import PathLike, protect, write_text
from diffsea.io.results import write_csv


def write_example(folder: PathLike) -> list[Path]:
    study, hull = Path(folder) / "study.toml", Path(folder) / "hull.csv"
    for file in (study, hull):
        if file.exists():
            raise InputError(f"{file} exists, and would be overwritten. Name a new folder.")
    protect([study, hull], [])
    write_csv(hull, ("x", "y", "z"), np.round(parametric_ship().offsets(), 4).tolist())
    write_text(study, files("diffsea.study").joinpath("example.toml").read_text(encoding="utf-8"))
    return [study, hull]
