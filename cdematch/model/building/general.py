"""The most general renormalisable Lagrangian of a field content, written as text.

For each product of fields, the characters count its invariants. Ways of writing them are tried from the most
readable on, and one is kept if its Hermitian or its anti-Hermitian part is new. So there is exactly one real
parameter for each independent Hermitian term.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, groupby, product
from math import comb

import sympy

from cdematch.exact import Number
from cdematch.exact.linear import Echelon
from cdematch.exact.matrices import collect
from cdematch.fields import Multiplet
from cdematch.groups import count_invariants
from cdematch.model.building.matter import Fields
from cdematch.model.building.namespace import Names
from cdematch.model.building.term_tensors import conjugate_monomial
from cdematch.notation import Monomial, NotationError, Scope, parse_lagrangian
from cdematch.text.entry import Entry

MAX_PRODUCTS = 200_000
MAX_TERMS = 2000

# The stem of the parameters' names, by the numbers of scalars and fermions.
_STEMS = {(1, 0): "t", (2, 0): "m2", (3, 0): "kappa", (4, 0): "lambda", (0, 2): "M", (1, 2): "y"}


@dataclass(frozen=True)
class _Leg:
    """A scalar, its conjugate, or a left-handed fermion."""

    text: str
    multiplet: Multiplet
    conjugated: bool = False

    @property
    def sign(self) -> int:
        return -1 if self.conjugated else 1


def general_terms(entry: Entry, part: str, scope: Scope, fields: Fields, names: Names) -> list[str]:
    """The terms of the "potential" or the "yukawa" part. Their parameters are declared in `names`."""
    # Counting is quick and building is not, so the limit is checked first.
    products, total = [], 0
    for legs in _products(entry, part, fields):
        with entry.blamed():
            count = _count(legs) if _is_neutral(legs, fields) else 0
        products += [legs] * bool(count)
        total += count
        if total > MAX_TERMS:
            entry.fail(f"the general Lagrangian has more than {MAX_TERMS} terms")

    terms: list[str] = []
    counts = Counter[str]()
    for legs in products:
        fermions = sum(leg.multiplet.kind == "weyl" for leg in legs)
        stem = _STEMS[len(legs) - fermions, fermions]
        with entry.blamed():
            independent = list(_independent(legs, scope))
        for text, kind in independent:
            counts[stem] += 1
            terms.append(f"{names.declare(entry, f'{stem}_{counts[stem]}', kind)} {text}")
    return terms


def _products(entry: Entry, part: str, fields: Fields) -> Iterator[tuple[_Leg, ...]]:
    """Each product once, and only one of a product and its conjugate."""
    scalars = []
    for m in fields.scalars:
        scalars += (
            [_Leg(f"{m.name}†", m, True), _Leg(m.name, m)] if m.kind == "complex" else [_Leg(m.name, m)]
        )
    fermions = list(_fermions(fields))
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
        for legs in combinations_with_replacement(scalars, degree):
            # Keep the one with fewer daggers or, failing that, with the first dagger earlier.
            excess = _excess(legs)
            if (sum(excess), *(-n for n in excess)) >= (0,) * (len(excess) + 1):
                yield legs


def _fermions(fields: Fields) -> Iterator[_Leg]:
    for name, fermion in fields.fermions.items():
        for multiplets, is_left in ((fermion.left, True), (fermion.right, False)):
            for k, multiplet in enumerate(multiplets):
                is_repeated = not is_left and any(multiplet.name == left.name for left in fermion.left)
                if min(multiplet.embedding[0]) in fields.copies or is_repeated:
                    continue
                text = (f"{name}{k + 1}" if len(multiplets) > 1 else name) + ("" if is_left else "bar")
                suffix = ("_L" if is_left else "_R") if fermion.left and fermion.right else ""
                yield _Leg(text + suffix, multiplet)


def _excess(legs: Sequence[_Leg]) -> list[int]:
    """For each complex or fermionic multiplet, how many more times it occurs than its conjugate."""
    runs = groupby((leg for leg in legs if leg.multiplet.kind != "real"), lambda leg: leg.multiplet)
    return [sum(leg.sign for leg in run) for _, run in runs]


def _is_neutral(legs: Sequence[_Leg], fields: Fields) -> bool:
    for k, order in enumerate(fields.symmetry.discrete.values()):
        if sum(leg.sign * leg.multiplet.discrete_charges[k] for leg in legs) % order:
            return False
    return all(
        sympy.expand(sum(leg.sign * leg.multiplet.charges[k] for leg in legs)) == 0
        for k, group in enumerate(fields.symmetry.groups)
        if group is None
    )


def _count(legs: Sequence[_Leg], symmetric: bool = True) -> int:
    slots = [[(irrep, leg.conjugated) for irrep in leg.multiplet.representations] for leg in legs]
    identical = [[k for k, other in enumerate(legs) if other == leg] for leg in dict.fromkeys(legs)]
    return count_invariants(slots, identical if symmetric else ())


def _spellings(legs: Sequence[_Leg]) -> Iterator[str]:
    """Ways to write invariants of the fields. The last ones span them all."""
    has_fermions = legs[0].multiplet.kind == "weyl"
    if len(legs) == 4 and not _are_real_singlets(legs):
        a, b, c, d = legs
        pairings = dict.fromkeys((((a, b), (c, d)), ((a, c), (b, d)), ((a, d), (b, c))))
        # (A†B) (B†A) comes before (A†B†) (A B).
        for pairs in sorted(pairings, key=lambda pairs: abs(sum(_excess(pairs[0])))):
            if all(_count(pair) == 1 for pair in pairs):
                first, second = (_joined(p) if _are_real_singlets(p) else f"({_joined(p)})" for p in pairs)
                yield f"{first}^2" if first == second else f"{first} {second}"
    count = _count(legs, symmetric=not has_fermions)
    if count == 1:
        yield " ".join(leg.text for leg in legs) if has_fermions else _joined(legs)
    for k in range(count):
        yield f"inv{k + 1 if count > 1 else ''}({', '.join(leg.text for leg in legs)})"


def _are_real_singlets(legs: Sequence[_Leg]) -> bool:
    return all(leg.multiplet.kind == "real" and len(leg.multiplet.embedding) == 1 for leg in legs)


def _joined(legs: Sequence[_Leg]) -> str:
    """Rows, then real fields, then columns."""
    ordered = sorted(legs, key=lambda leg: leg.sign * (leg.multiplet.kind == "complex"))
    powers = Counter(leg.text for leg in ordered)
    if len(legs) == 2 and ordered[0].conjugated and not ordered[1].conjugated:
        return "".join(powers)
    return " ".join(text if n == 1 else f"{text}^{n}" for text, n in powers.items())


def _independent(legs: Sequence[_Leg], scope: Scope) -> Iterator[tuple[str, str]]:
    """A basis of the Hermitian terms, as (text after the parameter, its kind)."""
    missing = _count(legs) * (2 if any(_excess(legs)) else 1)
    span = Echelon()
    columns: dict[Monomial, int] = {}

    def is_new(vector: dict[Monomial, Number]) -> bool:
        return bool(span.add({columns.setdefault(m, len(columns)): value for m, value in vector.items()}))

    for text in _spellings(legs):
        try:
            components = parse_lagrangian(text, scope).components()
        except NotationError:
            if text.startswith("inv"):
                raise
            continue
        vector = {monomial: value.number() for monomial, value in components.items()}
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
