from collections import Counter

import pytest

from operators.arithmetic import Rational
from operators.catalogue import OFF_SHELL, PHYSICAL
from operators.monomials import Field, monomial_of, with_epsilons
from operators.reduction import Unlabelled, _monomials, reduce
from operators.relations import identities

R, A0 = Field("R"), Field("A0")


def by_target(monomial, physical=False):
    """The weights for a totally symmetric tensor, as of a single neutral field."""
    totals = Counter()
    for target, arguments, weight in reduce(monomial, physical):
        if not any(argument.args for argument in arguments):
            totals[target] += weight
    return {target: weight for target, weight in totals.items() if weight}


def test_integration_by_parts():
    assert by_target((R, R, R, Field("R", (0, 0)))) == {(6, 4): -3}
    assert by_target((R, Field("R", (0, 0, 1, 1)))) == {(6, 15): 1}
    assert by_target((Field("R", (0, 0)),)) == {}


def test_bianchi():
    strength = Field("F", (0,), (1, 2))
    assert by_target((strength, strength)) == {(6, 13): 2}


def test_a_commutator_leaves_a_field_strength():
    monomial = (Field("R", (0, 1)), Field("R", (0, 1)))
    assert {piece.target for piece in reduce(monomial)} == {(6, 15), (6, 14), (6, 2)}


def test_two_epsilons_make_deltas():
    fields = [Field("F", (), (1, 2)), Field("F", (), (3, 4))]
    terms = with_epsilons(fields, [(0, 1, 2), (0, 3, 4)])
    assert sum(weight * by_target(monomial).get((4, 3), 0) for weight, monomial in terms) == 2


def test_what_the_catalogue_lacks_is_kept():
    assert by_target((A0, A0, A0)) == {Unlabelled((A0, A0, A0)): 1}


@pytest.mark.parametrize("label", [label for label, operator in OFF_SHELL.items() if not operator.constraint])
def test_an_operator_reduces_to_itself(label):
    scale, monomial = monomial_of(OFF_SHELL[label])
    assert by_target(monomial) == {label: 1 / scale}


@pytest.mark.parametrize("label", list(OFF_SHELL))
@pytest.mark.parametrize("physical", [False, True])
def test_each_basis_is_complete(label, physical):
    factors = monomial_of(OFF_SHELL[label])[1]
    kinds, derivatives = tuple(sorted(f.kind for f in factors)), sum(len(f.derivatives) for f in factors)
    targets = {piece.target for m in _monomials(kinds, derivatives) for piece in reduce(m, physical)}
    assert targets
    assert targets <= set(PHYSICAL if physical else OFF_SHELL)


def test_the_commutator_identity():
    first, second, remainder = next(
        r for r in identities((R, Field("R", (0, 1)), Field("F", (), (0, 1)))) if r[-1].arguments[1].args
    )
    assert (first.weight, second.weight, remainder.weight) == (Rational(1), Rational(-1), Rational(-1))
    assert remainder.monomial == (R, Field("F", (), (0, 1)), Field("F", (), (0, 1)), R)
