"""The potential with no expansion in the fields or the masses. In 4d units, at the 4d field φ,

    V(φ, T) = U(φ, T) + (T/T*)⁴ [V_3d(ρ φ, T*) − U_series(ρ φ, T*)]

U is the one-loop potential of the 4d model in Landau gauge, with the ring diagrams of its light modes.
U_series is the same with only those terms of the hard modes that the 3d theory has. So the bracket holds what
the 3d theory knows beyond U, such as its second loops. That is an expansion in m/T, and is therefore taken at
a temperature that follows the masses, over their lowest hard frequencies ω = 2πT or πT:

    T* = T [1 + Σ (m / x ω)¹⁶]^(1/16)

For light fields T* = T, and V is V_3d with the rest of the hard modes' loop. For heavy ones m/ω stays below x
in the bracket, which then adds a bounded multiple of T⁴. The factor ρ, which is about 2 T*(0)/T*(φ) where
that is below 1, lets its dependence on φ fade, and leaves the corrections to the plasma's free energy. The
first U has its couplings at the Λ of T_U, which is T* with the default Λ in place of x ω. So V tends to the
vacuum's one-loop potential at Λ ≈ m.

In U the zero mode of a scalar or A0 is, in y = m²/T² and with the thermal masses Π T²,

    −[y^(3/2) − k(y) + k(y + Π)] / 12π,        k = s^(3/2),        s = y / [1 + (y/10)⁴]^(1/4)

The last term is a trace over the eigenvalues of the sum. As s levels off, a heavy mode has no ring diagrams.
If the 3d theory has no loops, the first U alone has zero modes, and only the heavy ones, beyond x ω.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import sympy

from cdematch import symbols
from cdematch.errors import CdematchError
from cdematch.exact import ONE, Polynomial
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.coefficients.evaluator import Evaluator
from cdematch.numerics.coefficients.temperature_table import TemperatureTable
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.point.parameter_point import ParameterPoint
from cdematch.numerics.point.scales import LAMBDA
from cdematch.numerics.potential.background_4d import FERMION, SCALAR, VECTOR, Background4d, variables_at
from cdematch.numerics.potential.background_couplings import Vector
from cdematch.numerics.potential.directions import as_rows
from cdematch.numerics.potential.loops.background import Index
from cdematch.numerics.potential.loops.eigenvalues import Eigenvalues
from cdematch.numerics.potential.loops.polynomials import Monomial, Polynomials, Term
from cdematch.numerics.potential.thermal_functions import BOSONS, FERMIONS
from cdematch.numerics.potential.tree_level import tree_level
from cdematch.stages.hard import soft_theory
from cdematch.stages.running import VACUUM_ENERGY, extra_symbol
from cdematch.stages.ultrasoft import UltrasoftLagrangian
from supertraces.redefinitions import SCALAR_POTENTIAL

JOIN = 2 / 3  # x
_DELAY = 2  # An earlier fading would compete with the curvature of U, and could feign barriers.
_LEVEL = 10.0  # of s
_VECTOR = 2 / (64 * np.pi**2)  # of y² in MS-bar, from the 3 − 2ε polarisations


class UnexpandedFormula:
    """The symbolic work of `Unexpanded`, for any number of points.

    The `sums` are the tree level of U, and the mean of the scalars' Π² T⁴. `series` has the terms of U_series
    beyond m⁴, in 3d units, and its coefficients follow the background's variables. The `screened` masses have
    one more variable, the last one, which multiplies Π T².
    """

    def __init__(self, lagrangian: Lagrangian3d, vectors: Sequence[Vector], runs: bool) -> None:
        if isinstance(lagrangian, UltrasoftLagrangian):
            raise CdematchError(
                'dimension="all" needs the soft theory, since an ultrasoft one is an expansion in the fields'
            )
        model, scalars = lagrangian.model, lagrangian.model.couplings.sizes["s"]
        background = Background4d(model, as_rows(vectors, range(scalars)))
        masses, constant = background.masses(), model.couplings.constant + extra_symbol(model, VACUUM_ENERGY)
        bare = _bare_loop(lagrangian)
        thermal = list(_thermal_masses(bare, background))
        sums: list[Term] = [(0, monomial, x) for _, monomial, x in background.potential(0)]
        sums += [(0, (background.variable(constant),), 1.0)]
        sums += [(1, monomial * 2, x * x / scalars) for (s, _), monomial, x in thermal if s < scalars]
        self.sums, self.masses = Polynomials(2, sums), Eigenvalues(masses, background.ends)
        self.series, terms = tree_level(bare, [(0, 1), *SCALAR_POTENTIAL], vectors)
        quantities = list(map(Polynomial.from_sympy, background.couplings))
        quantities += [_with_integrals(x, 3, sympy.oo) for x in terms.values() if isinstance(x, Polynomial)]
        self.evaluator = Evaluator(lagrangian, dict(enumerate(quantities)), runs)
        last = len(vectors) + len(quantities)
        bosons = [entry for entry in masses if entry[0][0] < background.ends[-1]]
        self.screened = Eigenvalues(bosons + [(i, (*m, last), x) for i, m, x in thermal], background.ends)

    def at(self, point: ParameterPoint, join: float = JOIN) -> Unexpanded:
        if not point.runs and "Lambda" not in point:
            raise CdematchError('dimension="all" needs the scale at which the values hold: give input_scale')
        self.evaluator.check(point)
        return Unexpanded(self, TemperatureTable(self.evaluator, point), join)


class Joined(NamedTuple):
    """In 3d units, V is (T/T*)³ V_3d(`phi`, T*) + `rest`, where T* is `hot`."""

    phi: Value
    hot: Value
    rest: Value


@dataclass(frozen=True, eq=False)
class Unexpanded:
    formula: UnexpandedFormula
    couplings: TemperatureTable
    join: float

    def moved_to(self, point: ParameterPoint) -> Unexpanded:
        return self.formula.at(point, self.join)

    def __call__(self, phi: Value, T: Value, has_zero_modes: bool) -> Joined:
        """φ is in 3d units. The first axis of the arrays here runs over U and U_series."""
        fields = phi * np.sqrt(T)[..., None]
        followed, faded = self._following(fields, T)
        fields = np.array(np.broadcast_arrays(fields, fields * faded[..., None]))
        hot, variables = followed[1], variables_at(fields, self.couplings(followed))
        both = np.reshape(np.broadcast_arrays(T, hot), (2, -1))
        scales = np.broadcast_to(LAMBDA.value({**self.couplings.point, "T": followed}), followed.shape)
        logarithms = np.log(scales.reshape(both.shape) / both)[..., None]
        tree, width = self.formula.sums(variables)[0].T.reshape(2, *both.shape) / both**4
        kinds, counts = self.formula.masses.kinds, self.formula.masses.counts
        y = self._squares(variables).reshape(*both.shape, len(kinds)) / both[..., None] ** 2
        f, b, v = kinds == FERMION, kinds != FERMION, kinds == VECTOR
        polarised, positive = np.where(v, 3 * counts, counts)[b], np.maximum(y[..., b], 0)
        pair = tree + FERMIONS.series(y[..., f], logarithms) @ counts[f]
        pair += BOSONS.series(y[..., b], logarithms) @ polarised + _VECTOR * y[..., v] ** 2 @ counts[v]
        beyond = FERMIONS.beyond_m4(y[0][:, f]) @ counts[f] + BOSONS.beyond_m4(y[0][:, b]) @ polarised
        if has_zero_modes:
            rings = self._screened(variables, both / followed.reshape(both.shape), both, width)
            rings -= _cube(_levelled(positive)) @ counts[b]
            pair -= (_cube(positive) @ polarised + rings) / (12 * np.pi)
        else:
            heavy = np.minimum(positive[0] / (self.join * BOSONS.lowest) ** 2, 1e3) ** 8
            beyond -= (_cube(positive[0]) * heavy / (1 + heavy)) @ polarised / (12 * np.pi)
        beyond -= self._series(variables, both[1], phi.shape[-1])
        rest = (pair[0] - pair[1]) + beyond
        return Joined(fields[1] / np.sqrt(hot)[..., None], hot, rest.reshape(hot.shape) * T**3)

    def _following(self, fields: Value, T: Value) -> tuple[Value, Value]:
        """T_U and T* along a first axis, and ρ.

        Their masses need couplings. Those of the input give a first T_U, and the couplings there are used.
        Couplings at T would give the vacuum an entropy.
        """
        kinds, counts = self.formula.masses.kinds, self.formula.masses.counts

        def sums(fields: Value, couplings: Value, *units: Value) -> list[Value]:
            """log Σ (m / unit T)¹⁶, which cannot overflow."""
            shape = np.broadcast_shapes(fields.shape[:-1], couplings.shape[1:])
            squares = self._squares(variables_at(fields, couplings)).reshape(*shape, len(kinds))
            greatest = np.abs(squares).max(-1) + np.finfo(float).tiny
            powers = np.square(np.square(np.square(squares / greatest[..., None])))
            totals = (powers @ (counts / unit**16) + np.finfo(float).tiny for unit in units)
            return [8 * (np.log(greatest) - 2 * np.log(T)) + np.log(total) for total in totals]

        def grown(logarithm: Value) -> Value:
            return np.exp(np.logaddexp(0, logarithm) / 16)

        couplings = self.couplings(np.asarray(T * grown(*sums(fields, self._at_input, LAMBDA.default))))
        fields = np.broadcast_to(fields, (*couplings.shape[1:], fields.shape[-1]))
        lowest = self.join * np.where(kinds == FERMION, FERMIONS.lowest, BOSONS.lowest)
        (own, _), (hard, origin) = sums(np.array([fields, 0 * fields]), couplings, LAMBDA.default, lowest)
        excess = hard - np.logaddexp(0, origin) - 16 * np.log(_DELAY)
        return T * grown(np.array([own, hard])), 1 / grown(excess)

    @cached_property
    def _at_input(self) -> Value:
        point = self.couplings.point
        scale = point.get("input_scale", point.get("Lambda"))
        return self.couplings(np.asarray(scale / point.get("Lambda_over_T", LAMBDA.default)))

    def _series(self, variables: Value, hot: Value, count: int) -> Value:
        """The terms of U_series beyond m⁴, over T*⁴. Its variables are the second half."""
        series, own = self.formula.series, variables[:, len(hot) :]
        if not len(hot):
            return 0
        return series(own[:count] / np.sqrt(hot), own[-len(series.keys) :], 0).sum(0) / hot**3

    def _squares(self, variables: Value) -> Value:
        eigenvalues = self.formula.masses(variables)
        return np.where(self.formula.masses.kinds == FERMION, eigenvalues**2, eigenvalues)

    def _screened(self, variables: Value, ratios: Value, T: Value, width: Value) -> Value:
        """Σ k(y + Π). The variables have Π at T/`ratios`. A width 2 Π² makes a scalar's k smooth at 0."""
        screened = self.formula.screened
        squares = screened(np.concatenate([variables, ratios.reshape(1, -1) ** 2]))
        s = _levelled(squares.reshape(*T.shape, len(screened.kinds)) / T[..., None] ** 2)
        size = np.hypot(s, (2 * width * ratios**4)[..., None] * (screened.kinds == SCALAR))
        return (np.sqrt((size + s) / 2) * (2 * s - size)) @ screened.counts  # Re (s + i width)^(3/2)


def _cube(square: Value) -> Value:
    return square * np.sqrt(square)


def _levelled(y: Value) -> Value:
    return y / np.sqrt(np.hypot(1, np.square(y / _LEVEL)))


def _bare_loop(lagrangian: Lagrangian3d) -> Lagrangian3d:
    """The first loop of the hard modes in Landau gauge, with no field redefined, but truncated alike."""
    bare = replace(lagrangian.settings, is_physical=False, is_renormalized=False, loops=1, order=4)
    return soft_theory(lagrangian.model, replace(bare, d=sympy.Integer(3), xi=sympy.S.Zero))


def _thermal_masses(bare: Lagrangian3d, background: Background4d) -> Iterator[tuple[Index, Monomial, float]]:
    """Π T² of the scalars and of A0. Each entry becomes a variable of the background."""
    evaluate, sizes = bare.source.evaluator(numerical=False), bare.model.couplings.sizes
    for label, name, size, first in ((2, 1), "R", sizes["s"], 0), ((2, 2), "A0", sizes["a"], sizes["s"]):
        values = evaluate(label, {name: [{k: ONE} for k in range(size)]}) if size else {}
        for ((_, i), (_, j)), value in values.items():
            if part := _with_integrals(value, 1, 1):
                pairs = {(first + i, first + j), (first + j, first + i)}
                yield from ((pair, (background.variable(part.to_sympy()),), 2 / len(pairs)) for pair in pairs)


def _with_integrals(value: Polynomial, least: int, greatest: sympy.Expr | int) -> Polynomial:
    """Its terms with Z(s), for s from the least to the greatest."""
    masters = (x for x in value.atoms if x.func in (symbols.Zb, symbols.Zf))
    return value - value.substitute({x: Polynomial.of(0) for x in masters if least <= x.args[0] <= greatest})
