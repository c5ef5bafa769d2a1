"""Sparse vectors and matrices of `Number`s, as dictionaries of their nonzero entries."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeAlias, TypeVar

from cdematch.exact.number import ONE, ZERO, Number
from cdematch.exact.polynomial import Polynomial

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value", Number, Polynomial)
Vector: TypeAlias = Mapping[int, Number]
SparseMatrix: TypeAlias = Mapping[tuple[int, int], Number]
Lines: TypeAlias = dict[int, dict[int, Number]]  # a matrix by rows, or by columns


def collect(terms: Iterable[tuple[Key, Value]]) -> dict[Key, Value]:
    """Add up the terms with equal keys."""
    total: dict[Key, Value] = {}
    for key, value in terms:
        total[key] = total[key] + value if key in total else value
    return {key: value for key, value in total.items() if value}


def combine(terms: Iterable[tuple[Number, Mapping[Key, Number]]]) -> dict[Key, Number]:
    """The linear combination Σ c x."""
    return collect((key, c * value) for c, x in terms if c for key, value in x.items())


def scaled(factor: Number, x: Mapping[Key, Number]) -> dict[Key, Number]:
    return {key: factor * value for key, value in x.items()} if factor else {}


def conjugated(x: Mapping[Key, Number]) -> dict[Key, Number]:
    return {key: value.conjugate() for key, value in x.items()}


def inner(x: Mapping[Key, Number], y: Mapping[Key, Number]) -> Number:
    """x† y, which for matrices is tr x† y."""
    return sum((x[key].conjugate() * y[key] for key in x.keys() & y.keys()), ZERO)


def orthogonalized(vectors: Iterable[Mapping[Key, Number]]) -> list[dict[Key, Number]]:
    """Gram–Schmidt without normalisation. Dependent vectors are dropped."""
    basis: list[tuple[dict[Key, Number], Number]] = []
    for x in vectors:
        if rest := combine([(ONE, x), *((inner(b, x) * weight, b) for b, weight in basis)]):
            basis.append((rest, -inner(rest, rest).inverse()))
    return [b for b, _ in basis]


def normalized(x: Mapping[Key, Number]) -> dict[Key, Number]:
    """x/|x|. The square of the length must be rational."""
    return scaled(Number.sqrt(inner(x, x).inverse()), x)


def rows_of(matrix: SparseMatrix) -> Lines:
    rows: Lines = {}
    for (i, j), value in matrix.items():
        rows.setdefault(i, {})[j] = value
    return rows


def columns_of(matrix: SparseMatrix) -> Lines:
    return rows_of({(j, i): value for (i, j), value in matrix.items()})


def dagger(matrix: SparseMatrix) -> SparseMatrix:
    return {(j, i): value.conjugate() for (i, j), value in matrix.items()}


def dual(generator: SparseMatrix) -> SparseMatrix:
    """−T*, the generator of the conjugate representation."""
    return {key: -value.conjugate() for key, value in generator.items()}


def product(a: SparseMatrix, b: SparseMatrix) -> SparseMatrix:
    rows = rows_of(b)
    return collect(((i, k), x * y) for (i, j), x in a.items() if j in rows for k, y in rows[j].items())


def commutator(a: SparseMatrix, b: SparseMatrix) -> SparseMatrix:
    return collect([*product(a, b).items(), *((key, -value) for key, value in product(b, a).items())])


def embedded(matrix: SparseMatrix, dimensions: Sequence[int], position: int) -> SparseMatrix:
    """1 ⊗ … ⊗ matrix ⊗ … ⊗ 1 on a product of spaces, the last one fastest."""
    for size in dimensions[position + 1 :]:
        matrix = {(i * size + k, j * size + k): x for (i, j), x in matrix.items() for k in range(size)}
    block = 1
    for k, size in reversed(list(enumerate(dimensions))):
        if k < position:
            matrix = {(i + n * block, j + n * block): x for n in range(size) for (i, j), x in matrix.items()}
        block *= size
    return matrix


class Frame:
    """The change to new coordinates y_k = Σ_l rows[k][l] x_l. The rows are orthonormal."""

    def __init__(self, rows: Sequence[Vector]) -> None:
        self.rows = rows
        self._columns = columns_of({(k, n): x for k, row in enumerate(rows) for n, x in row.items()})
        self._conjugates = {n: conjugated(column) for n, column in self._columns.items()}

    def inverse(self) -> "Frame":
        """The way back, which leaves out what the rows do not reach."""
        return Frame([self._conjugates.get(n, {}) for n in range(max(self._conjugates) + 1)])

    def __call__(self, matrix: SparseMatrix) -> SparseMatrix:
        """W M W†, the matrix in the new coordinates."""
        left, right = self._columns, self._conjugates
        half = collect(((k, j), w * x) for (i, j), x in matrix.items() for k, w in left.get(i, {}).items())
        return collect(((i, k), x * w) for (i, j), x in half.items() for k, w in right.get(j, {}).items())
