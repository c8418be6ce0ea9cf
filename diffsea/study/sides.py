"""Waves from port and from starboard. A study that lists one side is judged on both."""

import re
from typing import Any

import numpy as np

from diffsea.criteria.base import OTHER_SIDE, SIDED, Criterion
from diffsea.numerics import checks
from diffsea.study.schema import OperationKeys, StudyKeys

_MOVES = re.compile(rf"criteria\.(.+)\.({'|'.join(SIDED)})")


def mirror_images(heading_deg: Any) -> dict[int, float]:
    """The mirror image of each heading whose own is not listed, by its place in the list."""
    listed = np.round(np.asarray(heading_deg, float) % 360, 6)
    images = np.round(-listed % 360, 6)
    return {int(i): float(images[i]) for i in np.flatnonzero(~np.isin(images, listed))}


def other_share(keys: OperationKeys) -> Any:
    """Of each heading's time, that in waves from a side which is not listed."""
    xp = checks.array_module(keys.heading_deg, keys.other_side)
    headings = xp.asarray(keys.heading_deg)
    apart = (headings[None] + headings[:, None] + 180) % 360 - 180
    share = 0.5 if keys.other_side is None else xp.asarray(keys.other_side)
    return xp.where((abs(apart) < 1e-6).any(axis=1), 0.0, share)


def _is_off_centre(criterion: Criterion) -> bool:
    at, y, heel, facing = (
        getattr(criterion, k, None) for k in ("at", "y", "heel_deg", "facing_deg")
    )
    if not checks.is_concrete(at, y, heel, facing):
        return True
    askew = np.sin(2 * np.radians(facing or 0.0)).round(9)
    across = y if at is None else at[1]
    return any((across, heel, askew)) or getattr(criterion, "direction", None) in OTHER_SIDE


def one_sided(keys: StudyKeys, varied: list[tuple[str, tuple[int, ...]]]) -> tuple[str, ...]:
    """The criteria to which waves from the side that is not listed may give another value.

    That is for any value of the numbers that are traced, and of the `varied` keys and indices.
    """
    share = other_share(keys.operation)
    if checks.is_concrete(share) and not share.any():
        return ()
    moved = {
        found[1]
        for key, index in varied
        if (found := _MOVES.fullmatch(key)) and (found[2] != "at" or index in ((), (1,)))
    }
    return tuple(name for name, c in keys.criteria.items() if name in moved or _is_off_centre(c))
