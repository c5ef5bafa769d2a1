"""What the names in a text refer to."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import sympy

from cdematch.exact import Polynomial
from cdematch.fields import Content, Factor, Multiplet
from cdematch.notation.context.identifiers import canonical_name
from cdematch.notation.context.index_spaces import Algebra, Space

Kind: TypeAlias = Literal["scalar", "fermion", "A0", "F"]
GenerationMatrix: TypeAlias = Sequence[Sequence[Polynomial]]


@dataclass(frozen=True)
class Fermion:
    """A fermion field as left-handed multiplets, one per generation: those of ψ_L, and those of (ψ_R)†.

    So the generators of `right` are −T* of the field's. A Majorana field has the same components in both.
    """

    left: tuple[Multiplet, ...] = ()
    right: tuple[Multiplet, ...] = ()

    @property
    def is_majorana(self) -> bool:
        return bool(self.left and self.right) and self.left[0].name == self.right[0].name


@dataclass(frozen=True, eq=False)
class Field:
    """A field that a text can name. A boson has an `owner`, and a fermion has `parts`."""

    name: str
    kind: Kind
    spaces: tuple[Space, ...]  # in the order of the factors
    owner: Multiplet | Factor | None = None
    parts: Fermion = Fermion()

    @property
    def is_complex_scalar(self) -> bool:
        return isinstance(self.owner, Multiplet) and self.owner.kind == "complex"

    @property
    def is_real(self) -> bool:
        return self.owner is not None and not self.is_complex_scalar

    @property
    def is_own_conjugate(self) -> bool:
        """Whether each component is real, which those of a real field in a complex basis are not."""
        return self.is_real and all(space is space.dual for space in self.spaces)

    @property
    def generations(self) -> int:
        return len(self.parts.left or self.parts.right)


class Scope:
    """The fields, factors and parameters of a model, by their canonical names.

    Every multiplet is a field under its own name, and a Weyl multiplet is a left-handed one. `fermions` gives
    other fields in their place. `parameters` has values such as Symbol("y", complex=True), and `matrices` the
    rows of matrices in generation space.
    """

    def __init__(
        self,
        content: Content,
        fermions: Mapping[str, Fermion] | None = None,
        parameters: Mapping[str, sympy.Expr] | None = None,
        matrices: Mapping[str, Sequence[Sequence[sympy.Expr]]] | None = None,
    ) -> None:
        self.content = content
        self.parameters = {canonical_name(name): value for name, value in (parameters or {}).items()}
        self.matrices: dict[str, GenerationMatrix] = {
            canonical_name(name): [[Polynomial.from_sympy(x) for x in row] for row in rows]
            for name, rows in (matrices or {}).items()
        }
        self._algebras = {k: Algebra(f, k) for k, f in enumerate(content.factors) if f.adjoint is not None}
        self.algebras = {canonical_name(a.factor.name): a for a in self._algebras.values()}
        partners = [m for parts in (fermions or {}).values() for m in parts.right]
        self.charges = {
            m: {
                f: Polynomial.from_sympy(q) for f, q in zip(content.factors, m.charges, strict=True) if q != 0
            }
            for m in (*content.scalars, *content.fermions, *partners)
        }
        self.fields = {
            canonical_name(m.name): Field(m.name, "scalar", self._spaces(m), m) for m in content.scalars
        }
        self._add_fermions(fermions or {})
        self.temporal: dict[str, Field] = {}
        self.strengths: dict[str, Field] = {}
        self._add_gauge_fields()

    def _spaces(self, multiplet: Multiplet, conjugated: bool = False) -> tuple[Space, ...]:
        return tuple(
            self._algebras[k].space(representation, conjugated)
            for k, representation in enumerate(multiplet.representations)
            if representation is not None and representation.dimension > 1
        )

    def _add_fermions(self, fermions: Mapping[str, Fermion]) -> None:
        hidden = {m for parts in fermions.values() for m in (*parts.left, *parts.right)}
        named = {m.name: Fermion((m,)) for m in self.content.fermions if m not in hidden} | dict(fermions)
        derived = {}
        for name, parts in named.items():
            spaces = {self._spaces(m) for m in parts.left} | {self._spaces(m, True) for m in parts.right}
            if len(spaces) != 1:
                raise ValueError(f"the parts of the fermion {name} must have the same generators")
            field = self.fields[canonical_name(name)] = Field(name, "fermion", spaces.pop(), parts=parts)
            choices = {"": parts}
            if field.generations > 1:
                for k in range(field.generations):
                    choices[str(k + 1)] = Fermion(parts.left[k : k + 1], parts.right[k : k + 1])
            for suffix, part in choices.items():
                hands = {"": part, "_L": Fermion(left=part.left), "_R": Fermion(right=part.right)}
                for hand, own in hands.items():
                    if own != Fermion():
                        derived[name + suffix + hand] = replace(field, name=name + suffix + hand, parts=own)
        for name, field in derived.items():
            plain = canonical_name(name)
            if plain not in self.matrices and (plain not in self.parameters or name[-1].isdigit()):
                self.fields.setdefault(plain, field)

    def _add_gauge_fields(self) -> None:
        gauged = [(k, f) for k, f in enumerate(self.content.factors) if f.coupling is not None]
        for k, factor in gauged:
            spaces = (self._algebras[k].adjoint,) if k in self._algebras else ()
            names = [(factor.name, factor.name)] + [("A", "F")] * (len(gauged) == 1)
            for potential, strength in names:
                self.temporal[canonical_name(potential) + "0"] = Field(potential, "A0", spaces, factor)
                self.strengths[canonical_name(strength)] = Field(strength, "F", spaces, factor)

    def field(self, name: str, gauge_fields: bool) -> Field | None:
        """The field of this name. H_1 finds H1, and W_0 finds W0."""
        for spelling in (name, re.sub(r"_(?=\d+$)", "", name)) if "_" in name else (name,):
            if found := self.fields.get(spelling) or (self.temporal.get(spelling) if gauge_fields else None):
                return found
            if name in self.parameters or name in self.matrices:
                break
        return None

    @property
    def is_empty(self) -> bool:
        """Whether a text is a mere value, such as a charge, in which every new name is a parameter."""
        return not (self.fields or self.content.factors)

    def knows(self, name: str) -> bool:
        return name in self.fields or name in self.parameters or name in self.matrices

    def alike(self, name: str) -> str | None:
        """The one name that differs only by underscores within it: y_t finds yt."""
        names = {*self.fields, *self.parameters, *self.matrices}
        found = [other for other in names if _squeezed(other) == _squeezed(name)]
        return found[0] if len(found) == 1 else None

    def is_charged(self, field: Field) -> bool:
        """Whether a gauge field acts on this boson."""
        factors = [space.algebra.factor for space in field.spaces]
        if isinstance(field.owner, Multiplet):
            factors += [factor for factor, charge in self.charges[field.owner].items() if charge]
        return any(factor.coupling is not None for factor in factors)


def _squeezed(name: str) -> str:
    return re.sub("_(?=[^_])", "", name)
