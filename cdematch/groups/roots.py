"""Root systems, and what follows from the Dynkin labels λ of an irrep without its matrices.

dimension = Π (λ + ρ, α) / (ρ, α)        Casimir = (λ, λ + 2ρ)        over positive roots α, with ρ = ½ Σ α

Long roots have (α, α) = 1. A weight is the tuple of its Dynkin labels 2 (μ, α_i) / (α_i, α_i).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import prod
from operator import add
from typing import TypeAlias

from cdematch.groups.representation import Reality

Weight: TypeAlias = tuple[int, ...]


def to_dominant(weight: Weight, simple_roots: Sequence[Weight]) -> tuple[Weight, list[int]]:
    """The dominant weight in the Weyl orbit, and how many simple roots each reflection on the way added."""
    steps = []
    while (lowest := min(weight, default=0)) < 0:
        root = simple_roots[weight.index(lowest)]
        weight = tuple(w - lowest * r for w, r in zip(weight, root, strict=True))
        steps.append(-lowest)
    return weight, steps


@dataclass(frozen=True)
class Root:
    """A positive root: the simple root number `step`, added to the positive root number `parent`."""

    labels: Weight
    parent: int | None
    step: int


class RootSystem:
    """The root system of the series A to G with this rank. docs/reference/groups.md orders the nodes."""

    def __init__(self, series: str, rank: int) -> None:
        self.series, self.rank = series, rank
        # Squared lengths of the simple roots, in units of the shortest.
        self._lengths = {
            "B": [2] * (rank - 1) + [1],
            "C": [1] * (rank - 1) + [2],
            "F": [2, 2, 1, 1],
            "G": [3, 1],
        }.get(series, [1] * rank)
        links = [(i, i + 1) for i in range(rank - 1)]
        if series in "DE":
            links[-1:] = [(2 if series == "E" else rank - 3, rank - 1)] if rank > 2 else []
        cartan = [[2 * (i == j) for j in range(rank)] for i in range(rank)]
        for i, j in links:
            longer = max(self._lengths[i], self._lengths[j])
            cartan[i][j], cartan[j][i] = -longer // self._lengths[j], -longer // self._lengths[i]
        self.simple: list[Weight] = [tuple(row) for row in cartan]

    @cached_property
    def positive(self) -> list[Root]:
        """The positive roots by increasing height, the simple ones first."""
        roots = [Root(labels, None, i) for i, labels in enumerate(self.simple)]
        # For each root and each simple root, how often the latter can be subtracted, where not 0.
        below = {root.labels: {root.step: 2} for root in roots}
        for parent, root in enumerate(roots):
            for i, label in enumerate(root.labels):
                depth = below[root.labels].get(i, 0)
                if depth > label:
                    higher = tuple(map(add, root.labels, self.simple[i]))
                    if higher not in below:
                        roots.append(Root(higher, parent, i))
                    below.setdefault(higher, {})[i] = depth + 1
        return roots

    def overlaps(self, weight: Sequence[int]) -> list[int]:
        """(weight, α) for each positive root, in units of (α, α)/2 of a shortest root."""
        values: list[int] = []
        for root in self.positive:
            start = 0 if root.parent is None else values[root.parent]
            values.append(start + weight[root.step] * self._lengths[root.step])
        return values

    @cached_property
    def _rho(self) -> list[int]:
        return self.overlaps([1] * self.rank)

    def dimension(self, labels: Weight) -> int:
        pairs = [(x + rho, rho) for x, rho in zip(self.overlaps(labels), self._rho, strict=True) if x]
        return prod(above for above, _ in pairs) // prod(below for _, below in pairs)

    def casimir(self, labels: Weight) -> Fraction:
        # Σ_α (μ, α)² is proportional to (μ, μ), and the highest root is long.
        total = sum(x * (x + 2 * rho) for x, rho in zip(self.overlaps(labels), self._rho, strict=True))
        return Fraction(total, sum(x * x for x in self.overlaps(self.positive[-1].labels)))

    def conjugate(self, labels: Weight) -> Weight:
        return to_dominant(tuple(-n for n in labels), self.simple)[0]

    def reality(self, labels: Weight) -> Reality:
        conjugate, steps = to_dominant(tuple(-n for n in labels), self.simple)
        return "complex" if conjugate != labels else "pseudoreal" if sum(steps) % 2 else "real"

    def is_barred(self, labels: Weight) -> bool:
        """Whether this is the one of a conjugate pair that is written with a bar."""
        return self._precedence(labels) > self._precedence(self.conjugate(labels))

    def _precedence(self, labels: Weight) -> tuple[int, ...]:
        """The charge under the centre of the group, and then the labels."""
        if self.series == "D":
            charge = sum(2 * n for n in labels[:-2:2]) - labels[-2] + labels[-1]
            return charge % 4, -labels[-1]
        if labels == (2, 0):  # By custom the sextet of SU(3) is the symmetric square of the triplet.
            return (0,)
        order = 3 if self.series == "E" else self.rank + 1
        return sum(k * n for k, n in enumerate(labels, 1)) % order, *(-n for n in labels)

    def irreps(self, limit: int) -> Iterator[tuple[int, Weight]]:
        """(dimension, labels) of every irrep up to a dimension, which grows with each label."""
        pending = [((0,) * self.rank, 0)]
        while pending:
            labels, first = pending.pop()
            if (dimension := self.dimension(labels)) <= limit:
                yield dimension, labels
                pending += [
                    ((*labels[:i], labels[i] + 1, *labels[i + 1 :]), i) for i in range(first, self.rank)
                ]
