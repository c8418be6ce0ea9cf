"""Events at which the water passes a point of the hull."""

import abc
from typing import Any, ClassVar, Literal, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea import slamming
from diffsea.criteria.along import AtStation
from diffsea.criteria.base import Events, Number, keyword, option
from diffsea.errors import InputError
from diffsea.hull.loading.ship import Ship
from diffsea.motions.motions import Motions
from diffsea.motions.vessel import Vessel
from diffsea.numerics.constants import HOUR
from diffsea.process.gaussian import Process
from diffsea.simulation import counting
from diffsea.waves.encounter import excites_roll

Threshold = Number | Literal["ochi", "aertssen"]


@jax.tree_util.register_static
class _Rule(str):
    """A threshold's name, as no leaf of its criterion, which can then be an argument of jit."""


def as_threshold(threshold: Any) -> Any:
    return _Rule(threshold) if isinstance(threshold, str) else threshold


class Passage(NamedTuple):
    """The water rising past a point `draft` below the still surface, faster than a threshold."""

    process: Process
    draft: ArrayLike
    threshold_velocity: ArrayLike

    @property
    def levels(self) -> dict[str, ArrayLike]:
        return dict(draft=self.draft, threshold_velocity=self.threshold_velocity)


def threshold_velocity(threshold: Threshold, motions: Motions) -> ArrayLike:
    if not isinstance(threshold, str):
        return threshold
    rule = slamming.ochi_threshold if threshold == "ochi" else slamming.aertssen_threshold
    return rule(motions.vessel.length_pp, g=motions.vessel.g)


class Crossing(AtStation):
    """Events per hour, or with `measure="probability"` their probability per wave encounter."""

    y: Number = 0.0
    measure: Literal["rate", "probability"] = option("rate")

    @property
    def unit(self) -> str:
        return "1/h" if self.measure == "rate" else "-"

    @abc.abstractmethod
    def depth(self, motions: Motions) -> ArrayLike:
        """How far the point lies below the still water."""

    def threshold(self, motions: Motions) -> ArrayLike:
        return 0.0

    def passage(self, motions: Motions) -> Passage:
        relative = motions.relative_motion(self.x, self.y)
        return Passage(relative, self.depth(motions), self.threshold(motions))

    def _log_at(self, motions: Motions) -> Array:
        return self._log_of(self.passage(motions))

    def _log_of(self, passage: Passage) -> Array:
        if self.measure == "probability":
            return slamming.log_probability(passage.process, **passage.levels)
        return slamming.log_rate(passage.process, **passage.levels) + np.log(HOUR)

    def events(self, motions: Motions) -> Events:
        passage = self._at_worst(motions).passage(motions)
        return Events(
            counting.with_velocity(passage.process),
            lambda values, _: counting.up_crossings(
                values, -1 * passage.draft, passage.threshold_velocity
            ),
            slamming.log_rate(passage.process, **passage.levels),
        )

    def cautions(self, motions: Motions) -> dict[str, Array]:
        dry = "the point is already out of the water in a calm sea; check x and the draft"
        return {dry: self._at_worst(motions).depth(motions) < 0}  # type: ignore[operator, dict-item]


class KeelEmergence(Crossing):
    """Emergences of the keel per hour, by Rice's formula for the relative motion.

    `x` (forward of the aft perpendicular) and `y` (to port) are in m. `z` (m above the baseline)
    replaces the keel's height from the offsets. With `measure="probability"` the value is per wave
    encounter. `along=(from, to)` in place of `x` gives the worst station between those.
    """

    kind: ClassVar[str] = "keel_emergence"
    z: Number | None = None

    def depth(self, motions: Motions) -> ArrayLike:
        vessel = motions.vessel
        return vessel.local_draft(self.x) if self.z is None else vessel.waterline(self.x) - self.z


class Slamming(KeelEmergence):
    """Slams per hour: re-entries of the keel faster than a threshold. Psaraftis (1978), eq. 1.

    `x` (forward of the aft perpendicular) and `y` (to port) are in m. `z` (m above the baseline)
    replaces the keel's height from the offsets. `threshold_velocity` is in m/s, or "ochi" for 0.093
    √(gL), or "aertssen" for 1.5 times that. With `measure="probability"` the value is per wave
    encounter. `along=(from, to)` in place of `x` gives the worst station between those.

    >>> import numpy as np
    >>> import diffsea
    >>> hull = diffsea.parametric_ship()
    >>> ship = diffsea.Ship(hull, draft=6.0, kg=6.5, roll_damping_ratio=0.08)
    >>> sea = diffsea.Sea.jonswap(hs=5.0, tp=9.0)
    >>> motions = diffsea.respond(ship, sea, speed=7.0, heading=np.pi)
    >>> slams = diffsea.criteria.Slamming(x=108.0, limit=20.0)
    >>> print(slams.unit, slams.value(motions) > slams.limit)
    1/h True
    """

    kind: ClassVar[str] = "slamming"
    threshold_velocity: Threshold = eqx.field(default="ochi", converter=as_threshold)

    def threshold(self, motions: Motions) -> ArrayLike:
        return threshold_velocity(self.threshold_velocity, motions)


class DeckWetness(Crossing):
    """Deck wettings per hour: rises of the undisturbed wave above the deck edge, after Rice.

    `x` (forward of the aft perpendicular) is in m. The worse of the two deck edges counts, unless
    `y` (m to port) is given. `z` (m above the baseline) replaces the deck's height, as for a
    bulwark. With `measure="probability"` the value is per wave encounter. `along=(from, to)` in
    place of `x` gives the worst station between those.
    """

    kind: ClassVar[str] = "deck_wetness"
    y: Number | None = None  # type: ignore[assignment]
    z: Number | None = None

    def check(self, ship: Ship | Vessel, oblique: bool) -> None:
        if self.z is None:
            ship.check_deck("Deck wetness")
        if self.y is None and oblique and getattr(ship, "beam", 0.0) is None:
            raise InputError("Deck wetness needs the deck edge. Give the RAOs a beam, or give y.")

    def depth(self, motions: Motions) -> ArrayLike:
        vessel = motions.vessel
        if self.z is None:
            return vessel.check_deck("Deck wetness") - vessel.freeboard(self.x)
        return vessel.waterline(self.x) - self.z

    def _edges(self, motions: Motions) -> tuple[Array, Array, Array]:
        """The deck's half-breadth, and `log_value` at its port and its starboard edge."""
        # Waves from ahead or astern meet both edges as they do the centre line.
        edge = jnp.where(excites_roll(motions.heading), motions.vessel.deck_half_breadth(self.x), 0)
        depth = self.depth(motions)

        def log_at(y: Array) -> Array:
            return self._log_of(Passage(motions.relative_motion(self.x, y), depth, 0.0))

        port, starboard = jax.vmap(log_at)(edge * np.array([1, -1]))
        return edge, port, starboard

    def _log_at(self, motions: Motions) -> Array:
        if self.y is not None:
            return super()._log_at(motions)
        _, port, starboard = self._edges(motions)
        return jnp.where(port > starboard, port, starboard)

    def passage(self, motions: Motions) -> Passage:
        if self.y is not None:
            return super().passage(motions)
        edge, port, starboard = self._edges(motions)
        worse = jnp.where(port > starboard, edge, -edge)
        return Passage(motions.relative_motion(self.x, worse), self.depth(motions), 0.0)

    def cautions(self, motions: Motions) -> dict[str, Array]:
        wet = "the deck is at or below the still water; give its height as z"
        return {wet: self._at_worst(motions).depth(motions) >= 0}  # type: ignore[operator, dict-item]


class PropellerEmergence(Crossing):
    """Emergences per hour of a point of the propeller, such as its upper tip, after Rice.

    `x` (forward of the aft perpendicular) and `y` (to port) are in m. `z` is the point's height
    above the baseline, in m. With `measure="probability"` the value is per wave encounter.
    `along=(from, to)` in place of `x` gives the worst station between those.
    """

    kind: ClassVar[str] = "propeller_emergence"
    z: Number = keyword()

    def depth(self, motions: Motions) -> ArrayLike:
        return motions.vessel.waterline(self.x) - self.z
