"""What damps or controls the roll: bilge keels, foils and tanks."""
