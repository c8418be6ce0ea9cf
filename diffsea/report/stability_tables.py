"""Intact stability in words and tables."""

from collections.abc import Sequence

from diffsea.report.numbers import number
from diffsea.study.analyses.stability import LoadingStability, Requirement

Loadings = Sequence[LoadingStability]

LABELS = dict(
    area_to_30="Area under the righting arms to 30°",
    area_to_40="Area to 40°, or to flooding",
    area_30_to_40="Area from 30° to 40°, or to flooding",
    arm_beyond_30="Greatest righting arm from 30°",
    angle_of_greatest_arm="Heel at the greatest arm",
    gm="GM",
    wind_heel="Heel in a steady wind",
    weather_areas="Weather criterion, b/a",
)
_IN_WAVES = dict(
    gm_on_crest="GM with a crest amidships",
    gm_in_trough="GM with a trough amidships",
    gm_swing="Swing of GM, which drives parametric roll",
)


def _of(loading: LoadingStability, count: int) -> str:
    return f" ({loading.loading})" if count > 1 else ""


def _needed(row: Requirement) -> str:
    return f"at most {number(row.most)}" if row.least is None else f"{row.least:g}"


def missed(loadings: Loadings) -> list[str]:
    return [
        f"{LABELS[row.name]}{_of(loading, len(loadings))} is "
        f"{(number(row.value) + ' ' + row.unit).strip()}, where {_needed(row)} is needed"
        for loading in loadings
        for row in loading.criteria
        if not row.met
    ]


def rows(*designs: Loadings) -> tuple[list[list[str]], list[int]]:
    """For one design or two side by side, and the places of those that the last misses."""
    found, flagged = list[list[str]](), []
    for loadings in zip(*designs, strict=True):
        name = _of(loadings[0], len(designs[0]))
        for each in zip(*(loading.criteria for loading in loadings), strict=True):
            last = each[-1]
            if not last.met:
                flagged.append(len(found))
            found.append(
                [LABELS[last.name] + name, *(number(row.value) for row in each), last.unit]
                + [_needed(last), "met" if last.met else "missed"]
            )
        for key, label in _IN_WAVES.items():
            found.append(
                [label + name, *(number(getattr(each, key)) for each in loadings), "m", "", ""]
            )
    return found, flagged
