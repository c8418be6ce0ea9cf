"""The size of a motion."""

import abc
from typing import ClassVar, Literal

import numpy as np
from jaxtyping import Array

from diffsea import crossings
from diffsea.criteria.base import Criterion, Events, Number, Point, keyword, option
from diffsea.motions.motions import Motions
from diffsea.numerics import safe
from diffsea.numerics.constants import HOUR
from diffsea.process.gaussian import Process

Axis = Literal["longitudinal", "lateral", "vertical"]
AXES = ("longitudinal", "lateral", "vertical")


class Amplitude(Criterion):
    """RMS, the significant amplitude, or the most probable largest amplitude in `duration` (s)."""

    statistic: Literal["rms", "significant", "largest"] = option("rms")
    duration: Number = keyword(3 * HOUR)

    @abc.abstractmethod
    def process(self, motions: Motions) -> Process:
        """The response, in `unit`."""

    def value(self, motions: Motions) -> Array:
        process = self.process(motions)
        if self.statistic == "largest":
            return crossings.most_probable_largest(process, duration=self.duration)
        if self.statistic == "significant":
            return crossings.significant_amplitude(process)
        return process.std()

    def events(self, motions: Motions) -> Events:
        process = self.process(motions)
        return Events(process, None, safe.log(process.std()))


class Motion(Amplitude):
    """One motion of the centre of gravity: surge, sway or heave (m), or roll, pitch or yaw (deg).

    `dof` names the motion. `statistic` is "rms", "significant" (twice that) or "largest", the most
    probable largest amplitude in `duration` seconds.
    """

    kind: ClassVar[str] = "motion"
    dof: Literal["surge", "sway", "heave", "roll", "pitch", "yaw"] = option()

    @property
    def unit(self) -> str:
        return "deg" if self.dof in ("roll", "pitch", "yaw") else "m"

    def process(self, motions: Motions) -> Process:
        return motions.motion(self.dof).combine(
            np.array([180 / np.pi if self.unit == "deg" else 1])
        )


class Displacement(Amplitude):
    """The displacement of a point on the ship, in m.

    `at` is (x, y, z) in m, in the hull's axes. `direction` is "vertical", "lateral" or
    "longitudinal". `statistic` is "rms", "significant" (twice that) or "largest", the most probable
    largest amplitude in `duration` seconds.
    """

    kind: ClassVar[str] = "displacement"
    unit = "m"
    order: ClassVar[int] = 0
    at: Point
    direction: Axis = option("vertical")

    def process(self, motions: Motions) -> Process:
        moving = motions.displacement(self.at).channel(AXES.index(self.direction))
        return moving.derivative(self.order)


class Velocity(Displacement):
    """The velocity of a point on the ship, in m/s.

    `at` is (x, y, z) in m, in the hull's axes. `direction` is "vertical", "lateral" or
    "longitudinal". `statistic` is "rms", "significant" (twice that) or "largest", the most probable
    largest amplitude in `duration` seconds.
    """

    kind: ClassVar[str] = "velocity"
    unit = "m/s"
    order: ClassVar[int] = 1


class Acceleration(Displacement):
    """The acceleration of a point on the ship, in m/s².

    `at` is (x, y, z) in m, in the hull's axes. `direction` is "vertical", "lateral" or
    "longitudinal". It includes the component of `gravity` along the tilted deck, as people, cargo
    and accelerometers feel it, unless that is false. `statistic` is "rms", "significant" (twice
    that) or "largest", the most probable largest amplitude in `duration` seconds.
    """

    kind: ClassVar[str] = "acceleration"
    unit = "m/s²"
    order: ClassVar[int] = 2
    gravity: bool = option(True)

    def process(self, motions: Motions) -> Process:
        if not self.gravity or self.direction == "vertical":
            return super().process(motions)
        felt = -np.eye(3)[AXES.index(self.direction)]
        return motions.force_estimators(self.at).combine(felt)


class RelativeMotion(Amplitude):
    """The relative motion, in m: the rise of the undisturbed wave up the hull.

    `x` (forward of the aft perpendicular) and `y` (to port) are in m. `statistic` is "rms",
    "significant" (twice that) or "largest", the most probable largest amplitude in `duration`
    seconds.
    """

    kind: ClassVar[str] = "relative_motion"
    unit = "m"
    order: ClassVar[int] = 0
    x: Number
    y: Number = 0.0

    def process(self, motions: Motions) -> Process:
        return motions.relative_motion(self.x, self.y).derivative(self.order)


class RelativeVelocity(RelativeMotion):
    """The relative velocity, in m/s, at which the undisturbed wave rises up the hull.

    `x` (forward of the aft perpendicular) and `y` (to port) are in m. `statistic` is "rms",
    "significant" (twice that) or "largest", the most probable largest amplitude in `duration`
    seconds.
    """

    kind: ClassVar[str] = "relative_velocity"
    unit = "m/s"
    order: ClassVar[int] = 1
