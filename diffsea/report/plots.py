"""Plots of hulls and of optimisations. Each draws on the axes given, or on new ones."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from diffsea.design.optimiser import Optimum
from diffsea.hull.ship import Ship

BEFORE, AFTER, ALERT = "#8a94a0", "#0b5fa5", "#c0392b"
SERIES = (AFTER, "#e07b00", "#1a8a5a", "#8e44ad", ALERT, "#00a2b8", "#7a5230", "#d1569b")


def axes_for(ax: Axes | None, size: tuple[float, float] = (6.4, 4.0), **options: str) -> Axes:
    return ax or Figure(figsize=size, layout="constrained").add_subplot(**options)


def plain(text: str, width: int = 48) -> str:
    """A user's text as a label: short, and with no dollar sign left to start mathtext."""
    text = " ".join(text.split())
    if len(text) > width:
        text = f"{text[: width // 2]}…{text[-(width // 2 - 1) :]}"
    return text.replace("$", r"\$")


def tidy(ax: Axes, grid: Any = "both") -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis=grid, color="#e1e6eb", linewidth=0.6)
    ax.set_axisbelow(True)


def legend(on: Axes | Figure, entries: dict[str, Artist], **options: Any) -> None:
    """A legend that keeps names with a leading underscore, which matplotlib would drop."""
    box = on.legend(list(entries.values()), ["-"] * len(entries), frameon=False, **options)
    for text, label in zip(box.get_texts(), entries, strict=True):
        text.set_text(plain(label))


def _sections(ax: Axes, ship: Ship, label: str | None, **style: object) -> None:
    x, y, z = (np.asarray(a) for a in (ship.hull.x, ship.hull.y, ship.hull.z))
    for n, i in enumerate(
        np.unique(np.linspace(0, x.size - 1, min(x.size, 21)).round().astype(int))
    ):
        side = 1 if x[i] >= float(ship.hull.length_pp) / 2 else -1
        ax.plot(side * np.r_[0, y[i]], np.r_[z[i, 0], z[i]], label=None if n else label, **style)  # type: ignore[arg-type]
    ax.axhline(float(ship.draft), color=str(style["color"]), linestyle=":", linewidth=1)


def body_plan(ship: Ship, before: Ship | None = None, *, ax: Axes | None = None) -> Axes:
    """The afterbody on the left and the forebody on the right, over an earlier ship if given."""
    ax = axes_for(ax, (7.5, 4.8))
    if before is not None:
        _sections(
            ax, before, f"before, Lpp {before.hull.length_pp:.1f} m", color=BEFORE, lw=0.8, ls="--"
        )
    _sections(ax, ship, f"after, Lpp {ship.hull.length_pp:.1f} m", color=AFTER, lw=1.0)
    if before is not None:
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    ax.axvline(0, color="black", linewidth=0.5)
    ax.set(aspect="equal", xlabel="half-breadth, m (aft left, forward right)", ylabel="height, m")
    tidy(ax)
    return ax


def convergence(optimum: Optimum, *, label: str = "objective", ax: Axes | None = None) -> Axes:
    """The objective at each evaluation, and the best that met every limit."""
    ax = axes_for(ax, (7.5, 3.6))
    values, holds = optimum.objective_history, optimum.violation_history <= 0
    steps = np.arange(values.size)
    ax.plot(steps[~holds], values[~holds], "x", color=BEFORE, markersize=4, label="misses a limit")
    ax.plot(steps[holds], values[holds], ".", color=AFTER, label="feasible")
    best = np.fmin.accumulate(np.where(holds, values, np.nan))
    ax.step(steps, best, where="post", color=AFTER, linewidth=1, label="best feasible")
    ax.set(xlabel="evaluation", ylabel=plain(label))
    ax.locator_params(axis="x", integer=True)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    tidy(ax)
    return ax


def pareto_front(
    values: ArrayLike,
    *,
    feasible: ArrayLike = True,
    labels: Sequence[str] = ("first objective", "second objective"),
    ax: Axes | None = None,
) -> Axes:
    """Designs as rows of two objectives, numbered from 1. The feasible ones are joined."""
    ax = axes_for(ax, (7.5, 4.0))
    points = np.asarray(values, float).reshape(-1, 2)
    holds = np.broadcast_to(np.asarray(feasible, bool), len(points))
    front = points[holds][np.argsort(points[holds, 0])]
    ax.plot(*front.T, "o-", color=AFTER, label="feasible")
    if not holds.all():
        ax.plot(*points[~holds].T, "x", color=ALERT, label="misses a limit")
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    for n, (x, y) in enumerate(points):
        ax.annotate(str(n + 1), (x, y), (5, 5), textcoords="offset points", fontsize="small")
    ax.set(xlabel=plain(labels[0], 70), ylabel=plain(labels[1]))
    ax.margins(0.08)
    tidy(ax)
    return ax
