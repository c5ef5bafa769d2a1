"""The syntax tree. `at` is a node's position in `Source.text`."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from cdematch.exact import Polynomial
from cdematch.notation.context.index_spaces import Algebra
from cdematch.notation.context.scope import Field


@dataclass
class Node:
    at: int


@dataclass
class Constant(Node):
    """A number or a parameter."""

    value: Polynomial
    latex: str


@dataclass
class FieldName(Node):
    field: Field
    spatial: tuple[str, ...] = ()  # a field strength with one spatial index is the dual
    indices: tuple[str, ...] = ()


@dataclass
class Homonym(Node):
    """A name such as d2, which is both a parameter and a generation of a fermion."""

    parameter: Node
    fermion: FieldName
    is_fermion: bool = False

    @property
    def meant(self) -> Node:
        return self.fermion if self.is_fermion else self.parameter


@dataclass
class Symbol(Node):
    """T, sigma, eps, f, d or delta; gamma5, PL or PR; or "matrix", a matrix in generation space."""

    kind: str
    spatial: tuple[str, ...] = ()
    indices: tuple[str, ...] = ()
    algebra: Algebra | None = None
    name: str = ""


@dataclass
class Summand(Node):
    end: int
    negative: bool
    body: Node | None  # None for h.c.


@dataclass
class Sum(Node):
    summands: list[Summand]


@dataclass
class Product(Node):
    factors: list[Node]


@dataclass
class Dot(Node):
    factors: list[Node]


@dataclass
class Commutator(Node):
    left: Node
    right: Node
    sign: int  # of the second product


@dataclass
class Inverse(Node):
    """A divisor in a product."""

    body: Node


@dataclass
class Bracket(Node):
    body: Node


@dataclass
class Power(Node):
    body: Node
    exponent: Fraction


@dataclass
class Modulus(Node):
    body: Node
    exponent: int  # even


@dataclass
class Accent(Node):
    body: Node
    kind: str  # dag, bar, conj, transpose or tilde


@dataclass
class Derivative(Node):
    body: Node
    index: str | None  # None for a power of D_i D_i
    order: int
    covariant: bool


@dataclass
class Trace(Node):
    body: Node
    representation: str | tuple[int, ...]  # "defining", "adjoint" or Dynkin labels


@dataclass
class Call(Node):
    """Re, Im, det, or a function of parameters."""

    name: str
    body: Node


@dataclass
class Invariant(Node):
    fields: list[Node]
    choice: int | None
    onto: Node | None = None  # the fields in proj[…](…)
