"""Slam rates and timing."""

from diffsea.slamming.rates import (
    aertssen_threshold,
    log_probability,
    log_rate,
    ochi_threshold,
    probability,
    rate,
)
from diffsea.slamming.repeats import (
    burst_probability,
    conditional_rate,
    count_variance,
    interval_cdf,
    interval_moments,
    interval_pdf,
    log_burst_probability,
    log_conditional_rate,
    most_probable_interval,
    poisson_count_probability,
)

__all__ = [
    "aertssen_threshold",
    "burst_probability",
    "conditional_rate",
    "count_variance",
    "interval_cdf",
    "interval_moments",
    "interval_pdf",
    "log_burst_probability",
    "log_conditional_rate",
    "log_probability",
    "log_rate",
    "most_probable_interval",
    "ochi_threshold",
    "poisson_count_probability",
    "probability",
    "rate",
]
