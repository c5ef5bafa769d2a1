"""A 3d Lagrangian as a model for the 3d loops. Its couplings are symbols, named as its coefficients.

    L = ½ (D R)² + ½ (D A0)² + ¼ F² + Σ symbol × invariant,   D = ∂ + √g3sq × generator × A

The scalars are R and then A0, which is one real adjoint multiplet for each gauge factor. Fields are
canonical, and kinetic mixing is neglected.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from math import factorial, prod

import sympy

from cdematch.basis import Invariant
from cdematch.exact import Number
from cdematch.fields import Content, Factor, Multiplet
from cdematch.lagrangian.value import Lagrangian3d, gauge_coupling_name
from cdematch.model.couplings import POTENTIAL, Couplings
from cdematch.model.field_theory import FieldTheory
from cdematch.notation import Scope, parse_operator
from cdematch.symbols import RESERVED
from cdematch.tensors.storage import Index, Parts, by_index, collect, scaled
from operators.reduction import RENORMALISABLE

_Summand = tuple[sympy.Expr, Mapping[Index, Number]]


class SymbolicTheory:
    """It needs the operators of the Lagrangian, but none of its coefficients."""

    def __init__(self, lagrangian: Lagrangian3d) -> None:
        self._lagrangian, self._content = lagrangian, lagrangian.model.content
        self._sizes = lagrangian.model.couplings.sizes
        self._gauged = [factor for factor in self._content.factors if factor.coupling is not None]
        charges = (charge for multiplet in self._content.scalars for charge in multiplet.charges)
        self._taken = {*RESERVED, *(str(symbol) for charge in charges for symbol in charge.free_symbols)}

    def symbol(self, name: str) -> sympy.Symbol:
        """The symbol of a coefficient. It ends in _ if its name means something else too."""
        is_coupling = any(name == gauge_coupling_name(factor.name) for factor in self._gauged)
        while name in self._taken:
            name += "_"
        return sympy.Symbol(name, positive=True) if is_coupling else sympy.Symbol(name, real=True)

    def orientation(self, invariant: Invariant) -> sympy.Expr:
        """Where this product of the model's gauge couplings is negative, the symbol is minus the coefficient.

        For √g3sq is positive, and g → −g takes A_i → −A_i.
        """
        if not any(
            factor.startswith("F") for factor in self._lagrangian.operators[invariant.label].variables
        ):
            return sympy.S.One
        terms = parse_operator(invariant.text, self._scope).terms
        strengths = Counter(slot.owner.name for slot in terms[0].slots if slot.kind == "F")
        return sympy.Mul(*(factor.coupling for factor in self._gauged if strengths[factor.name] % 2))

    @cached_property
    def model(self) -> FieldTheory:
        """The part up to dimension four, without the free energy."""
        couplings = self.gauge_part.couplings
        potential = {name: self.potential(n) for n, name in enumerate(POTENTIAL[:RENORMALISABLE], 1)}
        tensors = {**couplings.tensors, **{name: tensor for name, tensor in potential.items() if tensor}}
        return replace(self.gauge_part, couplings=replace(couplings, tensors=tensors))

    @cached_property
    def gauge_part(self) -> FieldTheory:
        """The `model` without its potential, which takes no basis."""
        scalars = self._sizes["s"] + self._sizes["a"] * bool(self._temporal)
        factors = tuple(
            replace(factor, coupling=self._coupling(factor)) if factor.embedding else factor
            for factor in self._content.factors
        )
        content = Content(
            factors, (*self._content.scalars, *self._temporal.values()), (), self._content.discrete
        )
        tensors = {"gvvv": self._rescaled("gvvv"), "gvss": self._generators()}
        sizes = {"a": self._sizes["a"], "s": scalars, "f": 0}
        couplings = Couplings(sizes, {name: tensor for name, tensor in tensors.items() if tensor})
        return FieldTheory(couplings, content, self._lagrangian.settings.model)

    @cached_property
    def in_loops(self) -> FieldTheory:
        """The `model`, with the potential of R up to the degree that the 4d model's has at tree level."""
        couplings, degree = self.model.couplings, self._lagrangian.origin.couplings.degree
        higher = {POTENTIAL[n - 1]: self.potential(n, ("R",)) for n in range(RENORMALISABLE + 1, degree + 1)}
        tensors = {**couplings.tensors, **{name: tensor for name, tensor in higher.items() if tensor}}
        return replace(self.model, couplings=replace(couplings, tensors=tensors)) if higher else self.model

    def potential(self, fields: int, kinds: Collection[str] = ("R", "A0")) -> Parts:
        """λ in L ⊃ λ (R, A0)^n / n!, with ascending indices."""
        return scaled(
            summand
            for operator in self._lagrangian.operators.values()
            if len(operator.factors) == fields and set(operator.factors).issubset(kinds)
            for invariant in self._lagrangian.invariants(operator.label)
            for summand in self._derivatives(invariant)
        )

    @cached_property
    def _scope(self) -> Scope:
        return Scope(self._lagrangian.basis.content)

    @cached_property
    def _temporal(self) -> dict[Factor, Multiplet]:
        if not any("A0" in operator.factors for operator in self._lagrangian.operators.values()):
            return {}
        factors = self._content.factors
        return {
            factor: Multiplet(
                f"{factor.name}0",
                "real",
                tuple(factor.adjoint if other is factor else None for other in factors),
                (sympy.S.Zero,) * len(factors),
                tuple({self._sizes["s"] + a: x for a, x in row.items()} for row in factor.embedding),
                (0,) * len(self._content.discrete),
            )
            for factor in self._gauged
        }

    def _derivatives(self, invariant: Invariant) -> Iterator[_Summand]:
        """The n-th derivatives of symbol × invariant by its n fields."""
        for term in parse_operator(invariant.text, self._scope).terms:
            slots = tuple(
                slot._replace(kind="scalar", owner=self._temporal[slot.owner])
                if isinstance(slot.owner, Factor)
                else slot
                for slot in term.slots
            )
            entries = {
                monomial.scalars: number * prod(map(factorial, Counter(monomial.scalars).values()))
                for monomial, number in replace(term, slots=slots).components().items()
            }
            yield self.symbol(invariant.name) * term.coefficient.to_sympy(), entries

    def _coupling(self, factor: Factor) -> sympy.Expr:
        return sympy.sqrt(self.symbol(gauge_coupling_name(factor.name)))

    def _generators(self) -> Parts:
        """gvss, which is −gvvv^bac on A0."""
        first = self._sizes["s"]
        on_temporal = [
            (coupling, [((a, first + b, first + c), -x) for (b, a, c), x in entries.items()])
            for coupling, entries in (self._rescaled("gvvv") if self._temporal else {}).items()
        ]
        return collect(
            [*((g, entries.items()) for g, entries in self._rescaled("gvss").items()), *on_temporal]
        )

    def _rescaled(self, name: str) -> Parts:
        """A gauge tensor with the 3d coupling of each factor in place of the model's."""
        tensor = self._lagrangian.model.couplings.tensors.get(name, {})
        summands: list[_Summand] = []
        for factor in self._gauged:
            own = _projected(tensor, factor)
            if isinstance(factor.coupling, sympy.Add):  # It cancels only against a whole entry.
                entries = (
                    (value.to_sympy(), {index: Number.of(1)}) for index, value in by_index(own).items()
                )
                summands += [
                    (sympy.cancel(x / factor.coupling) * self._coupling(factor), e) for x, e in entries
                ]
            else:
                summands += [(x / factor.coupling * self._coupling(factor), e) for x, e in own.items()]
        return scaled(summands)


def symbolic_theory(lagrangian: Lagrangian3d) -> SymbolicTheory:
    """One for each Lagrangian. It is kept there, like a cached property, so that both are freed together."""
    kept: dict[str, SymbolicTheory] = vars(lagrangian)
    if __name__ not in kept:
        kept[__name__] = SymbolicTheory(lagrangian)
    return kept[__name__]


def _projected(tensor: Parts, factor: Factor) -> Parts:
    """The part whose first index belongs to the factor."""
    images: dict[int, list[tuple[int, Number]]] = {}
    for row in factor.embedding:
        for a, x in row.items():
            images.setdefault(a, []).extend((b, x * y) for b, y in row.items())
    return collect(
        (g, [((b, *rest), x * y) for (a, *rest), x in entries.items() for b, y in images.get(a, ())])
        for g, entries in tensor.items()
    )
