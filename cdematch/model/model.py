"""The model that users hold."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import sympy

from cdematch.errors import CdematchError
from cdematch.model.content import Content
from cdematch.model.couplings import INDICES, Couplings
from cdematch.model.tensors import couplings_from_arrays
from cdematch.model.validation import coupling_tensor
from cdematch.tensors.tensor import Tensor

if TYPE_CHECKING:
    from cdematch.exact import Polynomial
    from cdematch.numerics.flow import Flow
    from cdematch.numerics.inputs import Given
    from cdematch.numerics.program import Value


class Model:
    """A renormalisable 4d theory of scalars, Weyl fermions and gauge fields. It is immutable.

    Get one from `load_model`, `build_model` or `Model.from_tensors`.
    """

    def __init__(self, couplings: Couplings, content: Content | None = None, name: str = "model") -> None:
        """Internal: takes valid tensors on trust."""
        if not isinstance(couplings, Couplings):
            raise CdematchError("get a Model from load_model, build_model or Model.from_tensors")
        self._couplings = couplings
        self._given_content = content
        self.name = name

    @classmethod
    def from_tensors(
        cls,
        *,
        gvvv: object = None,
        gvss: object = None,
        gvff: object = None,
        lambda1: object = None,
        mu: object = None,
        lambda3: object = None,
        lambda4: object = None,
        M: object = None,
        Y: object = None,
    ) -> Model:
        """A model from its coupling tensors, in the conventions of docs/conventions.md.

        Each is nested lists, a NumPy or SymPy array or a `Tensor`, and any may be left out. A float is read
        as the decimal that was typed, and a symbol is real unless it was made with `complex=True`.
        """
        arrays = gvvv, gvss, gvff, lambda1, mu, lambda3, lambda4, M, Y
        return cls(couplings_from_arrays(dict(zip(INDICES, arrays, strict=True))))

    def tensor(self, name: str) -> Tensor:
        """A coupling tensor, by its name in `from_tensors`."""
        if not isinstance(name, str) or name not in INDICES:
            raise CdematchError(f"there is no coupling tensor {name!r}; the names are {', '.join(INDICES)}")
        return coupling_tensor(self._couplings, name)

    @property
    def parameters(self) -> dict[str, sympy.Symbol]:
        """The symbols in the model, by name."""
        couplings = [coupling for tensor in self._couplings.tensors.values() for coupling in tensor]
        symbols = {s for value in [*couplings, *self._couplings.copies.values()] for s in value.free_symbols}
        return {str(symbol): symbol for symbol in sorted(symbols, key=str)}

    def beta_functions(self) -> dict[sympy.Symbol, sympy.Expr]:
        """{parameter: its derivative by log Λ} at one loop; then any kinetic mixing, and the vacuum energy.

        If the running generates a term that the model lacks, or changes a fixed number, the error names it.
        """
        return {symbol: rate.to_sympy() for symbol, rate in self._beta_functions.items()}

    def run(
        self, values: Given, /, start: object, end: object, *, nan_at_poles: bool = False
    ) -> dict[str, Value]:
        """The parameters at the scale `end`, from their values at `start`. Arrays broadcast."""
        from cdematch.numerics.flow import run

        return run(self, values, start, end, nan_at_poles)

    @cached_property
    def _beta_functions(self) -> dict[sympy.Symbol, Polynomial]:
        from cdematch.running import beta_functions

        return beta_functions(self)

    @cached_property
    def _flow(self) -> Flow:
        from cdematch.numerics.flow import Flow

        return Flow(self)

    @cached_property
    def _content(self) -> Content:
        from cdematch.model.discovery import discover_content

        return self._given_content or discover_content(self._couplings)

    def _repr_markdown_(self) -> str:
        from cdematch.output.notebook import model_markdown

        return model_markdown(self)

    def __repr__(self) -> str:
        fields = "{a} gauge fields, {s} real scalars, {f} Weyl fermions".format_map(self._couplings.sizes)
        return f"<Model {self.name!r}: {fields}>"
