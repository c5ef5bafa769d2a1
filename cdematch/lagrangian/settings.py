"""What a 3d Lagrangian holds for."""

from dataclasses import dataclass

import sympy

from cdematch.lagrangian.labels import DIMENSION
from supertraces.words import Truncation


@dataclass(frozen=True)
class Settings:
    model: str  # its name
    d: sympy.Expr
    xi: sympy.Expr
    mass_order: int
    is_physical: bool
    is_renormalized: bool
    loops: int = 1  # of the hard modes; the second gives masses, tadpoles and the free energy

    @property
    def truncation(self) -> Truncation:
        return Truncation(DIMENSION, self.mass_order)
