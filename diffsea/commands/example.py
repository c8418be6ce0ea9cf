"""The example that `diffsea init` writes."""

from importlib.resources import files
from pathlib import Path

import numpy as np

from diffsea.errors import InputError
from diffsea.hull.geometry.example import example_hull
from diffsea.io.files import PathLike, protect, write_text
from diffsea.io.outputs import replacing_together, reserved
from diffsea.io.results import write_csv


def init(folder: PathLike) -> list[Path]:
    """Write a commented example study and its hull in a folder, and return their paths."""
    study, hull = Path(folder) / "study.toml", Path(folder) / "hull.csv"
    for file in (study, hull):
        if file.exists():
            raise InputError(f"{file} exists, and would be overwritten. Name a new folder.")
    protect([study, hull], [])
    text = files("diffsea.commands").joinpath("example.toml").read_text(encoding="utf-8")
    offsets = np.round(example_hull().offsets(), 4).tolist()
    with reserved(study), replacing_together(Path(folder), [hull.name, study.name]) as scratch:
        write_csv(scratch / hull.name, ("x", "y", "z"), offsets)
        write_text(scratch / study.name, text)
    return [study, hull]
