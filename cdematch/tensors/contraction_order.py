"""Products of many sparse tensors, as a sequence of the steps of `contraction`: the cheapest first."""

from collections.abc import Collection, Hashable, Sequence
from itertools import combinations
from math import prod
from typing import TypeAlias

from cdematch.tensors.contraction import Entries, Operand, diagonal, product, selected, summed

_ROWS_KEPT = 1 << 17
_PLAIN_RANK = 4  # A step that leaves more indices is put off: the estimate of its rows is often far too low.
_Alike: TypeAlias = Sequence[Collection[Hashable]]


class Contractions:
    """Products of tensors. Each step that leaves few rows is kept, since related products share many."""

    def __init__(self) -> None:
        # Holding on to the operands keeps their ids from being reused.
        self._known: dict[Hashable, tuple[Entries, Sequence[Operand]]] = {}

    def __call__(
        self, operands: Sequence[Operand], output: Sequence[Hashable], alike: _Alike = ()
    ) -> Entries:
        """The product, summed over every label that is not in `output`.

        The labels in each group of `alike` will meet one vector, so entries that differ in their order are
        added.
        """
        pending = list(operands)

        def needed(*chosen: int) -> tuple[Hashable, ...]:
            others = {*output, *(x for k, each in enumerate(pending) if k not in chosen for x in each.labels)}
            return tuple(dict.fromkeys(x for k in chosen for x in pending[k].labels if x in others))

        def cost(pair: tuple[int, ...]) -> tuple[bool, int, float]:
            is_outer, rows = _cost(*(pending[n] for n in pair))
            return is_outer, max(len(needed(*pair)), len(output), _PLAIN_RANK), rows

        for k, operand in enumerate(pending):
            if (kept := needed(k)) != operand.labels or _places(kept, alike):
                pending[k] = self._step([operand], kept, alike)
        while len(pending) > 1:
            j, k = min(combinations(range(len(pending)), 2), key=cost)
            kept = needed(j, k)
            pending.append(self._step([pending.pop(k), pending.pop(j)], kept, alike))
        return summed(selected(pending[0], output), _places(output, alike))

    def _step(self, operands: Sequence[Operand], kept: tuple[Hashable, ...], alike: _Alike) -> Operand:
        """One operand with fewer indices, or the product of two."""
        labels, unordered = [x for operand in operands for x in operand.labels], _places(kept, alike)
        pattern = tuple(map(labels.index, (*labels, *kept)))
        key = tuple(id(operand.entries) for operand in operands), pattern, str(unordered)
        if key in self._known:
            return Operand(self._known[key][0], kept)
        if len(operands) == 1:
            entries = summed(selected(diagonal(operands[0]), kept), unordered)
        else:
            entries = product(operands[0], operands[1], kept, unordered)
        if len(entries.kinds) + sum(len(operand.entries.kinds) for operand in operands) <= _ROWS_KEPT:
            self._known[key] = entries, operands
        return Operand(entries, kept)


def contracted(operands: Sequence[Operand], output: Sequence[Hashable]) -> Entries:
    return Contractions()(operands, output)


def _places(labels: Sequence[Hashable], alike: _Alike) -> list[list[int]]:
    groups = ([k for k, label in enumerate(labels) if label in group] for group in alike)
    return [places for places in groups if len(places) > 1]


def _cost(a: Operand, b: Operand) -> tuple[bool, float]:
    """The rows of their join, were the entries spread evenly. Tensors without a common index come last."""
    sizes = [a.entries.indices[k].max(initial=0) + 1.0 for k, x in enumerate(a.labels) if x in b.labels]
    rows = len(a.entries.kinds) * len(b.entries.kinds)
    return bool(rows) and not sizes, rows / prod(sizes)
