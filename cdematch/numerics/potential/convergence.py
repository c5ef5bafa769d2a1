"""The sizes of the loops, of the hard modes and of the 3d theory, against the orders before them."""

import numpy as np

from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.effective_potential import EffectivePotential
from cdematch.numerics.potential.loops.kernel import PARTS

_HOTTER = 1.01
_PROBES = np.array([-1.5, -1, -0.5, 0.5, 1, 1.5])[:, None, None]  # 4d fields over T


def hard_loop_sizes(potential: EffectivePotential, T: Value) -> Value:
    """The greater of the largest eigenvalue of λ4_(st)(uv) / 16π² and a scalar's thermal mass² over 2π²T².

    The first is the factor of each bubble in a chain, and is 0.32 at the limit of unitarity. The second also
    feels the gauge and Yukawa couplings. A greater mass² is its own unit, or its running would count.
    """
    formula, origin = potential.formula, np.zeros(potential.count)
    scalars = sum(name in formula.multiplets for name in formula.names)
    variables, pairs = potential.variables(origin, T), dict[tuple[int, ...], int]()
    entries = [
        (pairs.setdefault(index[:2], len(pairs)), pairs.setdefault(index[2:], len(pairs)), x * variables[k])
        for index, (k,), x in formula.tensors.lambda4
        if max(index) < scalars
    ]
    matrices = np.zeros((len(T), len(pairs), len(pairs)))
    for i, j, x in entries:
        matrices[:, i, j] += x
    bubbles = np.abs(np.linalg.eigvalsh(matrices)).max(-1, initial=0) / T
    cold, hot = potential.squares(origin, np.outer([1, _HOTTER], T))
    is_own = [not spin and set(names) <= formula.multiplets for names, spin in potential.modes]
    units = np.maximum(2 * np.pi**2 * T[:, None] ** 2, np.abs(cold))
    thermal = (np.abs(hot - cold) / units)[:, is_own].max(-1) / (_HOTTER**2 - 1)
    return np.maximum(bubbles / (16 * np.pi**2), thermal)


def soft_loop_size(potential: EffectivePotential, fields: Value, directions: Value, T: float) -> float:
    """Two loops over the greater of the orders before, where fields of about T are added to these points."""
    if potential.loops < 2:
        return 0.0
    around = fields[:, None] + (np.sqrt(T) * _PROBES * directions).reshape(-1, potential.count)
    changes = potential(around, np.asarray(T)).real - potential(fields[:, None], np.asarray(T)).real
    tree, one, two = (
        np.linalg.norm(sum(changes[potential.parts.index(part)] for part in parts))
        for parts in (["tree"], *PARTS)
    )
    return float(two / np.max([tree, one, 1e-300]))
