"""A tensor network under construction: fields and constant tensors, and the legs that join them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from cdematch.exact import ONE, Number
from cdematch.exact.matrices import conjugated
from cdematch.notation.context.index_spaces import Space
from cdematch.notation.context.scope import Field
from cdematch.notation.network import Entries, Leg, Legs, Network, Node
from cdematch.notation.products.words import Atom, Index, MeaningError


class End(NamedTuple):
    """A leg that is still open, with the space in which it is a vector."""

    leg: Leg
    space: Space
    atom: Atom
    is_row: bool = False

    @property
    def field(self) -> Field:
        assert self.atom.field
        return self.atom.field


class Placed(NamedTuple):
    """A field, with a leg for each of its spaces."""

    atom: Atom
    field: Field
    conjugated: bool
    legs: Legs


class OpenIndices(MeaningError):
    """The indices of a product do not close."""


@dataclass
class Piece:
    scale: Number = ONE
    fields: list[Placed] = field(default_factory=list)
    tensors: list[Node] = field(default_factory=list)
    joins: list[tuple[Leg, Leg]] = field(default_factory=list)
    named: dict[Index, End] = field(default_factory=dict)  # the ends of written indices
    marks: list[Atom] = field(default_factory=list)  # symbols that only the whole term can place

    def extend(self, other: Piece) -> None:
        self.scale *= other.scale
        self.fields += other.fields
        self.tensors += other.tensors
        self.joins += other.joins
        self.named |= other.named
        self.marks += other.marks

    def flipped(self, conjugate: bool, transpose: bool) -> Piece:
        """The complex conjugate or the transpose of a piece with no open ends."""
        step = -1 if transpose else 1
        marks = [mark.flipped(conjugate, transpose) for mark in self.marks[::step]]
        if not conjugate:
            return replace(self, fields=self.fields[::step], marks=marks)
        return Piece(
            self.scale.conjugate(),
            [placed._replace(conjugated=not placed.conjugated) for placed in self.fields[::step]],
            [(legs, conjugated(tensor)) for legs, tensor in self.tensors],
            self.joins,
            {index: end._replace(space=end.space.dual) for index, end in self.named.items()},
            marks,
        )

    def add(self, tensor: Entries, *legs: Leg) -> None:
        self.tensors.append((legs, tensor))

    def network(self, slots: Iterable[Iterable[Leg]]) -> Network:
        """The tensors between these slots, with each pair of joined legs made one."""
        same: dict[Leg, Leg] = {}

        def root(leg: Leg) -> Leg:
            return root(same[leg]) if leg in same else leg

        for first, second in self.joins:
            same[root(first)] = root(second)
        constants = tuple((tuple(map(root, legs)), tensor) for legs, tensor in self.tensors)
        return Network(tuple(tuple(map(root, legs)) for legs in slots), constants)

    def through_epsilon(self, end: End) -> End:
        """The end that ε_ij X_j has, in the dual space."""
        leg = Leg(end.space.dimension)
        self.add(end.space.dual.epsilon, leg, end.leg)
        return end._replace(leg=leg, space=end.space.dual)

    def place(self, atom: Atom, as_matrix: bool = False) -> list[End]:
        """Add a field, and give its open ends. As a matrix, its second index is on the other side."""
        assert atom.field
        is_dual = atom.conjugated ^ atom.tilde
        ends = [
            End(Leg(s.dimension), s.dual if is_dual else s, atom, atom.transposed) for s in atom.field.spaces
        ]
        self.fields.append(Placed(atom, atom.field, is_dual, tuple(end.leg for end in ends)))
        if atom.tilde:
            ends = [self.through_epsilon(end) if end.space.is_pseudoreal else end for end in ends]
        if as_matrix:
            if all(end.space.is_pseudoreal for end in ends):
                ends[1] = self.through_epsilon(ends[1])
                self.scale = -self.scale  # Φ_ij = φ_ik ε_kj
            ends[1] = ends[1]._replace(is_row=not atom.transposed)
        if atom.indices:
            whole = len(atom.indices) == len(ends)
            written = [end for end in ends if whole or end.space is end.space.algebra.adjoint]
            self.named.update(zip(atom.indices, written, strict=True))
            ends = [end for end in ends if end not in written]
        return ends


def matrix_scale(field: Field) -> Number:
    """An adjoint field is the matrix X^a T^a, times √2 for a complex scalar."""
    return Number.sqrt(2) if field.is_complex_scalar else ONE


def is_two_sided(atom: Atom, in_trace: bool) -> bool:
    """Whether a field is a matrix between two factors: a bi-doublet always, and others in a trace."""
    assert atom.field
    spaces = atom.field.spaces
    if len(spaces) != 2 or atom.field.kind != "scalar" or atom.indices:
        return False
    adjoints = sum(space is space.algebra.adjoint for space in spaces)
    return adjoints != 1 if in_trace else all(space.dimension == 2 for space in spaces)
