"""The most general renormalisable Lagrangian of a field content, written as text.

For each product of fields, the characters count its invariants. A way of writing one is kept if its Hermitian
or its anti-Hermitian part is new. So there is exactly one real parameter for each independent Hermitian term.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, product
from math import comb

from cdematch.exact import Number
from cdematch.exact.linear import Echelon
from cdematch.exact.matrices import collect
from cdematch.model.building.matter import Fields
from cdematch.model.building.namespace import Names
from cdematch.model.building.products import (
    Leg,
    fermion_legs,
    invariant_count,
    invariants,
    is_leading,
    is_self_conjugate,
    scalar_legs,
    stem_of,
)
from cdematch.model.building.term_tensors import conjugate_monomial
from cdematch.notation import Monomial, Scope
from cdematch.text.entry import Entry

MAX_PRODUCTS = 200_000
MAX_TERMS = 2000


def general_terms(entry: Entry, part: str, scope: Scope, fields: Fields, names: Names) -> list[str]:
    """The terms of the "potential" or the "yukawa" part. Their parameters are declared in `names`."""
    # Counting is quick and building is not, so the limit is checked first.
    products, total = [], 0
    for legs in _products(entry, part, fields):
        with entry.blamed():
            count = invariant_count(legs, scope.content)
        products += [legs] * bool(count)
        total += count
        if total > MAX_TERMS:
            entry.fail(f"the general Lagrangian has more than {MAX_TERMS} terms")

    terms: list[str] = []
    counts = Counter[str]()
    for legs in products:
        stem = stem_of(legs)
        with entry.blamed():
            independent = list(_independent(legs, scope))
        for text, kind in independent:
            counts[stem] += 1
            terms.append(f"{names.declare(entry, f'{stem}_{counts[stem]}', kind)} {text}")
    return terms


def _products(entry: Entry, part: str, fields: Fields) -> Iterator[tuple[Leg, ...]]:
    """Each product once, and only one of a product and its conjugate."""
    scalars = list(scalar_legs(fields.content))
    fermions = [
        leg for leg in fermion_legs(fields.fermions) if min(leg.multiplet.embedding[0]) not in fields.copies
    ]
    count = (
        comb(len(scalars) + 4, 4) if part == "potential" else comb(len(fermions) + 1, 2) * (len(scalars) + 1)
    )
    if count > MAX_PRODUCTS:
        entry.fail(f"a general Lagrangian is limited to {MAX_PRODUCTS} products of fields; this has {count}")
    if part == "yukawa":
        for middle, (first, second) in product(
            [(), *((leg,) for leg in scalars)], combinations_with_replacement(fermions, 2)
        ):
            yield first, *middle, second
        return
    for degree in range(1, 5):
        yield from filter(is_leading, combinations_with_replacement(scalars, degree))


def _independent(legs: Sequence[Leg], scope: Scope) -> Iterator[tuple[str, str]]:
    """A basis of the Hermitian terms, as (text after the parameter, its kind)."""
    missing = invariant_count(legs, scope.content) * (1 if is_self_conjugate(legs) else 2)
    span = Echelon()
    columns: dict[Monomial, int] = {}

    def is_new(vector: dict[Monomial, Number]) -> bool:
        return bool(span.add({columns.setdefault(m, len(columns)): value for m, value in vector.items()}))

    for text, vector in invariants(legs, scope):
        mirror = [(conjugate_monomial(monomial), value.conjugate()) for monomial, value in vector.items()]
        real = is_new(collect([*vector.items(), *mirror]))
        imaginary = is_new(collect([*vector.items(), *((m, -value) for m, value in mirror)]))
        if real and imaginary:
            yield f"{text} + h.c.", "complex"
        elif real:
            yield (text if vector == dict(mirror) else f"Re({text})"), "real"
        elif imaginary:
            yield f"Im({text})", "real"
        missing -= real + imaginary
        if not missing:
            return
    if missing:
        raise AssertionError(f"the invariants of {[leg.text for leg in legs]} were not all found")
