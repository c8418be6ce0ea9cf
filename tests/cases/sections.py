"""The flow around single sections, and PDSTRIP's stored results for two of them."""

from functools import partial

import jax
import numpy as np

from cases import reference
from cases.reference import padded
from diffsea import Solver
from diffsea.hull.geometry.sections import panel_nodes, wetted_section
from diffsea.solvers.strip.section_flow import Panels, solve_section

PANELS = Solver().panels
TABLE = reference.table(reference.DATA / "sections_2d.csv")
K = TABLE["omega2_T_over_g"][:52]


def circle(centre, turn):
    arc = np.linspace(0, turn, 25)
    return np.sin(arc).round(12), centre - np.cos(arc).round(12)


SHAPES = {
    "semicircle": circle(0, np.pi / 2),
    "rectangle_BT2": ([0, 1, 1], [-1, -1, 1]),
    "vee": ([0, 1], [-1, 1]),
    "shallow": ([0, 1, 1], [-0.2, -0.2, 1]),
    "bulb": ([0, 0.25, 0.35, 0.25, 0.1, 0.1], [-1, -0.9, -0.7, -0.5, -0.3, 1]),
    "submerged": circle(-1.5, np.pi),
}


@partial(jax.jit, static_argnums=3)
def traced_flow(y, z, k, panels):
    nodes = Panels(*panel_nodes(wetted_section(y, z, 100.0), panels))
    flow = solve_section(nodes, k)
    return flow.added_mass, flow.potential, nodes.normals


def flow(y, z, k=K, panels=PANELS):
    """Added mass, potential and normals."""
    return [np.asarray(a) for a in traced_flow(padded(y), padded(z), k, panels)]
