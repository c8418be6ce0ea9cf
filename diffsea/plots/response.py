"""Plots of responses against frequency, speed, heading and sea state."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from diffsea.numerics.constants import KNOT
from diffsea.plots.style import ALERT, BEFORE, SERIES, axes_for, legend, plain, series, tidy

_MARKERS = "osD^vP"


def rao_curves(
    omega: ArrayLike,
    raos: ArrayLike,
    *,
    names: Sequence[str] = (),
    label: str = "amplitude",
    ax: Axes | None = None,
) -> Axes:
    """Plot the amplitude of each row of `raos` against the wave frequency `omega` (rad/s).

    `names` make the legend. Draws on `ax`, or on a new figure, and returns the axes.
    """
    ax = axes_for(ax)
    rows = np.abs(np.atleast_2d(np.asarray(raos)))
    lines = [
        ax.plot(np.asarray(omega), row, color=colour, linewidth=1.3)[0]
        for row, colour in zip(rows, series(len(rows)), strict=True)
    ]
    if len(names):
        legend(ax, dict(zip(names, lines, strict=True)))
    ax.set(xlabel="wave frequency, rad/s", ylabel=plain(label), ylim=(0, None))
    tidy(ax)
    return ax


def _cells(centres: np.ndarray, widest: float, turn: float | None = None) -> np.ndarray:
    """Each centre's lower and upper edge: halfway to its neighbours, up to `widest` apart."""
    order = np.argsort(centres)
    gaps = np.diff(centres[order])
    ends = [gaps[0], gaps[-1]] if gaps.size else [widest, widest]
    if turn is not None:
        ends = [min(end, turn - np.ptp(centres)) or end for end in ends]
    half = np.minimum(np.r_[ends[0], gaps, ends[1]], widest) / 2
    return (centres[order, None] + np.stack([-half[:-1], half[1:]], axis=1))[np.argsort(order)]


def _frame(polar: Any, low: float, high: float, ticks: Any) -> None:
    """Rings in knots from `low` to `high`, with the bow up."""
    # Waves that travel towards port, at 90°, come from starboard.
    polar.set_theta_zero_location("S")
    polar.set_ylim(low, high)
    polar.set_rorigin(low - 0.2 * (high - low))
    polar.set_rgrids(ticks, [f"{tick:.3g} kn" for tick in ticks], angle=247.5, fontsize="small")
    for text in polar.get_yticklabels():
        text.set(ha="center", va="center", bbox=dict(fc="white", ec="none", alpha=0.8, pad=0.8))
    polar.set_thetagrids(range(0, 360, 45), fontsize="small")
    polar.grid(color="#e1e6eb", linewidth=0.6, alpha=0.5)
    polar.set_axisbelow(False)
    polar.spines[:].set_color(BEFORE)


def speed_polar(
    speeds: ArrayLike,
    headings: ArrayLike,
    values: ArrayLike,
    *,
    label: str = "",
    limit: float | None = None,
    span: tuple[float, float] | None = None,
    more_is_better: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Plot `values[speed, heading]` as a polar diagram, from `speeds` (m/s) and `headings` (rad).

    The bow points up and each cell lies where its waves come from. Rings are knots, and cells above
    `limit` are hatched, or those below it with `more_is_better`. The colours cover `span`, by
    default from zero. Nothing is mirrored. Draws on a polar `ax`, or on a new figure, and returns
    the axes.
    """
    polar: Any = axes_for(ax, (5.2, 4.2), projection="polar")
    knots, grid = np.asarray(speeds, float) / KNOT, np.asarray(values, float)
    angles = np.mod(np.asarray(headings, float), 2 * np.pi)
    rings, sectors = _cells(knots, max(knots.max(), 1.0)), _cells(angles, np.pi / 4, 2 * np.pi)
    low, high = span or (0.0, grid[np.isfinite(grid)].max(initial=0) or 1.0)
    colours = ScalarMappable(Normalize(low, high), "YlGnBu_r" if more_is_better else "YlGnBu")
    for i, j in np.ndindex(grid.shape):
        cell = (sectors[j].mean(), np.ptp(rings[i]), np.ptp(sectors[j]), rings[i, 0])
        polar.bar(*cell, color=colours.to_rgba(grid[i, j]), edgecolor="white", linewidth=0.6)
        if limit is not None and (grid[i, j] < limit if more_is_better else grid[i, j] > limit):
            polar.bar(*cell, fill=False, hatch="///", edgecolor="#ff5a3c", linewidth=0.8, zorder=2)
    _frame(polar, rings.min(), rings.max(), np.sort(knots)[:: -(-knots.size // 4)])
    bar = polar.figure.colorbar(colours, ax=polar, shrink=0.75, label=plain(label))
    if limit is not None and low <= limit <= high:
        bar.ax.axhline(limit, color=ALERT)
    return polar


def safe_speed_polar(
    headings: np.ndarray, ranges: Sequence[Any], limited_by: Sequence[str | None], top: float
) -> Axes:
    """Each heading's safe `ranges` of speed, and above them the criterion that binds."""
    polar: Any = axes_for(None, (7.0, 3.9), projection="polar")
    sectors, top = _cells(np.mod(headings, 2 * np.pi), np.pi / 4, 2 * np.pi), max(top / KNOT, 1.0)
    names, entries = sorted(set(filter(None, limited_by))), dict[str, Any]()
    colours = dict(zip(names, itertools.cycle(SERIES[n] for n in (4, 1, 3, 6, 7, 0, 5))))
    for sector, safe, cause in zip(sectors, ranges, limited_by, strict=True):
        knots = np.reshape(safe, (-1, 2)) / KNOT
        highest = knots.max(initial=0.0)
        bands = [("safe", low, high, "#bfe3cf") for low, high in knots]
        gaps = zip(np.r_[0, knots[:-1, 1]], knots[:, 0], strict=False)
        bands += [("unsafe at lower speed", a, b, BEFORE) for a, b in gaps if b > a]
        bands += [(f"limited by {cause}", highest, top, colours[cause])] if cause else []
        for label, low, high, colour in bands:
            cell = sector.mean(), high - low, np.ptp(sector), low
            entries[label] = polar.bar(*cell, color=colour, edgecolor="white", linewidth=0.6)[0]
    _frame(polar, 0, top, MaxNLocator(4, prune="both").tick_values(0, top))
    polar.set_ylim(0, top)
    legend(polar, entries, loc="center left", bbox_to_anchor=(1.12, 0.5))
    return polar


def limiting_heights(
    hs: ArrayLike,
    period: ArrayLike,
    weights: ArrayLike,
    limiting_hs: ArrayLike,
    *,
    limited_by: Sequence[Sequence[str | None]] | None = None,
    period_label: str = "period",
    names: Sequence[str] = (),
    ax: Axes | None = None,
) -> Axes:
    """Plot limiting wave heights over the scatter diagram `weights[hs, period]` (m, s).

    `limiting_hs` (m) has a row for each condition and a column for each period. `names` label the
    rows. The lowest is bold, and is marked with the criteria that `limited_by` names in the same
    layout. Draws on `ax`, or on a new figure, and returns the axes.
    """
    ax = axes_for(ax, (8.5, 4.6))
    heights, periods = np.asarray(hs, float), np.asarray(period, float)
    percent = 100 * np.asarray(weights, float) / np.sum(np.asarray(weights))
    rows, columns = (np.unique(_cells(a, a.max()).round(9)) for a in (heights, periods))
    shown = np.ma.masked_equal(percent[np.argsort(heights)][:, np.argsort(periods)], 0)
    mesh = ax.pcolormesh(columns, rows, shown, cmap="Blues", norm=PowerNorm(0.5, 0), alpha=0.75)
    ax.figure.colorbar(mesh, ax=ax, label="probability, %")
    limits = np.atleast_2d(np.array(limiting_hs, float))
    limits[~np.isfinite(limits)] = np.inf
    if limited_by is not None:
        limits[np.equal(np.array(limited_by, object), None)] = np.inf  # type: ignore[call-overload]
    lines = ax.plot(periods, limits.T, color="#5b6773", linewidth=0.6, alpha=0.6)
    lowest, worst = limits.min(axis=0), limits.argmin(axis=0)
    entries: dict[str, Any] = {"each condition": lines[0]} if len(limits) > 1 else {}
    if len(names):
        entries = {}
        for name, line, colour in zip(names, lines, series(len(lines)), strict=True):
            line.set(color=colour, linewidth=1.3, alpha=1, zorder=3)
            entries[f"{name}, no limit" if np.isinf(line.get_ydata()).all() else name] = line
    width = 3 if len(names) else 1.8
    entries["the lowest"] = ax.plot(periods, lowest, color="black", linewidth=width)[0]
    if limited_by is not None:
        causes = [limited_by[row][column] for column, row in enumerate(worst)]
        for n, name in enumerate(sorted({cause for cause in causes if cause is not None})):
            own = np.array([cause == name for cause in causes])
            style: Any = dict(color=SERIES[(n + 1) % len(SERIES)], mec="white", ms=8, zorder=4)
            marks = ax.plot(periods[own], lowest[own], _MARKERS[n % len(_MARKERS)], **style)
            entries[f"set by {name}"] = marks[0]
    across = 5 if len(names) else 3
    legend(ax, entries, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=across, fontsize="small")
    top = max(rows[-1], min(1.1 * lowest.min(), 3 * rows[-1]))
    ax.set(xlabel=f"{plain(period_label)}, s", ylabel="Hs, m", ylim=(0, top))
    return ax
