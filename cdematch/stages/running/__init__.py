"""The one-loop running of a model's parameters. A *rate* is a derivative with respect to log Λ."""

from cdematch.stages.running.extras import VACUUM_ENERGY, Mixing, extra_symbol, mixings
from cdematch.stages.running.parameters import beta_functions

__all__ = ["VACUUM_ENERGY", "Mixing", "beta_functions", "extra_symbol", "mixings"]
