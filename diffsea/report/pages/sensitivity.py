"""The page of `sensitivity`."""

from diffsea.report import pictures
from diffsea.report import sensitivity_tables as tables
from diffsea.report.assumptions import assumptions, definitions
from diffsea.report.page import Page
from diffsea.study.analyses.sensitivity import Sensitivity, StepEffect
from diffsea.study.study import Study


def _verdict(name: str, steps: list[StepEffect]) -> str:
    if not steps:
        return f"None of the design's numbers that were asked for changes {name}."
    top = steps[0]
    return (
        f"What moves {name} most is {top.variable}: a step of {top.step_text} changes its "
        f"mean by {tables.effect(top)}."
    )


def page(study: Study, result: Sensitivity) -> Page:
    steps = {group: tables.notable_steps(result, group) for group in tables.GROUPS}
    design, surface = steps["design"], result.surface
    name = surface.criterion if surface else next(iter(design or tables.means(result)))
    first = dict(sorted(design.items(), key=lambda pair: pair[0] != name)[:4])
    drawn = steps | {"design": {n: rows for n, rows in design.items() if n not in first}}
    return Page(
        "Sensitivity study",
        study.title,
        _verdict(name, design.get(name, [])),
        passes=None,
        findings=[
            "Each number takes a realistic step, with all the others held. Effects are to first "
            "order, so a large one only shows the direction."
        ],
        deciding=[name],
        parts=[
            tables.strongest(result),
            *pictures.tornadoes(first, tables.GROUPS["design"]),
            *([pictures.gradient_map(surface, study.inputs.ship())] if surface else []),
            assumptions(study, result.omega_range),
        ],
        details={
            **{
                title: [*pictures.tornadoes(drawn[group], title), tables.ranking(result, group)]
                for group, title in tables.GROUPS.items()
            },
            "Second derivatives": tables.hessians(result),
            "Uncertainty": [tables.uncertain_inputs(result), *tables.uncertainty(result)],
            "Lines plan": [*pictures.lines(study)],
            "The criteria as defined": [definitions(study)],
        },
    )
