"""The diagrams of `supertraces.self_energies` on a background, as matrices that are functions of s = −p².

The massive vectors are in R_ξ gauge, and the massless ones in Feynman gauge. Everything is in the mass basis.
"""

from collections.abc import Iterator
from functools import cache, cached_property, lru_cache, reduce
from typing import NamedTuple

import numpy as np

from cdematch.numerics.point.arrays import Value
from cdematch.numerics.vacuum.loops.background import Background
from cdematch.numerics.vacuum.loops.functions import LoopFunctions
from supertraces.self_energies.couplings import Coupling
from supertraces.self_energies.diagrams import SelfEnergy, boson_self_energy, fermion_self_energy
from supertraces.two_loops.networks import Network

_LETTERS = {"0": "i", "1": "j", "2": "k", "3": "l", 0: "x"}


class _Line(NamedTuple):
    """The terms of a propagator: the field of each, its mass², and its factor."""

    fields: Value
    squares: Value
    weights: Value


class _Rules(NamedTuple):
    diagrams: SelfEnergy
    bubbles: LoopFunctions
    seagulls: LoopFunctions


@lru_cache(maxsize=16)
def _rules(part: str, xi: float) -> _Rules:
    whole = boson_self_energy(part) if part in "ra" else fermion_self_energy(part)
    bubbles = [diagram for diagram in whole.bubbles if xi != 1 or "l" not in diagram.lines]
    seagulls = [diagram for diagram in whole.seagulls if xi != 1 or diagram.line != "l"]
    functions = (LoopFunctions([diagram.integral for diagram in kind], xi) for kind in (bubbles, seagulls))
    return _Rules(SelfEnergy(bubbles, seagulls), *functions)


class Vertices:
    """The couplings and the lines of a background."""

    def __init__(self, background: Background, xi: float) -> None:
        self.background, self.xi = background, xi
        self.fields = background.fields @ background.scalars.vectors
        self.node = cache(self._node)
        self._on_background = cache(lambda head, axis: np.moveaxis(self.node(head), axis, -1) @ self.fields)

    @cached_property
    def lines(self) -> dict[str, _Line]:
        background, xi = self.background, self.xi
        vectors, fermions = background.vectors.squares, background.fermions.squares
        massive = np.flatnonzero(vectors)
        scalars, x = background.scalars.squares.copy(), vectors[massive]
        scalars[: len(x)] = xi * x
        plain = {"r": scalars, "a": vectors, "b": xi * vectors, "c": xi * vectors, "q": fermions}
        lines = {k: _Line(np.arange(len(y)), y, np.ones(len(y))) for k, y in plain.items()}
        lines["l"] = _Line(np.tile(massive, 2), np.append(x, xi * x), np.append(1 / x, -1 / x))
        lines["m"] = _Line(heavy := np.flatnonzero(fermions), fermions[heavy], np.sqrt(fermions[heavy]))
        return lines

    def coupling(self, coupling: Coupling, external: Value, weights: Value = None) -> Value:
        """Its legs are the axes, and the first is among the `external` fields.

        With `weights`, so is the second, and the other two are joined and summed over.
        """
        terms = [(factor, self._network(network, external, weights)) for factor, network in coupling]
        return reduce(np.add, (term if factor == 1 else float(factor) * term for factor, term in terms))

    def _network(self, network: Network, external: Value, weights: Value) -> Value:
        if len(network[0].indices) == 4:
            scalars = self.background.scalars
            outer = scalars.vectors[:, external]
            return outer.T @ self.background.tree.derivative(4, scalars.matrix(weights)) @ outer
        is_closed = weights is not None
        operands, subscripts = [weights] * is_closed, ["k"] * is_closed
        for head, indices in network:
            kept = ["2" if index == "3" else index for index in indices if index != "R"]
            array = self._on_background(head, indices.index("R")) if "R" in indices else self.node(head)
            for axis, index in enumerate(kept):
                if index == "0" or (is_closed and index == "1"):
                    array = array.take(external, axis)
            operands.append(array)
            subscripts.append("".join(_LETTERS[index] for index in kept))
        return np.einsum(f"{','.join(subscripts)}->{'ij' if is_closed else 'ijk'}", *operands)

    def _node(self, head: str) -> Value:
        background, tensor = self.background, self.background.couplings.tensor
        scalars, vectors = background.scalars.vectors, background.vectors.vectors
        match head:
            case "H":
                return _rotated(background.tree.derivative(3), scalars, scalars)
            case "gS":
                return -_rotated(tensor("gvss"), vectors, scalars)
            case "gV":
                return -_rotated(tensor("gvvv"), vectors, vectors)
            case "gF":
                return -1j * self._between_fermions(tensor("gvff"), vectors, conjugate=True)
            case "m":
                return self._between_fermions(tensor("Y"), scalars, conjugate=False)
        return self.node("m").conj()

    def _between_fermions(self, tensor: Value, bosons: Value, conjugate: bool) -> Value:
        active = self.background.couplings.layout.active
        rotation = self.background.fermions.vectors[np.ix_(active, active)]
        tensor[:, active] = (rotation.conj() if conjugate else rotation).T @ tensor[:, active]
        tensor[:, :, active] = tensor[:, :, active] @ rotation
        return np.tensordot(tensor, bosons, (0, 0))


def _rotated(tensor: Value, first: Value, others: Value) -> Value:
    """In the new bases, with the first index last."""
    return np.tensordot(others.T @ tensor @ others, first, (0, 0))


class SelfEnergyMatrix:
    """Π of the scalars, "r", or the vectors, "a"; or the fermions' Z, "q", or δm, "m"; among these fields."""

    def __init__(self, vertices: Vertices, part: str, external: Value) -> None:
        self._rules, self._scale = _rules(part, vertices.xi), vertices.background.scale
        self._is_real, self._constant = part in "ra", np.zeros((len(external),) * 2)
        tables = cache(lambda kind: self._rules.seagulls.seagulls(vertices.lines[kind].squares, self._scale))
        for k, (kind, coupling, _) in enumerate(self._rules.diagrams.seagulls):
            line = vertices.lines[kind]
            loops = line.weights * tables(kind)[:, k]
            size = len(vertices.lines["a" if kind == "l" else kind].fields)
            self._constant += vertices.coupling(coupling, external, np.bincount(line.fields, loops, size))
        terms = zip(*self._terms(vertices, external), strict=True)
        self._first, self._second, masses, self._diagrams = (np.concatenate(part, -1) for part in terms)
        self._masses, self._pairs = np.unique(masses, return_inverse=True)

    def __call__(self, s: Value) -> Value:
        """A matrix for each s."""
        table = self._rules.bubbles.bubbles(s[:, None], self._masses.real, self._masses.imag, self._scale)
        loops = table[:, self._pairs, self._diagrams]
        total = np.array([(self._first * row) @ self._second.T for row in loops])
        return self._constant + (total.real if self._is_real else total)

    def _terms(self, vertices: Vertices, external: Value) -> Iterator[tuple[Value, ...]]:
        """For each pair of lines that is coupled: both vertices, the masses² as x + iy, and the diagram."""
        for number, diagram in enumerate(self._rules.diagrams.bubbles):
            x, y = (vertices.lines[kind] for kind in diagram.lines)
            first = vertices.coupling(diagram.first, external)
            second = first if diagram.second == diagram.first else vertices.coupling(diagram.second, external)
            k, n = np.nonzero(first.any(0)[x.fields][:, y.fields])
            weights, rows, columns = x.weights[k] * y.weights[n], x.fields[k], y.fields[n]
            if diagram.lines in ("qq", "mm"):
                weights = weights * vertices.background.couplings.copies[rows]
            masses = x.squares[k] + 1j * y.squares[n]
            yield first[:, rows, columns] * weights, second[:, rows, columns], masses, np.full(len(k), number)
