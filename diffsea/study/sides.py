"""Waves from port and from starboard. A study that lists one side is judged on both."""

import re
from typing import Any

import numpy as np

from diffsea.criteria.base import OTHER_SIDE, SIDED

_MOVES = re.compile(rf"criteria\.(.+)\.({'|'.join(SIDED)})")


def mirror_images(heading_deg: Any) -> dict[int, float]:
    """The mirror image of each heading whose own is not listed, by its place in the list."""
    listed = np.round(np.asarray(heading_deg, float) % 360, 6)
    images = np.round(-listed % 360, 6)
    return {int(i): float(images[i]) for i in np.flatnonzero(~np.isin(images, listed))}


def _is_off_centre(keys: dict[str, Any]) -> bool:
    across = keys["at"][1] if "at" in keys else keys.get("y", 0.0)
    facing = np.sin(2 * np.radians(keys.get("facing_deg", 0.0))).round(9)
    return any((across, keys.get("heel_deg"), facing)) or keys.get("direction") in OTHER_SIDE


def one_sided(table: dict[str, Any]) -> tuple[str, ...]:
    """The criteria to which waves from the side that is not listed may give another value."""
    operation = table.get("operation", {})
    if not (np.any(operation.get("other_side", 0.5)) and mirror_images(operation["heading_deg"])):
        return ()
    return tuple(name for name, keys in table.get("criteria", {}).items() if _is_off_centre(keys))


def moved_across(key: str, index: tuple[int, ...]) -> str | None:
    """The criterion that a change of this number may take off the centre line."""
    found = _MOVES.fullmatch(key)
    return found[1] if found and (found[2] != "at" or index in ((), (1,))) else None
