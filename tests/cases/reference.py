"""The reference hulls and spectra in tests/data."""

import json
from functools import cache
from pathlib import Path

import numpy as np

import diffsea

DATA = Path(__file__).parents[1] / "data"
KNOT = 1852 / 3600
# The shape of every reference hull's arrays.
STATIONS, POINTS = 41, 25


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


def case(name):
    return json.loads((DATA / name / "case.json").read_text())


@cache
def hull(name, every=1):
    rows = table(DATA / name / "offsets.csv")
    rows = rows[np.isin(rows["x"], np.unique(rows["x"])[::every])]
    length = case(name)["length_pp"]
    return diffsea.Hull.from_offsets(rows["x"], rows["y"], rows["z"], length_pp=length)


def ship(name, every=1, **loading):
    c = case(name)
    given = dict(draft=c["draft"], kg=c["kg"], gyradii=[c["kxx"], c["kyy"], c["kzz"]])
    given["roll_damping_ratio"] = 0.0  # as in the stored results
    return diffsea.Ship(hull(name, every), **given | loading)


def weighed(name):
    """The ship with its stored mass distribution."""
    rows = table(DATA / name / "mass_distribution.csv")
    return ship(name, mass_distribution=diffsea.MassDistribution(rows["x"], rows["mass"]))


def padded(values):
    """A station's offsets with the last repeated, so that it shares the hulls' compiled code."""
    return np.pad(np.asarray(values, float), (0, POINTS - len(values)), "edge")


def statistics(name):
    return json.loads((DATA / "statistics" / f"{name}.json").read_text())


def slam_case(band):
    """The relative motion, its draft and threshold velocity, and the stored results."""
    stored = statistics(f"slam_{band}_band")
    levels = dict(draft=stored["draft"], threshold_velocity=stored["threshold_velocity"])
    return diffsea.Process.from_spectrum(stored["omega"], stored["density"]), levels, stored


def slide_case(name):
    """The three force estimators, and the stored results."""
    stored = statistics(f"slide_{name}")
    transfer = np.array(stored["transfer_real"]) + 1j * np.array(stored["transfer_imag"])
    return diffsea.Process.from_spectrum(stored["omega"], stored["density"], transfer), stored
