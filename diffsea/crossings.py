"""Level crossings and peaks: deck wetness, emergence, largest values."""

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

__all__ = [
    "exceedance",
    "log_exceedance",
    "log_most_probable_largest",
    "log_rate",
    "log_significant_amplitude",
    "most_probable_largest",
    "rate",
    "significant_amplitude",
]
