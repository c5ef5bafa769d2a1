"""Wick's theorem for two loops: every way to join the vertices of an expansion by lines.

`diagrams` has the formula and the conventions.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement, count, product
from math import factorial, prod
from typing import NamedTuple, TypeAlias

from operators.arithmetic import Rational
from supertraces.spin import weyl_trace
from supertraces.two_loops.kinematics import (
    INVERSE_SQUARES,
    ONE,
    XI,
    Tensor,
    product_of,
    renamed,
    tensor_of,
)
from supertraces.two_loops.networks import Network, Node, joined, occurrences
from supertraces.two_loops.vertices import Vertex, bosonic_vertices


@dataclass(frozen=True)
class Expansion:
    """The diagrams whose vertices have orders that add up to at most `order`.

    A vertex with two legs must have a positive order. With `thermal`, vectors have d + 1 components, and
    there are fermions and a background A0. Without, they have d, and R is the only background.
    """

    order: int
    order_of: Callable[[Vertex], int]
    thermal: bool = False
    degree: int = 4  # of the scalar potential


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

    def contracted(self, polarised: int | None) -> Tensor:
        lines = list(self.line_tensors)
        if polarised is not None:
            ends = _ends(polarised)
            if polarised >= len(lines) or (ends,) not in lines[polarised]:
                return {}
            lines[polarised] = {tuple((end, f"e{polarised}") for end in ends): lines[polarised][ends,]}
        first, *others = self.vertex_tensors
        return product_of({(): ONE * self.weight}, first, *lines, *others)


def drawings(expansion: Expansion) -> Iterator[Drawing]:
    rules = _Rules(expansion)
    yield from rules.figure_eights()
    yield from rules.sunsets()
    if expansion.thermal:
        yield from rules.fermion_loops()


class _Line(NamedTuple):
    """Free propagators with vertices between them. Each field is the one at the start of its propagator."""

    order: int
    fields: str
    insertions: tuple[Vertex, ...]

    @property
    def last(self) -> str:
        return _PARTNER[self.fields[-1]]


_PARTNER = {"r": "r", "a": "a", "b": "c", "c": "b", "f": "f"}
# The terms of K. Its row and column are the legs 0 and 1; `_with_chirality` tells ψ from ψ†.
_FERMION_VERTICES = [
    Vertex("ff", (Node("gF", ("0", "1", "A0")),)),
    Vertex("ff", (Node("m", ("0", "1")),)),
    Vertex("ff", (Node("m", ("0", "1", "R")),)),
    Vertex("ffa", (Node("gF", ("0", "1", "2")),)),
    Vertex("ffr", (Node("m", ("0", "1", "2")),)),
]


def _ends(line: int) -> tuple[str, str]:
    """The vector indices of a line, at the first and at the second vertex."""
    return f"first {line}", f"second {line}"


def _at_vertex(tensor: Tensor, legs: Sequence[tuple[int, int]]) -> Tensor:
    """A vertex whose legs are these lines, each with its first (0) or its second (1) end."""
    names = {f"index {j}": _ends(line)[end] for j, (line, end) in enumerate(legs)}
    return renamed(
        tensor, names | {f"momentum {j}": "-" * end + f"q{line}" for j, (line, end) in enumerate(legs)}
    )


def _with_chirality(loop: Sequence[Node], conjugate: bool) -> tuple[int, Network]:
    """The matrices of a fermion loop that starts on ψ, or on ψ†. There gC = −gFᵀ."""
    sign, nodes = 1, []
    for head, (row, column, *rest) in loop:
        if head == "m":
            nodes.append(Node("m" if conjugate else "mc", (row, column, *rest)))
            conjugate = not conjugate
        else:
            nodes.append(Node("gF", (column, row, *rest) if conjugate else (row, column, *rest)))
            sign = -sign if conjugate else sign
    return sign, tuple(nodes)


class _Rules:
    def __init__(self, expansion: Expansion) -> None:
        self.order = expansion.order
        self.tensors = bosonic_vertices(expansion.degree)
        self.vertices: dict[str, list[tuple[int, Vertex]]] = {}
        for vertex in [*self.tensors, *_FERMION_VERTICES]:
            if expansion.thermal or not occurrences(vertex.network, "A0"):
                self.vertices.setdefault(vertex.legs, []).append((expansion.order_of(vertex), vertex))
        self.line_tensor = cache(self._line_tensor)

    def lines(self, fields: str) -> list[_Line]:
        found = [_Line(0, field, ()) for field in fields]
        for line in found:
            found += [
                _Line(line.order + order, line.fields + field, (*line.insertions, vertex))
                for field in fields
                for order, vertex in self.vertices.get(line.last + field, [])
                if line.order + order <= self.order
            ]
        return found

    def _line_tensor(self, line: _Line, k: int) -> Tensor:
        first, second = _ends(k)
        starts = [first, *(f"start {j}" for j in range(1, len(line.fields)))]
        stops = [*(f"stop {j}" for j in range(len(line.insertions))), second]
        factors: list[Tensor] = [{(): ONE * (-1) ** len(line.insertions)}]
        for j, field in enumerate(line.fields):
            if j:
                names = {"index 0": stops[j - 1], "index 1": starts[j]}
                names |= {"momentum 0": f"-q{k}", "momentum 1": f"q{k}"}
                factors.append(renamed(self.tensors[line.insertions[j - 1]], names))
            if field == "a":
                longitudinal = (starts[j], f"q{k}"), (stops[j], f"q{k}")
                factors.append({((starts[j], stops[j]),): ONE, longitudinal: (1 - XI) * INVERSE_SQUARES[k]})
        return product_of(*factors)

    def _choices(self, lines: Sequence[_Line], *legs: str) -> Iterator[tuple[Vertex, ...]]:
        """The vertices with these legs that the order leaves room for."""
        room = self.order - sum(line.order for line in lines)
        for choice in product(*(self.vertices.get(fields, []) for fields in legs)) if room >= 0 else ():
            if sum(order for order, _ in choice) <= room:
                yield tuple(vertex for _, vertex in choice)

    def _bosonic(
        self, weight: Rational, lines: Sequence[_Line], ends: Sequence[Sequence[tuple[int, int]]]
    ) -> Iterator[Drawing]:
        """The diagrams with a vertex on each list of ends of the lines, which are taken in any order."""
        legs = ["".join(lines[k].last if end else lines[k].fields[0] for k, end in group) for group in ends]
        for vertices in self._choices(lines, *legs):
            propagators = _numbered(lines)
            parts = [
                part for line, row in zip(lines, propagators, strict=False) for part in _parts(line, row)
            ]
            for vertex, group in zip(vertices, ends, strict=True):
                names = {str(j): propagators[k][-end].label for j, (k, end) in enumerate(group)}
                parts.append((vertex.network, names))
            orders = factorial(len(lines)) // prod(map(factorial, Counter(lines).values()))
            yield Drawing(
                joined(parts, first=sum(map(len, propagators))),
                propagators,
                weight * orders * (-1 if "c" in legs[0] else 1),
                tuple(_at_vertex(self.tensors[v], group) for v, group in zip(vertices, ends, strict=True)),
                tuple(self.line_tensor(line, k) for k, line in enumerate(lines)),
            )

    def figure_eights(self) -> Iterator[Drawing]:
        for lines in combinations_with_replacement(self.lines("ra"), 2):
            yield from self._bosonic(Rational(1, 8), lines, [[(0, 0), (0, 1), (1, 0), (1, 1)]])

    def sunsets(self) -> Iterator[Drawing]:
        ends = [[(k, end) for k in range(3)] for end in range(2)]
        for lines in combinations_with_replacement(self.lines("rabc"), 3):
            if sum(line.order for line in lines) <= self.order:
                yield from self._bosonic(Rational(-1, 12), lines, ends)

    def fermion_loops(self) -> Iterator[Drawing]:
        """Tr(V K⁻¹ V K⁻¹): the loop runs along line 0, and back against line 1."""
        for lines in product(self.lines("f"), self.lines("f"), self.lines("ra")):
            for vertices in self._choices(lines, "ff" + lines[2].fields[0], "ff" + lines[2].last):
                yield from self._fermion_loop(lines, vertices)

    def _fermion_loop(self, lines: Sequence[_Line], vertices: Sequence[Vertex]) -> Iterator[Drawing]:
        propagators = _numbered(lines)
        around = [p.label for p in propagators[0] + propagators[1]]
        steps = [(v, k) for k in range(2) for v in (vertices[k], *lines[k].insertions)]
        parts, slashed = [], []
        for j, (vertex, k) in enumerate(steps):
            parts.append(
                (vertex.network, {"0": around[j - 1], "1": around[j], "2": propagators[2][-k].label})
            )
            if vertex.network[0].head == "gF":
                slashed.append("n" if vertex.legs == "ff" else _ends(2)[k])
            slashed.append(f"q{k}")
        loop = joined(parts)
        if sum(node.head == "m" for node in loop) % 2:
            return
        trace = tensor_of(
            (tuple((slashed[a], slashed[b]) for a, b in deltas), ONE * weight)
            for weight, deltas, epsilon in weyl_trace(len(slashed))
            if not epsilon  # three vectors cannot fill ε
        )
        # Each insertion has a sign, and so has q̸⁻¹ = −q̸ / p², but for the reversed momentum of line 1.
        weight = Rational(-((-1) ** len(lines[1].insertions)), 4)
        boson = joined(_parts(lines[2], propagators[2]), first=sum(map(len, propagators)))
        for conjugate in (False, True):
            sign, nodes = _with_chirality(loop, conjugate)
            tensors: tuple[Tensor, ...] = {(): ONE}, {(): ONE}, self.line_tensor(lines[2], 2)
            yield Drawing(nodes + boson, propagators, weight * sign, (trace,), tensors)


def _numbered(lines: Sequence[_Line]) -> Lines:
    labels = count()
    numbered = tuple(
        tuple(Propagator(f.replace("b", "c"), next(labels)) for f in line.fields) for line in lines
    )
    return numbered + ((),) * (3 - len(lines))


def _parts(line: _Line, propagators: Sequence[Propagator]) -> list[tuple[Network, dict[str, int]]]:
    return [
        (vertex.network, {"0": propagators[j].label, "1": propagators[j + 1].label})
        for j, vertex in enumerate(line.insertions)
    ]
