"""Two ways to make the loops smooth where a scalar is light. Neither changes anything elsewhere.

For N scalars with λ (φ·φ)²/4, one loop changes λ by the part (N + 8) λ / 8π m. Below that mass the loops are
no corrections. They feign small jumps, and where m² passes 0 two loops have cusps and logarithmic pits. So
each multiplet has the threshold δ = (N + 8) |λ| / 8π, from its own quartic coupling.

`screened` is for minima. In place of the mass matrix M², the loops take

    m² = Δ f(Δ⁻¹ M² Δ⁻¹) Δ,        Δ = diag(δ)

where f(u) = u for u ≥ 1, and levels off at 0.7 below, with three continuous derivatives. What is added is
taken out again to first order, as a vertex would be:

    V(M²) → V(m²) − [V(m² + ε (m² − M²)) − V(m²)] / ε

So the loops go on in a straight line below the thresholds. That leaves λ positive, but raises the barriers.

`broadened` is for bubbles and walls, which cross those. It gives each mode a width that ends on both sides:

    m² → m² − i (δ²/4) (1 − z²)⁴,        |z| < 1,        z = 2 m²/δ²
"""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np

from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.loops.background import Entries
from cdematch.numerics.potential.loops.diagonalisation import eigensystem
from cdematch.numerics.potential.loops.masses import Blocks, Modes
from cdematch.numerics.potential.loops.polynomials import Polynomials

Smoothing: TypeAlias = Literal["screened", "broadened"] | None

_LEVEL = 0.7
SECANT = 0.1  # ε
_LEAST = 1e-3  # of the greatest threshold; it keeps the scaled matrix well conditioned


class LightScalars:
    """`multiplets` has the name of each scalar's."""

    def __init__(self, blocks: Blocks, quartic: Entries, multiplets: Sequence[str]) -> None:
        self._blocks, sizes = blocks, Counter(multiplets)
        place = {name: k for k, name in enumerate(sizes)}
        # Σ λ4_ssuu over one multiplet is 2 N (N + 2) λ.
        weights = {name: (n + 8) / (16 * np.pi * n * (n + 2)) for name, n in sizes.items()}
        terms = (
            (place[multiplets[s]], monomial, x * weights[multiplets[s]])
            for (s, t, u, v), monomial, x in quartic
            if s == t and u == v and multiplets[s] == multiplets[u]
        )
        self._thresholds = Polynomials(len(sizes), terms)
        self._is_scalar = blocks.order < len(multiplets)
        self._places = np.array([place[multiplets[s]] if s < len(multiplets) else 0 for s in blocks.order])

    def thresholds(self, variables: Value) -> Value:
        """δ, with the axes (point, field in the order of the blocks). It is 0 for a vector."""
        own = np.abs(self._thresholds(variables)[0])
        return np.maximum(own, _LEAST * own.max(-1, keepdims=True) + 1e-60)[:, self._places] * self._is_scalar

    def screening(self, matrix: Value, variables: Value) -> Value:
        """m² − M², stored as M² is."""
        thresholds, added = self.thresholds(variables), np.zeros(matrix.shape)
        for stack in self._blocks.stacks:
            squares = stack.of(matrix)
            delta = thresholds[:, stack.modes].reshape(squares.shape[:-1])
            # By Gershgorin's circles, the other blocks have no eigenvalue below its threshold.
            least = 2 * np.maximum(np.diagonal(squares, 0, -2, -1), 0) - np.abs(squares).sum(-1)
            if (is_light := (least < delta**2).any(-1) & (delta[..., 0] > 0)).any():
                units = delta[is_light][:, None] * delta[is_light][..., None]
                u, axes = eigensystem(squares[is_light] / units)
                change = np.zeros(squares.shape)
                change[is_light] = units * ((axes * _raise(u)[:, None]) @ axes.swapaxes(-1, -2))
                added[:, stack.entries] = change.reshape(len(matrix), -1)
        return added

    def broaden(self, modes: Modes, variables: Value) -> None:
        """Change their `masses`. A mixed mode has the mean δ² of its fields."""
        windows = self.thresholds(variables) ** 2 / 2
        for stack in self._blocks.stacks:
            if (U := modes.rotations.get(stack.size)) is not None:
                own = windows[:, stack.modes].reshape(*U.shape[:-1], 1)
                windows[:, stack.modes] = (own * U**2).sum(-2).reshape(len(U), -1)
        if (is_light := np.abs(modes.squares) < windows).any():
            z = modes.squares[is_light] / windows[is_light]
            modes.masses = modes.masses.astype(complex)
            modes.masses[is_light] = np.sqrt(windows[is_light] * (z - 0.5j * (1 - z * z) ** 4))


def _raise(u: Value) -> Value:
    """f(u) − u."""
    t = np.maximum(1 - u, 0) / (1 - _LEVEL)
    return (1 - _LEVEL) * t**4 / (1 + t * (1 + t * (1 + t)))
