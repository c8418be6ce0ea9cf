"""The result of a study's [design] table, as result.json holds it."""

from typing import Any, Generic, TypeVar

from pydantic import SerializeAsAny

from diffsea.study.analyses.evaluation import Evaluation
from diffsea.study.analyses.operability import Operability
from diffsea.study.analyses.stability import LoadingStability
from diffsea.study.optimise.confirmation import Confirmation
from diffsea.study.optimise.power import PanelCheck, Unpriced
from diffsea.study.optimise.side_effects import OtherSea, SameLoading, SideEffect
from diffsea.study.optimise.verdict import Price, Worsening
from diffsea.study.records import Record, Result

Part = TypeVar("Part")


class Pair(Record, Generic[Part]):
    before: SerializeAsAny[Part]
    after: SerializeAsAny[Part]


class Change(Pair[float]):
    name: str
    unit: str


class FrontPoint(Record):
    values: list[float]
    feasible: bool
    variables: dict[str, Any]


class Front(Record):
    names: list[str]
    units: list[str]
    points: list[FrontPoint]


class DesignResult(Result):
    feasible: bool
    converged: bool
    evaluations: int
    objective: Change
    violations: list[str]
    active: list[str]
    prices: list[Price]
    worse: list[Worsening]
    variables: dict[str, Any]
    before: Evaluation
    after: Evaluation
    side_effects: list[SideEffect]
    other_seas: list[OtherSea]
    audit_theory: str | None = None
    same_loading: SameLoading | None = None
    not_audited: list[str] = []
    stability: Pair[list[LoadingStability]] | None = None
    refined: Confirmation | None = None
    second_opinion: Confirmation | None = None
    panel_resistance: PanelCheck | None = None
    unpriced: Unpriced | None = None
    operability: Pair[Operability] | None = None
    pareto: Front | None = None
