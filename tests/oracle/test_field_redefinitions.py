"""The off-shell and the physical Lagrangian differ by a field redefinition of the tree-level action.

The redefinition is fitted: one set of free tensors must account for the vertices with 0 to 6 legs, on more
backgrounds than there are unknowns.

The coefficient of Z(s) in an operator of dimension n has at most 2s − n powers of masses. So it is complete at
mass_order = 2s − 4, or in a massless theory, and then the truncation in masses plays no part.
"""


import numpy as np
import sympy
from oracle.matched import TEMPERATURE
from oracle.redefinitions import Variations
from oracle.waves import random_legs

XI = sympy.Rational(3, 5)


class Fit:
    def __init__(self, theory):
        self.theory = theory
        unknowns = Variations(theory, random_legs(theory, "*", batch=(1,)), TEMPERATURE).vertices().size
        batches = {1: 20, 2: unknowns // 6 + 20, 3: unknowns // 3 + 20, 4: unknowns, 5: 20, 6: 10}
        self.backgrounds = [
            Variations(theory, random_legs(theory, "*" * count, seed=count, batch=(batch,)), TEMPERATURE)
            for count, batch in batches.items()
        ]
        matrix = np.vstack([background.vertices() for background in self.backgrounds])
        self.weights = 1 / np.linalg.norm(matrix, axis=1, keepdims=True)
        vectors, values, _ = np.linalg.svd(self.weights * matrix, full_matrices=False)
        self.span = vectors[:, values > 1e-11 * values[0]]

    def remainder(self, tensors):
        """For each Lagrangian in a stack, the share of it that no redefinition gives."""
        constant = tensors.pop((0, 1), None)
        del constant
        rows = [
            sum(
                background.vertex(label, tensor[:, None]) for label, tensor in tensors.items() if tensor.any()
            )
            for background in self.backgrounds
        ]
        return rows
