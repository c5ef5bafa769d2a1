import pytest

from operators.catalogue import OFF_SHELL
from operators.monomials import dimension_of
from operators.reduction import Unlabelled
from operators.trees import inverse_mass_power, mass_power
from supertraces.coefficients import ONE
from supertraces.commutators import NotCovariantError, Pattern, covariant_form
from supertraces.lagrangian import Options, lagrangian, off_shell_loop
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


def terms(truncation, keep=lambda label, structure: True):
    formulas = lagrangian(Options(truncation, physical=True, canonical_blocks=1))
    return {
        (label, s): c for label, formula in formulas.items() for s, c in formula.items() if keep(label, s)
    }


@pytest.mark.slow
@pytest.mark.parametrize("mass_order", [0, "complete"])
def test_a_truncation_loses_nothing_that_feeds_the_terms_it_keeps(mass_order):
    truncation = Truncation(6, mass_order, degree=6)
    kept = terms(Truncation(6, 2, degree=6), lambda label, s: truncation.keeps(label[0], mass_power(s.form)))
    assert terms(truncation) == kept


@pytest.mark.parametrize("degree", [4, pytest.param(6, marks=pytest.mark.slow)])
def test_complete_has_every_term_up_to_the_third_master_integral(degree):
    def leading(label, structure):
        return not structure.master or structure.master.s <= 3

    assert terms(Truncation(6, "complete", degree), leading) == terms(Truncation(6, 2, degree), leading)


def test_a_sextic_potential_only_adds_terms():
    assert terms(Truncation(6, 0, 6), lambda _, s: not inverse_mass_power(s.form)) == terms(Truncation(6, 0))
