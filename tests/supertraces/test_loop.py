import pytest

from operators.catalogue import OFF_SHELL
from operators.monomials import dimension_of
from operators.reduction import Unlabelled
from supertraces.coefficients import ONE
from supertraces.commutators import NotCovariantError, Pattern, covariant_form
from supertraces.lagrangian import off_shell_loop
from supertraces.loop import one_loop
from supertraces.words import Truncation


def test_a_remainder_that_is_not_covariant_raises():
    with pytest.raises(NotCovariantError):
        covariant_form({Pattern((2,), (0, 0)): ONE}, letters=1)  # tr X D²


def test_the_catalogue_holds_all_that_the_loop_gives():
    formulas = off_shell_loop(Truncation(6, 1))
    assert set(formulas) == set(OFF_SHELL)
    assert all(c.degrees()[2] == 0 for formula in formulas.values() for c in formula.values())  # no 1/ξ


@pytest.mark.parametrize("dimension", [4, 7, pytest.param(8, marks=pytest.mark.slow)])
def test_other_dimensions_are_covariant_and_agree_where_they_overlap(dimension):
    formulas = one_loop(Truncation(dimension, 0))
    beyond = {dimension_of(target.monomial) for target in formulas if isinstance(target, Unlabelled)}
    assert beyond == set(range(7, dimension + 1))
    for label, formula in off_shell_loop(Truncation(6, 0)).items():
        assert formulas.get(label) == (formula if label[0] <= dimension else None)
