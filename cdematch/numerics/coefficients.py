"""The Wilson coefficients as one vectorised function."""

from collections.abc import Mapping

from cdematch import symbols
from cdematch.exact import Polynomial
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.evaluator import Evaluator
from cdematch.numerics.inputs import Given
from cdematch.numerics.program import Value
from cdematch.stages.running import VACUUM_ENERGY, extra_symbol, mixings

_GAUGE_KINETIC = ((4, 2), (4, 3))


class NumericCoefficients:
    """{name: number or array}, from the parameters, T and the scales. Get one from `Matching.numeric`."""

    def __init__(
        self, lagrangian: Lagrangian3d, values: Given, named: Mapping[str, object], nan_at_poles: bool
    ) -> None:
        mixing = {frozenset(pair): Polynomial.atom(symbol) for symbol, *pair in mixings(lagrangian.model)}
        polynomials, parity_odd = {}, set()
        for label, operator in lagrangian.operators.items():
            for invariant, value in lagrangian.coefficients(label):
                if not operator.factors:
                    value += Polynomial.from_sympy(extra_symbol(lagrangian.model, VACUUM_ENERGY) / symbols.T)
                elif label in _GAUGE_KINETIC:
                    value += mixing.get(frozenset(invariant.fields), 0)
                elif any(factor.startswith("Ft") for factor in operator.factors):
                    parity_odd.add(invariant.name)
                polynomials[invariant.name] = value
        self._evaluator = Evaluator(lagrangian, polynomials, values, named, parity_odd, nan_at_poles)

    def __call__(self, values: Given = None, /, **named: object) -> dict[str, Value]:
        return self._evaluator.bound(values, named)()

    def __repr__(self) -> str:
        missing = sorted((self._evaluator.needed | {"T"}).difference(self._evaluator.values))
        return f"<NumericCoefficients({', '.join(missing)})>"
