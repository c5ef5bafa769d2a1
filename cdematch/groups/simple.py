"""Simple groups by name, and their irreps by Dynkin labels or by dimension."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import Any

from cdematch.errors import ModelError
from cdematch.exact.matrices import SparseMatrix, dual
from cdematch.exact.values import is_whole
from cdematch.groups.algebra import (
    Algebra,
    StructureConstants,
    adjoint_generators,
    cartan_weyl_algebra,
    orthogonal_algebra,
    structure_constants,
    unitary_algebra,
)
from cdematch.groups.highest_weight import Module
from cdematch.groups.representation import Representation
from cdematch.groups.roots import RootSystem, Weight
from cdematch.groups.spelling import MAX_N, parse_group
from cdematch.text.messages import quoted

MAX_DIMENSION = 1000
_MAX_LABEL = 10**6
# The dimension of each exceptional group, and the label that is 1 for its smallest irrep.
_EXCEPTIONAL = {"G2": (14, 1), "F4": (52, 3), "E6": (78, 0), "E7": (133, 5), "E8": (248, 6)}
_WORDS = "singlet doublet triplet quartet quintet sextet septet octet nonet decuplet".split()
_MULTIPLETS = {word: dimension for dimension, word in enumerate(_WORDS, 1)}
_MULTIPLETS |= {"trivial": 1, "quadruplet": 4, "quintuplet": 5, "sextuplet": 6, "septuplet": 7}


def factors_of(name: str) -> list[SimpleGroup | None]:
    """The factors of a group such as "SU(3)×SU(2)×U(1)", with None for U(1)."""
    return [None if family == "U" else simple_group(family, n) for family, n in parse_group(name)]


@cache
def simple_group(family: str, n: int) -> SimpleGroup:
    return SimpleGroup(family, n)


def groups_of_dimension(dimension: int) -> list[SimpleGroup]:
    """The groups with this many generators; isomorphic ones differ in their standard bases."""
    names = [("SU", n) for n in range(2, MAX_N + 1) if n * n - 1 == dimension]
    names += [("SO", n) for n in range(4, MAX_N + 1) if n * (n - 1) == 2 * dimension]
    names += [("Sp", n) for n in range(4, MAX_N + 1, 2) if n * (n + 1) == 2 * dimension]
    names += [(name[0], int(name[1])) for name, (size, _) in _EXCEPTIONAL.items() if size == dimension]
    return [simple_group(*name) for name in names]


class SimpleGroup:
    """A compact simple Lie algebra, or SO(4). Get one from `named`, so that equal groups are identical."""

    def __init__(self, family: str, n: int) -> None:
        self._family, self._n = family, n
        self.name = f"{family}{n}" if family in "EFG" else f"{family}({n})"
        if family == "SU":
            series, rank, self.dimension, node = "A", n - 1, n * n - 1, 0
        elif family == "SO":
            series, rank, self.dimension, node = "A" if n == 3 else "DB"[n % 2], n // 2, n * (n - 1) // 2, 0
        elif family == "Sp":
            series, rank, self.dimension, node = "C", n // 2, n * (n + 1) // 2, 0
        else:
            series, rank, (self.dimension, node) = family, n, _EXCEPTIONAL[self.name]
        self.rank = rank
        self.roots = RootSystem(series, rank)
        usual = tuple(int(i == node) for i in range(rank))
        self._defining_labels: Weight = {"SO(3)": (2,), "SO(4)": (1, 1)}.get(self.name, usual)
        self._irreps: dict[Weight, Representation] = {}

    @staticmethod
    def named(name: str) -> SimpleGroup:
        match factors_of(name):
            case [SimpleGroup() as group]:
                return group
        raise ModelError(f"{quoted(name)} is not a simple group")

    @cached_property
    def structure_constants(self) -> StructureConstants:
        return structure_constants(self.algebra.generators)

    @cached_property
    def adjoint(self) -> Representation:
        """(T^a)_bc = −i f^abc. That of SO(4) is reducible, and has no labels."""
        labels = None if self.name == "SO(4)" else self.roots.positive[-1].labels
        return Representation(self.dimension, _AdjointGenerators(self), "real", labels)

    @cached_property
    def defining(self) -> Representation:
        """The fundamental of SU(N) and Sp(2N), the vector of SO(N), the smallest irrep of the others."""
        return self._irrep(self._defining_labels)

    def representation(self, spec: object) -> Representation:
        """The irrep with these Dynkin labels, or this dimension (3, "3bar") or name ("adjoint")."""
        labels = None if self.names_adjoint(spec) else self.labels(spec)
        dimension = self.dimension if labels is None else self.roots.dimension(labels)
        if dimension > MAX_DIMENSION:
            size = f"dimension {dimension}" if dimension < 10**12 else "a dimension above 10^12"
            raise ModelError(
                f"the representation {quoted(spec)} of {self.name} has {size}; the limit is {MAX_DIMENSION}"
            )
        return self.adjoint if labels is None else self._irrep(labels)

    def labels(self, spec: Any) -> Weight:
        """The Dynkin labels of an irrep, given in any form that `representation` takes."""
        if isinstance(spec, str):
            return self._labels_from_text(spec)
        if is_whole(spec := _without_point(spec)):
            return self._labels_from_dimension(abs(int(spec)), barred=bool(spec < 0))
        if not (isinstance(spec, Sequence) or getattr(spec, "ndim", 0) == 1):
            raise self._unknown(spec)
        labels = list(map(_without_point, spec))
        if len(labels) != self.rank or not all(is_whole(n) and n >= 0 for n in labels):
            raise ModelError(
                f"{self.name} takes {self.rank} Dynkin label{'s' * (self.rank > 1)}, whole and not negative, "
                f"such as {list(self._defining_labels)}; got {quoted(spec)}"
            )
        if max(labels) > _MAX_LABEL:
            raise ModelError(f"a Dynkin label of {self.name} is above the limit of {_MAX_LABEL}")
        return tuple(map(int, labels))

    @staticmethod
    def names_adjoint(spec: object) -> bool:
        return isinstance(spec, str) and spec.strip().lower() in ("adjoint", "adj")

    def _labels_from_text(self, spec: str) -> Weight:
        if self.names_adjoint(spec):
            if self.adjoint.labels is None:
                raise ModelError("the adjoint of SO(4) is not irreducible: it is [2, 0] + [0, 2]")
            return self.adjoint.labels
        text = unicodedata.normalize("NFKC", spec).strip().lower().replace("−", "-")
        if found := re.fullmatch(r"(anti[ _-]?)?([a-z]+?)([ _-]?bar)?", text):
            labels = self._labels_from_word(found[2], spec)
            return self.roots.conjugate(labels) if bool(found[1]) != bool(found[3]) else labels
        if re.fullmatch(r"[\[(]\s*[0-9]{1,9}(\s*,\s*[0-9]{1,9})*\s*[\])]", text):
            return self.labels([int(n) for n in text[1:-1].split(",")])
        digits = re.sub("[\u0304\u0305]", "", text)  # a bar drawn above the digits
        if found := re.fullmatch(r"(-|anti[ _-]?)?\+?([0-9]{1,18})(?:\.0*|-?plet)?([ _-]?bar|b|\*)?", digits):
            return self._labels_from_dimension(int(found[2]), bool(found[1] or found[3] or digits != text))
        raise self._unknown(spec)

    def _labels_from_word(self, word: str, spec: str) -> Weight:
        if word in ("fundamental", "fund", "defining") or (word == "vector" and self._family == "SO"):
            return self._defining_labels
        if word not in _MULTIPLETS:
            raise self._unknown(spec)
        return self._labels_from_dimension(_MULTIPLETS[word], barred=False)

    def _labels_from_dimension(self, dimension: int, barred: bool) -> Weight:
        if dimension > MAX_DIMENSION:
            raise ModelError(
                f"the representation {quoted(dimension)} of {self.name} is too large: "
                f"the limit on the dimension is {MAX_DIMENSION}"
            )
        if dimension == self.roots.dimension(self._defining_labels) and self.name != "SO(8)":
            found = [self._defining_labels]
        else:
            found = sorted(
                (labels for n, labels in self.roots.irreps(dimension) if n == dimension), reverse=True
            )
        if not found:
            sizes = sorted({n for n, _ in self.roots.irreps(2 * dimension + self.dimension)})
            nearest = sorted(sorted(sizes, key=lambda n: abs(n - dimension))[:4])
            raise ModelError(
                f"{self.name} has no irreducible representation of dimension {dimension}; "
                f"the nearest have dimension {', '.join(map(str, nearest))}"
            )
        plain = [labels for labels in found if not self.roots.is_barred(labels)]
        if len(plain) > 1:
            raise ModelError(
                f"{self.name} has several representations of dimension {dimension}; give the Dynkin labels "
                f"of one: {', '.join(str(list(labels)) for labels in found)}"
            )
        return self.roots.conjugate(plain[0]) if barred else plain[0]

    def _unknown(self, spec: object) -> ModelError:
        return ModelError(
            f"{quoted(spec)} is not a representation of {self.name}: give a dimension such as 3 or "
            f'"3bar", "fundamental", "adjoint", or Dynkin labels such as {list(self._defining_labels)}'
        )

    @cached_property
    def algebra(self) -> Algebra:
        if self.roots.series == "A":
            return unitary_algebra(self.roots, self.rank + 1)
        if self._family == "SO":
            return orthogonal_algebra(self.roots, self._n)
        return cartan_weyl_algebra(self.roots, self._defining_labels)

    def _irrep(self, labels: Weight) -> Representation:
        if labels not in self._irreps:
            self._irreps[labels] = self._build(labels)
        return self._irreps[labels]

    def _build(self, labels: Weight) -> Representation:
        if labels == self.adjoint.labels:
            return self.adjoint
        reality = self.roots.reality(labels)
        if not any(labels):
            generators: tuple[SparseMatrix, ...] = ({},) * self.dimension
        elif labels == self._defining_labels and (reality != "real" or self._family == "SO"):
            generators = self.algebra.generators
        elif reality == "complex" and self.roots.is_barred(labels):
            generators = tuple(map(dual, self._irrep(self.roots.conjugate(labels)).generators))
        else:
            module = Module(self.roots.simple, labels)
            generators = self.algebra.generators_from(module.raising)
            if reality == "real":
                generators = tuple(map(module.real_frame(), generators))
        return Representation(self.roots.dimension(labels), generators, reality, labels)

    def __reduce__(self) -> tuple[object, ...]:
        return simple_group, (self._family, self._n)

    def __repr__(self) -> str:
        return self.name


class _AdjointGenerators(Sequence[SparseMatrix]):
    """Built on first use: a large global symmetry has an adjoint that nothing needs."""

    def __init__(self, group: SimpleGroup) -> None:
        self._group = group

    @cached_property
    def _matrices(self) -> tuple[SparseMatrix, ...]:
        return adjoint_generators(self._group.structure_constants, len(self))

    def __len__(self) -> int:
        return self._group.dimension

    def __getitem__(self, index: Any) -> Any:
        return self._matrices[index]

    def __iter__(self) -> Iterator[SparseMatrix]:
        return iter(self._matrices)


def _without_point(value: Any) -> Any:
    """2 for 2.0, which a file gives as text."""
    found = isinstance(value, float | str) and re.fullmatch(r"(-?[0-9]{1,18})(\.0*)?", str(value))
    return int(found[1]) if found else value
