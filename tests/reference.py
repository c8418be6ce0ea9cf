"""The reference hulls in tests/data."""

import json
from functools import cache
from pathlib import Path

import numpy as np

import diffsea

DATA = Path(__file__).parent / "data"
KNOT = 1852 / 3600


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
    return diffsea.Ship(hull(name, every), **given | loading)
