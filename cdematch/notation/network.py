"""A network of sparse tensors, and its contraction."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from math import prod
from operator import itemgetter
from typing import Any, TypeAlias

from cdematch.exact import ONE, ZERO
from cdematch.exact.matrices import collect


@dataclass(eq=False, slots=True)
class Leg:
    """One summed index. It occurs twice in a finished network."""

    size: int


# A value is a Number, or anything that adds and multiplies with one.
Value: TypeAlias = Any
Entries: TypeAlias = Mapping[tuple[int, ...], Value]  # the nonzero entries of a tensor
Legs: TypeAlias = tuple[Leg, ...]
Node: TypeAlias = tuple[Legs, Entries]


@dataclass(frozen=True, eq=False)
class Network:
    """Constant tensors, and the legs of each slot."""

    slots: tuple[Legs, ...]
    constants: tuple[Node, ...]

    @cached_property
    def _indices(self) -> list[list[tuple[int, ...]]]:
        return [list(product(*(range(leg.size) for leg in legs))) for legs in self.slots]

    def evaluate(self, multiplets: Sequence[Sequence[Value]]) -> Value:
        """The value on the components of each slot's multiplet. The cheapest pair is contracted first."""

        def cost(pair: tuple[int, int]) -> float:
            (first, a), (second, b) = pending[pair[0]], pending[pair[1]]
            shared = [leg.size for leg in first if leg in second]
            return len(a) * len(b) / prod(shared) if shared else float("inf")

        fields: list[Node] = [
            (legs, {index: value for index, value in zip(indices, values, strict=True) if value})
            for legs, indices, values in zip(self.slots, self._indices, multiplets, strict=True)
        ]
        result: Value = ONE
        pending = [_traced(node) for node in (*fields, *self.constants)]
        while all(entries for _, entries in pending):
            result = prod((entries[()] for legs, entries in pending if not legs), start=result)
            pending = [node for node in pending if node[0]]
            if not pending:
                return result
            i, j = min(combinations(range(len(pending)), 2), key=cost)
            pending[i] = joined(pending[i], pending.pop(j))
        return ZERO


def _picker(positions: Sequence[int]) -> itemgetter[Any]:
    """A function that takes these positions from an index, always as a tuple."""
    if len(positions) > 1:
        return itemgetter(*positions)
    return itemgetter(slice(positions[0], positions[0] + 1) if positions else slice(0))


def joined(first: Node, second: Node) -> Node:
    """The product, summed over the legs that both have."""
    (left, a), (right, b) = first, second
    shared = [leg for leg in left if leg in right]
    key_a, key_b = (_picker([legs.index(leg) for leg in shared]) for legs in (left, right))
    rest_a, rest_b = (
        _picker([k for k, leg in enumerate(legs) if leg not in shared]) for legs in (left, right)
    )
    rows: dict[tuple[int, ...], list[tuple[tuple[int, ...], Value]]] = {}
    for index, value in b.items():
        rows.setdefault(key_b(index), []).append((rest_b(index), value))
    products = (
        (rest_a(index) + tail, x * y) for index, x in a.items() for tail, y in rows.get(key_a(index), ())
    )
    return rest_a(left) + rest_b(right), collect(products)


def _traced(node: Node) -> Node:
    """The node with the legs that it has twice summed over."""
    legs, entries = node
    if len(set(legs)) == len(legs):
        return node
    rest = _picker([k for k, leg in enumerate(legs) if legs.count(leg) == 1])
    partner = _picker([legs.index(leg) for leg in legs])
    return rest(legs), collect((rest(index), x) for index, x in entries.items() if partner(index) == index)
