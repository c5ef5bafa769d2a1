"""The two-loop vacuum diagrams in a constant background, as formulas that hold for every model."""
