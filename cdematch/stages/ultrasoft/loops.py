"""What the heavy fields add to the operators of the light ones, at points of the light fields."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import sympy

from cdematch.basis import AutomaticBasis, Terms
from cdematch.evaluation.grading import Grade, PartialPoint, Point
from cdematch.evaluation.networks import Networks, at_point
from cdematch.evaluation.sampler import Sampler, Term
from cdematch.evaluation.scheme import Scheme
from cdematch.evaluation.tables import Table, Tables
from cdematch.exact import ONE, Number, Polynomial
from cdematch.exact.matrices import inner, rows_of
from cdematch.lagrangian.invariant_values import values_at
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.stages.ultrasoft.heavy_fields import HeavyFields
from cdematch.stages.ultrasoft.integration import LINES, Integration
from cdematch.stages.ultrasoft.light_fields import LightFields, projector
from cdematch.tensors.storage import Index, Parts, Storage, orbit_size, scaled
from operators.arithmetic import Rational
from operators.catalogue import OFF_SHELL, VARIABLES, Label, Operator
from operators.trees import SPACES, Form, Scalar, force
from supertraces.coefficients import Coefficient, accumulate
from supertraces.massive import Powers
from supertraces.soft.counting import ORDER, TWO_LOOP_ORDER, inverse
from supertraces.soft.lagrangian import DIMENSION_FIVE, Options, lagrangian
from supertraces.soft.masses import two_loops
from supertraces.two_loops.networks import Network

_PROPAGATORS = {head: int(head[1:]) for head in SPACES if head.startswith("G")}


class SoftLoops:
    """The gauge parameter `xi` cancels. Off shell it enters with two light equations of motion, at ε⁸."""

    def __init__(
        self, soft: Lagrangian3d, heavy: HeavyFields, light: LightFields, xi: sympy.Expr = sympy.S.Zero
    ) -> None:
        self._soft, self._heavy, self._light = soft, heavy, light
        self._scheme = Scheme(sympy.Integer(3), xi)
        self._options = Options(tuple(heavy.sources), soft.settings.is_physical)
        self._integration = Integration([mass.square for mass in heavy.masses], heavy.orders)

    def through_one_loop(self, basis: AutomaticBasis, operator: Operator) -> Terms:
        terms = self._terms.get(operator.label, [])
        marked = basis.project(
            operator, lambda _, points: [self._sampler.values(terms, self.lifted(p)) for p in points]
        )
        return [(x, self._integration(value, ORDER - operator.dimension)) for x, value in marked]

    def at_point(self, operator: Operator, point: Point) -> dict[Grade, Polynomial]:
        """The same at one point, without a basis."""
        sampler = Sampler(self._tables, numerical=False)
        values = sampler.values(self._terms.get(operator.label, []), self.lifted(point))
        return {grade: self._integration(x, ORDER - operator.dimension) for grade, x in values.items()}

    def two_loops(self, basis: AutomaticBasis, operator: Operator, xi: int = 0) -> Terms:
        numerators: dict[Network, dict[Powers, Coefficient]] = {}
        for (squares, network), coefficient in two_loops(self._options)[operator.label].items():
            accumulate(numerators.setdefault(network, {}), squares, coefficient.subs({"xi": xi}))
        terms = [
            (self._integration.two_loops(numerator), network)
            for network, numerator in numerators.items()
            if numerator
        ]
        components = self._networks.components(terms, operator.variables)
        marked = basis.project(
            operator,
            lambda _, points: [at_point(components, operator.variables, self.lifted(p)) for p in points],
        )
        return [(x, self._integration(value, TWO_LOOP_ORDER - operator.dimension)) for x, value in marked]

    def tadpole_terms(self) -> list[Polynomial]:
        """For S = t/m²: S·m²S, and what the cubic and the quartic coupling add to it at that S."""
        shift = inverse(force())
        forms = [Form("dot", (shift, force(*[shift] * legs))) for legs in (0, 2, 3)]
        values = [self._tree_level(form, {}).get((), Polynomial.of(0)) for form in forms]
        return [values[0], values[1], values[2] * Rational(1, 2)]

    def mixing_angles(self) -> dict[str, Polynomial]:
        """The mean square of the angle by which each light multiplet mixes with the heavy fields."""
        heavy_part = inverse(force(Scalar("R")))
        angles = {}
        for multiplet in self._light.multiplets:
            whole = projector([multiplet])
            columns = list(rows_of(whole).values())
            values = self._tree_level(Form("dot", (heavy_part, heavy_part)), {"R": columns})
            trace = Polynomial.sum([value for (left, right), value in values.items() if left == right])
            angles[multiplet.name] = trace * inner(whole, whole).inverse()
        return angles

    def _tree_level(self, form: Form, point: Point) -> dict[Grade, Polynomial]:
        values = Sampler(self._tables, numerical=False).values([Term(Polynomial.of(1), form)], point)
        return {grade: self._integration(value, 2 * ORDER) for grade, value in values.items()}

    def lifted(self, point: Point) -> Point:
        lifted = {v: list(map(self._light.lifted, x)) if VARIABLES[v] == "s" else x for v, x in point.items()}
        return PartialPoint(lifted, point.grades) if isinstance(point, PartialPoint) else lifted

    @cached_property
    def _terms(self) -> dict[Label, list[Term]]:
        found: dict[Label, list[Term]] = {}
        formulas = lagrangian(self._options)
        for label in OFF_SHELL:
            for (master, form), coefficient in formulas.get(label, {}).items():
                if weight := self._scheme.weight(None, coefficient):
                    integral = self._integration.one_loop(-master.s) if master else 1
                    found.setdefault(label, []).append(Term(weight * integral, form))
        return found

    @cached_property
    def _sampler(self) -> Sampler:
        return Sampler(self._tables, True, [term.weight for terms in self._terms.values() for term in terms])

    @cached_property
    def _tables(self) -> Tables:
        # Without a source, no loop holds both light and heavy scalars.
        extra = {
            (head, 0): self._propagator(0, n, bool(self._options.sources)) for head, n in _PROPAGATORS.items()
        }
        extra |= {(head, 0): table for head, table in self._projectors().items()}
        return Tables(self._heavy.model, extra=extra | dict(self._dimension_five()))

    @cached_property
    def _networks(self) -> Networks:
        extra = {
            f"{head} {line}": self._propagator(line, n, True)
            for head, n in _PROPAGATORS.items()
            for line in range(LINES)
        }
        tadpoles = self._heavy.model.couplings.tensors.get("lambda1", {})
        return Networks(self._tables, extra | {"tadpole": Table("S", tadpoles)})

    def _projectors(self) -> dict[str, Table]:
        return {
            "light": Table("SS", self._light_part),
            "inverse": Table("SS", self._of_masses(self._integration.inverses)),
        }

    @property
    def _light_part(self) -> Parts:
        return scaled([(sympy.S.One, dict(self._light.projector.items()))])

    def _propagator(self, line: int, power: int, with_light: bool) -> Table:
        heavy = self._of_masses([mark**power for mark in self._integration.propagators[line]])
        return Table("SS", {**heavy, **(self._light_part if with_light else {})})

    def _of_masses(self, values: Sequence[sympy.Expr]) -> Parts:
        """Σ_k value_k P_k."""
        pairs = zip(values, self._heavy.masses, strict=True)
        return {value: dict(mass.projector.items()) for value, mass in pairs}

    def _dimension_five(self) -> Iterator[tuple[tuple[str, int], Table]]:
        """The tensors of the soft operators that are linear in the heavy fields, if those are of order ε²."""
        for head, label in DIMENSION_FIVE.items():
            operator = OFF_SHELL[label]
            is_used = label in self._soft.operators and min(self._options.sources, default=3) < 3
            invariants = (
                [x for x in self._soft.invariants(label) if self._heavy.legs(x) == 1] if is_used else []
            )
            terms = [(x, Polynomial.atom(self._heavy.symbol(x))) for x in invariants]
            spaces = operator.indices.replace("s", "S").replace("a", "V")
            yield (head, len(spaces) - 2), Table(spaces, self._tensor(operator, terms))

    def _tensor(self, operator: Operator, terms: Terms) -> Parts:
        sizes, groups = self._soft.model.couplings.sizes, tuple(operator.symmetric_groups.values())
        kinds = dict(zip(operator.variables, operator.indices, strict=True))
        point = {variable: [{k: ONE} for k in range(sizes[kind])] for variable, kind in kinds.items()}
        entries: list[tuple[sympy.Expr, Mapping[Index, Number]]] = []
        for grade, value in values_at(self._soft.model.content, terms, point).items():
            marks = {variable: iter([k for v, k in grade if v == variable]) for variable in point}
            index = tuple(next(marks[variable]) for variable in operator.variables)
            share = Rational(operator.denominator, orbit_size(index, groups))
            entries += [(coupling, {index: x * share}) for coupling, x in value.by_monomial().items()]
        return Storage((), scaled(entries), groups).all_parts
