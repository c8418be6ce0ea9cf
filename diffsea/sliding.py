"""Objects that slide on deck."""

from diffsea.events.severity import (
    log_long_slide_rate,
    long_slide_rate,
    regular_amplitude,
    regular_distance,
)
from diffsea.events.sliding import log_rate, rate

__all__ = [
    "log_long_slide_rate",
    "log_rate",
    "long_slide_rate",
    "rate",
    "regular_amplitude",
    "regular_distance",
]
