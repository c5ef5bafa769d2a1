"""Minima against T, and the transitions between them. Fields and free energies are in 3d units."""
