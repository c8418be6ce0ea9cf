"""What stored studies, checkpoints and sweeps need in order to be known again."""

import hashlib
import json

import jax
import numpy as np

from diffsea import __version__
from diffsea.study.inputs import Inputs

# The hull's file in a study that `optimise` saves, and how it lies.
OFFSETS, OUR_AXES = "offsets.csv", dict(units="m", x_direction="forward", up_axis="z")


def fingerprint(inputs: Inputs, task: object) -> str:
    """A digest of a study's inputs, which marks the checkpoints and chunks that are its own."""
    digest = hashlib.sha256((inputs.layout + json.dumps(task, sort_keys=True)).encode())
    hull = inputs.hull
    offsets = hull and (hull.x, hull.y, hull.z, hull.length_pp, hull.unscaled_length)
    for leaf in jax.tree.leaves((inputs.numbers, offsets, inputs.raos)):
        digest.update(np.asarray(leaf, float).tobytes())
    return digest.hexdigest()


def other_version(stored: dict) -> str | None:
    """The release that wrote a checkpoint or a sweep's mark, unless it is this one.

    Its fingerprint then says nothing. That covers numbers which the release derived, such as a
    draft or the cuts of a mesh, and any correction changes those.
    """
    written = stored.get("diffsea", "0.1.0")
    return None if written == __version__ else written
