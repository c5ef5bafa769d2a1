"""The continuous symmetries of the scalars, and the orientation of a vacuum among its copies.

Each multiplet has a home: the component of it that the observables name first, or else its last one. The
multiplets are turned in order, the smallest first, each as far towards its home as the symmetries allow that
leave the earlier homes in place.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from cdematch.model.observables import dense_rows
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.vacuum.theory.couplings import Couplings, Layout
from cdematch.numerics.vacuum.theory.tree_level import TreeLevel

_ZERO = 1e-9
_SMALL = 1e-7  # a multiplet with less of the vacuum may be rounding, and just follows the others
_MOST_SIGNS = 8


def span(rows: Value, size: float = 1) -> Value:
    """Orthonormal rows with the same span. Those that are far shorter than `size` do not count."""
    _, values, right = np.linalg.svd(rows, full_matrices=False)
    return right[values > _ZERO * size]


def kernel(matrix: Value) -> Value:
    """Orthonormal rows x with matrix @ x = 0, for entries of order 1."""
    _, values, right = np.linalg.svd(matrix, full_matrices=len(matrix) < matrix.shape[1])
    return right[np.count_nonzero(values > _ZERO) :]


def _orthonormal(matrices: Value) -> Value:
    count, size, _ = matrices.shape
    return (rows := span(matrices.reshape(count, size**2))).reshape(len(rows), size, size)


class Home(NamedTuple):
    direction: Value
    multiplet: Value  # the projector onto it


class Symmetry:
    """What holds for all values of the parameters. Generators are real antisymmetric matrices."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self.size, random = layout, layout.sizes["s"], np.random.default_rng(0)
        generic = {name: random.uniform(0.5, 1, ()) for name in sorted(layout.program.names)}
        self.gauge = _orthonormal(Couplings(layout, generic).gvss)
        self.homes = list(self._homes())

    @cached_property
    def commuting(self) -> Value:
        """All matrices that commute with the gauge generators. They are diagonal in the weights."""
        size, random = self.size, np.random.default_rng(1)
        first, *others = np.tensordot(random.normal(size=(3, len(self.gauge))), self.gauge, 1)
        weights, axes = np.linalg.eigh(1j * first)
        rows, columns = np.nonzero(np.abs(weights[:, None] - weights) < _ZERO)
        gram = np.zeros((len(rows),) * 2, complex)  # of the commutators of the unit matrices with the others
        for g in axes.conj().T @ (1j * np.array(others)) @ axes:
            pairs = [(x[rows][:, rows], x[columns][:, columns].T) for x in (g @ g, np.eye(size), g)]
            gram += pairs[0][0] * pairs[1][1] + pairs[1][0] * pairs[0][1] - 2 * pairs[2][0] * pairs[2][1]
        values, vectors = np.linalg.eigh(gram)
        found = np.zeros((np.count_nonzero(values < _ZERO), size, size), complex)
        found[:, rows, columns] = vectors[:, values < _ZERO].T
        found = axes @ found @ axes.conj().T
        return _orthonormal(np.concatenate([found.real, found.imag]))

    @cached_property
    def mass_terms(self) -> Value:
        """The invariant mass matrices of the scalars that have gauge charges."""
        charged = span(self.gauge.reshape(len(self.gauge) * self.size, self.size))
        return _orthonormal((self.commuting + self.commuting.swapaxes(1, 2)) @ charged.T @ charged)

    @cached_property
    def _candidates(self) -> Value:
        return _orthonormal(np.concatenate([self.gauge, self.commuting - self.commuting.swapaxes(1, 2)]))

    def generators(self, couplings: Couplings, length: float) -> Value:
        """Those that leave the potential of this point as it is, through one loop."""
        candidates = self._candidates
        if len(candidates) == len(self.gauge):
            return self.gauge
        points = np.random.default_rng(2).normal(size=(len(candidates) + 2, self.size))
        tree = TreeLevel(couplings, length * points)
        forces = np.concatenate([tree.gradient, tree.loop_gradient(length)])
        forces /= np.maximum(np.linalg.norm(forces, axis=1, keepdims=True), np.finfo(float).tiny)
        changes = ((candidates @ np.concatenate([points, points]).T) * forces.T).sum(1).T
        return np.tensordot(kernel(changes), candidates, 1)

    @cached_property
    def free_directions(self) -> Value:
        """Rows that span the oriented vacua that break no more than the homes do."""
        generators, fixed = self.gauge, []
        for home in self.homes:
            fixed.append(generators @ home.direction)
            generators = stabiliser(generators, home.direction)
        rows = kernel(np.concatenate([np.zeros((1, self.size)), *fixed, *generators]))
        return _by_components(rows)

    def oriented(self, fields: Value, generators: Value) -> Value:
        for direction, multiplet in self.homes:
            if (length := np.linalg.norm(multiplet @ fields)) > _SMALL * np.linalg.norm(fields):
                if np.linalg.norm(multiplet @ fields - length * direction) > 1e-13 * length:
                    fields = _turned(fields / length, direction, generators) * length
                generators = stabiliser(generators, direction)
        return fields

    def with_signs(self, couplings: Couplings, fields: Value) -> Value:
        """The copy under changes of sign in which the earliest multiplets are positive."""
        homes = [home for home in self.homes if (home.multiplet @ fields).any()][:_MOST_SIGNS]
        values = np.array([home.direction @ fields for home in homes])
        if (values >= 0).all():
            return fields
        flips = (np.array(list(product((1, -1), repeat=len(homes)))) * values < 0).astype(float)
        tree = TreeLevel(
            couplings, np.vstack([fields - 2 * flips @ [h.multiplet @ fields for h in homes], fields])
        )
        parts = np.array([tree.potential, tree.loop_potential(float(np.linalg.norm(fields)))])
        return tree.fields[np.argmax(np.isclose(parts, parts[:, -1:], rtol=_ZERO, atol=0).all(0))]

    def _homes(self) -> Iterator[Home]:
        model = self._layout.model
        observables = sorted(model.observables.values(), key=lambda observable: observable.kind != "value")
        fields = [field for x in observables for field in (x.over, x.field) if field and field.index == "s"]
        named = [part[0] for field in fields for part in field.parts.values()]
        found = []
        for multiplet in model.content.scalars:
            rows = dense_rows(multiplet.embedding, self.size)
            basis = span(np.concatenate([rows.real, rows.imag]))
            projector = np.round(basis.T @ basis, 14)
            choices = [projector @ direction for direction in (*named, rows[-1].real, rows[-1].imag)]
            rank = next(k for k, choice in enumerate(choices) if np.abs(choice).max() > _ZERO)
            found.append((len(rows), rank, Home(choices[rank] / np.linalg.norm(choices[rank]), projector)))
        return (home for *_, home in sorted(found, key=lambda entry: entry[:2]))


@lru_cache(maxsize=8)
def symmetry_of(layout: Layout) -> Symmetry:
    return Symmetry(layout)


def stabiliser(generators: Value, direction: Value) -> Value:
    return np.tensordot(kernel((generators @ direction).T), generators, 1) if len(generators) else generators


def _by_components(rows: Value) -> Value:
    """A basis of the same space that is as close to single components as it can be."""
    rest, basis = rows.T @ rows, []
    for _ in rows:
        column = np.round(rest[np.argmax(np.diag(rest))], 14)
        basis.append(column / np.linalg.norm(column))
        rest = rest - np.outer(basis[-1], basis[-1])
    return np.array(basis).reshape(rows.shape)


def _turned(fields: Value, home: Value, generators: Value) -> Value:
    """The point of the orbit with the largest component along `home`."""

    def along(angles: Value, steps: Value) -> Value:
        rates, axes = np.linalg.eigh(1j * np.tensordot(angles, generators, 1))
        return ((np.exp(-1j * np.outer(steps, rates)) * (axes.conj().T @ fields)) @ axes.T).real

    random, pulled = np.random.default_rng(3), home @ generators
    if not np.abs(pulled).max(initial=0) > _ZERO:
        return fields
    for _ in range(2):  # away from points that are stationary by symmetry
        circle = along(random.normal(size=len(generators)), np.linspace(0, 10, 40))
        fields = circle[np.argmax(circle @ home)]
    for _ in range(100):
        slope, curvature = pulled @ fields, pulled @ (generators @ fields).T
        values, axes = np.linalg.eigh(-(curvature + curvature.T) / 2)
        angles = axes @ (axes.T @ slope / np.maximum(np.abs(values), np.abs(slope).max() + _ZERO))
        fields = along(angles, np.ones(1))[0]
        if np.abs(slope).max() < _ZERO:
            break
    return fields
