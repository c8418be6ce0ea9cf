"""Plots of hulls and of optimisations. Each draws on the axes given, or on new ones."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from diffsea.design.optimiser import Optimum
from diffsea.hull.ship import Ship

BEFORE, AFTER, ALERT = "#8a94a0", "#0b5fa5", "#c0392b"


def axes_for(ax: Axes | None, size: tuple[float, float] = (6.4, 4.0), **options: str) -> Axes:
    return ax or Figure(figsize=size, layout="constrained").add_subplot(**options)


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
    ax = axes_for(ax, (7.5, 5.0))
    if before is not None:
        _sections(
            ax, before, f"before, Lpp {before.hull.length_pp:.1f} m", color=BEFORE, lw=0.8, ls="--"
        )
    _sections(ax, ship, f"after, Lpp {ship.hull.length_pp:.1f} m", color=AFTER, lw=1.0)
    if before is not None:
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    ax.axvline(0, color="black", linewidth=0.5)
    ax.set(aspect="equal", xlabel="half-breadth, m (aft left, forward right)", ylabel="height, m")
    return ax


def convergence(optimum: Optimum, *, label: str = "objective", ax: Axes | None = None) -> Axes:
    """The objective at each evaluation, and the best that met every limit."""
    ax = axes_for(ax)
    values, holds = optimum.objective_history, optimum.violation_history <= 0
    steps = np.arange(values.size)
    ax.plot(steps[~holds], values[~holds], "x", color=BEFORE, markersize=4, label="misses a limit")
    ax.plot(steps[holds], values[holds], ".", color=AFTER, label="feasible")
    best = np.fmin.accumulate(np.where(holds, values, np.nan))
    ax.step(steps, best, where="post", color=AFTER, linewidth=1, label="best feasible")
    ax.set_ylabel(label, parse_math=False)
    ax.set_xlabel("evaluation")
    ax.legend(frameon=False)
    return ax
