"""The page of `evaluate`."""

from diffsea.report import pictures, tables
from diffsea.report.assumptions import assumptions, definitions
from diffsea.report.page import Page
from diffsea.study.analyses.evaluation import Evaluation
from diffsea.study.grid import Grid
from diffsea.study.study import Study


def page(study: Study, grid: Grid, result: Evaluation) -> Page:
    worst = tables.worst_rows(result)
    names, limited = [row.criterion for row in worst], worst[0].limit is not None
    stability = result.stability
    judged = [not row.misses for row in worst if row.limit is not None]
    judged += [*(loading.met for loading in stability), *(False for _ in tables.capsizing(result))]
    return Page(
        "Seakeeping assessment",
        study.title,
        tables.verdict(result),
        passes=all(judged) if judged else None,
        findings=[tables.governing(result)] if limited else [],
        deciding=[row.criterion for row in worst if row.limit is not None or not limited],
        parts=[
            tables.worst_cases(result),
            *pictures.criterion_polars(result, names[:2], "By speed and heading"),
            *pictures.lines(study),
            *pictures.power(grid),
            tables.stability(stability),
            *pictures.righting_arms(stability),
            assumptions(study, result.omega_range),
        ],
        details={
            "The other criteria by speed and heading": [
                *pictures.criterion_polars(
                    result, names[2:], "The other criteria by speed and heading"
                )
            ],
            "Every result": tables.by_condition(result),
            "Hydrostatics": [tables.hydrostatics(result)],
            "Speed at the engine's power": [tables.speeds(result)],
            "Motions in regular waves": [*pictures.raos(grid)],
            "The criteria as defined": [definitions(study)],
        },
    )
