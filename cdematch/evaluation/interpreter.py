"""The trees of `operators.trees`, evaluated with any algebra of matrices."""

from collections import OrderedDict
from collections.abc import Sequence
from functools import cache
from typing import Generic, Protocol, TypeAlias, TypeVar

from cdematch.evaluation.grading import Part, Point
from operators.arithmetic import FlintPolynomial
from operators.trees import APPLIED, SPACES, Form, Matrix, Scalar, Tree, is_leaf, transposed

M = TypeVar("M")
Word: TypeAlias = tuple[Tree, ...]


class Algebra(Protocol[M]):
    """Matrices of the type M, which is false where it is known to be zero."""

    def vector(self, variable: str, space: str, parts: Sequence[Part]) -> M: ...
    def matrix(self, head: str, vectors: Sequence[M]) -> M: ...
    def product(self, left: M, right: M) -> M: ...
    def transposed(self, matrix: M) -> M: ...
    def components(self, vector: M) -> dict[int, FlintPolynomial]: ...

    def trace(self, left: M, right: M) -> FlintPolynomial:
        """tr(left × right)."""


@cache
def _variables(word: Word) -> tuple[str, ...]:
    return tuple(
        sorted({v for tree in word for v in ((tree.head,) if is_leaf(tree) else _variables(tree.args))})
    )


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


class Interpreter(Generic[M]):
    """It remembers the last `memory` products, by the identity of the point's lists of parts.

    With `complex_basis`, traces are taken in the basis of the multiplets and their conjugates. An entry then
    has only the terms that its charges allow, where in the real basis they would cancel in the end.
    """

    def __init__(self, algebra: Algebra[M], has_copies: bool, complex_basis: bool, memory: int) -> None:
        self._algebra, self._has_copies, self._memory = algebra, has_copies, memory
        self._complex_basis = complex_basis
        self._known: OrderedDict[tuple[Word, tuple[int, ...]], tuple[M, Point]] = OrderedDict()

    def form(self, form: Form, point: Point) -> FlintPolynomial:
        algebra, word = self._algebra, form.args
        if form.head == "dot":
            return algebra.trace(algebra.transposed(self._word(word[:1], point)), self._word(word[1:], point))
        for matrix in word:
            if not (empty := self._word((matrix,), point)):  # such as a cubic coupling that the model lacks
                return algebra.trace(empty, empty)
        cuts = _cuts(word, self._complex_basis)
        left, right = min(cuts, key=lambda halves: sum(self._cost(half, point) for half in halves))
        first = self._word(left, point)
        if self._has_copies and (space := SPACES.get(left[0].head, "S")[0]) in "FC":
            first = algebra.product(self._word((Matrix(f"copies {space}"),), point), first)
        return algebra.trace(first, self._word(right, point))

    def components(self, vector: Tree, point: Point) -> dict[int, FlintPolynomial]:
        return self._algebra.components(self._word((vector,), point))

    def _key(self, word: Word, point: Point) -> tuple[Word, tuple[int, ...]]:
        return word, tuple(id(point[variable]) for variable in _variables(word))

    def _cost(self, word: Word, point: Point) -> int:
        """How many products it would take."""
        return (
            0 if len(word) == 1 or self._key(word, point) in self._known else 1 + self._cost(word[:-1], point)
        )

    def _word(self, word: Word, point: Point) -> M:
        key = self._key(word, point)
        if key in self._known:
            self._known.move_to_end(key)
        else:
            # Holding on to the point keeps its ids from being reused.
            self._known[key] = self._computed(word, point), dict(point)
            if len(self._known) > self._memory:
                self._known.popitem(last=False)
        return self._known[key][0]

    def _computed(self, word: Word, point: Point) -> M:
        algebra, tree = self._algebra, word[0]
        if len(word) > 1:
            return algebra.product(self._word(word[:-1], point), self._word(word[-1:], point))
        if tree.head == "complex":
            row, column = (space == "S" for space in SPACES[tree.args[0].head])
            return self._word((Matrix("toComplex"),) * row + tree.args + (Matrix("toReal"),) * column, point)
        if isinstance(tree, Matrix):
            return algebra.matrix(tree.head, [self._word((arg,), point) for arg in tree.args])
        if is_leaf(tree):
            return algebra.vector(tree.head, "S" if isinstance(tree, Scalar) else "V", point[tree.head])
        return self._word(_as_product(tree), point)


@cache
def _cuts(word: Word, complex_basis: bool) -> list[tuple[Word, Word]]:
    """The ways to write a trace as that of two halves of about the same length."""
    if len(word) == 1:
        return [(word, (Matrix("one" + SPACES[word[0].head][1]),))]
    sign, mirrored = transposed(word)
    rotations = [w[k:] + w[:k] for w in ((word, mirrored) if sign > 0 else (word,)) for k in range(len(w))]
    if complex_basis:
        rotations = [
            tuple(Matrix("complex", (m,)) if "S" in SPACES[m.head] else m for m in w) for w in rotations
        ]
    return list(dict.fromkeys((w[: len(w) // 2], w[len(w) // 2 :]) for w in rotations))
