"""The page of `operability`."""

from diffsea.report import operability_tables as service
from diffsea.report import pictures
from diffsea.report.assumptions import assumptions, definitions
from diffsea.report.page import Page
from diffsea.study.analyses.operability import Operability
from diffsea.study.grid import Grid
from diffsea.study.study import Study


def page(study: Study, grid: Grid, result: Operability) -> Page:
    worst, *others = pictures.limiting_heights(result)
    return Page(
        "Operability",
        study.title,
        service.verdict(result),
        passes=None,
        findings=[service.summary(result)],
        deciding={name for row in result.results for name in row.limited_by},
        parts=[
            worst,
            *pictures.safe_speeds(result),
            *pictures.operability_polars({"": result}),
            *pictures.power(grid),
            service.long_term(result),
            assumptions(study, None, result.scatter),
        ],
        details={
            "The other limiting wave heights": others,
            "Every speed and heading": [service.conditions(result)],
            "Safe and sustained speeds": [service.safe_speeds(result), service.passages(result)],
            "Motions in regular waves": [*pictures.raos(grid)],
            "Lines plan": [*pictures.lines(study)],
            "The criteria as defined": [definitions(study)],
        },
    )
