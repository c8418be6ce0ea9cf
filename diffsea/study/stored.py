"""What stored checkpoints and sweeps need: the fingerprints by which they know their study."""

import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import jax
import numpy as np

from diffsea.criteria.base import KINDS
from diffsea.criteria.timing import Timing
from diffsea.errors import InputError, without_warnings
from diffsea.hull.offsets import Hull
from diffsea.study.inputs import Inputs

Table = dict[str, Any]

# The hull's file in a study that `optimise` saves, and how it lies.
OFFSETS, OUR_AXES = "offsets.csv", dict(units="m", x_direction="forward", up_axis="z")
_LATER_LIMITS = dict(nordforsk_merchant=("bow_vertical", "slamming"))
_LATER_LIMITS |= dict(stanag_4154=("deck_wetness", "slamming"))


def fingerprint(inputs: Inputs, task: object) -> str:
    """A digest of a study's inputs, which marks the checkpoints and chunks that are its own."""
    digest = hashlib.sha256((inputs.layout + json.dumps(task, sort_keys=True)).encode())
    hull = inputs.hull
    offsets = hull and (hull.x, hull.y, hull.z, hull.length_pp, hull.unscaled_length)
    for leaf in jax.tree.leaves((inputs.numbers, offsets, inputs.raos)):
        digest.update(np.asarray(leaf, float).tobytes())
    return digest.hexdigest()


def _on_the_centre_line(keys: Table) -> Table:
    """With y = 0, where it stood among the keys."""
    pairs = list(keys.items())
    pairs.insert(1 + max(i for i, key in enumerate(keys) if key in ("x", "along")), ("y", 0.0))
    return dict(pairs)


@dataclass(frozen=True)
class EarlierReadings:
    """How earlier releases read the same study, from what was `written` and its hull's file."""

    written: Table = field(default_factory=dict)
    read_hull: Callable[..., Hull] | None = None

    def _lacks(self, *path: str) -> bool:
        table = self.written
        for key in path[:-1]:
            table = table.get(key, {})
        return path[-1] not in table

    def _as_in_0_3(self, table: Table) -> None:
        for *tables, key in [
            ("loading", "roll_damping"),
            ("operation", "other_side"),
            *[("operation", "heading_weights")] * self._lacks("scatter", "course_deg"),
            *[(name, "spreading") for name in self._seas if self._lacks("scatter", "table")],
        ]:
            if self._lacks("scatter" if key == "spreading" else tables[0], key):
                table.get(tables[0], {}).pop(key, None)
        if fins := table.get("fins"):
            fins |= {
                k: v for k, v in dict(rate_gain=3.0, lag=0.3).items() if self._lacks("fins", k)
            }
        criteria = table["criteria"]
        for name in _LATER_LIMITS.get(self.written.get("standard", {}).get("name"), ()):
            own = criteria.pop(name)
            criteria |= {} if self._lacks("criteria", name) else {name: own}
        for name, keys in criteria.items():
            kind = keys["kind"]
            if "y" not in keys and (kind == "deck_wetness" or issubclass(KINDS[kind], Timing)):
                criteria[name] = _on_the_centre_line(keys)
            if "gravity" in keys and self._lacks("criteria", name, "gravity"):
                keys["gravity"] = name == "bridge_lateral" and self._lacks("criteria", name)

    @property
    def _seas(self) -> list[str]:
        """The tables that the scatter diagram's seas shape."""
        return ["scatter", *["sea"] * self._lacks("sea")] if "scatter" in self.written else []

    def _as_in_0_1(self, table: Table) -> None:
        for name in () if self._lacks("scatter", "table") else self._seas:
            if self._lacks("scatter", "gamma"):
                table[name]["gamma"] = 1.0
            if self._lacks("scatter", "spreading"):
                del table[name]["spreading"]

    def of(self, inputs: Inputs) -> Iterator[Inputs]:
        """Today's inputs, then those of 0.3.0 and 0.2.0, then those of 0.1.0."""
        yield inputs
        table, hull = inputs.table(), inputs.hull
        for change, cuts in ((self._as_in_0_3, "fitted"), (self._as_in_0_1, "fixed")):
            change(table)
            # Some formats have no choice of cuts.
            with suppress(InputError), without_warnings():
                if self.read_hull and self._lacks("hull", "cuts"):
                    hull = self.read_hull(cuts=cuts)
            yield Inputs.from_table(table, hull, inputs.raos)
