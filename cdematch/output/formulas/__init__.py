"""The model-independent formulas, for people to read."""

from cdematch.output.formulas.operator_formula import Formula, formula

__all__ = ["Formula", "formula"]
