"""The one-particle irreducible vacuum graphs with three loops, and the way of the momenta through them.

    Γ = Σ over graphs of (−1)^(vertices + 1) / (its number of symmetries) × vertices × propagators

Every graph is planar, and divides the plane into four regions. With a vector y_i for each region, the line
between i and j carries the momentum y_i − y_j. The squares of these six span all scalar products.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple, TypeAlias

from operators.arithmetic import Rational

Momentum: TypeAlias = tuple[int, int]  # y_i − y_j

REGIONS = range(4)
MOMENTA: list[Momentum] = list(combinations(REGIONS, 2))


class Edge(NamedTuple):
    """It starts on a leg with its momentum, and ends on one with the opposite momentum."""

    start: int
    end: int
    momentum: Momentum


class Leg(NamedTuple):
    edge: int
    is_end: bool


class Graph(NamedTuple):
    symmetries: int
    edges: tuple[Edge, ...]

    @property
    def vertices(self) -> range:
        return range(1 + max(max(edge.start, edge.end) for edge in self.edges))

    @property
    def weight(self) -> Rational:
        return Rational(-((-1) ** len(self.vertices)), self.symmetries)

    def legs(self, vertex: int) -> list[Leg]:
        ends = (Leg(k, is_end) for k in range(len(self.edges)) for is_end in (False, True))
        return [leg for leg in ends if self.vertex(leg) == vertex]

    def vertex(self, leg: Leg) -> int:
        edge = self.edges[leg.edge]
        return edge.end if leg.is_end else edge.start

    def momentum(self, leg: Leg) -> Momentum:
        i, j = self.edges[leg.edge].momentum
        return (j, i) if leg.is_end else (i, j)

    def with_insertion(self) -> Iterator["Graph"]:
        """With a vertex of two legs on each edge in turn."""
        new = len(self.vertices)
        for k, edge in enumerate(self.edges):
            halves = edge._replace(end=new), edge._replace(start=new)
            yield self._replace(edges=self.edges[:k] + halves + self.edges[k + 1 :])


def _graph(symmetries: int, edges: str) -> Graph:
    """The edge "ab02" runs from the vertex a to the vertex b, with the momentum y_0 − y_2."""
    vertex = "abcd".index
    return Graph(
        symmetries,
        tuple(Edge(vertex(a), vertex(b), (int(i), int(j))) for a, b, i, j in map(list, edges.split())),
    )


GRAPHS = {
    "chain": _graph(16, "aa02 ab01 ba01 bb03"),
    "basketball": _graph(48, "ab01 ab12 ab23 ab30"),
    "sunset with a loop": _graph(8, "ba01 aa03 ac01 cb02 cb21"),
    "spectacles": _graph(8, "ab02 ab21 bc01 ca03 ca31"),
    "ladder": _graph(16, "ab02 ab21 bc01 cd03 cd31 da01"),
    "tetrahedron": _graph(24, "ab01 bc02 ca03 ad13 bd21 cd32"),
}
