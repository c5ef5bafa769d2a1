"""The meaning of a text: a sum of coefficient × C(slot 0, slot 1, …), with C an invariant tensor network."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from cdematch.exact import ONE, ZERO, Number, Polynomial
from cdematch.exact.matrices import collect, scaled
from cdematch.fields import Factor, Multiplet
from cdematch.notation.characters.source import NotationError
from cdematch.notation.context.scope import Kind
from cdematch.notation.network import Network, Value

TIME = 0  # as the label of a derivative, the action of A0
_MAX_PRODUCTS = 5_000_000


class Monomial(NamedTuple):
    """R_s R_t … ψ_I ψ_J, with ψ†_I ψ†_J if `conjugated`."""

    scalars: tuple[int, ...]
    fermions: tuple[int, ...]
    conjugated: bool


class Slot(NamedTuple):
    """A field in a term. Spatial labels are positive, and each stands twice in the term."""

    kind: Kind
    owner: Multiplet | Factor
    conjugated: bool = False
    derivatives: tuple[int, ...] = ()  # outermost first
    spatial: tuple[int, ...] = ()  # the two indices of a field strength


@dataclass(frozen=True, eq=False)
class Term:
    coefficient: Polynomial
    slots: tuple[Slot, ...]
    epsilons: tuple[tuple[int, ...], ...]  # the labels of each ε_ijk
    network: Network
    source: str

    def evaluate(self, vectors: Sequence[Mapping[int, Value]]) -> Value:
        """C(vectors), without the coefficient. Fields that are written alike must get the same vector."""
        return self.network.evaluate([embed(s, v) for s, v in zip(self.slots, vectors, strict=True)])

    def components(self) -> dict[Monomial, Number]:
        """C as a polynomial in the real scalars and the Weyl fermions, without the coefficient."""
        if any(slot.kind not in ("scalar", "fermion") or slot.derivatives for slot in self.slots):
            raise ValueError("only a term of scalars and fermions, without derivatives, has components")
        terms = self._expanded([_variables(slot) for slot in self.slots])
        conjugated = any(slot.conjugated for slot in self.slots if slot.kind == "fermion")
        return {
            Monomial(
                tuple(k for k in key if k >= 0), tuple(~k for k in key[::-1] if k < 0), conjugated
            ): number
            for key, number in sorted(terms.items())
        }

    def polarised(
        self, vectors: Sequence[Mapping[int, Mapping[int, Number]]]
    ) -> dict[tuple[int, ...], Number]:
        """C(Σ_k t_k part_k, …) by the product of the t_k, given {k: part_k} for each slot."""
        forms: list[dict[int, _Form]] = [{} for _ in vectors]
        for form, parts in zip(forms, vectors, strict=True):
            for k, part in parts.items():
                for component, number in part.items():
                    form[component] = _Form({(k,): number}) + form.get(component, ZERO)
        return self._expanded(forms)

    def _expanded(self, vectors: Sequence[Mapping[int, _Form]]) -> dict[tuple[int, ...], Number]:
        try:
            return _Form.of(self.evaluate(vectors)).terms
        except OverflowError:
            raise NotationError(f"the term {self.source} has too many components") from None


def total_components(terms: Iterable[Term]) -> dict[Monomial, Polynomial]:
    """The sum of the terms, as a polynomial in the real scalars and the Weyl fermions."""
    summands: dict[Monomial, list[Polynomial]] = {}
    for term in terms:
        for monomial, number in term.components().items():
            summands.setdefault(monomial, []).append(term.coefficient * number)
    return {m: total for m, parts in sorted(summands.items()) if (total := Polynomial.sum(parts))}


def _variables(slot: Slot) -> dict[int, _Form]:
    used = (k for row in slot.owner.embedding for k in row)
    return {k: _Form({(~k if slot.kind == "fermion" else k,): ONE}) for k in used}


def embed(slot: Slot, vector: Mapping[int, Value]) -> list[Value]:
    """The components of a slot's multiplet, or of its conjugate, from a vector in the tensors' index."""
    components = []
    for row in slot.owner.embedding:
        terms = [vector[k] * (x.conjugate() if slot.conjugated else x) for k, x in row.items() if k in vector]
        components.append(sum(terms[1:], terms[0]) if terms else ZERO)
    return components


@dataclass(slots=True)
class _Form:
    """A polynomial in commuting components, as {ascending components: Number}. Fermion I is ~I."""

    terms: dict[tuple[int, ...], Number]

    @staticmethod
    def of(value: _Form | Number) -> _Form:
        return value if isinstance(value, _Form) else _Form({(): value} if value else {})

    def __add__(self, other: _Form | Number) -> _Form:
        small, large = sorted((self.terms, _Form.of(other).terms), key=len)
        terms = dict(large)
        for key, number in small.items():
            if total := terms.pop(key) + number if key in terms else number:
                terms[key] = total
        return _Form(terms)

    def __mul__(self, other: _Form | Number) -> _Form:
        if isinstance(other, Number):
            return _Form(scaled(other, self.terms))
        if len(self.terms) * len(other.terms) > _MAX_PRODUCTS:
            raise OverflowError
        pairs = product(self.terms.items(), other.terms.items())
        return _Form(collect((tuple(sorted(a + b)), x * y) for (a, x), (b, y) in pairs))

    __radd__ = __add__
    __rmul__ = __mul__

    def __bool__(self) -> bool:
        return bool(self.terms)
