"""The potential in 3d units, part by part, for the public `Potential` and for what is built on it.

    V = vacuum + tree + dimension 5 + dimension 6  +  S + V  +  SS + SSS + SSV + SVV + VVV

`tree` has the terms with one to four fields. The loops are named by their lines, scalars (with A0) and
vectors, and hold the couplings up to dimension four. The last axis of φ runs over the directions.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy
from functools import cache
from itertools import combinations_with_replacement, product
from math import prod
from typing import Protocol, TypeAlias

import numpy as np

from cdematch.errors import CdematchError
from cdematch.exact import Polynomial
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.background_couplings import (
    POTENTIAL_LABELS,
    Exponents,
    Vector,
    loop_couplings,
    own_terms,
    tree_terms,
)
from cdematch.numerics.directions import as_rows
from cdematch.numerics.evaluator import Evaluator, Own
from cdematch.numerics.given import GivenTheory, read_coefficients
from cdematch.numerics.inputs import Given, Shape, common_shape, require_all
from cdematch.numerics.loops.kernel import PARTS, Kernel
from cdematch.numerics.program import Value
from cdematch.numerics.temperatures import Temperatures
from cdematch.stages.complete import warn_of_dropped_terms
from cdematch.text.messages import quoted

_Key: TypeAlias = Exponents | int  # a term of the tree level, or a coupling of the loops
_TREE_PARTS = ("vacuum", "tree", "dimension 5", "dimension 6")
_PART_OF_DEGREE = (0, 1, 1, 1, 1, 2, 3)
_BATCH = 2048


class Term(Protocol):
    """A further term of the potential. Its axes are the points, and `order` times the directions."""

    def __call__(self, phi: Value, T: Value, order: int) -> Value: ...

    def bound(self, values: Given, named: Mapping[str, object]) -> Term: ...


class Landscape:
    """Its methods take checked arrays. Results are real unless a mass² is negative."""

    def __init__(
        self,
        lagrangian: Lagrangian3d,
        vectors: Sequence[Vector],
        values: Given,
        named: Mapping[str, object],
        loops: int,
        dimension: int,
        coefficients: object = None,
    ) -> None:
        check_orders(loops, dimension)
        self.count, self.loops = len(vectors), int(loops)
        self.parts = [*_TREE_PARTS, *(part for parts in PARTS[: self.loops] for part in parts)]
        labels = [label for label in POTENTIAL_LABELS if label[0] <= dimension]
        self._evaluator: Evaluator[_Key] | GivenTheory[_Key]
        couplings = self._couplings(lagrangian, vectors) if loops or coefficients is not None else {}
        if coefficients is None:
            warn_of_dropped_terms(lagrangian, labels)
            tree = tree_terms(lagrangian, labels, vectors)
            for pair in combinations_with_replacement(range(self.count), 2):  # any mass can be shifted
                tree.setdefault(tuple(map(pair.count, range(self.count))), Polynomial.of(0))
            evaluator = Evaluator[_Key](lagrangian, dict([*tree.items(), *couplings.items()]), values, named)
            landau = {name: 0 for name in evaluator.gauge if loops and name not in evaluator.values}
            self._evaluator, self._exponents = evaluator.bound(landau, {}), tuple(tree)
        else:
            given = read_coefficients(lagrangian, coefficients)
            labels = [label for label in labels if label[0] <= 4 or label in given]
            own = {n: x for label in labels for n, x in own_terms(lagrangian, label, vectors).items()}
            numbers = {name: x for found in given.values() for name, x in found.items()}
            theory = GivenTheory[_Key](lagrangian, dict([*own.items(), *couplings.items()]), numbers)
            self._evaluator, self._exponents = theory.bound(values, named), tuple(own)
        self._quantities = len(self._exponents) + len(couplings)
        self._numbers = Temperatures(self._evaluator, self._quantities)
        self._dropped: list[str] = []
        self._term: Term | None = None
        self._shifts: Value = None

    def __call__(self, phi: Value, T: Value, order: int = 0) -> Value:
        """The axes are the part, the points, and `order` times the directions."""
        shape, batches = self._batches(phi, T)
        weights, powers = _derivatives(self._exponents, order)
        results = []
        for fields, terms, variables, scale in batches:
            table = np.ones((1 + len(_PART_OF_DEGREE), *fields.shape))
            table[1:] = fields
            monomials = table.cumprod(0)[powers, range(self.count)].prod(-2)
            result = (weights @ (monomials * terms)).transpose(1, 2, 0)
            result = result.reshape(*result.shape[:2], *[self.count] * order)
            if self.loops:
                result = np.concatenate([result, self._kernel(variables, scale, range(self.count), order)])
            results.append(result)
        parts = _joined(results, (len(self.parts), *shape, *[self.count] * order))
        for part in self._dropped:
            parts[self.parts.index(part)] = 0
        if self._term:
            parts[len(_TREE_PARTS) - 1] += self._term(phi, T, order)
        return parts

    def by_masses(self, phi: Value, T: Value) -> dict[str, Value]:
        """The derivative of each part by each 3d mass parameter, at fixed φ. It needs loops."""
        shape, batches = self._batches(phi, T)
        results = []
        for fields, _, variables, scale in batches:
            tree = np.zeros((len(_TREE_PARTS), len(scale), len(self._masses)))
            background, places = self._directions.T @ fields, list(self._masses.values())
            for (s, t), (variable,), x in self._tensors.mu:
                tree[1, :, places.index(variable)] += x * background[s] * background[t] / 2
            results.append(
                np.concatenate([tree, self._kernel(variables, scale, places, 1)])[: len(self.parts)]
            )
        derivatives = _joined(results, (len(self.parts), *shape, len(self._masses)))
        return dict(zip(self._masses, np.moveaxis(derivatives, -1, 0), strict=True))

    def masses(self, T: Value) -> dict[str, Value]:
        """The 3d mass parameters, without shifts. It needs loops."""
        return {name: self._numbers(T)[self._row(name)] for name in self._masses}

    def squares(self, phi: Value, T: Value) -> Value:
        """The masses², with a last axis in the order of `modes`. It needs loops."""
        shape, batches = self._batches(phi, T)
        results = [self._kernel.squares(variables)[None] for _, _, variables, _ in batches]
        return _joined(results, (1, *shape, len(self._names)))[0]

    @property
    def modes(self) -> list[tuple[tuple[str, ...], int]]:
        """For each mode, the multiplets that may mix into it, and its spin."""
        return [
            (tuple(dict.fromkeys(self._names[k] for k in block)), int(block[0] >= self._tensors.scalars))
            for block in self._kernel.blocks
            for _ in block
        ]

    @property
    def is_vector(self) -> Value:
        """For each mode."""
        return np.concatenate(self._kernel.blocks) >= self._tensors.scalars

    @property
    def needed(self) -> frozenset[str]:
        return self._evaluator.needed

    @property
    def values(self) -> Mapping[str, Value]:
        return self._evaluator.values

    def bound(self, values: Given, named: Mapping[str, object]) -> Landscape:
        """The same at other parameters or scales, without any symbolic work."""
        other = copy(self)
        other._evaluator = self._evaluator.bound(values, named)
        other._numbers = Temperatures(other._evaluator, self._quantities)
        other._term = self._term and self._term.bound(values, named)
        return other

    def check(self) -> None:
        """Raise now what the first call would."""
        if "T" in self.values:
            raise CdematchError("T is the second argument of the potential, and not one of its parameters")
        require_all(self._evaluator.needed, self.values)

    def without_masses(self, multiplets: Collection[str]) -> Landscape:
        """The same with these scalars massless inside the loops, as a strict expansion has the light ones."""
        massless = {s for s in range(self._tensors.scalars) if self._names[s] in multiplets}
        other = copy(self)
        other._kernel = Kernel(self._tensors, self._directions, max(self.loops, 1), massless)
        return other

    def at_most(self, loops: int) -> Landscape:
        """The same with no more loops than these. It still knows its masses."""
        other = copy(self)
        other.loops = min(loops, self.loops)
        other.parts = self.parts[: len(_TREE_PARTS) + sum(map(len, PARTS[: other.loops]))]
        other._kernel = self._kernel if other.loops > 1 else self._kernel.one_loop()
        return other

    def amended(self, dropped: Collection[str], term: Term | None = None) -> Landscape:
        """The same with 0 for these parts, and then with this term added to dimension six."""
        other = copy(self)
        other._dropped, other._term = list(dropped), term
        return other

    def shifted(self, masses: Mapping[str, float]) -> Landscape:
        """The same with these numbers added to the 3d mass parameters, and no other. It needs loops."""
        other = copy(self)
        other._shifts = np.zeros(self._quantities + 1)
        for name, shift in masses.items():
            other._shifts[self._row(name)] = shift
        for (s, t), (variable,), x in self._tensors.mu:
            shift = x / 2 * other._shifts[len(self._exponents) + variable - self.count]
            form = shift * np.outer(self._directions[:, s], self._directions[:, t])
            for pair in np.argwhere(form).tolist():
                other._shifts[self._exponents.index(tuple(map(pair.count, range(self.count))))] += form[*pair]
        return other

    def _row(self, mass: str) -> int:
        return len(self._exponents) + self._masses[mass] - self.count

    def _couplings(self, lagrangian: Lagrangian3d, vectors: Sequence[Vector]) -> dict[_Key, Own]:
        """Set up the loops, and return what they need at each temperature."""
        self._tensors, couplings, self._names = loop_couplings(lagrangian, self.count)
        self._masses = {str(couplings[k - self.count]): k for _, (k,), _ in self._tensors.mu}
        self._directions = as_rows(vectors, range(self._tensors.scalars))
        self._kernel = Kernel(self._tensors, self._directions, self.loops)
        return {k: Own(Polynomial.from_sympy(coupling)) for k, coupling in enumerate(couplings)}

    def _batches(self, phi: Value, T: Value) -> tuple[Shape, Iterator[tuple[Value, ...]]]:
        """The fields, the tree terms, the variables of the kernel and Λ3, with one column for each point."""
        numbers = self._numbers(T)
        shape, columns = phi.shape[:-1], None
        if numbers.ndim > 1:
            shape = common_shape({"phi": phi[..., 0], "T and the parameters": numbers[0]})
            phi = np.broadcast_to(phi, (*shape, self.count))
            columns = np.broadcast_to(np.arange(numbers[0].size).reshape(numbers.shape[1:]), shape).ravel()
        fields, numbers = phi.reshape(-1, self.count).T, numbers.reshape(len(numbers), numbers[0].size)
        if self._shifts is not None:
            numbers = numbers + self._shifts[:, None]

        def batch(part: slice) -> tuple[Value, ...]:
            own, terms = fields[:, part], len(self._exponents)
            chosen = numbers.repeat(own.shape[1], 1) if columns is None else numbers[:, columns[part]]
            return own, chosen[:terms], np.concatenate([own, chosen[terms:-1]]), chosen[-1]

        return shape, (batch(slice(k, k + _BATCH)) for k in range(0, prod(shape), _BATCH))


def check_orders(loops: int, dimension: int) -> None:
    for name, value, least in ("dimension", dimension, 4), ("loops", loops, 0):
        if isinstance(value, bool | list | tuple) or np.ndim(value) or value not in range(least, least + 3):
            raise CdematchError(f"{name} is {quoted(value)}, but must be {least}, {least + 1} or {least + 2}")


def _joined(results: list[Value], shape: Shape) -> Value:
    return np.concatenate(results, 1).reshape(shape) if results else np.empty(shape)


@cache
def _derivatives(exponents: tuple[Exponents, ...], order: int) -> tuple[Value, Value]:
    """For every derivative: the weight of each monomial in each part, and the powers that it leaves."""
    derivatives = list(product(range(len(exponents[0])), repeat=order))
    powers = np.array([exponents] * len(derivatives))
    weights = np.zeros((len(derivatives), len(_TREE_PARTS), len(exponents)))
    weights[:, [_PART_OF_DEGREE[sum(n)] for n in exponents], range(len(exponents))] = 1
    for weight, power, by in zip(weights, powers, derivatives, strict=True):
        for k in by:
            weight *= power[:, k]
            power[:, k] -= power[:, k] > 0
    return weights, powers
