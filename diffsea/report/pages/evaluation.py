"""The page of `evaluate`."""

from diffsea.report import pictures, tables
from diffsea.report.assumptions import assumptions, definitions
from diffsea.report.page import Page
from diffsea.report.tables import Result
from diffsea.study.study import Study


def page(study: Study, result: Result) -> Page:
    worst = tables.worst_rows(result)
    names, limited = [row["criterion"] for row in worst], worst[0]["limit"] is not None
    stability = result.get("stability", ())
    judged = [not tables.misses(worst[0])] * limited + [loading["met"] for loading in stability]
    judged += [False] * len(tables.capsizing(result))
    return Page(
        "Seakeeping assessment",
        study.title,
        tables.verdict(result),
        passes=all(judged) if judged else None,
        findings=[tables.governing(result)] * limited,
        deciding=[row["criterion"] for row in worst if row["limit"] is not None or not limited],
        parts=[
            tables.worst_cases(result),
            *pictures.criterion_polars(result, names[:2], "By speed and heading"),
            *pictures.lines(study),
            *pictures.power(study),
            tables.stability(stability),
            *pictures.righting_arms(stability),
            assumptions(study, result),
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
            "Motions in regular waves": [*pictures.raos(study)],
            "The criteria as defined": [definitions(study)],
        },
    )
