"""What each command shows."""

from collections.abc import Sequence

import numpy as np

from diffsea.report import operability_tables as service
from diffsea.report import tables
from diffsea.study import build
from diffsea.study.optimisation import Outcome
from diffsea.study.study import Study


def _mean(result: tables.Result, name: str) -> tuple[float, str]:
    rows = [row for row in result["results"] if row["criterion"] == name]
    return float(np.mean([row["value"] for row in rows])), rows[0]["unit"]


def optimisation_summary(outcome: Outcome) -> str:
    result, name = outcome.result, outcome.start.tasks["design"]["minimise"]
    (before, unit), (after, _) = _mean(result["before"], name), _mean(result["after"], name)
    change = f" ({after / before - 1:+.1%})" if before else ""
    verdict = (
        "Every limit holds."
        if result["feasible"]
        else "No design that was found meets every limit."
    )
    return f"Mean {name}: {before:.4g} → {after:.4g} {unit}{change}. {verdict}"


def optimisation_tables(outcome: Outcome) -> list[tables.Table]:
    result, bounds = outcome.result, outcome.start.tasks["design"]["variables"]
    start = {path: outcome.start.inputs[path] for path in bounds}
    both = result["before"], result["after"]
    return [
        tables.variables(bounds, start, result["variables"]),
        tables.hydrostatics(*both),
        tables.criteria(*both),
    ]


def optimisation_page(outcome: Outcome, warnings: Sequence[str]) -> str:
    from diffsea.report import plots
    from diffsea.report.page import Notes, Part, Picture, render

    before, after = (build.ship(study.inputs) for study in (outcome.start, outcome.end))
    label = f"ln of mean {outcome.start.tasks['design']['minimise']}"
    parts: list[Part] = [
        Notes("Limits missed", outcome.result["violations"], alert=True),
        Picture("Body plan", plots.body_plan(after, before), "Dotted lines are the waterlines."),
        *optimisation_tables(outcome),
        Picture("Convergence", plots.convergence(outcome.optimum, label=label)),
        Notes("Warnings", warnings),
    ]
    return render(outcome.start.title, optimisation_summary(outcome), parts)


def operability_tables(result: tables.Result) -> list[tables.Table]:
    return [service.conditions(result), service.safe_speeds(result), service.long_term(result)]


def operability_page(study: Study, result: tables.Result, warnings: Sequence[str]) -> str:
    from diffsea.report.page import Notes, render

    parts = [*operability_tables(result), Notes("Warnings", warnings)]
    return render(study.title, service.summary(result), parts)
