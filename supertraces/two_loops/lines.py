"""The lines of a two-loop diagram, and the way of an external momentum through them.

A line runs from the first vertex to the second. Each propagator starts on a leg with its momentum, and ends
on one with the opposite momentum. The momenta of a vertex's legs and of its background add up to zero.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from supertraces.two_loops.networks import occurrences
from supertraces.two_loops.vertices import BACKGROUNDS, Vertex

_PARTNER = {"r": "r", "a": "a", "b": "c", "c": "b", "f": "f"}


class Line(NamedTuple):
    """Free propagators with vertices between them. Each field is the one at the start of its propagator."""

    order: int
    fields: str
    insertions: tuple[Vertex, ...]

    @property
    def last(self) -> str:
        return _PARTNER[self.fields[-1]]


class Routing(NamedTuple):
    """The multiple of k that each vertex's background has, and that is added to each propagator."""

    vertices: tuple[int, ...]
    propagators: tuple[tuple[int, ...], ...]


def ends_of(line: int) -> tuple[str, str]:
    """The vector indices of a line, at the first and at the second vertex."""
    return f"first {line}", f"second {line}"


def unordered(lines: Sequence[Line], count: int, room: int) -> Iterator[tuple[Line, ...]]:
    """The sets of so many lines, which may be equal, whose orders add up to at most `room`.

    The lines must be sorted by their order.
    """
    if not count:
        yield ()
        return
    for k, line in enumerate(lines):
        if line.order * count > room:
            return
        yield from ((line, *rest) for rest in unordered(lines[k:], count - 1, room - line.order))


def routing(
    vertices: Sequence[Vertex], insertions: Sequence[Sequence[Vertex]], waves: bool
) -> Routing | None:
    """With `waves`, the first of two backgrounds has the momentum k, and the second has −k.

    If one vertex has both, nothing depends on k, and there is no routing.
    """
    signs = [-1, 1] if waves else []

    def wave(vertex: Vertex) -> int:
        fields = sum(occurrences(vertex.network, name) for name in BACKGROUNDS)
        return signs.pop() if waves and fields == 1 else 0

    at_vertices = tuple(map(wave, vertices))
    propagators = tuple(
        tuple(accumulate((-wave(vertex) for vertex in row), initial=0 if k else -at_vertices[0]))
        for k, row in enumerate(insertions)
    )
    return None if signs else Routing(at_vertices, propagators)
