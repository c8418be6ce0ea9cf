"""All that the files of earlier runs and earlier releases need in order to be known again."""

import hashlib
import json
from pathlib import Path
from typing import Any

import jax
import numpy as np

from diffsea import __version__
from diffsea.io.files import plain
from diffsea.study.inputs import Inputs
from diffsea.study.schema.keys import as_written

RESULT, REPORT = "result.json", "report.html"
# The hull's file in a study that `optimise` saves, and how it lies.
OFFSETS, OUR_AXES = "offsets.csv", dict(units="m", x_direction="forward", up_axis="z")
RAOS = "raos.csv"
HULL_FILES, RAO_FILES = (OFFSETS, "study.toml", "hull.stl", "hull.igs"), (RAOS, "study.toml")


def fingerprint(inputs: Inputs, task: object) -> str:
    """A digest of a study's values, in any order, which marks its checkpoints and chunks."""
    tables = plain(as_written(inputs.keys))
    digest = hashlib.sha256(json.dumps([tables, task], sort_keys=True).encode())
    # A sweep's columns follow the order of these.
    digest.update(repr([*inputs.keys.criteria, *inputs.loading_names, *inputs.sea_keys]).encode())
    for leaf in jax.tree.leaves((inputs.hull, inputs.raos)):
        digest.update(np.asarray(leaf).tobytes())
    return digest.hexdigest()


def other_version(stored: dict) -> str | None:
    """The release that wrote a checkpoint or a sweep's mark, unless it is this one.

    Its fingerprint then says nothing. That covers numbers which the release derived, such as a
    draft or the cuts of a mesh, and any correction changes those.
    """
    written = stored.get("diffsea", "0.1.0")
    return None if written == __version__ else written


def axes_of(hull_file: str | None, folder: Path) -> dict[str, str]:
    """Ours, for offsets that `optimise` saved. Before 0.4.0 its study did not say so."""
    return OUR_AXES if hull_file == OFFSETS and (folder / RESULT).exists() else {}


def files_of(result: dict[str, Any]) -> Any:
    """Those that the run of this result.json wrote. Before 0.3.0 it did not list them."""
    has_hull = "volume" in result["after"].get("hydrostatics", {})
    return result.get("files", HULL_FILES if has_hull else RAO_FILES)


def search_keys(stored: dict[str, Any]) -> dict[str, Any]:
    """Those of a checkpoint's search, without three that were written up to 0.2.0."""
    return {k: v for k, v in stored.items() if k not in ("weight", "multipliers", "penalties")}
