"""The model that users hold."""

from __future__ import annotations

from functools import cached_property

from cdematch.model.content import Content
from cdematch.model.couplings import Couplings


class Model:
    """A renormalisable 4d theory of scalars, Weyl fermions and gauge fields. It is immutable."""

    def __init__(self, couplings: Couplings, content: Content | None = None, name: str = "model") -> None:
        """Internal: takes valid tensors on trust."""
        self._couplings = couplings
        self._given_content = content
        self.name = name

    @cached_property
    def _content(self) -> Content:
        from cdematch.model.discovery import discover_content

        return self._given_content or discover_content(self._couplings)
