"""Objects that slide on deck."""

from diffsea.events.sliding import rate, log_rate

__all__ = [
    "log_rate",
    "rate",
]
