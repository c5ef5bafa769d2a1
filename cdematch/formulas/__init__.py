"""The model-independent formulas, for people to read."""

from cdematch.formulas.operator_formula import Formula, formula

__all__ = ["Formula", "formula"]
