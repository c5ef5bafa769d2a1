"""The one-loop self-energies of scalars, transverse vectors and fermions, where the masses are diagonal.

    bosons      p² + m² + Π          Π = ½ V4 G − ½ V3 G G V3 + ½ Tr(V K⁻¹ V K⁻¹)
    fermions    q̸ (1 + Z) + m + δm   q̸ Z + δm = − V K⁻¹ V G,  on ψ

The signature is Euclidean, q = i p, and tadpoles are left out. `couplings` has the bosonic vertices and the
gauge. K = D̸ + 𝓜 is the operator of `supertraces.fermions`, and V its derivative by a boson: Y or γ_μ gF on ψ,
and their conjugates on ψ†. A line of mass² x is 1 / (k² + x) times

    r   1, a scalar             a   δ_μν            q   −q̸, a fermion's momentum
    b   1, a ghost (also c)     l   k_μ k_ν         m   1; the caller multiplies by the fermion's mass

So a vector of mass² x is a(x) + [l(x) − l(ξx)] / x. Its ghost has the mass² ξx, and its Goldstone boson ξx
more than in Landau gauge. The dimension d is general; in three dimensions leave out the lines q and m.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations_with_replacement, product
from typing import NamedTuple

from operators.arithmetic import Rational
from supertraces.coefficients import D
from supertraces.self_energies.couplings import Coupling, vertices
from supertraces.self_energies.integrals import Integral, bubble, seagull
from supertraces.spin import weyl_trace
from supertraces.two_loops.kinematics import ONE, Tensor, integrand_of, product_of, renamed, tensor_of
from supertraces.two_loops.networks import Node

_FIELD = {"r": "r", "a": "a", "l": "a", "b": "b", "c": "c"}  # at the first end of a line
_PARTNER = _FIELD | {"b": "c", "c": "b"}


class Bubble(NamedTuple):
    """Σ_kl first[i, k, l] second[j, k, l] × integral(x_k, y_l) is a term of Π_ij, Z_ij or δm_ij.

    Of a closed fermion loop take the real part, once for each copy.
    """

    lines: str
    first: Coupling
    second: Coupling
    integral: Integral


class Seagull(NamedTuple):
    """Σ_k coupling[i, j, k, k] × integral(x_k) is a term of Π_ij."""

    line: str
    coupling: Coupling
    integral: Integral


class SelfEnergy(NamedTuple):
    bubbles: list[Bubble]
    seagulls: list[Seagull]


@cache
def boson_self_energy(field: str) -> SelfEnergy:
    """Π of the scalars, "r", or of the vectors, "a"."""
    return SelfEnergy([*_bosonic_bubbles(field), *_fermion_loops(field)], list(_seagulls(field)))


@cache
def fermion_self_energy(part: str) -> SelfEnergy:
    """Z, whose inner fermion is the line "q", or δm, with the line "m". The boson is the second line."""
    bubbles = []
    for line in "ral":
        field = _FIELD[line]
        first, second = (["first 2"], ["second 2"]) if field == "a" else ([], [])
        inner = ["q1"] * (part == "q")
        # The fermion enters with q0, so the inner one has −q1. Z is projected with q̸0² = −p².
        trace = _trace([*["q0"] * len(inner), *first, *inner, *second], Rational(1 if inner else -1, 2))
        integral = bubble(integrand_of(product_of(trace, _line(line, 2)), D))
        left = _matrix(field, "0", "1", "2", conjugate=len(inner + second) % 2 == 1)
        right = _matrix(field, "1", "0", "2", conjugate=False)
        bubbles.append(Bubble(part + line, left, right, integral.over_p2() if inner else integral))
    return SelfEnergy(bubbles, [])


def _line(line: str, k: int) -> Tensor:
    first, second = f"first {k}", f"second {k}"
    if line == "l":
        return {((first, f"q{k}"), (second, f"q{k}")): -ONE}
    return {((first, second),) if line == "a" else (): ONE}


def _at_end(tensor: Tensor, end: str) -> Tensor:
    names = {"index 0": "e0", "index 1": f"{end} 1", "index 2": f"{end} 2"}
    return renamed(tensor, names | {f"momentum {k}": "-" * (end == "second") + f"q{k}" for k in range(3)})


def _bosonic_bubbles(field: str) -> Iterator[Bubble]:
    for x, y in combinations_with_replacement(_FIELD, 2):
        weight = Rational(-1, 1 + (x == y)) * (-1 if x == "b" else 1)
        ends = vertices(field + _FIELD[x] + _FIELD[y]), vertices(field + _PARTNER[x] + _PARTNER[y])
        for first, second in product(*ends):
            factors = (
                _at_end(first.tensor, "first"),
                _line(x, 1),
                _line(y, 2),
                _at_end(second.tensor, "second"),
            )
            if integrand := integrand_of(product_of({(): ONE * weight}, *factors), D):
                yield Bubble(x + y, first.coupling, second.coupling, bubble(integrand))


def _seagulls(field: str) -> Iterator[Seagull]:
    names = {"index 0": "e0", "index 1": "e0", "index 2": "first 1", "index 3": "second 1"}
    for line in "ral":
        for coupling, tensor in vertices(2 * field + 2 * _FIELD[line]):
            closed = product_of({(): ONE / 2}, renamed(tensor, names), _line(line, 1))
            if integrand := integrand_of(closed, D):
                yield Seagull(line, coupling, seagull(integrand))


def _fermion_loops(field: str) -> Iterator[Bubble]:
    """The loop that starts on ψ† is the conjugate of that on ψ, and cancels the factor ½."""
    vertex = ["e0"] * (field == "a")
    for line in "qm":
        # The loop runs along line 1, and against line 2.
        first, second = (["q1"], ["q2"]) if line == "q" else ([], [])
        trace = _trace([*vertex, *second, *vertex, *first], Rational(-1 if first else 1))
        left = _matrix(field, "1", "2", "0", conjugate=len(second + vertex) % 2 == 1)
        right = _matrix(field, "2", "1", "0", conjugate=False)
        yield Bubble(2 * line, left, right, bubble(integrand_of(trace, D)))


def _trace(slashed: Sequence[str], factor: Rational) -> Tensor:
    """Two momenta and a polarisation cannot fill ε."""
    return tensor_of(
        (tuple((slashed[a], slashed[b]) for a, b in deltas), ONE * factor * weight)
        for weight, deltas, epsilon in weyl_trace(len(slashed))
        if not epsilon
    )


def _matrix(field: str, row: str, column: str, boson: str, conjugate: bool) -> Coupling:
    """The vertex of a fermion with a boson. The conjugate of gF is −gFᵀ."""
    if field == "r":
        return ((Rational(1), (Node("mc" if conjugate else "m", (row, column, boson)),)),)
    indices = (column, row, boson) if conjugate else (row, column, boson)
    return ((Rational(-1 if conjugate else 1), (Node("gF", indices),)),)
