"""Simple hulls in the array shapes of the reference hulls, which share their compiled code."""

import numpy as np
from scipy.spatial import ConvexHull

import diffsea
from cases import reference
from cases.reference import STATIONS, padded

HULLS = {
    "cargo": lambda: (reference.hull("cargo"), 8.0),
    "frigate": lambda: (reference.hull("frigate"), reference.case("frigate")["draft"]),
    "bulb": lambda: (diffsea.parametric_ship(bulb=0.25, stations=41), 6.5),
}


def prism(y, z, x=None):
    """A hull 100 m long with the same section throughout."""
    x = np.linspace(0, 100, STATIONS) if x is None else x
    y, z = (np.tile(padded(values), (len(x), 1)) for values in (y, z))
    return diffsea.Hull(x, y, z, length_pp=100.0)


def box(x=None):
    """100 × 20 × 10 m."""
    return prism([0, 10, 10], [0, 0, 10], x)


def with_stations(hull, kept):
    """Only the stations `kept`. The last is repeated a hair's breadth apart to fill the arrays."""
    spare = STATIONS - len(kept)
    rows = np.pad(kept, (0, spare), "edge")
    x, y, z = (np.asarray(a)[rows] for a in (hull.x, hull.y, hull.z))
    x[len(kept) :] += 1e-7 * np.arange(1, spare + 1)
    return diffsea.Hull(x, y, z, length_pp=hull.length_pp)


def solid(*blocks):
    """Triangles round each block of corner points, which must be convex."""
    return np.concatenate([np.array(b, float)[ConvexHull(b).simplices] for b in blocks])


def raked_barge():
    """Triangles of a barge 80 × 20 × 8 m, whose bottom rises 5 m over 10 m at each end."""
    outline = [(0, 8), (0, 5), (10, 0), (70, 0), (80, 5), (80, 8)]
    return solid([(x, y, z) for x, z in outline for y in (-10, 10)])


def write_stl(file, triangles):
    vertices = ("".join(f"vertex {x} {y} {z}\n" for x, y, z in t.tolist()) for t in triangles)
    facets = "".join(f"facet normal 0 0 0\nouter loop\n{v}endloop\nendfacet\n" for v in vertices)
    file.write_text(f"solid hull\n{facets}endsolid hull\n")
    return file


def breadths(hull, levels):
    """Waterlines by NumPy alone, with the deck edge last."""
    y, z = np.asarray(hull.y), np.asarray(hull.z)
    rows = [np.interp(levels, b, a, left=0, right=np.nan) for a, b in zip(y, z, strict=True)]
    return np.c_[rows, y[:, -1]]


def faults(hull):
    """The deepest waist and the greatest tumblehome, in m."""
    plan = breadths(hull, np.linspace(0.05, float(hull.z[:, -1].min()), 60))
    hull_of = np.minimum(np.maximum.accumulate(plan), np.maximum.accumulate(plan[::-1])[::-1])
    return (hull_of - plan).max(), (np.maximum.accumulate(plan, axis=1) - plan).max()
