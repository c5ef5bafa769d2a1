"""The running of Yukawa couplings and fermion masses, for L ⊃ ½ (M + Y_s R_s)_IJ ψ_I ψ_J + h.c.:

    16π² dY_s / d log Λ = F(Y_s) + Y_t Re tr(Y_t† Y_s)          16π² dM / d log Λ = F(M)

    F(X) = X Γ + Γᵀ X + 2 Y_t X† Y_t,   Γ = ½ Y_t† Y_t − 3 gvff^a gvff^a

These are the one-loop equations of a general gauge theory; see Schienbein, Staub, Steudtner and Svirina,
Nucl. Phys. B 939 (2019) 1, arXiv:1809.06797. The trace is the scalar's anomalous dimension, so M has none.
"""

from collections.abc import Iterable, Iterator, Sequence

import sympy

from cdematch.exact import Polynomial
from cdematch.fields import Multiplet
from cdematch.model.building.products import stem_of
from cdematch.model.field_theory import FieldTheory
from cdematch.model.writing.terms_of_tensors import as_terms
from cdematch.stages.running.condition import Condition, Place
from cdematch.tensors.operations import contract
from cdematch.tensors.tensor import Tensor, storage_of

_ZERO = Polynomial.of(0)


def fermion_conditions(model: FieldTheory) -> Iterator[Condition]:
    """Entry by entry. By symmetry, one component of a scalar multiplet speaks for all."""
    if not (model.couplings.tensors.get("Y") or model.couplings.tensors.get("M")):
        return
    scalars, names = _owners(model.content.scalars), _owners(model.content.fermions)
    first = {s for scalar in model.content.scalars for s in scalar.embedding[0]}
    for tensor, rate in _with_rates(model, first).values():
        values, rates = storage_of(tensor).polynomials, storage_of(rate).polynomials
        for index in sorted(index for index in {*values, *rates} if index[-2] <= index[-1]):
            *s, i, j = index
            subject = f"the Yukawa coupling of {scalars[s[0]]} to" if s else "the mass term of"
            yield Condition(
                f"{subject} {names[i]} and {names[j]}", values.get(index, _ZERO), rates.get(index, _ZERO)
            )


def fermion_conditions_by_term(model: FieldTheory) -> Iterator[Condition]:
    """The same for the real and imaginary part of each written term. This takes longer."""
    pairs = _with_rates(model, range(model.couplings.sizes["s"]))
    tensors = {name: [storage_of(tensor) for tensor in pair] for name, pair in pairs.items()}
    for legs, text, (value, rate) in as_terms(tensors, model.content, model.fermions):
        for part, sign in ("real", 1), ("imaginary", -1):
            twice = (x + x.conjugate() * sign for x in (value, rate))
            yield Condition(
                f"the {part} part of {text}", next(twice), next(twice), Place(stem_of(legs), text, part)
            )


def _with_rates(model: FieldTheory, scalars: Iterable[int]) -> dict[str, tuple[Tensor, Tensor]]:
    """Y, for these scalar components only, and M."""
    yukawa, mass, gauge = (model.tensor(name) for name in ("Y", "M", "gvff"))
    conjugate = yukawa.conjugate()
    gamma = (
        contract("tij,tjk->ik", conjugate, yukawa) * sympy.S.Half - contract("aij,ajk->ik", gauge, gauge) * 3
    )

    def dressed(x: Tensor, s: str) -> Tensor:
        leg = contract(f"{s}ij,jk->{s}ik", x, gamma)
        vertex = contract(f"t{s}ik,tkl->{s}il", contract(f"tij,{s}jk->t{s}ik", yukawa, x.conjugate()), yukawa)
        return leg + contract(f"{s}ij->{s}ji", leg) + vertex * 2

    chosen = contract("s,sij->sij", Tensor({(s,): 1 for s in scalars}, yukawa.shape[:1]), yukawa)
    trace = contract("tij,sij->st", conjugate, chosen)
    anomalous = contract("st,tij->sij", trace + trace.conjugate(), yukawa) * sympy.S.Half
    return {"Y": (chosen, dressed(chosen, "s") + anomalous), "M": (mass, dressed(mass, ""))}


def _owners(multiplets: Sequence[Multiplet]) -> dict[int, str]:
    return {k: multiplet.name for multiplet in multiplets for row in multiplet.embedding for k in row}
