"""Slam rates and timing."""

from diffsea.events.slamming import (
    aertssen_threshold,
    ochi_threshold,
    probability,
    log_probability,
    rate,
    log_rate,
)

__all__ = [
    "aertssen_threshold",
    "log_probability",
    "log_rate",
    "ochi_threshold",
    "probability",
    "rate",
]
