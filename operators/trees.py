"""Gauge-covariant expressions in vectors and coupling tensors, for no model in particular.

Vectors, with a an adjoint vector and x, y scalar ones:

    act(a, x) = g(a) x                         the action of the Lie algebra, D_i x = ∂_i x + g(A_i) x
    current(x, y) · a = y · act(a, x)          for two scalar or two adjoint vectors
    force(x, y, …)_s = λ_{s t u …} x_t y_u …   λ1, mu, λ3, … or λ6, by the number of vectors

Matrices, between the spaces S (scalars), V (adjoint), F (ψ) and C (ψ†):

    gS(a) = −gvss·a      gV(a)_bc = gvvv^bec a^e      gF(a) = −i gvff·a      gC(a) = gF(a)*
    U(x) a = act(a, x),  Ut = Uᵀ                      H(), H(x), H(x, y), … = mu, λ3·x, λ4·x·y, …
    m(), m(x) = M, Y·x,  mc = m*                      oneS, oneV, oneF, oneC: the unit matrices
    G1, G2, …: the powers of p² / (p² + m²), with m² the masses of the heavy scalars of a 3d theory

A form is a number: the trace of a product of matrices, or the scalar product of two vectors.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple, TypeAlias, TypeVar, cast

from multipledispatch import Dispatcher


class Tree(NamedTuple):
    head: str
    args: tuple[Tree, ...] = ()


class Scalar(Tree):
    """A vector with a scalar index: a leaf, or "act", "force"."""


class Adjoint(Tree):
    """A vector with an adjoint index: a leaf, or "bracket", "current", or "block k" for its k-th part."""


class Matrix(Tree):
    """One of the matrices in SPACES."""


class Form(Tree):
    """A "trace" of matrices or a "dot" of vectors."""


Vector: TypeAlias = Scalar | Adjoint
_T = TypeVar("_T", bound=Tree)

# The spaces of the row and the column index.
SPACES = {"U": "SV", "Ut": "VS", "H": "SS", "m": "CF", "mc": "FC"}
SPACES |= {kind + space: space * 2 for kind in ("g", "one") for space in "SVFC"}
SPACES |= {f"G{power}": "SS" for power in range(1, 8)}
# head(x, y) is the matrix APPLIED[head](x) times y.
APPLIED = {"act": "gS", "bracket": "gV", "current": "Ut"}

_TRANSPOSED = {"U": "Ut", "Ut": "U", "gF": "gC", "gC": "gF", "oneF": "oneC", "oneC": "oneF"}
_MASS_DIMENSION = {("force", 0): 3, ("force", 1): 2, ("H", 0): 2, ("m", 0): 1, ("mc", 0): 1}
_INVERSE_MASS_DIMENSION = {("force", 4): 1, ("force", 5): 2, ("H", 3): 1, ("H", 4): 2}

_act = Dispatcher("act")
_act.register(Adjoint, Scalar)(lambda a, x: Scalar("act", (a, x)))
_act.register(Adjoint, Adjoint)(lambda a, b: Adjoint("bracket", (a, b)))
_current = Dispatcher("current")
_current.register(Scalar, Scalar)(lambda x, y: Adjoint("current", (x, y)))
_current.register(Adjoint, Adjoint)(_act)


def act(a: Vector, x: Vector) -> Vector:
    return cast(Vector, _act(a, x))


def current(x: Vector, y: Vector) -> Vector:
    return cast(Vector, _current(x, y))


def force(*vectors: Vector) -> Vector:
    return Scalar("force", vectors)


def leaf(name: str, index: str) -> Vector:
    """A named vector with an index of the kind "s" or "a"."""
    return Scalar(name) if index == "s" else Adjoint(name)


def slot(position: int, index: str) -> Vector:
    """The vector that stands for a factor of a monomial, by its position: s0, a1, …"""
    return leaf(f"{index}{position}", index)


def is_leaf(tree: Tree) -> bool:
    return not tree.args and isinstance(tree, Vector) and tree.head != "force"


def substitute(tree: _T, leaves: Mapping[Vector, Vector]) -> _T:
    if tree.args:
        return type(tree)(tree.head, tuple(substitute(arg, leaves) for arg in tree.args))
    return cast(_T, leaves.get(cast(Vector, tree), tree))


@cache
def mass_power(tree: Tree) -> int:
    """M counts 1, mu 2, λ1 3, λ5 −1 and λ6 −2."""
    return _total(tree, _MASS_DIMENSION) - inverse_mass_power(tree)


@cache
def inverse_mass_power(tree: Tree) -> int:
    """λ5 counts 1 and λ6 2."""
    return _total(tree, _INVERSE_MASS_DIMENSION)


def _total(tree: Tree, counts: Mapping[tuple[str, int], int]) -> int:
    return counts.get((tree.head, len(tree.args)), 0) + sum(_total(arg, counts) for arg in tree.args)


@cache
def ordered(tree: Tree) -> tuple[int, Tree]:
    """A sign, which is 0 if the tree vanishes, and the tree with its symmetric arguments sorted."""
    signs, args = zip(*map(ordered, tree.args), strict=True) if tree.args else ((), ())
    sign = prod(signs)
    if tree.head in ("bracket", "current"):
        sign *= (args[0] < args[1]) - (args[0] > args[1])
    if tree.head in ("bracket", "current", "force", "H", "dot"):
        args = tuple(sorted(args))
    return sign, type(tree)(tree.head, args)


@cache
def _without_actions(matrix: Tree) -> tuple[tuple[int, tuple[Tree, ...]], ...]:
    """Gauge invariance, L(act(a, x)) = g(a) L(x) − L(x) g(a), so that equal traces are seen to be equal."""
    if len(matrix.args) != 1 or matrix.args[0].head not in ("act", "bracket"):
        return ((1, (matrix,)),)
    a, x = matrix.args[0].args
    row, column = tuple(SPACES[matrix.head])
    left, inner, right = Matrix("g" + row, (a,)), Matrix(matrix.head, (x,)), Matrix("g" + column, (a,))
    return tuple(
        (sign * s * t, u + v)
        for sign, pair in ((1, (left, inner)), (-1, (inner, right)))
        for (s, u), (t, v) in product(*map(_without_actions, pair))
    )


def transposed(word: tuple[Tree, ...]) -> tuple[int, tuple[Tree, ...]]:
    """A sign and the product that is the transpose of this one."""
    sign = (-1) ** sum(matrix.head[0] == "g" for matrix in word)
    return sign, tuple(Matrix(_TRANSPOSED.get(m.head, m.head), m.args) for m in reversed(word))


def _first_rotation(word: tuple[Tree, ...]) -> tuple[int, Form]:
    """The least of all rotations of a trace and of its transpose."""
    images = {(w[k:] + w[:k], sign) for sign, w in ((1, word), transposed(word)) for k in range(len(w))}
    least, sign = min(images)
    return (0 if (least, -sign) in images else sign), Form("trace", least)


def _canonical_terms(form: Form) -> Iterator[tuple[int, Form]]:
    sign, form_in_order = ordered(form)
    if form.head != "trace":
        yield sign, cast(Form, form_in_order)
        return
    for choice in product(*map(_without_actions, form_in_order.args)):
        rotation_sign, trace = _first_rotation(tuple(matrix for _, word in choice for matrix in word))
        yield sign * rotation_sign * prod(s for s, _ in choice), trace


@cache
def canonical(form: Form) -> tuple[tuple[int, Form], ...]:
    """The form as a signed sum of standard ones."""
    return tuple((sign, term) for sign, term in _canonical_terms(form) if sign)
