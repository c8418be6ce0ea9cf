"""A study in the time domain: histories, and counted events beside the predicted ones."""

from collections.abc import Callable, Iterator
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from diffsea.criteria.base import Criterion, from_log
from diffsea.io.files import FORMAT
from diffsea.motions.motions import Motions
from diffsea.motions.sea_grid import solve_grid
from diffsea.motions.vessel import DOFS
from diffsea.numerics import checks, stages
from diffsea.numerics.constants import HOUR
from diffsea.process.gaussian import Process
from diffsea.simulation.counting import Tally, flag_block
from diffsea.simulation.histories import BLOCK, Simulator, sample_count, simulator, time_step
from diffsea.study.analyses.evaluation import evaluate
from diffsea.study.conditions import Result, condition_labels
from diffsea.study.inputs import Inputs
from diffsea.study.programs import Program
from diffsea.study.study import Study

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


def _prepare(
    inputs: Inputs, speed: Array, heading: Array
) -> tuple[Motions, Process, dict[str, Array]]:
    motions = solve_grid(inputs.vessel(), sea := inputs.sea(), speed, heading).motions(sea)
    return motions, *_channels(inputs.criteria(), motions)


_prepared = Program(_prepare, "the motions")


@jax.jit
def _advance(
    inputs: Inputs,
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
    for name, (rows, events) in _watch(inputs.criteria(), motions)[1].items():
        if events.detect is None:
            columns[f"criteria.{name}"], amounts = block[rows][0], block[rows][0] ** 2
        else:
            amounts = flag_block(events.detect, before[rows], block[rows], source.step)
            columns[f"criteria.{name}"] = amounts
        tallies[name] = tallies[name].add(amounts, sample < samples)
    return block, columns, tallies


def _row(
    criterion: Criterion, tally: Tally, log: Array, counted: bool, samples: int, step: float
) -> Result:
    if not counted:
        mean, error = tally.mean(samples)
        low, middle, high = np.sqrt(np.maximum([mean - error, mean, mean + error], 0))
        return dict(
            predicted=float(from_log(log)),
            simulated=middle,
            low=low,
            high=high,
            unit=criterion.unit,
            events=None,
        )
    count = tally.count(samples * step)
    low, middle, high = (
        float(n) * HOUR / (samples * step) for n in (count.low, count.events, count.high)
    )
    predicted = HOUR * float(from_log(log))
    return dict(
        predicted=predicted,
        simulated=middle,
        low=low,
        high=high,
        unit="1/h",
        events=int(count.events),
    )


class Simulation:
    """Iterate over it for blocks of the histories. `result` is complete when they end."""

    def __init__(self, study: Study, duration: float, step: float | None, seed: int) -> None:
        study.needs("sea", "criteria")
        checks.positive(duration=duration, step=1.0 if step is None else step)
        evaluate(study)  # for its checks and warnings
        self.inputs, self.seed, self.loading = study.inputs, seed, study.loading
        self.labels = [label for _, label in condition_labels(self.inputs)]
        self.step = min(time_step(self._prepare(label)[1], step) for label in self.labels)
        self.samples = sample_count(duration, self.step)
        self.result: Result = dict(
            format=FORMAT, duration=self.samples * self.step, step=self.step, seed=seed, results=[]
        )
        watched = self._prepare(self.labels[0])[2]
        self.result["skipped"] = [n for n in self.inputs.keys.criteria if n not in watched]

    def _prepare(self, label: Result) -> tuple[Motions, Process, dict[str, Array]]:
        return _prepared(self.inputs, label["speed"], np.radians(label["heading_deg"]))

    def blocks(
        self, progress: Callable[[int, int], None]
    ) -> Iterator[tuple[Result, dict[str, np.ndarray]]]:
        criteria, count = (
            self.inputs.criteria(scaled=False),
            -(-self.samples // BLOCK),
        )
        for number, label in enumerate(self.labels):
            motions, process, logs = self._prepare(label)
            source = simulator(process, jnp.asarray(self.step), self.seed + number)
            block, tallies = jnp.zeros((process.channels, BLOCK)), {name: Tally() for name in logs}
            for index in range(count):
                block, columns, tallies = _advance(
                    self.inputs, motions, source, index, self.samples, block, tallies
                )
                kept = min(BLOCK, self.samples - index * BLOCK)
                names = [*_MOTIONS, *(f"criteria.{name}" for name in criteria if name in logs)]
                time = ((index * BLOCK + np.arange(kept)) * self.step).round(9)
                yield label, {"time_s": time} | {n: np.asarray(columns[n])[:kept] for n in names}
                progress(number * count + index + 1, len(self.labels) * count)
            for name in (name for name in criteria if name in logs):
                row = _row(
                    criteria[name],
                    tallies[name],
                    logs[name],
                    columns[f"criteria.{name}"].dtype == bool,
                    self.samples,
                    self.step,
                )
                named = {"criterion": name, "loading": self.loading}
                self.result["results"].append(named | label | row)
