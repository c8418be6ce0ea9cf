"""A module for each analysis: a pure function of the grid, and its labelled result."""
