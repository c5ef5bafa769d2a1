"""A model as a plain value."""

from dataclasses import dataclass
from functools import cached_property

import sympy

from cdematch.fields import Content
from cdematch.model.couplings import Couplings
from cdematch.model.discovery.multiplets import discover_content
from cdematch.tensors.tensor import Tensor


@dataclass(frozen=True, eq=False)
class FieldTheory:
    """Fields and their couplings, which are taken on trust."""

    couplings: Couplings
    given_content: Content | None = None  # None for bare tensors
    name: str = "model"
    terms: tuple[str, ...] = ()  # the potential and the Yukawa terms, if they were given as text

    @cached_property
    def content(self) -> Content:
        return self.given_content or discover_content(self.couplings)

    @cached_property
    def parameters(self) -> dict[str, sympy.Symbol]:
        couplings = [coupling for tensor in self.couplings.tensors.values() for coupling in tensor]
        symbols = {s for value in [*couplings, *self.couplings.copies.values()] for s in value.free_symbols}
        return {str(symbol): symbol for symbol in sorted(symbols, key=str)}

    @property
    def summary(self) -> str:
        return "{a} gauge fields, {s} real scalars, {f} Weyl fermions".format_map(self.couplings.sizes)

    def tensor(self, name: str) -> Tensor:
        return self.couplings.tensor(name)
