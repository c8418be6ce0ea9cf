"""Level crossings and peaks: deck wetness, emergence, largest values and durations."""

from diffsea.events.crossings import (
    exceedance,
    log_exceedance,
    log_most_probable_largest,
    log_rate,
    log_significant_amplitude,
    most_probable_largest,
    rate,
    significant_amplitude,
)
from diffsea.events.durations import duration_pdf, mean_duration

__all__ = [
    "duration_pdf",
    "exceedance",
    "log_exceedance",
    "log_most_probable_largest",
    "log_rate",
    "log_significant_amplitude",
    "mean_duration",
    "most_probable_largest",
    "rate",
    "significant_amplitude",
]
