"""Level crossings and peaks: deck wetness, emergence, largest values and durations."""

from diffsea.crossings.durations import duration_pdf, mean_duration
from diffsea.crossings.levels import (
    exceedance,
    log_exceedance,
    log_rate,
    most_probable_largest,
    rate,
    significant_amplitude,
)

__all__ = [
    "duration_pdf",
    "exceedance",
    "log_exceedance",
    "log_rate",
    "mean_duration",
    "most_probable_largest",
    "rate",
    "significant_amplitude",
]
