"""The two-loop potential of `supertraces.potential`: rotate the couplings to the modes, and contract.

Only triples of blocks that a coupling joins are rotated, all those of one shape at once. The figure-eight
needs no rotation: Σ λ4_iijj m_i m_j = λ4_stuv (U m Uᵀ)_st (U m Uᵀ)_uv. Symmetries make many
masses equal, and sunsets with the same three share one value of the loop function.
"""

from collections.abc import Iterator
from itertools import groupby, permutations, product
from math import prod
from typing import NamedTuple

import numpy as np

from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.loops.background import Entries, Index
from cdematch.numerics.potential.loops.functions import Function
from cdematch.numerics.potential.loops.masses import Blocks, Modes
from cdematch.numerics.potential.loops.polynomials import Polynomials, sparse_matrix
from supertraces.potential import two_loop_potential

DIAGRAMS = ("SS", "SSS", "SSV", "SVV", "VVV")
_MOST_PATTERNS = 64  # of equal masses, that are remembered


class _Shape(NamedTuple):
    """Triples of blocks with these sizes, each block as its place in its stack."""

    sizes: tuple[int, ...]
    places: Value
    entries: slice


class _Sunsets:
    """The triples of modes of one kind, without those that differ only by their order."""

    def __init__(self, function: Function, rows: list[tuple[int, ...]]) -> None:
        self._function, self._rows = function, rows
        self._merged: dict[tuple[int, ...], tuple[Value, Value]] = {}

    def __call__(self, squares: Value, masses: Value, twins: tuple[int, ...], scale: Value) -> Value:
        """C² and the masses have a column for each point. `twins` has the first mode with each one's mass."""
        if not (merged := self._merged.get(twins)):
            if len(self._merged) >= _MOST_PATTERNS:
                self._merged = {}
            merged = self._merged[twins] = self._merge(twins, len(squares))
        lines, sums = merged
        return ((sums @ squares) * self._function(masses[lines], scale)).sum(0)

    def _merge(self, twins: tuple[int, ...], size: int) -> tuple[Value, Value]:
        """The triples with different masses, as columns, and the matrix that adds up the C² of each."""
        triples: dict[tuple[int, ...], int] = {}
        terms = [
            (triples.setdefault((twins[i], twins[j], twins[k]), len(triples)), entry, float(orders))
            for entry, i, j, k, orders in self._rows
        ]
        return np.array(list(triples)).T, sparse_matrix(terms, (len(triples), size))


class TwoLoops:
    def __init__(self, blocks: Blocks, scalars: int, cubic: Entries, quartic: Entries) -> None:
        exact = two_loop_potential()
        ordered = [(_by_block(index, blocks, scalars), monomial, x) for index, monomial, x in cubic]
        terms = [(index, monomial, x) for index, monomial, x in ordered if index]
        triples = {tuple(blocks.block_of[field] for field in index) for index, _, _ in terms}
        self._shapes, indices = _layout(triples, blocks)
        entry_of = {index: k for k, index in enumerate(indices)}
        self._cubic = Polynomials(len(indices), ((entry_of[i], monomial, x) for i, monomial, x in terms))
        self._sunsets = {
            kind: _Sunsets(Function(exact.sunsets[kind]), found)
            for kind, found in _by_kind(indices, blocks, scalars).items()
        }
        pairs: dict[tuple[int, ...], int] = {}
        weighted = [
            (pairs.setdefault(pair, len(pairs)), monomial, x * float(exact.figure_eight))
            for pair, monomial, x in _within_blocks(quartic, blocks)
        ]
        self._quartic, self._pairs = (
            Polynomials(len(pairs), weighted),
            np.array(list(pairs), int).reshape(-1, 2).T,
        )
        self.size = len(indices) + len(pairs)

    def __call__(self, variables: Value, modes: Modes, scale: Value) -> Value:
        """The axes are (diagram, point)."""
        result = np.zeros((len(DIAGRAMS), variables.shape[1]), modes.masses.dtype)
        left, right = self._pairs
        result[0] = (self._quartic(variables)[0] * modes.root[:, left] * modes.root[:, right]).sum(-1)
        squares = self._rotated(self._cubic(variables)[0], modes).T ** 2
        masses, seen = modes.masses.T, dict[bytes, int]()
        twins = tuple(seen.setdefault(x.tobytes(), k) for k, x in enumerate(masses))
        for kind, sunsets in self._sunsets.items():
            result[DIAGRAMS.index(kind)] = sunsets(squares, masses, twins, scale)
        return result / (16 * np.pi**2)

    def _rotated(self, couplings: Value, modes: Modes) -> Value:
        points = len(couplings)
        for sizes, places, entries in self._shapes:
            part = couplings[:, entries]
            for size, place in zip(sizes, places, strict=True):
                if size > 1:  # the first index is rotated, and becomes the last
                    matrices = part.reshape(points, len(place), size, -1).swapaxes(-1, -2)
                    part = matrices @ modes.rotations[size][:, place]
            couplings[:, entries] = part.reshape(points, -1)
        return couplings


def _by_block(index: Index, blocks: Blocks, scalars: int) -> Index:
    """The legs in the order of their blocks, or () if another order of those of one kind stands for them."""
    (i, j, k), block_of = index, blocks.block_of
    if any((s < scalars) == (t < scalars) and block_of[s] > block_of[t] for s, t in ((i, j), (j, k))):
        return ()
    return tuple(sorted(index, key=block_of.__getitem__))


def _layout(triples: set[tuple[int, ...]], blocks: Blocks) -> tuple[list[_Shape], list[Index]]:
    """The shapes, and the fields of every entry of their triples."""

    def sizes_of(triple: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(len(blocks.fields[block]) for block in triple)

    places = [place for stack in blocks.stacks for place in range(stack.blocks)]
    shapes, indices = [], list[Index]()
    for sizes, found in groupby(sorted(sorted(triples), key=sizes_of), sizes_of):
        group = list(found)
        entries = slice(len(indices), len(indices) + len(group) * prod(sizes))
        shapes.append(_Shape(sizes, np.take(places, group).T, entries))
        for triple in group:
            indices += product(*(blocks.fields[block] for block in triple))
    return [shape for shape in shapes if prod(shape.sizes) > 1], indices


def _by_kind(indices: list[Index], blocks: Blocks, scalars: int) -> dict[str, list[tuple[int, ...]]]:
    """For each triple of modes: its entry, the modes with the scalars first, and the number of its orders."""
    found: dict[str, list[tuple[int, ...]]] = {}
    for entry, index in enumerate(indices):
        modes = [blocks.mode_of[field] for field in index]
        if modes == sorted(modes):
            legs = sorted(zip(("SV"[field >= scalars] for field in index), modes, strict=True))
            spaces = [space for space, _ in legs]
            orders = {order for order in permutations(legs) if [space for space, _ in order] == spaces}
            found.setdefault("".join(spaces), []).append((entry, *(mode for _, mode in legs), len(orders)))
    return found


def _within_blocks(quartic: Entries, blocks: Blocks) -> Iterator[tuple[Index, tuple[int, ...], float]]:
    """The terms whose two pairs of indices are entries of the mass matrix, with the least of equal ones."""
    for index, monomial, x in quartic:
        if index[:2] in blocks.entry_of and index[2:] in blocks.entry_of:
            pair = sorted(blocks.entry_of[tuple(sorted(half))] for half in (index[:2], index[2:]))
            yield tuple(pair), monomial, x
