"""The tree-level potential of the 3d theory at A0 = 0, along chosen directions: R = Σ_k φ_k n_k.

In 3d units φ has mass dimension ½ and V has 3. In 4d units, φ_4d = √T φ and V_4d = T V.
"""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from math import prod
from typing import Any, TypeAlias

import numpy as np

from cdematch import symbols
from cdematch.errors import CdematchError
from cdematch.exact import Polynomial
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.directions import is_several, unit_vectors
from cdematch.numerics.evaluator import Evaluator
from cdematch.numerics.inputs import Given, common_shape, numbers, require_all
from cdematch.numerics.program import Value
from cdematch.stages.running import VACUUM_ENERGY, extra_symbol
from cdematch.text.messages import quoted
from operators.catalogue import OFF_SHELL

Exponents: TypeAlias = tuple[int, ...]

POTENTIAL_LABELS = tuple(label for label, operator in OFF_SHELL.items() if set(operator.factors) <= {"R"})


class Potential:
    """V(φ, T), with `gradient` and `hessian`. Get one from `Matching.potential`.

    With a list of directions, the last axis of φ runs over them. φ and T broadcast.
    """

    def __init__(
        self,
        lagrangian: Lagrangian3d,
        direction: Any,
        values: Given,
        named: Mapping[str, object],
        units: str,
        dimension: int,
    ) -> None:
        if units not in ("3d", "4d"):
            raise CdematchError(f'units is {quoted(units)}, but must be "3d" or "4d"')
        if np.ndim(dimension) or dimension not in (4, 5, 6):
            raise CdematchError(f"dimension is {quoted(dimension)}, but must be 4, 5 or 6")
        self._is_several = is_several(direction)
        vectors = unit_vectors(lagrangian.model, direction if self._is_several else [direction])
        self._count = len(vectors)
        polynomials = {(0,) * self._count: Polynomial.atom(extra_symbol(lagrangian.model, VACUUM_ENERGY))}
        evaluate, point = lagrangian.source.evaluator(numerical=False), {"R": vectors}
        for label in (label for label in POTENTIAL_LABELS if label[0] <= dimension):
            for grade, value in evaluate(label, point).items():
                exponents = tuple(grade.count(("R", k)) for k in range(self._count))
                polynomials[exponents] = value + polynomials.get(exponents, 0)
        if units == "3d":
            polynomials = {n: value * lagrangian.scale(sum(n)) for n, value in polynomials.items()}
        self._bind(Evaluator(lagrangian, polynomials, values, named))

    def __call__(self, phi: object, T: object) -> Value:
        return self._derivative(phi, T)

    def gradient(self, phi: object, T: object) -> Value:
        """∂V/∂φ, in the shape of V; with a list of directions, there is one more axis."""
        if not self._is_several:
            return self._derivative(phi, T, 0)
        return np.stack([self._derivative(phi, T, k) for k in range(self._count)], -1)

    def hessian(self, phi: object, T: object) -> Value:
        """∂²V/∂φ², in the shape of V; with a list of directions, there are two more axes."""
        if not self._is_several:
            return self._derivative(phi, T, 0, 0)
        fields = range(self._count)
        return np.stack([np.stack([self._derivative(phi, T, j, k) for k in fields], -1) for j in fields], -2)

    def replace(self, values: Given = None, /, **named: object) -> Potential:
        """The same potential at other parameters, without any symbolic work."""
        other = copy(self)
        other._bind(self._evaluator.bound(values, named))
        return other

    def _bind(self, evaluator: Evaluator[Exponents]) -> None:
        if symbols.T.name in evaluator.values:
            raise CdematchError("T is the second argument of the potential, and not one of its parameters")
        require_all(evaluator.needed, evaluator.values)
        self._evaluator = evaluator
        self._last: tuple[float, dict[Exponents, Value]] | None = None

    def _coefficients(self, T: object) -> dict[Exponents, Value]:
        """Solvers call thousands of times at one temperature, so the last one is remembered."""
        temperature, last = numbers("T", T, is_positive=True), self._last
        if last and not temperature.shape and temperature == last[0]:
            return last[1]
        coefficients = self._evaluator.bound(None, {"T": temperature})()
        if not temperature.shape:
            self._last = float(temperature), coefficients
        return coefficients

    def _derivative(self, phi: object, T: object, *by: int) -> Value:
        array, coefficients = numbers("phi", phi), self._coefficients(T)
        if self._is_several and array.shape[-1:] != (self._count,):
            raise CdematchError(
                f"phi has the shape {array.shape}, but its last axis needs {self._count} fields"
            )
        fields = np.moveaxis(array, -1, 0) if self._is_several else [array[()]]
        constant = coefficients[(0,) * self._count]
        total = np.zeros(common_shape({"phi": fields[0], "T and the parameters": constant}))[()]
        for exponents, term in coefficients.items():
            powers = list(exponents)
            for k in by:
                term, powers[k] = term * powers[k], powers[k] - 1
            if min(powers) >= 0:
                total = total + prod((x**n for x, n in zip(fields, powers, strict=True)), start=term)
        return total
