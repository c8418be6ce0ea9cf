"""Stationary Gaussian processes held as spectral lines."""
