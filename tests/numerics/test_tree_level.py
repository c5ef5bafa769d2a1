"""The tree level as a sum over invariants is the one that is matched monomial by monomial."""

import pickle

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

import cdematch as cm
from cdematch.facade.theory import lagrangian_of
from cdematch.numerics.point.parameter_point import ParameterPoint
from cdematch.numerics.potential import tree_level
from cdematch.numerics.potential.directions import unit_vectors
from cdematch.numerics.potential.effective_potential import EffectivePotential
from cdematch.numerics.potential.formula import PotentialFormula

pytestmark = pytest.mark.filterwarnings("ignore:.*is integrated out, but")

STAGES = {
    "soft": lambda matching: matching.renormalized(),
    "physical": lambda matching: matching.renormalized().physical(),
    "ultrasoft": lambda matching: matching.ultrasoft(),
    "ultrasoft, physical": lambda matching: matching.ultrasoft().physical(),
}


def compare(monkeypatch, theory, directions):
    lagrangian, random = lagrangian_of(theory), np.random.default_rng(1)
    formulas = []
    for few in 0, np.inf:
        monkeypatch.setattr(tree_level, "_FEW_MONOMIALS", few)
        monkeypatch.setattr(tree_level, "_PER_COMBINATION", 0)
        formulas.append(PotentialFormula(lagrangian, unit_vectors(lagrangian, directions), 1, 6, False))
    assert [any(isinstance(key, str) for key in formula.tree.keys) for formula in formulas] == [True, False]
    assert formulas[0].evaluator.needed == formulas[1].evaluator.needed
    values = {name: random.uniform(0.1, 0.3) for name in sorted(formulas[0].evaluator.needed - {"xi"})}
    for name, symbol in lagrangian.origin.parameters.items():
        if name in values and symbol.is_complex and not symbol.is_real:
            values[name] *= np.exp(1j * random.uniform(0, 6))
    point = ParameterPoint.read(lagrangian, values, {})
    found, expected = (EffectivePotential.at(pickle.loads(pickle.dumps(x)), point) for x in formulas)
    shift = {next(iter(formulas[0].masses)): 0.7}
    phi, T = random.normal(size=(6, len(directions))), np.repeat([5.0, 7.0], 3)
    for order in range(3):
        parts = zip(found.shifted(shift)(phi, T, order), expected.shifted(shift)(phi, T, order), strict=True)
        for part, value in parts:
            assert_allclose(part, value, rtol=0, atol=1e-12 * np.abs(value).max())


@pytest.mark.parametrize("stage", STAGES)
def test_invariants_along_all_scalars(monkeypatch, stage):
    compare(monkeypatch, STAGES[stage](cm.match(cm.load_model("xsm"))), np.eye(5))


def test_invariants_along_oblique_directions_with_complex_couplings(monkeypatch):
    directions = np.linalg.qr(np.random.default_rng(2).normal(size=(8, 2)))[0].T
    compare(monkeypatch, cm.match(cm.load_model("2hdm")).renormalized(), directions)


@pytest.mark.slow
@pytest.mark.parametrize("stage", STAGES)
def test_invariants_of_two_doublets_at_two_loops(monkeypatch, stage):
    compare(monkeypatch, STAGES[stage](cm.match(cm.load_model("idm"), loops=2)), np.eye(8))


@pytest.mark.parametrize("order", range(4))
def test_derivatives_of_monomials_and_forms(order):
    x, y, z = fields = sympy.symbols("x y z")
    forms = {"quartic": {(0, 0, 1, 1): 2.0, (0, 1, 2, 2): -3.0}, "sextic": {(0, 0, 0, 1, 2, 2): 0.5}}
    tree = tree_level.TreeLevel(3, [(0, 0, 0), (0, 1, 0), "quartic", (4, 0, 1), "sextic"], forms)
    parts = [2, 3 * y + 5 * (2 * x**2 * y**2 - 3 * x * y * z**2), 7 * x**4 * z, 11 * x**3 * y * z**2 / 2]
    phi = np.random.default_rng(order).normal(size=(3, 2000))
    found = tree(phi, np.outer([2, 3, 5, 7, 11], np.ones(2000)), order)
    for by in np.ndindex(*[3] * order):
        for part, values in zip(map(sympy.sympify, parts), found, strict=True):
            for k in by:
                part = part.diff(fields[k])
            assert_allclose(values[:, *by], sympy.lambdify(fields, part)(*phi), rtol=1e-10, atol=1e-12)
