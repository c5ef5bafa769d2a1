"""The three-loop terms depend on Λ and Λ3 as the running in four and three dimensions says."""

import pytest
import sympy
from hypothesis import given, settings
from oracle.strategies import theories
from oracle.theories import example
from order_six.test_scales import explicit_rate, three_abelian_factors
from running.test_scale_independence import with_parameters
from three_loops.test_published import real_scalars, third_loop
from two_loops.test_scales import leading, rate_of, replaced, slope

import cdematch as cm
from cdematch import builtin
from cdematch.exact import Polynomial
from cdematch.facade.model import theory_of
from cdematch.facade.theory import lagrangian_of
from cdematch.numerics.coefficients.names import with_extras
from cdematch.stages.running import beta_functions, beta_functions_3d, mixings
from cdematch.symbols import LOGARITHM_3D

QUICK = {"scalar-yukawa", "sm-zprime"}
FREE_ENERGY, MASSES = (0, 1), (2, 1)


def terms_with(value, condition):
    """Those whose {factor: power} meets the condition."""
    terms = value.by_monomial().items()
    return Polynomial.sum([Polynomial.from_sympy(x) * n for x, n in terms if condition(x.as_powers_dict())])


def thermal(value, power):
    return terms_with(value, lambda powers: powers[cm.T] == power)


def rates_of(model, loops):
    own = beta_functions(theory_of(model), loops)
    return {sympy.conjugate(symbol): rate.conjugate() for symbol, rate in own.items()} | own


def rate_3d(lagrangian, name, values):
    rate = Polynomial.from_sympy(beta_functions_3d(lagrangian)[name].to_sympy())
    return rate.substitute({atom: values[str(atom)] for atom in rate.atoms if str(atom) in values})


def values_of(lagrangian):
    labels = [label for label in lagrangian.operators if 2 <= label[0] <= 4]
    return {term.name: value for label in labels for term, value in lagrangian.coefficients(label)}


def check_the_free_energy(model):
    model = model.completed()
    mixing = [each.symbol for each in mixings(theory_of(model))]
    one, two, three = (lagrangian_of(cm.match(model, loops=n).renormalized()) for n in (1, 2, 3))
    ((_, lower),), ((_, plain),) = (x.coefficients(FREE_ENERGY) for x in (two, three))
    assert cm.xi not in (plain - lower).atoms
    ((_, value),) = with_extras(three, FREE_ENERGY)
    value = thermal(value, 3)
    running = rate_of(replaced(value, [1 / sympy.pi], 0), rates_of(model, 1))
    assert explicit_rate(value) + replaced(running, mixing, 0) == 0
    tree = {name: leading(x) for name, x in values_of(one).items()}
    assert thermal(rate_3d(three, "vacuum", tree), 3) + slope(value, LOGARITHM_3D) == 0


def check_the_masses(model):
    """For a model of quartic couplings alone, whose masses are complete at order g⁶."""

    def through(order, value):
        return terms_with(value, lambda powers: sum(powers[x] for x in model.parameters.values()) <= order)

    lagrangian = lagrangian_of(cm.match(model, loops=3, order=6).renormalized())
    rates, values = rates_of(model, 2), {name: through(2, x) for name, x in values_of(lagrangian).items()}
    for term, value in lagrangian.coefficients(MASSES):
        assert through(3, explicit_rate(value) + rate_of(values[term.name], rates)) == 0
        assert through(3, rate_3d(lagrangian, term.name, values) + slope(value, LOGARITHM_3D)) == 0


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] * (n not in QUICK)) for n in builtin.NAMES]
)
def test_the_free_energy_of_built_in_models(name):
    check_the_free_energy(cm.load_model(name))


def test_symbolic_charges_and_copies_under_three_abelian_factors():
    check_the_free_energy(three_abelian_factors())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["abelian", "electroweak"])
def test_complex_yukawa_matrices(name):
    check_the_free_energy(with_parameters(example(name)))


@pytest.mark.slow
@settings(max_examples=10)
@given(theories(max_scalars=3, max_fermions=3, max_vectors=4))
def test_the_free_energy_of_random_models(theory):
    check_the_free_energy(with_parameters(theory))


def test_the_masses_of_two_scalars_with_the_most_general_quartic_couplings():
    terms = (f"l{k} {' '.join('a' * k + 'b' * (4 - k))}" for k in range(5))
    check_the_masses(real_scalars("ab", " + ".join(terms), [f"l{k}" for k in range(5)]))


@pytest.mark.parametrize(
    ("name", "mass", "fields"),
    [("abelian-higgs", "phi2", "ab"), pytest.param("sm", "H2", "abce", marks=pytest.mark.slow)],
)
def test_the_masses_of_a_gauge_theory_are_those_of_its_scalars_alone(name, mass, fields):
    vector = real_scalars(fields, f"lambda ({' + '.join(f'{x}^2' for x in fields)})^2/4", ["lambda"])
    assert third_loop(cm.load_model(name), mass, order=6) == third_loop(vector, "a2", order=6) != 0
