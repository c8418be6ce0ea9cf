"""The commands that assess one design."""

from collections import deque
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from jaxtyping import ArrayLike

from diffsea import sizes
from diffsea.commands.run import giving_json, run_of
from diffsea.errors import InputError, located, status
from diffsea.io import results
from diffsea.io.files import FORMAT, PathLike, ending, replacing
from diffsea.numerics import checks
from diffsea.study.analyses import deck, evaluation, raos
from diffsea.study.analyses import operability as service
from diffsea.study.analyses import sensitivity as gradients
from diffsea.study.analyses.simulation import Simulated, Simulation
from diffsea.study.grid import solved
from diffsea.study.study import Study


@giving_json
def evaluate(study: Study, *, report: PathLike | None = None) -> evaluation.Evaluation:
    """Evaluate every criterion of a study in every loading and sea, at every speed and heading.

    Returns the dict that `diffsea evaluate --json` prints. "hydrostatics" holds the particulars in
    SI units, and "omega_range" the band of wave frequencies (rad/s). "results" has a row for each
    criterion and condition: its "criterion", "loading", "sea", "speed" (m/s), "heading_deg",
    "value", "unit" and "limit", and for an amplitude its "statistic". "loadings" has each
    loading's own hydrostatics.

    With an engine, "powering" holds its "calm_speed", the "weather_factor", and for each
    heading the attainable and sustained "speeds", in m/s. `report` names an HTML file to write.

    >>> import diffsea
    >>> tables = dict(
    ...     hull=dict(form="parametric", length_pp=120.0),
    ...     loading=dict(draft=6.0, kg=6.5, roll_damping_ratio=0.08),
    ...     operation=dict(speed_knots=14, heading_deg=180),
    ...     sea=dict(spectrum="jonswap", hs=5.0, tp=9.0),
    ...     criteria=dict(pitch=dict(kind="motion", dof="pitch")),
    ... )
    >>> (row,) = diffsea.evaluate(diffsea.Study.from_dict(tables))["results"]
    >>> print(f"{row['criterion']} {row['value']:.0f} {row['unit']}")
    pitch 2 deg
    """
    with run_of(study, "sea", "criteria", report=report) as run:
        with located(study.path):
            ahead = evaluation.programs(study.inputs)
            if report:
                ahead.append(partial(raos.transfer, omega=raos.frequencies(study.inputs)))
            grid = solved(study.inputs, *ahead)
            result = evaluation.evaluate(grid)
        run.report(report, "evaluation", study, grid, result)
    return result


@giving_json
def operability(study: Study, *, report: PathLike | None = None) -> service.Operability:
    """How much of the time a study's limits hold, over its scatter diagram.

    "operability" is that percentage, and "results" has it for each loading, speed and heading with
    the limiting wave heights (m). "safe_speeds" (m/s) are for each of its seas, and "long_term" has
    the statistics of a service life. `report` names an HTML file to write.
    """
    with run_of(study, "scatter", "criteria", report=report) as run:
        with located(study.path):
            grid = solved(study.inputs, *service.programs(study.inputs))
            result = service.operability(grid)
        run.report(report, "operability", study, grid, result)
    return result


@giving_json
def sensitivity(
    study: Study,
    wrt: str | Sequence[str] | None = None,
    *,
    hessian: bool = False,
    surface: str | None = None,
    samples: int = 0,
    seed: int = 0,
    report: PathLike | None = None,
) -> gradients.Sensitivity:
    """Each criterion's derivative per unit of each number, and its elasticity d ln y / d ln x.

    `wrt` gives dotted paths, and by default is every number of the ship, the sea and the criteria.
    "results" has a row for each criterion, condition and number, and "ranking" their means.

    `hessian` adds second derivatives, and `surface` names a criterion to map over the hull. The
    study's [uncertainty] is carried to first order, and by Monte Carlo too if there are `samples`.
    `report` names an HTML file to write.
    """
    with run_of(
        study, "sea", "criteria", *(["uncertainty"] if samples else []), report=report
    ) as run:
        checks.non_negative(samples=samples, seed=seed)
        sizes.check(samples=samples)
        if report and surface is None and study.inputs.vessel_type.has_hull:
            # That which the study's design minimises, or else its first
            names, design = list(study.inputs.keys.criteria), study.tasks.design
            surface = str(design.minimise) if design and design.minimise in names else names[0]
        paths, uncertain = [wrt] if isinstance(wrt, str) else wrt, study.tasks.uncertainty or {}
        with located(study.path):
            result = gradients.sensitivity(
                study.inputs,
                paths,
                uncertain,
                hessian=hessian,
                surface=surface,
                samples=samples,
                seed=seed,
            )
        run.report(report, "sensitivity", study, result)
    return result


def rao(
    study: Study, omega: ArrayLike | Sequence[float] | None = None, *, out: PathLike | None = None
) -> dict[str, Any]:
    """The motions in regular waves, at the study's speeds and headings.

    `omega` has the wave frequencies (rad/s), by default from λ/L = 10 to 0.2. "results" has a row
    for each condition, frequency and "dof", with its "amplitude" (m, rad or N·m, per metre of wave)
    and "phase_deg". `out` names a .csv or .nc file to write.
    """
    with run_of(study) as run:
        run.reserve(out, ".csv", ".nc")
        inputs = study.inputs.main()
        chosen = raos.frequencies(inputs, None if omega is None else np.ravel(omega).astype(float))
        with located(study.path):
            found = raos.raos(solved(inputs, partial(raos.transfer, omega=chosen)), chosen)
        if out:
            results.write_raos(out, *found)
    rows = [dict(zip(results.RAO_COLUMNS, row, strict=True)) for row in results.rao_rows(*found)]
    return {"format": FORMAT, "loading": inputs.names[0], "results": rows}


@giving_json
def simulate(
    study: Study,
    *,
    duration: float = 10800.0,
    step: float | None = None,
    seed: int = 0,
    out: PathLike | None = None,
) -> Simulated:
    """Simulate the study's sea, and count its events beside the predicted ones.

    Each speed and heading runs for `duration` seconds, at a `step` that is by default 1/64 of a
    period. "results" has each criterion's "predicted" and "simulated" value, with a 95% interval
    from "low" to "high". `out` names a .csv or .nc file for the time histories.
    """
    with run_of(study, "sea", "criteria") as run:
        run.reserve(out, ".csv", ".nc")
        checks.non_negative(seed=seed)
        with located(study.path):
            simulation = Simulation(study.inputs, duration, step, seed)
        if out and ending(out) == ".nc":
            channels = 10 + len(study.inputs.keys.criteria)
            sizes.check(history=simulation.samples * len(simulation.cases) * channels)
        blocks = simulation.blocks(partial(status, "Simulating"))
        if out:
            results.write_histories(out, blocks)
        deque(blocks, maxlen=0)
    return simulation.result


@giving_json
def map_deck(
    study: Study,
    criterion: str | None = None,
    *,
    along: int = 41,
    across: int = 11,
    out: PathLike | None = None,
) -> deck.Maps:
    """A `criterion` over the whole deck at the height of its point `at`, as `diffsea map` gives it.

    By default it maps all that have such a point, at `along` by `across` places. "results" has a
    row for each criterion and condition, with arrays of "x", "y" (m) and "value". `out` names a
    .csv or .png file to write.
    """
    with run_of(study, "sea", "criteria") as run:
        run.reserve(out, ".csv", ".png")
        if min(along, across) < 2:
            raise InputError(f"The map is {along} by {across} points. Give 2 or more each way.")
        with located(study.path):
            inputs = study.inputs.main()
            criteria = deck.mapped_criteria(inputs, criterion)
            maps = len(inputs.speeds) * len(inputs.headings_deg) * len(criteria)
            sizes.check(map_points=along * across, mapped=along * across * maps)
            result, worst = deck.map_deck(inputs, criteria, along, across)
        if out and ending(out) == ".csv":
            results.write_csv(out, deck.COLUMNS, result.rows())
        elif out:
            from diffsea.plots.deck import deck_plans

            with replacing(out) as scratch:
                deck_plans(worst, criteria).savefig(
                    scratch, format="png", dpi=150, bbox_inches="tight"
                )
    return result
