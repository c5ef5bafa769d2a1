"""The components of a matched tensor, computed when they are asked for."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from math import comb, prod
from typing import Any

import sympy

from cdematch.evaluation.sampler import Sampler
from cdematch.evaluation.theory import Theory, temperature_factor
from cdematch.exact import ONE, Polynomial
from cdematch.integrals import insert_integrals
from cdematch.tensors.sparse import Index, Parts, collect, orbit_size
from cdematch.tensors.tensor import Tensor, from_parts
from operators.arithmetic import Rational
from operators.catalogue import Operator

# Up to this many independent components, one evaluation of all is cheaper than a few of single ones.
_EXPAND_UP_TO = 5000


class MatchedTensor(Tensor):
    def __init__(self, theory: Theory, operator: Operator) -> None:
        self._theory, self._operator = theory, operator
        self.shape = tuple(theory.tables.sizes["S" if kind == "s" else "V"] for kind in operator.indices)
        self._groups = tuple(group for group in operator.symmetric_groups.values() if len(group) > 1)

    def _components(self, allowed: Mapping[str, Sequence[int]]) -> dict[Index, Polynomial]:
        """The nonzero components whose indices are among those allowed for their variables."""
        operator = self._operator
        point = {variable: [{k: ONE} for k in indices] for variable, indices in allowed.items()}
        scale = temperature_factor(len(self.shape)) * operator.denominator
        found = {}
        for grade, value in self._sampler.values(self._theory.terms.get(operator.label, []), point).items():
            marks = {variable: iter([k for v, k in grade if v == variable]) for variable in allowed}
            index = tuple(allowed[variable][next(marks[variable])] for variable in operator.variables)
            found[index] = value * (scale * Rational(1, orbit_size(index, self._groups)))
        return found

    @cached_property
    def _sampler(self) -> Sampler:
        return self._theory.new_sampler(numerical=False)

    @cached_property
    def polynomials(self) -> dict[Index, Polynomial]:
        """Every nonzero component with ascending symmetric indices."""
        groups = self._operator.symmetric_groups
        found = self._components(
            {variable: range(self.shape[group[0]]) for variable, group in groups.items()}
        )
        del self._sampler  # its products are large, and of no further use
        return found

    @cached_property
    def _parts(self) -> Parts:
        return collect(
            (monomial, [(index, number)])
            for index, polynomial in self.polynomials.items()
            for monomial, number in polynomial.by_monomial().items()
        )

    def __reduce__(self) -> tuple[object, ...]:
        return from_parts, (self.shape, self._parts, self._groups)

    def _support(self) -> list[Index]:
        return sorted(self.polynomials)

    def _entry(self, index: Index) -> sympy.Expr:
        groups = self._operator.symmetric_groups
        count = prod(comb(self.shape[group[0]] + len(group) - 1, len(group)) for group in groups.values())
        if count <= _EXPAND_UP_TO or "polynomials" in vars(self):
            found = self.polynomials
        else:
            found = self._components(
                {variable: sorted({index[k] for k in g}) for variable, g in groups.items()}
            )
        return found[index].to_sympy() if index in found else sympy.S.Zero

    def _completed(self, factor: sympy.Expr, values: Mapping[Any, sympy.Expr]) -> sympy.Expr:
        scheme = self._theory.scheme
        return insert_integrals(factor, scheme.d).xreplace(values) if scheme.renormalized else factor
