"""Matrix products within one factor: row × matrices × column, and closed loops of matrices."""

from collections.abc import Sequence
from typing import TypeAlias

from cdematch.notation.context.index_spaces import Space
from cdematch.notation.indices.pieces import End, OpenIndices, Piece, is_two_sided, matrix_scale
from cdematch.notation.network import Leg
from cdematch.notation.products.words import Atom, MeaningError

# An open index of a field, or one of the symbols T^a, sigma^a and eps.
Element: TypeAlias = End | Atom
# The rows that stand right before their column, which may still be joined, and the ends left over.
Links: TypeAlias = tuple[list[tuple[End, End]], list[End]]


def link(piece: Piece, elements: list[Element], loop: Space | None) -> Links:
    """Contract the chains that have matrices, and in a trace all the rest, over `loop`."""
    rows = [k for k, e in enumerate(elements) if isinstance(e, End) and e.is_row and not is_matrix(e, loop)]
    if loop and rows:
        elements = elements[rows[0] :] + elements[: rows[0]]
    adjacent, rest = [], list[Element]()
    position = 0
    while position < len(elements):
        row, position = elements[position], position + 1
        length = _chain_length(row, elements[position:], loop)
        if length is None:
            rest.append(row)
            continue
        *matrices, column = elements[position : position + length + 1]
        assert isinstance(row, End) and isinstance(column, End)
        position += length + 1
        if matrices or loop:
            piece.joins.append((_multiply(piece, row.leg, row.space.dual, matrices), column.leg))
        else:
            adjacent.append((row, column))
    if loop and rest:
        _close_loop(piece, rest, loop)
        return adjacent, []
    for symbol in (element for element in rest if isinstance(element, Atom)):
        raise OpenIndices(
            f"{symbol.kind} must stand between a row and a column that it fits, or in a trace", symbol.at
        )
    return adjacent, [element for element in rest if isinstance(element, End)]


def multiplied(piece: Piece, generator: Element, vector: End, is_row: bool) -> End | None:
    """The end of a generator times a column, or of a row times a generator; None if they do not fit."""
    space = vector.space.dual if is_row else vector.space
    if _after(generator, space) is not space:
        return None
    if is_row:
        return vector._replace(leg=_multiply(piece, vector.leg, space, [generator]))
    left = Leg(space.dimension)
    piece.joins.append((_multiply(piece, left, space, [generator]), vector.leg))
    return vector._replace(leg=left)


def is_matrix(end: End, space: Space | None) -> bool:
    """Whether this index of a field can be a matrix on `space`."""
    if space is None or is_two_sided(end.atom, True):
        return False
    return any(_after(end, side) for side in (space, space.dual))


def _after(matrix: Element, space: Space) -> Space | None:
    """The space of the column that may follow a matrix, where one in `space` could have stood; else None."""
    atom = _atom(matrix)
    if atom.kind == "eps":
        return space.dual if space.is_pseudoreal else None
    if isinstance(matrix, End) and matrix.space is not space.algebra.adjoint:
        return space.dual if matrix.space.as_matrix(space) else None
    # T^T acts where T would act on the dual space.
    literal = space.dual if atom.conjugated ^ atom.transposed else space
    if atom.kind == "sigma":
        return space if literal.has_pauli_matrices else None
    defining = space.algebra.defining
    against = (
        literal is defining.dual and literal is not defining and (space.is_pseudoreal or space is defining)
    )
    return None if against else space


def _chain_length(row: Element, following: Sequence[Element], loop: Space | None) -> int | None:
    """The number of matrices between a row and its column, if this is a row and has one."""
    if isinstance(row, Atom) or not row.is_row or is_matrix(row, loop):
        return None
    space, fallback = row.space.dual, None
    for k, element in enumerate(following):
        if isinstance(element, End) and not element.is_row and not is_matrix(element, loop):
            if element.space is space:
                # In Δ† Σ Δ, a real adjoint field is a matrix if a column like the row follows.
                unlike = element.field.kind != row.field.kind or not row.field.is_real
                if loop or not (space is space.algebra.adjoint and element.field.is_real and unlike):
                    return k
                fallback = k if fallback is None else fallback
            elif element.space is space.dual and space.is_pseudoreal and row.atom.is_transpose:
                raise MeaningError("this product is not invariant: it lacks an eps", row.atom.at)
        after = _after(element, space)
        if after is None:
            break
        space = after
    return fallback


def _multiply(piece: Piece, left: Leg, space: Space, matrices: Sequence[Element]) -> Leg:
    """Add the matrices to the network, starting at this leg, and give the last leg."""
    for matrix in matrices:
        atom = _atom(matrix)
        right, adjoint = Leg(space.dimension), space.algebra.adjoint
        sides = (right, left) if atom.transposed else (left, right)
        if atom.kind == "eps":
            piece.add(space.epsilon, *sides)
        elif isinstance(matrix, End) and matrix.space is not adjoint:
            tensor = matrix.space.as_matrix(space)
            assert tensor
            piece.add(tensor, matrix.leg, *sides)
        else:
            if isinstance(matrix, Atom):
                matrix = piece.named[atom.indices[0]] = End(Leg(adjoint.dimension), adjoint, atom)
            piece.add(space.generators, matrix.leg, left, right)
            piece.scale *= matrix_scale(atom.field) if atom.field else 2 if atom.kind == "sigma" else 1
            if atom.conjugated ^ atom.transposed:
                piece.scale = -piece.scale
            left = right
            continue
        left, space = right, space.dual
    return left


def _close_loop(piece: Piece, matrices: list[Element], loop: Space) -> None:
    first = _atom(matrices[0])
    is_generator = (
        matrices[0].space is loop.algebra.adjoint if isinstance(matrices[0], End) else first.kind != "eps"
    )
    # Transposed generators act on the dual space.
    transposed = is_generator and first.conjugated ^ first.transposed
    for start in (loop.dual,) if transposed else (loop, loop.dual):
        space: Space | None = start
        for matrix in matrices:
            fits = isinstance(matrix, Atom) or is_matrix(matrix, loop)
            space = _after(matrix, space) if space and fits else None
        if space is start:
            leg = Leg(start.dimension)
            piece.joins.append((leg, _multiply(piece, leg, start, matrices)))
            return
    raise MeaningError(f"the matrices in this trace do not fit under {loop.algebra.factor.name}", first.at)


def _atom(element: Element) -> Atom:
    return element if isinstance(element, Atom) else element.atom
