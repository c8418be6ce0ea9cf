"""A service life: long-term means, return levels and operability."""

from diffsea.events.long_term import mean, log_mean, return_level, downtime_days
from diffsea.design.operability import over_scatter, limiting_heights, operability, safe_speed
from diffsea.design.standards import standard_criteria

__all__ = [
    "downtime_days",
    "limiting_heights",
    "log_mean",
    "mean",
    "operability",
    "over_scatter",
    "return_level",
    "safe_speed",
    "standard_criteria",
]
