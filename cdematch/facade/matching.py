"""The matching of one model: the 3d effective theory without the hard modes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import sympy

from cdematch import symbols
from cdematch.errors import CdematchError
from cdematch.exact.values import exact_expression
from cdematch.facade.model import Model, theory_of
from cdematch.facade.theory import EffectiveTheory
from cdematch.facade.ultrasoft import Ultrasoft
from cdematch.lagrangian.labels import (
    check_3d_names,
    checked_loops,
    checked_mass_order,
    checked_order,
    masses_of_order,
)
from cdematch.lagrangian.settings import Settings
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.stages.hard import soft_theory
from cdematch.stages.ultrasoft import heavy_names
from supertraces.words import MassOrder

if TYPE_CHECKING:
    from cdematch.output.formulas.equations import Equations


def match(
    model: Model,
    d: object = 3,
    xi: object = symbols.xi,
    mass_order: MassOrder = 0,
    loops: int = 1,
    order: int = 4,
) -> Matching:
    """Integrate out the hard modes of a model. Nothing is computed until it is asked for.

    `d` is the number of spatial dimensions and `xi` the gauge parameter: numbers, or `cm.d` and `cm.xi`. An
    operator of dimension n keeps masses up to the power max(0, 4 − n) + `mass_order`. With "complete"
    that power is 6 − n, which gives every term in Zb(3) and Zf(3).

    `loops=2` adds the two-loop masses, tadpoles and free energy, which complete the order g⁴. With `order=6`
    it adds the two-loop terms of every operator up to dimension four, and implies the complete masses. Of the
    order g⁶, only the terms of three and more loops are then missing.

    `loops=3` adds to this the three-loop free energy, of order g⁴. With `order=6` it also adds those
    three-loop terms of the scalar masses that hold only quartic couplings.
    """
    if not isinstance(model, Model):
        hint = f": use cm.load_model({model!r})" if isinstance(model, str) else ""
        raise CdematchError(f"match needs a Model, not a {type(model).__name__}{hint}")
    dimension, gauge = exact_expression(d, "d"), exact_expression(xi, "xi")
    for name, value in ("d", dimension), ("xi", gauge):
        if taken := sorted(({str(s) for s in value.free_symbols} - {name}) & symbols.RESERVED.keys()):
            raise CdematchError(f"{name} holds the symbol {taken[0]}, which is {symbols.RESERVED[taken[0]]}")
    if dimension.is_number and not dimension.is_positive:
        raise CdematchError(f"d is {dimension}, but the number of spatial dimensions must be positive")
    if checked_loops(loops) == 3 and dimension != 3:
        raise CdematchError(f"the three-loop integrals are known only near d = 3, but d is {dimension}")
    if loops > 1:
        check_3d_names([*model.parameters.values(), *dimension.free_symbols, *gauge.free_symbols], loops)
    order = checked_order(order, loops, theory_of(model).couplings.degree)
    masses = masses_of_order(checked_mass_order(mass_order), order)
    return Matching(model, dimension, gauge, masses, loops=int(loops), order=order)


@dataclass(frozen=True, eq=False)
class Matching(EffectiveTheory):
    """The 3d Lagrangian of a model, without its hard modes. Get one from `match`."""

    model: Model
    d: sympy.Expr
    xi: sympy.Expr
    mass_order: MassOrder
    is_physical: bool = False
    is_renormalized: bool = False
    loops: int = 1
    order: int = 4

    def physical(self) -> Matching:
        """The same theory with the redundant operators removed by field redefinitions. It is free of ξ."""
        return self if self.is_physical else replace(self, is_physical=True)

    def renormalized(self) -> Matching:
        """The same theory in MS-bar about d = 3, whatever `d` was, and for canonical fields.

        The thermal masses are written out, the logarithms are `cm.Lb` and `cm.Lf`, and the finite integrals
        from Zb(3) and Zf(3) on keep their names. Two-loop terms are in the MS-bar scheme of the 3d theory
        too, at the scale `cm.Lambda_3d`.
        """
        return self if self.is_renormalized else replace(self, d=sympy.Integer(3), is_renormalized=True)

    def ultrasoft(self, heavy: Iterable[str] | str | None = None) -> Ultrasoft:
        """The theory without A0, and without the scalar multiplets that `heavy` names.

        It holds tree level and one loop through dimension six, and with `loops=2` the two-loop masses,
        tadpoles and free energy, in symbols that are named as the coefficients of `renormalized()`.
        """
        if self.d.is_number and self.d != 3:
            raise CdematchError(f"the ultrasoft step is taken in d = 3, but d is {self.d}")
        return Ultrasoft(self.renormalized(), heavy_names(theory_of(self.model), heavy))

    def redefinition(self) -> Equations:
        """The field redefinition that leads from the off-shell basis to the physical one, for printing."""
        from cdematch.output.formulas.redefinition import redefinition

        return redefinition(theory_of(self.model).couplings)

    @cached_property
    def _lagrangian(self) -> Lagrangian3d:
        settings = Settings(
            self.model.name,
            self.d,
            self.xi,
            self.mass_order,
            self.is_physical,
            self.is_renormalized,
            self.loops,
            order=self.order,
        )
        return soft_theory(theory_of(self.model), settings)

    def _for_numbers(self) -> Matching:
        if self.d.is_number and self.d != 3:
            raise CdematchError(f"numbers are those of the renormalised theory in d = 3, but d is {self.d}")
        return self.renormalized()
