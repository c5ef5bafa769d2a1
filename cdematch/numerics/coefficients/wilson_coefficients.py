"""The Wilson coefficients as one vectorised function."""

from cdematch.exact import Polynomial
from cdematch.lagrangian.symbolic import symbolic_theory
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.coefficients.evaluator import Evaluator, Own, Quantity
from cdematch.numerics.coefficients.names import is_parity_odd, running_labels, with_extras
from cdematch.numerics.coefficients.running import offering_nan
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.point.parameter_point import Given, ParameterPoint
from cdematch.stages.complete import warn_of_dropped_terms


class NumericCoefficients:
    """{name: number or array}, from the parameters, T and the scales. Get one from `Matching.numeric`."""

    def __init__(self, lagrangian: Lagrangian3d, point: ParameterPoint, nan_at_poles: bool) -> None:
        lagrangian.basis.require_size(lagrangian.operators.values())
        quantities, parity_odd = dict[str, Quantity](), set()
        symbol, running = symbolic_theory(lagrangian).symbol, running_labels(lagrangian)
        for label, operator in lagrangian.operators.items():
            for invariant, value in with_extras(lagrangian, label, remainders=True):
                quantities[invariant.name] = (
                    Own(Polynomial.atom(symbol(invariant.name))) if label in running else value
                )
                if is_parity_odd(operator):
                    parity_odd.add(invariant.name)
        warn_of_dropped_terms(lagrangian, lagrangian.operators)
        self._evaluator = Evaluator(lagrangian, quantities, point.runs, parity_odd, nan_at_poles)
        self._point = point

    def __call__(self, values: Given = None, /, **named: object) -> dict[str, Value]:
        with offering_nan():
            return self._evaluator(self._point.updated(values, named))

    def __repr__(self) -> str:
        missing = sorted((self._evaluator.needed | {"T"}).difference(self._point))
        return f"<NumericCoefficients({', '.join(missing)})>"
