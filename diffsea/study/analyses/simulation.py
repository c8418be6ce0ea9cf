"""A study in the time domain: histories, and counted events beside the predicted ones."""

from collections.abc import Callable, Iterator
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from diffsea.criteria.base import Criterion, from_log
from diffsea.motions.motions import Motions
from diffsea.motions.sea_grid import solve_grid
from diffsea.motions.vessel import DOFS
from diffsea.numerics import checks, stages
from diffsea.numerics.constants import HOUR
from diffsea.process.gaussian import Process
from diffsea.simulation.counting import Tally, flag_block
from diffsea.simulation.histories import BLOCK, Simulator, sample_count, simulator, time_step
from diffsea.study.analyses import evaluation
from diffsea.study.grid import Grid, listed_cases, program, solved
from diffsea.study.inputs import Inputs
from diffsea.study.records import Case, Result

_MOTIONS = ("wave_m", *(f"{dof}_m" for dof in DOFS[:3]), *(f"{dof}_deg" for dof in DOFS[3:]))


def _watch(criteria: dict[str, Criterion], motions: Motions) -> tuple[Process, dict[str, Any]]:
    """All the channels in one process, and each criterion's slice of them with its events."""
    wave = motions.process.with_transfer(jnp.ones_like(motions.process.transfer[0]))
    process = wave.stack(motions.process.combine(np.diag([1, 1, 1, *[180 / np.pi] * 3])))
    watched = {}
    for name, criterion in criteria.items():
        if (events := criterion.events(motions)) is not None:
            watched[name] = (
                slice(process.channels, process.channels + events.process.channels),
                events,
            )
            process = process.stack(events.process)
    return process, watched


@stages.stage("the simulated channels", light=True)
def _channels(criteria: dict[str, Criterion], motions: Motions) -> tuple[Process, dict[str, Array]]:
    process, watched = _watch(criteria, motions)
    return process, {name: events.log_predicted for name, (_, events) in watched.items()}


@program("the motions")
def _prepare(grid: Grid, speed: Any, heading: Any) -> tuple[Motions, Process, dict[str, Array]]:
    (sea,), (vessel,) = grid.seas.values(), grid.vessels
    motions = solve_grid(vessel, sea, speed, heading).motions(sea)
    return motions, *_channels(grid.criteria, motions)


@jax.jit
def _advance(
    criteria: dict[str, Criterion],
    motions: Motions,
    source: Simulator,
    index: Array,
    samples: Array,
    before: Array,
    tallies: dict[str, Tally],
) -> tuple[Array, dict[str, Array], dict[str, Tally]]:
    block, sample = source.block(index), index * BLOCK + np.arange(BLOCK)
    before = jnp.where(index == 0, block[:, :1], before)
    columns, tallies = dict(zip(_MOTIONS, block, strict=False)), dict(tallies)
    for name, (rows, events) in _watch(criteria, motions)[1].items():
        if events.detect is None:
            columns[f"criteria.{name}"], amounts = block[rows][0], block[rows][0] ** 2
        else:
            amounts = flag_block(events.detect, before[rows], block[rows], source.step)
            columns[f"criteria.{name}"] = amounts
        tallies[name] = tallies[name].add(amounts, sample < samples)
    return block, columns, tallies


class Counted(Case):
    criterion: str
    predicted: float
    simulated: float
    low: float  # of a 95% interval
    high: float
    unit: str
    events: int | None  # None for an RMS


class Simulated(Result):
    duration: float
    step: float
    seed: int
    results: list[Counted]
    skipped: list[str]


class Simulation:
    """Of a study's main loading and sea. `result` is complete when its `blocks` have ended."""

    def __init__(self, inputs: Inputs, duration: float, step: float | None, seed: int) -> None:
        checks.positive(duration=duration, step=1.0 if step is None else step)
        self.grid = solved(inputs.main(), evaluation.assess, lambda grid: _prepare(grid, 0.0, 0.0))
        evaluation.assessed(self.grid)  # for its checks and warnings
        self.cases = [case for _, case in listed_cases(self.grid.inputs)]
        self.step = min(time_step(self._prepare(case)[1], step) for case in self.cases)
        self.samples = sample_count(duration, self.step)
        watched = self._prepare(self.cases[0])[2]
        self.names = [name for name in self.grid.criteria if name in watched]
        skipped = [name for name in self.grid.criteria if name not in watched]
        self.result = Simulated(
            duration=self.samples * self.step,
            step=self.step,
            seed=seed,
            results=[],
            skipped=skipped,
        )

    def _prepare(self, case: Case) -> tuple[Motions, Process, dict[str, Array]]:
        return _prepare(self.grid, case.speed, np.radians(case.heading_deg))

    def _counted(self, case: Case, name: str, tally: Tally, log: Array, is_event: bool) -> Counted:
        predicted, unit, events = float(from_log(log)), self.grid.criteria[name].unit, None
        if is_event:
            count = tally.count(self.result.duration)
            predicted, unit, events = HOUR * predicted, "1/h", int(count.events)
            found = HOUR / self.result.duration * np.array([count.low, count.events, count.high])
        else:
            mean, error = tally.mean(self.samples)
            found = np.sqrt(np.maximum([mean - error, mean, mean + error], 0))
        interval = dict(zip(("low", "simulated", "high"), found, strict=True))
        return Counted(
            **vars(case), **interval, criterion=name, predicted=predicted, unit=unit, events=events
        )

    def blocks(
        self, progress: Callable[[int, int], None]
    ) -> Iterator[tuple[float, float, dict[str, np.ndarray]]]:
        """The histories a block at a time, after their speed and heading."""
        count = -(-self.samples // BLOCK)
        shown = [*_MOTIONS, *(f"criteria.{name}" for name in self.names)]
        for number, case in enumerate(self.cases):
            motions, process, logs = self._prepare(case)
            source = simulator(process, jnp.asarray(self.step), self.result.seed + number)
            block, tallies = jnp.zeros((process.channels, BLOCK)), {name: Tally() for name in logs}
            for index in range(count):
                block, columns, tallies = _advance(
                    self.grid.criteria, motions, source, index, self.samples, block, tallies
                )
                kept = min(BLOCK, self.samples - index * BLOCK)
                time = ((index * BLOCK + np.arange(kept)) * self.step).round(9)
                histories = {name: np.asarray(columns[name])[:kept] for name in shown}
                yield case.speed, case.heading_deg, {"time_s": time} | histories
                progress(number * count + index + 1, len(self.cases) * count)
            for name in self.names:
                is_event = columns[f"criteria.{name}"].dtype == bool
                self.result.results.append(
                    self._counted(case, name, tallies[name], logs[name], is_event)
                )
