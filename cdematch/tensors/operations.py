"""Contraction and (anti)symmetrisation."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import permutations
from math import factorial

from cdematch.errors import CdematchError
from cdematch.tensors.contraction import Operand, entries_of
from cdematch.tensors.contraction_order import contracted
from cdematch.tensors.storage import (
    Groups,
    Storage,
    ascending,
    collect,
    orbit_size,
)
from cdematch.tensors.tensor import Tensor, storage_of
from operators.arithmetic import Rational
from operators.catalogue import Permutation, parity


def contract(subscripts: str, *tensors: object) -> Tensor:
    """Sum over repeated indices, in the notation of `numpy.einsum`.

    "aij,bji->ab" is a trace of two generators, "ab,cd->abcd" an outer product, "abcd->acbd" a transposition.
    Without "->", the indices that stand once remain, in alphabetical order.
    """
    match = isinstance(subscripts, str) and re.fullmatch(r"([\w,]*)(?:->(\w*))?", subscripts.replace(" ", ""))
    if not match or len(inputs := match[1].split(",")) != len(tensors):
        raise CdematchError(
            f'{subscripts!r} must give the indices of {len(tensors)} tensors, as in "aij,bji->ab"'
        )
    counts = Counter("".join(inputs))
    output = match[2] if match[2] is not None else "".join(sorted(k for k, n in counts.items() if n == 1))
    if len(set(output)) < len(output) or not set(output) <= counts.keys():
        raise CdematchError(
            f"each index of the result {output!r} must stand once there, and also on a tensor"
        )

    sizes: dict[str, int] = {}
    operands = []
    for k, (letters, data) in enumerate(zip(inputs, tensors, strict=True)):
        tensor = storage_of(data, f"tensor {k}")
        if len(letters) != len(tensor.shape):
            raise CdematchError(f"tensor {k} has the shape {tensor.shape}, which does not fit {letters!r}")
        for letter, size in zip(letters, tensor.shape, strict=True):
            if sizes.setdefault(letter, size) != size:
                raise CdematchError(f"the index {letter} has both {sizes[letter]} and {size} values")
        operands.append(Operand(entries_of(tensor.parts, len(letters), tensor.groups), tuple(letters)))
    return Tensor(Storage(tuple(sizes[letter] for letter in output), contracted(operands, output).parts()))


def _groups(shape: tuple[int, ...], groups: Sequence[Sequence[int]]) -> Groups:
    rank = len(shape)
    groups = groups or [range(rank)]
    valid = all(isinstance(g, list | tuple | range) and all(k in range(rank) for k in g) for g in groups)
    if not valid or len({k for group in groups for k in group}) < sum(map(len, groups)):
        raise CdematchError(
            f"{groups} must be separate groups of the indices 0 to {rank - 1}, such as (0, 1), (2, 3)"
        )
    if uneven := [group for group in groups if len({shape[k] for k in group}) > 1]:
        raise CdematchError(f"the indices {tuple(uneven[0])} of the shape {shape} differ in size")
    return tuple(sorted(tuple(sorted(group)) for group in groups if len(group) > 1))


def symmetrize(tensor: object, *groups: Sequence[int]) -> Tensor:
    """The average over all permutations within each group of index positions; by default, of all indices."""
    source = storage_of(tensor)
    chosen = _groups(source.shape, groups)
    if chosen == source.groups:
        return Tensor(source)
    sums = collect(
        (m, ((ascending(i, chosen), n) for i, n in part.items())) for m, part in source.all_parts.items()
    )
    means = {
        m: {i: n * Rational(1, orbit_size(i, chosen)) for i, n in part.items()} for m, part in sums.items()
    }
    return Tensor(Storage(source.shape, means, chosen))


def antisymmetrize(tensor: object, *groups: Sequence[int]) -> Tensor:
    """The signed average over all permutations within each group of index positions; by default, of all."""
    result = Tensor(tensor)
    for group in _groups(result.shape, groups):
        moves = [dict(zip(group, image, strict=True)) for image in permutations(group)]
        orders = [tuple(move.get(k, k) for k in range(len(result.shape))) for move in moves]
        result = permuted_sum(
            result, [(Rational(parity(order), factorial(len(group))), order) for order in orders]
        )
    return result


def permuted_sum(tensor: Tensor, terms: Sequence[tuple[Rational, Permutation]]) -> Tensor:
    """Σ weight × O_{i_π0 i_π1 …}, over (weight, π)."""
    inverses = [(weight, [order.index(k) for k in range(len(order))]) for weight, order in terms]
    parts = collect(
        (monomial, ((tuple(index[k] for k in inverse), number * weight) for index, number in part.items()))
        for monomial, part in storage_of(tensor).all_parts.items()
        for weight, inverse in inverses
    )
    return Tensor(Storage(tensor.shape, parts))
