"""The commands that assess one design."""

from collections import deque
from collections.abc import Sequence
from functools import partial

import numpy as np
from jaxtyping import ArrayLike

from diffsea import sizes
from diffsea.commands.run import run_of
from diffsea.errors import InputError, located, status
from diffsea.io import results
from diffsea.io.files import FORMAT, PathLike, ending, replacing
from diffsea.numerics import checks
from diffsea.study import programs
from diffsea.study.analyses import deck, evaluation
from diffsea.study.analyses import operability as service
from diffsea.study.analyses import sensitivity as slopes
from diffsea.study.analyses.simulation import Simulation
from diffsea.study.conditions import Result
from diffsea.study.study import Study


def evaluate(study: Study, *, report: PathLike | None = None) -> Result:
    """Evaluate every criterion of a study in every loading, at every speed and heading.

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
    with run_of(study, report) as run:
        study.needs("sea", "criteria")
        if report:
            with located(study.path):
                programs.before_report(study.inputs, evaluation.rao_frequencies(study.inputs))
        result = evaluation.evaluate(study)
        run.report(report, "evaluation", study, result)
    return result


def operability(study: Study, *, report: PathLike | None = None) -> Result:
    """How much of the time a study's limits hold, over its scatter diagram.

    "operability" is that percentage, and "results" has it for each loading, speed and heading with
    the limiting wave heights (m). "safe_speeds" (m/s) are for the study's sea, and "long_term" has
    the statistics of a service life. `report` names an HTML file to write.
    """
    with run_of(study, report) as run:
        result = service.operability(study)
        run.report(report, "operability", study, result)
    return result


def sensitivity(
    study: Study,
    wrt: str | Sequence[str] | None = None,
    *,
    hessian: bool = False,
    surface: str | None = None,
    samples: int = 0,
    seed: int = 0,
    report: PathLike | None = None,
) -> Result:
    """Each criterion's derivative per unit of each number, and its elasticity d ln y / d ln x.

    `wrt` gives dotted paths, and by default is every number of the ship, the sea and the criteria.
    "results" has a row for each criterion, condition and number, and "ranking" their means.

    `hessian` adds second derivatives, and `surface` names a criterion to map over the hull. The
    study's [uncertainty] is carried to first order, and by Monte Carlo too if there are `samples`.
    `report` names an HTML file to write.
    """
    with run_of(study, report) as run:
        checks.non_negative(samples=samples, seed=seed)
        sizes.check(samples=samples)
        if report and surface is None and study.inputs.vessel_type.has_hull:
            surface = slopes.main_criterion(study)
        paths = [wrt] if isinstance(wrt, str) else wrt
        result = slopes.sensitivity(
            study, paths, hessian=hessian, surface=surface, samples=samples, seed=seed
        )
        run.report(report, "sensitivity", study, result)
    return result


def rao(
    study: Study, omega: ArrayLike | Sequence[float] | None = None, *, out: PathLike | None = None
) -> Result:
    """The motions in regular waves, at the study's speeds and headings.

    `omega` has the wave frequencies (rad/s), by default from λ/L = 10 to 0.2. "results" has a row
    for each condition, frequency and "dof", with its "amplitude" (m, rad or N·m, per metre of wave)
    and "phase_deg". `out` names a .csv or .nc file to write.
    """
    with run_of(study) as run:
        run.reserve(out, ".csv", ".nc")
        given = None if omega is None else np.asarray(omega, float).ravel()
        axes, raos = evaluation.transfer_functions(study, given)
        if out:
            results.write_raos(out, axes, raos)
    rows = results.rao_rows(axes, raos)
    return {
        "format": FORMAT,
        "loading": study.loading,
        "results": [dict(zip(results.RAO_COLUMNS, r, strict=True)) for r in rows],
    }


def simulate(
    study: Study,
    *,
    duration: float = 10800.0,
    step: float | None = None,
    seed: int = 0,
    out: PathLike | None = None,
) -> Result:
    """Simulate the study's sea, and count its events beside the predicted ones.

    Each speed and heading runs for `duration` seconds, at a `step` that is by default 1/64 of a
    period. "results" has each criterion's "predicted" and "simulated" value, with a 95% interval
    from "low" to "high". `out` names a .csv or .nc file for the time histories.
    """
    with run_of(study) as run:
        run.reserve(out, ".csv", ".nc")
        checks.non_negative(seed=seed)
        simulation = Simulation(study, duration, step, seed)
        if out and ending(out) == ".nc":
            channels = 10 + len(study.inputs.keys.criteria)
            sizes.check(history=simulation.samples * len(simulation.labels) * channels)
        blocks = simulation.blocks(partial(status, "Simulating"))
        if out:
            results.write_histories(out, blocks)
        deque(blocks, maxlen=0)
    return simulation.result


def map_deck(
    study: Study,
    criterion: str | None = None,
    *,
    along: int = 41,
    across: int = 11,
    out: PathLike | None = None,
) -> Result:
    """A `criterion` over the whole deck at the height of its point `at`, as `diffsea map` gives it.

    By default it maps all that have such a point, at `along` by `across` places. "results" has a
    row for each criterion and condition, with arrays of "x", "y" (m) and "value". `out` names a
    .csv or .png file to write.
    """
    with run_of(study) as run:
        run.reserve(out, ".csv", ".png")
        if min(along, across) < 2:
            raise InputError(f"The map is {along} by {across} points. Give 2 or more each way.")
        conditions = len(study.inputs.speeds) * len(study.inputs.headings_deg)
        maps = conditions * len(deck.mapped_criteria(study, criterion))
        sizes.check(map_points=along * across, mapped=along * across * maps)
        result, worst = deck.map_study(study, criterion, along=along, across=across)
        if out and ending(out) == ".csv":
            results.write_csv(out, deck.COLUMNS, deck.rows(result))
        elif out:
            from diffsea.plots.deck import deck_plans

            figure = deck_plans(worst, deck.mapped_criteria(study, criterion))
            with replacing(out) as scratch:
                figure.savefig(scratch, format="png", dpi=150, bbox_inches="tight")
    return result
