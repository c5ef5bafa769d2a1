"""The loops of the potential, and their first and second derivatives by any of the variables.

    V1 = −Σ n m³ / 12π,        n = 1 for a scalar and 2 for a vector

With M′ the derivative of the mass matrix in the basis of the modes,

    ∂V1 = −Σ_i n m_i M′_ii / 8π        ∂²V1 = −[Σ_i n m_i M″_ii + Σ_ij n M′_ij M′_ji / (m_i + m_j)] / 8π

V2 is differentiated by central differences of fourth order. The step is a small part of the distance over
which some mass² changes by its own size, since that is how far V2 is analytic. So is V1, where
`light_scalars` changes it.

Kinetic mixing is itself of one loop. V1 has it; V2 does not, like the 3d running that cancels its scale.
"""

from collections.abc import Sequence, Set
from itertools import combinations_with_replacement

import numpy as np

from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.loops.background import Tensors, fluctuations
from cdematch.numerics.potential.loops.light_scalars import SECANT, LightScalars, Smoothing
from cdematch.numerics.potential.loops.light_vectors import SLOPE_STEP, light_vectors
from cdematch.numerics.potential.loops.masses import MassMatrix, Modes
from cdematch.numerics.potential.loops.two_loops import DIAGRAMS, TwoLoops

PARTS = (("S", "V"), DIAGRAMS)  # of each loop order, named by their lines

_STEP = 2e-3
# Where a mass vanishes, the step stays above this part of the one that the greatest mass alone would give.
# Rounding errors grow as the first and the second power of its inverse.
_SHORTEST = {1: 5e-4, 2: 5e-2}
_OFFSETS = np.array([1.0, 2.0, -1.0, -2.0])
_ENTRIES = 150_000  # at a time, so that the arrays stay in the processor's cache


class Kernel:
    """The variables are the φ_k and then those of the tensors, in rows, with one column for each point.

    The fields in `massless` keep their couplings, but have no mass inside the loops. `multiplets` has the
    name of each scalar's.
    """

    def __init__(
        self,
        tensors: Tensors,
        directions: Value,
        multiplets: Sequence[str],
        loops: int,
        massless: Set[int] = frozenset(),
        smoothing: Smoothing = None,
    ) -> None:
        masses, cubic, quartic = fluctuations(tensors, directions)
        masses = [(index, monomial, x) for index, monomial, x in masses if massless.isdisjoint(index)]
        self._matrix = MassMatrix(tensors.scalars + tensors.vectors, masses, tensors.mixing)
        blocks = self._matrix.blocks
        self.blocks = blocks.fields  # the modes come in this order
        self._is_vector = is_vector = blocks.order >= tensors.scalars
        self._count = len(directions)
        self._weights = np.stack([~is_vector, 2 * is_vector], -1) / (-8 * np.pi)
        self._two_loops = TwoLoops(blocks, tensors.scalars, cubic, quartic) if loops > 1 else None
        self.light, self._smoothing = LightScalars(blocks, tensors.lambda4, multiplets), smoothing
        self._batch = 1 + _ENTRIES // (len(blocks.rows) + (self._two_loops.size if self._two_loops else 0))

    def squares(self, variables: Value) -> Value:
        """The masses², with the axes (point, mode)."""
        return self._matrix(variables)[0].squares

    def __call__(self, variables: Value, scale: Value, by: Sequence[int] = (), order: int = 0) -> Value:
        """The axes are the part, the point, and `order` times the variables `by`. Λ3 is given for each point.

        The result is real if no mass² is negative.
        """
        if variables.shape[1] > self._batch:
            parts = (slice(k, k + self._batch) for k in range(0, variables.shape[1], self._batch))
            return np.concatenate([self(variables[:, part], scale[part], by, order) for part in parts], 1)
        if order:
            return self._derivatives(variables, scale, list(by), order)
        (matrix,) = self._matrix.entries(variables)
        if self._smoothing != "screened":
            return self._values(matrix, variables, scale)
        added = self.light.screening(matrix, variables)
        (light,) = np.nonzero(added.any(-1))
        twice = np.append(np.arange(len(scale)), light)
        matrices = np.concatenate([matrix + added, matrix[light] + (1 + SECANT) * added[light]])
        values, further = np.split(self._values(matrices, variables[:, twice], scale[twice]), [len(scale)], 1)
        values[:, light] -= (further - values[:, light]) / SECANT
        return values

    def _values(self, matrix: Value, variables: Value, scale: Value) -> Value:
        modes = self._matrix.modes(variables, matrix)
        unmixed = modes.without_mixing() if self._two_loops else modes
        if self._smoothing == "broadened":
            for each in {modes, unmixed}:
                self.light.broaden(each, variables)
        one_loop = 2 / 3 * ((modes.masses * modes.masses * modes.masses) @ self._weights).T
        if not self._two_loops:
            return one_loop
        two_loops = self._two_loops(variables, unmixed, scale)
        if self._smoothing:
            points, *masses = light_vectors(unmixed.masses[:, self._is_vector].real, variables[: self._count])
            if len(points):
                twice = np.tile(points, 2)
                moved = unmixed.at(twice)
                moved.masses[:, self._is_vector] = np.concatenate(masses)
                first, second = np.split(self._two_loops(variables[:, twice], moved, scale[twice]), 2, 1)
                two_loops[:, points] -= (second - first) / SLOPE_STEP
        return np.concatenate([one_loop, two_loops])

    def _derivatives(self, variables: Value, scale: Value, by: list[int], order: int) -> Value:
        count, blocks = len(by), self._matrix.blocks
        pairs = [(j, k) for j in by for k in by] if order == 2 else [(k, k) for k in by]
        matrices = self._matrix.entries(variables, [(), *((k,) for k in by), *pairs])
        added = self.light.screening(matrices[0], variables) if self._smoothing else np.zeros(())
        modes = self._matrix.modes(variables, matrices[0] + added)  # which sets steps that suit both
        rotated = modes.rotated(matrices[1:])
        first, second = rotated[:count], rotated[count:]
        row, column = modes.masses[:, blocks.rows], modes.masses[:, blocks.columns]
        diagonal, weights = row * (blocks.rows == blocks.columns), self._weights[blocks.rows]
        if order == 1:
            result = ((diagonal * first) @ weights).T
        else:
            second = second.reshape(count, *first.shape)
            total = row + column  # where it is 0, M′ is too, or the derivative does not exist
            terms = diagonal * second + first[:, None] * first / np.where(total == 0, np.inf, total)
            result, second = (terms @ weights).T, second[range(count), range(count)]
        if not self._two_loops and not added.any():
            return result
        differences = self._differences(variables, scale, by, self._steps(modes, first, second, order), order)
        return differences if added.any() else np.concatenate([result, differences[len(result) :]])

    def _steps(self, modes: Modes, first: Value, second: Value, order: int) -> Value:
        """The axes are (variable, point)."""

        def rate(squares: Value) -> Value:
            return (np.abs(first) / squares + np.sqrt(np.abs(second) / squares)).max(-1)

        blocks, sizes = self._matrix.blocks, np.abs(modes.masses)
        greatest = sizes.max(-1, keepdims=True) + 1e-20
        sizes = np.maximum(sizes, 1e-6 * greatest)  # above the rounding errors in M′ of a massless mode
        fastest = rate(sizes[:, blocks.rows] * sizes[:, blocks.columns])
        limited = np.minimum(fastest, rate(greatest**2) / _SHORTEST[order])
        return _STEP / np.where(limited == 0, 1, limited)

    def _differences(self, variables: Value, scale: Value, by: list[int], steps: Value, order: int) -> Value:
        """A mixed derivative follows from the second derivative along the sum of two steps."""
        lines = [set(line) for line in combinations_with_replacement(range(len(by)), order)]
        moves = np.zeros((len(variables), len(lines), 1, len(scale)))
        for n, line in enumerate(lines):
            for k in line:
                moves[by[k], n] = steps[k]
        moved = (variables[:, None, None] + moves * _OFFSETS[:, None]).reshape(len(variables), -1)
        points = np.concatenate([variables, moved], 1) if order == 2 else moved
        values = self(points, np.resize(scale, points.shape[1]))
        values = values.reshape(len(values), -1, len(scale))
        if order == 1:
            up, far_up, down, far_down = (values[:, k :: len(_OFFSETS)] for k in range(len(_OFFSETS)))
            return ((8 * (up - down) - (far_up - far_down)) / (12 * steps)).swapaxes(1, 2)
        changes = (values[:, 1:] - values[:, :1]).reshape(len(values), len(lines), len(_OFFSETS), -1)
        along = np.array([16, -1, 16, -1]) / 12 @ changes
        result = np.empty((len(values), len(scale), len(by), len(by)), values.dtype)
        for n, line in enumerate(lines):
            j, k = min(line), max(line)
            value = along[:, n]
            if j != k:
                value = (value - along[:, lines.index({j})] - along[:, lines.index({k})]) / 2
            result[..., j, k] = result[..., k, j] = value / (steps[j] * steps[k])
        return result
