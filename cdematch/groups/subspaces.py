"""Invariant subspaces of Hermitian matrices, as far as `Number` can express them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from cdematch.exact import ONE, Number
from cdematch.exact.linear import Echelon
from cdematch.exact.matrices import (
    Lines,
    SparseMatrix,
    Vector,
    columns_of,
    combine,
    inner,
    normalized,
    orthogonalized,
    rows_of,
)
from operators.arithmetic import RationalMatrix

Space = Sequence[Vector]


class NotExactError(Exception):
    """A step needs more than square roots of rationals."""


def apply(columns: Lines, x: Vector) -> Vector:
    return combine((c, columns[k]) for k, c in x.items() if k in columns)


def kernel(matrices: Iterable[SparseMatrix], coordinates: Iterable[int]) -> Space:
    """The vectors that all of the matrices annihilate."""
    echelon = Echelon()
    for matrix in matrices:
        for row in rows_of(matrix).values():
            echelon.add(row)
    return echelon.null_space(coordinates)


def connected_blocks(size: int, links: Iterable[Sequence[int]]) -> list[list[int]]:
    """The sets of indices that the links join."""
    block = {k: [k] for k in range(size)}
    for first, *others in links:
        for other in others:
            if block[first] is not block[other]:
                small, large = sorted((block[first], block[other]), key=len)
                large += small
                block |= dict.fromkeys(small, large)
    return [sorted(members) for members in {id(members): members for members in block.values()}.values()]


def eigenspaces(matrices: Iterable[SparseMatrix], space: Space) -> list[tuple[tuple[Number, ...], Space]]:
    """The joint eigenvalues and eigenspaces of commuting matrices within a space that they keep."""
    found: list[tuple[tuple[Number, ...], Space]] = [((), space)]
    for columns in map(columns_of, matrices):
        found = [
            ((*values, value), part) for values, whole in found for value, part in _split(columns, whole)
        ]
    return found


def projections(space: Space) -> Iterator[tuple[int, Vector]]:
    """Each coordinate axis that is not orthogonal to the space, with its projection onto it."""
    basis = [(b, inner(b, b).inverse()) for b in orthogonalized(space)]
    for k in sorted({k for x in space for k in x}):
        yield k, combine((b[k].conjugate() * weight, b) for b, weight in basis if k in b)


def outside(x: Vector, orthonormal: Space) -> Vector:
    """The part of x that is orthogonal to these vectors."""
    return combine([(ONE, x), *((-inner(b, x), b) for b in orthonormal)])


def orthonormal_basis(space: Space) -> list[Vector]:
    """A basis that is as near to the coordinate axes as possible."""
    basis: list[Vector] = []
    for _, x in projections(space):
        if (x := outside(x, basis)) and inner(x, x).is_rational:
            basis.append(normalized(x))
            if len(basis) == len(space):
                return basis
    raise NotExactError


def orbit(x: Vector, matrices: Iterable[SparseMatrix]) -> Space:
    """A basis of the smallest invariant space that holds x."""
    echelon, space = Echelon(), [x]
    echelon.add(x)
    operators = list(map(columns_of, matrices))
    for vector in space:
        space += [image for columns in operators if echelon.add(image := apply(columns, vector))]
    return space


def _split(columns: Lines, space: Space) -> list[tuple[Number, Space]]:
    images = [apply(columns, x) for x in space]
    parts: list[tuple[Number, Space]] = []
    for value in dict.fromkeys(sign * size for size in _magnitudes(columns, space) for sign in (1, -1)):
        shifted = (combine([(ONE, image), (-value, x)]) for x, image in zip(space, images, strict=True))
        matrix = {(k, n): c for n, column in enumerate(shifted) for k, c in column.items()}
        if mixes := kernel([matrix], range(len(space))):
            parts.append((value, [combine((c, space[n]) for n, c in mix.items()) for mix in mixes]))
            if sum(len(part) for _, part in parts) == len(space):
                return parts
    raise NotExactError


def _magnitudes(columns: Lines, space: Space) -> list[Number]:
    """Candidates for ± the eigenvalues: from the minimal polynomial of the square, or else the entries."""
    width = 1 + max([*columns, *(k for x in space for k in x)])
    # One more unknown for each power, after all components, records how the powers were combined.
    last = (len(space) + 1) * width
    echelon = Echelon()
    for degree in count():
        flat = {n * width + k: c for n, x in enumerate(space) for k, c in x.items()}
        echelon.add(flat | {last - degree: ONE})
        if last - degree in echelon.solved:
            break
        space = [apply(columns, apply(columns, x)) for x in space]
    lower = echelon.solved[last - degree]
    if not all(c.is_rational for c in lower.values()):
        return [part for column in columns.values() for c in column.values() for part in (c.real, c.imag)]
    companion = RationalMatrix(degree, degree)
    for k in range(1, degree):
        companion[k - 1, k] = 1
    for unknown, c in lower.items():
        companion[degree - 1, last - unknown] = c.rational()
    return [Number.sqrt(square) for square, _ in sorted(companion.charpoly().roots())]
