"""A 3d Lagrangian, L = Σ coefficient × invariant: what stages give, and tables and numerics take.

It is immutable. A coefficient is computed when it is first asked for, since most users need only some.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Protocol, TypeAlias

import sympy

from cdematch.basis import AutomaticBasis, Invariant, Terms
from cdematch.errors import BasisError, warn
from cdematch.evaluation.grading import Grade, Point
from cdematch.exact import Polynomial
from cdematch.lagrangian.settings import Settings
from cdematch.model.field_theory import FieldTheory
from cdematch.model.parities import Parities
from operators.catalogue import OFF_SHELL, PHYSICAL, Label, Operator
from supertraces.redefinitions import GAUGE_KINETIC

# O(variables) / denominator of one operator at a point, without `Lagrangian3d.scale`.
Evaluate: TypeAlias = Callable[[Label, Point], dict[Grade, Polynomial]]

COUPLING_COUNT = 4  # A squared gauge coupling scales as the coefficient of so many fields.


class Source(Protocol):
    """What a stage knows of its result."""

    def evaluator(self, numerical: bool) -> Evaluate:
        """A new function, which keeps its tables for later calls. `numerical` is that of `Sampler`."""

    def gauge_couplings(self) -> Mapping[str, Polynomial]:
        """The squared coupling of each gauge factor, if the fields are canonical."""


@dataclass(frozen=True, eq=False)
class Lagrangian3d:
    settings: Settings
    model: FieldTheory  # the fields, and the couplings in covariant derivatives and equations of motion
    source: Source
    unit: sympy.Expr  # a field of `model` is a 3d field times the root of this: T, for a 4d model
    parities: Parities = field(default_factory=dict, kw_only=True)  # for `AutomaticBasis`
    _projected: dict[Label, Terms] = field(default_factory=dict, init=False, repr=False)
    _completed: dict[Label, Terms] = field(default_factory=dict, init=False, repr=False)

    @property
    def operators(self) -> Mapping[Label, Operator]:
        return PHYSICAL if self.settings.is_physical else OFF_SHELL

    @property
    def origin(self) -> FieldTheory:
        """The model whose parameters the numerical functions take."""
        return self.model

    @cached_property
    def basis(self) -> AutomaticBasis:
        return AutomaticBasis(self.model.content, self.model.couplings.sizes, parities=self.parities)

    def scale(self, fields: int) -> Polynomial:
        """unit^(n/2 − 1), which the coefficient of an operator with n fields carries."""
        return _power(self.unit, fields)

    def symbol_count(self, symbol: sympy.Symbol) -> int:
        """The number of fields of the 3d coefficient that a symbol stands for; else 2, which has no unit."""
        return 2

    def sample(self, operator: Operator, points: Sequence[Point]) -> list[dict[Grade, Polynomial]]:
        """The operator at points with random numbers."""
        return [self._at_random_points(operator.label, point) for point in points]

    def invariants(self, label: Label) -> list[Invariant]:
        """The automatic basis of one operator. It takes no matching, unless it may be incomplete."""
        if self.basis.may_lack(self.operators[label]):
            return [invariant for invariant, _ in self.terms(label)]  # which refuses if they fall short
        return self.basis.invariants(self.operators[label])

    def terms(self, label: Label) -> Terms:
        """The automatic basis of one operator, with its coefficients."""
        if label not in self._projected:
            operator = self.operators[label]
            scale = self.scale(len(operator.factors))
            projected = self.basis.project(operator, self.sample)
            self._projected[label] = [(invariant, value * scale) for invariant, value in projected]
        return self._projected[label]

    def coefficients(self, label: Label, remainders: bool = False) -> Terms:
        """What users see of one operator. The gauge couplings follow their kinetic terms.

        `remainders` allows the operators that stand in for invariants too large to build. They can only be
        listed, since `invariants` lacks them.
        """
        couplings = self._gauge_couplings if label == GAUGE_KINETIC else {}
        return (self._with_remainders(label) if remainders else self.terms(label)) + [
            (Invariant(gauge_coupling_name(name), label, "", (name,), "squared gauge coupling", str), value)
            for name, value in couplings.items()
        ]

    def _with_remainders(self, label: Label) -> Terms:
        if label not in self._completed:
            with suppress(BasisError):
                return self.terms(label)
            operator = self.operators[label]
            scale = self.scale(len(operator.factors))
            projected = self.basis.project(operator, self.sample, remainders=True)
            self._completed[label] = [(invariant, value * scale) for invariant, value in projected]
            warn(
                f"the invariants of operator ({label[0]},{label[1]}) are too large to build them all. Its "
                "operators loop[…] stand in for the rest: each is the part of the tensor with that factor"
            )
        return self._completed[label]

    @cached_property
    def _at_random_points(self) -> Evaluate:
        return self.source.evaluator(numerical=True)

    @cached_property
    def _gauge_couplings(self) -> Mapping[str, Polynomial]:
        return self.source.gauge_couplings()


def gauge_coupling_name(factor: str) -> str:
    return f"g3sq_{factor}"


@cache
def _power(unit: sympy.Expr, fields: int) -> Polynomial:
    return Polynomial.from_sympy(unit ** sympy.Rational(fields - 2, 2))
