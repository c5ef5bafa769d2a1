"""What a 3d Lagrangian holds for."""

from dataclasses import dataclass
from typing import Literal

import sympy

from cdematch.lagrangian.labels import DIMENSION, TWO_LOOP_DIMENSIONS
from operators.catalogue import Label
from operators.reduction import RENORMALISABLE
from supertraces.three_loops.lagrangian import THREE_LOOP_LABELS
from supertraces.words import MassOrder, Truncation


@dataclass(frozen=True)
class Settings:
    model: str  # its name
    d: sympy.Expr
    xi: sympy.Expr
    mass_order: MassOrder
    is_physical: bool
    is_renormalized: bool
    loops: int = 1  # of the hard modes; the second gives masses and tadpoles, the third the free energy
    potential_degree: int = RENORMALISABLE  # of the 4d model
    units: Literal["3d", "4d"] = "3d"  # of a table; a Lagrangian is always in 3d units
    heavy: tuple[str, ...] | None = None  # of an ultrasoft theory: the scalars that are gone, beside A0
    order: int = (
        4  # Beyond one loop, terms are kept through g^order. With 6 the couplings have two loops too.
    )

    @property
    def two_loop_dimension(self) -> int:
        """The highest dimension of the fields and masses in a term of two loops."""
        return TWO_LOOP_DIMENSIONS[self.order]

    def has_three_loops(self, label: Label) -> bool:
        return self.loops == 3 and label in THREE_LOOP_LABELS[self.order]

    @property
    def running_loops(self) -> int:
        """Those of the running that cancels the dependence on Λ."""
        return self.order // 2 - 1

    @property
    def truncation(self) -> Truncation:
        if self.heavy is not None:
            return Truncation(DIMENSION, "complete")
        return Truncation(DIMENSION, self.mass_order, self.potential_degree)
