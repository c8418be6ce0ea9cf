"""Labelled results as the report's pictures, each with the caption that explains it."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import jax
import numpy as np
from matplotlib.figure import Figure

from diffsea import plots
from diffsea.errors import without_warnings
from diffsea.hull.loading.ship import Ship
from diffsea.numerics.constants import KNOT
from diffsea.plots import style
from diffsea.plots.response import safe_speed_polar
from diffsea.report import design_tables
from diffsea.report.numbers import Reading
from diffsea.report.page import Picture
from diffsea.report.tables import by_loading_and_sea, grouped
from diffsea.sensitivity.surface import SurfaceMap
from diffsea.study.analyses import raos as regular
from diffsea.study.analyses.evaluation import Evaluation
from diffsea.study.analyses.operability import Operability
from diffsea.study.analyses.sensitivity import StepEffect, Surface
from diffsea.study.analyses.speeds import power_curves
from diffsea.study.analyses.stability import LoadingStability
from diffsea.study.grid import Grid
from diffsea.study.optimise.result import DesignResult
from diffsea.study.study import Study

_POLAR = "The bow points up, and each cell lies on the side that its waves come from. "
_AT_WATERLINE = (
    "relative_motion",
    "relative_velocity",
    "wave_bending",
    "wave_shear",
    "bending_moment",
    "fatigue",
)
_RAO_UNITS = dict(surge="m", sway="m", heave="m", roll="°", pitch="°", yaw="°")


def panels_of(count: int, columns: int, height: float, **options: Any) -> tuple[Figure, list[Any]]:
    columns = min(columns, count)
    rows = -(-count // columns)
    width = 9.0 if columns > 1 else 4.8
    figure = Figure(figsize=(width, height * rows), layout="constrained")
    figure.set_layout_engine("constrained", hspace=0.07, wspace=0.04)
    return figure, [figure.add_subplot(rows, columns, n + 1, **options) for n in range(count)]


def _points(study: Study, ship: Ship) -> dict[tuple[float, ...], list[str]]:
    """The criteria at each place. One with no height is put where it looks for the water."""
    found: dict[tuple[float, ...], list[str]] = {}
    stations, profile = np.asarray(ship.hull.x), jax.device_get(ship.hull.profile)
    for name, criterion in study.inputs.criteria().items():
        x: Any = criterion.station()
        if x is None:
            continue
        if getattr(criterion, "along", None) is not None:
            x, name = np.mean(x), f"{name}, from {x[0]:.4g} to {x[1]:.4g} m"
        place = getattr(criterion, "at", None)
        if place is None:
            y, z = (getattr(criterion, key, None) for key in "yz")
            edge = profile.deck if criterion.kind == "deck_wetness" else profile.keel
            z = np.interp(x, stations, edge) if z is None else z
            place = x, 0.0 if y is None else y, ship.draft if criterion.kind in _AT_WATERLINE else z
        found.setdefault(tuple(map(float, place)), []).append(name)
    return found


def lines(study: Study, before: Study | None = None) -> Iterator[Picture]:
    """Imported RAOs have none."""
    if study.inputs.vessel_type.has_hull:
        ship, parent = study.inputs.ship(), before.inputs.ship() if before else None
        points = _points(study, ship)
        key = "; ".join(f"{n}, {' and '.join(names)}" for n, names in enumerate(points.values(), 1))
        caption = "The two lower views are stretched."
        caption = f"The parent is dashed. {caption}" if before else caption
        drawing = plots.lines_drawing(ship, parent, list(points))
        yield Picture("Lines plan", drawing, f"{caption} Points: {key}." if key else caption)


def righting_arms(
    loadings: Sequence[LoadingStability], before: Sequence[LoadingStability] = ()
) -> Iterator[Picture]:
    if not loadings:
        return
    ax, entries = style.axes_for(None, (7.5, 3.0)), dict[str, Any]()
    for design, dashes in ((before, "--"), (loadings, "-")):
        for found, colour in zip(design, style.series(len(loadings)), strict=False):
            heels = np.minimum(found.heel_deg, found.flooding_angle_deg)
            arms = np.interp(heels, found.heel_deg, found.arm)
            (entries[found.loading],) = ax.plot(heels, arms, dashes, c=colour)
    if len(entries) > 1:
        style.legend(ax, entries, loc="center left", bbox_to_anchor=(1, 0.5))
    ax.axhline(0, color="black", linewidth=0.6)
    top = max(np.nanmax(found.arm) for found in (*before, *loadings))
    ax.set(xlabel="heel, °", ylabel="righting arm, m", xlim=(0, 90))
    ax.set_ylim(-0.25 * top if top > 0 else None, None)
    style.tidy(ax)
    caption = "At free trim and up to any flooding angle, with the hull watertight up to its deck."
    yield Picture("Righting arms", ax, f"{caption} The parent is dashed." if before else caption)


def raos(grid: Grid) -> Iterator[Picture]:
    """In the main loading at every speed, for up to seven of the headings."""
    # The study's own warnings have been given, for the waves that matter.
    with without_warnings():
        axes, values = regular.raos(grid, regular.frequencies(grid.inputs))
    headings = np.asarray(axes["heading_deg"])
    chosen = _seven_headings(headings)
    units = {dof: unit for dof, unit in _RAO_UNITS.items() if dof in axes["dof"]}
    for speed, own in zip(axes["speed_m_s"], values, strict=True):
        figure, panels = panels_of(len(units), 3, 2.2)
        for ax, (dof, unit) in zip(panels, units.items(), strict=True):
            amplitudes = abs(own[chosen, list(axes["dof"]).index(dof)])
            amplitudes = (amplitudes * (180 / np.pi if unit == "°" else 1)).round(9)
            plots.rao_curves(axes["omega_rad_s"], amplitudes, label=f"{dof}, {unit}/m", ax=ax)
        names = {f"{h:g}°": line for h, line in zip(headings[chosen], panels[0].lines, strict=True)}
        style.legend(figure, names, loc="outside upper center", ncols=7)
        caption = "Amplitudes per metre of wave amplitude. 180° is head seas."
        yield Picture(f"At {speed / KNOT:.3g} kn", figure, caption)


def _seven_headings(headings: np.ndarray) -> np.ndarray:
    """The indices of up to seven, from head seas."""
    return np.argsort(-headings)[style.evenly(headings.size, 7)]


def power(grid: Grid) -> Iterator[Picture]:
    """For a moving hull with a [powering] table."""
    inputs, headings = grid.inputs, grid.inputs.headings_deg
    if not (inputs.keys.powering and grid.seas and inputs.speeds.max() > 0):
        return
    speeds = np.linspace(0.4, 1.1, 8) * inputs.speeds.max()
    calm, in_sea = power_curves(grid, speeds)
    ax = style.axes_for(None, (7.5, 3.4))
    chosen, shown = _seven_headings(headings), Reading.of("W", calm.max())
    ax.plot(speeds / KNOT, calm / shown.size, color="black", label="calm water")
    for i, colour in zip(chosen, style.series(chosen.size), strict=True):
        ax.plot(speeds / KNOT, in_sea[:, i] / shown.size, color=colour, label=f"{headings[i]:g}°")
    if engine := inputs.keys.powering.engine_power_kw:
        ax.axhline(1000 * engine / shown.size, color="black", linestyle="--", label="engine")
    ax.set(xlabel="speed, kn", ylabel=f"brake power, {shown.unit}", ylim=(0, None))
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    style.tidy(ax)
    yield Picture("Speed and power in waves", ax, "In the main loading and sea, at each heading.")


def _both_sides(rows: list[Any], result: Evaluation | Operability) -> list[Any]:
    """With the mirror image of each heading that has none, which is then the same on both sides."""
    if not result.both_sides:
        return rows
    listed = {round(row.heading_deg % 360, 6) for row in rows}
    images = (
        row.model_copy(update={"heading_deg": round(-row.heading_deg % 360, 6)}) for row in rows
    )
    return rows + [row for row in images if row.heading_deg not in listed]


def _polars(groups: dict[str, list[Any]], key: str, **options: Any) -> Figure | None:
    """A panel for each group of rows. Fewer than three headings are better read in the table."""
    off_the_bow = {abs(row.heading_deg % 360 - 180) for rows in groups.values() for row in rows}
    if len(off_the_bow) < 3:
        return None
    figure, panels = panels_of(len(groups), 2, 3.2, projection="polar")
    for ax, (name, rows) in zip(panels, groups.items(), strict=True):
        (speeds, i), (headings, j) = (
            np.unique([getattr(row, axis) for row in rows], return_inverse=True)
            for axis in ("speed", "heading_deg")
        )
        grid = np.full((speeds.size, headings.size), np.nan)
        shown = Reading.of_rows(rows) if key == "value" else Reading()
        grid[i, j] = [
            getattr(row, key) / shown.size * (abs(getattr(row, key)) >= shown.least) for row in rows
        ]
        limit = getattr(rows[0], "limit", None)
        own: dict[str, Any] = dict(label=shown.unit, limit=limit and limit / shown.size)
        own |= dict(more_is_better=getattr(rows[0], "more_is_better", False)) | options
        plots.speed_polar(speeds, np.radians(headings), grid, ax=ax, **own)
        lines = textwrap.wrap(name, 36, max_lines=3, placeholder="…")
        ax.set_title("\n".join(map(style.plain, lines)), fontsize="medium", fontweight="bold")
    return figure


def criterion_polars(result: Evaluation, names: Sequence[str], title: str) -> Iterator[Picture]:
    loadings = by_loading_and_sea(result.results).items()
    groups = {
        name + loading: _both_sides(grouped(rows, "criterion")[name], result)
        for name in names
        for loading, rows in loadings
    }
    if figure := _polars(groups, "value"):
        yield Picture(title, figure, f"{_POLAR}Hatched cells miss the limit.")


def operability_polars(results: dict[str, Operability]) -> Iterator[Picture]:
    """`results` by their names, such as before and after. All share one scale of colour."""
    groups = {}
    for name, result in results.items():
        for block, rows in by_loading_and_sea(result.results).items():
            groups[(name + block).strip()] = _both_sides(rows, result)
    least = min(row.operability for rows in groups.values() for row in rows)
    span = (min(10 * np.floor(least / 10), 90), 100)
    if figure := _polars(
        groups, "operability", label="operable, %", span=span, more_is_better=True
    ):
        yield Picture("Operability by speed and heading", figure, f"{_POLAR}Darker is worse.")


def limiting_heights(result: Operability, suffix: str = "") -> Iterator[Picture]:
    """For each loading and speed, starting with those of the least operable condition."""
    scatter, blocks = result.scatter, by_loading_and_sea(result.results).items()
    groups = [(block, rows) for block, own in blocks for rows in grouped(own, "speed").values()]
    for block, rows in sorted(groups, key=lambda group: min(row.operability for row in group[1])):
        ax = plots.limiting_heights(
            scatter.hs,
            scatter.period,
            scatter.weights,
            [row.limiting_hs for row in rows],
            limited_by=[row.limited_by for row in rows],
            period_label=scatter.period_kind.capitalize(),
            names=[f"{row.heading_deg:g}°" for row in rows],
        )
        where = f"{rows[0].speed / KNOT:.3g} kn{block}{suffix}"
        caption = "A line for each heading. In the sea states below it, the ship meets every limit."
        yield Picture(f"Limiting wave heights at {where}", ax, caption)


def safe_speeds(result: Operability) -> Iterator[Picture]:
    for block, listed in by_loading_and_sea(result.safe_speeds).items():
        rows = _both_sides(listed, result)
        ax = safe_speed_polar(
            np.radians([row.heading_deg for row in rows]),
            [row.safe_ranges for row in rows],
            [row.limited_by for row in rows],
            max(row.speed for row in result.results),
        )
        title = "Safe speeds and headings" + (block or " in the study's sea")
        yield Picture(title, ax, _POLAR)


def tornadoes(steps: dict[str, list[StepEffect]], title: str) -> Iterator[Picture]:
    """The eight strongest steps for each criterion."""
    if not steps:
        return
    figure, panels = panels_of(len(steps), 2, 2.7)
    for ax, (name, rows) in zip(panels, steps.items(), strict=True):
        bars = {f"{_short(r.variable, name)} {r.step_text}": r.effect_percent for r in rows}
        plots.tornado(bars, count=8, label="change, %", ax=ax)
        ax.set_title(style.plain(name, 30), fontsize="medium", fontweight="bold")
        ax.tick_params(labelsize="small")
        ax.set_xlim(1.25 * np.array(ax.get_xlim()))
    caption = "The first-order change of each mean over the cases, for the step beside it."
    yield Picture(title, figure, caption)


def _short(path: str, criterion: str) -> str:
    return re.sub(rf"^(criteria\.{re.escape(criterion)}|hull|loading|operation)\.", "", path)


def gradient_map(surface: Surface, ship: Ship) -> Picture:
    x, z, elasticity = (np.array(getattr(surface, key), float) for key in ("x", "z", "elasticity"))
    found = SurfaceMap(x, z, elasticity)  # type: ignore[arg-type]
    caption = (
        "The percent change of its mean over the cases, for each 1% of the displaced "
        "volume that is added to both sides as a smooth swelling there, at the same draft and KG. "
        "Fill out the blue, and fine down the red. The dotted line is the waterline."
    )
    ax = plots.gradient_map(found, ship, label="% for 1% of the volume")
    return Picture(f"Where the hull changes {surface.criterion}", ax, caption)


def pareto_front(result: DesignResult) -> Iterator[Picture]:
    if front := result.pareto:
        shown, values = design_tables.front_values(result, front)
        ax = plots.pareto_front(
            values / [each.size for each in shown],
            feasible=[point.feasible for point in front.points],
            labels=[f"{n}, {s.unit}".rstrip(", ") for n, s in zip(front.names, shown, strict=True)],
        )
        yield Picture("Pareto front", ax, "Along it, one objective gains only if the other loses.")
