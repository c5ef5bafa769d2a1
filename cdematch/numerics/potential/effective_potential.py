"""The potential in 3d units, part by part, at one parameter point.

    V = vacuum + tree + dimension 5 + dimension 6  +  S + V  +  SS + SSS + SSV + SVV + VVV

`tree` has the terms with one to four fields. The loops are named by their lines, scalars (with A0) and
vectors, and hold the couplings up to dimension four, and higher ones if the 4d model has such. The last axis
of φ runs over the directions.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import Protocol

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.coefficients.temperature_table import TemperatureTable
from cdematch.numerics.point.arrays import Shape, Value, common_shape
from cdematch.numerics.point.parameter_point import ParameterPoint
from cdematch.numerics.potential.differences import differentiated
from cdematch.numerics.potential.formula import PotentialFormula
from cdematch.numerics.potential.loops.kernel import PARTS, Kernel
from cdematch.numerics.potential.loops.light_scalars import Smoothing
from cdematch.numerics.potential.tree_level import TREE_PARTS
from cdematch.numerics.potential.unexpanded import Unexpanded

_BATCH = 2048
_JOINS = (1 / 1.5, 1.5)


class Term(Protocol):
    """A further term of the potential. Its axes are the points, and `order` times the directions."""

    def __call__(self, phi: Value, T: Value, order: int) -> Value: ...

    def moved_to(self, point: ParameterPoint) -> Term: ...


@dataclass(frozen=True, eq=False)
class EffectivePotential:
    """Its methods take checked arrays. Results are real unless a mass² is negative.

    The `dropped` parts are 0, in the loops too, and then the `added` term is put into dimension six. The
    `shifts` are added to the coefficients. With `unexpanded`, the parts are those that it joins to the 4d
    potential, and all else is put into dimension six. The masses are always those of the 3d theory.
    """

    formula: PotentialFormula
    coefficients: TemperatureTable
    loops: int
    massless: frozenset[str] = frozenset()  # multiplets without a mass in loops, as in a strict expansion
    smoothing: Smoothing = None  # of the loops of light scalars
    dropped: frozenset[str] = frozenset()
    added: Term | None = None
    shifts: Value = None
    unexpanded: Unexpanded | None = None

    @staticmethod
    def at(formula: PotentialFormula, point: ParameterPoint) -> EffectivePotential:
        point = point.in_landau_gauge() if formula.is_in_landau_gauge else point
        if "T" in point:
            raise CdematchError("T is the second argument of the potential, and not one of its parameters")
        formula.evaluator.check(point)
        table = TemperatureTable(formula.evaluator, point)
        unexpanded = formula.unexpanded.at(point) if formula.unexpanded else None
        return EffectivePotential(formula, table, formula.loops, unexpanded=unexpanded)

    @property
    def point(self) -> ParameterPoint:
        return self.coefficients.point

    @property
    def count(self) -> int:
        return self.formula.count

    @cached_property
    def expanded(self) -> EffectivePotential:
        """The 3d theory alone, through dimension six."""
        return replace(self, unexpanded=None) if self.unexpanded else self

    @cached_property
    def parts(self) -> list[str]:
        return [*TREE_PARTS, *(part for parts in PARTS[: self.loops] for part in parts)]

    def __call__(self, phi: Value, T: Value, order: int = 0) -> Value:
        """The axes are the part, the points, and `order` times the directions."""
        if self.unexpanded:
            return differentiated(self._joined, phi, T, order)
        shape, batches = self._batches(phi, T)
        results = []
        for fields, terms, variables, scale in batches:
            result = self.formula.tree(fields, terms, order)
            if self.loops:
                result = np.concatenate([result, self._kernel(variables, scale, range(self.count), order)])
            results.append(result)
        parts = _reshaped(results, (len(self.parts), *shape, *[self.count] * order))
        for part in self.dropped:
            parts[self.parts.index(part)] = 0
        if self.added:
            parts[len(TREE_PARTS) - 1] += self.added(phi, T, order)
        return parts

    def summed(self, phi: Value, T: Value, order: int = 0) -> Value:
        """The real part of all terms with fields. The rest would only cost digits."""
        return self(phi, np.asarray(T), order)[:0:-1].real.sum(0)  # the small parts first

    def rounding(self, parts: Value) -> Value:
        """A bound on the noise in that sum. A join subtracts two values of the part without fields."""
        sizes = np.abs(parts.real)
        return np.finfo(float).eps * (4 * sizes[1:].sum(0) + (sizes[0] if self.unexpanded else 0))

    def by_masses(self, phi: Value, T: Value) -> dict[str, Value]:
        """The derivative of each part by each 3d mass parameter, at fixed φ. It needs loops."""
        shape, batches = self._batches(phi, T)
        results = []
        for fields, _, variables, scale in batches:
            tree = np.zeros((len(TREE_PARTS), len(scale), len(self.formula.masses)))
            background, places = self.formula.directions.T @ fields, list(self.formula.masses.values())
            for (s, t), (variable,), x in self.formula.tensors.mu:
                tree[1, :, places.index(variable)] += x * background[s] * background[t] / 2
            results.append(
                np.concatenate([tree, self._kernel(variables, scale, places, 1)])[: len(self.parts)]
            )
        derivatives = _reshaped(results, (len(self.parts), *shape, len(self.formula.masses)))
        return dict(zip(self.formula.masses, np.moveaxis(derivatives, -1, 0), strict=True))

    def masses(self, T: Value) -> dict[str, Value]:
        """The 3d mass parameters, without shifts. It needs loops."""
        return {name: self.coefficients(T)[self._row(name)] for name in self.formula.masses}

    def variables(self, phi: Value, T: Value) -> Value:
        """Those of the formula's tensors, in rows, for a few points."""
        return next(self._batches(phi, T)[1])[2]

    def squares(self, phi: Value, T: Value) -> Value:
        """The masses², with a last axis in the order of `modes`. It needs loops."""
        shape, batches = self._batches(phi, T)
        results = [self._kernel.squares(variables)[None] for _, _, variables, _ in batches]
        return _reshaped(results, (1, *shape, len(self.formula.names)))[0]

    @property
    def modes(self) -> list[tuple[tuple[str, ...], int]]:
        """For each mode, the multiplets that may mix into it, and its spin."""
        return [
            (
                tuple(dict.fromkeys(self.formula.names[k] for k in block)),
                int(block[0] >= self.formula.tensors.scalars),
            )
            for block in self._kernel.blocks
            for _ in block
        ]

    @property
    def is_vector(self) -> Value:
        """For each mode."""
        return np.concatenate(self._kernel.blocks) >= self.formula.tensors.scalars

    def moved_to(self, point: ParameterPoint) -> EffectivePotential:
        """The same terms at other parameters or scales."""
        return replace(
            self,
            coefficients=EffectivePotential.at(self.formula, point).coefficients,
            added=self.added and self.added.moved_to(point),
            unexpanded=self.unexpanded and self.unexpanded.moved_to(point),
        )

    def at_most(self, loops: int) -> EffectivePotential:
        """The same with no more loops than these. It still knows its masses."""
        return replace(self, loops=min(loops, self.loops))

    def other_joins(self) -> list[EffectivePotential]:
        """The same, joined to the 4d potential at smaller and at greater masses, if it is joined at all."""
        own = self.unexpanded
        return [replace(self, unexpanded=replace(own, join=own.join * x)) for x in _JOINS] if own else []

    def shifted(self, masses: Mapping[str, float]) -> EffectivePotential:
        """The same with these numbers added to the 3d mass parameters, and no other. It needs loops."""
        shifts = np.zeros(len(self.formula.evaluator.keys) + 1)
        for name, shift in masses.items():
            shifts[self._row(name)] = shift
        for (s, t), (variable,), x in self.formula.tensors.mu:
            shift = x / 2 * shifts[len(self.formula.tree.keys) + variable - self.count]
            form = shift * np.outer(self.formula.directions[:, s], self.formula.directions[:, t])
            for pair in np.argwhere(form).tolist():
                shifts[self.formula.tree.keys.index(tuple(map(pair.count, range(self.count))))] += form[*pair]
        return replace(self, shifts=shifts)

    def _joined(self, phi: Value, T: Value) -> Value:
        """The part `vacuum` stays that at T, so that it does not depend on the fields."""
        assert self.unexpanded
        common_shape({"phi": phi[..., 0], "T": T, **self.point})
        fields, hot, rest = self.unexpanded(phi, T, has_zero_modes=self.loops > 0)
        parts = self.expanded(fields, hot) * (T / hot) ** 3
        row = self.formula.tree.keys.index((0,) * self.count)
        here, there = self.coefficients.over_cube(row, np.array(np.broadcast_arrays(T, hot)))
        parts[len(TREE_PARTS) - 1] += rest + (there - here) * T**3
        parts[0] = here * T**3
        return parts

    def _row(self, mass: str) -> int:
        return len(self.formula.tree.keys) + self.formula.masses[mass] - self.count

    @cached_property
    def _dropped_rows(self) -> list[int]:
        """Those of the couplings in the loops that belong to a dropped part."""
        ranks = self.formula.higher.items() if self.dropped else ()
        first = len(self.formula.tree.keys) - self.count
        return [first + k for k, rank in ranks if f"dimension {rank}" in self.dropped]

    @property
    def _kernel(self) -> Kernel:
        return self.formula.kernel(max(self.loops, 1), self.massless, self.smoothing)

    def _batches(self, phi: Value, T: Value) -> tuple[Shape, Iterator[tuple[Value, ...]]]:
        """The fields, the tree terms, the variables of the kernel and Λ3, with one column for each point."""
        numbers = self.coefficients(T)
        shape, columns = phi.shape[:-1], None
        if numbers.ndim > 1:
            shape = common_shape({"phi": phi[..., 0], "T and the parameters": numbers[0]})
            phi = np.broadcast_to(phi, (*shape, self.count))
            columns = np.broadcast_to(np.arange(numbers[0].size).reshape(numbers.shape[1:]), shape).ravel()
        fields, numbers = phi.reshape(-1, self.count).T, numbers.reshape(len(numbers), numbers[0].size)
        if self.shifts is not None:
            numbers = numbers + self.shifts[:, None]
        if self._dropped_rows:
            numbers = numbers.copy()
            numbers[self._dropped_rows] = 0

        def batch(part: slice) -> tuple[Value, ...]:
            own, terms = fields[:, part], len(self.formula.tree.keys)
            chosen = numbers.repeat(own.shape[1], 1) if columns is None else numbers[:, columns[part]]
            return own, chosen[:terms], np.concatenate([own, chosen[terms:-1]]), chosen[-1]

        return shape, (batch(slice(k, k + _BATCH)) for k in range(0, prod(shape), _BATCH))


def _reshaped(results: list[Value], shape: Shape) -> Value:
    return np.concatenate(results, 1).reshape(shape) if results else np.empty(shape)
