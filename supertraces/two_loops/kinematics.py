"""Lorentz tensors in the three momenta of a two-loop vacuum diagram, p_0 + p_1 + p_2 = 0.

A tensor is a sum of products of pairs. A pair of two indices is δ_μν, and one of an index and a vector is
that component. The vectors are q_k = i p_k, the unit vector n of the time direction, and for each line k a
vector e_k that is orthogonal to n and p_k. Scalar products are written in the squares p_k² and the
frequencies p_k·n.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple, TypeAlias

from operators.arithmetic import FlintPolynomial, Rational, flint_ring
from supertraces import coefficients
from supertraces.coefficients import Coefficient, accumulate

Pairs: TypeAlias = tuple[tuple[str, str], ...]
Tensor: TypeAlias = dict[Pairs, FlintPolynomial]

_NAMES = "components xi inverse_xi x0 x1 x2 y0 y1 y2 u0 u1 ee eq"
_RING = flint_ring(_NAMES.split())
_COMPONENTS, XI, INVERSE_XI, *_REST = _RING.gens()
_SQUARES, INVERSE_SQUARES, (_U0, _U1, _EE, _EQ) = _REST[:3], _REST[3:6], _REST[6:]
ONE = _RING.constant(1)


class Powers(NamedTuple):
    """Π_k (p_k²)^squares[k] × (p_0·n)^frequencies[0] (p_1·n)^frequencies[1].

    With a vector e_k, also (e_k·e_k)^polarisation[0] (e_k·p_(k+1))^polarisation[1].
    """

    squares: tuple[int, ...]
    frequencies: tuple[int, ...] = (0, 0)
    polarisation: tuple[int, ...] = (0, 0)


Integrand: TypeAlias = dict[Powers, Coefficient]


def _scalar_products() -> Iterator[tuple[tuple[str, str], FlintPolynomial]]:
    yield ("n", "n"), ONE
    for k, frequency in enumerate((_U0, _U1, -_U0 - _U1)):
        i, j = (k + 1) % 3, (k + 2) % 3
        yield (f"q{k}", f"q{k}"), -_SQUARES[k]
        yield (f"q{min(i, j)}", f"q{max(i, j)}"), (_SQUARES[i] + _SQUARES[j] - _SQUARES[k]) / 2
        yield ("n", f"q{k}"), frequency
        others = {f"e{k}": _EE, "n": 0 * ONE, f"q{k}": 0 * ONE, f"q{i}": _EQ, f"q{j}": -_EQ}
        yield from (((f"e{k}", other), value) for other, value in others.items())


_PRODUCTS = dict(_scalar_products())
_VECTORS = {vector for pair in _PRODUCTS for vector in pair}


@cache
def _contracted(pairs: Pairs) -> tuple[FlintPolynomial, Pairs]:
    """Sum over the indices that occur twice, and put in the scalar products."""
    factor, pending, done = ONE, list(pairs), []
    while pending:
        first, second = sorted(pending.pop())
        shared = [(end, pair) for end in {first, second} - _VECTORS for pair in pending if end in pair]
        if shared:
            end, pair = shared[0]
            pending.remove(pair)
            pending.append((second if end == first else first, pair[pair[0] == end]))
        elif (first, second) in _PRODUCTS:
            factor = factor * _PRODUCTS[first, second]
        elif first == second:
            factor = factor * _COMPONENTS
        else:
            done.append((first, second))
    return factor, tuple(sorted(done))


def tensor_of(terms: Iterable[tuple[Pairs, FlintPolynomial]]) -> Tensor:
    total: Tensor = {}
    for pairs, value in terms:
        factor, rest = _contracted(pairs)
        accumulate(total, rest, factor * value)
    return total


def product_of(first: Tensor, *others: Tensor) -> Tensor:
    for other in others:
        first = tensor_of([(a + b, x * y) for a, x in first.items() for b, y in other.items()])
    return first


def renamed(tensor: Tensor, names: Mapping[str, str]) -> Tensor:
    """With indices and vectors replaced. A vector may be replaced by a negative one, as in "-q1"."""
    terms = []
    for pairs, value in tensor.items():
        new = [(names.get(a, a), names.get(b, b)) for a, b in pairs]
        sign = (-1) ** sum(end[0] == "-" for pair in new for end in pair)
        terms.append((tuple((a.lstrip("-"), b.lstrip("-")) for a, b in new), sign * value))
    return tensor_of(terms)


def integrand_of(scalar: Tensor, components: Coefficient) -> Integrand:
    """A tensor without indices, for δ_μμ = `components`. Terms that are odd in the momenta are dropped."""
    sums: dict[tuple[Powers, int], dict[tuple[int, ...], Rational]] = {}
    for exponents, value in scalar.get((), 0 * ONE).terms():
        traces, xi, inverse_xi, x0, x1, x2, y0, y1, y2, u0, u1, ee, eq = map(int, exponents)
        pairs_of_i, odd = divmod(u0 + u1 + eq, 2)
        if not odd:
            terms = sums.setdefault((Powers((x0 - y0, x1 - y1, x2 - y2), (u0, u1), (ee, eq)), traces), {})
            key = 0, max(xi - inverse_xi, 0), max(inverse_xi - xi, 0)
            terms[key] = terms.get(key, 0) + (-1) ** pairs_of_i * value
    integrand: Integrand = {}
    for (powers, traces), terms in sums.items():
        accumulate(integrand, powers, coefficients.RING.from_dict(terms) * components**traces)
    return integrand
