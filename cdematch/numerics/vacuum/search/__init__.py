"""The search for the lowest minimum, and the solvers."""
