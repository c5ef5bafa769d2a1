"""Exact arithmetic without SymPy in the inner loop: numbers with square roots, and polynomials over them."""

from cdematch.exact.number import ONE, ZERO, I, Number, NumberLike
from cdematch.exact.polynomial import Polynomial

__all__ = ["ONE", "ZERO", "I", "Number", "NumberLike", "Polynomial"]
