"""An optimisation's result in words and tables."""

from typing import Any

import numpy as np

from diffsea.numerics.constants import KNOT
from diffsea.report import operability_tables, tables
from diffsea.report.numbers import Reading, number, percent
from diffsea.report.tables import Table
from diffsea.study.analyses import speeds
from diffsea.study.optimise.power import UNRESOLVED
from diffsea.study.optimise.result import DesignResult, Front
from diffsea.study.optimise.search import Outcome
from diffsea.study.optimise.side_effects import ITEMS, SideEffect


def reading(result: DesignResult, name: str, unit: str, largest: float) -> Reading:
    """For a criterion, or any other quantity that a design may name."""
    if own := tables.readings(result.before, result.after).get(name):
        return own
    if unit == "m/s" and name in speeds.IN_SEA | speeds.IN_SERVICE:
        return Reading("kn", KNOT)
    return Reading.of(unit, largest)


def objective_reading(result: DesignResult) -> Reading:
    objective = result.objective
    return reading(result, objective.name, objective.unit, objective.before)


def _of_loading(row: SideEffect) -> str:
    return f" in {row.loading}" if row.loading else ""


def _words(row: SideEffect) -> str:
    return ITEMS[row.name].words + _of_loading(row)


def _effect_reading(row: SideEffect) -> Reading:
    return Reading.of(row.unit, abs(row.before))


def _notably_worse(result: DesignResult) -> list[str]:
    """A sentence for each quantity of the audit that got notably worse."""
    found = [
        f"{_words(row)}: {_effect_reading(row).from_to(row.before, row.after)}. "
        f"To hold it: {row.constraint}"
        for row in result.side_effects
        if row.notable
    ]
    if found:
        found.append("To hold one of those, add its line under [design.constraints].")
    elif result.side_effects:
        found.append("Nothing in the audit got notably worse.")
    return found


def _by_panels(result: DesignResult) -> list[str]:
    if not (found := result.panel_resistance):
        return []

    def signed(change: float) -> str:
        return f"{round(change, 3) + 0.0:+.1%}".replace("-", "−")

    rows = zip(found.speeds, found.change, found.change_without_panels, strict=True)
    changes = [
        f"at {number(speed / KNOT)} kn by {signed(min(change))} to {signed(max(change))} "
        f"({signed(plain)} without panels)"
        for speed, change, plain in rows
    ]
    doubt = f"They cannot resolve under {UNRESOLVED:.1%}."
    return [f"By panels the calm-water resistance changes {'; and '.join(changes)}. {doubt}"]


def _loading_and_seas(result: DesignResult, shown: Reading) -> list[str]:
    """How much of the objective's change is the loading's, and that change in other seas."""
    objective, found = result.objective, []
    if same := result.same_loading:
        before, parent, after = same.before, same.parent, same.after
        found.append(
            f"At the new draft of {number(same.draft)} m and GM of {number(same.gm)} m the "
            f"parent's own hull would go from {shown.from_to(before, parent)}. "
            f"The shape's own part is {shown.from_to(parent, after)}."
        )
    seas = [
        f"in a {row.sea} sea, of {row.period_factor:g} times the period, "
        f"{shown.from_to(row.before, row.after)}"
        for row in result.other_seas
    ]
    return found + [f"{objective.name} {'; '.join(seas)}."] if seas else found


def side_effects(result: DesignResult) -> Table:
    found, rows = result.side_effects, []
    for row in found:
        shown, pair = _effect_reading(row), (row.before, row.after)
        rows.append([_words(row), *map(shown, pair), shown.unit, shown.change(*pair)])
    flagged = [n for n, row in enumerate(found) if row.notable]
    header = ["In the worst condition", "Before", "After", "Unit", "Change"]
    return Table("What else changed, by strip theory", header, rows, (0, 3), flagged)


def _unstable(result: DesignResult) -> list[str]:
    return tables.missed_stability(result.stability.after) if result.stability else []


def also_missed(result: DesignResult) -> list[str]:
    """What the new design misses, though the search was not asked to hold it or did not see it."""
    found = []
    if missed := tables.missed_limits(result.after):
        found.append(f"it misses limits in the study's sea: {missed}")
    checks = {
        "at finer resolution": result.refined,
        "by the second theory": result.second_opinion,
        "by panels": result.panel_resistance,
    }
    for how, check in checks.items():
        if check and check.limits_missed:
            found.append(f"{how} it misses the limit on {', '.join(check.limits_missed)}")
    if result.stability and _unstable(result):
        also = ", as the parent does" if tables.missed_stability(result.stability.before) else ""
        found.append(f"it misses the IS Code's stability criteria{also}")
    return found


def verdict(result: DesignResult) -> str:
    objective, shown = result.objective, objective_reading(result)
    mean = "Mean " if objective.name in tables.readings(result.before) else ""
    held = "Every limit holds."
    if not result.feasible:
        held = "No design found meets every limit."
    elif missed := also_missed(result):
        held = f"The design meets the search's constraints, but {'; and '.join(missed)}."
    change = shown.from_to(objective.before, objective.after)
    costs = [
        f"{row.name.replace('_', ' ')}{_of_loading(row)} {percent(row.before, row.after)}".rstrip()
        for row in result.side_effects
        if row.notable
    ]
    cost = f" Notably worse: {', '.join(costs).replace('gm', 'GM')}." if costs else ""
    text = f"{mean}{objective.name}: {change}.{cost} {held}"
    if result.not_audited:
        text += " Wetness, freeboard and stability were not audited,"
        text += " since the hull's depth is not given."
    if moved := result.unpriced:  # the resistance is held by a method that does not see this
        text += (
            f" The LCB moves by {abs(moved.lcb_shift):.1%} of the length and a shoulder by "
            f"{abs(moved.shoulder_shift):.1%}, which Holtrop's resistance cannot price. "
            f"{moved.remedy}"
        )
    return text


def _changes(result: DesignResult) -> list[str]:
    shown = tables.readings(result.before, result.after)
    better, worse = dict[str, str](), dict[str, str]()
    before = {row.criterion: row for row in tables.worst_rows(result.before)}
    for row in tables.worst_rows(result.after):
        name, old = row.criterion, before[row.criterion]
        loss, read = row.badness - old.badness, shown[name]
        if abs(loss) > 1e-3 * old.value and max(old.value, row.value) > read.least:
            change = read.change(old.value, row.value) or f"to {read.whole(row.value)}"
            (worse if loss > 0 else better)[name] = f"{name} {change}"
    elsewhere = [
        f"{name} {shown[name].change(row.before, row.after) or 'from nearly nothing'} "
        f"at {row.condition}"
        for row in result.worse
        if (name := row.criterion) not in worse
    ]
    lists = {
        "Got better: {}, each at its worst.": better.values(),
        "Got worse: {}, each at its worst.": worse.values(),
        "Worse only in milder conditions: {}.": elsewhere,
    }
    found = [words.format("; ".join(items)) for words, items in lists.items() if items]
    return found if worse or elsewhere else [*found, "None of the study's own criteria got worse."]


def findings(result: DesignResult) -> list[str]:
    """What it cost, what got better, what governs, and whether the gain is confirmed."""
    shown = objective_reading(result)
    found = _notably_worse(result) + _by_panels(result)
    if missed := _unstable(result):
        remedy = "To require it, add under [design.constraints]: stability = [1, inf]"
        found.append(f"Stability is missed: {'; '.join(missed)}. {remedy}")
    found += filter(None, [*_changes(result), tables.governing(result.after)])
    found += _loading_and_seas(result, shown)
    for again in filter(None, (result.refined, result.second_opinion)):
        how = f'By theory "{again.theory}"' if again.theory else "At finer resolution"
        holds = "holds" if again.holds else "does not hold"
        # Not always a gain: meeting a limit may have cost some of the objective.
        found.append(f"{how} the change {holds}: {shown.from_to(again.before, again.after)}.")
    return found


def variables(bounds: dict[str, Any], *designs: dict[str, Any]) -> Table:
    def shown(value: Any) -> str:
        if np.size(value) > 5:
            return f"{number(np.min(value))} to {number(np.max(value))}"
        return ", ".join(map(Reading(), np.ravel(value)))

    rows = [
        [path, *(shown(design[path]) for design in designs), "{:g} to {:g}".format(*bounds[path])]
        for path in designs[-1]
    ]
    return Table("Design variables", ["Variable", "Before", "After", "Bounds"], rows)


def front_values(result: DesignResult, front: Front) -> tuple[list[Reading], np.ndarray]:
    """How the Pareto front's two objectives are shown, and their values for each design."""
    values = np.array([point.values for point in front.points], float)
    parts = zip(front.names, front.units, abs(values).max(axis=0), strict=True)
    return [reading(result, *part) for part in parts], values


def pareto(result: DesignResult) -> Table:
    if not (front := result.pareto):
        return Table("", (), ())
    (first, second), values = front_values(result, front)
    holds = [point.feasible for point in front.points]
    rows = [
        [str(n + 1), first.whole(a), second.whole(b), "met" if holds[n] else "missed"]
        for n, (a, b) in enumerate(values)
    ]
    header = ["Design", *front.names, "Limits"]
    flagged = [n for n, feasible in enumerate(holds) if not feasible]
    return Table("Designs on the Pareto front", header, rows, (0, 3), flagged)


def prices(result: DesignResult) -> Table:
    rows = [[row.constraint, Reading.of("%")(row.gain_percent)] for row in result.prices]
    header = ["Constraint or bound", "Gain in the objective, %"]
    return Table("What 1% more of each active limit would gain", header, rows)


def every(outcome: Outcome) -> dict[str, Table]:
    result, bounds = outcome._design, outcome.start._design.variables
    start = {path: outcome.start.inputs[path] for path in result.variables}
    both = result.before, result.after
    service = dict(result.operability or {}).values()
    stability = dict(result.stability or {}).values()
    return dict(
        variables=variables(bounds, start, result.variables),
        hydrostatics=tables.hydrostatics(*both),
        speeds=tables.speeds(*both),
        long_term=operability_tables.long_term(*service),
        pareto=pareto(result),
        prices=prices(result),
        stability=tables.stability(*stability),
        side_effects=side_effects(result),
        worst=tables.worst_cases(*both),
    )
