"""Coupling tensors as sums of written terms.

With ⟨t, X⟩ = Σ t*_m X[m] over the monomials m of a term, different products of fields are orthogonal in any
basis of components. So within one product, X = Σ c_l t_l with ⟨t_k, t_l⟩ c_l = ⟨t_k, X⟩.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice, product
from typing import NamedTuple

from cdematch.exact import Number, Polynomial
from cdematch.exact.linear import Echelon, Span
from cdematch.exact.matrices import inner
from cdematch.fields import Content
from cdematch.model.building.products import (
    Leg,
    fermion_legs,
    invariant_count,
    invariants,
    is_leading,
    scalar_legs,
)
from cdematch.model.building.term_tensors import repetitions
from cdematch.model.couplings import INDICES
from cdematch.notation import Fermion, Monomial, Scope
from cdematch.tensors.storage import Storage


class WrittenTerm(NamedTuple):
    """It comes with its conjugate, unless its legs are their own conjugates."""

    legs: Sequence[Leg]
    text: str
    coefficients: list[Polynomial]


def as_terms(
    tensors: Mapping[str, Sequence[Storage]], content: Content, fermions: Mapping[str, Fermion]
) -> Iterator[WrittenTerm]:
    """Several tensors of each name get the same terms, with a coefficient for each. Some may be 0."""
    scope = Scope(content, fermions=fermions)
    legs = [*scalar_legs(content), *fermion_legs(fermions)]
    for name, storages in tensors.items():
        for chosen in _products(INDICES[name], storages, legs):
            if not (basis := _basis(chosen, scope)):
                continue
            entries = [{m: x * repetitions(m) for m, x in term.items()} for term in basis.values()]
            gram = Span([[inner(term, column) for term in basis.values()] for column in entries])
            solutions = [
                gram.solve([_overlap(t, storage) for t in basis.values()]) or [] for storage in storages
            ]
            for text, *coefficients in zip(basis, *solutions, strict=True):
                yield WrittenTerm(chosen, text, coefficients)


def _products(kinds: str, storages: Iterable[Storage], legs: Sequence[Leg]) -> Iterator[list[Leg]]:
    """Those that the nonzero entries may belong to."""
    owners: dict[tuple[str, int], list[int]] = defaultdict(list)
    for position, leg in enumerate(legs):
        for k in {k for row in leg.multiplet.embedding for k in row}:
            owners["f" if leg.multiplet.kind == "weyl" else "s", k].append(position)
    choices = {
        tuple(tuple(owners[place]) for place in zip(kinds, index, strict=True))
        for storage in storages
        for index in storage.support()
    }
    for positions in sorted({tuple(sorted(p)) for choice in choices for p in product(*choice)}):
        chosen = [legs[position] for position in positions]
        if "f" in kinds:
            *scalars, first, second = chosen
            yield [first, *scalars, second]
        elif is_leading(chosen):
            yield chosen


def _basis(legs: Sequence[Leg], scope: Scope) -> dict[str, dict[Monomial, Number]]:
    span, columns = Echelon(), dict[Monomial, int]()
    independent = (
        (text, term)
        for text, term in invariants(legs, scope)
        if span.add({columns.setdefault(m, len(columns)): x for m, x in term.items()})
    )
    return dict(islice(independent, invariant_count(legs, scope.content)))


def _overlap(term: Mapping[Monomial, Number], storage: Storage) -> Polynomial:
    entries = storage.polynomials
    return Polynomial.sum(
        [
            entries[index] * x.conjugate()
            for m, x in term.items()
            if (index := m.scalars + m.fermions) in entries
        ]
    )
