"""A sweep's designs, judged against the study's limits."""

from typing import TYPE_CHECKING

import numpy as np

from diffsea.criteria.base import usage
from diffsea.report.numbers import Reading, number
from diffsea.report.tables import Table
from diffsea.study.study import Study

if TYPE_CHECKING:
    import xarray

_BEST = 8  # designs in the tables
_CONDITIONS = ("speed", "heading_deg")


class Swept:
    """Every array has an entry for each design.

    `worst` is each criterion at its worst, and `usage` how much of its limit that takes up. `order`
    has the feasible designs first, by the study's objective if that is one criterion, and otherwise
    by their margin.
    """

    def __init__(self, study: Study, dataset: "xarray.Dataset") -> None:
        status, criteria = dataset["design_status"], study.inputs.keys.criteria
        self.columns = {
            str(name): column.broadcast_like(status).transpose(*status.dims).values.ravel()
            for name, column in status.coords.items()
        }
        self.files = dataset["hull_file"].values if "hull_file" in dataset else None
        self.solved = status.values.ravel() == 0
        arrays = [a for a in dataset.data_vars.values() if a.dims[-2:] == _CONDITIONS]
        self.worst, self.usage, self.limits, self.shown, means = {}, {}, {}, {}, {}
        for name, criterion in criteria.items():
            own = [a for a in arrays if a.criterion == name]
            values, listed = (
                np.hstack([a.values.reshape(status.size, -1) for a in some])
                for some in (own, [a for a in own if "side" not in a.attrs])
            )
            worst = values.min(axis=1) if criterion.more_is_better else values.max(axis=1)
            self.worst[name], means[name] = worst, listed.mean(axis=1)
            limit = None if criterion.limit is None else float(np.asarray(criterion.limit))
            statistic = getattr(criterion, "statistic", "")
            self.shown[name] = Reading.of(
                criterion.unit, worst[self.solved].max(initial=0), statistic, limit
            )
            if limit is not None:
                self.limits[name] = self.columns.get(f"criteria.{name}.limit", limit)
                self.usage[name] = usage(worst, self.limits[name], criterion.more_is_better)
        used = np.array([np.zeros(status.size), *self.usage.values()])
        self.highest = used.max(axis=0)
        self.binding = np.array(["", *self.usage], object)[np.nan_to_num(used).argmax(axis=0)]
        self.feasible = self.solved & (self.highest <= 1)

        design, self.objective = study.tasks.design, None
        score, self.ranking = self.highest, "the widest margin on the limit that governs"
        aims = [(design.minimise, 1), (design.maximise, -1)] if design else []
        if not self.usage:
            aims += [(name, -1 if c.more_is_better else 1) for name, c in criteria.items()]
        for aim, sign in aims:
            if isinstance(aim, str) and aim in means:
                self.objective, self.means = aim, means[aim]
                score = sign * self.means
                self.ranking = f"the {'least' if sign > 0 else 'greatest'} mean {aim}"
                break
        order = np.lexsort([np.where(self.feasible, score, self.highest), ~self.feasible])
        self.order = order[self.solved[order]]

    def verdict(self) -> str:
        count, total = self.feasible.sum(), self.feasible.size
        if not self.usage:
            return f"{count:,} of {total:,} designs were solved. No limits are set."
        return f"{count:,} of {total:,} designs meet every limit in every condition."

    def findings(self) -> list[str]:
        found = []
        for i in self.order[:1]:
            values = ", ".join(
                f"{path} {number(column[i])}" for path, column in self.columns.items()
            )
            if self.files is not None:
                values = f"the hull {self.files[i]}, {values}"
            how = f"The best, with {self.ranking}," if self.feasible[i] else "The nearest"
            found.append(f"{how} has {values}.")
        missed = [
            f"{name} in {n:,}" for name, used in self.usage.items() if (n := np.sum(used > 1))
        ]
        if missed:
            found.append(f"Limits are missed: {'; '.join(missed)} of the designs.")
        return found

    def best(self) -> Table:
        chosen = self.order[:_BEST]
        columns = {"Rank": [str(n + 1) for n in range(chosen.size)]} | {
            path: [number(v) for v in column[chosen]] for path, column in self.columns.items()
        }
        if self.files is not None:
            columns["Hull"] = list(self.files[chosen])
        if name := self.objective:
            columns[f"Mean {name}, {self.shown[name].unit}"] = [
                *map(self.shown[name], self.means[chosen])
            ]
        if self.usage:
            columns["Governed by"] = list(self.binding[chosen])
            columns["Of its limit"] = [f"{min(used, 9.99):.0%}" for used in self.highest[chosen]]
        flagged = [n for n, i in enumerate(chosen) if not self.feasible[i]]
        rows = list(zip(*columns.values(), strict=True))
        return Table("The best designs", list(columns), rows, (), flagged)

    def criteria(self) -> Table:
        chosen = self.order[:_BEST]
        rows = [
            [name, *map(shown, self.worst[name][chosen]), shown.unit]
            for name, shown in self.shown.items()
        ]
        header = ["Criterion", *(str(n + 1) for n in range(chosen.size)), "Unit"]
        return Table(
            "Each criterion at its worst, in the best designs", header, rows, (0, chosen.size + 1)
        )
