"""The 3d Lagrangian of one model: the formulas with their weights, ready to be sampled.

Values here lack the power of T that 3d fields bring; `temperature_factor` gives it.
"""

from collections.abc import Sequence
from functools import cache, cached_property

import sympy

from cdematch.evaluation.grading import Grade, Point
from cdematch.evaluation.sampler import Sampler, Term
from cdematch.evaluation.scheme import Scheme
from cdematch.evaluation.tables import Tables
from cdematch.exact import Polynomial
from cdematch.symbols import T
from operators.catalogue import Operator
from supertraces.formulas import Formula, Formulas


@cache
def temperature_factor(fields: int) -> Polynomial:
    """T^(n/2 − 1), for an operator with n fields."""
    return Polynomial.from_sympy(T ** sympy.Rational(fields - 2, 2))


class Theory:
    def __init__(self, tables: Tables, formulas: Formulas, scheme: Scheme) -> None:
        self.tables, self.scheme = tables, scheme
        self.terms = {label: self.weighted(formula) for label, formula in formulas.items()}

    def weighted(self, formula: Formula) -> list[Term]:
        terms = (Term(self.scheme.weight(master, c), form) for (master, form), c in formula.items())
        return [term for term in terms if term.weight]

    def new_sampler(self, numerical: bool) -> Sampler:
        return Sampler(
            self.tables, numerical, [term.weight for terms in self.terms.values() for term in terms]
        )

    @cached_property
    def sampler(self) -> Sampler:
        """For points with random numbers."""
        return self.new_sampler(numerical=True)

    def sample(self, operator: Operator, points: Sequence[Point]) -> list[dict[Grade, Polynomial]]:
        """O(variables) / denominator at each point."""
        return [self.sampler.values(self.terms.get(operator.label, []), point) for point in points]
