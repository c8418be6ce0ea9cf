"""The state of an optimisation on disk, so that an interrupted run carries on."""

import dataclasses
import json
import time
from pathlib import Path
from typing import Any

import numpy as np

from diffsea import __version__
from diffsea.errors import InputError, warn
from diffsea.io.files import read_text, write_text
from diffsea.optimiser.progress import Progress
from diffsea.optimiser.variables import Space
from diffsea.study.optimise.problem import design_variables
from diffsea.study.stored import fingerprint, other_version, search_keys
from diffsea.study.study import Study

FORMAT = 1
_ARRAYS = ("angles", "best", "goal", "state")


def _progress(keys: dict[str, Any]) -> Progress:
    kept = search_keys(keys)
    kept |= {name: np.array(kept[name], float) for name in _ARRAYS if name in kept}
    return Progress(**kept)


class Checkpoint:
    def __init__(self, path: Path, study: Study) -> None:
        # A larger budget continues the same search.
        task = study._design.model_dump(exclude_none=True, exclude={"max_evaluations"})
        # So does one that spells out a default.
        task["optimiser"] = task["optimiser"].replace("lbfgs", "sqp")
        task.setdefault("finish", True)
        self.path, self.fingerprint, self.saved = path, fingerprint(study.inputs, task), -np.inf
        self.study = study

    def _fits(self, searches: list[Progress]) -> bool:
        variables = design_variables(self.study.inputs, self.study._design)
        return all(search.best.size == Space(variables).first.size for search in searches)

    def load(self) -> list[Progress]:
        if not self.path.exists():
            return []
        try:
            stored = json.loads(read_text(self.path))
            searches, written = list(map(_progress, stored["searches"])), other_version(stored)
            if stored["format"] == FORMAT and stored["study"] == self.fingerprint and not written:
                return searches
            if stored["format"] == FORMAT and written and self._fits(searches):
                warn(f"{self.path} is from diffsea {written}. Its designs are judged afresh.")
                return searches
            cause = "belongs to another study or hull"
        except (InputError, ValueError, KeyError, TypeError):
            cause = "cannot be read"
        warn(f"{self.path} {cause}, so the search starts afresh.")
        return []

    def save(self, searches: list[Progress], every: float = 1.0) -> None:
        if time.monotonic() - self.saved >= every:
            stored = dict(
                format=FORMAT,
                diffsea=__version__,
                study=self.fingerprint,
                searches=list(map(dataclasses.asdict, searches)),
            )
            write_text(self.path, json.dumps(stored, default=np.ndarray.tolist))
            self.saved = time.monotonic()
