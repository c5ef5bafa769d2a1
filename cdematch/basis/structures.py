"""Invariants as trees of contractions, and their values on given fields.

Vectors                                         Numbers
  field    a leg                                  singlet  the one component of a field
  tilde    ε v                                    pair     row · column
  act      X^a T^a v,  or the row v X^a T^a       dot      X^a Y^a
  current  (row T^a column)                       f, d     f^abc X^a Y^b Z^c,  d^abc X^a Y^b Z^c
  square   d^abc X^b Y^c                          trace    tr(X Y …)
  project  an explicit invariant, one leg open    inv      an explicit invariant
Matrices                                          ring     the trace of three links
  link     (row T^a T^b column)

On a doublet of SU(2), σ^a stands in for T^a. A structure is a product of numbers, its pieces.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias, cast

from cdematch.basis.arrays import (
    Array,
    SparseTensor,
    anticommutator,
    dot,
    matrix_product,
    scaled,
    times_i,
    trace_of_product,
)
from cdematch.basis.species import Space, Species
from cdematch.fields import Factor


class Leg(NamedTuple):
    """One factor of an operator: the part of a variable that belongs to one species."""

    variable: str
    species: Species


class Generators(NamedTuple):
    """The generators of one factor on one space. With `row`, they act to the left."""

    space: Space
    factor: Factor
    row: bool = False

    @property
    def tensor(self) -> SparseTensor:
        return self.space.generators(self.factor)

    @property
    def are_pauli(self) -> bool:
        return self.space.is_doublet(self.factor)

    @property
    def from_the_right(self) -> bool:
        """Whether this is the second factor of a bi-doublet, which is written as the matrix Φ → U₁ Φ U₂†."""
        return self.space.is_bidoublet and self.factor is list(self.space.irreps)[1]

    @property
    def scale(self) -> int:
        """The matrix that is printed, over T^a."""
        return (2 if self.are_pauli else 1) * (-1 if self.from_the_right else 1)


@dataclass(frozen=True, eq=False)
class Explicit:
    """One of `invariant_tensors`. `number` is 0 for the only one; an open leg transforms like `target`."""

    tensor: SparseTensor
    number: int
    target: tuple[Species, ...] = ()


class Link(NamedTuple):
    """Of two generators, the first shares its index with the link before, the second with the next."""

    first: Generators
    second: Generators
    is_reversed: bool  # if so, the second stands on the left


class Node(NamedTuple):
    kind: Literal[
        "field", "tilde", "act", "current", "square", "project", "link",
        "singlet", "pair", "dot", "f", "d", "trace", "inv", "ring",
    ]  # fmt: skip
    arguments: tuple[Node, ...]
    detail: Any = None  # a Leg or a position for a field; otherwise a Space, Generators, Explicit or Link

    def substitute(self, replacement: Callable[[Any], Node]) -> Node:
        """Replace the fields, from left to right."""
        if self.kind == "field":
            return replacement(self.detail)
        return Node(self.kind, tuple([node.substitute(replacement) for node in self.arguments]), self.detail)

    def walk(self) -> Iterator[Node]:
        yield self
        for node in self.arguments:
            yield from node.walk()

    def legs(self) -> list[Any]:
        return [node.detail for node in self.walk() if node.kind == "field"]


Structure: TypeAlias = tuple[Node, ...]


def field(leg: Leg | int) -> Node:
    return Node("field", (), leg)


class Evaluator:
    """Evaluates nodes on fixed fields, and remembers every intermediate result."""

    def __init__(self, vector: Callable[[Any], Array]) -> None:
        self._vector = vector
        self._values: dict[Node, Array] = {}
        self._products: dict[tuple[tuple[Node, ...], Space], Array] = {}

    def __call__(self, node: Node) -> Array:
        if (value := self._values.get(node)) is None:
            value = self._values[node] = self._evaluate(node)
        return value

    def _evaluate(self, node: Node) -> Array:
        arguments, detail = node.arguments, node.detail
        match node.kind:
            case "field":
                return self._vector(detail)
            case "singlet":
                return self(arguments[0])
            case "tilde":
                return cast(Space, detail).epsilon.contract(None, self(arguments[0]))
            case "pair" | "dot":
                return dot(*map(self, arguments))
            case "act":
                adjoint, vector = map(self, arguments)
                ends = (vector, None) if detail.row else (None, vector)
                return scaled(detail.scale, detail.tensor.contract(adjoint, *ends))
            case "current":
                return scaled(detail.scale, detail.tensor.contract(None, *map(self, arguments)))
            case "f":  # (T^a)_bc = −i f^abc
                return times_i(detail.tensor.contract(*map(self, arguments)))
            case "d":
                return scaled(
                    2, trace_of_product(self._anticommutator(node), self._product(arguments[2:], detail))
                )
            case "square":
                return scaled(2, detail.tensor.traces(self._anticommutator(node)))
            case "trace":
                half = len(arguments) // 2
                return trace_of_product(
                    self._product(arguments[:half], detail), self._product(arguments[half:], detail)
                )
            case "inv":
                return cast(Explicit, detail).tensor.contract(*map(self, arguments))
            case "project":
                return cast(Explicit, detail).tensor.contract(*map(self, arguments), None)
            case "link":
                return self._link(node)
            case "ring":
                x, y, z = map(self, arguments)
                return trace_of_product(matrix_product(x, y), z)

    def _product(self, adjoints: tuple[Node, ...], generators: Generators) -> Array:
        """The product of the matrices X^a T^a."""
        key = adjoints, generators.space
        if key not in self._products:
            if len(adjoints) == 1:
                self._products[key] = generators.tensor.contract(self(adjoints[0]), None, None)
            else:
                first, last = (self._product(part, generators) for part in (adjoints[:-1], adjoints[-1:]))
                self._products[key] = matrix_product(first, last)
        return self._products[key]

    def _anticommutator(self, node: Node) -> Array:
        return anticommutator(*(self._product((x,), node.detail) for x in node.arguments[:2]))

    def _link(self, node: Node) -> Array:
        """The matrix row T^a T^b column, or row T^b T^a column."""
        row, column = map(self, node.arguments)
        first, second, is_reversed = node.detail
        ends = [(row, None), (None, column)][:: -1 if is_reversed else 1]
        left = first.tensor.contract(None, *ends[0])
        right = second.tensor.contract(None, *ends[1], transposed=True)
        return scaled(first.scale * second.scale, matrix_product(left, right))
