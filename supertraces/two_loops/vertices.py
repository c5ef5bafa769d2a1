"""The bosonic vertices in background R_ξ gauge, for backgrounds R and A_μ = n_μ A0.

    L = ½ [(D_μ + a_μ)(R + r)]² + V(R + r) + ¼ (F_μν + D_μ a_ν − D_ν a_μ + [a_μ, a_ν])²
        + (D_μ a_μ)² / 2ξ + D_μ b · (D_μ c + [a_μ, c])

Its terms with two fluctuations are those of `supertraces.bosons`. A vertex is a derivative of L by r, a_μ,
the ghost c and the antighost b, all taken as commuting: a ghost loop gets its sign in the diagram.
"""

from collections.abc import Iterator
from functools import cache
from itertools import permutations, product
from math import factorial
from typing import NamedTuple, TypeAlias

from operators.arithmetic import FlintPolynomial
from operators.trees import Adjoint, Form, Scalar, Vector, act, force
from supertraces.coefficients import accumulate
from supertraces.two_loops.kinematics import INVERSE_XI, ONE, Tensor
from supertraces.two_loops.networks import Network, Node, network_of, standard


class Vertex(NamedTuple):
    """A coupling structure. Leg j has the name "j" in the network."""

    legs: str  # the fluctuations: r, a, b or c, and f for a fermion
    network: Network


# The fields in L are leaves, named in comma notation: "a_m,n" is ∂_n a_m, and "A0_m" is n_m A0.
_Sum: TypeAlias = list[tuple[int, Vector]]
BACKGROUNDS = ("R", "A0")


def _derivative(index: str, field: Vector, sign: int = 1) -> _Sum:
    return [(sign, type(field)(f"{field.head},{index}")), (sign, act(Adjoint(f"A0_{index}"), field))]


def _lagrangian(degree: int) -> Iterator[tuple[FlintPolynomial, Form]]:
    r, background, a_m, a_n = Scalar("r"), Scalar("R"), Adjoint("a_m"), Adjoint("a_n")
    b, c = Adjoint("b"), Adjoint("c")
    gradient = [*_derivative("m", r), (1, act(a_m, r)), (1, Scalar("R,m"))]
    gradient += [(1, act(a, background)) for a in (a_m, Adjoint("A0_m"))]
    strength = _derivative("m", a_n) + _derivative("n", a_m, -1) + [(1, act(a_m, a_n))]
    strength += [(1, Adjoint("A0_n,m")), (-1, Adjoint("A0_m,n"))]
    products = [
        (ONE / 2, gradient, gradient),
        (ONE / 4, strength, strength),
        (INVERSE_XI / 2, _derivative("m", a_m), _derivative("n", a_n)),
        (ONE, _derivative("m", b), [*_derivative("m", c), (1, act(a_m, c))]),
    ]
    for weight, left, right in products:
        for (s, x), (t, y) in product(left, right):
            if x.args or y.args:  # the others are the inverse of the free propagator
                yield weight * s * t, Form("dot", (x, y))
    for legs in (2, 3, 4):
        for fields in range(degree - legs + 1):
            derivative = force(*[r] * (legs - 1), *[background] * fields)
            yield ONE / (factorial(legs) * factorial(fields)), Form("dot", (derivative, r))


class _Field(NamedTuple):
    name: str
    component: str
    derivative: str


def _field(leaf: str) -> _Field:
    field, _, derivative = leaf.partition(",")
    name, _, index = field.partition("_")
    return _Field(name, index, derivative)


def _with_legs(network: Network, order: tuple[int, ...]) -> tuple[Vertex, tuple[tuple[str, str], ...]]:
    """A term of L with its fluctuations numbered in that order, and its Lorentz structure."""
    numbers, legs, ends = iter(order), dict[int, str](), dict[str, list[str]]()

    def name(leaf: str) -> str:
        field = _field(leaf)
        if field.name in BACKGROUNDS:
            ends.setdefault(field.component, []).append("n")
            ends.setdefault(field.derivative, []).append("wave")
            return field.name
        leg = next(numbers)
        legs[leg] = field.name
        ends.setdefault(field.component, []).append(f"index {leg}")
        ends.setdefault(field.derivative, []).append(f"momentum {leg}")
        return str(leg)

    nodes = tuple(Node(h, tuple(name(k) if isinstance(k, str) else k for k in ks)) for h, ks in network)
    pairs = sorted((min(pair), max(pair)) for label, pair in ends.items() if label)
    return Vertex("".join(legs[k] for k in sorted(legs)), nodes), tuple(pairs)


@cache
def bosonic_vertices(degree: int, waves: bool = False) -> dict[Vertex, Tensor]:
    """The vertices with two, three and four legs, in every order of the legs, for a potential of that degree.

    In the tensor, leg j has the vector index "index j", and a derivative on it is the vector "momentum j".
    The backgrounds are constant, or with `waves` a derivative on one is the vector "wave".
    """
    vertices: dict[Vertex, Tensor] = {}
    for coefficient, form in _lagrangian(degree):
        sign, network = network_of(form)
        leaves = [k for node in network for k in node.indices if isinstance(k, str)]
        count = sum(_field(leaf).name not in BACKGROUNDS for leaf in leaves)
        for order in permutations(range(count)) if count >= 2 else ():
            (legs, nodes), pairs = _with_legs(network, order)
            if waves or not any("wave" in pair for pair in pairs):
                symmetry, nodes = standard(nodes)
                accumulate(vertices.setdefault(Vertex(legs, nodes), {}), pairs, coefficient * sign * symmetry)
    return {vertex: tensor for vertex, tensor in vertices.items() if tensor}
