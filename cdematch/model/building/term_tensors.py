"""From the terms of a Lagrangian to its coupling tensors.

L ⊃ λ1_s R_s + mu_st R_s R_t/2 + λ3 R³/3! + λ4 R⁴/4! + ½ [(M + Y_s R_s)_IJ ψ_I ψ_J + h.c.]

So an entry is the coefficient of its monomial, times n! for each component that occurs n times.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import factorial, prod
from typing import TypeAlias

import sympy

from cdematch.errors import ModelError
from cdematch.exact import Number
from cdematch.exact.polynomial import conjugate
from cdematch.model.building.matter import Fields
from cdematch.model.building.namespace import Names, positivity_hint
from cdematch.model.couplings import POTENTIAL, CouplingTensor, Index
from cdematch.notation import Scope, Term, parse_lagrangian
from cdematch.tensors.storage import scaled
from cdematch.text.entry import Entry
from cdematch.text.messages import quoted, suggestion

# By the name of the tensor; M† and Y† multiply ψ†ψ†.
Tensors: TypeAlias = Mapping[str, CouplingTensor]
_Piece: TypeAlias = tuple[str, sympy.Expr, Mapping[Index, Number]]
_CONJUGATES = {"M": "M†", "M†": "M", "Y": "Y†", "Y†": "Y"}


@dataclass(frozen=True)
class _Summand:
    """What one written term contributes."""

    entry: Entry
    text: str
    tensors: Tensors


def lagrangian_tensors(entries: Iterable[Entry], scope: Scope, fields: Fields, names: Names) -> Tensors:
    """The tensors of a sum of texts, which must be a Hermitian, renormalisable Lagrangian."""
    summands = [summand for entry in entries for summand in _summands(entry, scope, fields, names)]
    total = _sum(piece for summand in summands for piece in _pieces(summand.tensors))
    if left_over := _not_hermitian(total):
        # Two terms that are each other's conjugates may share entries with the one at fault.
        blamed = max(summands, key=lambda summand: len(_not_hermitian(summand.tensors) & left_over))
        couplings = [coupling for _, coupling, _ in _pieces(blamed.tensors)]
        blamed.entry.fail(
            f"the term {quoted(blamed.text)} is not Hermitian, and no other term is its conjugate; "
            f"add '+ h.c.', or make its coefficient real{positivity_hint(couplings)}"
        )
    return {name: tensor for name, tensor in total.items() if not name.endswith("†")}


def _summands(entry: Entry, scope: Scope, fields: Fields, names: Names) -> list[_Summand]:
    text = entry.text()
    if not text:
        return []
    with entry.blamed():
        expression = parse_lagrangian(text, scope, lambda used: _require_declared(used, names))
    by_source: dict[str, list[_Piece]] = {}
    for term in expression.terms:
        _require_allowed(entry, term, fields)
    with entry.blamed():
        for term in expression.terms:
            by_source.setdefault(term.source, []).extend(_term_pieces(term))
    summands = [_Summand(entry, source, _sum(pieces)) for source, pieces in by_source.items()]
    for summand in summands:
        if not summand.tensors:
            entry.fail(f"the term {quoted(summand.text)} is identically zero")
    if not _sum(piece for summand in summands for piece in _pieces(summand.tensors)):
        entry.fail(f"{quoted(text)} is identically zero")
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


def _require_allowed(entry: Entry, term: Term, fields: Fields) -> None:
    fermions = [slot.owner for slot in term.slots if slot.kind == "fermion"]
    dimension = len(term.slots) + len(fermions) // 2
    if not term.slots:
        entry.fail(f"the term {quoted(term.source)} has a part without fields; leave constants out")
    if dimension > 4:
        entry.fail(f"the term {quoted(term.source)} has dimension {dimension}; the highest allowed is 4")
    if any(min(fermion.embedding[0]) in fields.copies for fermion in fermions):
        entry.fail(
            f"the term {quoted(term.source)} has a fermion with copies, which can have no mass and no "
            "Yukawa coupling; use generations, or give one of the copies as a field of its own"
        )


def _term_pieces(term: Term) -> list[_Piece]:
    tensors: dict[str, dict[Index, Number]] = {}
    for (scalars, fermions, conjugated), value in term.components().items():
        name = ("M", "Y")[len(scalars)] + "†" * conjugated if fermions else POTENTIAL[len(scalars) - 1]
        weight = prod(map(factorial, (*Counter(scalars).values(), *Counter(fermions).values())))
        entries = tensors.setdefault(name, {})
        entries[scalars + fermions] = entries[scalars + fermions[::-1]] = value * weight
    coefficient = term.coefficient.to_sympy()
    return [(name, coefficient, entries) for name, entries in tensors.items()]


def _pieces(tensors: Tensors) -> Iterator[_Piece]:
    for name, tensor in tensors.items():
        for coupling, entries in tensor.items():
            yield name, coupling, entries


def _sum(pieces: Iterable[_Piece]) -> Tensors:
    """The tensors that do not vanish."""
    by_name: dict[str, list[tuple[sympy.Expr, Mapping[Index, Number]]]] = {}
    for name, coupling, entries in pieces:
        by_name.setdefault(name, []).append((coupling, entries))
    return {name: tensor for name, terms in by_name.items() if (tensor := scaled(terms))}


def _not_hermitian(tensors: Tensors) -> set[tuple[str, Index]]:
    """The entries of L − L†."""
    mirror = [
        (_CONJUGATES.get(name, name), conjugate(coupling), {i: -n.conjugate() for i, n in entries.items()})
        for name, coupling, entries in _pieces(tensors)
    ]
    difference = _sum([*_pieces(tensors), *mirror])
    return {(name, index) for name, _, entries in _pieces(difference) for index in entries}
