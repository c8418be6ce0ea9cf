"""Event rates and tails of a Gaussian process."""
