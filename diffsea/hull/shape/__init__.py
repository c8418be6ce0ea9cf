"""Shape variables, and the rules that keep a new hull fair."""
