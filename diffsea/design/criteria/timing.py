"""Events that come in quick succession."""

from typing import Any, ClassVar, Literal

import equinox as eqx
import numpy as np
from jaxtyping import Array

from diffsea.design.criteria.base import KINDS, Criterion, Events, Number, option
from diffsea.design.criteria.crossing import Crossing, Entry, Threshold, as_threshold
from diffsea.errors import InputError
from diffsea.events import counting, slamming, timing
from diffsea.events.pairs import standardise
from diffsea.hydro.motions import Motions
from diffsea.numerics import checks
from diffsea.numerics.constants import HOUR


class Timing(Criterion):
    """The timing of an `event`, whose position and threshold are given as for its own criterion."""

    x: Number
    y: Number = 0.0
    z: Number | None = None
    threshold_velocity: Threshold | None = eqx.field(default=None, converter=as_threshold)
    event: Literal["slamming", "keel_emergence", "deck_wetness", "propeller_emergence"] = option(
        "slamming"
    )

    def __check_init__(self) -> None:
        if self.event == "propeller_emergence" and self.z is None:
            raise InputError("'z' is missing. Give the height of the propeller's tip.")
        if self.event != "slamming" and self.threshold_velocity is not None:
            raise InputError(f"{self.event} has no threshold_velocity. Remove it.")
        self.crossing()

    def crossing(self) -> Crossing:
        keys: dict[str, Any] = dict(
            x=self.x, y=self.y, z=self.z, threshold_velocity=self.threshold_velocity
        )
        crossing = KINDS[self.event](**{name: v for name, v in keys.items() if v is not None})
        assert isinstance(crossing, Crossing)
        return crossing

    def entry(self, motions: Motions) -> Entry:
        return self.crossing().entry(motions)


class Burst(Timing):
    """Runs of `count` events, each `within` seconds of the last: an hour, or for each event."""

    kind: ClassVar[str] = "burst"
    within: Number = 12.0
    count: int = option(3)
    measure: Literal["rate", "probability"] = option("rate")
    method: Literal["slepian", "psaraftis", "poisson"] = option("slepian")

    def __check_init__(self) -> None:
        checks.positive(within=self.within)
        checks.require(lambda n: n >= 2, "count is {:g}. A burst has 2 or more events.", self.count)

    @property
    def unit(self) -> str:
        return "1/h" if self.measure == "rate" else "-"

    def _logs(self, entry: Entry) -> tuple[Array, Array]:
        chance = timing.log_burst_probability(
            entry.process, self.within, count=self.count, method=self.method, **entry.levels
        )
        return chance, slamming.log_rate(entry.process, **entry.levels)

    def log_value(self, motions: Motions) -> Array:
        chance, rate = self._logs(self.entry(motions))
        return chance if self.measure == "probability" else chance + rate + np.log(HOUR)

    def cautions(self, motions: Motions) -> dict[str, Array]:
        width = standardise(*self.entry(motions)).width
        return self.crossing().cautions(motions) | {timing.TOO_NARROW: width < timing.NARROWEST}

    def events(self, motions: Motions) -> Events:
        single = self.crossing().events(motions)

        def detect(values: Array, step: Array) -> Array:
            assert single.detect
            return counting.runs(single.detect(values, step), self.count, self.within / step)

        chance, rate = self._logs(self.entry(motions))
        return Events(single.process, detect, chance + rate)


class MostProbableInterval(Timing):
    """The likeliest time from one event to the next."""

    kind: ClassVar[str] = "most_probable_interval"
    unit = "s"
    method: Literal["slepian", "psaraftis"] = option("slepian")

    def value(self, motions: Motions) -> Array:
        entry = self.entry(motions)
        return timing.most_probable_interval(entry.process, method=self.method, **entry.levels)
