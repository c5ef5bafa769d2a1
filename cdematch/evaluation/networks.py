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
from cdematch.model.couplings import POTENTIAL
from cdematch.tensors.contraction import Entries, Monomial, Operand, contracted, entries_of
from cdematch.tensors.storage import Index
from operators.arithmetic import Rational
from supertraces.two_loops.networks import Network, Node, summed_indices

# A polynomial in the vectors x, y, …: Σ entry[i, j, …] x_i y_j …. It need not be symmetric.
Components: TypeAlias = dict[Index, Polynomial]


class Networks:
    """Evaluates on one model. `extra` has the tables of heads that the model does not know."""

    def __init__(self, tables: Tables, extra: Mapping[str, Table] | None = None) -> None:
        self._tables, self._extra = tables, extra or {}
        self._entries: dict[tuple[str, int], Entries] = {}
        self._monomials: dict[Monomial, Polynomial] = {}

    def components(self, terms: Iterable[tuple[Polynomial, Network]], variables: Sequence[str]) -> Components:
        """Σ weight × network, with one open index for each of `variables`, such as ("R", "R")."""
        weights: dict[Network, list[Polynomial]] = {}
        for weight, network in terms:
            weights.setdefault(network, []).append(weight)
        summands: dict[Index, list[Polynomial]] = {}
        for network, shares in weights.items():
            if all(map(self._has, network)) and (weight := Polynomial.sum(shares)):
                for index, value in self._values(self._contracted(network, variables), weight):
                    summands.setdefault(index, []).append(value)
        # The components of a multiplet have the very same summands, and share their sum too.
        keys = {index: tuple(map(id, values)) for index, values in summands.items()}
        distinct = {key: summands[index] for index, key in keys.items()}
        sums = {key: Polynomial.sum(values) for key, values in distinct.items()}
        return {index: sums[key] for index, key in keys.items() if sums[key]}

    def _has(self, node: Node) -> bool:
        return (node.head != "H" or len(node.indices) <= len(POTENTIAL)) and len(self._node(node).kinds) > 0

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
        return contracted(operands, [(name, variables[:k].count(name)) for k, name in enumerate(variables)])

    def _values(self, entries: Entries, weight: Polynomial) -> Iterator[tuple[Index, Polynomial]]:
        known: dict[tuple[tuple[int, int], ...], Polynomial] = {}
        changes = np.flatnonzero(np.diff(entries.indices).any(axis=0)) + 1
        for rows in np.split(np.arange(len(entries.kinds)), changes) if len(entries.kinds) else ():
            terms = tuple(zip(entries.kinds[rows].tolist(), entries.numerators[rows].tolist(), strict=True))
            if terms not in known:
                total = Polynomial.sum([self._monomial(entries.monomials[kind]) * n for kind, n in terms])
                known[terms] = total * (weight * Rational(1, entries.denominator))
            yield tuple(entries.indices[:, rows[0]].tolist()), known[terms]

    def _monomial(self, monomial: Monomial) -> Polynomial:
        if monomial not in self._monomials:
            root = Polynomial.of(Number({monomial.radicand: Rational(1)}))
            self._monomials[monomial] = prod(
                (Polynomial.from_sympy(x) ** n for x, n in monomial.factors), start=root
            )
        return self._monomials[monomial]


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


def _fermion_loops(network: Network) -> list[int]:
    """One summed index on each closed fermion line."""
    loops: list[set[int]] = []
    for node in network:
        if node.spaces.startswith("FF"):
            ends = set(summed_indices((Node(node.head, node.indices[:2]),)))
            touched = [loop for loop in loops if loop & ends]
            loops = [loop for loop in loops if not loop & ends] + [ends.union(*touched)]
    return [min(loop) for loop in loops]
