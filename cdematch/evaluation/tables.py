"""The matrices of `operators.trees` in terms of a model's coupling tensors.

A vector is a matrix with one column, in the space "1".
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import sympy

from cdematch.exact import ONE, I, Number
from cdematch.model.couplings import POTENTIAL
from cdematch.model.field_theory import FieldTheory
from cdematch.tensors.storage import Parts, collect, scaled
from cdematch.tensors.tensor import Tensor, storage_of
from operators.trees import SPACES


class Table(NamedTuple):
    """matrix[row, column] = Σ parts[row, column, i, j, …] x_i y_j …, for the vectors x, y, … it is given."""

    spaces: str  # of the row, the column and each vector
    parts: Parts
    symmetric: bool = False  # if so, `parts` has ascending indices only


def _reordered(tensor: Tensor, order: Sequence[int], factor: Number = ONE) -> Parts:
    return {
        monomial: {tuple(index[k] for k in order): number * factor for index, number in part.items()}
        for monomial, part in storage_of(tensor).parts.items()
    }


class Tables:
    """The tables of one model. `abelian` are the unit vectors of the blocks 1, 2, … of the gauge fields.

    `extra` has those of further heads, by the head and its number of vectors.
    """

    def __init__(
        self,
        model: FieldTheory,
        abelian: Sequence[Mapping[int, Number]] = (),
        extra: Mapping[tuple[str, int], Table] | None = None,
    ) -> None:
        self.model, self._couplings, self.abelian = model, model.couplings, abelian
        self._extra = dict(extra or {})
        self._known: dict[tuple[str, int], Table] = dict(self._extra)
        sizes = self._couplings.sizes
        self.sizes = {"S": sizes["s"], "V": sizes["a"], "F": sizes["f"], "C": sizes["f"], "1": 1}
        self.has_copies = bool(self._couplings.copies)

    def get(self, head: str, vectors: int) -> Table:
        """Beside the heads in SPACES: "tadpole", "block k", "copies F", "copies C", "row S", "row V"."""
        if (head, vectors) not in self._known:
            self._known[head, vectors] = self._table(head, vectors)
        return self._known[head, vectors]

    @cached_property
    def all(self) -> list[Table]:
        """Tables that hold, between them, every symbol and every square root."""
        keys = [*self._extra, ("tadpole", 0), ("copies F", 0), *((f"g{space}", 1) for space in "SVFC")]
        keys += [("H", n) for n in range(self._couplings.degree - 1)]
        keys += [(head, n) for head in ("m", "mc") for n in range(2)]
        return [self.get(*key) for key in keys] + [
            self.get(f"block {k + 1}", 0) for k in range(len(self.abelian))
        ]

    def _table(self, head: str, vectors: int) -> Table:
        tensor = self.model.tensor
        match head.split():
            case ["H"]:
                return Table(
                    "S" * (2 + vectors), storage_of(tensor(POTENTIAL[1 + vectors])).parts, symmetric=True
                )
            case ["tadpole"]:
                parts = storage_of(tensor("lambda1")).parts
                return Table("S1", {m: {(*i, 0): n for i, n in part.items()} for m, part in parts.items()})
            case ["gS"]:
                return Table("SSV", _reordered(tensor("gvss"), (1, 2, 0), -ONE))
            case ["U" | "Ut"]:
                return Table(
                    SPACES[head] + "S",
                    _reordered(tensor("gvss"), (1, 0, 2) if head == "U" else (0, 1, 2), -ONE),
                )
            case ["gV"]:
                return Table("VVV", _reordered(tensor("gvvv"), (0, 2, 1)))
            case ["gF"]:
                return Table("FFV", _reordered(tensor("gvff"), (1, 2, 0), -I))
            case ["gC"]:  # gvff is Hermitian
                return Table("CCV", _reordered(tensor("gvff"), (2, 1, 0), I))
            case ["m" | "mc"]:
                mass = tensor("Y" if vectors else "M")
                parts = _reordered(
                    mass if head == "m" else mass.conjugate(), (1, 2, 0) if vectors else (0, 1)
                )
                return Table(SPACES[head] + "S" * vectors, parts)
            case ["copies", space]:
                copies = self._couplings.copies
                return Table(
                    space * 2,
                    scaled((copies.get(k, sympy.S.One), {(k, k): ONE}) for k in range(self.sizes[space])),
                )
            case ["row", space]:
                return Table(
                    "1" + space * 2, {sympy.S.One: {(0, k, k): ONE for k in range(self.sizes[space])}}
                )
            case ["block", number]:
                return Table("VV", self._projector(int(number)))
        space = SPACES[head][0]
        return Table(space * 2, collect([(sympy.S.One, [((k, k), ONE) for k in range(self.sizes[space])])]))

    def _projector(self, block: int) -> Parts:
        """Block 0 is whatever the others leave."""
        units = [self.abelian[block - 1]] if block else self.abelian
        entries = [((a, b), x * y) for unit in units for a, x in unit.items() for b, y in unit.items()]
        if not block:
            entries = [(index, -n) for index, n in entries] + [((k, k), ONE) for k in range(self.sizes["V"])]
        return collect([(sympy.S.One, entries)])
