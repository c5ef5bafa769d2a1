"""The running of Yukawa couplings and fermion masses, for L ⊃ ½ (M + Y_s R_s)_IJ ψ_I ψ_J + h.c.:

    16π² dY_s / d log Λ = F(Y_s) + Y_t Re tr(Y_t† Y_s)          16π² dM / d log Λ = F(M)

    F(X) = X Γ + Γᵀ X + 2 Y_t X† Y_t,   Γ = ½ Y_t† Y_t − 3 gvff^a gvff^a

These are the one-loop equations of a general gauge theory; see Schienbein, Staub, Steudtner and Svirina,
Nucl. Phys. B 939 (2019) 1, arXiv:1809.06797. The trace is the scalar's anomalous dimension, so M has none.
"""

from collections.abc import Iterator, Sequence

import sympy

from cdematch.exact import Polynomial
from cdematch.fields import Multiplet
from cdematch.model.field_theory import FieldTheory
from cdematch.stages.running.condition import Condition
from cdematch.tensors.operations import contract
from cdematch.tensors.tensor import Tensor, storage_of


def fermion_conditions(model: FieldTheory) -> Iterator[Condition]:
    yukawa, mass, gauge = (model.tensor(name) for name in ("Y", "M", "gvff"))
    if not storage_of(yukawa).parts and not storage_of(mass).parts:
        return
    conjugate = yukawa.conjugate()
    gamma = (
        contract("tij,tjk->ik", conjugate, yukawa) * sympy.S.Half - contract("aij,ajk->ik", gauge, gauge) * 3
    )
    names = _owners(model.content.fermions)

    def dressed(matrix: Tensor) -> Tensor:
        leg = contract("ij,jk->ik", matrix, gamma)
        vertex = contract("tik,tkl->il", contract("tij,jk->tik", yukawa, matrix.conjugate()), yukawa)
        return leg + contract("ij->ji", leg) + vertex * 2

    def conditions(subject: str, matrix: Tensor, rate: Tensor) -> Iterator[Condition]:
        values, rates, zero = storage_of(matrix).polynomials, storage_of(rate).polynomials, Polynomial.of(0)
        for i, j in sorted(index for index in {*values, *rates} if index[0] <= index[1]):
            yield Condition(
                f"{subject} {names[i]} and {names[j]}", values.get((i, j), zero), rates.get((i, j), zero)
            )

    # By symmetry, one component of a multiplet speaks for all.
    for scalar in model.content.scalars:
        for s in sorted(scalar.embedding[0]):
            matrix = contract("s,sij->ij", Tensor({(s,): 1}, yukawa.shape[:1]), yukawa)
            trace = contract("tij,ij->t", conjugate, matrix)
            rate = dressed(matrix) + contract("t,tij->ij", trace + trace.conjugate(), yukawa) * sympy.S.Half
            yield from conditions(f"the Yukawa coupling of {scalar.name} to", matrix, rate)
    yield from conditions("the mass term of", mass, dressed(mass))


def _owners(multiplets: Sequence[Multiplet]) -> dict[int, str]:
    return {k: multiplet.name for multiplet in multiplets for row in multiplet.embedding for k in row}
