"""The report's plots, as plain matplotlib functions.

Each draws on `ax`, or on a new figure, and returns the axes: `ax.figure.savefig("plot.png")`.
"""

from diffsea.report.deck import deck_plan
from diffsea.report.plots import body_plan, convergence, pareto_front
from diffsea.report.response_plots import limiting_heights, rao_curves, speed_polar
from diffsea.report.sensitivity_plots import gradient_map, tornado

__all__ = [
    "body_plan",
    "convergence",
    "deck_plan",
    "gradient_map",
    "limiting_heights",
    "pareto_front",
    "rao_curves",
    "speed_polar",
    "tornado",
]
