"""From the terms of a Lagrangian to its coupling tensors.

L ⊃ λ1_s R_s + mu_st R_s R_t/2 + … + λ6 R⁶/6! + ½ [(M + Y_s R_s)_IJ ψ_I ψ_J + h.c.]

So an entry is the coefficient of its monomial, times n! for each component that occurs n times.
"""

from collections import Counter
from collections.abc import Iterable
from math import factorial, prod
from typing import NamedTuple

import sympy

from cdematch.errors import ModelError
from cdematch.exact import Number
from cdematch.exact.polynomial import conjugate
from cdematch.model.building.matter import Fields
from cdematch.model.building.namespace import Names, positivity_hint
from cdematch.model.couplings import POTENTIAL
from cdematch.notation import Monomial, Scope, Term, parse_lagrangian
from cdematch.tensors.storage import Index, Linear, Parts, scaled
from cdematch.text.entry import Entry
from cdematch.text.messages import quoted, suggestion

_ONE = Monomial((), (), False)


class _Summand(NamedTuple):
    """What one written term contributes."""

    entry: Entry
    text: str
    value: Linear[Monomial]


def lagrangian_tensors(
    entries: Iterable[Entry], scope: Scope, fields: Fields, names: Names
) -> tuple[dict[str, Parts], sympy.Expr]:
    """The tensors and the constant of a sum of texts, which must be a Hermitian Lagrangian."""
    summands = [
        summand for entry in entries if entry.text() for summand in _summands(entry, scope, fields, names)
    ]
    total = _sum(summands)
    if left_over := _not_hermitian(total):
        # Two terms that are each other's conjugates may share monomials with the one at fault.
        blamed = max(summands, key=lambda summand: len(_not_hermitian(summand.value) & left_over))
        blamed.entry.fail(
            f"the term {quoted(blamed.text)} is not Hermitian, and no other term is its conjugate; "
            f"add '+ h.c.', or make its coefficient real{positivity_hint(blamed.value)}"
        )
    constant = sum((x * part[_ONE].to_sympy() for x, part in total.items() if _ONE in part), sympy.S.Zero)
    return _tensors(total), constant


def trusted_tensors(texts: Iterable[str], scope: Scope) -> dict[str, Parts]:
    """The tensors of terms that cdematch has written itself."""
    terms = (term for text in texts for term in parse_lagrangian(text, scope).terms)
    return _tensors(scaled((term.coefficient.to_sympy(), term.components()) for term in terms))


def _tensors(lagrangian: Linear[Monomial]) -> dict[str, Parts]:
    tensors: dict[str, dict[sympy.Expr, dict[Index, Number]]] = {}
    for coupling, monomials in lagrangian.items():
        for monomial, value in monomials.items():
            scalars, fermions, conjugated = monomial
            if (scalars or fermions) and not conjugated:
                name = ("M", "Y")[len(scalars)] if fermions else POTENTIAL[len(scalars) - 1]
                entries = tensors.setdefault(name, {}).setdefault(coupling, {})
                entry = value * repetitions(monomial)
                entries[scalars + fermions] = entries[scalars + fermions[::-1]] = entry
    return dict(tensors)


def _summands(entry: Entry, scope: Scope, fields: Fields, names: Names) -> list[_Summand]:
    by_source: dict[str, list[Term]] = {}
    with entry.blamed():
        for term in parse_lagrangian(entry.text(), scope, lambda used: _require_declared(used, names)).terms:
            _require_allowed(term, fields)
            by_source.setdefault(term.source, []).append(term)
        summands = [
            _Summand(entry, source, scaled((t.coefficient.to_sympy(), t.components()) for t in terms))
            for source, terms in by_source.items()
        ]
    for summand in summands:
        if not summand.value:
            entry.fail(f"the term {quoted(summand.text)} is identically zero")
    if not _sum(summands):
        entry.fail(f"{quoted(entry.text())} is identically zero")
    return summands


def _require_declared(used: Iterable[str], names: Names) -> None:
    """Otherwise a mistyped singlet would pass for a parameter."""
    unknown = sorted(name for name in used if name not in names.symbols and name not in names.matrices)
    if unknown:
        if meaning := names.meanings.get(unknown[0]):
            raise ModelError(f"{quoted(unknown[0])} is {meaning}, which cannot stand in a term")
        hint = suggestion(unknown[0], names.meanings)
        listed = ", ".join(f'"{name}"' for name in unknown[:30])
        raise ModelError(
            f"{quoted(unknown[0])} is neither a field nor a parameter{hint or '.'} "
            f"To declare new parameters, list them under parameters: real = [{listed}]"
        )


def _require_allowed(term: Term, fields: Fields) -> None:
    fermions = [slot.owner for slot in term.slots if slot.kind == "fermion"]
    dimension = len(term.slots) + len(fermions) // 2
    if dimension > (4 if fermions else len(POTENTIAL)):
        raise ModelError(
            f"the term {quoted(term.source)} has dimension {dimension}; the highest allowed is 4 with "
            f"fermions, and {len(POTENTIAL)} for scalars alone"
        )
    if any(min(fermion.embedding[0]) in fields.copies for fermion in fermions):
        raise ModelError(
            f"the term {quoted(term.source)} has a fermion with copies, which can have no mass and no "
            "Yukawa coupling; use generations, or give one of the copies as a field of its own"
        )


def _sum(summands: Iterable[_Summand]) -> Linear[Monomial]:
    return scaled(part for summand in summands for part in summand.value.items())


def repetitions(monomial: Monomial) -> int:
    """A tensor's entry over the coefficient of its monomial."""
    return prod(map(factorial, (*Counter(monomial.scalars).values(), *Counter(monomial.fermions).values())))


def conjugate_monomial(monomial: Monomial) -> Monomial:
    return monomial._replace(conjugated=not monomial.conjugated) if monomial.fermions else monomial


def _not_hermitian(lagrangian: Linear[Monomial]) -> set[Monomial]:
    """The monomials of L − L†."""
    mirror = [
        (conjugate(coupling), {conjugate_monomial(m): -n.conjugate() for m, n in monomials.items()})
        for coupling, monomials in lagrangian.items()
    ]
    return {m for monomials in scaled([*lagrangian.items(), *mirror]).values() for m in monomials}
