"""The networks of the two-loop formulas, on one model.

They have few open indices, so the whole tensor is computed once, and then contracted with each point.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count, product
from math import prod
from typing import TypeAlias

import numpy as np

from cdematch.evaluation.grading import Grade, Point
from cdematch.evaluation.tables import Table, Tables
from cdematch.exact import ONE, ZERO, Number, Polynomial
from cdematch.exact.polynomial import ring_of
from cdematch.tensors.contraction import Entries, Monomial, Operand, entries_of
from cdematch.tensors.contraction_order import Contractions
from cdematch.tensors.storage import Index, Parts, collect
from operators.arithmetic import Rational
from supertraces.two_loops.networks import Network, Node

# A polynomial in the vectors x, y, …: Σ entry[i, j, …] x_i y_j …. The indices of one vector ascend.
Components: TypeAlias = dict[Index, Polynomial]


class Networks:
    """Evaluates on one model. `extra` has the tables of heads that the model does not know."""

    def __init__(self, tables: Tables, extra: Mapping[str, Table] | None = None) -> None:
        self._tables, self._extra = tables, extra or {}
        self._entries: dict[tuple[str, int], Entries] = {}
        self._contract = Contractions()

    def components(self, terms: Iterable[tuple[Polynomial, Network]], variables: Sequence[str]) -> Components:
        """Σ weight × network, with one open index for each of `variables`, such as ("R", "R")."""
        weights: dict[Network, list[Polynomial]] = {}
        for weight, network in terms:
            weights.setdefault(network, []).append(weight)
        pieces = [
            (weight, self._contracted(network, variables))
            for network, shares in weights.items()
            if self.has_tensors(network) and (weight := Polynomial.sum(shares))
        ]
        summands: dict[Index, list[Polynomial]] = {}
        for index, value in _polynomials(pieces):
            summands.setdefault(index, []).append(value)
        # The components of a multiplet have the very same summands, and share their sum too.
        keys = {index: tuple(map(id, values)) for index, values in summands.items()}
        distinct = {key: summands[index] for index, key in keys.items()}
        sums = {key: Polynomial.sum(values) for key, values in distinct.items()}
        return {index: sums[key] for index, key in keys.items() if sums[key]}

    def has_tensors(self, network: Network) -> bool:
        """Whether none of its tensors vanishes."""
        return all(len(self._node(node).kinds) for node in network)

    def _node(self, node: Node) -> Entries:
        key = node.head, len(node.indices)
        if key not in self._entries:
            table = self._extra.get(node.head) or self._tables.get(node.head, len(node.indices) - 2)
            groups = (tuple(range(len(node.indices))),) if table.symmetric else ()
            self._entries[key] = entries_of(table.parts, len(node.indices), groups)
        return self._entries[key]

    def _contracted(self, network: Network, variables: Sequence[str]) -> Entries:
        seen = {variable: count() for variable in variables}
        operands = [
            Operand(
                self._node(node), tuple(k if isinstance(k, int) else (k, next(seen[k])) for k in node.indices)
            )
            for node in network
        ]
        if self._tables.has_copies:
            operands += [
                Operand(self._node(Node("copies F", (k, k))), (k, k)) for k in _fermion_loops(network)
            ]
        output = [(name, variables[:k].count(name)) for k, name in enumerate(variables)]
        return self._contract(operands, output, [[x for x in output if x[0] == name] for name in seen])


def _polynomials(pieces: Sequence[tuple[Polynomial, Entries]]) -> Iterator[tuple[Index, Polynomial]]:
    """The entries of each weight × tensor. They share one ring, since merging rings is slow."""
    used = {x for _, entries in pieces for monomial in entries.monomials for x, _ in monomial.factors}
    factors = {x: Polynomial.from_sympy(x) for x in used}
    ring = ring_of(atom for p in (*factors.values(), *(w for w, _ in pieces)) for atom in p.ring.atoms)
    factors = {x: value.in_ring(ring) for x, value in factors.items()}

    def term(monomial: Monomial, numerator: int) -> Polynomial:
        number = Polynomial.of(Number({monomial.radicand: Rational(numerator)}), ring)
        return prod((factors[x] for x, n in monomial.factors for _ in range(n)), start=number)

    for weight, entries in pieces:
        scale = weight.in_ring(ring) * Rational(1, entries.denominator)
        known: dict[tuple[tuple[int, int], ...], Polynomial] = {}
        changes = np.flatnonzero(np.diff(entries.indices).any(axis=0)) + 1
        for rows in np.split(np.arange(len(entries.kinds)), changes) if len(entries.kinds) else ():
            key = tuple(zip(entries.kinds[rows].tolist(), entries.numerators[rows].tolist(), strict=True))
            if key not in known:
                known[key] = scale * Polynomial.sum([term(entries.monomials[kind], n) for kind, n in key])
            yield tuple(entries.indices[:, rows[0]].tolist()), known[key]


def at_point(components: Components, variables: Sequence[str], point: Point) -> dict[Grade, Polynomial]:
    """The polynomial at a point, by grade, as `Sampler.values` gives it."""
    if not components:
        return {}
    shares: dict[str, dict[int, list[tuple[int, Number]]]] = {variable: {} for variable in variables}
    for variable, found in shares.items():
        for k, part in enumerate(point[variable]):
            for component, number in part.items():
                found.setdefault(component, []).append((k, number))
    values = {id(value): value for value in components.values()}
    factors: dict[Grade, dict[int, Number]] = {}
    for index, value in components.items():
        for choice in product(*(shares[name].get(k, ()) for name, k in zip(variables, index, strict=True))):
            grade = tuple(sorted(zip(variables, (k for k, _ in choice), strict=True)))
            row = factors.setdefault(grade, {})
            row[id(value)] = row.get(id(value), ZERO) + prod((number for _, number in choice), start=ONE)
    sums = {grade: Polynomial.sum([values[k] * x for k, x in row.items()]) for grade, row in factors.items()}
    return {grade: total for grade, total in sums.items() if total}


def parts_of(components: Components) -> Parts:
    return collect(
        (monomial, [(index, number)])
        for index, value in components.items()
        for monomial, number in value.by_monomial().items()
    )


def _fermion_loops(network: Network) -> list[int | str]:
    """One summed index on each closed fermion line."""
    lines: list[set[int | str]] = []
    for node in network:
        if node.spaces.startswith("FF"):
            ends = set(node.indices[:2])
            touched = [line for line in lines if line & ends]
            lines = [line for line in lines if not line & ends] + [ends.union(*touched)]
    return [min(line) for line in lines if all(isinstance(index, int) for index in line)]
