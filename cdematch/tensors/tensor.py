"""The tensor that users see."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from math import prod
from numbers import Integral
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from cdematch.errors import CdematchError
from cdematch.exact import Number
from cdematch.exact.matrices import conjugated
from cdematch.exact.polynomial import conjugate
from cdematch.exact.values import exact_expression
from cdematch.symbols import MasterIntegral
from cdematch.tensors.reading import read_array
from cdematch.tensors.storage import Index, Storage, ascending, collect, orbit, scaled

MAX_DENSE_ENTRIES = 10**8


class IndexOutOfRange(CdematchError, IndexError):
    """An index does not fit the tensor."""


class Tensor:
    """An immutable, sparse array of exact expressions.

    `Tensor(data)` takes nested lists, a NumPy array, or a SymPy matrix or array. `Tensor(data, shape)` takes
    the nonzero entries as {index: value}. Tensors add and subtract, and scale by numbers and expressions.
    """

    # Both make NumPy and SymPy leave products with a tensor to the tensor.
    __array_ufunc__ = None
    _op_priority = 100.0
    __iter__ = None  # Python would loop by single indices, and find a matrix empty. Use `items`.

    def __init__(self, data: object, shape: tuple[int, ...] | None = None) -> None:
        self._storage = storage_of(data, shape=shape)

    @property
    def shape(self) -> tuple[int, ...]:
        return self._storage.shape

    def __getitem__(self, index: int | tuple[int, ...]) -> sympy.Expr:
        indices = index if isinstance(index, tuple) else (index,)
        if len(indices) != len(self.shape) or not all(
            isinstance(k, Integral) and -size <= k < size for k, size in zip(indices, self.shape, strict=True)
        ):
            raise IndexOutOfRange(
                f"{index!r} is not one whole number for each axis of the shape {self.shape}"
            )
        positive = tuple(int(k) % n for k, n in zip(indices, self.shape, strict=True))
        return self._storage.entry(ascending(positive, self._storage.groups))

    def items(self) -> Iterator[tuple[Index, sympy.Expr]]:
        """The nonzero entries, as (index, value)."""
        for index in self._storage.support():
            value = self._storage.entry(index)
            yield from ((image, value) for image in orbit(index, self._storage.groups))

    def to_sympy(self) -> sympy.NDimArray:
        """The tensor as a sparse SymPy array."""
        if not self.shape:
            return sympy.Array(self[()])
        return sympy.ImmutableSparseNDimArray(dict(self.items()), self.shape)

    def to_numpy(self, values: Mapping[Any, complex] | None = None) -> NDArray[np.complex128]:
        """A dense complex array, given {symbol or master integral: number}. Unused keys are fine."""
        if prod(self.shape) > MAX_DENSE_ENTRIES:
            raise CdematchError(f"an array of shape {self.shape} is too large; read single entries")
        numbers = self._numbers(values or {})
        totals: dict[Index, complex] = {}
        for monomial, part in self._storage.parts.items():
            factor = numbers[monomial]
            for index, number in part.items():
                totals[index] = totals.get(index, 0) + factor * complex(number)
        array = np.zeros(self.shape, complex)
        for index, total in totals.items():
            for image in orbit(index, self._storage.groups):
                array[image] = total
        return array

    def _numbers(self, values: Mapping[Any, object]) -> dict[sympy.Expr, complex]:
        """The value of each monomial."""
        exact = {key: exact_expression(value, f"the value of {key}") for key, value in values.items()}
        factors = {
            f: self._storage.completed(f.xreplace(exact), exact)
            for m in self._storage.parts
            for f in sympy.Mul.make_args(m)
        }
        if missing := {str(x) for v in factors.values() for x in v.atoms(sympy.Symbol, MasterIntegral)}:
            raise CdematchError(
                f"no value was given for {', '.join(sorted(missing))} (use the symbols as keys)"
            )
        if infinite := [str(f) for f, value in factors.items() if not value.is_finite]:
            raise CdematchError(f"{infinite[0]} is not finite at these values")
        numbers = {factor: complex(value) for factor, value in factors.items()}
        return {m: prod(numbers[f] for f in sympy.Mul.make_args(m)) for m in self._storage.parts}

    def conjugate(self) -> Tensor:
        """The complex conjugate; a symbol is real unless it was made with `complex=True`."""
        parts = self._storage.parts
        return self._with((conjugate(m), conjugated(part)) for m, part in parts.items())

    def _with(self, terms: Iterable[tuple[sympy.Expr, Mapping[Index, Number]]]) -> Tensor:
        return Tensor(Storage(self.shape, scaled(terms), self._storage.groups))

    def __add__(self, other: object) -> Tensor:
        if isinstance(other, int) and other == 0:  # so that sum() works
            return self
        a, b = self._storage, storage_of(other, "the summand")
        if a.shape != b.shape:
            raise CdematchError(f"tensors of the shapes {a.shape} and {b.shape} cannot be added")
        alike = a.groups == b.groups
        summands = (a.parts, b.parts) if alike else (a.all_parts, b.all_parts)
        parts = collect((m, part.items()) for parts in summands for m, part in parts.items())
        return Tensor(Storage(self.shape, parts, a.groups if alike else ()))

    def __mul__(self, other: object) -> Tensor:
        if isinstance(other, Tensor):
            raise CdematchError(
                'tensors are multiplied with cm.contract, as in cm.contract("ab,cd->abcd", X, Y)'
            )
        factor = exact_expression(other, "the factor of a tensor")
        return self._with((factor * m, part) for m, part in self._storage.parts.items())

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: object) -> Tensor:
        inverse: object = 1 / exact_expression(other, "the divisor of a tensor")
        return self * inverse

    def __neg__(self) -> Tensor:
        return self * -1

    def __sub__(self, other: object) -> Tensor:
        return self + -as_tensor(other, "the summand")

    def __rsub__(self, other: object) -> Tensor:
        return -self + other

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tensor):
            return NotImplemented
        return self.shape == other.shape and not (self - other)._storage.parts

    def __repr__(self) -> str:
        return f"<Tensor of shape {self.shape}>"


def storage_of(data: object, name: str = "the tensor", shape: tuple[int, ...] | None = None) -> Storage:
    """What is behind a tensor, or behind whatever array the user gave; errors call it by `name`.

    `Tensor(storage)` is the way back.
    """
    if isinstance(data, Tensor):
        return data._storage
    return data if isinstance(data, Storage) else read_array(data, name, shape)


def as_tensor(data: object, name: str) -> Tensor:
    return Tensor(storage_of(data, name))


def first_nonzero(tensor: Tensor) -> Index | None:
    """The least index whose entry does not vanish, not even through an identity like cos² + sin² = 1."""
    storage = tensor._storage
    if all(monomial.is_polynomial() and not monomial.has(sympy.Function) for monomial in storage.parts):
        return min(storage.support(), default=None)
    return next((index for index in storage.support() if sympy.simplify(storage.entry(index)) != 0), None)
