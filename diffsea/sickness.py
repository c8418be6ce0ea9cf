"""Motion sickness."""

from diffsea.events.sickness import (
    dose,
    incidence,
    log_dose,
    log_incidence,
    log_vomiting,
    vomiting,
    weighting,
)

__all__ = [
    "dose",
    "incidence",
    "log_dose",
    "log_incidence",
    "log_vomiting",
    "vomiting",
    "weighting",
]
