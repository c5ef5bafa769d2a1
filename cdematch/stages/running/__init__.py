"""The running of a model's parameters, and of a 3d theory. A *rate* is a derivative with respect to log Λ."""

from cdematch.stages.running.completion import completion
from cdematch.stages.running.extras import VACUUM_ENERGY, Mixing, extra_symbol, mixings
from cdematch.stages.running.kinetic_mixing import terms_from_mixing
from cdematch.stages.running.parameters import beta_functions
from cdematch.stages.running.three_d import beta_functions_3d, running_operators

__all__ = [
    "VACUUM_ENERGY",
    "Mixing",
    "beta_functions",
    "beta_functions_3d",
    "completion",
    "extra_symbol",
    "mixings",
    "running_operators",
    "terms_from_mixing",
]
