"""Objects that slide on deck."""

from diffsea.events.sliding import log_rate, rate

__all__ = [
    "log_rate",
    "rate",
]
