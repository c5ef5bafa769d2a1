"""Bases of operators: the one that cdematch builds, and the user's own."""

from cdematch.basis.automatic import AutomaticBasis, Invariant, Terms, pointwise

__all__ = ["AutomaticBasis", "Invariant", "Terms", "pointwise"]
