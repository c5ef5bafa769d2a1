"""Products of fields, and the ways to write their invariants. They are tried from the most readable on."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import sympy

from cdematch.exact import Number
from cdematch.fields import Content, Multiplet
from cdematch.groups import count_invariants
from cdematch.notation import Fermion, Monomial, NotationError, Scope, parse_lagrangian

# What the parameter of a term is called, by its numbers of scalars and fermions.
STEMS = {(n, 0): stem for n, stem in enumerate(("t", "m2", "kappa", "lambda", "c5", "c6"), 1)}
STEMS |= {(0, 2): "M", (1, 2): "y"}


@dataclass(frozen=True)
class Leg:
    """A scalar, its conjugate, or a left-handed fermion."""

    text: str
    multiplet: Multiplet
    conjugated: bool = False

    @property
    def sign(self) -> int:
        return -1 if self.conjugated else 1


def scalar_legs(content: Content) -> Iterator[Leg]:
    for multiplet in content.scalars:
        if multiplet.kind == "complex":
            yield Leg(f"{multiplet.name}†", multiplet, True)
        yield Leg(multiplet.name, multiplet)


def fermion_legs(fermions: Mapping[str, Fermion]) -> Iterator[Leg]:
    for name, fermion in fermions.items():
        for multiplets, is_left in ((fermion.left, True), (fermion.right, False)):
            for k, multiplet in enumerate(multiplets):
                if is_left or not fermion.is_majorana:
                    text = (f"{name}{k + 1}" if len(multiplets) > 1 else name) + ("" if is_left else "bar")
                    suffix = ("_L" if is_left else "_R") if fermion.left and fermion.right else ""
                    yield Leg(text + suffix, multiplet)


def stem_of(legs: Sequence[Leg]) -> str:
    fermions = sum(leg.multiplet.kind == "weyl" for leg in legs)
    return STEMS[len(legs) - fermions, fermions]


def is_self_conjugate(legs: Sequence[Leg]) -> bool:
    return not any(_excess(legs))


def is_leading(scalars: Sequence[Leg]) -> bool:
    """Of a product and its conjugate: the one with fewer daggers or, failing that, the first one earlier."""
    excess = _excess(scalars)
    return (sum(excess), *(-n for n in excess)) >= (0,) * (len(excess) + 1)


def invariant_count(legs: Sequence[Leg], content: Content) -> int:
    for k, order in enumerate(content.discrete):
        if sum(leg.sign * leg.multiplet.discrete_charges[k] for leg in legs) % order:
            return 0
    for k, factor in enumerate(content.factors):
        if not factor.adjoint and sympy.expand(sum(leg.sign * leg.multiplet.charges[k] for leg in legs)) != 0:
            return 0
    return _count(legs)


def invariants(legs: Sequence[Leg], scope: Scope) -> Iterator[tuple[str, dict[Monomial, Number]]]:
    """Texts with their components. They span the invariants, but need not be independent."""
    for text in _spellings(legs):
        try:
            components = parse_lagrangian(text, scope).components()
        except NotationError:
            if text.startswith("inv"):
                raise
            continue
        yield text, {monomial: value.number() for monomial, value in components.items()}


def _excess(legs: Sequence[Leg]) -> list[int]:
    """For each complex or fermionic multiplet, how many more times it occurs than its conjugate."""
    runs = groupby((leg for leg in legs if leg.multiplet.kind != "real"), lambda leg: leg.multiplet)
    return [sum(leg.sign for leg in run) for _, run in runs]


def _count(legs: Sequence[Leg], symmetric: bool = True) -> int:
    slots = [[(irrep, leg.conjugated) for irrep in leg.multiplet.representations] for leg in legs]
    identical = [[k for k, other in enumerate(legs) if other == leg] for leg in dict.fromkeys(legs)]
    return count_invariants(slots, identical if symmetric else ())


def _spellings(legs: Sequence[Leg]) -> Iterator[str]:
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


def _are_real_singlets(legs: Sequence[Leg]) -> bool:
    return all(leg.multiplet.kind == "real" and len(leg.multiplet.embedding) == 1 for leg in legs)


def _joined(legs: Sequence[Leg]) -> str:
    """Rows, then real fields, then columns."""
    ordered = sorted(legs, key=lambda leg: leg.sign * (leg.multiplet.kind == "complex"))
    powers = Counter(leg.text for leg in ordered)
    if len(legs) == 2 and ordered[0].conjugated and not ordered[1].conjugated:
        return "".join(powers)
    return " ".join(text if n == 1 else f"{text}^{n}" for text, n in powers.items())
