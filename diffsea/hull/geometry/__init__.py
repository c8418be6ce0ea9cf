"""Offsets, and what is measured from them: the profile, the wetted hull and its hydrostatics."""
