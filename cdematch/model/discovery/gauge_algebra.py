"""The simple factors and the U(1) directions of a gauge algebra that is given by its tensors alone.

gvvv^abc = g f^abc,      gvss^a = i g T^a on the real components,      gvff^a = g T^a
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from random import Random

import numpy as np
import sympy
from sympy.core.function import AppliedUndef

from cdematch.errors import ModelError
from cdematch.exact import ONE, ZERO, Number
from cdematch.exact.matrices import (
    Frame,
    SparseMatrix,
    Vector,
    collect,
    combine,
    inner,
    product,
    scaled,
)
from cdematch.fields import Factor
from cdematch.groups.algebra import StructureConstants, adjoint_generators
from cdematch.groups.decomposition import Action
from cdematch.groups.recognition import Recognition, recognize, recognize_by_matrices, usual_scale
from cdematch.groups.representation import Representation
from cdematch.groups.subspaces import NotExactError, connected_blocks, eigenspaces, kernel, orthonormal_basis
from cdematch.model.couplings import Couplings

Matrices = Mapping[sympy.Expr, Mapping[int, SparseMatrix]]  # by monomial in the couplings, and gauge index


@dataclass(frozen=True)
class SimpleFactor:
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

    def action(self, matrices: Matrices) -> Action:
        monomial, number = next(iter(self.coupling.items()))
        axes = [scaled((number * self.scale).inverse(), axis) for axis in self.embedding]
        generators = [along(axis, matrices.get(monomial, {})) for axis in axes]
        for other in matrices.keys() - {monomial}:
            ratio = self.coupling.get(other, ZERO) / number
            if any(
                along(axis, matrices[other]) != scaled(ratio, t)
                for axis, t in zip(axes, generators, strict=True)
            ):
                raise NotExactError
        return Action(self.found.group if self.found else None, generators)


def matrices_of(couplings: Couplings, name: str, factor: Number) -> Matrices:
    parts = couplings.storage(name).parts
    matrices: dict[sympy.Expr, dict[int, dict[tuple[int, int], Number]]] = {}
    for monomial in sorted(parts, key=sympy.default_sort_key):
        for (a, i, j), x in sorted(parts[monomial].items()):
            matrices.setdefault(monomial, {}).setdefault(a, {})[i, j] = factor * x
    return matrices


def along(axis: Vector, matrices: Mapping[int, SparseMatrix]) -> SparseMatrix:
    return combine((c, matrices[b]) for b, c in axis.items() if b in matrices)


def gauge_factors(
    gvvv: Matrices, matter: Iterable[Matrices], size: int
) -> tuple[list[SimpleFactor], list[Vector]]:
    """The simple factors and the U(1) directions. Where they mix, the Killing form tells them apart."""
    simple: list[SimpleFactor] = []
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
                simple += _separated(_simple(gvvv, axes), gvvv, matter)
            else:
                abelian += axes
    return sorted(simple, key=lambda factor: min(map(min, factor.axes))), abelian


def _separated(factor: SimpleFactor, gvvv: Matrices, matter: Iterable[Matrices]) -> list[SimpleFactor]:
    """Factors with one Killing form, as in SO(4), have two 3d couplings if tr T^a T^b tells them apart."""
    if factor.found and factor.found.group.name != "SO(4)":
        return [factor]
    monomial, number = next(iter(factor.coupling.items()))
    unit = (number * number * inner(factor.constants, factor.constants)).inverse()
    back = Frame(factor.axes).inverse()
    forms = []
    for matrices in matter:
        own = list(enumerate(along(axis, matrices.get(monomial, {})) for axis in factor.axes))
        forms.append(back(collect(((a, b), unit * inner(s, t)) for a, s in own for b, t in own)))
    spaces = eigenspaces(forms, factor.axes)
    return [_simple(gvvv, orthonormal_basis(space)) for _, space in spaces] if len(spaces) > 1 else [factor]


def _simple(gvvv: Matrices, axes: Sequence[Vector]) -> SimpleFactor:
    frame = Frame(axes)
    parts: dict[sympy.Expr, StructureConstants] = {monomial: {} for monomial in gvvv}
    for monomial, f in gvvv.items():
        for a, axis in enumerate(axes):
            whole = along(axis, f)
            within = frame(whole)
            if inner(within, within) != inner(whole, whole):  # The axes do not span an ideal.
                raise NotExactError
            parts[monomial] |= {(a, b, c): x for (b, c), x in within.items()}
    constants = next(filter(None, parts.values()))
    first = min(constants)
    ratios = {m: part.get(first, ZERO) / constants[first] for m, part in parts.items()}
    if any(part != scaled(ratios[m], constants) for m, part in parts.items()):
        raise NotExactError
    found = recognize(constants, len(axes))
    scale = ONE if found else usual_scale(constants, len(axes))
    return SimpleFactor(
        axes, scaled(scale, collect(ratios.items())), scaled(scale.inverse(), constants), found
    )


def identified(factor: SimpleFactor, at_hand: Sequence[Representation]) -> SimpleFactor:
    """Where the structure constants did not tell the group, a small representation may."""
    if factor.found:
        return factor
    attempts = (recognize_by_matrices(irrep.generators, irrep.dimension) for irrep in at_hand)
    return replace(factor, found=next(filter(None, attempts), None))


def oriented(factor: SimpleFactor, at_hand: Sequence[Representation]) -> SimpleFactor:
    """Where the basis leaves it open, the first complex representation is the one without a bar."""
    found = factor.found
    if found and not found.is_standard and found.group.defining.reality == "complex":
        labels = next((irrep.labels for irrep in at_hand if irrep.reality == "complex"), None)
        if labels and found.group.roots.is_barred(labels):
            return replace(factor, found=found.conjugated())
    return factor


def as_factor(factor: SimpleFactor, at_hand: Sequence[Representation | None]) -> Factor:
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


def abelian_blocks(couplings: Couplings) -> list[Vector]:
    """The unit vectors of all U(1)s but one, which may therefore depend on symbols such as a mixing angle."""
    gvvv, size = matrices_of(couplings, "gvvv", ONE), couplings.sizes["a"]
    fixed = kernel((matrix for f in gvvv.values() for matrix in f.values()), range(size))
    supports = [a for f in gvvv.values() for a in f]
    is_mixed = len(set(supports)) < len(supports)
    wanted = (size - _generic_rank(gvvv, size) if is_mixed else len(fixed)) - 1
    if wanted < 1:
        return []
    with suppress(NotExactError):
        if len(fixed) >= wanted:
            return orthonormal_basis(fixed)[-wanted:]
    raise ModelError(
        "cannot find the U(1) factors of this model exactly, and `renormalized` keeps their kinetic mixing. "
        "Give the tensors in a basis that does not mix them with the other gauge fields"
    )


def _generic_rank(gvvv: Matrices, size: int) -> int:
    """The dimension of the semisimple part: only the U(1)s commute with two arbitrary elements."""
    draw = Random(0).uniform
    atoms = sorted(sympy.Tuple(*gvvv).atoms(sympy.Symbol, AppliedUndef), key=sympy.default_sort_key)
    point = {atom: sympy.Float(draw(0.4, 0.6)) for atom in atoms}
    elements = np.array([[draw(-1, 1), draw(-1, 1)] for _ in range(size)])
    commutators = np.zeros((size, size, 2), dtype=complex)
    for monomial, f in gvvv.items():
        value = complex(monomial.xreplace(point))
        for a, matrix in f.items():
            for (b, c), x in matrix.items():
                commutators[a, c] += value * complex(x) * elements[b]
    return int(np.linalg.matrix_rank(commutators.reshape(size, -1), tol=1e-10 * abs(commutators).max()))
