"""What the corrections to the gradient term add to the action. To first order, that is their integral over
the bubble that was found without them.

A heavy scalar that is lighter than the root mean square of the bubble's momentum is given that mass, since
the expansion in derivatives ends there.
"""

from dataclasses import dataclass

import numpy as np

from cdematch.numerics.nucleation.bounce import Bounce
from cdematch.numerics.potential.effective_potential import EffectivePotential
from cdematch.numerics.potential.gradient_terms import GradientTerms


@dataclass(frozen=True)
class Gradients:
    """The `Correction` of a decay in this potential. It has no loop or dimension that the potential lacks.

    The `light` multiplets count as that even if they do not vary.
    """

    terms: GradientTerms
    potential: EffectivePotential
    light: frozenset[str] = frozenset()

    def __call__(self, bounce: Bounce, T: float) -> float:
        fields, slopes, laplacians = bounce.fields, bounce.slopes, bounce.laplacians
        dimensions = {n for n in (5, 6) if f"dimension {n}" not in self.potential.dropped}
        density = self.terms.operators(fields, slopes, laplacians, T, dimensions)
        if self.potential.loops:
            momentum = np.sqrt(bounce.integral((laplacians**2).sum(-1)) / (2 * bounce.profile.kinetic))
            light = self.light | self.terms.formula.multiplets(slopes)
            density = density + self.terms.kinetic(self.potential, fields, slopes, T, light, momentum)
        return bounce.integral(density)
