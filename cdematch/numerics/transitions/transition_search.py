"""From a 3d Lagrangian to its transitions: the symbolic work is done once, and then any point can follow."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cdematch.errors import CdematchError, warnings_collected
from cdematch.exact import ONE, Polynomial
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.background_couplings import Vector
from cdematch.numerics.bubbles.nucleation import read_criterion
from cdematch.numerics.chain import symbol_name
from cdematch.numerics.directions import as_rows, is_several, unit_vectors
from cdematch.numerics.evaluator import Evaluator
from cdematch.numerics.flow import Parameters
from cdematch.numerics.inputs import Given, numbers
from cdematch.numerics.landscape import Landscape, check_orders
from cdematch.numerics.scales import LAMBDA, LAMBDA_3D
from cdematch.numerics.transitions.approximation import HIGHER, Approximation, Condensate, Layout
from cdematch.numerics.transitions.budget import METHODS
from cdematch.numerics.transitions.field_space import FieldSpace
from cdematch.numerics.transitions.hard_modes import HardModes
from cdematch.numerics.transitions.history import Range
from cdematch.numerics.transitions.result import Transitions
from cdematch.numerics.transitions.transition import number_names
from cdematch.stages.running import SCALAR_MASSES
from cdematch.stages.ultrasoft import UltrasoftLagrangian
from cdematch.text.messages import quoted, suggestion

MOST_DIRECTIONS = 6


class Search:
    """It can be pickled. Calling it gives no warning: those are in the result.

    The values may be incomplete, but must hold `input_scale` if the points are to be run. `names` are those
    of a transition's `numbers`, and `inputs` those that a point may give.
    """

    def __init__(
        self,
        lagrangian: Lagrangian3d,
        directions: Any,
        values: Given,
        named: Mapping[str, object],
        T: object,
        loops: int,
        dimension: int,
        method: str,
        nucleation: object,
    ) -> None:
        check_orders(loops, dimension)
        if not isinstance(method, str) or method not in METHODS:
            hint = suggestion(str(method), METHODS)
            raise CdematchError(f'method is {quoted(method)}, but must be "landau" or "strict"{hint}')
        criterion = read_criterion(lagrangian.origin, nucleation)
        if criterion and method != "landau":
            raise CdematchError('nucleation needs the whole potential, which only the method "landau" has')
        directions = list(directions) if is_several(directions) else [directions]
        if len(directions) > MOST_DIRECTIONS:
            raise CdematchError(
                f"minima can be followed in {MOST_DIRECTIONS} directions, not {len(directions)}"
            )
        self._span, self._loops, self._dimension, self._method = _span(T), int(loops), int(dimension), method
        vectors = unit_vectors(lagrangian, directions)
        layout, components = _layout(lagrangian, directions, vectors)
        self._layout = layout._replace(criterion=criterion)
        self.names = number_names(self._layout)
        self._subject = {
            "fields and couplings": lagrangian.origin.digest,
            "xi": str(lagrangian.settings.xi),
            "directions": list(zip(self._layout.directions, vectors, strict=True)),
        }
        own = Parameters.of(lagrangian.origin)
        scales = "input_scale", *LAMBDA.names, *self._layout.scale_3d
        self.inputs = tuple(dict.fromkeys((*own.real, *own.complex, *own.zeros, *scales)))
        self._whole = Landscape(lagrangian, vectors, values, named, max(loops, 1), 6)
        self._hard = HardModes(lagrangian, vectors, values, named)
        self._wide = Landscape(lagrangian, components, values, named, 1, 4) if method == "strict" else None
        self._heavy = None
        if isinstance(lagrangian, UltrasoftLagrangian):
            masses = {
                k: Polynomial.from_sympy(mass.square) for k, mass in enumerate(lagrangian.source.heavy.masses)
            }
            self._heavy = Evaluator(lagrangian, masses, self._whole.values, {}) if masses else None
        settings = lagrangian.settings
        self._settings = {
            "model": settings.model,
            "heavy": None if settings.heavy is None else list(settings.heavy),
            "matching_loops": settings.loops,
            "mass_order": settings.mass_order,
            "physical": settings.is_physical,
            "method": method,
            "loops": self._loops,
            "dimension": self._dimension,
            "nucleation": criterion and {name: str(x) for name, x in criterion._asdict().items()},
        }

    @property
    def options(self) -> dict[str, object]:
        """All that the results depend on, beside the point."""
        values = {f"value of {name}": value.tolist() for name, value in self._whole.values.items()}
        return {**self._settings, **self._subject, "T": self._span, **values}

    @property
    def missing(self) -> list[str]:
        """The parameters that a point must still give."""
        return sorted((self._whole.needed | self._hard.needed).difference(self._whole.values))

    def __call__(self, values: Given = None, /, **named: object) -> Transitions:
        whole, hard = self._whole.bound(values, named), self._hard.bound(values, named)
        if "T" in whole.values:
            raise CdematchError("T is the range of the search, and not one of the parameters")
        whole.check()
        if arrays := [name for name, value in whole.values.items() if value.shape]:
            raise CdematchError(f"{arrays[0]} is an array, but transitions are found for one point at a time")
        criterion = self._layout.criterion and self._layout.criterion.at(whole.values)
        settings = self._settings | {"nucleation": criterion and criterion._asdict()}
        with warnings_collected():
            approximation = Approximation(
                self._layout._replace(criterion=criterion),
                whole,
                self._wide and self._wide.bound(values, named),
                hard,
                self._heavy and self._heavy.bound(values, named),
                FieldSpace(whole.at_most(1), hard, np.sqrt(np.prod(self._span))),
                self._span,
                self._loops,
                frozenset(HIGHER[self._dimension - 4 :]),
            )
            course = METHODS[self._method](approximation, self._span)
            return Transitions(approximation, self._method, course, settings)


def _span(T: object) -> Range:
    ends = numbers("T", T, is_positive=True)
    if ends.shape != (2,) or ends[0] == ends[1]:
        raise CdematchError(f"T is {quoted(T)}, but must be a range of temperatures, as in T=(80, 170)")
    return float(ends.min()), float(ends.max())


def _layout(
    lagrangian: Lagrangian3d, directions: Sequence[object], vectors: Sequence[Vector]
) -> tuple[Layout, list[Vector]]:
    """With a unit vector for each component of the light multiplets."""
    support = {s for vector in vectors for s in vector}
    components = {m.name: {s for row in m.embedding for s in row} for m in lagrangian.model.content.scalars}
    light = tuple(name for name, own in components.items() if own & support)
    axes = sorted(set().union(*(components[name] for name in light)))
    layout = Layout(
        tuple("".join(x.split()) if isinstance(x, str) else f"phi{k}" for k, x in enumerate(directions, 1)),
        light,
        tuple(
            Condensate(x.name, symbol_name(lagrangian, x.name), x.text, set(x.fields) <= set(light))
            for x in lagrangian.invariants(SCALAR_MASSES)
        ),
        as_rows(vectors, axes),
        LAMBDA_3D.without(lagrangian.origin.parameters).names,
    )
    return layout, [{s: ONE} for s in axes]
