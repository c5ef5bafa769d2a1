"""Two loops without their term linear in the mass of a vector that is far lighter than the others.

In Landau gauge the Goldstone bosons have a mass inside the loops. So a photon's self-energy does not vanish
at zero momentum, and two loops have a term |m|. It is of a higher order, but puts a false minimum beside each
neutral one. To round it off, the two-loop terms take

    m → m − m (1 − m/δ)⁴        for m < δ = Σ m² / 4 (R² + √Σ m²)

The sums are over all vectors. Nothing changes if each of them is massless or heavier than δ.
"""

import numpy as np

from cdematch.numerics.point.arrays import Value


def rounded(masses: Value, fields: Value) -> Value:
    """The axes of the vectors' masses are (point, mode), and those of the fields (direction, point)."""
    total = (masses**2).sum(-1)
    threshold = total / (4 * ((fields**2).sum(0) + np.sqrt(total)) + 1e-300)
    return masses * (1 - np.maximum(1 - masses / (threshold[:, None] + 1e-300), 0) ** 4)
