"""Differentiable seakeeping and hull design.

Names load on first use, so that the command line can start without JAX.
"""

import importlib
from typing import Any

__version__ = "0.1.0"

_MODULES = (
    "criteria",
    "crossings",
    "long_term",
    "impact",
    "plots",
    "sensitivity",
    "sickness",
    "simulation",
    "slamming",
    "sliding",
    "whipping",
    "time_domain",
    "tipping",
)
_HOMES = {
    "errors": ("InputError", "RangeWarning"),
    "hull.offsets": ("Hull",),
    "hull.forms": ("parametric_ship", "wigley"),
    "hull.hydrostatics": ("Hydrostatics",),
    "hull.damping": ("DecayDamping", "Ikeda"),
    "hull.weights": ("MassDistribution",),
    "hull.ship": ("Ship",),
    "hull.lattice": ("waviness",),
    "hull.resistance": ("Resistance", "resistance"),
    "waves.sea": ("Sea", "heading_from_compass"),
    "process.gaussian": ("Process",),
    "hydro.solver": ("Solver",),
    "hydro.model": ("StripModel",),
    "hydro.imported": ("RAOTable",),
    "io.raos": ("read_raos",),
    "hydro.motions": ("Motions",),
    "hydro.response": ("girder_raos", "raos", "respond"),
    "design.deck": ("DeckMap", "deck_map"),
    "design.optimiser": ("Optimum", "optimise", "pareto_front"),
    "design.variables": ("Variable",),
    "io.seas": ("read_sea",),
    "io.scatter": ("read_scatter",),
    "io.records": ("read_record",),
    "study.study": ("read_study",),
    "study.sweep": ("sweep",),
    "waves.scatter": ("Scatter",),
    "io.hulls": ("read_hull", "write_hull"),
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

__all__ = sorted([*_MODULES, *_HOME_OF])


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f"diffsea.{name}")
    if name in _HOME_OF:
        return getattr(importlib.import_module(f"diffsea.{_HOME_OF[name]}"), name)
    raise AttributeError(f"module 'diffsea' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
