"""The heavy mass matrix in its eigenbasis, Σ_k m_k² P_k.

A multiplet is one level, or two where it has a second mass term, as a complex singlet has S² + h.c. Each
level's m² is a sum of the coefficients of those terms. Any other mass term mixes levels. Then the fields are
rotated so that it vanishes, and every coefficient with such a field stands for its value after that rotation.
The kinetic mixing of two A0 is removed first.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from cdematch.basis import Invariant
from cdematch.errors import CdematchError
from cdematch.exact import ONE, Number
from cdematch.exact.matrices import SparseMatrix, combine, inner, product, scaled
from cdematch.fields import Multiplet
from cdematch.stages.ultrasoft.light_fields import projector

_HALF = Number.of(Fraction(1, 2))


class Level(NamedTuple):
    """Its mass² is Σ weight × the coefficient of that term."""

    projector: SparseMatrix
    weights: Mapping[Invariant, Number]


class Block(NamedTuple):
    """Multiplets that mix. Each term that does not vanish is ½ R · matrix R, or ½ DR · matrix DR."""

    fields: tuple[str, ...]
    levels: list[Level]
    matrices: Mapping[Invariant, SparseMatrix]
    kinetic: Mapping[Invariant, SparseMatrix]

    @property
    def is_rotated(self) -> bool:
        diagonal = {term for level in self.levels for term in level.weights}
        return bool(self.kinetic or self.matrices.keys() - diagonal)


def blocks_of(
    multiplets: Mapping[str, Multiplet],
    matrices: Mapping[Invariant, SparseMatrix],
    nonzero: Sequence[Invariant],
    kinetic: Sequence[Invariant],
) -> Iterator[Block]:
    """`matrices` has every mass term of these multiplets. A multiplet without a mass has no level."""
    connected = {name: {name} for name in multiplets}
    for first, second in (term.scalars for term in (*nonzero, *kinetic)):
        connected |= dict.fromkeys(joined := connected[first] | connected[second], joined)
    for fields in dict.fromkeys(tuple(name for name in multiplets if name in x) for x in connected.values()):
        given = {term: matrices[term] for term in nonzero if term.scalars[0] in fields}
        # Mixing may split a multiplet that has no term of its own to do so.
        terms = given | {term: matrix for term, matrix in matrices.items() if len(fields) > 1}
        levels = [level for name in fields for level in _levels(multiplets[name], terms, matrices)]
        by_fields = {term.scalars: matrix for term, matrix in matrices.items()}
        mixing = {term: by_fields[term.scalars] for term in kinetic if term.scalars[0] in fields}
        block = Block(fields, levels if given else [], given, mixing)
        if block.is_rotated and not _are_alike(block, matrices):
            raise CdematchError(
                f"no mass basis is derived for {' and '.join(fields)}, whose mass terms split a multiplet "
                "into unlike parts or more than two: give those parts as multiplets of their own"
            )
        yield block


def _levels(
    multiplet: Multiplet, terms: Mapping[Invariant, SparseMatrix], matrices: Mapping[Invariant, SparseMatrix]
) -> Iterator[Level]:
    name, whole = multiplet.name, projector([multiplet])
    weights = {term: ONE for term, matrix in matrices.items() if matrix == whole}
    for term, matrix in terms.items():
        square = _multiple(product(matrix, matrix), whole) if term.scalars == (name, name) else None
        if matrix != whole and square and square.is_rational:
            root = Number.sqrt(square)
            for sign in (1, -1):
                half = combine([(_HALF, whole), (_HALF * sign / root, matrix)])
                yield Level(half, weights | {term: root * sign})
            return
    yield Level(whole, weights)


def _multiple(matrix: SparseMatrix, whole: SparseMatrix) -> Number | None:
    """x, if the matrix is x times this projector."""
    x = inner(whole, matrix) / inner(whole, whole)
    return x if matrix == scaled(x, whole) else None


def _are_alike(block: Block, matrices: Mapping[Invariant, SparseMatrix]) -> bool:
    """Whether each term is a number on each level, and between two a multiple of an isometry."""
    terms = [matrix for term, matrix in matrices.items() if set(term.scalars) <= set(block.fields)]
    generic = combine((Number.of(3**k), matrix) for k, matrix in enumerate(terms))
    for left in block.levels:
        for right in block.levels:
            part = product(left.projector, product(generic, right.projector))
            if left is not right:
                part = product(part, product(generic, left.projector))
            if not left.weights or _multiple(part, left.projector) is None:
                return False
    return True
