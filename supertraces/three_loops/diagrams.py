"""Wick's theorem for three loops: the fields and vertices on each graph, contracted to a scalar integrand.

The vertices and propagators are those of `two_loops.diagrams`, for any ξ. A closed line of ghosts or fermions
has a sign. The traces have no term with ε_μνρσ: one trace has only three momenta to fill it, and of two
traces, each is a self-energy, whose term with ε is odd under the exchange of its two lines.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import permutations, product
from math import prod
from typing import NamedTuple, TypeAlias

from operators.arithmetic import FlintPolynomial, moved
from operators.reduction import RENORMALISABLE
from supertraces.coefficients import Coefficient, D, accumulate
from supertraces.three_loops.graphs import MOMENTA, REGIONS, Graph, Leg, Momentum
from supertraces.three_loops.sum_integrals import RING, SumIntegral, integrals_of, scalar_product
from supertraces.two_loops.drawings import FERMION_VERTICES
from supertraces.two_loops.invariance import in_basis
from supertraces.two_loops.kinematics import (
    FREE_VECTORS,
    ONE,
    XI,
    Pairs,
    Tensor,
    integrand_of,
    product_of,
    renamed,
    spin_trace,
)
from supertraces.two_loops.networks import Network, joined, with_chirality
from supertraces.two_loops.terms import order_of
from supertraces.two_loops.vertices import Vertex, bosonic_vertices

Integrands: TypeAlias = dict[tuple[Network, SumIntegral], Coefficient]

# The fields at the two ends of an edge. "aa" is the propagator of Feynman gauge, and "ll" is the rest.
_PROPAGATORS = ("rr", "aa", "ll", "bc", "cb", "ff")


class _Diagram(NamedTuple):
    graph: Graph
    fields: tuple[str, ...]  # of each edge

    def field(self, leg: Leg) -> str:
        return self.fields[leg.edge][leg.is_end]

    def legs(self, vertex: int) -> str:
        """As in a `Vertex`, with the fermions first."""
        fields = "".join(map(self.field, self.graph.legs(vertex))).replace("l", "a")
        return "f" * fields.count("f") + fields.replace("f", "")

    def vector_index(self, leg: Leg) -> str:
        """The longitudinal propagator (1 − ξ) q_μ q_ν / p⁴ puts its momentum for the vector index."""
        is_longitudinal = self.field(leg) == "l"
        return _vector(self.graph.edges[leg.edge].momentum) if is_longitudinal else f"edge {leg.edge}"

    def closed_lines(self, fields: str) -> Iterator[list[Leg]]:
        """Those of these fields, each as the legs by which it leaves its vertices."""
        free = {Leg(k, end) for k, own in enumerate(self.fields) for end in (False, True) if own[0] in fields}
        while free:
            line, onward = [], [min(free)]
            while onward:
                line.append(leg := onward[0])
                free -= {leg, arrival := Leg(leg.edge, not leg.is_end)}
                onward = [x for x in self.graph.legs(self.graph.vertex(arrival)) if x in free]
            yield line

    def shape(self) -> tuple[tuple[int, int, str], ...]:
        """The same for diagrams that differ only in the numbers of their vertices and edges."""
        return min(
            tuple(
                sorted(
                    min((new[start], new[end], fields), (new[end], new[start], fields[::-1]))
                    for (start, end, _), fields in zip(self.graph.edges, self.fields, strict=True)
                )
            )
            for new in permutations(self.graph.vertices)
        )

    def integral(self) -> SumIntegral:
        """Its denominators."""
        edges = [(edge.momentum, fields) for edge, fields in zip(self.graph.edges, self.fields, strict=True)]
        powers = Counter[Momentum]()
        for (i, j), fields in edges:
            powers[min(i, j), max(i, j)] += 1 + (fields == "ll")
        odd = next(
            odd
            for odd in product((0, 1), repeat=len(REGIONS))
            if all((odd[i] != odd[j]) == (fields == "ff") for (i, j), fields in edges)
        )
        return SumIntegral(tuple(powers[momentum] for momentum in MOMENTA), odd)


def integrands(graphs: Sequence[Graph], keeps: Callable[[Vertex], bool], order: int) -> Integrands:
    """The sum of the diagrams with those vertices and of that order, in independent networks."""
    vertices: dict[str, list[Vertex]] = {}
    for vertex in filter(keeps, [*bosonic_vertices(RENORMALISABLE), *FERMION_VERTICES]):
        vertices.setdefault(vertex.legs, []).append(vertex)
    numerators: dict[tuple[Network, SumIntegral], FlintPolynomial] = {}
    for graph in graphs:
        for diagram, count in _diagrams(graph, vertices):
            for choice in product(*(vertices[diagram.legs(k)] for k in graph.vertices)):
                networks = [(sign, x) for sign, x in _networks(diagram, choice) if order_of(x) == order]
                shares = [(sign * w, x) for sign, network in networks for x, w in in_basis(network).items()]
                if shares:
                    numerator = _numerator(diagram, choice) * graph.weight * count
                    for weight, network in shares:
                        accumulate(numerators, (network, diagram.integral()), numerator * weight)
    total: Integrands = {}
    for (network, denominators), numerator in numerators.items():
        for integral, coefficient in integrals_of(numerator, denominators).items():
            accumulate(total, (network, integral), coefficient)
    return total


def _diagrams(graph: Graph, vertices: dict[str, list[Vertex]]) -> Iterator[tuple[_Diagram, int]]:
    """One diagram of each shape that the vertices allow, and how many have that shape."""
    found = [_Diagram(graph, ())]
    for k in range(len(graph.edges)):
        complete = [vertex for vertex in graph.vertices if graph.legs(vertex)[-1].edge == k]
        longer = (_Diagram(graph, (*diagram.fields, fields)) for diagram in found for fields in _PROPAGATORS)
        found = [diagram for diagram in longer if all(diagram.legs(x) in vertices for x in complete)]
    alike: dict[object, list[_Diagram]] = {}
    for diagram in found:
        alike.setdefault(diagram.shape(), []).append(diagram)
    return ((group[0], len(group)) for group in alike.values())


def _fermion_lines(diagram: _Diagram, choice: Sequence[Vertex]) -> list[list[tuple[Vertex, Leg, Leg]]]:
    """The vertices along each line, with the leg of the boson and the leg by which the line goes on."""
    graph = diagram.graph
    return [
        [
            (choice[vertex], next(x for x in graph.legs(vertex) if diagram.field(x) != "f"), onward)
            for onward in line
            for vertex in [graph.vertex(onward)]
        ]
        for line in diagram.closed_lines("f")
    ]


def _networks(diagram: _Diagram, choice: Sequence[Vertex]) -> Iterator[tuple[int, Network]]:
    """With their signs, for each chirality of each closed line of fermions. Edge k carries the index k."""
    graph, lines = diagram.graph, []
    for line in _fermion_lines(diagram, choice):
        if sum(vertex.legs == "ffr" for vertex, _, _ in line) % 2:
            return
        chain = joined(
            (vertex.network, {"0": line[k - 1][2].edge, "1": onward.edge, "2": boson.edge})
            for k, (vertex, boson, onward) in enumerate(line)
        )
        lines.append([with_chirality(chain, conjugate) for conjugate in (False, True)])
    parts = (
        (vertex.network, {str(j): leg.edge for j, leg in enumerate(graph.legs(k))})
        for k, vertex in enumerate(choice)
        if "f" not in vertex.legs
    )
    bosons, sign = joined(parts, first=len(graph.edges)), (-1) ** len([*diagram.closed_lines("bcf")])
    for chains in product(*lines):
        yield sign * prod(s for s, _ in chains), bosons + tuple(x for _, chain in chains for x in chain)


def _numerator(diagram: _Diagram, choice: Sequence[Vertex]) -> FlintPolynomial:
    graph = diagram.graph
    # The propagator of a fermion is q̸⁻¹ = −q̸ / p².
    factors: list[Tensor] = [
        {(): (ONE - XI) ** diagram.fields.count("ll") * (-1) ** diagram.fields.count("ff")}
    ]
    for line in _fermion_lines(diagram, choice):
        slashed = []
        for vertex, boson, onward in line:
            slashed += [diagram.vector_index(boson)] * (vertex.legs == "ffa") + [
                _vector(graph.momentum(onward))
            ]
        sign = (-1) ** sum(name[0] == "-" for name in slashed)
        factors += [{(): ONE * sign}, spin_trace(tuple(name.lstrip("-") for name in slashed))]
    for k, vertex in enumerate(choice):
        if "f" not in vertex.legs:
            names: dict[str, str] = {}
            for j, leg in enumerate(graph.legs(k)):
                names |= {
                    f"index {j}": diagram.vector_index(leg),
                    f"momentum {j}": _vector(graph.momentum(leg)),
                }
            factors.append(renamed(bosonic_vertices(RENORMALISABLE)[vertex], names))
    return sum(
        (
            moved(coefficient, RING) * _scalar_products(pairs)
            for pairs, value in product_of(*factors).items()
            for coefficient in integrand_of({(): value}, D + 1).values()
        ),
        RING.constant(0),
    )


def _vector(momentum: Momentum) -> str:
    """The name of i times it."""
    i, j = momentum
    return FREE_VECTORS[MOMENTA.index(momentum)] if i < j else "-" + _vector((j, i))


@cache
def _scalar_products(pairs: Pairs) -> FlintPolynomial:
    factors = (-scalar_product(*(MOMENTA[FREE_VECTORS.index(name)] for name in pair)) for pair in pairs)
    return prod(factors, start=RING.constant(1))
