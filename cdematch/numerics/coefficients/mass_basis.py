"""The soft coefficients in the basis in which the heavy mass matrix is diagonal.

A kinetic matrix K of the A0 is removed by K^−½. Between two levels the mass matrix is μ J, with J an isometry
that commutes with the symmetries. Jacobi's method turns them into each other along J, by the angle below 45°
with tan 2θ = 2μ/(m_1² − m_2²). So the rotation O keeps the symmetries, also where masses coincide, and each
field keeps its name. The new coefficients solve

    Σ c′ × invariant(R) = Σ c × invariant(O R)        at random fields R.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from cdematch.basis import Invariant
from cdematch.exact import ONE, Polynomial
from cdematch.exact.matrices import SparseMatrix
from cdematch.lagrangian.invariant_values import values_at
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.point.arrays import Value
from cdematch.stages.ultrasoft import Block, HeavyFields
from operators.catalogue import OFF_SHELL, VARIABLES
from supertraces.soft.lagrangian import DIMENSION_FIVE

_SWEEPS = 8
_NEGLIGIBLE = 1e-13  # of the masses²: below this, J is rounding noise


class Rotation:
    """Gives `found`, those of `names` that are in the mass basis, from the soft ones in `needed`."""

    def __init__(self, soft: Lagrangian3d, heavy: HeavyFields, names: Collection[str]) -> None:
        size = heavy.model.couplings.sizes["s"]
        self._blocks = [_Levels(block, size, heavy) for block in heavy.blocks if block.is_rotated]
        labels = [
            label
            for label in soft.operators
            if self._blocks and (label[0] < 5 or label in DIMENSION_FIVE.values())
        ]
        sectors: dict[object, list[Invariant]] = {}
        for invariant in (x for label in labels for x in soft.invariants(label)):
            if heavy.symbol(invariant) != heavy.symbolic.symbol(invariant.name):
                sectors.setdefault(heavy.sector(invariant), []).append(invariant)
        wanted = (terms for terms in sectors.values() if any(str(heavy.symbol(x)) in names for x in terms))
        self._sectors = [_Sector(soft, heavy, terms) for terms in wanted]
        self.found = {name for sector in self._sectors for name in sector.new}
        self.needed = set[str]().union(*(x.old for x in self._blocks), *(x.old for x in self._sectors))

    def __call__(self, values: Mapping[str, Value]) -> Iterator[tuple[str, Value]]:
        changes = [block.change(values) for block in self._blocks]
        for sector in self._sectors:
            yield from sector.rotated(values, changes)


class _Levels:
    def __init__(self, block: Block, size: int, heavy: HeavyFields) -> None:
        terms = {**block.matrices, **block.kinetic}
        self.old = [str(heavy.symbolic.symbol(term.name)) for term in terms]
        self._is_mass = np.array([term in block.matrices for term in terms])
        spaces = [np.linalg.eigh(_dense(level.projector, size)) for level in block.levels]
        self._axes = np.hstack([vectors[:, ones > 0.5] for ones, vectors in spaces])
        self._levels = np.split(np.arange(self._axes.shape[1]), len(spaces))
        self._matrices = np.array([self._axes.T @ _dense(x, size) @ self._axes for x in terms.values()])

    def change(self, values: Mapping[str, Value]) -> tuple[Value, Value]:
        """The axes of the block, and O − 1 along them."""
        given, unit = _stacked(values, self.old), np.eye(self._axes.shape[1])
        matrix, mixing = (np.tensordot(given * x, self._matrices, 1) for x in (self._is_mass, ~self._is_mass))
        norms, axes = np.linalg.eigh(np.nan_to_num(mixing))  # NaN where the running met a pole
        rotation = unit + axes * ((1 + norms[..., None, :]) ** -0.5 - 1) @ axes.swapaxes(-1, -2)
        matrix = rotation @ matrix @ rotation
        floor = _NEGLIGIBLE * abs(matrix).max((-2, -1), keepdims=True)
        for i, j in list(combinations(self._levels, 2)) * (_SWEEPS if len(self._levels) > 2 else 1):
            between = matrix[..., i[:, None], j]
            mu = np.sqrt((between**2).sum((-2, -1), keepdims=True) / len(i))
            gap = matrix[..., i[:1, None], i[:1]] - matrix[..., j[:1, None], j[:1]]
            angle = np.where(mu < floor, 0, np.copysign(np.arctan2(2 * mu, abs(gap)), gap) / 2)
            along = np.sin(angle) * between / np.maximum(mu, np.finfo(float).tiny)
            step = unit + np.zeros(matrix.shape)
            step[..., i, i] = step[..., j, j] = np.cos(angle)[..., 0]
            step[..., i[:, None], j], step[..., j[:, None], i] = -along, along.swapaxes(-1, -2)
            matrix, rotation = step.swapaxes(-1, -2) @ matrix @ step, rotation @ step
        return self._axes, rotation - unit


class _Sector:
    """Operators as polynomials in one long vector: R and A0, then DR and a further A0, then F."""

    def __init__(self, soft: Lagrangian3d, heavy: HeavyFields, terms: Sequence[Invariant]) -> None:
        self.old = [str(heavy.symbolic.symbol(x.name)) for x in terms]
        self.new = [str(heavy.symbol(x)) for x in terms]
        sizes, size = soft.model.couplings.sizes, heavy.model.couplings.sizes["s"]
        first = {"R": 0, "A0": sizes["s"], "DR": size, "DA0": size + sizes["s"], "F": 2 * size}
        point = {
            v: [{k: ONE} for k in range(sizes[VARIABLES[v]])] for v in OFF_SHELL[terms[0].label].variables
        }
        polynomials = [values_at(soft.model.content, [(x, Polynomial.of(1))], point) for x in terms]
        grades = sorted({grade for polynomial in polynomials for grade in polynomial})
        self._factors = np.array([[first[v] + k for v, k in grade] for grade in grades])
        self._weights = np.array(
            [[complex(p[g].number()).real if g in p else 0 for p in polynomials] for g in grades]
        )
        self._fields = np.random.default_rng(0).normal(size=(2 * len(terms) + 2, 3, size))
        self._inverse = np.linalg.pinv(self._invariants(self._fields))

    def rotated(
        self, values: Mapping[str, Value], changes: Sequence[tuple[Value, Value]]
    ) -> Iterator[tuple[str, Value]]:
        old, totals = _stacked(values, self.old), []
        for fields in self._fields:
            scalars = fields * [[1], [1], [0]]
            moved = fields + sum(
                scalars @ axes @ change.swapaxes(-1, -2) @ axes.T for axes, change in changes
            )
            totals.append((self._invariants(moved) * old).sum(-1))
        return zip(self.new, np.tensordot(self._inverse, totals, 1), strict=True)

    def _invariants(self, fields: Value) -> Value:
        return fields.reshape(*fields.shape[:-2], -1)[..., self._factors].prod(-1) @ self._weights


def _stacked(values: Mapping[str, Value], names: Sequence[str]) -> Value:
    return np.stack(np.broadcast_arrays(*(values[name] for name in names)), -1)


def _dense(matrix: SparseMatrix, size: int) -> Value:
    array = np.zeros((size, size))
    for index, x in matrix.items():
        array[index] = complex(x).real
    return array
