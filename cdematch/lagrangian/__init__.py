"""A 3d Lagrangian as a value, and its coefficients as tensors or in the user's own basis."""
