"""Sparse tensors, and the contraction of a network of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import combinations
from math import prod
from operator import itemgetter
from typing import Any, TypeAlias

from cdematch.exact import ONE, ZERO, Number

# A value is a Number, or anything that adds and multiplies with one.
Value: TypeAlias = Any
Entries: TypeAlias = Mapping[tuple[int, ...], Value]
Legs: TypeAlias = tuple[int, ...]
Node: TypeAlias = tuple[Legs, Entries]


class Tensor:
    """A constant tensor, by its nonzero entries."""

    def __init__(self, entries: Mapping[tuple[int, ...], Number]) -> None:
        self.entries = entries

    @cached_property
    def conjugate(self) -> Tensor:
        return Tensor({index: value.conjugate() for index, value in self.entries.items()})


def contract(nodes: Sequence[Node], sizes: Mapping[int, int]) -> Value:
    """The value of a network in which every leg occurs twice. The cheapest pair is contracted first."""

    def cost(pair: tuple[int, int]) -> float:
        (first, a), (second, b) = pending[pair[0]], pending[pair[1]]
        shared = [sizes[leg] for leg in first if leg in second]
        return len(a) * len(b) / prod(shared) if shared else float("inf")

    result: Value = ONE
    pending = [_traced(node) for node in nodes]
    while all(entries for _, entries in pending):
        result = prod((entries[()] for legs, entries in pending if not legs), start=result)
        pending = [node for node in pending if node[0]]
        if not pending:
            return result
        i, j = min(combinations(range(len(pending)), 2), key=cost)
        pending[i] = _joined(pending[i], pending.pop(j))
    return ZERO


def _picker(positions: Sequence[int]) -> itemgetter[tuple[int, ...]]:
    """A function that takes these positions from an index, always as a tuple."""
    if len(positions) > 1:
        return itemgetter(*positions)
    return itemgetter(slice(positions[0], positions[0] + 1) if positions else slice(0))  # type: ignore[arg-type]


def _joined(first: Node, second: Node) -> Node:
    (left, a), (right, b) = first, second
    shared = [leg for leg in left if leg in right]
    key_a, key_b = (_picker([legs.index(leg) for leg in shared]) for legs in (left, right))
    rest_a, rest_b = (
        _picker([k for k, leg in enumerate(legs) if leg not in shared]) for legs in (left, right)
    )
    rows: dict[tuple[int, ...], list[tuple[tuple[int, ...], Value]]] = {}
    for index, value in b.items():
        rows.setdefault(key_b(index), []).append((rest_b(index), value))
    entries: dict[tuple[int, ...], Value] = {}
    for index, x in a.items():
        head = rest_a(index)
        for tail, y in rows.get(key_a(index), ()):
            key = head + tail
            entries[key] = entries[key] + x * y if key in entries else x * y
    return rest_a(left) + rest_b(right), {index: value for index, value in entries.items() if value}


def _traced(node: Node) -> Node:
    """The node with the legs that it has twice summed over."""
    legs, entries = node
    if len(set(legs)) == len(legs):
        return node
    rest = _picker([k for k, leg in enumerate(legs) if legs.count(leg) == 1])
    traced: dict[tuple[int, ...], Value] = {}
    for index, value in entries.items():
        if all(index[k] == index[legs.index(leg)] for k, leg in enumerate(legs)):
            traced[rest(index)] = value + traced.get(rest(index), ZERO)
    return rest(legs), {index: value for index, value in traced.items() if value}
