"""The ultrasoft step: `supertraces.soft` on a soft theory, in the symbols of its coefficients."""

from cdematch.stages.ultrasoft.heavy_fields import Mixing
from cdematch.stages.ultrasoft.theory import UltrasoftLagrangian, heavy_names, ultrasoft_theory

__all__ = ["Mixing", "UltrasoftLagrangian", "heavy_names", "ultrasoft_theory"]
