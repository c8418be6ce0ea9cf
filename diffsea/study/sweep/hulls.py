"""The designs of a sweep that have hulls of their own. Each is read and checked as a study is."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import jax
import numpy as np

from diffsea.errors import InputError, without_warnings
from diffsea.hull.geometry.stacking import of_one_shape
from diffsea.io.hulls.formats import load_hull
from diffsea.numerics import batching
from diffsea.study import checking
from diffsea.study.inputs import Inputs
from diffsea.study.reading import settled
from diffsea.study.sweep.chunks import Batch
from diffsea.study.sweep.designs import Designs

_POSITION = re.compile(r"criteria\..+\.(x|y|z|at|along)")
_MULTIPLE = 16  # of stations and points, so that most chunks share one program


def _design(
    parent: Inputs, file: Path, values: dict[str, float], reading: dict[str, Any]
) -> Inputs:
    """The criteria keep their places in proportion to the length."""
    length = values.get("hull.length_pp", float(parent.length_pp))
    hull = jax.device_get(load_hull(file, length_pp=length, **reading).hull)
    scale = length / parent.length_pp
    numbers = {path: scale * v for path, v in parent.numbers.items() if _POSITION.fullmatch(path)}
    numbers["hull.design_draft"] = values.get("loading.draft", scale * parent["hull.design_draft"])
    inputs = settled(parent.replace({"hull": hull} | numbers | values))
    checking.check(inputs)
    return inputs


def batch_of(
    parent: Inputs, designs: Designs, start: int, count: int, reading: dict[str, Any]
) -> Batch:
    """The parent stands in for a design that is refused, whose cause is kept."""
    rows, members, causes = designs.rows(start, count), [], []
    for row, file in zip(rows, designs.hulls[start:], strict=False):
        try:
            with without_warnings():
                values = dict(zip(designs.columns, row.tolist(), strict=True))
                members.append(_design(parent, file, values, reading))
            causes.append("")
        except InputError as error:
            members.append(parent)
            causes.append(str(error).replace(str(file), file.name))
            row[:] = [parent[path] for path in designs.columns]
    spare = count - len(members)  # the last chunk is filled with its last design
    rows[len(members) :] = rows[len(members) - 1]
    hulls = of_one_shape((member.hull for member in members if member.hull), _MULTIPLE)
    alike = [replace(member, hull=hull) for member, hull in zip(members, hulls, strict=True)]
    own = batching.stack(alike + alike[-1:] * spare)
    return Batch(rows, own, np.array(causes + [""] * spare, "U500"))
