"""The names of a model's parameters."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cdematch.errors import Caveat, warn
from cdematch.exact.polynomial import is_complex
from cdematch.model.field_theory import FieldTheory
from cdematch.numerics.point.arrays import Value
from cdematch.stages.running import VACUUM_ENERGY, extra_symbol, mixings

LARGE_MIXING = 0.05


class Parameters(NamedTuple):
    """The names of a model's parameters, and of those that it lacks and that are 0 unless given."""

    real: tuple[str, ...]
    complex: tuple[str, ...]
    positive: tuple[str, ...]  # among the real ones
    mixings: tuple[str, ...]
    vacuum_energy: str
    optional: tuple[str, ...]  # those of its own that are 0 unless given

    @staticmethod
    def of(model: FieldTheory) -> "Parameters":
        return Parameters(
            tuple(name for name, symbol in model.parameters.items() if not is_complex(symbol)),
            tuple(name for name, symbol in model.parameters.items() if is_complex(symbol)),
            tuple(name for name, symbol in model.parameters.items() if symbol.is_positive),
            tuple(str(mixing.symbol) for mixing in mixings(model)),
            str(extra_symbol(model, VACUUM_ENERGY)),
            model.optional,
        )

    @property
    def zeros(self) -> dict[str, Value]:
        return dict.fromkeys((*self.optional, *self.mixings, self.vacuum_energy), np.zeros(()))

    def warn_if_mixing_is_large(self, values: Mapping[str, Value]) -> None:
        for name in self.mixings:
            if np.any(np.abs(values[name]) > LARGE_MIXING):
                message = f"|{name}| is above {LARGE_MIXING}, but kinetic mixing is neglected inside loops"
                warn(Caveat(message, "kinetic-mixing"))
