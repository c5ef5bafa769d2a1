"""The running of the 4d parameters, and the 3d coefficients as numbers."""
