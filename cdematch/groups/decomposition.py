"""The irreps in a representation of a product group that is given by its generators.

Each starts from a vector that all raising operators annihilate. Lowering it in step with the highest state of
the standard irrep gives the basis in which the generators are the standard ones.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, combinations_with_replacement
from typing import NamedTuple

from cdematch.exact import ONE, ZERO, I, Number
from cdematch.exact.linear import Echelon
from cdematch.exact.matrices import (
    Frame,
    SparseMatrix,
    Vector,
    columns_of,
    combine,
    commutator,
    conjugated,
    dagger,
    dual,
    inner,
    scaled,
)
from cdematch.groups.invariants import invariant_metric
from cdematch.groups.representation import Irreps, Representation, components, generators_on
from cdematch.groups.simple import SimpleGroup
from cdematch.groups.subspaces import (
    NotExactError,
    Space,
    apply,
    connected_blocks,
    eigenspaces,
    kernel,
    orbit,
    orthonormal_basis,
    outside,
    projections,
)


class Action(NamedTuple):
    """The generators of one simple factor. If the group is known, they have its structure constants."""

    group: SimpleGroup | None
    generators: Sequence[SparseMatrix]


@dataclass(frozen=True)
class Piece:
    """Orthonormal combinations of the coordinates that transform among themselves."""

    rows: Sequence[Vector]
    representations: tuple[Representation | None, ...]
    charges: tuple[Number, ...]
    is_real: bool
    is_resolved: bool = True  # False if generators that act on it were left out


def decompose(
    size: int, simple: Sequence[Action], abelian: Sequence[SparseMatrix], real: bool
) -> list[Piece]:
    """Split a space of real or of complex coordinates. Of a real space, conjugate pieces are given once."""
    matrices = [*abelian, *chain.from_iterable(action.generators for action in simple)]
    pieces = []
    for block in connected_blocks(size, chain.from_iterable(matrices)):
        members = set(block)
        actions = [Action(group, [_within(t, members) for t in generators]) for group, generators in simple]
        pieces += _decompose_block(block, actions, [_within(q, members) for q in abelian], real)
    return sorted(pieces, key=lambda piece: min(map(min, piece.rows)))


def _within(matrix: SparseMatrix, members: set[int]) -> SparseMatrix:
    return {key: x for key, x in matrix.items() if key[0] in members}


def _decompose_block(
    block: list[int], actions: list[Action], abelian: list[SparseMatrix], real: bool
) -> list[Piece]:
    """Standard irreps if possible, else charge eigenspaces, else a block of one simple factor as it is."""
    for attempt in (actions, [Action(None, action.generators) for action in actions]):
        try:
            return _Block(block, attempt, abelian, real).pieces()
        except NotExactError:
            continue
    if any(abelian) or sum(any(action.generators) for action in actions) > 1:
        raise NotExactError
    axes = [{k: ONE} for k in block]
    irreps = tuple(_restricted(t, axes) if any(t) else None for _, t in actions)
    return [Piece(axes, irreps, (ZERO,) * len(abelian), real)]


def _restricted(generators: Sequence[SparseMatrix], orthonormal: Space) -> Representation:
    matrices = tuple(map(Frame([conjugated(x) for x in orthonormal]), generators))
    return Representation(
        len(orthonormal), matrices, "real" if all(dual(t) == t for t in matrices) else "complex"
    )


class _Block:
    """Coordinates that the generators connect. At most one factor that acts on them may be unknown."""

    def __init__(
        self, block: list[int], actions: list[Action], abelian: list[SparseMatrix], real: bool
    ) -> None:
        self._block, self._actions, self._abelian, self._real = block, actions, abelian, real
        self._known = {k: group for k, (group, generators) in enumerate(actions) if group and any(generators)}
        self._unknown = [k for k, (group, generators) in enumerate(actions) if not group and any(generators)]
        if len(self._unknown) > 1:
            raise NotExactError
        self._raising = [
            e for k, group in self._known.items() for e in group.algebra.raising_in(actions[k].generators)
        ]

    def pieces(self) -> list[Piece]:
        cartan = [commutator(e, dagger(e)) for e in self._raising]
        spaces = eigenspaces([*cartan, *self._abelian], kernel(self._raising, self._block))
        tops = sorted(
            ((k, values, top) for values, space in spaces for k, top in projections(space)),
            key=lambda t: t[0],
        )
        pieces: list[Piece] = []
        taken: list[Vector] = []
        for is_choosy in (True, False):
            for _, values, top in tops:
                if not (top := outside(top, taken)):
                    continue
                try:
                    piece = self._piece(top, values[: len(cartan)], values[len(cartan) :])
                except NotExactError:
                    continue
                if self._real and not piece.is_real:
                    if is_choosy and not _has_real_parts_first(piece.rows):
                        continue
                    taken += piece.rows
                taken += map(conjugated, piece.rows)
                pieces.append(piece)
                if len(taken) == len(self._block):
                    return pieces
        raise NotExactError

    def _piece(self, top: Vector, weight: Sequence[Number], charges: tuple[Number, ...]) -> Piece:
        irreps: list[Representation | None] = [None] * len(self._actions)
        labels = (int(n.rational()) for n in weight)
        for k, group in self._known.items():
            if any(highest := [next(labels) for _ in range(group.rank)]):
                irreps[k] = group.representation(highest)
        tops: Space = [top]
        inner_size = 1
        for k in self._unknown:
            tops = orthonormal_basis(orbit(top, self._actions[k].generators))
            inner_size = components(irreps[k:])
        copies = list(self._lowered(tops, irreps))
        states: Space = [
            state
            for start in range(0, len(copies[0]), inner_size)
            for copy in copies
            for state in copy[start : start + inner_size]
        ]
        for k in self._unknown if len(tops) > 1 else ():
            irreps[k] = _restricted(self._actions[k].generators, tops)

        phase = states[0][min(states[0])].inverse()
        phased = [scaled(phase, state) for state in states]
        if inner(phased[0], phased[0]).is_rational:
            states = phased
        is_real = False
        if self._real and not any(charges):
            realities = [irrep.reality for irrep in irreps if irrep]
            pairs = combinations_with_replacement(states, 2)
            is_real = set(realities) <= {"real"} or any(inner(conjugated(x), y) for x, y in pairs)
            if is_real and ("complex" in realities or realities.count("pseudoreal") % 2):
                raise NotExactError
        if is_real:
            states = _made_real(states, irreps)
        if not (square := inner(states[0], states[0])).is_rational:
            raise NotExactError
        scale = Number.sqrt(square.inverse())
        return Piece([scaled(scale, conjugated(state)) for state in states], tuple(irreps), charges, is_real)

    def _lowered(self, tops: Space, irreps: Irreps) -> Iterator[list[Vector]]:
        """For each highest vector, the images of the basis of the standard irrep."""
        size = components(irreps)
        standard = [
            e
            for k, group in self._known.items()
            for e in group.algebra.raising_in(generators_on(irreps, k) or [{}] * group.dimension)
        ]
        (highest,) = kernel(standard, range(size))
        steps = [
            (columns_of(dagger(e)), columns_of(dagger(f)))
            for e, f in zip(standard, self._raising, strict=True)
        ]
        for top in tops:
            # Solving "state = image" for the standard coordinates gives the image of each.
            echelon = Echelon()
            pending = [(highest, top)]
            for state, image in pending:
                if echelon.add({**state, **{size + k: -c for k, c in image.items()}}):
                    pending += [(lower, apply(f, image)) for e, f in steps if (lower := apply(e, state))]
            yield [{k - size: c for k, c in sorted(echelon.solved[n].items())} for n in range(size)]


def _made_real(states: Space, irreps: Irreps) -> list[Vector]:
    """The real or the imaginary part, with the invariant metric raising the index of the conjugate."""
    mirrored: Space = [conjugated(state) for state in states]
    if metric := invariant_metric(irreps):
        mirrored = [combine((c, mirrored[n]) for n, c in metric[k].items()) for k in range(len(states))]
    phase = ONE if combine([(ONE, states[0]), (ONE, mirrored[0])]) else I
    return [combine([(phase, x), (phase.conjugate(), y)]) for x, y in zip(states, mirrored, strict=True)]


def _has_real_parts_first(rows: Space) -> bool:
    """Whether the components look more like x_0 + i x_1 than like their conjugates."""
    total = ZERO
    for row in rows:
        before = ZERO
        for _, c in sorted(row.items()):
            total += (before.conjugate() * c).imag
            before += c
    return complex(total).real >= 0
