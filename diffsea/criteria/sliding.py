"""Objects that slide on deck."""

from typing import ClassVar, Literal

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea import sliding
from diffsea.criteria.base import Criterion, Events, Number, Point, keyword, option
from diffsea.crossings import durations
from diffsea.motions.motions import Motions
from diffsea.numerics import checks
from diffsea.numerics.constants import HOUR
from diffsea.process.gaussian import Process
from diffsea.sliding import severity
from diffsea.sliding.histories import long_slide_flags
from diffsea.sliding.rates import (
    NOT_SMALL,
    check_friction,
    directions_of,
    estimator,
    longitudinal_is_small,
    slide_starts,
)

_LONGITUDINAL = "the longitudinal force is over half the lateral one, but is left out"


class OnDeck(Criterion):
    """An object with static friction `mu`, on a deck heeled to starboard."""

    unit = "1/h"
    at: Point
    mu: Number
    heel_deg: Number = 0.0

    @property
    def heel(self) -> ArrayLike:
        return self.heel_deg * np.pi / 180

    def sides(self, motions: Motions) -> list[tuple[Process, Array]]:
        """The port and starboard estimators, with their thresholds."""
        forces = motions.force_estimators(self.at)
        mu, heel = checks.real(self.mu), checks.real(self.heel)
        return [estimator(forces, jnp.array([0.0, s]), mu, heel, motions.vessel.g) for s in (1, -1)]


class Sliding(OnDeck):
    """Slides per hour of an unlashed object on deck, after Graham, Baitis and Meyers (1991).

    The object stands `at` (x, y, z) in m, with the static friction coefficient `mu`, on a deck with
    a steady heel of `heel_deg` to starboard. `mu_std` averages the rate over a normal distribution
    of friction. `direction` is "port", "starboard", "forward" or "aft", and by default all.
    `method` is "exact", or one of their approximations: "lateral", "small_longitudinal" or
    "square".
    """

    kind: ClassVar[str] = "sliding"
    mu_std: Number | None = None
    method: Literal["exact", "lateral", "small_longitudinal", "square"] = option("exact")
    direction: Literal["port", "starboard", "forward", "aft"] | None = option(None)

    def __check_init__(self) -> None:
        check_friction(self.mu, self.heel)
        directions_of(self.method, self.direction)

    def log_value(self, motions: Motions) -> Array:
        return np.log(HOUR) + sliding.log_rate(
            motions.force_estimators(self.at),
            mu=self.mu,
            heel=self.heel,
            mu_std=self.mu_std,
            method=self.method,
            direction=self.direction,
            g=motions.vessel.g,
        )

    def cautions(self, motions: Motions) -> dict[str, Array]:
        messages = {"lateral": _LONGITUDINAL, "small_longitudinal": NOT_SMALL}
        if self.method not in messages:
            return {}
        return {messages[self.method]: ~longitudinal_is_small(motions.force_estimators(self.at))}

    def events(self, motions: Motions) -> Events | None:
        if self.mu_std is not None:
            return None

        def detect(values: Array, _: Array) -> Array:
            return slide_starts(values, self.mu, self.heel, motions.vessel.g, self.direction)

        return Events(
            motions.force_estimators(self.at), detect, self.log_value(motions) - np.log(HOUR)
        )


class LongSlides(OnDeck):
    """Sideways slides per hour that go further than `distance` (m).

    The object stands `at` (x, y, z) in m, with the static friction coefficient `mu`, on a deck with
    a steady heel of `heel_deg` to starboard. `mu_dynamic` is its friction while sliding.
    `direction` is "port" or "starboard", and by default both. Graham, Baitis and Meyers (1991),
    eqs. 24–27.
    """

    kind: ClassVar[str] = "long_slides"
    distance: Number = keyword()
    mu_dynamic: Number = keyword()
    direction: Literal["port", "starboard"] | None = option(None)

    def __check_init__(self) -> None:
        severity.check_frictions(self.mu, self.mu_dynamic, self.heel)

    def log_value(self, motions: Motions) -> Array:
        return np.log(HOUR) + severity.log_long_slide_rate(
            motions.force_estimators(self.at),
            self.distance,
            mu_static=self.mu,
            mu_dynamic=self.mu_dynamic,
            heel=self.heel,
            direction=self.direction,
            g=motions.vessel.g,
        )

    def cautions(self, motions: Motions) -> dict[str, Array]:
        low = jnp.array([level < side.std() for side, level in self.sides(motions)]).any()
        small = longitudinal_is_small(motions.force_estimators(self.at))
        return {durations.TOO_LOW: low, _LONGITUDINAL: ~small}

    def events(self, motions: Motions) -> Events:
        def detect(values: Array, step: Array) -> Array:
            deck = (self.mu, self.mu_dynamic), self.heel, motions.vessel.g
            return long_slide_flags(values, step, self.distance, *deck, self.direction)

        forces = motions.force_estimators(self.at)
        return Events(forces, detect, self.log_value(motions) - np.log(HOUR))


class SlideDuration(OnDeck):
    """The mean time, in s, for which the sideways force on an object exceeds its static friction.

    The object stands `at` (x, y, z) in m, with the static friction coefficient `mu`, on a deck with
    a steady heel of `heel_deg` to starboard. `direction` is "port" or "starboard". Graham, Baitis
    and Meyers (1991), eq. 55. Given `mu_dynamic`, its friction while sliding, the result is the
    duration of the slide itself, until the object stops.
    """

    kind: ClassVar[str] = "slide_duration"
    unit = "s"
    direction: Literal["port", "starboard"] = option("starboard")
    mu_dynamic: Number | None = keyword(None)

    def __check_init__(self) -> None:
        check_friction(self.mu, self.heel)
        if self.mu_dynamic is not None:
            severity.check_frictions(self.mu, self.mu_dynamic, self.heel)

    def log_value(self, motions: Motions) -> Array:
        if self.mu_dynamic is None:
            return durations.log_mean_duration(*self.sides(motions)[self.direction == "starboard"])
        return jnp.log(
            severity.mean_slide_duration(
                motions.force_estimators(self.at),
                mu_static=self.mu,
                mu_dynamic=self.mu_dynamic,
                heel=self.heel,
                direction=self.direction,
                g=motions.vessel.g,
            )
        )
