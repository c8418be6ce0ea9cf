"""Time histories of a process, and events counted in them."""

from diffsea.events.counting import Count, count_crossings, count_events
from diffsea.process.simulation import Record, simulate

__all__ = [
    "Count",
    "Record",
    "count_crossings",
    "count_events",
    "simulate",
]
