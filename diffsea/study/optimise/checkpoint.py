"""The state of an optimisation on disk, so that an interrupted run carries on."""

import dataclasses
import json
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from diffsea import __version__
from diffsea.errors import InputError, warn
from diffsea.io.files import read_text, write_text
from diffsea.optimiser.progress import Progress
from diffsea.study.stored import fingerprint
from diffsea.study.study import Study, belongs

FORMAT = 1
_ARRAYS = ("angles", "best", "goal", "state")
_UNUSED = ("weight", "multipliers", "penalties")  # written up to 0.2.0


def _progress(keys: dict[str, Any]) -> Progress:
    kept = {name: keys[name] for name in keys if name not in _UNUSED}
    kept |= {name: np.array(kept[name], float) for name in _ARRAYS if name in kept}
    return Progress(**kept)


class Checkpoint:
    def __init__(self, path: Path, study: Study) -> None:
        # A larger budget continues the same search.
        task = study._design.model_dump(exclude_none=True, exclude={"max_evaluations"})
        # So does one that spells out a default which 0.2.0 did not have.
        if task["optimiser"] == "sqp":
            task["optimiser"] = "lbfgs"
        if task.get("finish"):
            del task["finish"]
        self.path, self.fingerprint, self.saved = path, fingerprint(study.inputs, task), -np.inf
        self.owns = partial(belongs, study=study, task=task)

    def load(self) -> list[Progress]:
        if not self.path.exists():
            return []
        try:
            stored = json.loads(read_text(self.path))
            if stored["format"] == FORMAT and self.owns(stored["study"]):
                if (written := stored.get("diffsea", "0.1.0")) != __version__:
                    warn(f"{self.path} is from diffsea {written}. Its designs are judged afresh.")
                return list(map(_progress, stored["searches"]))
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
