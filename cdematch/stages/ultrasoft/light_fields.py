"""The light scalars as a model of their own, with their components numbered from 0."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache

import sympy

from cdematch.errors import CdematchError
from cdematch.evaluation.grading import Part
from cdematch.exact import Number
from cdematch.exact.matrices import (
    Frame,
    SparseMatrix,
    collect,
    combine,
    inner,
    normalized,
    orthogonalized,
    rows_of,
)
from cdematch.fields import Multiplet
from cdematch.model.couplings import POTENTIAL, Couplings
from cdematch.model.field_theory import FieldTheory
from cdematch.tensors.storage import Index, Parts
from operators.reduction import RENORMALISABLE


def projector(multiplets: Iterable[Multiplet]) -> SparseMatrix:
    """Onto the real components of these multiplets."""
    return collect(
        ((s, t), (x.conjugate() * y).real * (2 if multiplet.kind == "complex" else 1))
        for multiplet in multiplets
        for row in multiplet.embedding
        for s, x in row.items()
        for t, y in row.items()
    )


class LightFields:
    """The scalars of a 3d model that are not named. Their components keep their order."""

    def __init__(self, model: FieldTheory, heavy: Collection[str]) -> None:
        self._model = model
        self.multiplets = [multiplet for multiplet in model.content.scalars if multiplet.name not in heavy]
        self.projector = projector(self.multiplets)
        directions = orthogonalized(row for _, row in sorted(rows_of(self.projector).items()))
        if not all(inner(x, x).is_rational for x in directions):
            raise CdematchError(
                "the light scalars have no exact orthonormal basis: "
                "give the tensors in a basis in which each component is either light or heavy"
            )
        self._axes = [normalized(x) for x in directions]

    def lifted(self, part: Part) -> dict[int, Number]:
        """A vector of light components, in those of the whole model."""
        return combine((x, self._axes[k]) for k, x in part.items())

    def model(self, potential: Callable[[int], Parts]) -> FieldTheory:
        """With the potential given by its number of fields. That is asked for only when it is needed."""
        whole = self._model
        scalars = tuple(
            replace(m, embedding=tuple(map(self._restricted, m.embedding))) for m in self.multiplets
        )
        gauge = {"gvvv": whole.couplings.tensors.get("gvvv", {}), "gvss": self._generators()}
        couplings = Couplings({**whole.couplings.sizes, "s": len(self._axes)}, _Tensors(gauge, potential))
        return FieldTheory(couplings, replace(whole.content, scalars=scalars), whole.name)

    def _restricted(self, row: Part) -> dict[int, Number]:
        return collect((k, inner(axis, row)) for k, axis in enumerate(self._axes))

    def _generators(self) -> Parts:
        frame, found = Frame(self._axes), dict[sympy.Expr, dict[Index, Number]]()
        for coupling, entries in self._model.couplings.tensors.get("gvss", {}).items():
            matrices: dict[int, dict[tuple[int, int], Number]] = {}
            for (a, s, t), x in entries.items():
                matrices.setdefault(a, {})[s, t] = x
            found[coupling] = {(a, *index): x for a, m in matrices.items() for index, x in frame(m).items()}
        return {coupling: entries for coupling, entries in found.items() if entries}


class _Tensors(Mapping[str, Parts]):
    def __init__(self, gauge: Mapping[str, Parts], potential: Callable[[int], Parts]) -> None:
        self._gauge, self._potential = gauge, cache(potential)
        self._fields = {name: n for n, name in enumerate(POTENTIAL[:RENORMALISABLE], 1)}

    def __getitem__(self, name: str) -> Parts:
        return self._gauge[name] if name in self._gauge else self._potential(self._fields[name])

    def __iter__(self) -> Iterator[str]:
        return iter([*self._gauge, *self._fields])

    def __len__(self) -> int:
        return len(self._gauge) + len(self._fields)
