"""Quadrature, special functions and guarded arithmetic."""
