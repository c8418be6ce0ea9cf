"""Events that come in quick succession."""

from typing import Any, ClassVar, Literal

import equinox as eqx
import numpy as np
from jaxtyping import Array

from diffsea import sizes, slamming
from diffsea.criteria.base import KINDS, Criterion, Events, Number, option
from diffsea.criteria.crossing import Crossing, Passage, Threshold, as_threshold
from diffsea.crossings.pairs import standardise
from diffsea.errors import InputError
from diffsea.hull.loading.ship import Ship
from diffsea.motions.motions import Motions
from diffsea.motions.vessel import Vessel
from diffsea.numerics import checks
from diffsea.numerics.constants import HOUR
from diffsea.simulation import counting
from diffsea.slamming import repeats


class Timing(Criterion):
    """The timing of an `event`, whose position and threshold are given as for its own criterion."""

    x: Number
    y: Number | None = None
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

    def check(self, ship: Ship | Vessel, oblique: bool) -> None:
        self.crossing().check(ship, oblique)

    def passage(self, motions: Motions) -> Passage:
        return self.crossing().passage(motions)


class Burst(Timing):
    """Runs per hour of `count` events, each `within` seconds of the last.

    Overlapping runs all count. With `measure="probability"` the value is the probability that an
    event starts a run: Psaraftis (1978), eq. 19. `method` chooses the distribution of the
    intervals: "slepian" (the most accurate), "psaraftis" (his eq. 13), "poisson", or "ochi", which
    has no event sooner after the last than the ship's natural period of pitch.

    `event` is "slamming", "keel_emergence", "deck_wetness" or "propeller_emergence" at `x` and `y`
    (m). `z` (m above the baseline) replaces the height of the keel or deck, and is needed for a
    propeller. Slams take a `threshold_velocity`: m/s, "ochi" (the default) or "aertssen".
    """

    kind: ClassVar[str] = "burst"
    within: Number = 12.0
    count: int = option(3)
    measure: Literal["rate", "probability"] = option("rate")
    method: Literal["slepian", "psaraftis", "poisson", "ochi"] = option("slepian")

    def __check_init__(self) -> None:
        sizes.check(burst=self.count)
        checks.require(lambda n: n >= 2, "count is {:g}. A burst has 2 or more events.", self.count)

    @property
    def unit(self) -> str:
        return "1/h" if self.measure == "rate" else "-"

    def _logs(self, motions: Motions) -> tuple[Array, Array]:
        passage, keys = self.passage(motions), dict[str, Any](count=self.count, method=self.method)
        if self.method == "ochi":
            model = motions.vessel.with_hull("Ochi's model, with its natural period of pitch,")
            keys["shortest"] = 2 * np.pi / model.natural_frequencies[2]
        keys |= passage.levels
        chance = repeats.log_burst_probability(passage.process, self.within, **keys)
        return chance, slamming.log_rate(passage.process, **passage.levels)

    def log_value(self, motions: Motions) -> Array:
        chance, rate = self._logs(motions)
        return chance if self.measure == "probability" else chance + rate + np.log(HOUR)

    def cautions(self, motions: Motions) -> dict[str, Array]:
        width = standardise(*self.passage(motions)).width
        return self.crossing().cautions(motions) | {repeats.TOO_NARROW: width < repeats.NARROWEST}

    def events(self, motions: Motions) -> Events:
        single = self.crossing().events(motions)

        def detect(values: Array, step: Array) -> Array:
            assert single.detect
            return counting.runs(single.detect(values, step), self.count, self.within / step)

        chance, rate = self._logs(motions)
        return Events(single.process, detect, chance + rate)


class MostProbableInterval(Timing):
    """The most probable time from one event to the next, in s.

    A short interval is the bad case, so a `limit` is the least acceptable.

    `method` is "slepian" (the more accurate), or "psaraftis" for Psaraftis (1978), eq. 13.

    `event` is "slamming", "keel_emergence", "deck_wetness" or "propeller_emergence" at `x` and `y`
    (m). `z` (m above the baseline) replaces the height of the keel or deck, and is needed for a
    propeller. Slams take a `threshold_velocity`: m/s, "ochi" (the default) or "aertssen".
    """

    kind: ClassVar[str] = "most_probable_interval"
    unit = "s"
    more_is_better = True
    method: Literal["slepian", "psaraftis"] = option("slepian")

    def value(self, motions: Motions) -> Array:
        passage = self.passage(motions)
        return repeats.most_probable_interval(passage.process, method=self.method, **passage.levels)
