"""The coefficient tensors of a 3d Lagrangian, and the user's own tensors beside them."""

from collections.abc import Iterable, Mapping

import sympy

from cdematch.errors import BasisError
from cdematch.lagrangian.components import MatchedTensor
from cdematch.lagrangian.labels import checked_label
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.tensors import projection
from cdematch.tensors.tensor import Tensor, as_tensor
from operators.catalogue import OFF_SHELL, Label, Operator


class CoefficientTensors:
    """Labels and tensors come from the user, and are checked here."""

    def __init__(self, lagrangian: Lagrangian3d) -> None:
        self._lagrangian = lagrangian
        self._operators = {**OFF_SHELL, **lagrangian.operators}
        self._known: dict[Label, MatchedTensor] = {}

    def get(self, given: object) -> MatchedTensor:
        if (label := checked_label(given)) not in self._known:
            self._known[label] = MatchedTensor(self._lagrangian, self._operators[label])
        return self._known[label]

    def symmetrize(self, label: object, tensor: object) -> Tensor:
        return projection.with_symmetry(*self._shaped(label, tensor))

    def solve(self, tensors: object, unknowns: object) -> dict[sympy.Expr, sympy.Expr]:
        if not isinstance(tensors, Mapping):
            raise BasisError("the tensors must be given as {(n, k): tensor}")
        shaped = [self._shaped(label, tensor) for label, tensor in tensors.items()]
        ansatzes = [projection.Ansatz(op, tensor, self.get(op.label).polynomials) for op, tensor in shaped]
        listed = (
            list(unknowns)
            if isinstance(unknowns, Iterable) and not isinstance(unknowns, sympy.Expr)
            else [unknowns]
        )
        return projection.solve(ansatzes, listed, self._lagrangian.model.parameters)

    def _shaped(self, label: object, data: object) -> tuple[Operator, Tensor]:
        operator = self._operators[checked_label(label)]
        name = projection.name_of(operator.label)
        tensor, shape = as_tensor(data, f"the tensor for {name}"), self.get(operator.label).shape
        if tensor.shape != shape:
            raise BasisError(
                f"the tensor for {name} has the shape {tensor.shape}, but needs the shape {shape}: "
                f"its indices belong to {', '.join(operator.factors) or 'no field'}"
            )
        return operator, tensor
