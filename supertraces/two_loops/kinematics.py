"""Lorentz tensors in the three momenta of a two-loop diagram, p_0 + p_1 + p_2 = 0, and an external one, k.

A tensor is a sum of products of pairs. A pair of two indices is δ_μν, and one of an index and a vector is
that component. The vectors are q_j = i p_j, the unit vector n of the time direction, "k" for the spatial
vector i k, the sums q_j ± i k, and a polarisation e_0 that is orthogonal to n, k and p_0. Scalar products are
written in the squares p_j², the frequencies p_j·n, and the products with k, whose powers beyond the second
may be dropped.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import combinations_with_replacement, product
from typing import NamedTuple, TypeAlias

from operators.arithmetic import FlintPolynomial, Rational, flint_ring
from supertraces import coefficients
from supertraces.coefficients import Coefficient, accumulate

Pairs: TypeAlias = tuple[tuple[str, str], ...]
Tensor: TypeAlias = dict[Pairs, FlintPolynomial]

_NAMES = "components xi inverse_xi x0 x1 x2 y0 y1 y2 u0 u1 ee eq w0 w1 ww k"
_RING = flint_ring(_NAMES.split())
_COMPONENTS, XI, INVERSE_XI, *_REST = _RING.gens()
_SQUARES, INVERSE_SQUARES, (_U0, _U1, _EE, _EQ, _W0, _W1, _WW, _K) = _REST[:3], _REST[3:6], _REST[6:]
ONE = _RING.constant(1)
_THIRD_ORDER = _K**3  # The last variable counts the powers of k.


class Powers(NamedTuple):
    """Π_j (p_j²)^squares[j] × (p_0·n)^frequencies[0] (p_1·n)^frequencies[1].

    With the vector e_0, also (e_0·e_0)^polarisation[0] (e_0·p_1)^polarisation[1].
    """

    squares: tuple[int, ...]
    frequencies: tuple[int, ...] = (0, 0)
    polarisation: tuple[int, ...] = (0, 0)


Integrand: TypeAlias = dict[Powers, Coefficient]


def momentum(line: int, waves: int = 0) -> str:
    """The name of q_line + waves × i k, for waves = −1, 0 or 1."""
    return f"q{line}" + {-1: "-k", 0: "", 1: "+k"}[waves]


def _scalar_products() -> Iterator[tuple[tuple[str, str], FlintPolynomial]]:
    table = {("n", "n"): ONE, ("k", "n"): 0 * ONE, ("k", "k"): _WW * _K**2}
    for line, (frequency, along_k) in enumerate([(_U0, _W0), (_U1, _W1), (-_U0 - _U1, -_W0 - _W1)]):
        i, j = sorted({0, 1, 2} - {line})
        table[f"q{line}", f"q{line}"] = -_SQUARES[line]
        table[f"q{i}", f"q{j}"] = (_SQUARES[i] + _SQUARES[j] - _SQUARES[line]) / 2
        table["n", f"q{line}"], table["k", f"q{line}"] = frequency, along_k * _K
    with_e = {"e0": _EE, "k": 0 * ONE, "n": 0 * ONE, "q0": 0 * ONE, "q1": _EQ, "q2": -_EQ}
    table |= {("e0", other): value for other, value in with_e.items()}
    sums = {vector: {vector: 1} for vector in ("e0", "k", "n")}
    sums |= {momentum(line, waves): {f"q{line}": 1, "k": waves} for line in range(3) for waves in (-1, 0, 1)}
    for a, b in combinations_with_replacement(sorted(sums), 2):
        terms = product(sums[a].items(), sums[b].items())
        yield (a, b), sum((s * t * table[min(x, y), max(x, y)] for (x, s), (y, t) in terms), 0 * ONE)


_PRODUCTS = dict(_scalar_products())
FREE_VECTORS = tuple(f"v{k}" for k in range(6))  # Their scalar products stay as pairs, for three loops.
_VECTORS = {*FREE_VECTORS, *(vector for pair in _PRODUCTS for vector in pair)}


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
        elif first == second and first not in _VECTORS:
            factor = factor * _COMPONENTS
        else:
            done.append((first, second))
    return factor, tuple(sorted(done))


def tensor_of(terms: Iterable[tuple[Pairs, FlintPolynomial]]) -> Tensor:
    total: Tensor = {}
    for pairs, value in terms:
        factor, rest = _contracted(pairs)
        accumulate(total, rest, factor * (value % _THIRD_ORDER))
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


@cache
def spin_trace(vectors: tuple[str, ...]) -> Tensor:
    """The part without ε of `supertraces.spin`. Few vectors differ, so the recursion has few branches."""
    if not vectors:
        return {(): 2 * ONE}
    first, rest = vectors[0], vectors[1:]
    return tensor_of(
        (((first, partner), *pairs), (-1) ** j * value)
        for j, partner in enumerate(rest)
        for pairs, value in spin_trace(rest[:j] + rest[j + 1 :]).items()
    )


def shifted_propagator(line: int, waves: int) -> FlintPolynomial:
    """p² / (p + waves × k)², to second order in k."""
    along_k, inverse = 2 * waves * _PRODUCTS["k", f"q{line}"], INVERSE_SQUARES[line]
    return 1 + (along_k + waves**2 * _PRODUCTS["k", "k"]) * inverse + (along_k * inverse) ** 2


def second_order(scalar: FlintPolynomial) -> FlintPolynomial:
    """d times the coefficient of k², after the average k_i k_j → δ_ij k²/d over its d spatial directions."""
    total = (1 - _COMPONENTS) * scalar.derivative("ww")
    for i, j in product(range(2), repeat=2):
        a, b = f"q{min(i, j)}", f"q{max(i, j)}"
        spatial = _PRODUCTS["n", a] * _PRODUCTS["n", b] - _PRODUCTS[a, b]
        total += scalar.derivative(f"w{i}").derivative(f"w{j}") * spatial / 2
    return total.subs({"w0": 0, "w1": 0, "ww": 0, "k": 1})


def integrand_of(scalar: Tensor, components: Coefficient) -> Integrand:
    """A tensor without indices or k, for δ_μμ = `components`. Terms odd in the momenta are dropped."""
    sums: dict[tuple[Powers, int], dict[tuple[int, ...], Rational]] = {}
    for exponents, value in scalar.get((), 0 * ONE).terms():
        traces, xi, inverse_xi, x0, x1, x2, y0, y1, y2, u0, u1, ee, eq, *_ = map(int, exponents)
        pairs_of_i, odd = divmod(u0 + u1 + eq, 2)
        if not odd:
            terms = sums.setdefault((Powers((x0 - y0, x1 - y1, x2 - y2), (u0, u1), (ee, eq)), traces), {})
            key = 0, max(xi - inverse_xi, 0), max(inverse_xi - xi, 0)
            terms[key] = terms.get(key, 0) + (-1) ** pairs_of_i * value
    integrand: Integrand = {}
    for (powers, traces), terms in sums.items():
        accumulate(integrand, powers, coefficients.RING.from_dict(terms) * components**traces)
    return integrand
