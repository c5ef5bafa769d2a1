"""Polynomials with `Number` coefficients, in any SymPy atoms.

An atom is a symbol, its conjugate, or whatever else is not a sum, a product or a whole power: 1/x, cos θ,
Zb(3). Apart from x × 1/x = 1 atoms count as independent, so a result is always right, but cos²θ + sin²θ is
not seen to be 1.
A symbol is real unless it was made with `complex=True`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from math import prod
from threading import Lock
from typing import TypeAlias

import sympy

from cdematch.errors import CdematchError
from cdematch.exact.number import Number, NumberLike, multiply_roots, power_of
from cdematch.symbols import T
from operators.arithmetic import FlintPolynomial, Rational, flint_ring, moved

Powers: TypeAlias = tuple[tuple[sympy.Expr, int | Fraction], ...]
# A finer root, as for d = 2.999999, keeps its whole exponent: flint cancels powers one at a time.
_FINEST_ROOT = 10_000
_variables: dict[sympy.Expr, tuple[str, str, str]] = {}
_naming = Lock()  # Were an atom to get two names, flint would take one of them for zero.


def _variable(atom: sympy.Expr) -> tuple[str, str, str]:
    """Two keys that order atoms the same way in every run, and a flint name unique to the atom."""
    with _naming:
        if atom not in _variables:
            _variables[atom] = str(atom.as_base_exp()[0]), sympy.srepr(atom), f"x{len(_variables)}"
        return _variables[atom]


def is_complex(symbol: sympy.Symbol) -> bool:
    return bool(symbol.is_complex) and not symbol.is_real


@cache
def conjugate(expression: sympy.Expr) -> sympy.Expr:
    """The complex conjugate, with every symbol real that was not declared complex."""
    real = {s: sympy.Dummy(real=True) for s in expression.free_symbols if not (is_complex(s) or s.is_real)}
    return sympy.conjugate(expression.xreplace(real)).xreplace({v: k for k, v in real.items()})


class Ring:
    """A fixed, ordered set of atoms. Get one from `ring_of`, so that equal rings are identical."""

    def __init__(self, atoms: frozenset[sympy.Expr]) -> None:
        self.members = atoms
        self.atoms = tuple(sorted(atoms, key=_variable))
        self.context = flint_ring([_variable(atom)[2] for atom in self.atoms])

    @cached_property
    def bases(self) -> list[tuple[sympy.Expr, int | Fraction]]:
        """Each atom as (base, rational exponent)."""
        return [
            (a.base, Fraction(a.exp.p, a.exp.q)) if a.is_Pow and a.exp.is_Rational else (a, 1)
            for a in self.atoms
        ]

    @cached_property
    def cancellations(self) -> list[FlintPolynomial]:
        """x y − 1 for each pair of atoms that are each other's inverse."""
        gens = self.context.gens()
        place = {base: k for k, base in enumerate(self.bases)}
        return [
            gens[k] * gens[place[base, -exponent]] - 1
            for (base, exponent), k in place.items()
            if exponent < 0 and (base, -exponent) in place
        ]


@cache
def _interned(atoms: frozenset[sympy.Expr]) -> Ring:
    return Ring(atoms)


def ring_of(atoms: Iterable[sympy.Expr]) -> Ring:
    return _interned(frozenset(atoms))


@cache
def _union(a: Ring, b: Ring) -> Ring:
    return ring_of(a.members | b.members)


@lru_cache(maxsize=1 << 16)
def _monomial(ring: Ring, exponents: tuple[int, ...]) -> sympy.Expr:
    return sympy.Mul(*(atom**n for atom, n in zip(ring.atoms, exponents, strict=True) if n))


class Polynomial:
    """An immutable Σ_r √r p_r(atoms), with rational polynomials p_r. Mixed rings are merged on demand."""

    __slots__ = ("parts", "ring")

    def __init__(self, ring: Ring, parts: Mapping[int, FlintPolynomial]) -> None:
        self.ring = ring
        self.parts = {r: p for r, p in parts.items() if not p.is_zero()}

    @staticmethod
    def of(value: Polynomial | NumberLike, ring: Ring | None = None) -> Polynomial:
        if isinstance(value, Polynomial):
            return value.in_ring(ring) if ring else value
        ring = ring or ring_of(())
        return Polynomial(ring, {r: ring.context.constant(q) for r, q in Number.of(value).parts.items()})

    @staticmethod
    def from_sympy(expression: sympy.Expr) -> Polynomial:
        """Expand an exact expression. Floats are the caller's to convert first."""
        if expression.is_Rational:
            return Polynomial.of(Rational(expression.p, expression.q))
        if expression is sympy.I:
            return Polynomial.of(Number.sqrt(-1))
        if expression.is_Add:
            return Polynomial.sum([Polynomial.from_sympy(term) for term in expression.args])
        if expression.is_Mul:
            return prod(map(Polynomial.from_sympy, expression.args), start=Polynomial.of(1))
        base, exponent = expression.args if expression.is_Pow else (expression, sympy.S.One)
        if not exponent.is_Rational:
            return Polynomial.atom(expression)
        if base == T:  # Half-integer powers of T are everywhere, so its atom is the root.
            base, exponent = sympy.sqrt(T), 2 * exponent
            if exponent.is_Integer:
                return Polynomial.atom(base if exponent > 0 else 1 / base) ** abs(int(exponent.p))
            return Polynomial.atom(expression)
        if exponent == 1:
            return Polynomial.atom(expression)
        if base.is_Rational and exponent.q == 2:
            return Polynomial.of(Number.sqrt(Rational(base.p, base.q)) ** exponent.p)
        if exponent.is_Integer:
            inner = Polynomial.from_sympy(base)
            if exponent > 0:
                return inner ** int(exponent)
            if not inner:
                raise CdematchError(f"in {expression} a value is divided by zero")
            if inner.is_number:
                return Polynomial.of(inner.number() ** exponent.p)
        if exponent.q > _FINEST_ROOT:
            return Polynomial.atom(expression)
        root = sympy.Pow(base, sympy.Rational(sympy.sign(exponent), exponent.q))
        return Polynomial.atom(root) ** abs(int(exponent.p))

    @staticmethod
    def atom(atom: sympy.Expr) -> Polynomial:
        ring = ring_of([atom])
        return Polynomial(ring, {1: ring.context.gen(0)})

    @staticmethod
    def sum(summands: Sequence[Polynomial]) -> Polynomial:
        """The sum, added in pairs so that many small summands cost n log n."""
        ring = ring_of(atom for r in {s.ring for s in summands} for atom in r.atoms)
        level = [s.in_ring(ring) for s in summands] or [Polynomial.of(0)]
        while len(level) > 1:
            level = [a + b for a, b in zip(level[::2], level[1::2], strict=False)] + level[len(level) & ~1 :]
        return level[0]

    def in_ring(self, ring: Ring) -> Polynomial:
        """The same value in a ring that has at least the atoms in use."""
        if ring is self.ring:
            return self
        if not (self.ring.members <= ring.members or ring.members.issuperset(self.atoms)):
            raise ValueError(f"{self} has atoms that the ring lacks")  # flint would set them to zero
        return Polynomial(ring, {r: moved(p, ring.context) for r, p in self.parts.items()})

    @property
    def atoms(self) -> tuple[sympy.Expr, ...]:
        """The atoms that occur."""
        degrees = [p.degrees() for p in self.parts.values()]
        return tuple(atom for k, atom in enumerate(self.ring.atoms) if any(row[k] > 0 for row in degrees))

    @property
    def is_number(self) -> bool:
        return all(p.is_constant() for p in self.parts.values())

    def number(self) -> Number:
        if not self.is_number:
            raise ValueError(f"{self} is not a number")
        return Number({r: p.leading_coefficient() for r, p in self.parts.items()})

    @property
    def is_monomial(self) -> bool:
        """Whether it is a nonzero number times a product of atoms."""
        return all(len(p) == 1 for p in self.parts.values()) and len(self.monomials()) == 1

    def monomials(self) -> dict[tuple[int, ...], Number]:
        """{exponents of `ring.atoms`: coefficient}."""
        found: dict[tuple[int, ...], dict[int, Rational]] = {}
        for r, p in sorted(self.parts.items()):
            for exponents, q in p.terms():
                found.setdefault(tuple(map(int, exponents)), {})[r] = q
        return {exponents: Number(parts) for exponents, parts in found.items()}

    def terms(self) -> list[tuple[Number, Powers]]:
        """(coefficient, ((base, exponent), …)) for each term, in the same order in every run."""
        bases = self.ring.bases
        return [
            (number, tuple((bases[k][0], bases[k][1] * n) for k, n in enumerate(exponents) if n))
            for exponents, number in sorted(self.monomials().items(), reverse=True)
        ]

    def by_monomial(self) -> dict[sympy.Expr, Number]:
        """{product of atoms: coefficient}."""
        found: dict[sympy.Expr, Number] = {}
        for exponents, number in self.monomials().items():
            monomial = _monomial(self.ring, exponents)  # √x² and x are one product
            found[monomial] = found[monomial] + number if monomial in found else number
        return {monomial: number for monomial, number in found.items() if number}

    def to_sympy(self) -> sympy.Expr:
        """The expanded expression. This is slow for long polynomials: convert late."""
        return sympy.Add(
            *(
                Number({r: q}).to_sympy() * monomial
                for monomial, number in self.by_monomial().items()
                for r, q in number.parts.items()
            )
        )

    def substitute(self, values: Mapping[sympy.Expr, Polynomial]) -> Polynomial:
        """Replace whole atoms by polynomials."""
        replaced = [k for k, atom in enumerate(self.ring.atoms) if atom in values]
        groups: dict[tuple[int, ...], dict[int, dict[tuple[int, ...], Rational]]] = {}
        for r, p in self.parts.items():
            for exponents, q in p.terms():
                rest = tuple(0 if k in replaced else n for k, n in enumerate(exponents))
                groups.setdefault(tuple(int(exponents[k]) for k in replaced), {}).setdefault(r, {})[rest] = q
        return Polynomial.sum(
            [
                prod(
                    (values[self.ring.atoms[k]] ** n for k, n in zip(replaced, powers, strict=True) if n),
                    start=Polynomial(
                        self.ring, {r: self.ring.context.from_dict(t) for r, t in parts.items()}
                    ),
                )
                for powers, parts in groups.items()
            ]
        )

    def inverse(self) -> Polynomial:
        """1 over a monomial."""
        return (
            Polynomial.of(self.number().inverse()) if self.is_number else self.from_sympy(1 / self.to_sympy())
        )

    def conjugate(self) -> Polynomial:
        flipped = Polynomial(self.ring, {r: -p if r < 0 else p for r, p in self.parts.items()})
        images = {a: Polynomial.from_sympy(conjugate(a)) for a in self.atoms if conjugate(a) != a}
        return flipped.substitute(images) if images else flipped

    def _aligned(self, other: Polynomial | NumberLike) -> tuple[Polynomial, Polynomial]:
        if not isinstance(other, Polynomial):
            return self, Polynomial.of(other, self.ring)
        ring = self.ring if other.ring is self.ring else _union(self.ring, other.ring)
        return self.in_ring(ring), other.in_ring(ring)

    def __add__(self, other: Polynomial | NumberLike) -> Polynomial:
        a, b = self._aligned(other)
        return Polynomial(
            a.ring, a.parts | {r: a.parts[r] + p if r in a.parts else p for r, p in b.parts.items()}
        )

    def __mul__(self, other: Polynomial | NumberLike) -> Polynomial:
        a, b = self._aligned(other)
        parts: dict[int, FlintPolynomial] = {}
        for first, p in a.parts.items():
            for second, q in b.parts.items():
                k, r = multiply_roots(first, second)
                value = p * q if k == 1 else p * q * k
                parts[r] = parts[r] + value if r in parts else value
        for relation in a.ring.cancellations:
            parts = {r: p % relation for r, p in parts.items()}
        return Polynomial(a.ring, parts)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Polynomial:
        return Polynomial(self.ring, {r: -p for r, p in self.parts.items()})

    def __sub__(self, other: Polynomial | NumberLike) -> Polynomial:
        return self + -other

    def __rsub__(self, other: NumberLike) -> Polynomial:
        return -self + other

    def __pow__(self, power: int) -> Polynomial:
        return power_of(self, power) if power else Polynomial.of(1, self.ring)

    def __bool__(self) -> bool:
        return bool(self.parts)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Polynomial | Number | int | Fraction | Rational):
            return not self - other
        return NotImplemented

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickle, (self.ring.atoms, {r: p.to_dict() for r, p in self.parts.items()})

    def __repr__(self) -> str:
        return str(self.to_sympy())


def _unpickle(atoms: tuple[sympy.Expr, ...], parts: dict[int, dict[tuple[int, ...], Rational]]) -> Polynomial:
    ring = ring_of(atoms)
    return Polynomial(ring, {r: ring.context.from_dict(terms) for r, terms in parts.items()})
