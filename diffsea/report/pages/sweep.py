"""The page of `sweep`."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from diffsea.plots import style
from diffsea.report import pictures
from diffsea.report.assumptions import assumptions, definitions
from diffsea.report.page import Page, Picture
from diffsea.report.sweep_tables import Swept
from diffsea.study.study import Study

_DRAWN = 4000  # designs
_SIDE = 4  # panels along each side of a picture


def _drawn(swept: Swept) -> tuple[np.ndarray, float]:
    """Which designs to draw, and how large."""
    count = swept.solved.size
    chosen = np.random.default_rng(0).permutation(count) < _DRAWN
    return chosen, float(np.clip(60 / count**0.5, 1.5, 7))


def _region(swept: Swept) -> Iterator[Picture]:
    """In each pair of the first four variables. One variable is set against the margin."""
    columns, (chosen, size) = dict(list(swept.columns.items())[:_SIDE]), _drawn(swept)
    if not swept.usage:
        return
    if len(columns) == 1:
        columns["% of the limit that governs"] = 100 * swept.highest
    kinds = {"not solved": (~swept.solved, "+", style.BEFORE)}
    colours = [c for c in style.series(len(swept.usage) + 1) if not np.array_equal(c, style.AFTER)]
    for name, colour in zip(swept.usage, colours, strict=False):
        kinds[f"misses {name} most"] = (swept.binding == name) & ~swept.feasible, "x", colour
    kinds["feasible"] = swept.feasible, "o", style.AFTER
    pairs, entries = list(combinations(columns, 2)), dict[str, Any]()
    figure, panels = pictures.panels_of(len(pairs), 3, 3.2 if len(pairs) < 4 else 2.7)
    figure.set_figwidth(max(figure.get_figwidth(), 7.0))
    for ax, pair in zip(panels, pairs, strict=True):
        points = np.array([columns[path] for path in pair])
        for label, (own, marker, colour) in kinds.items():
            if (own := own & chosen).any():
                (entries[label],) = ax.plot(*points[:, own], marker, color=colour, ms=size)
        (entries["the best"],) = ax.plot(
            *points[:, swept.order[:1]], "o", ms=13, mfc="none", mec="k"
        )
        ax.set(xlabel=style.plain(pair[0], 30), ylabel=style.plain(pair[1], 30))
        style.tidy(ax)
    style.legend(figure, entries, loc="outside upper center", ncols=3, fontsize="small")
    caption = (
        "Each point is a design. Those that differ only in other variables lie on one another."
    )
    yield Picture("The feasible region", figure, caption if len(columns) > 2 else "")


def _trends(swept: Swept, names: list[str], paths: list[str]) -> Picture:
    chosen, size = _drawn(swept)
    figure = Figure(
        figsize=(min(3 + 3 * len(paths), 9), 0.5 + 1.5 * len(names)), layout="constrained"
    )
    axes = figure.subplots(len(names), len(paths), sharex="col", sharey="row", squeeze=False)
    feasible, others = chosen & swept.feasible, chosen & ~swept.feasible
    kinds = (others, "x", style.BEFORE), (feasible, "o", style.AFTER)
    for row, name in zip(axes, names, strict=True):
        shown = swept.shown[name]
        values = swept.worst[name] * (abs(swept.worst[name]) >= shown.least) / shown.size
        limit, greatest = swept.limits.get(name), shown.size * values[swept.solved].max(initial=0)
        for ax, path in zip(row, paths, strict=True):
            for own, marker, colour in kinds:
                ax.plot(swept.columns[path][own], values[own], marker, c=colour, ms=min(size, 4))
            if isinstance(limit, float) and limit < 2 * greatest:
                ax.axhline(limit / shown.size, color=style.ALERT, linewidth=1)
            style.tidy(ax)
        row[0].set_ylabel(f"{style.plain(name, 20)}\n{style.plain(shown.unit)}", fontsize="small")
    for ax, path in zip(axes[-1], paths, strict=True):
        ax.set_xlabel(style.plain(path, 28))
    caption = (
        "Each at its worst speed and heading. Dots are feasible designs, and a red line is a limit."
    )
    return Picture("The criteria against the swept variables", figure, caption)


def page(study: Study, swept: Swept) -> Page:
    names = sorted(swept.worst, key=lambda name: (name != swept.objective, name not in swept.usage))
    paths = list(swept.columns)
    first, *others = (
        _trends(swept, names[i : i + _SIDE], paths[j : j + _SIDE])
        for i in range(0, len(names), _SIDE)
        for j in range(0, len(paths), _SIDE)
    )
    return Page(
        "Design sweep",
        study.title,
        swept.verdict(),
        passes=bool(swept.feasible.any()) if swept.usage else None,
        findings=swept.findings(),
        deciding=[*swept.usage, *filter(None, [swept.objective])],
        parts=[swept.best(), *_region(swept), first, swept.criteria(), assumptions(study)],
        details={
            "The other criteria and variables": others,
            "Lines plan of the parent": [*pictures.lines(study)],
            "The criteria as defined": [definitions(study)],
        },
    )
