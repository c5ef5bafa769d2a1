"""The storage behind a tensor: Σ monomial × numbers, with symmetric indices kept in ascending order only."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property
from itertools import permutations
from typing import Any, TypeAlias

import sympy

from cdematch.exact import Number, Polynomial
from cdematch.exact.matrices import Key

Index: TypeAlias = tuple[int, ...]
Groups: TypeAlias = tuple[tuple[int, ...], ...]  # disjoint sets of index positions
Linear: TypeAlias = Mapping[sympy.Expr, Mapping[Key, Number]]
Parts: TypeAlias = Linear[Index]


def collect(terms: Iterable[tuple[sympy.Expr, Iterable[tuple[Key, Number]]]]) -> Linear[Key]:
    """Add up entries by monomial and index, and drop the zeros."""
    parts: dict[sympy.Expr, dict[Key, Number]] = {}
    for monomial, entries in terms:
        part = parts.setdefault(monomial, {})
        for index, number in entries:
            part[index] = part[index] + number if index in part else number
    nonzero = {monomial: {index: n for index, n in part.items() if n} for monomial, part in parts.items()}
    return {monomial: part for monomial, part in nonzero.items() if part}


@cache
def monomials_of(expression: sympy.Expr) -> dict[sympy.Expr, Number]:
    return Polynomial.from_sympy(expression).by_monomial()


def scaled(terms: Iterable[tuple[sympy.Expr, Mapping[Key, Number]]]) -> Linear[Key]:
    """Σ expression × entries, for any exact expressions."""
    return collect(
        (monomial, entries.items() if factor == 1 else [(index, factor * n) for index, n in entries.items()])
        for expression, entries in terms
        for monomial, factor in monomials_of(expression).items()
    )


def ascending(index: Index, groups: Groups) -> Index:
    ordered = list(index)
    for group in groups:
        for position, value in zip(group, sorted(index[k] for k in group), strict=True):
            ordered[position] = value
    return tuple(ordered)


def orbit(index: Index, groups: Groups) -> Iterator[Index]:
    """The distinct indices that permutations within the groups give."""
    if not groups:
        yield index
        return
    image = list(index)
    for values in dict.fromkeys(permutations(index[k] for k in groups[0])):
        for position, value in zip(groups[0], values, strict=True):
            image[position] = value
        yield from orbit(tuple(image), groups[1:])


def orbit_size(index: Index, groups: Groups) -> int:
    size = 1
    for group in groups:
        seen: list[int] = []
        for position in group:
            seen.append(index[position])
            size = size * len(seen) // seen.count(seen[-1])
    return size


def by_index(parts: Parts) -> dict[Index, Polynomial]:
    summands: dict[Index, list[Polynomial]] = {}
    for monomial, part in parts.items():
        factor = Polynomial.from_sympy(monomial)
        for index, number in part.items():
            summands.setdefault(index, []).append(factor * number)
    return {index: Polynomial.sum(terms) for index, terms in summands.items()}


class Storage:
    """`parts` holds only those indices that ascend within each of `groups`."""

    def __init__(self, shape: tuple[int, ...], parts: Parts, groups: Groups = ()) -> None:
        self.shape, self.parts, self.groups = shape, parts, groups

    @property
    def all_parts(self) -> Parts:
        if not self.groups:
            return self.parts
        return {
            m: {image: n for index, n in part.items() for image in orbit(index, self.groups)}
            for m, part in self.parts.items()
        }

    @cached_property
    def polynomials(self) -> dict[Index, Polynomial]:
        """The nonzero entries with ascending indices."""
        return by_index(self.parts)

    def support(self) -> list[Index]:
        return sorted({index for part in self.parts.values() for index in part})

    def entry(self, index: Index) -> sympy.Expr:
        return sympy.Add(*(part[index].to_sympy() * m for m, part in self.parts.items() if index in part))

    def completed(self, factor: sympy.Expr, values: Mapping[Any, sympy.Expr]) -> sympy.Expr:
        """A factor of a monomial, with the values that the user need not give. Results know of some."""
        return factor
