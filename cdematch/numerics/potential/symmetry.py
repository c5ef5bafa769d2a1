"""The scalars modulo a continuous symmetry.

On each orbit of a compact group, e·R has a maximum for any vector e. There (X e)·R = 0 for all generators X,
so every orbit meets the space that is orthogonal to the X e. The generators with X e = 0 still act on that
space, and the step is repeated with them. What remains at the end is a section: it holds a copy of every R.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cdematch.fields import Multiplet
from cdematch.groups.representation import generators_on
from cdematch.model.field_theory import FieldTheory
from cdematch.numerics.point.arrays import Value

_ZERO = 1e-7  # against 1, in orthonormal bases
_TURNS = 50


class Section(NamedTuple):
    """Each step is a vector e, with the generators that are left to maximise e·R."""

    steps: list[tuple[Value, Value]]
    projector: Value

    def copy_of(self, fields: Value, negligible: float) -> Value:
        for axis, generators in self.steps:
            fields = _turned(fields, axis, generators, negligible)
        return fields

    def lies_in(self, rows: Value) -> bool:
        return bool(np.abs(self.projector - self.projector @ rows.T @ rows).max() < _ZERO)


def generators_of(model: FieldTheory) -> Value:
    """Those of the gauge group and the declared global one, as real matrices on the scalars.

    A U(1) with symbolic charges is left out, since their values decide which fields it moves.
    """
    size, scalars = model.couplings.sizes["s"], model.content.scalars
    found = []
    for position in range(len(model.content.factors)) if all(x.is_resolved for x in scalars) else ():
        if not any(multiplet.charges[position].free_symbols for multiplet in scalars):
            parts = [own for multiplet in scalars if (own := list(_acting_on(multiplet, position, size)))]
            found += [sum(each) for each in zip(*parts, strict=True)]
    return orthonormal(np.reshape(found, (len(found), size * size))).reshape(-1, size, size)


def section(generators: Value, axes: Value) -> Section:
    """One that lies in the span of the rows `axes`, if it can. Earlier ones are preferred."""
    size = axes.shape[1]
    steps, projector, outside = [], np.eye(size), np.eye(size) - axes.T @ axes

    def moved(vectors: Value) -> list[Value]:
        inside = (e for e in vectors if np.abs(projector @ e - e).max() < _ZERO)
        return [e for e in inside if np.abs(generators @ e).max(initial=0) > _ZERO]

    while choices := moved(axes) or moved(orthonormal(projector)):
        axis = max(choices, key=lambda e: len(orthonormal(generators @ e @ outside)))
        steps.append((axis, generators))
        tangents = orthonormal(generators @ axis)
        projector, generators = projector - tangents.T @ tangents, _stabiliser(generators, axis)
    return Section(steps, projector)


def crosses_orbits_upright(generators: Value, rows: Value) -> bool:
    """Whether no generator leads from the span of these rows back into it. Then no mode is hidden there."""
    return bool(np.abs(rows @ generators @ rows.T).max(initial=0) < _ZERO)


def _stabiliser(generators: Value, axis: Value) -> Value:
    combinations, strengths, _ = np.linalg.svd(generators @ axis)
    return np.tensordot(combinations.T[np.count_nonzero(strengths > _ZERO) :], generators, 1)


def upright(fields: Value, axes: Value, generators: Value, negligible: float) -> Value:
    """The copy that has the greatest component along each of the rows `axes` in turn."""
    for axis in axes:
        fields = _turned(fields, axis, generators, negligible)
        if len(generators) and abs(axis @ fields) > negligible:
            generators = _stabiliser(generators, axis)
    return fields


def _turned(fields: Value, axis: Value, generators: Value, negligible: float) -> Value:
    """The copy with the greatest component along the axis, by Newton's method on the group."""
    from scipy.linalg import expm  # noqa: PLC0415

    for _ in range(_TURNS if len(generators) else 0):
        moves, tangents = generators @ fields, axis @ generators
        slopes, curvatures = moves @ axis, tangents @ moves.T
        bends, ways = np.linalg.eigh(curvatures + curvatures.T)
        if (size := max(np.abs(bends).max() / 2, np.abs(slopes).max())) < negligible:
            break
        if np.abs(slopes).max() > 1e-12 * size:
            angles = ways @ np.clip(2 * (slopes @ ways) / np.maximum(np.abs(bends), 1e-3 * size), -1, 1)
        elif bends[-1] > 1e-3 * size:  # no maximum
            angles = ways[:, -1]
        else:
            break
        fields = expm(np.tensordot(angles, generators, 1)) @ fields
    return fields


def orthonormal(rows: Value) -> Value:
    """A basis of their span."""
    if not rows.size:
        return rows[:0]
    _, strengths, basis = np.linalg.svd(rows, full_matrices=False)
    return basis[strengths > _ZERO]


def _acting_on(multiplet: Multiplet, position: int, size: int) -> Iterator[Value]:
    """i W† T W, for the components φ = W R. A complex field adds the conjugate."""
    count, charge = len(multiplet.embedding), complex(multiplet.charges[position])
    W = np.zeros((count, size), complex)
    for row, entries in zip(W, multiplet.embedding, strict=True):
        row[list(entries)] = [complex(x) for x in entries.values()]
    matrices = [charge * np.eye(count)] if charge else []
    for generator in generators_on(multiplet.representations, position):
        matrices.append(np.zeros((count, count), complex))
        for index, x in generator.items():
            matrices[-1][index] = complex(x)
    return (-(W.conj().T @ T @ W).imag * (1 + (multiplet.kind == "complex")) for T in matrices)
