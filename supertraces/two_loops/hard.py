"""The two-loop terms of the 3d Lagrangian, and the running of the 3d theory that their poles give.

    L_two = diagrams + counterterms − ½ (K φ) · ∂L_one/∂φ

K is what is removed from the one-loop kinetic terms of φ = R, A0. The order of a term is the number of its
fields, plus the power of the masses, with M and λ3 counted once and mu twice. Its integrals then have the
dimension 4 − order. So order 2 is the complete O(g⁴) of the masses and tadpoles.

In three dimensions only one two-loop integral has an ultraviolet pole:

    ∫∫ 1/(p² q² r²) = (1/4ε + log Λ3 + …) / 16π².

Its coefficient gives the running. The poles that are left in L_two must be the counterterm of that running.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import permutations
from typing import NamedTuple, TypeAlias

from operators.arithmetic import Rational
from operators.catalogue import OFF_SHELL, Label
from operators.reduction import SCALAR_KINETIC
from supertraces.coefficients import Coefficient, accumulate
from supertraces.formulas import Formulas
from supertraces.integrals import Master
from supertraces.two_loops.counterterms import POLE, counterterms
from supertraces.two_loops.diagrams import Diagram, Expansion, vacuum_diagrams
from supertraces.two_loops.invariance import in_basis
from supertraces.two_loops.kinematics import Powers
from supertraces.two_loops.networks import Network, Node, joined, network_of, occurrences
from supertraces.two_loops.ratios import Ratio
from supertraces.two_loops.sum_integrals import Masters, SumIntegral, two_loop_integral

MASSES = 2  # the order of the masses and tadpoles
FIELDS = ("R", "A0")
_DEGREE = 6  # of the 4d potential
_THERMAL = {Master("B", 1): Rational(1, 12), Master("F", 1): Rational(-1, 24)}  # over T², at d = 3


class LeftoverPoleError(ArithmeticError):
    """A two-loop pole is not the counterterm of the 3d theory. This is a fault in cdematch."""


class Term(NamedTuple):
    """A network times two master integrals, or one and a counterterm's pole; in the running, by itself."""

    masters: Masters
    network: Network


Terms: TypeAlias = dict[Term, Ratio]


def order_of(network: Network) -> int:
    masses = sum(max(0, {"H": 4, "m": 3, "mc": 3}.get(head, 0) - len(indices)) for head, indices in network)
    return masses + sum(occurrences(network, field) for field in FIELDS)


def bare(order: int) -> Terms:
    """The diagrams alone, in the bare parameters."""
    return _summed(order, _integrated)


def subtracted(order: int) -> Terms:
    """The diagrams and their counterterms, in MS-bar parameters and the fields of the 4d theory."""
    formula = _summed(order, lambda diagram: {m: Ratio.of(c) for m, c in counterterms(diagram).items()})
    for term, ratio in bare(order).items():
        accumulate(formula, term, ratio)
    check_poles(formula, order)
    return formula


def normalisation(kinetic: Formulas, loop: Formulas, order: int, subtract: bool) -> Terms:
    """What removing these terms from the kinetic ones does to the one-loop terms, to first order."""
    formula: Terms = {}
    for label, field in zip(SCALAR_KINETIC, FIELDS, strict=True):
        gradient = OFF_SHELL[label].variables[0]
        factors = list(_networks(kinetic, [label]))
        if subtract:
            factors += [(POLE, k, -c.subs({"d": 3})) for master, k, c in factors if master.s == 2]
        potential = [key for key, operator in OFF_SHELL.items() if set(operator.factors) <= set(FIELDS)]
        for second, network, y in _networks(loop, potential):
            for first, matrix, x in factors:
                if order_of(matrix) + order_of(network) > order:
                    continue
                for product in _inserted(matrix, gradient, network, field):
                    _add(formula, tuple(sorted((first, second))), product, Ratio.of(-x * y / 2))
    return formula


def running() -> Terms:
    """16π² d/d log Λ3 of the Lagrangian of any 3d theory of scalars R and gauge fields. It is exact."""
    poles = _ultraviolet(vacuum_diagrams(Expansion(MASSES, lambda vertex: order_of(vertex.network))))
    return {Term((), network): Ratio.of(-coefficient) for network, coefficient in poles.items()}


def check_poles(formula: Terms, order: int) -> None:
    """The poles must cancel against those of the zero modes, which are the 3d theory."""
    static = [diagram for diagram in _diagrams(order) if "F" not in diagram.statistics]
    poles = {network: coefficient / 4 for network, coefficient in _ultraviolet(static).items()}
    for (masters, network), ratio in formula.items():
        denominator = ratio.denominator.subs({"d": 3})
        regular = [master for master in masters if master.s != 2]
        if denominator.is_zero() or (len(regular) < 2 and not _THERMAL.keys() & regular):
            raise LeftoverPoleError(f"the 3d theory has no counterterm for {masters} × {network}")
        if len(regular) == 1:
            accumulate(poles, network, ratio.numerator.subs({"d": 3}) / denominator * _THERMAL[regular[0]])
    if poles:
        raise LeftoverPoleError(f"these poles are left over, in units of T²/16π²ε: {poles}")


@cache
def _diagrams(order: int) -> list[Diagram]:
    return vacuum_diagrams(Expansion(order, lambda v: order_of(v.network), thermal=True, degree=_DEGREE))


def _integrated(diagram: Diagram) -> dict[Masters, Ratio]:
    total: dict[Masters, Ratio] = {}
    for powers, coefficient in diagram.with_denominators(diagram.numerator).items():
        integral = SumIntegral(tuple(-n for n in powers.squares), powers.frequencies)
        for masters, ratio in two_loop_integral(integral, diagram.statistics).items():
            accumulate(total, masters, ratio * coefficient)
    return total


def _summed(order: int, value: Callable[[Diagram], dict[Masters, Ratio]]) -> Terms:
    formula: Terms = {}
    for diagram in _diagrams(order):
        if in_basis(diagram.network):
            for masters, ratio in value(diagram).items():
                _add(formula, masters, diagram.network, ratio)
    return formula


def _add(formula: Terms, masters: Masters, network: Network, ratio: Ratio) -> None:
    for independent, weight in in_basis(network).items():
        accumulate(formula, Term(masters, independent), ratio * weight)


def _ultraviolet(diagrams: list[Diagram]) -> dict[Network, Coefficient]:
    """The coefficient of 1/(p² q² r²) at d = 3, without frequencies."""
    total: dict[Network, Coefficient] = {}
    for diagram in diagrams:
        if coefficient := diagram.with_denominators(diagram.numerator).get(Powers((-1, -1, -1))):
            for network, weight in in_basis(diagram.network).items():
                accumulate(total, network, coefficient.subs({"d": 3}) * weight)
    return total


def _networks(formulas: Formulas, labels: list[Label]) -> Iterator[tuple[Master, Network, Coefficient]]:
    for label in labels:
        for (master, form), coefficient in formulas.get(label, {}).items():
            if master is not None and OFF_SHELL[label].factors:
                sign, network = network_of(form)
                yield master, network, sign * coefficient


def _numbered(network: Network, name: str) -> tuple[Network, list[str]]:
    """With each occurrence of a name told apart."""
    names = [f"{name} {k}" for k in range(occurrences(network, name))]
    unused = iter(names)
    return tuple(Node(h, tuple(next(unused) if k == name else k for k in ks)) for h, ks in network), names


def _inserted(matrix: Network, gradient: str, network: Network, field: str) -> Iterator[Network]:
    """The terms of (K φ) · ∂ network / ∂φ, for matrix = ½ gradient · K · gradient."""
    (matrix, ends), (network, places) = _numbered(matrix, gradient), _numbered(network, field)
    for inner, outer in permutations(ends):
        for place in places:
            names = {other: field for other in places if other != place}
            yield joined([(matrix, {inner: 0, outer: field}), (network, {place: 0, **names})], first=1)
