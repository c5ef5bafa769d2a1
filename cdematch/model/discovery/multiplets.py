"""The gauge factors and multiplets of a model that is given by its coupling tensors alone."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Literal

import sympy

from cdematch.errors import ModelError, warn
from cdematch.exact import ONE, I
from cdematch.exact.matrices import SparseMatrix
from cdematch.fields import Content, Factor, Multiplet
from cdematch.groups.decomposition import Piece, decompose
from cdematch.groups.representation import Representation
from cdematch.groups.subspaces import NotExactError
from cdematch.model.couplings import Couplings
from cdematch.model.discovery.gauge_algebra import (
    Matrices,
    SimpleFactor,
    along,
    as_factor,
    gauge_factors,
    identified,
    matrices_of,
    oriented,
)
from cdematch.model.discovery.singlets import with_global_symmetry

_LETTERS = {"SU(3)": "G", "SU(2)": "W", "U(1)": "B"}


def discover_content(couplings: Couplings) -> Content:
    """The factors in the order of their gauge fields, and the multiplets in the order of their components."""
    try:
        content = with_global_symmetry(_gauge_content(couplings), couplings)
    except NotExactError:
        raise ModelError(
            "cannot find the multiplets of this model exactly from its generators. Give the tensors in a "
            "basis that does not mix the gauge factors or the multiplets; `tensor` and `solve` work in any"
        ) from None
    return Content(content.factors, _named(content.scalars, "phi"), _named(content.fermions, "psi"))


def _gauge_content(couplings: Couplings) -> Content:
    matter = {"f": matrices_of(couplings, "gvff", ONE), "s": matrices_of(couplings, "gvss", -I)}
    gvvv = matrices_of(couplings, "gvvv", ONE)
    simple, abelian = gauge_factors(gvvv, matter.values(), couplings.sizes.get("a", 0))
    monomials = list(dict.fromkeys([*matter["s"], *matter["f"]]))

    charges_of = {
        kind: [along(axis, matrices.get(monomial, {})) for axis in abelian for monomial in monomials]
        for kind, matrices in matter.items()
    }

    def split() -> dict[str, list[Piece]]:
        return {
            kind: _pieces(couplings.sizes.get(kind, 0), simple, matrices, charges_of[kind], real=kind == "s")
            for kind, matrices in matter.items()
        }

    pieces = split()
    for refine in (identified, oriented):
        at_hand = [piece.representations for piece in (*pieces["f"], *pieces["s"])]
        refined = [refine(f, [r for row in at_hand if (r := row[k])]) for k, f in enumerate(simple)]
        if refined != simple:
            simple = refined
            pieces = split()
    everything = _with_shared_representations([*pieces["s"], *pieces["f"]])
    if not all(piece.is_resolved for piece in pieces["s"]):
        warn(
            "the U(1) charges of the scalars cannot be diagonalised exactly in this basis of fields, so the "
            "operators of the automatic basis are U(1) invariant only in their sum"
        )

    factors = [as_factor(f, [p.representations[k] for p in everything]) for k, f in enumerate(simple)]
    charges = [[sympy.S.Zero] * len(simple) for _ in everything]
    for k, axis in enumerate(abelian):
        parts = [list(zip(monomials, p.charges[k * len(monomials) :], strict=False)) for p in everything]
        coupling = _common_factor(
            [m for m in monomials if any(along(axis, matrices.get(m, {})) for matrices in matter.values())]
        )
        factors.append(Factor("", "U(1)", coupling, (axis,), None, None))
        for row, part in zip(charges, parts, strict=True):
            row.append(sympy.Add(*(q.to_sympy() * monomial / coupling for monomial, q in part)))

    order = sorted(range(len(factors)), key=lambda k: min(map(min, factors[k].embedding)))
    multiplets = []
    for n, (piece, row) in enumerate(zip(everything, charges, strict=True)):
        kind: Literal["real", "complex", "weyl"]
        kind = "weyl" if n >= len(pieces["s"]) else "real" if piece.is_real else "complex"
        irreps = piece.representations + (None,) * len(abelian)
        labels = tuple(irreps[k] for k in order), tuple(row[k] for k in order)
        multiplets.append(Multiplet("", kind, *labels, tuple(piece.rows), is_resolved=piece.is_resolved))
    scalars, fermions = multiplets[: len(pieces["s"])], multiplets[len(pieces["s"]) :]
    return Content(_named_factors([factors[k] for k in order]), tuple(scalars), tuple(fermions))


def _pieces(
    size: int, simple: Sequence[SimpleFactor], matrices: Matrices, abelian: Sequence[SparseMatrix], real: bool
) -> list[Piece]:
    """Irreps of the whole group or, failing that, of its simple factors.

    The U(1)s are given up for all fields at once, since a charge that is not known can balance any other.
    No 3d operator holds a fermion, so those may even stay single components.
    """
    with suppress(NotExactError):
        return decompose(size, [factor.action(matrices) for factor in simple], abelian, real)
    try:
        pieces = decompose(size, [factor.action(matrices) for factor in simple], [], real)
    except NotExactError:
        if real:
            raise
        return [Piece([{k: ONE}], (None,) * len(simple), (), False, is_resolved=False) for k in range(size)]
    charged = {k for matrix in abelian for k, _ in matrix}
    return [replace(piece, is_resolved=all(map(charged.isdisjoint, piece.rows))) for piece in pieces]


def _with_shared_representations(pieces: Sequence[Piece]) -> list[Piece]:
    """Equal generators become one object, as those of the standard irreps already are."""
    seen: list[Representation] = []

    def shared(irrep: Representation | None) -> Representation | None:
        if irrep is None or irrep.labels:
            return irrep
        seen.append(irrep)
        return next(other for other in seen if other.generators == irrep.generators)

    return [replace(piece, representations=tuple(map(shared, piece.representations))) for piece in pieces]


def _common_factor(monomials: Sequence[sympy.Expr]) -> sympy.Expr:
    """The g in g Yq, g Yu, …."""
    factors = [set(sympy.Mul.make_args(monomial)) for monomial in monomials]
    return sympy.Mul(*set.intersection(*factors)) if factors else sympy.S.One


def _named_factors(factors: Sequence[Factor]) -> tuple[Factor, ...]:
    groups = Counter(factor.group for factor in factors)
    numbered = (f"A{n}" for n in count(1))
    letters = {group: letter for group, letter in _LETTERS.items() if groups[group] == 1}
    return tuple(
        replace(factor, name=letters.get(factor.group or "") or next(numbered)) for factor in factors
    )


def _named(multiplets: Sequence[Multiplet], stem: str) -> tuple[Multiplet, ...]:
    if len(multiplets) == 1:
        return (replace(multiplets[0], name=stem),)
    return tuple(replace(multiplet, name=f"{stem}{n}") for n, multiplet in enumerate(multiplets, 1))
