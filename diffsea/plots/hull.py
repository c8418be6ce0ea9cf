"""Drawings of a hull."""

from typing import Any

import jax
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from diffsea.hull.geometry.offsets import Hull
from diffsea.hull.geometry.wetted import waterline_height, wetted_hull
from diffsea.hull.loading.ship import Ship
from diffsea.numerics import checks
from diffsea.plots.style import AFTER, ALERT, BEFORE, SERIES, axes_for, evenly, plain, tidy


def _sections(ax: Axes, ship: Ship, when: str, **style: Any) -> None:
    x, y, z = (np.asarray(a) for a in (ship.hull.x, ship.hull.y, ship.hull.z))
    label = f"{when}, Lpp {ship.hull.length_pp:.1f} m"
    for i in evenly(x.size, 21):
        side = 1 if x[i] >= float(ship.hull.length_pp) / 2 else -1
        ax.plot(side * np.r_[0, y[i]], np.r_[z[i, 0], z[i]], label=None if i else label, **style)
    ax.axhline(float(ship.draft), color=style["color"], linestyle=":", linewidth=1)


def body_plan(ship: Ship, before: Ship | None = None, *, ax: Axes | None = None) -> Axes:
    """Plot the ship's body plan, afterbody on the left, over that of an earlier ship `before`.

    Draws on `ax`, or on a new figure, and returns the axes.
    """
    ax = axes_for(ax, (7.5, 4.8))
    if before is not None:
        _sections(ax, before, "before", color=BEFORE, lw=0.8, ls="--")
    _sections(ax, ship, "after", color=AFTER, lw=1.0)
    if before is not None:
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    ax.axvline(0, color="black", linewidth=0.5)
    ax.set(aspect="equal", xlabel="half-breadth, m (aft left, forward right)", ylabel="height, m")
    tidy(ax)
    return ax


def inspection(hull: Hull, draft: float | None, title: str, trim: float = 0.0) -> Figure:
    """A body plan over a profile, with the keel, deck edge, waterline and transom as found."""
    x, profile = np.asarray(hull.x), jax.device_get(hull.profile)
    y, z = profile.y, profile.z
    figure, length = Figure(figsize=(8, 7), layout="constrained"), float(hull.length_pp)
    body, side = figure.subplots(2, height_ratios=[5, 2])
    for i in evenly(x.size, 61):
        sign = 1 if x[i] >= length / 2 else -1
        body.plot(sign * np.r_[0, y[i]], np.r_[z[i, 0], z[i]], color=AFTER, linewidth=0.7)
    body.set(aspect="equal", xlabel="half-breadth, m (aft left, forward right)", title=plain(title))
    side.vlines(x, z.min(axis=1), z.max(axis=1), color=BEFORE, linewidth=0.5)
    side.plot(x, profile.keel, color=AFTER, label="keel")
    # Beyond the deck, the outline comes back along the top of a bulb or a sternpost.
    for end, inwards in ((0, 1), (-1, -1)):
        bare = np.arange(x.size)[::inwards][: np.argmax(profile.has_deck[::inwards])]
        side.plot(np.r_[x[end], x[bare]], np.r_[profile.keel[end], z[bare, -1]], color=AFTER)
    side.plot(
        x[profile.has_deck], profile.deck[profile.has_deck], color=SERIES[1], label="deck edge"
    )
    if draft is not None:
        body.axhline(draft, color="black", linestyle=":", linewidth=1)
        wetted = wetted_hull(hull, checks.real(draft), checks.real(trim))
        nodes, transom = np.asarray(wetted.x), wetted.transom
        # A bulb may reach further, below the surface.
        cut = np.flatnonzero(wetted.breadth > 1e-3 * y.max())
        ends = nodes[np.clip(cut[[0, -1]] + [-1, 1], 0, x.size - 1)] if cut.size else x[:0]
        side.plot(ends, waterline_height(ends, length, draft, trim), "k|-", lw=1, label="waterline")
        if transom.wet_depth > 0.01 * draft:
            at = np.full(2, transom.x)
            heights = waterline_height(at, length, draft, trim) - np.array([0, transom.wet_depth])
            side.plot(at, heights, "o-", color=ALERT, markersize=3, lw=2, label="wet transom")
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    side.set(xlabel="x forward from the aft perpendicular, m")
    side.secondary_xaxis("top").set_ticks([0, length], ["AP", "FP"])
    for ax in (body, side):
        ax.set(ylabel="height, m")
        tidy(ax)
    return figure
