"""A service life: long-term means, return levels and operability."""

from diffsea.design.operability import limiting_heights, operability, over_scatter, safe_speed
from diffsea.design.standards import standard_criteria
from diffsea.events.long_term import downtime_days, log_mean, mean, return_level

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
