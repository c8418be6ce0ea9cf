"""The frigate with rudders, a skeg, an autopilot, fins and a tank, and its RAOs by PDSTRIP."""

import numpy as np

import diffsea
from cases import comparisons, reference
from diffsea import Control, Foil

SPEED, SEA = 9.7059, diffsea.Sea.bretschneider(4.0, 9.0)
CASES = "rudder", "autopilot", "fins"  # each adds to the last
TANK = dict(x=51.863, z=2.96, width=10.0, leg_area=12.0, duct_area=2.6, water_height=1.5)


def foils(case, **fin_control):
    """The sizes and gains are invented."""
    pilot = Control("yaw", gain=2.0, rate_gain=8.0, lag=2.0) if case != "rudder" else None

    def foil(at, normal, *size, **keys):
        names = "span", "chord", "lift_slope", "added_mass_coefficient"
        return Foil(at=at, normal=normal, **dict(zip(names, size, strict=True)), **keys)

    control = Control("roll", **dict(rate_gain=-3.0, lag=0.3) | fin_control)
    found = dict(
        rudders=foil([3, 2, 2.1], [0, 1, 0], 2.8, 1.95, 2.8, 0.8, pair=True, control=pilot),
        skeg=foil([18.7, 0, 1.0], [0, 1, 0], 2.5, 10.0, 0.78, 0.33),
        fins=foil([53, 5.6, 0.9], [0, 1, 1], 2.0, 2.25, 2.8, 0.7, pair=True, control=control),
    )
    return {name: one for name, one in found.items() if name != "fins" or case == "fins"}


def pdstrip_errors(case):
    """Of each motion at speed, over its peak, for λ ≥ L/2 and ωe ≥ max(2U/L, ω/2)."""
    path = reference.DATA / "frigate" / f"pdstrip_{case}.csv"
    omega, speeds, headings, theirs = comparisons.read_raos(path)
    model = diffsea.StripModel(reference.ship("frigate", foils=foils(case)), comparisons.SOEDING)
    speeds, theirs = speeds[1:], theirs[1:]
    keep = comparisons.comparable(omega, speeds, headings, float(model.length_pp))
    keep &= omega * speeds[:, None, None] * np.cos(headings)[:, None] / 9.81 <= 0.5
    errors = comparisons.worst(comparisons.rao_grid(model, omega, speeds, headings), theirs, keep)
    return {dof: error.max() for dof, error in errors.items() if dof != "surge"}
