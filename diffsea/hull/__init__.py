"""A ship in calm water: its geometry, shape, loading, stability and fittings."""
