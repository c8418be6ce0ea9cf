"""Objects that slide on deck."""

from diffsea.sliding.histories import Friction, estimate_friction
from diffsea.sliding.rates import log_rate, rate
from diffsea.sliding.severity import (
    log_long_slide_rate,
    long_slide_rate,
    mean_slide_duration,
    regular_amplitude,
    regular_distance,
    regular_duration,
)

__all__ = [
    "Friction",
    "estimate_friction",
    "log_long_slide_rate",
    "log_rate",
    "long_slide_rate",
    "mean_slide_duration",
    "rate",
    "regular_amplitude",
    "regular_distance",
    "regular_duration",
]
