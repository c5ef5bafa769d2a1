"""A polynomial as terms that are ready to print, without building a SymPy expression.

value = Σ_groups  front × (Σ inner terms),   one group per master integral and per power of T and π
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from math import gcd, lcm
from typing import NamedTuple

import sympy

from cdematch.exact import Polynomial
from cdematch.exact.polynomial import Ring
from cdematch.symbols import LOGARITHM_3D, Lb, Lf, MasterIntegral, T
from operators.arithmetic import sparse_terms

# TeX sets a paragraph, and Python compiles a sum, in one piece; neither can take one of any length.
MAX_GROUP = 200

_INTEGRAL, _SCALE, _COUPLING = range(3)


class Term(NamedTuple):
    """numerator / denominator × √radicand × Π atom^power, with the atoms numbered as in the ring."""

    numerator: int
    denominator: int
    radicand: int
    powers: dict[int, int]


@cache
def _roles(ring: Ring) -> list[int]:
    def role(base: sympy.Expr) -> int:
        if isinstance(base, MasterIntegral | sympy.zeta) or base in (Lb, Lf, LOGARITHM_3D):
            return _INTEGRAL
        return _SCALE if base in (T, sympy.pi) else _COUPLING

    return [role(base) for base, _ in ring.bases]


def merged(value: Polynomial) -> Polynomial:
    """The value with powers of one base multiplied: √π √π/π and exp(iδ) exp(−iδ) are 1."""
    for atom in value.atoms:
        if isinstance(atom, sympy.exp) or (atom.is_Pow and atom.base != T and atom.exp.is_noninteger):
            return Polynomial.from_sympy(value.to_sympy())
    return value


def flat(value: Polynomial) -> Iterator[Term]:
    for radicand, part in sorted(value.parts.items(), key=lambda item: (item[0] < 0, abs(item[0]))):
        for q, powers in sparse_terms(part):
            yield Term(int(q.p), int(q.q), radicand, powers)


def collected(value: Polynomial) -> list[tuple[Term, list[Term]]]:
    """(front, inner terms) of each group, with the tree level first and the integrals last."""
    ring, roles = value.ring, _roles(value.ring)
    marks = [k for k, role in enumerate(roles) if role != _COUPLING]
    found = defaultdict(list)
    for term in flat(value):
        found[term.radicand, tuple((k, term.powers[k]) for k in marks if k in term.powers)].append(term)

    def place(key: tuple[int, tuple[tuple[int, int], ...]]) -> tuple[list[int], bool, int | Fraction]:
        exponents = {ring.bases[k][0]: ring.bases[k][1] * n for k, n in key[1]}
        return [k for k, _ in key[1] if roles[k] == _INTEGRAL], sympy.pi in exponents, exponents.get(T, 0)

    return [
        _factored(found[key][start : start + MAX_GROUP], roles)
        for key in sorted(found, key=place)
        for start in range(0, len(found[key]), MAX_GROUP)
    ]


def _factored(terms: list[Term], roles: list[int]) -> tuple[Term, list[Term]]:
    """The inner terms have whole coefficients. A single term has none."""
    first = terms[0]
    numerator = gcd(*(term.numerator for term in terms)) * (-1 if first.numerator < 0 else 1)
    denominator = lcm(*(term.denominator for term in terms))
    common = {
        k: least
        for k in sorted(first.powers, key=roles.__getitem__)
        if (least := min(term.powers.get(k, 0) for term in terms))
    }
    inner = [
        Term(
            term.numerator // numerator * (denominator // term.denominator),
            1,
            1,
            {k: rest for k, n in term.powers.items() if (rest := n - common.get(k, 0))},
        )
        for term in terms
    ]
    return Term(numerator, denominator, first.radicand, common), inner if len(inner) > 1 else []
