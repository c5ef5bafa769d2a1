"""At order g⁶ the physical theory holds no ξ, and its Λ cancels against the two-loop running."""

import pytest
import sympy
from hypothesis import assume, given, settings
from oracle.strategies import theories
from oracle.theories import ADJOINT, NEUTRAL, example, general_theory
from running.test_scale_independence import with_parameters
from two_loops.test_scales import rate_of, replaced

import cdematch as cm
from cdematch import builtin
from cdematch.exact import Polynomial
from cdematch.facade.model import theory_of
from cdematch.facade.theory import lagrangian_of
from cdematch.numerics.coefficients.names import with_extras
from cdematch.stages.running import beta_functions, mixings

QUICK = {"scalar-yukawa", "sm"}
TOO_LARGE = {"3hdm", "left-right", "so10"}
ZERO = Polynomial.of(0)


def by_loops(value, power_of_T, mixing):
    """The terms without thermal integrals, by their number of loops. A kinetic mixing counts as one."""
    parts = [[], [], [], [], []]
    for monomial, number in replaced(value, [cm.Zb(3), cm.Zf(3)], 0).by_monomial().items():
        powers = monomial.as_powers_dict()
        if powers.get(cm.T, 0) == power_of_T and not monomial.has(cm.Zb, cm.Zf):
            loops = -powers.get(sympy.pi, 0) // 2 + sum(powers.get(symbol, 0) for symbol in mixing)
            parts[loops].append(Polynomial.from_sympy(monomial) * number)
    return [Polynomial.sum(terms) for terms in parts]


def explicit_rate(value):
    """The central difference is exact for a quadratic polynomial."""
    shifted = ({L: Polynomial.from_sympy(L + step) for L in (cm.Lb, cm.Lf)} for step in (1, -1))
    return value.substitute(next(shifted)) - value.substitute(next(shifted))


def check_gauge_and_scale(model):
    model = model.completed(loops=2)
    mixing = [each.symbol for each in mixings(theory_of(model))]
    own = beta_functions(theory_of(model), 2)
    rates = {sympy.conjugate(symbol): rate.conjugate() for symbol, rate in own.items()} | own
    parts = {symbol: by_loops(rate, 0, mixing) for symbol, rate in rates.items()}
    first, second = ({symbol: part[n] for symbol, part in parts.items()} for n in (1, 2))
    lagrangian = lagrangian_of(cm.match(model, loops=2, order=6).renormalized().physical())
    checked = 0
    for label, operator in lagrangian.operators.items():
        for invariant, value in with_extras(lagrangian, label) if label[0] <= 4 else ():
            assert cm.xi not in value.atoms, invariant.name
            power = sympy.Rational(len(operator.factors) - 2, 2) if invariant.text or not label[0] else 1
            tree, one, two, *_ = by_loops(value, power, mixing)
            total = explicit_rate(one + two) + rate_of(tree + one + two, first) + rate_of(tree + one, second)
            assert not any(by_loops(total, power, mixing)[:3]), invariant.name
            checked += bool(explicit_rate(two))
    assert checked


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(n, marks=[pytest.mark.slow] * (n not in QUICK))
        for n in builtin.NAMES
        if n not in TOO_LARGE
    ],
)
def test_built_in_models(name):
    check_gauge_and_scale(cm.load_model(name))


def three_abelian_factors():
    return cm.build_model(
        gauge={name: dict(group="U(1)", coupling=f"g{name}") for name in "BXZ"},
        scalars={"phi": dict(type="complex", B=1, X="q"), "S": dict(type="real")},
        fermions={"psi": dict(type="dirac", B=2, X=1, copies="N"), "chi": dict(type="dirac", B=1, Z=1)},
        lagrangian="general",
    )


@pytest.mark.slow
def test_symbolic_charges_and_copies_under_three_abelian_factors():
    check_gauge_and_scale(three_abelian_factors())


@pytest.mark.slow
def test_cubic_couplings_and_complex_masses():
    check_gauge_and_scale(with_parameters(example("abelian")))
    check_gauge_and_scale(with_parameters(general_theory(2, 0, [ADJOINT, NEUTRAL], [ADJOINT, NEUTRAL])))


@pytest.mark.slow
@settings(max_examples=6)
@given(theories(max_scalars=3, max_fermions=2, max_vectors=4))
def test_random_models(theory):
    assume(theory.scalars)
    check_gauge_and_scale(with_parameters(theory))
