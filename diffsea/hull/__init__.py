"""Hull geometry and hydrostatics."""
