"""People who lose their balance, or are sick."""

from typing import ClassVar, Literal

import numpy as np
from jaxtyping import Array

from diffsea import sickness, tipping
from diffsea.criteria.base import Criterion, Events, Number, Point, keyword, option
from diffsea.motions.motions import Motions
from diffsea.numerics.constants import HOUR
from diffsea.process.gaussian import Process

MINUTE = 60.0


class Tipping(Criterion):
    """Motion-induced interruptions per minute: how often a standing person must step or hold on.

    `at` is the person's centre of gravity (x, y, z) in m. Each coefficient is half the stance in
    that direction over the height of that centre above the deck. `facing_deg` is 0 towards the bow
    and 90 to port, and `heel_deg` is a steady heel to starboard. `direction` is "sideways" or
    "fore_and_aft" as the person sees it, and by default both.
    """

    kind: ClassVar[str] = "tipping"
    unit = "1/min"
    at: Point
    fore_and_aft_coefficient: Number = keyword()
    sideways_coefficient: Number = keyword(tipping.SIDEWAYS)
    facing_deg: Number = keyword(0.0)
    heel_deg: Number = keyword(0.0)
    direction: Literal["sideways", "fore_and_aft"] | None = option(None)

    def __check_init__(self) -> None:
        self._edges()

    def _edges(self) -> tuple[Array, Array]:
        return tipping.edges(
            self.sideways_coefficient,
            self.fore_and_aft_coefficient,
            self.facing_deg * np.pi / 180,
            self.heel_deg * np.pi / 180,
            self.direction,
        )

    def log_value(self, motions: Motions) -> Array:
        return self.events(motions).log_predicted + np.log(MINUTE)

    def events(self, motions: Motions) -> Events:
        forces, (weights, levels_in_g) = motions.force_estimators(self.at), self._edges()
        levels = motions.vessel.g * levels_in_g
        return Events(
            forces,
            lambda values, _: tipping.tip_starts(values, weights, levels),
            tipping.log_edge_rate(forces, weights, levels),
        )


class Sickness(Criterion):
    """Motion sickness incidence in percent, after O'Hanlon and McCauley.

    It follows from the vertical acceleration `at` (x, y, z), in m in the hull's axes.
    """

    kind: ClassVar[str] = "sickness"
    unit = "%"
    at: Point

    def log_value(self, motions: Motions) -> Array:
        return sickness.log_incidence(_vertical(motions, self.at), g=motions.vessel.g)

    def cautions(self, motions: Motions) -> dict[str, Array]:
        return {sickness.OUT_OF_BAND: sickness.out_of_band(_vertical(motions, self.at))}


class SicknessDose(Criterion):
    """The motion sickness dose of ISO 2631-1, in m/s^1.5, over `duration` seconds.

    `at` is (x, y, z) in m, in the hull's axes. With `measure="vomiting"` the value is the
    percentage of people who vomit, a third of the dose.
    """

    kind: ClassVar[str] = "sickness_dose"
    at: Point
    duration: Number = keyword(2 * HOUR)
    measure: Literal["dose", "vomiting"] = option("dose")

    @property
    def unit(self) -> str:
        return "m/s^1.5" if self.measure == "dose" else "%"

    def log_value(self, motions: Motions) -> Array:
        log = sickness.log_dose if self.measure == "dose" else sickness.log_vomiting
        return log(_vertical(motions, self.at), duration=self.duration)

    def cautions(self, motions: Motions) -> dict[str, Array]:
        flags = {sickness.OUT_OF_BAND: sickness.out_of_band(_vertical(motions, self.at))}
        if self.measure == "vomiting":
            flags[sickness.SATURATED] = self.value(motions) > 100
        return flags


def _vertical(motions: Motions, at: Point) -> Process:
    return motions.acceleration(at).channel(2)
