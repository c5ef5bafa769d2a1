"""The model-independent formulas, for people to read."""
