"""Water entry, slam pressure, and the conditions for slamming in regular waves."""

from diffsea.impact.entry import Entry, hull_entry
from diffsea.impact.forefoot import ForefootHistory, Tuning, forefoot_history, tuning_factors
from diffsea.impact.regular_waves import (
    FlareHistory,
    SlamConditions,
    flare_impact,
    slam_conditions,
)
from diffsea.impact.section_pressure import bottom_pressure, pressure_coefficient
from diffsea.impact.slam_pressure import (
    largest_pressure,
    log_pressure_exceedance,
    pressure_at_exceedance,
    pressure_exceedance,
    pressure_pdf,
)
from diffsea.impact.wedge import WedgeHistory, wedge_entry, wedge_peak_force, wedge_peak_pressure

__all__ = [
    "Entry",
    "FlareHistory",
    "ForefootHistory",
    "SlamConditions",
    "Tuning",
    "WedgeHistory",
    "bottom_pressure",
    "flare_impact",
    "forefoot_history",
    "hull_entry",
    "largest_pressure",
    "log_pressure_exceedance",
    "pressure_at_exceedance",
    "pressure_coefficient",
    "pressure_exceedance",
    "pressure_pdf",
    "slam_conditions",
    "tuning_factors",
    "wedge_entry",
    "wedge_peak_force",
    "wedge_peak_pressure",
]
