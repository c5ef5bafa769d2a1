"""The one-loop supertraces over the hard Matsubara modes, as formulas that hold for every model."""
