"""The page of `optimise`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from diffsea import plots
from diffsea.errors import InputError, warn
from diffsea.io.hulls.surfaces import AXES, SOURCES
from diffsea.plots.surface import moved_surface
from diffsea.report import design_tables, pictures, tables
from diffsea.report.assumptions import assumptions, definitions
from diffsea.report.page import Notes, Page, Picture
from diffsea.report.tables import Table
from diffsea.study import surfaces
from diffsea.study.optimise.search import Outcome
from diffsea.study.study import Study


def moved_hull(study: Study) -> Iterator[Picture]:
    """For a hull that its shape variables or scales have changed."""
    inputs = study.inputs
    if inputs.raos is None and (inputs.shape_variables or np.any(np.array(inputs.scales) != 1)):
        try:
            drawing = moved_surface(surfaces.parent_triangles(study), surfaces.displacement(inputs))
        except InputError as error:
            warn(f"The new hull is not drawn. {error}")
            return
        source = "own surfaces" if surfaces.parent_of(study) else "loft"
        caption = f"The parent's {source}, moved by the shape variables and scales. "
        caption += "A shift along the ship counts too, even where the surface slides over itself."
        yield Picture("The new hull", drawing, caption)


def _files_table(written: list[dict[str, Any]]) -> Table:
    header = ["File", "Holds", "In", "Farthest analysed offset, m", "Volume against the offsets'"]
    rows = [
        [w["file"], SOURCES[w["source"]], AXES[w["axes"]]]
        + [f"{w['distance']:.3f}", f"{w['volume_change']:+.2%}"]
        for w in written
    ]
    return Table("Surfaces written", header, rows, (0, 1, 2))


def _convergence(outcome: Outcome) -> Picture:
    result, shown = outcome._design, design_tables.objective_reading(outcome._design)
    label = f"{result.objective.name}, {shown.unit}".rstrip(", ")
    ax = plots.convergence(outcome.optimum, label=label, values=outcome.history / shown.size)
    ending = "converged" if result.converged else "ended without converging"
    return Picture(
        "Convergence", ax, f"The search {ending} after {result.evaluations} evaluations."
    )


def page(outcome: Outcome) -> Page:
    result, own = outcome._design, design_tables.every(outcome)
    after, service, stability = result.after, result.operability, result.stability
    pair = dict(service) if service else {}
    findings, worst = design_tables.findings(result), tables.worst_rows(after)
    if pair:
        change = " → ".join(f"{each.operability:.1f}" for each in pair.values())
        findings.append(f"Operable {change}% of the time.")
    active = result.active or ["None: no limit or bound holds the design back."]
    names = [row.criterion for row in worst]
    qualified = design_tables.also_missed(result) or any(row.notable for row in result.side_effects)
    return Page(
        "Hull optimisation",
        outcome.start.title,
        design_tables.verdict(result),
        passes=None if result.feasible and qualified else bool(result.feasible),
        findings=[*(f"Missed: {text}." for text in result.violations), *findings],
        deciding=[result.objective.name, *(r.criterion for r in worst if r.limit)],
        parts=[
            own["worst"],
            own["side_effects"],
            *pictures.lines(outcome.end, outcome.start),
            *moved_hull(outcome.end),
            own["variables"],
            *pictures.pareto_front(result),
            own["hydrostatics"],
            own["stability"],
            *(pictures.righting_arms(stability.after, stability.before) if stability else ()),
            _convergence(outcome),
            assumptions(outcome.end, after.omega_range, service.after.scatter if service else None),
        ],
        details={
            "What holds the design back": [Notes("Active constraints", active), own["prices"]],
            "The hull's files": [_files_table(outcome.result.get("surfaces", []))],
            "Designs on the Pareto front": [own["pareto"]],
            "Speed at the engine's power": [own["speeds"]],
            "In service": [
                *(next(pictures.limiting_heights(each, f", {key}")) for key, each in pair.items()),
                *(pictures.operability_polars(pair) if pair else ()),
                own["long_term"],
            ],
            "Every result": [
                *pictures.criterion_polars(after, names, "The new design by speed and heading"),
                *tables.by_condition(result.before, after),
            ],
            "The criteria as defined": [definitions(outcome.end)],
        },
    )
