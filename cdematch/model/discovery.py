"""The gauge factors and multiplets of a model that is given by its coupling tensors alone.

gvvv^abc = g f^abc,      gvss^a = i g T^a on the real components,      gvff^a = g T^a
"""

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Literal

import sympy

from cdematch.errors import CdematchWarning, ModelError
from cdematch.exact import ONE, ZERO, I, Number, Polynomial
from cdematch.groups.algebra import StructureConstants, adjoint_generators
from cdematch.groups.decomposition import Action, Piece, decompose
from cdematch.groups.recognition import Recognition, recognize, recognize_by_matrices
from cdematch.groups.representation import Representation, SparseMatrix
from cdematch.groups.sparse import Frame, Vector, collect, combine, inner, product, scaled
from cdematch.groups.subspaces import NotExactError, connected_blocks, eigenspaces, orthonormal_basis
from cdematch.model.content import Content, Factor, Multiplet
from cdematch.model.couplings import Couplings, Index
from cdematch.model.singlets import with_global_symmetry

_LETTERS = {"SU(3)": "G", "SU(2)": "W", "U(1)": "B"}

_Matrices = Mapping[sympy.Expr, Mapping[int, SparseMatrix]]  # by monomial in the couplings, and gauge index


@dataclass(frozen=True)
class _Simple:
    """A simple factor. Along its axes, gvvv = Σ coupling[monomial] × monomial × constants."""

    axes: Sequence[Vector]
    coupling: Mapping[sympy.Expr, Number]
    constants: StructureConstants
    found: Recognition | None

    @property
    def embedding(self) -> tuple[Vector, ...]:
        if not self.found:
            return tuple(self.axes)
        return tuple(combine((c, self.axes[b]) for b, c in axis.items()) for axis in self.found.axes)

    @property
    def scale(self) -> Number:
        return self.found.scale if self.found else ONE

    def action(self, matrices: _Matrices) -> Action:
        monomial, number = next(iter(self.coupling.items()))
        axes = [scaled((number * self.scale).inverse(), axis) for axis in self.embedding]
        generators = [_along(axis, matrices.get(monomial, {})) for axis in axes]
        for other in matrices.keys() - {monomial}:
            ratio = self.coupling.get(other, ZERO) / number
            if any(
                _along(axis, matrices[other]) != scaled(ratio, t)
                for axis, t in zip(axes, generators, strict=True)
            ):
                raise NotExactError
        return Action(self.found.group if self.found else None, generators)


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
    simple, abelian = _gauge_factors(_matrices(couplings, "gvvv", ONE), couplings.sizes.get("a", 0))
    matter = {"f": _matrices(couplings, "gvff", ONE), "s": _matrices(couplings, "gvss", -I)}
    monomials = list(dict.fromkeys([*matter["s"], *matter["f"]]))

    def split() -> dict[str, list[Piece]]:
        return {
            kind: decompose(
                couplings.sizes.get(kind, 0),
                [factor.action(matrices) for factor in simple],
                [_along(axis, matrices.get(monomial, {})) for axis in abelian for monomial in monomials],
                real=kind == "s",
            )
            for kind, matrices in matter.items()
        }

    pieces = split()
    for refine in (_identified, _oriented):
        at_hand = [piece.representations for piece in (*pieces["f"], *pieces["s"])]
        refined = [refine(f, [r for row in at_hand if (r := row[k])]) for k, f in enumerate(simple)]
        if refined != simple:
            simple = refined
            pieces = split()
    everything = _with_shared_representations([*pieces["s"], *pieces["f"]])
    if any(piece.charges is None for piece in everything):
        warnings.warn(
            "some U(1) charges cannot be diagonalised exactly in this basis of fields, so those fields are "
            "listed as neutral. The operators of the automatic basis are U(1) invariant only in their sum, "
            "and operators that you write with these fields lack their U(1) coupling",
            CdematchWarning,
            stacklevel=2,
        )

    factors = [_simple_factor(f, [p.representations[k] for p in everything]) for k, f in enumerate(simple)]
    charges = [[sympy.S.Zero] * len(simple) for _ in everything]
    for k, axis in enumerate(abelian):
        parts = [
            list(zip(monomials, (p.charges or ())[k * len(monomials) :], strict=False)) for p in everything
        ]
        coupling = _common_factor([monomial for part in parts for monomial, q in part if q])
        factors.append(Factor("", "U(1)", coupling, (axis,), None, None))
        for row, part in zip(charges, parts, strict=True):
            row.append(sympy.Add(*(q.to_sympy() * monomial / coupling for monomial, q in part)))

    order = sorted(range(len(factors)), key=lambda k: min(map(min, factors[k].embedding)))
    multiplets = []
    for n, (piece, row) in enumerate(zip(everything, charges, strict=True)):
        kind: Literal["real", "complex", "weyl"]
        kind = "weyl" if n >= len(pieces["s"]) else "real" if piece.is_real else "complex"
        irreps = piece.representations + (None,) * len(abelian)
        multiplets.append(
            Multiplet(
                "", kind, tuple(irreps[k] for k in order), tuple(row[k] for k in order), tuple(piece.rows)
            )
        )
    scalars, fermions = multiplets[: len(pieces["s"])], multiplets[len(pieces["s"]) :]
    return Content(_named_factors([factors[k] for k in order]), tuple(scalars), tuple(fermions))


def _matrices(couplings: Couplings, name: str, factor: Number) -> _Matrices:
    terms: dict[sympy.Expr, list[tuple[Number, Mapping[Index, Number]]]] = {}
    for coupling, entries in couplings.tensors.get(name, {}).items():
        for monomial, number in Polynomial.from_sympy(coupling).by_monomial().items():
            terms.setdefault(monomial, []).append((factor * number, entries))
    matrices: dict[sympy.Expr, dict[int, dict[tuple[int, int], Number]]] = {}
    for monomial in sorted(terms, key=sympy.default_sort_key):
        for (a, i, j), x in sorted(combine(terms[monomial]).items()):
            matrices.setdefault(monomial, {}).setdefault(a, {})[i, j] = x
    return matrices


def _along(axis: Vector, matrices: Mapping[int, SparseMatrix]) -> SparseMatrix:
    return combine((c, matrices[b]) for b, c in axis.items() if b in matrices)


def _gauge_factors(gvvv: _Matrices, size: int) -> tuple[list[_Simple], list[Vector]]:
    """The simple factors and the U(1) directions. Where they mix, the Killing form tells them apart."""
    simple: list[_Simple] = []
    abelian: list[Vector] = []
    for block in connected_blocks(size, ((a, *bc) for f in gvvv.values() for a in f for bc in f[a])):
        killing = [combine((-ONE, product(f[a], f[a])) for a in block if a in f) for f in gvvv.values()]
        whole: list[Vector] = [{a: ONE} for a in block]
        unit, corner = {(a, a): ONE for a in block}, (block[0], block[0])
        if all(form == scaled(form.get(corner, ZERO), unit) for form in killing):
            spaces = [(any(killing), whole)]
        else:
            spaces = [
                (any(values), orthonormal_basis(space)) for values, space in eigenspaces(killing, whole)
            ]
        for is_simple, axes in spaces:
            if is_simple:
                simple.append(_simple(gvvv, axes))
            else:
                abelian += axes
    return sorted(simple, key=lambda factor: min(map(min, factor.axes))), abelian


def _simple(gvvv: _Matrices, axes: Sequence[Vector]) -> _Simple:
    frame = Frame(axes)
    parts: dict[sympy.Expr, StructureConstants] = {monomial: {} for monomial in gvvv}
    for monomial, f in gvvv.items():
        for a, axis in enumerate(axes):
            whole = _along(axis, f)
            within = frame(whole)
            if inner(within, within) != inner(whole, whole):  # The axes do not span an ideal.
                raise NotExactError
            parts[monomial] |= {(a, b, c): x for (b, c), x in within.items()}
    constants = next(filter(None, parts.values()))
    first = min(constants)
    ratios = {m: part.get(first, ZERO) / constants[first] for m, part in parts.items()}
    if any(part != scaled(ratios[m], constants) for m, part in parts.items()):
        raise NotExactError
    return _Simple(axes, collect(ratios.items()), constants, recognize(constants, len(axes)))


def _identified(factor: _Simple, at_hand: Sequence[Representation]) -> _Simple:
    """Where the structure constants did not tell the group, a small representation may."""
    if factor.found:
        return factor
    attempts = (recognize_by_matrices(irrep.generators, irrep.dimension) for irrep in at_hand)
    return replace(factor, found=next(filter(None, attempts), None))


def _oriented(factor: _Simple, at_hand: Sequence[Representation]) -> _Simple:
    """Where the basis leaves it open, the first complex representation is the one without a bar."""
    found = factor.found
    if found and not found.is_standard and found.group.defining.reality == "complex":
        labels = next((irrep.labels for irrep in at_hand if irrep.reality == "complex"), None)
        if labels and found.group.roots.is_barred(labels):
            return replace(factor, found=found.conjugated())
    return factor


def _simple_factor(factor: _Simple, at_hand: Sequence[Representation | None]) -> Factor:
    coupling = sympy.Add(
        *((factor.scale * c).to_sympy() * monomial for monomial, c in factor.coupling.items())
    )
    if factor.found:
        group = factor.found.group
        return Factor("", group.name, coupling, factor.embedding, group.adjoint, group.defining)
    size = len(factor.axes)
    adjoint = Representation(size, adjoint_generators(factor.constants, size), "real")
    irreps = [irrep for irrep in at_hand if irrep]
    adjoint = next((irrep for irrep in irreps if irrep.generators == adjoint.generators), adjoint)
    defining = min([adjoint, *irreps], key=lambda irrep: irrep.dimension)
    return Factor("", None, coupling, factor.embedding, adjoint, defining)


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
