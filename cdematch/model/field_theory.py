"""A model as a plain value."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import sympy

from cdematch.fields import Content
from cdematch.model.couplings import Couplings
from cdematch.model.discovery.multiplets import discover_content
from cdematch.model.observables import Observable
from cdematch.notation import Fermion
from cdematch.tensors.tensor import Tensor


@dataclass(frozen=True)
class Written:
    """The names in a model that was given as text, beyond those of its content."""

    fermions: Mapping[str, Fermion]
    discrete: tuple[str, ...]  # of each Z_N
    symbols: Mapping[str, sympy.Symbol]  # whether or not a term uses them
    matrices: Mapping[str, Sequence[Sequence[sympy.Expr]]]
    shapes: Mapping[str, str]  # of those matrices that were given as "complex 3x3"


@dataclass(frozen=True, eq=False)
class FieldTheory:
    """Fields and their couplings, which are taken on trust."""

    couplings: Couplings
    given_content: Content | None = None  # None for bare tensors
    name: str = "model"
    terms: tuple[str, ...] = ()  # the potential and the Yukawa terms, if they were given as text
    latex: Mapping[str, str] = field(default_factory=dict)  # of those parameters for which the model gives it
    optional: tuple[str, ...] = ()  # the parameters that are 0 unless a value is given
    fixed: tuple[str, ...] = ()  # those that do not run
    written: Written | None = None
    observables: Mapping[str, Observable] = field(default_factory=dict)

    @cached_property
    def content(self) -> Content:
        return self.given_content or discover_content(self.couplings)

    @cached_property
    def parameters(self) -> dict[str, sympy.Symbol]:
        values = [coupling for tensor in self.couplings.tensors.values() for coupling in tensor]
        values += [*self.couplings.copies.values(), self.couplings.constant]
        if content := self.given_content:  # A U(1) under which nothing is charged is in no tensor.
            gauged = [k for k, factor in enumerate(content.factors) if factor.embedding]
            values += [content.factors[k].coupling for k in gauged]
            values += [m.charges[k] for m in (*content.scalars, *content.fermions) for k in gauged]
        symbols = {symbol for value in values for symbol in value.free_symbols}
        return {str(symbol): symbol for symbol in sorted(symbols, key=str)}

    @cached_property
    def digest(self) -> str:
        """Of the scalars and the couplings, so that comments and layout do not count."""
        couplings = self.couplings
        parts = sorted(
            repr((name, sympy.srepr(coupling), sorted(entries.items())))
            for name, tensor in couplings.tensors.items()
            for coupling, entries in tensor.items()
        )
        scalars = [(multiplet.name, multiplet.embedding) for multiplet in self.content.scalars]
        whole = parts, scalars, couplings.sizes, couplings.copies, couplings.constant, self.fixed
        return hashlib.sha256(repr(whole).encode()).hexdigest()[:16]

    @property
    def fermions(self) -> Mapping[str, Fermion]:
        """By the names that terms use."""
        return (
            self.written.fermions if self.written else {m.name: Fermion((m,)) for m in self.content.fermions}
        )

    @property
    def summary(self) -> str:
        return "{a} gauge fields, {s} real scalars, {f} Weyl fermions".format_map(self.couplings.sizes)

    def tensor(self, name: str) -> Tensor:
        return self.couplings.tensor(name)
