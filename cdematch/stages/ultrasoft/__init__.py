"""The ultrasoft step: `supertraces.soft` on a soft theory, in the symbols of its coefficients."""

from cdematch.stages.ultrasoft.heavy_fields import HeavyFields
from cdematch.stages.ultrasoft.mass_basis import Block
from cdematch.stages.ultrasoft.step import UltrasoftLagrangian, heavy_names, ultrasoft_theory

__all__ = ["Block", "HeavyFields", "UltrasoftLagrangian", "heavy_names", "ultrasoft_theory"]
