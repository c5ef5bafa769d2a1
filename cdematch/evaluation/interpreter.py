"""The trees of `operators.trees`, evaluated at one point with any algebra of matrices."""

from collections.abc import Collection, Sequence
from functools import cache
from typing import Generic, Protocol, TypeAlias, TypeVar

from cdematch.evaluation.coordinates import Coordinates
from cdematch.evaluation.grading import Grade, Part, PartialPoint, Point
from operators.arithmetic import FlintPolynomial
from operators.trees import APPLIED, SPACES, Form, Matrix, Scalar, Tree, is_leaf, transposed

M = TypeVar("M")
Word: TypeAlias = tuple[Tree, ...]


class Algebra(Protocol[M]):
    """Matrices of the type M, which is false where it is known to be zero."""

    def vector(self, variable: str, space: str, parts: Sequence[Part]) -> M: ...
    def matrix(self, head: str, vectors: Sequence[M]) -> M: ...
    def product(self, left: M, right: M) -> M: ...
    def components(self, vector: M) -> dict[int, FlintPolynomial]: ...

    def trace(self, left: M, right: M) -> FlintPolynomial:
        """tr(left × right)."""

    def want(self, grades: Collection[Grade] | None) -> None:
        """From now on, results may lack the grades that divide none of these."""


class Interpreter(Generic[M]):
    """It remembers every product."""

    def __init__(self, algebra: Algebra[M], coordinates: Coordinates, point: Point) -> None:
        self._algebra, self._coordinates, self._point = algebra, coordinates, point
        self._known: dict[Word, M] = {}
        grades = point.grades if isinstance(point, PartialPoint) else None
        self._marks = None if grades is None else {mark for grade in grades for mark in grade}
        algebra.want(grades)

    def form(self, form: Form) -> FlintPolynomial:
        algebra, word = self._algebra, form.args
        if form.head == "dot":
            row = Matrix(f"row {space_of(word[0])}", word[:1])
            return algebra.trace(self._word((row,)), self._word(word[1:]))
        for matrix in sorted(word, key=_degree):
            if not (empty := self._word((matrix,))):  # such as a cubic coupling that the model lacks
                return algebra.trace(empty, empty)
        left, right = min(_cuts(word), key=lambda halves: sum(map(self._cost, halves)))
        first = self._word(left)
        if self._coordinates.tables.has_copies and (space := SPACES[left[0].head][0]) in "FC":
            first = algebra.product(self._word((Matrix(f"copies {space}"),)), first)
        return algebra.trace(first, self._word(right))

    def components(self, vector: Tree) -> dict[int, FlintPolynomial]:
        return self._algebra.components(self._word((vector,)))

    def _cost(self, word: Word) -> int:
        """Of the products that it would take. One with more fields has many more terms."""
        if len(word) == 1 or word in self._known:
            return 0
        return (1 << sum(map(_degree, word))) + self._cost(word[:-1])

    def _word(self, word: Word) -> M:
        if word not in self._known:
            self._known[word] = self._computed(word)
        return self._known[word]

    def _computed(self, word: Word) -> M:
        algebra, tree = self._algebra, word[0]
        if len(word) > 1:
            return algebra.product(self._word(word[:-1]), self._word(word[-1:]))
        if isinstance(tree, Matrix):
            return algebra.matrix(tree.head, [self._word((arg,)) for arg in tree.args])
        if not is_leaf(tree):
            return self._word(_as_product(tree))
        name, space = tree.head, space_of(tree)
        parts = [
            self._coordinates.vector(space, part) if self._marks is None or (name, k) in self._marks else {}
            for k, part in enumerate(self._point[name])
        ]
        return algebra.vector(name, space, parts)


def space_of(vector: Tree) -> str:
    return "S" if isinstance(vector, Scalar) else "V"


@cache
def _degree(tree: Tree) -> int:
    return 1 if is_leaf(tree) else sum(map(_degree, tree.args))


@cache
def _as_product(vector: Tree) -> Word:
    """A composite vector as a matrix times a vector."""
    match vector:
        case Tree("force", ()):
            return (Matrix("tadpole"),)
        case Tree("force", args):
            # The simplest vectors go into the matrix, which is then shared most often.
            *inside, last = sorted(args, key=lambda arg: (len(str(arg)), arg))
            return Matrix("H", tuple(sorted(inside))), last
        case Tree(head, (first, second)) if head in APPLIED:
            return Matrix(APPLIED[head], (first,)), second
    return Matrix(vector.head, vector.args[:-1]), vector.args[-1]


@cache
def _cuts(word: Word) -> list[tuple[Word, Word]]:
    """The ways to write a trace as that of two products."""
    if len(word) == 1:
        return [(word, (Matrix("one" + SPACES[word[0].head][1]),))]
    sign, mirrored = transposed(word)
    rotations = [w[k:] + w[:k] for w in ((word, mirrored) if sign > 0 else (word,)) for k in range(len(w))]
    return list(dict.fromkeys((w[:k], w[k:]) for w in rotations for k in range(1, len(w) // 2 + 1)))
