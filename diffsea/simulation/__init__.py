"""Time histories of a process, and events counted in them."""

from diffsea.simulation.counting import Count, count_crossings, count_events
from diffsea.simulation.histories import Record, simulate

__all__ = [
    "Count",
    "Record",
    "count_crossings",
    "count_events",
    "simulate",
]
