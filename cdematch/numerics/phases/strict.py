"""The strict expansion about the minima φ0 of a leading-order potential, which does not depend on the gauge.

If the tree level has the barrier (arXiv:2309.01672), with H its Hessian,

    F0 = V_tree        F1 = V_1        F2 = V_2 − ½ V_1′ H⁻¹ V_1′

If heavy fields make it (arXiv:2205.07241), with the light scalars massless in V_1 and V_2, and with M their
masses in F0,

    F0 = V_tree + V_1        F1 = V_2 − Σ M³ / 12π

Dimensions five and six are added to the last term. Along a line s of theories, with Δ for the difference of
the phases, the critical point and any quantity O there are then

    ΔF0(s0) = 0        s1 = −ΔF1 / ΔF0′        s2 = −(ΔF2 + s1 ΔF1′ + ½ s1² ΔF0″) / ΔF0′
    O = O0 + (O1 + s1 O0′) + (O2 + s1 O1′ + s2 O0′ + ½ s1² O0″)

In the first case s is T. In the second it moves the light masses alone, as T would, so that the result is the
critical mass y_c(x) of the 3d theory, and T_c is where the theory has that mass.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.phases import landau
from cdematch.numerics.phases.approximation import HIGHER, Approximation, Event, PhaseSequence
from cdematch.numerics.phases.chart import Chart
from cdematch.numerics.phases.cooling import Change, Cooling, Range, cooling, crossing, foreseen
from cdematch.numerics.phases.leading_line import mass_slopes
from cdematch.numerics.phases.minima import Minimiser, Minimum
from cdematch.numerics.phases.phase import Phase
from cdematch.numerics.point.arrays import Value

_Shifts: TypeAlias = Mapping[str, float]
_Line: TypeAlias = Callable[[float], tuple[float, _Shifts]]  # T and the shifts of the masses, for each s

_MARGINS = (1.3, 1.1, 1.0)  # the leading order may have the transition outside the range
_SLACK = 1.04  # so that a narrow range has a rung of the wider ladder
_STEP = 1e-2  # of the change of a mass² that moves the phases against each other by the barrier


class _Expansion:
    def __init__(self, approximation: Approximation, is_radiative: bool) -> None:
        self._approximation, self._is_radiative = approximation, is_radiative
        self._loops, light = approximation.whole.at_most(approximation.loops), approximation.layout.light
        self._wide = None
        if is_radiative:
            self._loops = replace(self._loops, massless=frozenset(light))
            self._wide = approximation.wide and replace(approximation.wide, massless=frozenset(light))
        self._leading = replace(self._loops.at_most(int(is_radiative)), dropped=frozenset(HIGHER))
        self.minimiser = Minimiser(self._leading, approximation.space)

    def phase(self, minimum: Minimum) -> Phase:
        approximation = self._approximation
        return Phase(
            self.minimiser, approximation.chart, minimum, approximation.span, free_energy=self.free_energy
        )

    def free_energy(self, minimum: Minimum) -> float:
        return float(self._series(minimum.fields, minimum.T, {})[1].sum())

    def event(self, change: Change) -> Event:
        from scipy.optimize import newton  # noqa: PLC0415

        outline = landau.outline(self._approximation, self.minimiser, change, self.free_energy)
        if change.kind != "first order":
            return outline
        hot, chart = change.hot, self._approximation.chart
        condensates, T0 = self._approximation.layout.condensates, hot.T
        fields = outline.fields @ chart.rows
        rates = mass_slopes(self._approximation, T0)
        barrier = self.minimiser(np.linspace(fields[0], fields[1], 9), T0).max() - hot.value
        mass_step = _STEP * 2 * barrier / np.sum(np.diff(fields, axis=0) ** 2)
        step = mass_step / max(*map(abs, rates.values()), mass_step / (1e-3 * T0))

        def line(T: float) -> _Line:
            if self._is_radiative:
                return lambda s: (T, {name: s * rate for name, rate in rates.items()})
            return lambda s: (T + s, {})

        def critical(T: float, masses: list[str]) -> tuple[Value, Value]:
            return self._critical(line(T), fields * np.sqrt(T / T0), masses, step, mass_step)

        def distance(T: float) -> float:
            return float(critical(T, [])[0][0]) if T0 / 2 < T < 2 * T0 else np.nan

        T = T0
        if self._is_radiative:
            T = float(newton(distance, T0, x1=T0 + distance(T0) + step, tol=1e-8 * T0, disp=False))
            if not abs(distance(T)) < 1e-6 * T0:
                raise CdematchError(
                    f"the strict expansion finds no T_c near that of its leading order, {T0:.6g}: "
                    "its corrections are too large"
                )
        (shift, slope, *jumps), minima = critical(T, [x.symbol for x in condensates])
        by_name = {x.name: float(jump) for x, jump in zip(condensates, jumps, strict=True)}
        Tc = float(T + shift)
        shown = np.array([chart.shown(x, T, near) for x, near in zip(minima, outline.fields, strict=True)])
        return outline._replace(
            Tc=Tc,
            fields=shown * np.sqrt(T / abs(Tc)),
            slope=float(slope),
            condensates=by_name,
            is_radiative=self._is_radiative,
        )

    def _critical(
        self, line: _Line, fields: Value, masses: list[str], step: float, mass_step: float
    ) -> tuple[Value, Value]:
        """At the critical point: s, and if there are `masses`, ∂ΔF by T and by those. Then φ0 at s0."""

        def family(s: float) -> tuple[Minimiser, float]:
            T, shifts = line(s)
            return Minimiser(self._leading.shifted(shifts), self.minimiser.space), T

        T = line(0)[0]
        if not (found := crossing(family, fields, foreseen(family, fields, 0), (-T / 2, T / 2))):
            raise CdematchError(
                f"the strict expansion fails: its leading order has no barrier at T = {T:.6g}"
            )
        s0, minima = found[0], (found[1].hot, found[1].cold)

        def difference(T: float, shifts: _Shifts) -> Value:
            hot, cold = (self._series(minimum.fields, T, shifts)[1] for minimum in minima)
            return cold - hot

        def quantities(s: float) -> Value:
            T, shifts = line(s)
            rows = [difference(T, shifts)]
            rows.append(s * np.eye(len(rows[0]))[0])
            if masses:
                rows.append((difference(T + step, shifts) - difference(T - step, shifts)) / (2 * step))
                for name in masses:
                    up, down = ({**shifts, name: shifts.get(name, 0) + x} for x in (mass_step, -mass_step))
                    rows.append((difference(T, up) - difference(T, down)) / (2 * mass_step))
            return np.transpose(rows)

        below, O, above = (quantities(s0 + x) for x in (-step, 0, step))  # noqa: E741
        first, second = (above - below) / (2 * step), (above + below - 2 * O) / step**2
        s1 = -O[1, 0] / first[0, 0]
        total = O.sum(0) + s1 * first[0]
        if len(O) > 2:
            moved = s1 * first[1] + s1**2 / 2 * second[0]
            total += moved - (O[2, 0] + moved[0]) / first[0, 0] * first[0]
        return total[1:], np.array([minimum.fields for minimum in minima])

    def _series(self, start: Value, temperature: float, shifts: _Shifts) -> tuple[Value, Value]:
        """φ0 near `start`, and the terms F_n there."""
        approximation, T = self._approximation, np.asarray(temperature)
        (axes,) = np.nonzero(self.minimiser.free(start[None], T[None])[0])
        leading, loops, phi = self._leading.shifted(shifts), self._loops.shifted(shifts), start.copy()
        for _ in range(4):  # to rounding errors, since the two loops hold the root of a Goldstone mass²
            inverse = np.linalg.pinv(leading(phi, T, 2).real.sum(0)[np.ix_(axes, axes)])
            phi[axes] -= inverse @ leading(phi, T, 1).real.sum(0)[axes]
        parts = loops(phi, T).real
        tree, one, two = parts[1], parts[4:6].sum(), parts[6:].sum()
        if self._wide:
            terms = [tree + one, two]
            if approximation.loops > 1:
                hessian = self._wide.shifted(shifts)(phi @ approximation.layout.embedding, T, 2).real.sum(0)
                terms[1] -= np.sum(np.maximum(np.linalg.eigvalsh(hessian), 0) ** 1.5) / (12 * np.pi)
        else:
            terms = [tree, one]
            if approximation.loops > 1:
                force = loops.at_most(1)(phi, T, 1)[4:].real.sum(0)[axes]
                terms.append(two - force @ inverse @ force / 2)
        terms[-1] += approximation.minimiser.potential.at_most(0)(phi, T)[2:].sum()
        return phi, np.array(terms)


def phase_sequence(approximation: Approximation, span: Range) -> PhaseSequence:
    """The heavy fields say which transitions there are. The tree level leads if it has most of the jump."""
    tree, rows = _Expansion(approximation, is_radiative=False), approximation.chart.rows
    guide = _Expansion(approximation, is_radiative=True) if approximation.loops else tree
    changes, minima, lower_at_edge = _cooling(guide.minimiser, rows, span)
    barriers = [x for x in _cooling(tree.minimiser, rows, span).changes if x.kind == "first order"]
    events = []
    for change in changes:
        alike = [x for x in barriers if _is_alike(approximation.chart, x, change)]
        nearest = min(alike, key=lambda x: abs(x.hot.T - change.hot.T), default=None)
        try:
            events.append(tree.event(nearest) if nearest else guide.event(change))
        except CdematchError:
            if span[0] <= change.hot.T <= span[1]:
                raise
    events = sorted((x for x in events if span[0] <= x.Tc <= span[1]), key=lambda x: -x.Tc)
    minima = [x for x in minima if span[0] / _SLACK <= x.T <= span[1] * _SLACK]
    first = guide.phase(minima[0]) if minima else None
    return PhaseSequence(events, first, minima, [T for T in lower_at_edge if span[0] <= T <= span[1]])


def _cooling(minimiser: Minimiser, axes: Value, span: Range) -> Cooling:
    for margin in _MARGINS[:-1]:
        with suppress(CdematchError):  # a Landau pole, say, at a temperature that nobody asked for
            return cooling(minimiser, axes, (span[0] / margin, span[1] * margin))
    return cooling(minimiser, axes, span)


def _is_alike(chart: Chart, tree: Change, other: Change) -> bool:
    shown = [[chart.shown(x.fields, x.T) for x in (change.hot, change.cold)] for change in (tree, other)]
    patterns = [list(map(chart.broken, ends)) for ends in shown]
    jumps = [np.linalg.norm(np.abs(cold) - np.abs(hot)) for hot, cold in shown]
    is_large = other.kind == "first order" and jumps[0] > jumps[1] / 2
    return patterns[0] == patterns[1] and bool(is_large)
