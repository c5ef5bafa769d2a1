"""The two-loop terms hold no ξ, and depend on Λ and Λ3 as the running in four and three dimensions says."""

from itertools import product

import pytest
import sympy
from hypothesis import given, settings
from oracle.strategies import theories
from oracle.theories import example
from running.test_scale_independence import extra, with_parameters, without_mixing

import cdematch as cm
from cdematch import builtin
from cdematch.exact import Polynomial
from cdematch.facade.model import theory_of
from cdematch.facade.theory import lagrangian_of
from cdematch.stages.running import beta_functions_3d, mixings
from cdematch.symbols import LOGARITHM_3D
from cdematch.tensors.tensor import storage_of

LABELS = [(0, 1), (1, 1), (2, 1), (2, 2)]
QUICK = {"scalar-yukawa", "xsm", "sm-zprime"}
ZERO = Polynomial.of(0)


def replaced(value, atoms, number):
    return value.substitute(dict.fromkeys(atoms, Polynomial.of(number)))


def slope(value, *atoms):
    return replaced(value, atoms, 1) - replaced(value, atoms, 0)


def leading(value):
    """The tree level and the thermal terms of one loop."""
    return replaced(value, [1 / sympy.pi, *(a for a in value.atoms if a.has(cm.Zb, cm.Zf))], 0)


def rate_of(value, rates):
    total = ZERO
    for monomial, number in value.by_monomial().items():
        for factor, n in monomial.as_powers_dict().items():
            if factor in rates:
                total += Polynomial.from_sympy(n * monomial / factor) * number * rates[factor]
    return total


def mass_from_mixing(model):
    """The thermal mass −T² g K⁻¹ g / 4, to first order in the kinetic mixing. That is 0 at Λ, but runs."""
    theory, generators = theory_of(model), model.tensor("gvss")
    units = {factor.name: factor.embedding for factor in theory.content.factors}
    terms = {}
    for symbol, first, second in mixings(theory):
        mixing = {
            (a, b): (x * y).to_sympy()
            for (a, x), (b, y) in product(*(units[n][0].items() for n in (first, second)))
        }
        square = cm.contract(
            "ab,ast,btu->su", cm.Tensor(mixing, generators.shape[:1] * 2), generators, generators
        )
        for index, value in storage_of(cm.symmetrize(square)).polynomials.items():
            terms[index] = terms.get(index, ZERO) + value * Polynomial.from_sympy(symbol * cm.T**2 / 2)
    return terms


def check_the_4d_scale(model):
    rates, mixing = without_mixing(model), [each.symbol for each in mixings(theory_of(model))]
    one, two = (cm.match(model, loops=n).renormalized() for n in (1, 2))
    for label in LABELS:
        before, after = (storage_of(theory.tensor(*label)).polynomials for theory in (one, two))
        others = {
            (0, 1): {(): Polynomial.from_sympy(extra("vacuum_energy") / cm.T)},
            (2, 1): mass_from_mixing(model),
        }
        for index in before.keys() | after.keys():
            low, value = before.get(index, ZERO), after.get(index, ZERO)
            assert cm.xi not in (value - low).atoms
            running = rate_of(leading(low) + others.get(label, {}).get(index, ZERO), rates)
            assert 2 * slope(value, cm.Lb, cm.Lf) + replaced(running, mixing, 0) == 0, (label, index)


def check_the_3d_scale(model):
    one, two = (lagrangian_of(cm.match(model, loops=n).renormalized()) for n in (1, 2))
    tree = {
        term.name: replaced(leading(value), [sympy.sqrt(cm.T)] * (label[0] == 2), 0)
        for label in one.operators
        if 2 <= label[0] <= 4
        for term, value in one.coefficients(label)
    }
    rates = beta_functions_3d(two)
    values = {term.name: value for label in LABELS for term, value in two.coefficients(label)}
    assert rates.keys() == values.keys()
    for name, rate in rates.items():
        rate = Polynomial.from_sympy(rate.to_sympy())
        at_tree_level = rate.substitute({atom: tree[str(atom)] for atom in rate.atoms if str(atom) in tree})
        assert (at_tree_level + slope(values[name], LOGARITHM_3D)).to_sympy() == 0, name


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] * (n not in QUICK)) for n in builtin.NAMES]
)
def test_built_in_models(name):
    model = cm.load_model(name)
    check_the_4d_scale(model)
    check_the_3d_scale(model)


def test_symbolic_charges_and_copies_under_three_abelian_factors():
    model = cm.build_model(
        gauge={name: dict(group="U(1)", coupling=f"g{name}") for name in "BXZ"},
        scalars={"phi": dict(type="complex", B=1, X="q"), "S": dict(type="real")},
        fermions={
            "psi": dict(type="dirac", B="p", X=1, Z=1, copies="N"),
            "chi": dict(type="dirac", B=1, Z="r"),
        },
        lagrangian="general",
    )
    check_the_4d_scale(model)
    check_the_3d_scale(model)


def test_cubic_couplings_and_complex_masses_with_two_abelian_factors():
    check_the_4d_scale(with_parameters(example("abelian")))
    check_the_3d_scale(example("abelian").model())


@pytest.mark.slow
@settings(max_examples=12)
@given(theories(max_scalars=4, max_fermions=4, max_vectors=5))
def test_random_models(theory):
    check_the_4d_scale(with_parameters(theory))
    check_the_3d_scale(theory.model())
