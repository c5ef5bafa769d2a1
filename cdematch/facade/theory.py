"""What users can ask of any 3d effective theory."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal, Self

import sympy

from cdematch.errors import warn, warnings_collected
from cdematch.facade.model import Model, completion_notice, runnable, theory_of
from cdematch.lagrangian.labels import DIMENSION
from cdematch.lagrangian.own_basis import Basis, WrittenBasis
from cdematch.lagrangian.tensor_basis import CoefficientTensors
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.stages.running import beta_functions_3d
from cdematch.tensors.tensor import Tensor
from operators.catalogue import Label

if TYPE_CHECKING:
    from cdematch.model.field_theory import FieldTheory
    from cdematch.numerics.coefficients.wilson_coefficients import NumericCoefficients
    from cdematch.numerics.point.parameter_point import Given, ParameterPoint
    from cdematch.numerics.potential.validity.report import Validity
    from cdematch.numerics.result.potential import Potential
    from cdematch.numerics.result.search import Search
    from cdematch.numerics.result.transitions import Transitions
    from cdematch.output.table import Dimensions, Fields, Operators, Table
    from cdematch.scans.point_list import Source
    from cdematch.text.files import PathLike


class _Default(int):
    """A number that can be told from the same one given by the user."""


_TREE_LEVEL = _Default(0)


@dataclass(frozen=True, eq=False)
class EffectiveTheory(ABC):
    """A 3d Lagrangian as tensors, Wilson coefficients, tables and numbers."""

    @abstractmethod
    def physical(self) -> Self: ...

    def tensor(self, n: int, k: int) -> Tensor:
        """The coefficient tensor O^(n,k).

        At d = 3 the finite remainder of (d − 3) × Z(2) is kept, so operators up to dimension four have terms
        in 1/π² without a master integral.
        """
        return self._tensors.get((n, k))

    def symmetrize(self, label: Label, tensor: object) -> Tensor:
        """The part of a tensor that has the symmetries of the operator (n, k), as `solve` requires."""
        return self._tensors.symmetrize(label, tensor)

    def solve(
        self, tensors: Mapping[Label, object], unknowns: Iterable[sympy.Expr]
    ) -> dict[sympy.Expr, sympy.Expr]:
        """The Wilson coefficients in your own tensor basis: {(n, k): tensor, linear in the unknowns}."""
        return self._tensors.solve(tensors, unknowns)

    def coefficients(self, basis: Basis | None = None) -> dict[str, sympy.Expr]:
        """{name: Wilson coefficient}, in a basis that cdematch builds, or in your own.

        Your `basis` is {name: operator}, such as {"c": "|H† D_i H|^2"}, or the path of a basis file.
        """
        lagrangian = self._lagrangian
        if basis is not None:
            return {term.name: value.to_sympy() for term, value in WrittenBasis(lagrangian, basis).solve()}
        lagrangian.basis.require_size(lagrangian.operators.values())
        terms = (
            term for label in lagrangian.operators for term in lagrangian.coefficients(label, remainders=True)
        )
        return {term.name: value.to_sympy() for term, value in terms}

    def beta_functions(self) -> dict[str, sympy.Expr]:
        """{name: its derivative by log Λ3} for the free energy, the tadpoles and the masses.

        The symbols are named as the renormalised coefficients. This is exact for the operators up to
        dimension four, of which no others run. If the 4d potential has terms of dimension five or six, their
        two loops make the whole potential run. Other higher operators and kinetic mixing are neglected.
        """
        rates = beta_functions_3d(lagrangian_of(self._for_numbers()))
        return {name: rate.to_sympy() for name, rate in rates.items()}

    def table(
        self,
        basis: Basis | None = None,
        *,
        operators: Operators = None,
        dimensions: Dimensions = None,
        fields: Fields = None,
        involving: Fields = None,
        units: str = "3d",
    ) -> Table:
        """The coefficients with their operators, to print or to save.

        `basis` gives your own operators, as {name: text} or as the path of a basis file. With units="4d" the
        coefficients lack the powers of T that 3d fields bring. The other arguments are those of
        `Table.select`; operators that they rule out are not computed.
        """
        from cdematch.output.selection import Selection
        from cdematch.output.table import Table
        from cdematch.output.tabulate import tabulate

        selection = Selection.of(operators, dimensions, fields, involving)
        return Table(tabulate(self._lagrangian, selection, basis, units))

    def numeric(
        self, values: Given = None, /, *, nan_at_poles: bool = False, **named: object
    ) -> NumericCoefficients:
        """The renormalised coefficients as a vectorised function f(values, **named) that can be pickled.

        It takes the parameters, `T`, and `Lambda` or `Lambda_over_T` (by default Lb = 0), by name. Values
        given here are its defaults. With `input_scale`, the parameters hold at that scale and are run to Λ.
        """
        from cdematch.numerics.coefficients.wilson_coefficients import NumericCoefficients

        return NumericCoefficients(*self._at(values, named), nan_at_poles)

    def potential(
        self,
        direction: object,
        values: Given = None,
        /,
        *,
        units: str = "3d",
        dimension: int | Literal["all"] = DIMENSION,
        loops: int = _TREE_LEVEL,
        coefficients: Given = None,
        **named: object,
    ) -> Potential:
        """The potential V(φ, T) of the renormalised 3d theory, with up to two of its own `loops`.

        A direction is "S", "H[1]", {"H1[1]": 0.6, "H2[1]": 0.8}, a vector, or a list of those. The values are
        those of `numeric`; or give the 3d `coefficients`, with 0 for those left out. It has the
        operators up to `dimension`; with "all" it has no expansion in the fields or the masses. With
        units="4d" it is T V, against √T φ.
        """
        from cdematch.numerics.result.potential import potential_along

        # A keyword that is the name of one of the model's parameters gives that, unless `values` does.
        own = self._lagrangian.origin.parameters.keys() - map(
            str, values if isinstance(values, Mapping) else ()
        )
        if "loops" in own and loops is not _TREE_LEVEL:
            named["loops"], loops = loops, 0
        if "coefficients" in own and not isinstance(coefficients, Mapping | None):
            named["coefficients"], coefficients = coefficients, None
        lagrangian, point = self._at(values, named)
        return potential_along(
            lagrangian,
            direction,
            point,
            units=units,
            dimension=dimension,
            loops=loops,
            coefficients=coefficients,
        )

    def transitions(
        self,
        directions: object,
        values: Given = None,
        /,
        *,
        T: tuple[float, float] | None = None,
        loops: int = 2,
        dimension: int | Literal["all"] = DIMENSION,
        method: str = "landau",
        nucleation: bool | Mapping[str, float] = False,
        waves: bool | Mapping[str, object] = False,
        measured: Given = None,
        **named: object,
    ) -> Transitions:
        """The first-order transitions in the range `T`, from hot to cold, in 4d units and with their errors.

        The directions are those of `potential`; with None, all scalars are searched. Without `T`, the range
        reaches from above the hottest transition to where the expansion ends. The values are those of
        `numeric`, for one point; give their `input_scale`. "landau" minimises the potential in Landau gauge,
        and "strict" expands about the leading order, which does not depend on the gauge.

        With {observable: value} as `measured`, the parameters that the values leave open are those of
        `Model.fit` at `input_scale`, and the errors have the source "inputs".

        `nucleation=True` adds T_n, α and β/H, for masses in GeV. A dictionary
        in its place may set `g_star`, `planck_mass`, the `action` at which bubbles nucleate, or `gradients`.

        `waves=True` adds those, percolation and the gravitational waves. A dictionary in its place may set
        the `wall_speed`, which is a number or "lte", the `source`, "sound" or "collisions", and the `years`.
        """
        found = search_of(
            self,
            directions,
            values,
            T=T,
            loops=loops,
            dimension=dimension,
            method=method,
            nucleation=nucleation,
            waves=waves,
            measured=measured,
            **named,
        )()
        for message in found.warnings:
            warn(message)
        return found

    def scan(
        self,
        directions: object,
        points: Source,
        output: PathLike,
        values: Given = None,
        /,
        *,
        T: tuple[float, float] | None = None,
        errors: bool = False,
        timeout: float = 600,
        jobs: int | None = None,
        scheduler: object = None,
        **options: Any,
    ) -> Counter[str]:
        """Write the `transitions` of many points to a CSV file, or resume that. It gives {status: count}.

        The points are a CSV file or a list of dictionaries. The values and options are those of
        `transitions`, and hold for all. A point has `timeout` seconds, on one of `jobs` cores, by default
        all, or on the Dask cluster whose address or client is `scheduler`.
        With `errors`, each number has its total error.
        """
        from cdematch.facade.scanning import Request, scan_transitions
        from cdematch.scans.runner import Resources

        search = partial(search_of, self, directions, values, T=T, **options)
        given = [*map(str, values), *options] if isinstance(values, Mapping) else options
        request = Request(search, given, bool(errors))
        return scan_transitions(request, points, output, Resources(timeout, jobs, scheduler))

    def validity(
        self, direction: object, values: Given = None, /, *, phi_over_T: object, **named: object
    ) -> Validity:
        """The size of dimensions five and six against the lower ones, at the 4d field value `phi_over_T` × T.

        The direction is that of `potential`, and the values, with `T`, are those of `numeric`.
        """
        from cdematch.numerics.potential.validity.report import validity

        lagrangian, point = self._at(values, named, is_physical=True)
        return validity(lagrangian, direction, point, phi_over_T)

    def _repr_markdown_(self) -> str:
        from cdematch.output.formats.as_markdown import matching_markdown

        return matching_markdown(self._lagrangian)

    def __reduce__(self) -> tuple[object, ...]:
        """What has been computed holds flint's rings, which cannot be pickled."""
        return type(self), tuple(getattr(self, each.name) for each in fields(self))

    @property
    @abstractmethod
    def _lagrangian(self) -> Lagrangian3d: ...

    @abstractmethod
    def _for_numbers(self) -> Self:
        """The theory that the numerical functions evaluate."""

    def _at(
        self, values: Given, named: Mapping[str, object], is_physical: bool = False
    ) -> tuple[Lagrangian3d, ParameterPoint]:
        """The users' numbers, read, and the Lagrangian for them: that of the completed model if they run."""
        from cdematch.numerics.point.parameter_point import ParameterPoint

        keys = (*named, *values) if isinstance(values, Mapping) else named
        theory = (self._runnable if "input_scale" in map(str, keys) else self)._for_numbers()
        lagrangian = lagrangian_of(theory.physical() if is_physical else theory)
        return lagrangian, ParameterPoint.read(lagrangian, values, named)

    @property
    def _origin(self) -> FieldTheory:
        earlier = (getattr(self, each.name) for each in fields(self))
        origin = next(x for x in earlier if isinstance(x, Model | EffectiveTheory))
        return theory_of(origin) if isinstance(origin, Model) else origin._origin

    @cached_property
    def _runnable(self) -> Self:
        """The same steps from the completed model. A theory holds either its model or an earlier theory."""
        for name, origin in ((each.name, getattr(self, each.name)) for each in fields(self)):
            if isinstance(origin, Model | EffectiveTheory):
                loops = self._lagrangian.settings.running_loops
                completed = runnable(origin, loops) if isinstance(origin, Model) else origin._runnable
                return self if completed is origin else replace(self, **{name: completed})
        return self

    @cached_property
    def _tensors(self) -> CoefficientTensors:
        return CoefficientTensors(self._lagrangian)


def lagrangian_of(theory: EffectiveTheory) -> Lagrangian3d:
    """The value behind a theory."""
    return theory._lagrangian


def search_of(
    theory: EffectiveTheory,
    directions: object,
    values: Given = None,
    /,
    *,
    T: object = None,
    loops: int = 2,
    dimension: int | Literal["all"] = DIMENSION,
    method: str = "landau",
    nucleation: bool | Mapping[str, float] = False,
    waves: object = False,
    measured: Given = None,
    **named: object,
) -> Search:
    """The symbolic work of `transitions`, for any number of points."""
    from cdematch.numerics.result.search import Search
    from cdematch.numerics.result.settings import SearchSettings
    from cdematch.numerics.result.size import require_searchable
    from cdematch.numerics.vacuum.inputs import joined, separated
    from cdematch.stages.pruned import pruned

    require_searchable(theory._lagrangian)
    model = theory._origin
    if "measured" in model.parameters and not isinstance(measured, Mapping | None):
        named, measured = named | {"measured": measured}, None
    if "waves" in model.parameters and not isinstance(waves, Mapping | bool):
        named, waves = named | {"waves": waves}, False
    (values, first), (others, second) = separated(model, values), separated(model, named)
    named, measured = dict(others or {}), joined(model, measured, first, second)
    given = {str(key): x for key, x in values.items()} | named if isinstance(values, Mapping) else named
    if "Lambda" in given and "input_scale" not in given:  # the same values, and now Λ can be varied
        named = named | {"input_scale": given["Lambda"]}
    with warnings_collected() as messages:
        lagrangian, point = theory._at(values, named, is_physical=method == "strict")
    if point.runs and (
        notice := completion_notice(theory._lagrangian.origin, lagrangian.settings.running_loops)
    ):
        messages = [notice, *(x for x in messages if x != notice)]
    orders: dict[str, Any] = {"loops": loops, "dimension": dimension, "method": method}
    return Search(
        pruned(lagrangian),
        SearchSettings.read(lagrangian.origin, directions, T=T, nucleation=nucleation, waves=waves, **orders),
        point,
        measured=measured,
        known=messages,
    )
