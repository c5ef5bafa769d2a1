"""The three-loop vacuum diagrams, as formulas that hold for every model."""
