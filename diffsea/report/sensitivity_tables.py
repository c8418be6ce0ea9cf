"""Sensitivity studies as tables of text."""

import numpy as np

from diffsea.report.numbers import Reading, number
from diffsea.report.tables import CONDITION, Table, condition, grouped
from diffsea.study.analyses.sensitivity import Sensitivity, StepEffect
from diffsea.study.cautions import within

GROUPS = {
    "design": "What a designer can change",
    "sea": "The sea and the heading",
    "criterion": "The criteria's own settings",
}
_NOTABLE = 0.05  # %, for a step


def means(result: Sensitivity) -> dict[str, tuple[float, Reading]]:
    """Each criterion's mean over the conditions, and how it is shown."""
    groups = grouped(result.ranking, "criterion").items()
    return {name: (rows[0].value, Reading.of_rows(rows)) for name, rows in groups}


def notable_steps(result: Sensitivity, group: str) -> dict[str, list[StepEffect]]:
    """The steps that matter to each criterion. A criterion that is nearly nothing has none."""
    rows = [r for r in result.steps if r.group == group and abs(r.effect_percent) >= _NOTABLE]
    own = grouped(rows, "criterion")
    return {
        name: own[name]
        for name, (mean, shown) in means(result).items()
        if name in own and mean >= shown.least
    }


def effect(row: StepEffect) -> str:
    sign = "+" if row.effect_percent > 0 else ""
    return f"{sign}{number(round(row.effect_percent, 4), 2)}%"


def strongest(result: Sensitivity) -> Table:
    rows, steps = [], notable_steps(result, "design")
    for name, (mean, shown) in means(result).items():
        top = [f"{r.variable} {r.step_text}: {effect(r)}" for r in steps.get(name, [])[:2]]
        rows.append([name, shown(mean), shown.unit, *top, *[""] * (2 - len(top))])
    header = ["Criterion", "Mean", "Unit", "Strongest change of design", "Next"]
    return Table("What moves each criterion most", header, rows, (0, 2, 3, 4))


def ranking(result: Sensitivity, group: str, every: bool = False) -> Table:
    """The `notable_steps`, or `every` one."""
    steps = grouped([row for row in result.steps if row.group == group], "criterion")
    read = means(result)
    ranked = {(row.criterion, row.variable): row for row in result.ranking}
    rows = []
    for name, own in (steps if every else notable_steps(result, group)).items():
        shown = read[name][1]
        for row in own:
            mean = ranked[name, row.variable]
            cells = Reading("", shown.size)(mean.derivative), shown.unit, Reading()(mean.elasticity)
            rows.append([name, row.variable, row.step_text, effect(row), *cells])
    derivative = "Derivative", "Unit, for 1 more", "Elasticity"
    header = ["Criterion", "Variable", "Step", "Effect", *derivative]
    return Table(f"{GROUPS[group]}: effects on the mean", header, rows, (0, 1, 5))


def hessians(result: Sensitivity) -> list[Table]:
    """Of each criterion's mean, without the variables on which it does not depend."""
    found = []
    for name, group in grouped(result.hessians, "criterion").items():
        matrix, paths = np.mean([row.matrix for row in group], axis=0), group[0].variables
        used = np.flatnonzero(matrix.any(axis=0))
        rows = [
            [f"{n + 1}. {paths[i]}", *(number(matrix[i, j], 3) for j in used)]
            for n, i in enumerate(used)
        ]
        title = f"Second derivatives of mean {name}, in {group[0].unit}"
        found.append(Table(title, ["Variable", *(str(n + 1) for n in range(used.size))], rows))
    return found


def uncertain_inputs(result: Sensitivity) -> Table:
    inputs = result.uncertainty.inputs if result.uncertainty else {}
    rows = [[path, f"{std:g}"] for path, std in inputs.items()]
    return Table("Uncertain inputs, independent and normal", ["Input", "Standard deviation"], rows)


def uncertainty(result: Sensitivity) -> list[Table]:
    if not (found := result.uncertainty):
        return []
    read = {
        name: Reading.of_rows(rows) for name, rows in grouped(found.results, "criterion").items()
    }
    linear, sampled = [], []
    for row in found.results:
        shown, path = read[row.criterion], max(row.shares, key=row.shares.__getitem__)
        case = [row.criterion + within(row.loading, row.sea), *condition(row)]
        source = f"{path}, {row.shares[path]:.0%}" if row.shares[path] else ""
        linear.append([*case, shown(row.value), shown(row.std), shown.unit, source])
        if drawn := row.monte_carlo:
            above = drawn.share_above_limit
            past = "" if above is None else f"{1 - above if row.more_is_better else above:.0%}"
            statistics = map(shown, (drawn.mean, drawn.std, drawn.p05, drawn.p50, drawn.p95))
            sampled.append([*case, *statistics, shown.unit, past])
    header = ["Criterion", *CONDITION, "Value", "Std", "Unit", "Largest source of variance"]
    tables = [Table("Uncertainty to first order", header, linear, (0, 5, 6))]
    if sampled:
        spread = "Mean", "Std", "5%", "Median", "95%"
        header = ["Criterion", *CONDITION, *spread, "Unit", "Past limit"]
        count = f"{found.valid_samples} valid samples of {found.samples}, seed {found.seed}"
        tables.append(Table(f"Uncertainty by Monte Carlo: {count}", header, sampled, (0, 8)))
    return tables


def surface(result: Sensitivity) -> Table:
    """The extremes of the map over the hull."""
    rows = []
    if found := result.surface:
        values = np.array(found.elasticity, float)
        extremes = {"lowers it most": values.argmin(), "raises it most": values.argmax()}
        for effect, at in extremes.items():
            i, j = np.unravel_index(at, values.shape)
            place = [f"{found.x[i]:.1f}", f"{found.z[j]:.1f}"]
            rows.append([found.criterion, effect, *place, number(values[i, j], 3)])
    header = ["Criterion", "A swelling", "x, m", "z, m", "% for 1% of the volume"]
    return Table("The hull's surface", header, rows, (0, 1))
