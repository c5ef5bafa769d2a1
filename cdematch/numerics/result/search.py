"""From a 3d Lagrangian to its transitions: the symbolic work is done once, and then any point can follow."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cdematch.errors import Caveat, CdematchError, warnings_collected
from cdematch.exact import ONE, Polynomial
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.coefficients.evaluator import Evaluator
from cdematch.numerics.coefficients.names import symbol_name
from cdematch.numerics.coefficients.temperature_table import TemperatureTable
from cdematch.numerics.phases.approximation import HIGHER, Approximation, Condensate, Layout, PhaseSequence
from cdematch.numerics.phases.chart import Chart
from cdematch.numerics.phases.cooling import Range
from cdematch.numerics.phases.field_space import FieldSpace
from cdematch.numerics.phases.search_space import SearchSpace, Subspace
from cdematch.numerics.phases.temperature_range import (
    edge_temperatures,
    first_temperature,
    temperature_range,
)
from cdematch.numerics.point.parameter_point import Given, ParameterPoint, require_all
from cdematch.numerics.point.parameters import Parameters
from cdematch.numerics.point.scales import LAMBDA, check_Lambda
from cdematch.numerics.potential.background_couplings import Vector
from cdematch.numerics.potential.directions import as_rows
from cdematch.numerics.potential.effective_potential import EffectivePotential
from cdematch.numerics.potential.formula import ALL, PotentialFormula
from cdematch.numerics.potential.gradient_terms import GradientFormula
from cdematch.numerics.potential.hard_modes import HardModes
from cdematch.numerics.result.missing_directions import missing_directions, unstable_at_tree_level
from cdematch.numerics.result.settings import METHODS, SearchSettings
from cdematch.numerics.result.transition import number_names
from cdematch.numerics.result.transitions import Transitions
from cdematch.numerics.result.warnings import about_point, about_sequence
from cdematch.numerics.vacuum.measured_point import with_measured
from cdematch.stages.ultrasoft import UltrasoftLagrangian
from supertraces.redefinitions import SCALAR_MASSES


class Search:
    """It can be pickled. Calling it gives no warning: those are in the result.

    The `point` may be incomplete, but must hold `input_scale` if the points are to be run. `names` are those
    of a transition's `numbers`, and `inputs` those that a point may give. The warnings that are `known`
    already, and those of the symbolic work, go into every result.
    """

    def __init__(
        self,
        lagrangian: Lagrangian3d,
        settings: SearchSettings,
        point: ParameterPoint,
        measured: Mapping[str, float] | None = None,
        known: Sequence[str] = (),
    ) -> None:
        self.model, self.measured = lagrangian.origin, dict(measured or {})
        self._settings, self.point = settings, point.in_landau_gauge()
        own = Parameters.of(lagrangian.origin)
        scales = "input_scale", *LAMBDA.names, *point.scale_3d.names
        self.inputs = tuple(dict.fromkeys((*own.real, *own.complex, *own.zeros, *scales)))
        self.span = settings.span
        with warnings_collected() as messages:
            check_Lambda(point, self.inputs, self.span)
            directions = SearchSpace(
                lagrangian, settings.directions, settings.loops, settings.dimension, point.runs
            )
            self._layout, components = _layout(lagrangian, directions)
            if settings.criterion:
                gradients = GradientFormula(lagrangian, directions.vectors, directions.formula, point.runs)
                self._layout = self._layout._replace(gradients=gradients)
            is_strict = settings.method == "strict"
            self._wide = PotentialFormula(lagrangian, components, 1, 4, point.runs) if is_strict else None
            self._heavy = _heavy_masses(lagrangian, point.runs)
        self._warnings = list(map(Caveat.of, [*known, *messages]))
        self.names = number_names(self._layout, settings)
        self._theory = _theory_record(lagrangian)
        self._subject = {
            "fields and couplings": lagrangian.origin.digest,
            "xi": str(lagrangian.settings.xi),
            "directions": list(zip(directions.names, directions.vectors, strict=True)),
        }

    @property
    def options(self) -> dict[str, object]:
        """All that the results depend on, beside the changes that a call makes."""
        values = {f"value of {name}": value.tolist() for name, value in self.point.items()}
        values |= {f"value of {name}": value for name, value in self.measured.items()}
        return {**self._theory, **self._settings.record, **self._subject, "T": self._settings.span, **values}

    @property
    def missing(self) -> list[str]:
        """The parameters that a call must still give."""
        directions = self._layout.directions
        spaces = filter(None, [directions.searched, directions.all_scalars])
        return sorted(
            {
                name for x in spaces for name in x.formula.evaluator.needed | x.hard.evaluator.needed
            }.difference(self.point)
        )

    def __call__(self, changes: Given = None) -> Transitions:
        point, fit = with_measured(self.model, self.point, self.measured, changes)
        if "T" in point:
            raise CdematchError("T is the range of the search, and not one of the parameters")
        require_all(self.missing, point)
        if point.arrays:
            raise CdematchError(
                f"{point.arrays[0]} is an array, but transitions are found for one point at a time"
            )
        settings = replace(self._settings.at(point), fit=fit)
        with warnings_collected():
            approximation = self._approximation(point)
            sequence = METHODS[settings.method](approximation, approximation.span)
            shared = [
                *self._warnings,
                *(Caveat(text, "fit") for text in (fit.warnings if fit else ())),
                *about_point(approximation),
                *about_sequence(approximation, sequence),
                *self._about_other_scalars(approximation, sequence),
            ]
            return Transitions(approximation, settings, sequence, self._theory, shared)

    def _approximation(self, point: ParameterPoint) -> Approximation:
        settings, directions = self._settings, self._layout.directions
        whole, hard = _at(directions.searched, point)
        T = _middle(settings.span) if settings.span else first_temperature(whole, hard)
        edge = edge_temperatures(whole, hard, settings.span[1] if settings.span else T)
        space = FieldSpace(whole.at_most(1), hard, T, edge)
        found = Approximation(
            self._layout,
            whole,
            EffectivePotential.at(self._wide, point) if self._wide else None,
            hard,
            TemperatureTable(self._heavy, point) if self._heavy else None,
            space,
            Chart(directions, whole.expanded.at_most(1), space, T),
            settings.span or (T, T),
            settings.loops,
            frozenset(() if settings.dimension == ALL else HIGHER[settings.dimension - 4 :]),
        )
        if settings.span:
            return found
        span = temperature_range(found.minimiser, hard, directions.rows, T)
        if whole.unexpanded:  # The range may be far above the scale of the inputs.
            found = replace(
                found, space=FieldSpace(whole.at_most(1), hard, T, edge_temperatures(whole, hard, span[1]))
            )
        return replace(found, span=span)

    def _about_other_scalars(self, own: Approximation, sequence: PhaseSequence) -> Iterable[Caveat]:
        directions = self._layout.directions
        others = [x for event in sequence.events for x in (event.change.hot, event.change.cold)]
        if not directions.all_scalars:
            return () if directions.is_checked else unstable_at_tree_level(own, [*sequence.minima, *others])
        (whole, hard), T = _at(directions.all_scalars, own.whole.point), _middle(own.span)
        same = replace(
            own, whole=whole, hard=hard, space=FieldSpace(whole.at_most(1), hard, T, own.space.edge)
        )
        return missing_directions(own, same.minimiser, sequence.minima, others)


def _at(subspace: Subspace, point: ParameterPoint) -> tuple[EffectivePotential, HardModes]:
    return EffectivePotential.at(subspace.formula, point), subspace.hard.at(point)


def _middle(span: Range) -> float:
    return float(np.sqrt(span[0] * span[1]))


def _theory_record(lagrangian: Lagrangian3d) -> dict[str, object]:
    settings = lagrangian.settings
    return {
        "model": settings.model,
        "heavy": None if settings.heavy is None else list(settings.heavy),
        "matching_loops": settings.loops,
        "matching_order": settings.order,
        "mass_order": settings.mass_order,
        "physical": settings.is_physical,
    }


def _heavy_masses(lagrangian: Lagrangian3d, runs: bool) -> Evaluator[int] | None:
    """The masses² that an ultrasoft theory has integrated out."""
    masses = lagrangian.source.heavy.masses if isinstance(lagrangian, UltrasoftLagrangian) else ()
    squares = {k: Polynomial.from_sympy(mass.square) for k, mass in enumerate(masses)}
    return Evaluator(lagrangian, squares, runs) if squares else None


def _layout(lagrangian: Lagrangian3d, directions: SearchSpace) -> tuple[Layout, list[Vector]]:
    """With a unit vector for each component of the light multiplets."""
    vectors = directions.searched.vectors
    support = {s for vector in vectors for s in vector}
    components = {m.name: {s for row in m.embedding for s in row} for m in lagrangian.model.content.scalars}
    light = tuple(name for name, own in components.items() if own & support)
    axes = sorted(set().union(*(components[name] for name in light)))
    layout = Layout(
        directions,
        light,
        tuple(
            Condensate(x.name, symbol_name(lagrangian, x.name), x.text, set(x.fields) <= set(light))
            for x in lagrangian.invariants(SCALAR_MASSES)
        ),
        as_rows(vectors, axes),
    )
    return layout, [{s: ONE} for s in axes]
