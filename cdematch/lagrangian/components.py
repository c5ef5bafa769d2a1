"""The components of a matched tensor, computed when they are asked for."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from math import comb, prod
from typing import Any

import sympy

from cdematch.evaluation.masters import insert_integrals
from cdematch.evaluation.networks import parts_of
from cdematch.exact import ONE, Polynomial
from cdematch.lagrangian.value import Evaluate, Lagrangian3d
from cdematch.tensors.storage import Index, Parts, Storage, orbit_size
from cdematch.tensors.tensor import Tensor, storage_of
from operators.arithmetic import Rational
from operators.catalogue import Operator

# Up to this many independent components, one evaluation of all is cheaper than a few of single ones.
_EXPAND_UP_TO = 5000


class MatchedTensor(Tensor):
    def __init__(self, lagrangian: Lagrangian3d, operator: Operator) -> None:
        super().__init__(_Components(lagrangian, operator))

    @property
    def polynomials(self) -> dict[Index, Polynomial]:
        return storage_of(self).polynomials


class _Components(Storage):
    def __init__(self, lagrangian: Lagrangian3d, operator: Operator) -> None:
        self._lagrangian, self._operator = lagrangian, operator
        self.shape = tuple(lagrangian.model.couplings.sizes[kind] for kind in operator.indices)
        self.groups = tuple(group for group in operator.symmetric_groups.values() if len(group) > 1)

    def _components(self, allowed: Mapping[str, Sequence[int]]) -> dict[Index, Polynomial]:
        """The nonzero components whose indices are among those allowed for their variables."""
        operator = self._operator
        point = {variable: [{k: ONE} for k in indices] for variable, indices in allowed.items()}
        scale = self._lagrangian.scale(len(self.shape)) * operator.denominator
        found = {}
        for grade, value in self._evaluate(operator.label, point).items():
            marks = {variable: iter([k for v, k in grade if v == variable]) for variable in allowed}
            index = tuple(allowed[variable][next(marks[variable])] for variable in operator.variables)
            found[index] = value * (scale * Rational(1, orbit_size(index, self.groups)))
        return found

    @cached_property
    def _evaluate(self) -> Evaluate:
        return self._lagrangian.source.evaluator(numerical=False)

    @cached_property
    def polynomials(self) -> dict[Index, Polynomial]:
        groups = self._operator.symmetric_groups
        found = self._components(
            {variable: range(self.shape[group[0]]) for variable, group in groups.items()}
        )
        del self._evaluate  # its tables are large, and of no further use
        return found

    @cached_property
    def parts(self) -> Parts:  # type: ignore[override]
        return parts_of(self.polynomials)

    def __reduce__(self) -> tuple[object, ...]:
        return Storage, (self.shape, self.parts, self.groups)

    def support(self) -> list[Index]:
        return sorted(self.polynomials)

    def entry(self, index: Index) -> sympy.Expr:
        groups = self._operator.symmetric_groups
        count = prod(comb(self.shape[group[0]] + len(group) - 1, len(group)) for group in groups.values())
        if count <= _EXPAND_UP_TO or "polynomials" in vars(self):
            found = self.polynomials
        else:
            found = self._components(
                {variable: sorted({index[k] for k in g}) for variable, g in groups.items()}
            )
        return found[index].to_sympy() if index in found else sympy.S.Zero

    def completed(self, factor: sympy.Expr, values: Mapping[Any, sympy.Expr]) -> sympy.Expr:
        settings = self._lagrangian.settings
        return insert_integrals(factor, settings.d).xreplace(values) if settings.is_renormalized else factor
