"""The Weyl components of a fermion bilinear: its chiralities and its generations.

ψ̄ χ = ψ_R† χ_L + ψ_L† χ_R. In left-handed multiplets, the first term has no conjugate and the second has two.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod

from cdematch.exact import Polynomial
from cdematch.fields import Multiplet
from cdematch.notation.context.scope import GenerationMatrix, Scope
from cdematch.notation.indices.pieces import Placed
from cdematch.notation.meaning.term import Slot
from cdematch.notation.products.words import Atom, MeaningError

# The factor of the term without conjugates, and of the term with two.
_DIRAC = {"gamma5": (-1, 1), "PL": (1, 0), "PR": (0, 1)}


def bilinears(
    fermions: Sequence[Placed], marks: Sequence[Atom], scope: Scope
) -> Iterator[tuple[Polynomial, tuple[Slot, ...]]]:
    """The weight and the two slots of each term."""
    marks = [mark for mark in marks if mark.kind in (*_DIRAC, "matrix")]
    if len(fermions) not in (0, 2):
        raise MeaningError(
            f"a term has two fermions or none, but this has {len(fermions)}", fermions[0].atom.at
        )
    if not fermions:
        if marks:
            raise MeaningError("this matrix needs two fermions to act on", marks[0].at)
        yield Polynomial.of(1), ()
        return
    matrix = _generation_matrix(fermions, [mark for mark in marks if mark.kind == "matrix"], scope)
    found = False
    for conjugated in (False, True):
        weight = prod(_DIRAC[m.kind][conjugated ^ m.conjugated] for m in marks if m.kind in _DIRAC)
        rows, columns = (_multiplets(placed, conjugated) for placed in fermions)
        for (i, first), (j, second) in product(enumerate(rows), enumerate(columns)):
            found = True
            if weight and matrix[i][j]:
                slots = Slot("fermion", first, conjugated), Slot("fermion", second, conjugated)
                yield matrix[i][j] * weight, slots
    if not found:
        first_name, second_name = (placed.atom.spelling for placed in fermions)
        raise MeaningError(
            f"{first_name} and {second_name} form no Lorentz scalar: pair two fields of one handedness, "
            "or the bar of one with a field of the other",
            fermions[0].atom.at,
        )


def _multiplets(placed: Placed, conjugated: bool) -> tuple[Multiplet, ...]:
    parts = placed.field.parts
    return parts.left if placed.conjugated == conjugated else parts.right


def _generation_matrix(fermions: Sequence[Placed], marks: Sequence[Atom], scope: Scope) -> GenerationMatrix:
    """The product of the matrices, or the unit matrix."""
    rows, columns = (placed.field.generations for placed in fermions)
    matrix: GenerationMatrix = [[Polynomial.of(int(i == j)) for j in range(rows)] for i in range(rows)]
    if len(marks) > 4:
        raise MeaningError("a term may have four matrices in generation space at most", marks[4].at)
    for mark in marks:
        assert mark.symbol
        entries = scope.matrices[mark.symbol.name]
        factor = entries if mark.transposed else list(zip(*entries, strict=True))  # by columns
        if mark.conjugated:
            factor = [[entry.conjugate() for entry in column] for column in factor]
        if len(factor[0]) != len(matrix[0]):
            raise MeaningError(f"this matrix has {len(factor[0])} rows, but needs {len(matrix[0])}", mark.at)
        matrix = [
            [Polynomial.sum([a * b for a, b in zip(row, column, strict=True) if a]) for column in factor]
            for row in matrix
        ]
    if len(matrix[0]) != columns:
        atom = fermions[1].atom
        cause = "the matrix has" if marks else f"{fermions[0].atom.spelling} has"
        raise MeaningError(
            f"{atom.spelling} has {columns} generations, but {cause} {len(matrix[0])}; "
            f"use a {rows} × {columns} matrix, or name single generations",
            atom.at,
        )
    return matrix
