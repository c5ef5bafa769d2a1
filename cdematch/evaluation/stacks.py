"""Σ monomial × array of integers, exactly, in floating point, so that BLAS does the products.

A monomial is its exponents packed into one integer, and monomials multiply by adding. The first variable
stands for 2¹⁹: long integers are cut into such digits, so that no sum of products passes 2⁵³.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

EXPONENT_BITS = 32
DIGIT_BITS = 19
EXACT_BELOW = 2**53
_BASE = 2**DIGIT_BITS
LARGEST = 2 * _BASE  # entry of a sum


class Stack(NamedTuple):
    monomials: list[int]  # distinct
    arrays: NDArray[np.float64]  # one for each monomial
    bound: int  # on the magnitudes of the entries


def stack_of(monomial: int, integers: NDArray[Any]) -> Stack:
    digits, rest = [], integers
    while np.abs(rest).max() > LARGEST:
        digits.append(rest % _BASE)
        rest = rest // _BASE
    arrays = np.array([*digits, rest], dtype=np.float64)
    return Stack([monomial + k for k in range(len(arrays))], arrays, int(np.abs(arrays).max()))


def summed(stacks: Sequence[Stack]) -> Stack:
    """The sum, without zero arrays, and with entries up to LARGEST."""
    if sum(stack.bound for stack in stacks) >= EXACT_BELOW:
        stacks = [summed([stack]) for stack in stacks]
    total = _added(stacks)
    return _added(list(_digits(total))) if total.bound > LARGEST else total


def _added(stacks: Sequence[Stack]) -> Stack:
    if len(stacks) == 1:
        monomials, arrays, _ = stacks[0]
    else:
        rows: dict[int, int] = {}
        places = [[rows.setdefault(m, len(rows)) for m in stack.monomials] for stack in stacks]
        monomials, arrays = list(rows), np.zeros((len(rows), *stacks[0].arrays.shape[1:]))
        for place, stack in zip(places, stacks, strict=True):
            arrays[place] += stack.arrays
    sizes = np.abs(arrays).max(axis=tuple(range(1, arrays.ndim))).tolist()
    if not all(sizes):
        kept = [k for k, size in enumerate(sizes) if size]
        monomials, arrays = [monomials[k] for k in kept], arrays[kept]
    return Stack(monomials, arrays, int(max(sizes, default=0)))


def _digits(stack: Stack) -> Iterator[Stack]:
    """Three at most, with entries up to half the base."""
    monomials, rest, bound = stack
    while bound > _BASE // 2:
        high = np.rint(rest * (1 / _BASE))
        yield Stack(monomials, rest - high * _BASE, _BASE // 2)
        monomials, rest, bound = [m + 1 for m in monomials], high, bound // _BASE + 1
    yield Stack(monomials, rest, bound)


def scaled(stack: Stack, factor: int) -> Stack:
    if factor == 1 or not stack.monomials:
        return stack
    digits = stack_of(0, np.full((1,) * (stack.arrays.ndim - 1), factor, dtype=object))
    return summed(list(products(digits, stack, np.multiply)))


def products(left: Stack, right: Stack, operation: Any, terms: int = 1) -> Iterator[Stack]:
    """The summands of a bilinear operation, each of whose entries has so many terms."""
    bound = left.bound * right.bound * terms
    assert bound < EXACT_BELOW
    if len(left.monomials) <= len(right.monomials):
        for a, array in zip(left.monomials, left.arrays, strict=True):
            yield Stack([a + b for b in right.monomials], operation(array, right.arrays), bound)
    else:
        for b, array in zip(right.monomials, right.arrays, strict=True):
            yield Stack([a + b for a in left.monomials], operation(left.arrays, array), bound)
