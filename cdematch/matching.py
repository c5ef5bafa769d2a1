"""The matching of one model: the 3d effective theory as tensors and as Wilson coefficients."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING

import sympy

from cdematch import symbols
from cdematch.errors import BasisError, CdematchError
from cdematch.evaluation.components import MatchedTensor
from cdematch.evaluation.scheme import Scheme
from cdematch.evaluation.tables import Tables
from cdematch.evaluation.theory import Theory, temperature_factor
from cdematch.exact import Polynomial
from cdematch.exact.values import exact_expression
from cdematch.formulas.redefinition import Redefinition
from cdematch.labels import DIMENSION, checked_label, checked_mass_order
from cdematch.model.model import Model
from cdematch.tensors import projection
from cdematch.tensors.tensor import Tensor, as_tensor
from operators.catalogue import OFF_SHELL, PHYSICAL, Label, Operator
from operators.trees import mass_power
from supertraces.lagrangian import Options, lagrangian, off_shell_loop
from supertraces.redefinitions import GAUGE_KINETIC
from supertraces.words import Truncation

if TYPE_CHECKING:
    from cdematch.basis import AutomaticBasis, Invariant
    from cdematch.basis.written import Basis
    from cdematch.numerics.coefficients import NumericCoefficients
    from cdematch.numerics.inputs import Given
    from cdematch.numerics.potential import Potential
    from cdematch.numerics.validity import Validity
    from cdematch.output.table import Dimensions, Fields, Operators, Table


def match(model: Model, d: object = 3, xi: object = symbols.xi, mass_order: int = 0) -> Matching:
    """Integrate out the hard modes of a model at one loop. Nothing is computed until it is asked for.

    `d` is the number of spatial dimensions and `xi` the gauge parameter: numbers, or `cm.d` and `cm.xi`. An
    operator of dimension n keeps masses up to the power max(0, 4 − n) + `mass_order`.
    """
    if not isinstance(model, Model):
        hint = f": use cm.load_model({model!r})" if isinstance(model, str) else ""
        raise CdematchError(f"match needs a Model, not a {type(model).__name__}{hint}")
    dimension, gauge = exact_expression(d, "d"), exact_expression(xi, "xi")
    for name, value in ("d", dimension), ("xi", gauge):
        if taken := sorted(({str(s) for s in value.free_symbols} - {name}) & symbols.RESERVED.keys()):
            raise CdematchError(f"{name} holds the symbol {taken[0]}, which is {symbols.RESERVED[taken[0]]}")
    if dimension.is_number and not dimension.is_positive:
        raise CdematchError(f"d is {dimension}, but the number of spatial dimensions must be positive")
    return Matching(model, dimension, gauge, checked_mass_order(mass_order))


@dataclass(frozen=True, eq=False)
class Matching:
    """The 3d Lagrangian of a model, tree level plus one loop. Get one from `match`."""

    model: Model
    d: sympy.Expr
    xi: sympy.Expr
    mass_order: int
    is_physical: bool = False
    is_renormalized: bool = False
    _tensors: dict[Label, MatchedTensor] = field(default_factory=dict, init=False, repr=False)
    _projections: dict[Label, list[tuple[Invariant, Polynomial]]] = field(
        default_factory=dict, init=False, repr=False
    )

    def physical(self) -> Matching:
        """The same theory with the redundant operators removed by field redefinitions. It is free of ξ."""
        return self if self.is_physical else replace(self, is_physical=True)

    def renormalized(self) -> Matching:
        """The same theory in MS-bar about d = 3, whatever `d` was, and for canonical fields.

        The thermal masses are written out, the logarithms are `cm.Lb` and `cm.Lf`, and the finite integrals
        from Zb(3) and Zf(3) on keep their names.
        """
        return self if self.is_renormalized else replace(self, d=sympy.Integer(3), is_renormalized=True)

    def tensor(self, n: int, k: int) -> Tensor:
        """The coefficient tensor O^(n,k).

        At d = 3 the finite remainder of (d − 3) × Z(2) is kept, so operators up to dimension four have terms
        in 1/π² without a master integral.
        """
        return self._tensor(checked_label((n, k)))

    def redefinition(self) -> Redefinition:
        """The field redefinition that leads from the off-shell basis to the physical one, for printing."""
        sizes = self.model._couplings.sizes
        return Redefinition(
            frozenset(label for label, op in OFF_SHELL.items() if all(sizes[k] for k in op.indices))
        )

    def symmetrize(self, label: Label, tensor: object) -> Tensor:
        """The part of a tensor that has the symmetries of the operator (n, k), as `solve` requires."""
        return projection.with_symmetry(*self._shaped(label, tensor))

    def solve(
        self, tensors: Mapping[Label, object], unknowns: Iterable[sympy.Expr]
    ) -> dict[sympy.Expr, sympy.Expr]:
        """The Wilson coefficients in your own tensor basis: {(n, k): tensor, linear in the unknowns}."""
        if not isinstance(tensors, Mapping):
            raise BasisError("the tensors must be given as {(n, k): tensor}")
        shaped = [self._shaped(label, tensor) for label, tensor in tensors.items()]
        ansatzes = [
            projection.Ansatz(op, tensor, self._tensor(op.label).polynomials) for op, tensor in shaped
        ]
        listed = (
            list(unknowns)
            if isinstance(unknowns, Iterable) and not isinstance(unknowns, sympy.Expr)
            else [unknowns]
        )
        return projection.solve(ansatzes, listed, self.model.parameters)

    def coefficients(self, basis: Basis | None = None) -> dict[str, sympy.Expr]:
        """{name: Wilson coefficient}, in a basis that cdematch builds, or in your own.

        Your `basis` is {name: operator}, such as {"c": "|H† D_i H|^2"}, or the path of a basis file.
        """
        if basis is not None:
            from cdematch.basis.written import written_coefficients

            return {operator.name: value.to_sympy() for operator, value in written_coefficients(self, basis)}
        return {
            term.name: value.to_sympy()
            for label in self._operators
            for term, value in self._named_values(label)
        }

    def table(
        self,
        basis: Basis | None = None,
        *,
        operators: Operators = None,
        dimensions: Dimensions = None,
        fields: Fields = None,
        involving: Fields = None,
    ) -> Table:
        """The coefficients with their operators, to print or to save.

        `basis` gives your own operators, as {name: text} or as the path of a basis file. The other arguments
        are those of `Table.select`; operators that they rule out are not computed.
        """
        from cdematch.output.selection import Selection
        from cdematch.output.tabulate import tabulate

        return tabulate(self, Selection.of(operators, dimensions, fields, involving), basis)

    def numeric(
        self, values: Given = None, /, *, nan_at_poles: bool = False, **named: object
    ) -> NumericCoefficients:
        """The renormalised coefficients as a vectorised function f(values, **named) that can be pickled.

        It takes the parameters, `T`, and `Lambda` or `Lambda_over_T` (by default Lb = 0), by name. Values
        given here are its defaults. With `input_scale`, the parameters hold at that scale and are run to Λ.
        """
        from cdematch.numerics.coefficients import NumericCoefficients

        return NumericCoefficients(self, values, named, nan_at_poles)

    def potential(
        self,
        direction: object,
        values: Given = None,
        /,
        *,
        units: str = "3d",
        dimension: int = DIMENSION,
        **named: object,
    ) -> Potential:
        """The tree-level potential V(φ, T) of the renormalised 3d theory, with operators up to `dimension`.

        A direction is "S", "H[1]", {"H1[1]": 0.6, "H2[1]": 0.8}, a vector, or a list of those. The values are
        those of `numeric`. With units="4d" it is T V, as a function of √T φ.
        """
        from cdematch.numerics.potential import Potential

        return Potential(self, direction, values, named, units, dimension)

    def validity(
        self, direction: object, values: Given = None, /, *, phi_over_T: object, **named: object
    ) -> Validity:
        """The size of dimensions five and six against the lower ones, at the 4d field value `phi_over_T` × T.

        The direction is that of `potential`, and the values, with `T`, are those of `numeric`.
        """
        from cdematch.numerics.validity import Validity

        return Validity(self, direction, values, named, phi_over_T)

    def _repr_markdown_(self) -> str:
        from cdematch.output.notebook import matching_markdown

        return matching_markdown(self)

    def __reduce__(self) -> tuple[object, ...]:
        """What has been computed holds flint's rings, which cannot be pickled."""
        return Matching, tuple(getattr(self, each.name) for each in fields(self) if each.init)

    @property
    def _operators(self) -> Mapping[Label, Operator]:
        return PHYSICAL if self.is_physical else OFF_SHELL

    def _operator(self, label: Label) -> Operator:
        return self._operators.get(label, OFF_SHELL[label])

    @property
    def _truncation(self) -> Truncation:
        return Truncation(DIMENSION, self.mass_order)

    @cached_property
    def _theory(self) -> Theory:
        abelian = []
        if self.is_renormalized:  # Each U(1) but one is a block of its own, so kinetic mixing stays.
            from cdematch.model.gauge_algebra import abelian_blocks

            abelian = abelian_blocks(self.model._couplings)
        options = Options(self._truncation, self.is_physical, 1 + len(abelian) if self.is_renormalized else 0)
        tables = Tables(self.model, abelian)
        return Theory(tables, lagrangian(options), Scheme(self.d, self.xi, self.is_renormalized))

    def _tensor(self, label: Label) -> MatchedTensor:
        if label not in self._tensors:
            self._tensors[label] = MatchedTensor(self._theory, self._operator(label))
        return self._tensors[label]

    def _shaped(self, label: object, data: object) -> tuple[Operator, Tensor]:
        operator = self._operator(checked_label(label))
        name = projection.name_of(operator.label)
        tensor, shape = as_tensor(data, f"the tensor for {name}"), self._tensor(operator.label).shape
        if tensor.shape != shape:
            raise BasisError(
                f"the tensor for {name} has the shape {tensor.shape}, but needs the shape {shape}: "
                f"its indices belong to {', '.join(operator.factors) or 'no field'}"
            )
        return operator, tensor

    @cached_property
    def _basis(self) -> AutomaticBasis:
        from cdematch.basis import AutomaticBasis

        return AutomaticBasis(self.model._content, self.model._couplings.sizes)

    def _projected(self, label: Label) -> list[tuple[Invariant, Polynomial]]:
        """The automatic basis of one operator, with its coefficients."""
        if label not in self._projections:
            operator = self._operators[label]
            scale = temperature_factor(len(operator.factors))
            projected = self._basis.project(operator, self._theory.sample)
            self._projections[label] = [(invariant, value * scale) for invariant, value in projected]
        return self._projections[label]

    def _named_values(self, label: Label) -> list[tuple[Invariant, Polynomial]]:
        """What users see of one operator. The gauge couplings follow their kinetic terms."""
        from cdematch.basis import Invariant

        couplings = self._gauge_couplings if label == GAUGE_KINETIC else {}
        return self._projected(label) + [
            (Invariant(f"g3sq_{name}", label, "", (name,), "squared gauge coupling", str), value)
            for name, value in couplings.items()
        ]

    @cached_property
    def _gauge_couplings(self) -> dict[str, Polynomial]:
        """g_3d² = g² T (1 − K) by gauge field, with K the correction to its ¼ F²; if renormalised."""
        if not self.is_renormalized:
            return {}
        truncation, operator = self._truncation, OFF_SHELL[GAUGE_KINETIC]
        loop = off_shell_loop(truncation)[GAUGE_KINETIC]
        terms = self._theory.weighted(
            {s: c for s, c in loop.items() if truncation.keeps(operator.dimension, mass_power(s.form))}
        )
        gauged = [
            (f.name, f.coupling, f.embedding[0])
            for f in self.model._content.factors
            if f.coupling is not None
        ]
        values = self._theory.sampler.values(terms, {"F": [unit for *_, unit in gauged]})
        return {
            name: Polynomial.from_sympy(coupling**2 * symbols.T)
            * (1 - operator.denominator * values.get((("F", k), ("F", k)), Polynomial.of(0)))
            for k, (name, coupling, _) in enumerate(gauged)
        }
