"""Wick's theorem for two loops: every way to join the vertices of an expansion by lines.

`diagrams` has the formula and the conventions.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count, product
from math import factorial, prod
from typing import NamedTuple, TypeAlias

from operators.arithmetic import Rational
from supertraces.two_loops.kinematics import (
    INVERSE_SQUARES,
    ONE,
    XI,
    Tensor,
    momentum,
    product_of,
    renamed,
    shifted_propagator,
    spin_trace,
)
from supertraces.two_loops.lines import Line, ends_of, routing, unordered
from supertraces.two_loops.networks import Network, Node, joined, occurrences, with_chirality
from supertraces.two_loops.vertices import Vertex, bosonic_vertices


@dataclass(frozen=True)
class Expansion:
    """The diagrams whose vertices have orders that add up to at most `order`, and to at least `lowest`.

    A vertex with two legs must have a positive order. With `thermal`, vectors have d + 1 components, and
    there are fermions and a background A0. Without, they have d, and R is the only background.

    With `waves`, each diagram must have two backgrounds, and they get the momenta k and −k. A background
    gauge field points along the vector `polarisation`; if that is an index, the two are contracted.
    """

    order: int
    order_of: Callable[[Vertex], int]
    thermal: bool = False
    degree: int = 4  # of the scalar potential
    lowest: int = 0
    waves: bool = False
    polarisation: str = "n"


class Propagator(NamedTuple):
    field: str  # r for a scalar, a for a gauge field, c for a ghost and f for a fermion
    label: int  # the summed index of the network that it carries


Lines: TypeAlias = tuple[tuple[Propagator, ...], ...]


class Drawing(NamedTuple):
    """One choice of vertices and lines."""

    network: Network
    lines: Lines
    weight: Rational
    vertex_tensors: tuple[Tensor, ...]
    line_tensors: tuple[Tensor, ...]

    def contracted(self) -> Tensor:
        first, *others = self.vertex_tensors
        return product_of({(): ONE * self.weight}, first, *self.line_tensors, *others)


def drawings(expansion: Expansion) -> Iterator[Drawing]:
    rules = _Rules(expansion)
    yield from rules.figure_eights()
    yield from rules.sunsets()
    if expansion.thermal:
        yield from rules.fermion_loops()


# The terms of K. Its row and column are the legs 0 and 1; `with_chirality` tells ψ from ψ†.
FERMION_VERTICES = [
    Vertex("ff", (Node("gF", ("0", "1", "A0")),)),
    Vertex("ff", (Node("m", ("0", "1")),)),
    Vertex("ff", (Node("m", ("0", "1", "R")),)),
    Vertex("ffa", (Node("gF", ("0", "1", "2")),)),
    Vertex("ffr", (Node("m", ("0", "1", "2")),)),
]


class _Rules:
    def __init__(self, expansion: Expansion) -> None:
        self.expansion = expansion
        self.tensors = bosonic_vertices(expansion.degree, expansion.waves)
        self.vertices: dict[str, list[tuple[int, Vertex]]] = {}
        for vertex in [*self.tensors, *FERMION_VERTICES]:
            if expansion.thermal or not occurrences(vertex.network, "A0"):
                self.vertices.setdefault(vertex.legs, []).append((expansion.order_of(vertex), vertex))
        self.line_tensor, self.vertex_tensor = cache(self._line_tensor), cache(self._vertex_tensor)

    def lines(self, fields: str) -> list[Line]:
        found = [Line(0, field, ()) for field in fields]
        for line in found:
            found += [
                Line(line.order + order, line.fields + field, (*line.insertions, vertex))
                for field in fields
                for order, vertex in self.vertices.get(line.last + field, [])
                if line.order + order <= self.expansion.order
            ]
        return sorted(found, key=lambda line: line.order)

    def _vertex_tensor(self, vertex: Vertex, legs: tuple[tuple[str, str], ...], wave: int) -> Tensor:
        """With the index and the momentum of each leg, and the multiple of k in its background."""
        names = {"n": self.expansion.polarisation, "wave": "k" if wave > 0 else "-k"}
        for j, (index, vector) in enumerate(legs):
            names |= {f"index {j}": index, f"momentum {j}": vector}
        return renamed(self.tensors[vertex], names)

    def _line_tensor(self, line: Line, k: int, waves: tuple[int, ...]) -> Tensor:
        first, second = ends_of(k)
        starts = [first, *(f"start {j}" for j in range(1, len(line.fields)))]
        stops = [*(f"stop {j}" for j in range(len(line.insertions))), second]
        factors: list[Tensor] = [{(): ONE * (-1) ** len(line.insertions)}]
        for j, field in enumerate(line.fields):
            q, shifted = momentum(k, waves[j]), shifted_propagator(k, waves[j])
            if j:
                legs = (stops[j - 1], "-" + momentum(k, waves[j - 1])), (starts[j], q)
                factors.append(self.vertex_tensor(line.insertions[j - 1], legs, waves[j - 1] - waves[j]))
            factors.append({(): shifted})
            if field == "a":
                longitudinal = (1 - XI) * INVERSE_SQUARES[k] * shifted
                factors.append({((starts[j], stops[j]),): ONE, ((starts[j], q), (stops[j], q)): longitudinal})
        return product_of(*factors)

    def _choices(self, lines: Sequence[Line], *legs: str) -> Iterator[tuple[Vertex, ...]]:
        """The vertices with these legs that bring the order into its range."""
        used = sum(line.order for line in lines)
        for choice in product(*(self.vertices.get(fields, []) for fields in legs)):
            if self.expansion.lowest <= used + sum(order for order, _ in choice) <= self.expansion.order:
                yield tuple(vertex for _, vertex in choice)

    def _bosonic(
        self, weight: Rational, lines: Sequence[Line], ends: Sequence[Sequence[tuple[int, int]]]
    ) -> Iterator[Drawing]:
        """The diagrams with a vertex on each list of ends of the lines, which are taken in any order."""
        legs = ["".join(lines[k].last if end else lines[k].fields[0] for k, end in group) for group in ends]
        for vertices in self._choices(lines, *legs):
            if not (flow := routing(vertices, [line.insertions for line in lines], self.expansion.waves)):
                continue
            propagators, tensors = _numbered(lines), []
            parts = [
                part for line, row in zip(lines, propagators, strict=False) for part in _parts(line, row)
            ]
            for vertex, group, wave in zip(vertices, ends, flow.vertices, strict=True):
                names = {str(j): propagators[k][-end].label for j, (k, end) in enumerate(group)}
                parts.append((vertex.network, names))
                own = ((ends_of(k)[e], "-" * e + momentum(k, flow.propagators[k][-e])) for k, e in group)
                tensors.append(self.vertex_tensor(vertex, tuple(own), wave))
            orders = factorial(len(lines)) // prod(map(factorial, Counter(lines).values()))
            yield Drawing(
                joined(parts, first=sum(map(len, propagators))),
                propagators,
                weight * orders * (-1 if "c" in legs[0] else 1),
                tuple(tensors),
                tuple(self.line_tensor(line, k, flow.propagators[k]) for k, line in enumerate(lines)),
            )

    def figure_eights(self) -> Iterator[Drawing]:
        for lines in unordered(self.lines("ra"), 2, self.expansion.order):
            yield from self._bosonic(Rational(1, 8), lines, [[(0, 0), (0, 1), (1, 0), (1, 1)]])

    def sunsets(self) -> Iterator[Drawing]:
        ends = [[(k, end) for k in range(3)] for end in range(2)]
        for lines in unordered(self.lines("rabc"), 3, self.expansion.order):
            yield from self._bosonic(Rational(-1, 12), lines, ends)

    def fermion_loops(self) -> Iterator[Drawing]:
        """Tr(V K⁻¹ V K⁻¹): the loop runs along line 0, and back against line 1."""
        bosons = self.lines("ra")
        for pair in product(self.lines("f"), repeat=2):
            for (boson,) in unordered(bosons, 1, self.expansion.order - pair[0].order - pair[1].order):
                for vertices in self._choices((*pair, boson), "ff" + boson.fields[0], "ff" + boson.last):
                    yield from self._fermion_loop((*pair, boson), vertices)

    def _fermion_loop(self, lines: Sequence[Line], vertices: Sequence[Vertex]) -> Iterator[Drawing]:
        steps = [(v, k) for k in range(2) for v in (vertices[k], *lines[k].insertions)]
        insertions = lines[0].insertions, lines[1].insertions[::-1], lines[2].insertions
        flow = routing(vertices, insertions, self.expansion.waves)
        if not flow or sum(vertex.network[0].head == "m" for vertex, _ in steps) % 2:
            return
        propagators, waves = _numbered(lines), flow.propagators[0] + flow.propagators[1][::-1]
        around = [p.label for p in propagators[0] + propagators[1]]
        parts, slashed, shifted = [], [], ONE
        for j, (vertex, k) in enumerate(steps):
            parts.append(
                (vertex.network, {"0": around[j - 1], "1": around[j], "2": propagators[2][-k].label})
            )
            if vertex.network[0].head == "gF":
                slashed.append(self.expansion.polarisation if vertex.legs == "ff" else ends_of(2)[k])
            slashed.append(momentum(k, waves[j]))
            shifted = shifted * shifted_propagator(k, waves[j])
        # Each insertion has a sign, and so has q̸⁻¹ = −q̸ / p², but for the reversed momentum of line 1.
        weight = Rational(-((-1) ** len(lines[1].insertions)), 4)
        boson = joined(_parts(lines[2], propagators[2]), first=sum(map(len, propagators)))
        # Three vectors cannot fill ε, and its term with k is odd in k.
        trace, tensors = spin_trace(tuple(slashed)), (self.line_tensor(lines[2], 2, flow.propagators[2]),)
        for conjugate in (False, True):
            sign, nodes = with_chirality(joined(parts), conjugate)
            yield Drawing(nodes + boson, propagators, weight * sign, (trace, {(): shifted}), tensors)


def _numbered(lines: Sequence[Line]) -> Lines:
    labels = count()
    numbered = tuple(
        tuple(Propagator(f.replace("b", "c"), next(labels)) for f in line.fields) for line in lines
    )
    return numbered + ((),) * (3 - len(lines))


def _parts(line: Line, propagators: Sequence[Propagator]) -> list[tuple[Network, dict[str, int]]]:
    return [
        (vertex.network, {"0": propagators[j].label, "1": propagators[j + 1].label})
        for j, vertex in enumerate(line.insertions)
    ]
