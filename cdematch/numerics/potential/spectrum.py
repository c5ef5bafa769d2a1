"""The field-dependent masses, with the modes that are degenerate for every φ counted together."""

from typing import NamedTuple

import numpy as np

from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.effective_potential import EffectivePotential

_EQUAL = 1e-11  # against the greatest mass² of the multiplets


class Particle(NamedTuple):
    """`fields` are the multiplets that it is a mixture of. `degeneracy` does not count polarisations."""

    fields: tuple[str, ...]
    spin: int
    degeneracy: int
    mass_squared: Value


def spectrum(potential: EffectivePotential, phi: Value, T: Value) -> list[Particle]:
    """The scalars, then the vectors. Generic backgrounds of every size tell apart what meets by accident."""
    squares, modes = potential.squares(phi, T), potential.modes
    generic = np.sqrt(np.arange(potential.count) + np.pi) * 10.0 ** np.arange(-12, 13, 2)[:, None]
    probes = potential.squares(generic.reshape(len(generic), *[1] * (squares.ndim - 1), -1), T)
    columns = np.concatenate([probes.reshape(-1, len(modes)), squares.reshape(-1, len(modes))]).T
    particles = []
    for fields, spin in sorted(set(modes), key=lambda mode: (mode[1], mode[0])):
        left = [k for k, mode in enumerate(modes) if mode == (fields, spin)]
        tolerance = _EQUAL * np.abs(columns[left]).max(0)
        while left:
            equal = [k for k in left if (np.abs(columns[k] - columns[left[0]]) <= tolerance).all()]
            particles.append(Particle(fields, spin, len(equal), squares[..., left[0]][()]))
            left = [k for k in left if k not in equal]
    return particles
