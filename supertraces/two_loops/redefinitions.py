"""The field redefinitions of `supertraces.redefinitions`, at their second order.

A kinetic matrix Z becomes 1 by φ → Z^(−1/2) φ, which acts on the rest of the Lagrangian as

    exp Δ,        Δ = −½ (φ log Z) · ∂/∂φ.

The physical basis shifts the fields by δφ, which holds Z(3). So up to order 4, all that it adds at two loops
is δφ · ∂L_thermal/∂φ: the equations of motion hold the one-loop thermal masses and tadpoles.
"""

from collections.abc import Iterator, Sequence

from operators.arithmetic import Rational
from operators.catalogue import OFF_SHELL, Label
from operators.monomials import monomial_of, slots_of
from operators.reduction import RENORMALISABLE, Shift, Unlabelled, eliminate
from operators.trees import leaf, substitute
from supertraces.formulas import Formulas
from supertraces.redefinitions import GAUGE_KINETIC, in_slots
from supertraces.two_loops.counterterms import MIXING
from supertraces.two_loops.networks import Node
from supertraces.two_loops.ratios import Ratio
from supertraces.two_loops.terms import (
    COUPLINGS,
    Term,
    Terms,
    collected,
    contracted,
    derivative,
    of_loops,
    of_operators,
    scaled,
    summed,
    tensor_term,
    term_of,
    with_names,
)
from supertraces.two_loops.vertices import BACKGROUNDS

_TEMPORAL: Label = (4, 2)
# The variables that each kinetic term rescales.
_RESCALED: dict[Label, tuple[str, ...]] = {(4, 1): ("R",), _TEMPORAL: ("A0", "DA0"), GAUGE_KINETIC: ("F",)}


def canonical(lagrangian: Terms, kinetic: Label, order: int, blocks: int = 1) -> Terms:
    """With this kinetic term removed, but for its part that mixes two of the blocks of the gauge fields."""
    matrix, operator = _kinetic_matrix(lagrangian, kinetic, blocks), OFF_SHELL[kinetic]
    removed = with_names(matrix, dict.fromkeys("01", operator.variables[0]))
    rest = summed(lagrangian, scaled(removed, Rational(-1, operator.denominator)))
    return _rescaled(rest, matrix, _RESCALED[kinetic], order)


def with_landau_normalisation(lagrangian: Terms, order: int) -> Terms:
    """With A0 rescaled such that its kinetic term is that of Landau gauge.

    What depends on ξ there is a number for each simple factor, so it commutes with the rest.
    """
    own = of_operators(lagrangian, _TEMPORAL)
    landau = in_landau_gauge(own)
    difference = _kinetic_matrix(summed(own, scaled(landau, -1)), _TEMPORAL, 1)
    ratio = summed(difference, scaled(_product(difference, _kinetic_matrix(landau, _TEMPORAL, 1), order), -1))
    return summed(_rescaled(summed(lagrangian, scaled(own, -1)), ratio, ("A0",), order), landau)


def in_landau_gauge(terms: Terms) -> Terms:
    return collected((term, ratio.subs("xi", 0)) for term, ratio in terms.items())


def gauge_couplings(lagrangian: Terms, order: int, blocks: int) -> Terms:
    """(1/Z − 1)(F, F). On a unit vector of one factor, it is the relative change of its squared coupling."""
    matrix = _kinetic_matrix(lagrangian, GAUGE_KINETIC, blocks)
    return with_names(summed(scaled(matrix, -1), _product(matrix, matrix, order)), {"0": "F", "1": "F"})


def rescaled_mixing(loop: Terms, blocks: int) -> Terms:
    """What making the gauge fields canonical at one loop adds to a kinetic mixing of the tree level."""
    parts = []
    for kinetic in _TEMPORAL, GAUGE_KINETIC:
        operator = OFF_SHELL[kinetic]
        tree = scaled(tensor_term(Node(MIXING, operator.variables)), Rational(1, operator.denominator))
        parts.append(
            _rescaled(tree, _kinetic_matrix(loop, kinetic, blocks), operator.variables[:1], COUPLINGS)
        )
    return of_loops(summed(*parts), 1)


def thermal_shifts(lagrangian: Terms, loop: Formulas) -> Terms:
    """δφ · ∂L_thermal/∂φ, for the δφ that removes the redundant operators of the one-loop formulas."""
    tree = of_loops(lagrangian, 0)
    thermal = {term: ratio for term, ratio in of_loops(lagrangian, 1).items() if term.masters[0].s == 1}
    terms = []
    for field in BACKGROUNDS:
        shift = collected(_shift(loop, field))
        plain = {term: ratio for term, ratio in shift.items() if not derivative({term: ratio}, "DD", "w")}
        # D²φ stands in δφ too, and another step removes the kinetic term that it would leave.
        on_shell = contracted(derivative(shift, "DD", "w"), derivative(tree, field, "w"), "w", COUPLINGS)
        terms.append(contracted(summed(plain, on_shell), derivative(thermal, field, "v"), "v", COUPLINGS))
    return summed(*terms)


def _shift(loop: Formulas, kind: str) -> Iterator[tuple[Term, Ratio]]:
    """The terms of v · δφ in Z(3), with "DD" for D²φ. Their dimension leaves room for no other derivative."""
    for label, formula in loop.items():
        if isinstance(label, Unlabelled) or label[0] <= RENORMALISABLE:
            continue
        monomial = monomial_of(OFF_SHELL[label])[1]
        leading = {s: c for s, c in formula.items() if s.master and s.master.s == 3}
        for shift, arguments, weight in eliminate(monomial, RENORMALISABLE):
            if isinstance(shift, Shift) and shift.monomial[shift.position].kind == kind:
                names = [
                    leaf("v" if k == shift.position else "DD" if x.derivatives else x.kind, x.index_kind)
                    for k, x in enumerate(shift.monomial)
                ]
                named = dict(zip(slots_of(shift.monomial), names, strict=True))
                slots = {s: substitute(x, named) for s, x in zip(slots_of(monomial), arguments, strict=True)}
                for (master, form), coefficient in in_slots(OFF_SHELL[label], leading):
                    yield term_of(master, substitute(form, slots), Ratio.of(coefficient * weight))


def _kinetic_matrix(lagrangian: Terms, kinetic: Label, blocks: int) -> Terms:
    """Z − 1 within the blocks, with the indices "0" and "1"."""
    operator = OFF_SHELL[kinetic]
    second = derivative(of_operators(lagrangian, kinetic), operator.variables[0], "0", "1")
    matrix = scaled(second, Rational(operator.denominator, 2))
    if blocks == 1:
        return matrix
    inner, parts = with_names(matrix, {"0": "a", "1": "b"}), []
    for k in range(blocks):
        left, right = (tensor_term(Node(f"block {k}", ends)) for ends in (("0", "a"), ("b", "1")))
        parts.append(contracted(contracted(left, inner, "a", COUPLINGS), right, "b", COUPLINGS))
    return summed(*parts)


def _product(left: Terms, right: Terms, order: int) -> Terms:
    return contracted(with_names(left, {"1": "v"}), with_names(right, {"0": "v"}), "v", order)


def _rescaled(terms: Terms, matrix: Terms, fields: Sequence[str], order: int) -> Terms:
    """After φ → (1 + matrix)^(−1/2) φ, for these fields."""
    exponent = summed(
        scaled(matrix, Rational(-1, 2)), scaled(_product(matrix, matrix, order), Rational(1, 4))
    )
    shifts = {field: with_names(exponent, {"0": "v", "1": field}) for field in fields}

    def varied(terms: Terms) -> Terms:
        lower = of_loops(terms, 0, 1)
        return summed(*(contracted(derivative(lower, x, "v"), shifts[x], "v", order) for x in fields))

    first = varied(terms)
    return summed(terms, first, scaled(varied(first), Rational(1, 2)))
