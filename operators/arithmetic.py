"""Exact rationals, polynomials and linear algebra. This is the only module that imports python-flint.

Traps in python-flint: NumPy takes a polynomial for a sequence, so never put one in an array; polynomials
cannot be hashed or pickled; nothing multiplies with `fractions.Fraction`.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import prod

from flint import fmpq as Rational
from flint import fmpq_mat as RationalMatrix
from flint import fmpq_mpoly as FlintPolynomial
from flint import fmpq_mpoly_ctx as FlintRing
from flint import fmpz as Integer
from flint import fmpz_mat as IntegerMatrix

__all__ = [
    "FlintPolynomial",
    "FlintRing",
    "Integer",
    "IntegerMatrix",
    "Rational",
    "RationalMatrix",
    "flint_ring",
    "moved",
    "row_reduce",
    "sparse_terms",
]

_MANY_VARIABLES = 48


def flint_ring(names: Sequence[str]) -> FlintRing:
    """The polynomials over the rationals in these variables."""
    return FlintRing.get(tuple(names), "lex")


def moved(polynomial: FlintPolynomial, ring: FlintRing) -> FlintPolynomial:
    """The same polynomial in another ring, which must have every variable that occurs."""
    # Directly, each term costs the square of the number of variables.
    if ring.nvars() <= _MANY_VARIABLES:
        return polynomial.project_to_context(ring)
    if 6 * len(polynomial) > ring.nvars():  # enough terms to pay for the start of a parser
        return FlintPolynomial(str(polynomial), ring)
    places = _places(ring)
    terms = (
        prod((ring.gen(places[name]) ** n for name, n in powers), start=ring.constant(number))
        for number, powers in _named_terms(polynomial)
    )
    return sum(terms, ring.constant(0))


def sparse_terms(polynomial: FlintPolynomial) -> Iterator[tuple[Rational, dict[int, int]]]:
    """Each term as its coefficient and {variable: exponent}, in flint's order."""
    places = _places(polynomial.context())
    for number, powers in _named_terms(polynomial):
        yield number, {places[name]: n for name, n in powers}


@lru_cache(maxsize=16)
def _places(ring: FlintRing) -> dict[str, int]:
    return {name: k for k, name in enumerate(ring.names())}


def _named_terms(polynomial: FlintPolynomial) -> Iterator[tuple[Rational, list[tuple[str, int]]]]:
    # `monoms` makes an object for every variable of every term; the text has only those that occur.
    terms = str(polynomial).removeprefix("-").replace(" - ", " + ").split(" + ") if polynomial else []
    for number, term in zip(polynomial.coeffs(), terms, strict=True):
        powers = (factor.partition("^") for factor in term.split("*") if not factor[0].isdigit())
        yield number, [(name, int(exponent or 1)) for name, _, exponent in powers]


def row_reduce(rows: Sequence[dict[int, Rational]], width: int) -> dict[int, dict[int, Rational]]:
    """The reduced row echelon form of sparse rows, as {pivot column: the rest of its row}."""
    matrix = RationalMatrix(len(rows), width)
    for i, row in enumerate(rows):
        for j, value in row.items():
            matrix[i, j] = value
    reduced, rank = matrix.rref()
    echelon = {}
    for line in reduced.tolist()[:rank]:
        entries = {j: value for j, value in enumerate(line) if value}
        pivot = min(entries)
        del entries[pivot]
        echelon[pivot] = entries
    return echelon
