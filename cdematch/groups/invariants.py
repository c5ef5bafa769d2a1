"""The invariants of a product of fields, as polynomials P in their components.

Σ_kl T^a_kl φ_l ∂P/∂φ_k = 0   for every generator

The basis starts with the independent products of a two-field invariant and an invariant of the other fields,
such as (φ†φ)(χ†χ). The remaining ones are in reduced echelon form. In each, the first monomial has the
coefficient 1. That gives φ†φ, X^a X^a, ε_ij H_i L_j with ε_01 = 1, and 2 φ†T^aφ X^a for the N of SU(N).
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, combinations_with_replacement, groupby
from operator import itemgetter
from typing import TypeAlias

import numpy as np

from cdematch.errors import ModelError
from cdematch.exact import ONE, Number
from cdematch.exact.linear import Echelon
from cdematch.exact.matrices import Lines, Vector, collect, columns_of, rows_of
from cdematch.groups.field_product import Field, FieldProduct, Invariant, Monomial
from cdematch.groups.representation import Irreps, Representation
from cdematch.tensors.contraction import Entries
from cdematch.tensors.linear_maps import mapped
from operators.arithmetic import Rational

Slots: TypeAlias = Sequence[Sequence[tuple[Representation | None, bool]]]

MAX_FIELDS = 12


def invariant_tensors(slots: Slots, identical: Sequence[Sequence[int]] = ()) -> list[Invariant]:
    """A basis of the invariants, each as {one component for each slot: coefficient of that monomial}.

    A slot has (representation or None, conjugated) for each simple factor. `identical` lists groups of slots
    that hold one and the same commuting field; within a group the components ascend.
    """
    fields, positions = _fields(slots, identical)
    starts = [components.start for components in _product(fields).factors]
    order = sorted(range(len(positions)), key=positions.__getitem__)
    return [
        dict(sorted((tuple(monomial[k] - starts[k] for k in order), c) for monomial, c in invariant.items()))
        for invariant in _basis(fields)
    ]


def count_invariants(slots: Slots, identical: Sequence[Sequence[int]] = ()) -> int:
    """The length of `invariant_tensors`, from characters wherever the weights can be found."""
    return _product(_fields(slots, identical)[0]).count


def invariant_metric(irreps: Irreps) -> Lines:
    """The rows of ε ⊗ ε ⊗ …, which makes a product of pseudoreal irreps real; none if each irrep is real."""
    if all(irrep.reality == "real" for irrep in irreps if irrep):
        return {}
    metric = invariant_tensors([[(irrep, False) for irrep in irreps]] * 2)[0]
    return rows_of({(k, n): x for (k, n), x in metric.items()})


def _fields(slots: Slots, identical: Sequence[Sequence[int]]) -> tuple[tuple[Field, ...], list[int]]:
    """The distinct fields, and the position among the slots of each of their factors."""
    if len(slots) > MAX_FIELDS:
        raise ModelError(f"cannot find the invariants of {len(slots)} fields; the limit is {MAX_FIELDS}")
    plain = [
        tuple((irrep, bool(irrep and barred and irrep.reality != "real")) for irrep, barred in slot)
        for slot in slots
    ]
    groups = [sorted(group) for group in identical if group]
    groups = sorted(groups + [[k] for k in range(len(slots)) if not any(k in group for group in groups)])
    positions = list(chain(*groups))
    if sorted(positions) != list(range(len(slots))) or any(
        plain[k] != plain[g[0]] for g in groups for k in g
    ):
        raise ValueError("`identical` must list disjoint groups of equal slots")
    return tuple(Field(plain[group[0]], len(group)) for group in groups), positions


_product = lru_cache(maxsize=1024)(FieldProduct)


@lru_cache(maxsize=1024)
def _basis(fields: tuple[Field, ...]) -> list[Invariant]:
    product = _product(fields)
    product.check_size()
    if not product.count:
        return []
    echelon = Echelon()
    basis = []
    for candidate in _factorized(fields):
        if echelon.add({product.number(monomial): c for monomial, c in candidate.items()}):
            basis.append(candidate)
            if len(basis) == product.count:
                return basis
    solutions = product.solutions()
    weights = _reduction(solutions, product.count)
    wanted = [weight for pivot, weight in weights.items() if product.number(pivot) not in echelon.solved]
    images = columns_of({(n, k): x for n, weight in enumerate(wanted) for k, x in weight.items()})
    others: list[Invariant] = [{} for _ in wanted]
    for index, number in _terms(mapped(solutions, 0, images)):
        others[index[0]][index[1:]] = number
    return basis + others


def _reduction(solutions: Entries, count: int) -> dict[Monomial, Vector]:
    """The reduced echelon form: {first monomial of a row: the weight of each solution in that row}.

    The polynomials are long, but the first monomials decide this.
    """
    pivots: list[Monomial] = []
    span, inverse = Echelon(), Echelon()
    by_monomial = _terms(solutions.rows(np.lexsort([solutions.indices[0], *solutions.indices[:0:-1]])))
    for monomial, terms in groupby(by_monomial, key=lambda term: term[0][1:]):
        column = {index[0]: number for index, number in terms}
        if span.add(column):
            inverse.add(column | {count + len(pivots): -ONE})
            pivots.append(monomial)
            if len(pivots) == count:
                break
    weights = columns_of({(k, n): x for k, row in inverse.solved.items() for n, x in row.items()})
    return {monomial: weights[n] for n, monomial in enumerate(pivots, count)}


def _terms(entries: Entries) -> Iterator[tuple[Monomial, Number]]:
    """Of entries without symbols, whose rows with equal indices stand together."""
    rows = zip(entries.indices.T.tolist(), entries.kinds.tolist(), entries.numerators.tolist(), strict=True)
    for index, own in groupby(rows, key=itemgetter(0)):
        parts = {entries.monomials[kind].radicand: Rational(n, entries.denominator) for _, kind, n in own}
        yield tuple(index), Number(parts)


def _factorized(fields: tuple[Field, ...]) -> Iterator[Invariant]:
    """The products of an invariant of two of the fields with one of all the others."""
    if sum(field.power for field in fields) <= 2:
        return
    for pair in combinations_with_replacement(range(len(fields)), 2):
        taken = [pair.count(k) for k in range(len(fields))]
        left = [field.power - n for field, n in zip(fields, taken, strict=True)]
        if min(left) >= 0:
            for first in _basis_of_part(fields, taken):
                for rest in _basis_of_part(fields, left):
                    yield collect(
                        (tuple(sorted(m + n)), x * y) for m, x in first.items() for n, y in rest.items()
                    )


def _basis_of_part(fields: tuple[Field, ...], powers: list[int]) -> list[Invariant]:
    """The invariants of lower powers of the fields, in the variables of all of them."""
    part = tuple(Field(field.slot, n) for field, n in zip(fields, powers, strict=True) if n)
    variables = [
        v for components, n in zip(_product(fields).components, powers, strict=True) if n for v in components
    ]
    return [{tuple(variables[v] for v in m): c for m, c in invariant.items()} for invariant in _basis(part)]
