"""What an optimised hull's gain cost, in words and tables."""

from diffsea.numerics.constants import KNOT
from diffsea.report.numbers import Reading, number
from diffsea.report.tables import Table
from diffsea.study.optimise.power import UNRESOLVED
from diffsea.study.optimise.result import DesignResult
from diffsea.study.optimise.side_effects import ITEMS, SideEffect


def of_loading(row: SideEffect) -> str:
    return f" in {row.loading}" if row.loading else ""


def _words(row: SideEffect) -> str:
    return ITEMS[row.name].words + of_loading(row)


def _reading(row: SideEffect) -> Reading:
    return Reading.of(row.unit, abs(row.before))


def costs(result: DesignResult) -> list[str]:
    """A sentence for each quantity of the audit that got notably worse."""
    found = [
        f"{_words(row)}: {_reading(row).from_to(row.before, row.after)}. "
        f"To hold it: {row.constraint}"
        for row in result.side_effects
        if row.notable
    ]
    if found:
        found.append("To hold one of those, add its line under [design.constraints].")
    elif result.side_effects:
        found.append("Nothing in the audit got notably worse.")
    return found


def left_out(result: DesignResult) -> str:
    """A sentence for the verdict, if the audit was not whole."""
    if not result.not_audited:
        return ""
    return (
        " Wetness, freeboard and stability were not audited, since the hull's depth is not given."
    )


def unpriced(result: DesignResult) -> str:
    """The verdict's last sentences, if the resistance is held by a method that is blind here."""
    if not (moved := result.unpriced):
        return ""
    return (
        f" The LCB moves by {abs(moved.lcb_shift):.1%} of the length and a shoulder by "
        f"{abs(moved.shoulder_shift):.1%}, which Holtrop's resistance cannot price. "
        f"{moved.remedy}"
    )


def by_panels(result: DesignResult) -> list[str]:
    if not (found := result.panel_resistance):
        return []

    def signed(change: float) -> str:
        return f"{round(change, 3) + 0.0:+.1%}".replace("-", "−")

    rows = zip(found.speeds, found.change, found.change_without_panels, strict=True)
    changes = [
        f"at {number(speed / KNOT)} kn by {signed(usual)}, or {signed(whole)} with the stern's "
        f"waves in full ({signed(plain)} without panels)"
        for speed, (usual, whole), plain in rows
    ]
    doubt = f"They cannot resolve under {UNRESOLVED:.1%}."
    return [f"By panels the calm-water resistance changes {'; and '.join(changes)}. {doubt}"]


def shares(result: DesignResult, shown: Reading) -> list[str]:
    """Of the loading and of the shape in the objective's change, and that change in other seas."""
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
        shown, pair = _reading(row), (row.before, row.after)
        rows.append([_words(row), *map(shown, pair), shown.unit, shown.change(*pair)])
    flagged = [n for n, row in enumerate(found) if row.notable]
    header = ["In the worst condition", "Before", "After", "Unit", "Change"]
    return Table("What else changed, by strip theory", header, rows, (0, 3), flagged)
