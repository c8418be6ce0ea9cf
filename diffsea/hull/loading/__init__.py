"""A hull with its loading, and where it floats."""
