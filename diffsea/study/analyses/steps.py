"""A realistic step in each number of a study, and whose number it is."""

from typing import NamedTuple

import numpy as np

from diffsea.numerics.constants import KNOT
from diffsea.study.inputs import Inputs
from diffsea.study.schema import fittings

# A key's step, and its unit. "L", "B" and "%" are hundredths of Lpp, the beam and the key's value.
_STEPS = {
    **dict.fromkeys(("length_scale", "beam_scale", "depth_scale"), (2, "%")),
    **dict.fromkeys(("draft", "displacement", "displacement_t", "kg", "gyradii", "rho"), (2, "%")),
    **dict.fromkeys(("vee_fore", "vee_aft", "flare", "shape"), (2, "B")),
    **dict.fromkeys(("fullness_fore", "fullness_aft"), (0.2, "")),
    **dict.fromkeys(("prismatic_change", "roll_damping_ratio"), (0.01, "")),
    **dict.fromkeys(("heading_deg", "direction_deg", "dip_deg", "max_angle_deg"), (5, "°")),
    **dict.fromkeys(("trim", "lcg"), (0.25, "L")),
    **dict.fromkeys(("x", "y", "z", "at", "along"), (1, "L")),
    "lcb_shift": (0.005, ""),
    "speed": (KNOT, " m/s"),
    "speed_knots": (1, " kn"),
    "mu": (0.05, ""),
}
_DESIGN: tuple[str, ...] = ("hull.", "loading", "operation.speed", "resistance.", "powering.")
_DESIGN += tuple(f"{table}." for table in fittings.TABLES)


class Step(NamedTuple):
    group: str  # "design", "sea" or "criterion"
    size: float  # in the key's own unit
    words: str


def step_of(inputs: Inputs, path: str, length: float, beam: float) -> Step:
    key = inputs.locate(path)[0]
    name, value = key.rpartition(".")[2], float(np.abs(inputs[path]).max())
    group = "criterion" if key.startswith("criteria.") else "sea"
    # A deck's covering is the designer's choice.
    group = "design" if key.startswith(_DESIGN) or name == "mu" else group
    size, unit = _STEPS.get(name, (5, "%") if value else (0.01, ""))
    if unit in ("L", "B"):
        size, unit = float(f"{size / 100 * (length if unit == 'L' else beam):.2g}"), " m"
    return Step(group, size * value / 100 if unit == "%" else size, f"+{size:.3g}{unit}")
