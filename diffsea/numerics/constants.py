"""Defaults and units."""

GRAVITY = 9.81
SEA_WATER = 1025.0
KNOT = 1852.0 / 3600.0
HOUR = 3600.0
