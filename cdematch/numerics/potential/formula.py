"""The symbolic work of a potential along some directions, for any number of points."""

import json
from collections.abc import Collection, Sequence
from typing import Final, Literal, TypeAlias

import numpy as np

from cdematch.errors import CdematchError
from cdematch.exact import Polynomial
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.coefficients.direct_input import DirectInput
from cdematch.numerics.coefficients.evaluator import Evaluator, Own
from cdematch.numerics.coefficients.names import symbol_labels
from cdematch.numerics.potential.background_couplings import Vector, loop_couplings, own_terms
from cdematch.numerics.potential.directions import as_rows
from cdematch.numerics.potential.loops.kernel import Kernel
from cdematch.numerics.potential.loops.light_scalars import Smoothing
from cdematch.numerics.potential.tree_level import TreeKey, TreeLevel, tree_level
from cdematch.numerics.potential.unexpanded import UnexpandedFormula
from cdematch.stages.complete import warn_of_dropped_terms
from cdematch.text.messages import quoted
from supertraces.redefinitions import SCALAR_POTENTIAL

_Key: TypeAlias = TreeKey | int  # a term of the tree level, or a coupling of the loops
ALL: Final = "all"
Dimension: TypeAlias = int | Literal["all"]
_LABELS = ((0, 1), *SCALAR_POTENTIAL)


class PotentialFormula:
    """Its `evaluator` gives the coefficients of the `tree` level, and then the couplings of the loops.

    If users give the 3d coefficients themselves, `direct` has their names. Then, or with loops, it knows the
    fluctuations: their `tensors`, the `names` of their multiplets, and the variables of the 3d `masses`.
    With all dimensions it has those up to six, and `unexpanded` has the rest.
    """

    def __init__(
        self,
        lagrangian: Lagrangian3d,
        vectors: Sequence[Vector],
        loops: int,
        dimension: Dimension,
        runs: bool,
        direct: Collection[str] | None = None,
    ) -> None:
        check_orders(loops, dimension)
        self.count, self.loops = len(vectors), int(loops)
        self.is_in_landau_gauge = (bool(loops) or dimension == ALL) and direct is None
        if dimension == ALL and direct is not None:
            raise CdematchError('dimension="all" needs the 4d parameters, and not the 3d coefficients')
        self.unexpanded = UnexpandedFormula(lagrangian, vectors, runs) if dimension == ALL else None
        labels = [label for label in _LABELS if dimension == ALL or label[0] <= dimension]
        self.evaluator: Evaluator[_Key] | DirectInput[_Key]
        couplings = self._couplings(lagrangian, vectors, labels[-1][0]) if loops or direct is not None else {}
        if direct is None:
            warn_of_dropped_terms(lagrangian, labels)
            self.tree, tree = tree_level(lagrangian, labels, vectors)
            self.evaluator = Evaluator[_Key](lagrangian, dict([*tree.items(), *couplings.items()]), runs)
        else:
            given = symbol_labels(lagrangian, direct).values()
            degree = lagrangian.origin.couplings.degree
            labels = [label for label in labels if label[0] <= degree or label in given]
            own = {n: x for label in labels for n, x in own_terms(lagrangian, label, vectors).items()}
            self.evaluator = DirectInput[_Key](lagrangian, dict([*own.items(), *couplings.items()]))
            self.tree = TreeLevel(self.count, list(own), {})

    def kernel(
        self, loops: int, massless: frozenset[str] = frozenset(), smoothing: Smoothing = None
    ) -> Kernel:
        """The loops, in which the scalars of these multiplets have no mass."""
        if (key := (loops, massless, smoothing)) not in self._kernels:
            names = self.names[: self.tensors.scalars]
            fields = {s for s, name in enumerate(names) if name in massless}
            self._kernels[key] = Kernel(self.tensors, self.directions, names, loops, fields, smoothing)
        return self._kernels[key]

    def _couplings(
        self, lagrangian: Lagrangian3d, vectors: Sequence[Vector], dimension: int
    ) -> dict[_Key, Own]:
        """Set up the loops, and return what they need at each temperature."""
        self.tensors, couplings, self.names = loop_couplings(lagrangian, self.count, dimension)
        self.multiplets = {multiplet.name for multiplet in lagrangian.model.content.scalars}  # without A0
        self.masses = {str(couplings[k - self.count]): k for _, (k,), _ in self.tensors.mu}
        self.higher = {k: len(index) for index, (k,), _ in self.tensors.higher}  # by variable, the rank
        self.directions = as_rows(vectors, range(self.tensors.scalars))
        self._kernels: dict[tuple[int, frozenset[str], Smoothing], Kernel] = {}
        self.kernel(max(self.loops, 1))  # now, so that a pickle holds it
        return {k: Own(Polynomial.from_sympy(coupling)) for k, coupling in enumerate(couplings)}


def check_orders(loops: int, dimension: Dimension) -> None:
    for name, value, allowed in ("dimension", dimension, (4, 5, 6, ALL)), ("loops", loops, (0, 1, 2)):
        if isinstance(value, bool | list | tuple) or np.ndim(value) or value not in allowed:
            *others, last = map(json.dumps, allowed)
            raise CdematchError(f"{name} is {quoted(value)}, but must be {', '.join(others)} or {last}")
