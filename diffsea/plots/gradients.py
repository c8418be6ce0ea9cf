"""Plots of what a criterion depends on."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import AsinhNorm
from matplotlib.patches import Polygon
from numpy.typing import ArrayLike

from diffsea.hull.loading.ship import Ship
from diffsea.plots.style import AFTER, ALERT, axes_for, plain, tidy
from diffsea.sensitivity.surface import SurfaceMap


def tornado(
    elasticities: Mapping[str, ArrayLike],
    *,
    count: int = 12,
    label: str = "elasticity, % for 1%",
    ax: Axes | None = None,
) -> Axes:
    """Plot the `count` largest of `elasticities`, a dict by input, as ranked bars.

    An array gives a bar for each number. Draws on `ax`, or on a new figure, and returns the axes.
    """
    flat = [
        (".".join([name, *map(str, index)]), float(value))
        for name, values in elasticities.items()
        for index, value in np.ndenumerate(np.asarray(values))
        if np.isfinite(value)
    ]
    ranked = sorted(flat, key=lambda item: -abs(item[1]))[:count]
    ax = axes_for(ax, (7.5, 0.9 + 0.26 * max(len(ranked), 2)))
    values = [value for _, value in ranked]
    colours = [ALERT if value > 0 else AFTER for value in values]
    bars = ax.barh(range(len(ranked)), values, 0.7, color=colours)
    figures = [f"{float(f'{value:.3g}'):+g}".replace("-", "−") for value in values]
    ax.bar_label(bars, figures, padding=3, fontsize="small")
    ax.set_yticks(range(len(ranked)), [plain(name) for name, _ in ranked])
    reach = 1.3 * max(map(abs, values), default=0) or 1
    ax.set(xlabel=plain(label, 80), xlim=(-reach, reach), ylim=(max(len(ranked), 1) - 0.4, -0.6))
    ax.axvline(0, color="black", linewidth=0.8)
    ax.tick_params(axis="y", length=0)
    tidy(ax, "x")
    ax.spines["left"].set_visible(False)
    return ax


def gradient_map(
    surface: SurfaceMap, ship: Ship, *, label: str = "change per m³", ax: Axes | None = None
) -> Axes:
    """Plot the result of `sensitivity.surface_gradient` on the ship's profile, bow to the right.

    Red is where added volume raises the function. Draws on `ax`, or on a new figure, and returns
    the axes.
    """
    ax = axes_for(ax, (9.0, 3.2))
    x, z, values = (np.asarray(a) for a in (surface.x, surface.z, surface.gradient))
    stations, heights = np.asarray(ship.hull.x), np.asarray(ship.hull.z)
    keel, deck = heights.min(axis=1), heights.max(axis=1)
    low, high = (np.interp(x, stations, edge)[:, None] for edge in (keel, deck))
    inside = values[(z >= low) & (z <= high) & np.isfinite(values)]
    reach = np.abs(inside).max(initial=0) or 1
    # The waterline and a slam's own keel would outshine the rest on a linear scale.
    norm = AsinhNorm(reach / 15, -reach, reach)
    mesh = ax.pcolormesh(x, z, values.T, cmap="RdBu_r", norm=norm, shading="gouraud")
    outline = np.c_[np.r_[stations, stations[::-1]], np.r_[keel, deck[::-1]]]
    mesh.set_clip_path(ax.add_patch(Polygon(outline, fill=False, edgecolor="black", linewidth=0.8)))
    ends = stations[[0, -1]]
    ax.plot(ends, np.asarray(ship.waterline(ends)), ":", color="black", linewidth=1)
    ticks = [float(f"{fraction * reach:.1g}") for fraction in (-0.6, -0.15, 0, 0.15, 0.6)]
    bar = ax.figure.colorbar(mesh, ax=ax, label=plain(label), aspect=14, ticks=ticks, format="%g")
    bar.minorticks_off()
    ax.use_sticky_edges = False
    ax.margins(0.02, 0.06)
    ax.set(xlabel="x from the aft perpendicular, m", ylabel="height, m")
    ax.spines[["top", "right"]].set_visible(False)
    return ax
