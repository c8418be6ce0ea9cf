"""Objects that slide on deck."""

from typing import ClassVar, Literal

import numpy as np
from jaxtyping import Array

from diffsea.design.criteria.base import Criterion, Number, Point, option
from diffsea.events import sliding
from diffsea.hydro.motions import Motions
from diffsea.numerics.constants import HOUR


class Sliding(Criterion):
    """Slides an hour of an object with static friction `mu`, on a deck heeled to starboard."""

    kind: ClassVar[str] = "sliding"
    unit = "1/h"
    at: Point
    mu: Number
    heel_deg: Number = 0.0
    direction: Literal["port", "starboard"] | None = option(None)

    def __check_init__(self) -> None:
        sliding.check_friction(self.mu, self.heel_deg * np.pi / 180)

    def log_value(self, motions: Motions) -> Array:
        return np.log(HOUR) + sliding.log_rate(
            motions.force_estimators(self.at),
            mu=self.mu,
            heel=self.heel_deg * np.pi / 180,
            direction=self.direction,
            g=motions.vessel.g,
        )
