"""RAOs as a reader finds them, and the conventions that turn them into ours."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from diffsea.errors import InputError
from diffsea.io.files import PathLike, line_error
from diffsea.motions.vessel import DOFS

AXES = {
    "forward_port_up": (1, 1, 1),
    "forward_starboard_down": (1, -1, -1),
    "aft_starboard_up": (-1, -1, 1),
}
# Each convention's choices, and what it settles.
CONVENTIONS: dict[str, tuple[tuple, str]] = {
    "phase": (("lead", "lag"), "lead is cos(ωt + phase), or exp(+iωt)"),
    "head_seas_deg": ((180, 0), "the heading of head seas"),
    "waves_at_90_from": (("starboard", "port"), "the side that waves at 90° come from"),
    "axes": (tuple(AXES), "where x, y and z point"),
    "frequency_unit": (("rad/s", "hz", "s"), "of the wave frequency, or period"),
    "heading_unit": (("deg", "rad"), "of the headings"),
    "phase_unit": (("deg", "rad"), "of the phases"),
    "rotation_unit": (("rad/m", "deg/m", "slope"), "of roll, pitch and yaw"),
}
OURS = dict(
    phase="lead",
    head_seas_deg=180,
    waves_at_90_from="starboard",
    axes="forward_port_up",
    frequency_unit="rad/s",
    heading_unit="deg",
    rotation_unit="rad/m",
)

Entry = tuple[int, float, float, float, float, complex]  # line, speed, heading, dof, frequency, RAO
Grid = tuple[np.ndarray, np.ndarray, np.ndarray, list[str], np.ndarray]


@dataclass
class Raw:
    """A file's numbers in its own conventions. Vectors are in our axes, in metres."""

    format: str
    speeds: np.ndarray
    headings: np.ndarray
    frequencies: np.ndarray
    dofs: list[str]
    values: np.ndarray  # speed, heading, dof, frequency
    conventions: dict[str, Any]
    # From the point whose motions these are to the centre of gravity, if the file says.
    lever: np.ndarray | None = None
    # From where the wave's phase is taken to that point.
    wave_offset: np.ndarray = field(default_factory=lambda: np.zeros(3))
    particulars: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    defaults: dict[str, Any] = field(default_factory=dict)  # particulars that a key may replace
    # Headings (deg) that are reflections about that point, with their signs on `wave_offset`.
    images: dict[float, np.ndarray] = field(default_factory=dict)
    off_centre: float = 0.0  # that point's y in the file's own axes


def gridded(path: PathLike, entries: Sequence[Entry]) -> Grid:
    """`Raw`'s axes and values."""
    if not entries:
        raise line_error(path, 1, "there are no RAOs. Check that it was saved whole.")
    lines, *labels, values = zip(*entries, strict=True)
    columns = np.array(labels, float)
    axes, places = zip(*(np.unique(c, return_inverse=True) for c in columns), strict=True)
    shape = tuple(axis.size for axis in axes)
    advice = "Give every dof at every speed, heading and frequency; the file may be cut short."
    if np.prod(shape, dtype=float) > 20 * len(lines) + 1000:
        raise InputError(f"{path}, lines {lines[0]} to {lines[-1]}: this is no grid. {advice}")
    flat = np.ravel_multi_index(places, shape)
    grid = np.full(shape, np.nan, complex)
    grid.flat[flat] = values
    if (clash := np.flatnonzero(grid.flat[flat] != np.asarray(values))).size:
        raise line_error(
            path, lines[clash[0]], "a later line gives this RAO another value. Keep one."
        )
    if np.isnan(grid).any():
        # A mistyped label is the one with the fewest rows.
        counts = [np.bincount(p)[p] * n for p, n in zip(places, shape, strict=True)]
        suspect = len(lines) - 1 - np.min(counts, axis=0)[::-1].argmin()
        s, h, d, w = (a[i] for a, i in zip(axes, np.argwhere(np.isnan(grid))[0], strict=True))
        raise InputError(
            f"{path}, near line {lines[suspect]}: there is no {DOFS[int(d)]} at speed {s:g}, "
            f"heading {h:g} and frequency or period {w:g}. {advice}"
        )
    return axes[0], axes[1], axes[3], [DOFS[int(d)] for d in axes[2]], grid


def stated_speed(keys: dict[str, Any], notes: list[str]) -> float:
    """For a program that solves at rest unless it is told otherwise."""
    if "speed" not in keys:
        notes.append("No forward speed is stated, so the RAOs are taken to be at rest (speed).")
    return keys.pop("speed", 0.0)


def numbers(path: PathLike, line: int, text: str, count: int, what: str) -> list[float]:
    """The numbers of a line that a Fortran program wrote."""
    try:
        found = [float(word) for word in text.replace("D", "E").split()]
    except ValueError:
        found = []
    if len(found) != count or not all(abs(value) < 1e30 for value in found):
        seen = f"'{text.strip()[:60]}'" if text.strip() else "nothing"
        remedy = "The file is damaged or cut short; export it again."
        raise line_error(path, line, f"expected {what}, but found {seen}. {remedy}")
    return found
