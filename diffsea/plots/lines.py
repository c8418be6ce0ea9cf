"""A hull's lines plan: its waterlines, profile, body plan and curve of areas."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from diffsea.hull.geometry import lines
from diffsea.hull.loading.ship import Ship
from diffsea.plots.hull import body_plan
from diffsea.plots.style import AFTER, ALERT, BEFORE, axes_for, tidy


class _Lines(NamedTuple):
    x: Any
    waterlines: Any  # the fifth is the loaded one, and the last the deck edge
    keel: Any
    top: Any
    water: Any
    heights: Any
    breadths: Any  # at those heights
    wetted_x: Any
    areas: Any


@jax.jit
def _lines(ship: Ship) -> _Lines:
    hull, profile = ship.hull, ship.hull.profile
    keel, deck = hull.keel_height(hull.length_pp / 2), hull.deck_height(hull.length_pp / 2)
    levels = keel + (ship.draft - keel) * np.array([0.01, 0.15, 0.4, 0.7, 1])
    curves = lines.waterlines(hull, jnp.append(levels, (ship.draft + deck) / 2))
    top = profile.z.max(axis=1)
    heights = profile.keel[:, None] + jnp.outer(top - profile.keel, jnp.linspace(0, 1, 81) ** 1.5)
    # From the centre line at the keel, so that a buttock follows a flat bottom.
    breadths = lines.half_breadths(hull, heights - 1e-9 * (heights - keel)).at[:, 0].set(0.0)
    outline = profile.keel, top, ship.waterline(hull.x)
    plan, wetted = jnp.c_[curves, lines.deck_edge(hull)], ship.wetted
    return _Lines(hull.x, plan, *outline, heights, breadths, wetted.x, wetted.area)


def _layers(ship: Ship, before: Ship | None) -> Iterator[tuple[_Lines, str, str]]:
    if before is not None:
        yield jax.device_get(_lines(before)), BEFORE, "--"
    yield jax.device_get(_lines(ship)), AFTER, "-"


def lines_plan(ship: Ship, before: Ship | None = None, *, ax: Axes | None = None) -> Axes:
    """Plot the ship's waterlines and deck edge, over those of an earlier ship `before`, dashed.

    The breadth is stretched, to show any unfairness, and the loaded waterline is the boldest. Draws
    on `ax`, or on a new figure, and returns the axes.
    """
    ax = axes_for(ax, (9.5, 3.4))
    for found, colour, line in _layers(ship, before):
        near = np.pad(found.waterlines, [(1, 1), (0, 0)])
        curves = np.where(near[:-2] + near[2:] + near[1:-1] == 0, np.nan, found.waterlines)
        for curve, width in zip(curves.T, [0.8, 0.8, 0.8, 0.8, 1.6, 0.8, 1.2], strict=True):
            ax.plot(found.x, curve, line, color=colour, linewidth=width)
    ax.set(xlabel="from the aft perpendicular, m", ylabel="half-breadth, m", ylim=(0, None))
    tidy(ax)
    return ax


def _underside(found: _Lines) -> np.ndarray:
    """The keel's x and z, with a turn round the open water above a bulb or a boss."""
    solid, index = found.breadths > 1e-6, np.arange(found.x.size)
    gaps = ~solid & (solid.cumsum(axis=1) > 0) & (solid[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    ends = gaps.argmax(axis=1), -1 - gaps[:, ::-1].argmax(axis=1)
    keel, low, high = (np.c_[found.x, z] for z in (found.keel, *found.heights[index, ends]))
    aft, fore = (index[gaps.any(axis=1) & ((found.x > found.x.mean()) == e)] for e in (0, 1))
    # Where the bulb or the boss is itself the end of the ship, the top line passes round it.
    aft, fore = (
        at[: at.size * (found.keel[e] > low[at, 1]).any()] for at, e in ((aft, 0), (fore, -1))
    )
    first, last = aft.min() if aft.size else 0, fore.max(initial=-1) + 1 or index.size
    stern = (keel[:first], high[aft], low[aft[::-1]])
    bow = (low[fore[::-1]], high[fore], keel[last:])
    return np.concatenate([*stern, keel[first:last], *bow])


def _profile(ax: Axes, found: _Lines, buttocks: np.ndarray, colour: str, line: str) -> None:
    x = found.x
    under = _underside(found)
    ax.plot(
        *np.r_[under, np.c_[x, found.top][::-1], under[:1]].T, line, color=colour, linewidth=1.2
    )
    ax.plot(x, found.water, ":", color=colour, linewidth=1)
    grid = np.broadcast_to(x[:, None], found.heights.shape), found.heights
    ax.contour(*grid, found.breadths, buttocks, colors=colour, linestyles=line, linewidths=0.7)


def lines_drawing(
    ship: Ship, before: Ship | None = None, points: Sequence[Sequence[float]] = ()
) -> Figure:
    """Draw the body plan, curve of areas, profile and waterlines, and return the figure.

    An earlier ship `before` lies dashed beneath. `points` are (x, y, z) in m, and are numbered
    from 1.
    """
    figure = Figure(figsize=(9.0, 7.6), layout="constrained")
    names = [["body", "areas"], ["side", "side"], ["plan", "plan"]]
    axes = figure.subplot_mosaic(names, height_ratios=[3.4, 2, 2.2], width_ratios=[5, 4])  # type: ignore[arg-type]
    areas, side, plan = axes["areas"], axes["side"], axes["plan"]
    if legend := body_plan(ship, before, ax=axes["body"]).get_legend():
        legend.remove()
    plan.sharex(side)
    lines_plan(ship, before, ax=plan)
    buttocks = np.max(np.asarray(ship.hull.y)) * np.array([0.2, 0.4, 0.6, 0.8])
    for found, colour, line in _layers(ship, before):
        _profile(side, found, buttocks, colour, line)
        areas.plot(found.wetted_x, found.areas, line, color=colour, linewidth=1.2)
    areas.set(xlabel="from the aft perpendicular, m", ylabel="area, m²", ylim=(0, None))
    side.set(ylabel="height, m")
    side.use_sticky_edges = False
    side.margins(0.02, 0.1)
    for n, (x, y, z) in enumerate(points, 1):
        for ax, place in ((side, (x, z)), (plan, (x, abs(y)))):
            ax.plot(*place, "o", color=ALERT, markersize=4, clip_on=False, zorder=5)
        side.annotate(
            str(n), (x, z), (3, 3), textcoords="offset points", color=ALERT, weight="bold"
        )
    titles = "Body plan", "Curve of areas", "Profile and buttocks", "Waterlines and deck edge"
    for ax, title in zip(axes.values(), titles, strict=True):
        ax.set_title(title, loc="left", fontsize="medium")
        tidy(ax)
    return figure
