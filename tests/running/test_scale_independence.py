"""The explicit dependence of the renormalised physical theory on Λ cancels against the running."""

import warnings
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from oracle.strategies import theories
from oracle.theories import INDICES, invariant_part, rationals, symmetrised

import cdematch as cm
from cdematch import builtin
from cdematch.exact import Polynomial
from cdematch.stages.running import beta_functions
from operators.catalogue import OFF_SHELL

LABELS = [label for label in OFF_SHELL if label[0] <= 4]
LARGE = {"3hdm", "left-right", "su5", "so10"}


def extra(name):
    return sympy.Symbol(name, real=True)


def assert_scale_independent(value, power_of_T, rates, where):
    """One loop: the running acts on the tree level, which has no π and no further power of T."""
    assert cm.xi not in value.atoms, where
    at_zero, at_one = (value.substitute(dict.fromkeys((cm.Lb, cm.Lf), Polynomial.of(n))) for n in (0, 1))
    derivative = 2 * (at_one - at_zero)
    for monomial, number in at_zero.substitute({1 / sympy.pi: Polynomial.of(0)}).by_monomial().items():
        couplings = monomial / cm.T**power_of_T
        if couplings != 1 and not couplings.has(cm.T, sympy.pi, cm.Zb, cm.Zf):
            for factor, n in couplings.as_powers_dict().items():
                derivative += Polynomial.from_sympy(n * monomial / factor) * number * rates[factor]
    assert derivative == 0, where


def without_mixing(model):
    """The rates of the parameters and of their conjugates."""
    rates = beta_functions(model._theory)
    zero = {symbol: Polynomial.of(0) for symbol in rates if symbol.name.startswith("mixing")}
    images = {sympy.conjugate(symbol): rate.conjugate() for symbol, rate in rates.items()}
    return {symbol: rate.substitute(zero) for symbol, rate in (images | rates).items()}


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] * (n in LARGE)) for n in builtin.NAMES]
)
def test_built_in_models(name):
    model = cm.load_model(name)
    matching, rates = cm.match(model).renormalized().physical(), without_mixing(model)
    for label in LABELS:
        for invariant, value in matching._lagrangian.coefficients(label):
            power = sympy.Rational(len(OFF_SHELL[label].factors) - 2, 2)
            if label == (0, 1):
                value += Polynomial.from_sympy(extra("vacuum_energy") / cm.T)
            if label in ((4, 2), (4, 3)) and len(invariant.fields) == 2:
                value += Polynomial.atom(extra("mixing_{}_{}".format(*invariant.fields)))
            is_gauge_coupling = invariant.name.startswith("g3sq")
            assert_scale_independent(value, 1 if is_gauge_coupling else power, rates, invariant.name)


def with_parameters(theory):
    """The same fields, with a symbol for each gauge factor and for each invariant."""
    simple = 3 * int(theory["gvvv"].any())
    couplings = [extra(f"g{a * (a >= simple)}") for a in range(theory.vectors)]
    scale = np.array(couplings, dtype=object)[:, None, None]
    tensors = {name: scale * theory.exact[name] for name in ("gvvv", "gvss", "gvff")}
    for name, kinds in list(INDICES.items())[3:]:
        alike = [axis for axis, kind in enumerate(kinds) if kind == kinds[-1]]
        shape, generators = theory.shape(kinds), [theory.generators(kind) for kind in kinds]
        tensors[name], found = np.zeros(shape, dtype=object), []
        leading = product(*map(range, shape[: alike[0]]))
        for head, tail in product(leading, combinations_with_replacement(range(shape[-1]), len(alike))):
            unit = np.zeros(shape, complex)
            unit[head + tail] = 1
            invariant = invariant_part(symmetrised(unit, alike), generators)
            if np.linalg.matrix_rank([*found, invariant.ravel()], 1e-8) > len(found):
                found.append(invariant.ravel())
                kind = {"complex": True} if "f" in kinds else {"real": True}
                tensors[name] += rationals(invariant) * sympy.Symbol(f"{name}_{len(found)}", **kind)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="(?is).*anomal")
        return cm.Model.from_tensors(**{name: tensor for name, tensor in tensors.items() if tensor.size})


def check_random_model(theory):
    model = with_parameters(theory)
    matching, rates = cm.match(model).renormalized().physical(), without_mixing(model)
    abelian = [
        factor for factor in model._theory.content.factors if factor.embedding and factor.group == "U(1)"
    ]
    for label in LABELS:
        values = dict(matching.tensor(*label).polynomials)
        if label == (0, 1):
            values[()] += Polynomial.from_sympy(extra("vacuum_energy") / cm.T)
        for first, second in combinations(abelian, 2) if label in ((4, 2), (4, 3)) else ():
            for (a, x), (b, y) in product(first.embedding[0].items(), second.embedding[0].items()):
                term = Polynomial.atom(extra(f"mixing_{first.name}_{second.name}")) * x * y * (1 + (a == b))
                values[min(a, b), max(a, b)] = values.get((min(a, b), max(a, b)), 0) + term
        for index, value in values.items():
            assert_scale_independent(value, sympy.Rational(len(index) - 2, 2), rates, (label, index))


@settings(max_examples=6)
@given(theories(max_scalars=3, max_fermions=3))
def test_random_models(theory):
    check_random_model(theory)


@pytest.mark.slow
@settings(max_examples=20)
@given(theories(max_scalars=4, max_fermions=3, max_vectors=5))
def test_larger_random_models(theory):
    check_random_model(theory)
