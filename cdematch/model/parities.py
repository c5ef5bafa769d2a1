"""The signs that the scalar multiplets may take without any change of the couplings, declared or not.

A product of multiplets is a vector over the field of two elements, with one bit for each multiplet. Loops
generate only products in the span of the model's own terms. The parity of a multiplet is its vector modulo
that span, so a product can be generated only if the exclusive or of its parities is 0.
"""

from collections.abc import Collection, Mapping
from functools import reduce
from operator import xor
from typing import TypeAlias

from cdematch.model.couplings import INDICES
from cdematch.model.field_theory import FieldTheory

Parities: TypeAlias = Mapping[str, int]  # by the multiplet's name; 0 if it is left out


def parities_of(model: FieldTheory, ignored: Collection[str] = ()) -> Parities:
    """The fermions keep their signs. The `ignored` tensors may break the parities."""
    supports = {m.name: {s for row in m.embedding for s in row} for m in model.content.scalars}
    products: set[tuple[int, ...]] = {(min(support), s) for support in supports.values() for s in support}
    for name in model.couplings.tensors.keys() - ignored:
        parts = model.couplings.tensors[name]
        places = [k for k, kind in enumerate(INDICES[name]) if kind == "s"]
        products |= {tuple(index[k] for k in places) for entries in parts.values() for index in entries}
    span: list[int] = []

    def reduced(vector: int) -> int:
        for row in span:
            vector = min(vector, vector ^ row)  # which clears the row's highest bit
        return vector

    for vector in sorted({reduce(xor, (1 << s for s in product), 0) for product in products}):
        if rest := reduced(vector):
            span.append(rest)
    return {name: reduced(1 << min(support)) for name, support in supports.items()}
