"""Two loops without their term linear in the mass of a vector that is far lighter than the others.

In Landau gauge the Goldstone bosons have a mass inside the loops. So a photon's self-energy does not vanish
at zero momentum, and two loops have a term |m|. It is of a higher order, but puts a false minimum beside each
neutral one. It is rounded off, and the terms in m² are kept:

    V2 → V2 − m (1 − m/δ)⁴ ∂V2/∂m (m = 0)        for m < δ = Σ m² / 4 (R² + √Σ m²)

The sums are over all vectors. Nothing changes if each of them is massless or heavier than δ.
"""

from typing import NamedTuple

import numpy as np

from cdematch.numerics.point.arrays import Value

SLOPE_STEP = 0.02  # of the difference that stands for the derivative
_MASSLESS = 1e-6  # of δ; above the rounding errors of the eigenvalues


class LightVectors(NamedTuple):
    """The term is V2 at the `second` masses less V2 at the `first`, over SLOPE_STEP, at these `points`."""

    points: Value
    first: Value
    second: Value


def light_vectors(masses: Value, fields: Value) -> LightVectors:
    """The axes of the vectors' masses are (point, mode), and those of the fields (direction, point)."""
    total = (masses**2).sum(-1)
    threshold = total / (4 * ((fields**2).sum(0) + np.sqrt(total)) + 1e-300)
    z = masses / (threshold[:, None] + 1e-300)
    (points,) = np.nonzero(((z > _MASSLESS) & (z < 1)).any(-1))
    z, masses = z[points], masses[points]
    rise = np.clip(z - 1, 0, 1)  # Those that are not light keep their masses, with no jump in between.
    first = masses * rise**3 * (10 - 15 * rise + 6 * rise**2)
    return LightVectors(points, first, first + SLOPE_STEP * masses * np.maximum(1 - z, 0) ** 4)
