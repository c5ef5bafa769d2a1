"""The bosonic supertraces in background R_ξ gauge, expanded about the free propagator G.

    Γ = ½ Tr log Δ − Tr log(−D²)_adjoint,        Tr log(G⁻¹ + X) = Tr log G⁻¹ − Σ_n Tr(−G X)ⁿ / n

    Δ_RR = −D² + V″           Δ_Ra_ν = U D_ν − 2 D_ν U           Δ_a_μR = 2 Uᵀ D_μ − D_μ Uᵀ
    Δ_a_μa_ν = (−D² + UᵀU) δ_μν + (1 − 1/ξ) D_μ D_ν − 2 [D_μ, D_ν]

Vector indices run over d + 1 directions. With q = iP and P² = 1, G is 1 for scalars and ghosts, and
δ_μν + (1 − ξ) q_μ q_ν for gauge fields.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from math import factorial
from typing import NamedTuple, TypeAlias

from operators.arithmetic import Rational
from supertraces.coefficients import INVERSE_XI, ONE, XI, Coefficient, D, accumulate
from supertraces.words import DERIVATIVE, Letter, Letters, Q, Truncation, Word, concatenate, order_of


class Indices(NamedTuple):
    """The labels of the derivatives, and of the open vector indices: Q for q_μ, equal for δ_μν, or None."""

    labels: tuple[int, ...]
    row: int | None
    column: int | None


class Entry(NamedTuple):
    spaces: str  # of the row and the column
    letters: Letters
    indices: Indices


Operator: TypeAlias = dict[Entry, Coefficient]
_Factor: TypeAlias = Letter | int  # a number is the label of a derivative
_MU, _NU, _RHO = range(3)
_U, _UT = Letter("U", 1), Letter("Ut", 1)


def _block(
    spaces: str, row: int | None, column: int | None, *terms: tuple[Coefficient | int, Sequence[_Factor]]
) -> Iterator[tuple[Entry, Coefficient]]:
    """The terms after D → D + q, without those that have no letter: they are G⁻¹."""
    for coefficient, factors in terms:
        for choice in product(*((False, True) if isinstance(f, int) else (False,) for f in factors)):
            momenta = [f for f, is_momentum in zip(factors, choice, strict=True) if is_momentum]
            kept = [f for f, is_momentum in zip(factors, choice, strict=True) if not is_momentum]
            if kept:
                letters = tuple(DERIVATIVE if isinstance(f, int) else f for f in kept)
                labels = tuple(Q if f in momenta else f for f in kept if isinstance(f, int))
                indices = _renamed(labels, Q if row in momenta else row, Q if column in momenta else column)
                yield Entry(spaces, letters, indices), ONE * coefficient


def _fluctuations(hessian: Mapping[Letter, Coefficient]) -> Iterator[tuple[Entry, Coefficient]]:
    yield from _block("SS", None, None, (-1, [_RHO, _RHO]), *((c, [x]) for x, c in hessian.items()))
    yield from _block("SV", None, _NU, (1, [_U, _NU]), (-2, [_NU, _U]))
    yield from _block("VS", _MU, None, (2, [_UT, _MU]), (-1, [_MU, _UT]))
    yield from _block("VV", _MU, _MU, (-1, [_RHO, _RHO]), (1, [_UT, _U]))
    yield from _block("VV", _MU, _NU, (1 - INVERSE_XI, [_MU, _NU]), (-2, [_MU, _NU]), (2, [_NU, _MU]))


def hessian_letters(degree: int) -> dict[Letter, Coefficient]:
    """V″ by the number of its fields. Cubic couplings are not counted among the masses."""
    masses = (2, 0, 0, -1, -2)[: degree - 1]
    return {Letter("H", n, mass): ONE / factorial(n) for n, mass in enumerate(masses)}


_VECTOR_PROPAGATOR = {
    Entry("VV", (), Indices((), _MU, _MU)): ONE,
    Entry("VV", (), Indices((), Q, Q)): 1 - XI,
}
_GHOST_PROPAGATOR = {Entry("VV", (), Indices((), None, None)): ONE}


def _renamed(labels: Iterable[int], row: int | None, column: int | None) -> Indices:
    names = {Q: Q}
    renamed = tuple(names.setdefault(k, len(names) - 1) for k in labels)
    ends = [None if k is None else names.setdefault(k, len(names) - 1) for k in (row, column)]
    return Indices(renamed, *ends)


def _contracted(indices: Indices, first: int | None, second: int | None) -> tuple[int, Indices]:
    """Two open indices summed; q² = −1."""
    kept, lost = (second, first) if second == Q else (first, second)
    names = {} if kept is None else {lost: kept}
    labels, row, column = indices
    renamed = _renamed((names.get(k, k) for k in labels), names.get(row, row), names.get(column, column))
    return (-1 if first == second == Q else 1), renamed


@cache
def _join(left: Indices, right: Indices) -> tuple[int, Indices]:
    offset = len(left.labels) + 2
    labels = tuple(k if k == Q else k + offset for k in right.labels)
    row, column = (k if k is None or k == Q else k + offset for k in right[1:])
    return _contracted(Indices(left.labels + labels, left.row, column), left.column, row)


def _multiply(left: Operator, right: Operator, truncation: Truncation) -> Operator:
    followers: dict[tuple[str, tuple[int, int]], list[tuple[Entry, Coefficient]]] = {}
    result: Operator = {}
    for a, x in left.items():
        key = a.spaces[1], order_of(a.letters)
        if key not in followers:
            followers[key] = [
                (b, y)
                for b, y in right.items()
                if b.spaces[0] == a.spaces[1] and truncation.needs(*order_of(a.letters + b.letters))
            ]
        for b, y in followers[key]:
            sign, indices = _join(a.indices, b.indices)
            entry = Entry(a.spaces[0] + b.spaces[1], concatenate(a.letters, b.letters), indices)
            accumulate(result, entry, x * y if sign > 0 else -x * y)
    return result


def _trace_log(
    propagator: Operator, vertices: Iterable[tuple[Entry, Coefficient]], truncation: Truncation
) -> Iterator[tuple[Word, Coefficient]]:
    negated: Operator = {}
    for entry, coefficient in vertices:
        accumulate(negated, entry, -coefficient)
    step = _multiply(propagator, negated, truncation)
    step = {entry: coefficient % (XI * INVERSE_XI - 1) for entry, coefficient in step.items()}
    power, n = step, 1
    while power:
        for (spaces, letters, (labels, row, column)), coefficient in power.items():
            if spaces[0] == spaces[1]:
                sign, closed = _contracted(Indices(labels, None, None), row, column)
                factor = D + 1 if row == column and row not in (None, Q) else ONE
                yield Word(spaces[0], letters, closed.labels), coefficient * factor * Rational(-sign, n)
        power, n = _multiply(power, step, truncation), n + 1


def words_without_ghosts(
    hessian: Mapping[Letter, Coefficient], scalar_propagator: Letters, truncation: Truncation
) -> Iterator[tuple[Word, Coefficient]]:
    """½ Tr log Δ − ½ Tr log G⁻¹, for V″ = Σ coefficient × letter, and with these letters for a scalar's G."""
    propagator = {Entry("SS", scalar_propagator, Indices((), None, None)): ONE} | _VECTOR_PROPAGATOR
    for word, coefficient in _trace_log(propagator, _fluctuations(hessian), truncation):
        yield word, coefficient % (XI * INVERSE_XI - 1) / 2


def bosonic_words(truncation: Truncation) -> dict[Word, Coefficient]:
    """Γ before the loop integral. An empty word multiplies log P²."""
    words = {Word("S", (), ()): ONE / 2, Word("V", (), ()): (D + 1) / 2 - 1}
    for word, coefficient in words_without_ghosts(hessian_letters(truncation.degree), (), truncation):
        accumulate(words, word, coefficient)
    for word, coefficient in _trace_log(
        _GHOST_PROPAGATOR, _block("VV", None, None, (-1, [_RHO, _RHO])), truncation
    ):
        accumulate(words, word, -coefficient)
    return words
