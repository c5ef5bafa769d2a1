"""A model's own terms of dimension five and six inside the 3d loops."""

from functools import cache

import numpy as np
import pytest
import sympy
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose
from pytest import approx

import cdematch as cm

pytestmark = pytest.mark.filterwarnings("ignore:for its running", "ignore:W0 is integrated out")

SCALAR = {"S": 0.3, "S2": 2.0, "S3": 0.7, "S4": 1.1, "S5": 0.4, "S6": 0.9}
PORTAL = {"g": 0.6, "m2": 900, "l": 0.1, "mS": 2000, "k": 9, "a": 0.3, "lS": 0.2}
PORTAL |= {"c5": 2e-4, "c6": 2e-6, "d6": 1e-6}


@cache
def scalar():
    model = cm.build_model(
        scalars={"S": dict(type="real")},
        parameters={"real": "t m2 k l c5 c6"},
        lagrangian="t S + m2 S^2 + k S^3 + l S^4 + c5 S^5 + c6 S^6",
    )
    return cm.match(model, loops=2).renormalized()


@cache
def portal():
    model = cm.build_model(
        gauge={"W": dict(group="SU(2)", coupling="g")},
        scalars={"H": dict(type="complex", W=2), "S": dict(type="real")},
        parameters={"real": " ".join(list(PORTAL)[1:])},
        lagrangian=[
            "m2 H†H + l (H†H)^2 + mS/2 S^2 + k S H†H + a/2 S^2 H†H + lS/4 S^4",
            "c5 S (H†H)^2 + c6 (H†H)^3 + d6 S^4 H†H",
        ],
    )
    return cm.match(model, loops=2, xi=0)


def tree(coefficients):
    phi = np.arange(-3.0, 4)
    return Polynomial.fit(phi, scalar().potential("S", coefficients=coefficients)(phi, 1), 6).convert()


def rates_at(theory, c):
    rates = theory.beta_functions().items()
    return {name: float(x.xreplace({s: c.get(str(s), 0) for s in x.free_symbols})) for name, x in rates}


def test_one_scalar_has_the_textbook_loops():
    """The sunset is that of hep-ph/9404201, recalled."""
    V, phi = tree(SCALAR), np.array([0, 0.5, 1.5])
    m, cubic, quartic = np.sqrt(V.deriv(2)(phi)), V.deriv(3)(phi), V.deriv(4)(phi)
    two = (quartic * m**2 / 8 - cubic**2 / 12 * (np.log(5 / (3 * m)) + 0.5)) / (16 * np.pi**2)
    found = scalar().potential("S", coefficients=SCALAR, loops=2, Lambda_3d=5)
    assert_allclose(found(phi, 1), V(phi) - m**3 / (12 * np.pi) + two, rtol=1e-11)
    assert_allclose(tree(rates_at(scalar(), SCALAR))(phi), cubic**2 / (192 * np.pi**2), rtol=1e-9)
    lower = {name: SCALAR[name] for name in ("S", "S2", "S3", "S4")}
    without = scalar().potential("S", coefficients=lower, loops=2, Lambda_3d=5)
    assert_allclose(without.replace(coefficients=SCALAR)(phi, 1), found(phi, 1))
    dropped = scalar().potential("S", coefficients=SCALAR, loops=2, Lambda_3d=5, dimension=4)
    assert_allclose(dropped(phi, 1), without(phi, 1))


def test_the_spectrum_has_them_also_at_tree_level():
    V = portal().potential("H[1]", PORTAL)
    goldstones = next(x for x in V.spectrum(20, 100) if x.fields == ("H",) and x.degeneracy == 3)
    assert goldstones.mass_squared == approx(V.gradient(20, 100) / 20, rel=1e-12)


def test_the_running_cancels_the_scale_of_the_two_loops():
    theory, directions, phi = portal(), ["H[1]", "S"], np.array([[0, 0], [9, 3], [25, -8], [4, 30.0]])
    c = theory.numeric(PORTAL)(T=100)
    V = theory.potential(directions, loops=2, coefficients=c, Lambda_3d=[[1], [np.e]])(phi, 1)
    assert_allclose(V[0] - V[1], theory.potential(directions, coefficients=rates_at(theory, c))(phi, 1))
    assert {"H4", "H6"} <= {name for name, x in theory.beta_functions().items() if x != sympy.S.Zero}


@pytest.mark.parametrize(
    "form", ["soft", *(pytest.param(x, marks=pytest.mark.slow) for x in ("ultrasoft", "all"))]
)
def test_the_potential_depends_on_the_3d_scale_only_at_three_loops(form):
    """Each loop costs a factor h, by which the couplings are scaled. The masses in the background stay."""
    theory = portal().ultrasoft() if form == "ultrasoft" else portal()
    h, legs = 1e-3, {"g": 3, "l": 4, "k": 3, "a": 4, "lS": 4, "c5": 5, "c6": 6, "d6": 6}
    values = PORTAL | {name: PORTAL[name] * h ** (n / 2 - 1) for name, n in legs.items()}
    values |= {"Lambda_3d_over_T": [[0.5], [4]], "Lambda": 700}
    phi, dimension = np.array([[0, 0], [25, -8], [4, 30.0]]) / np.sqrt(h), "all" if form == "all" else 6
    phi = phi * [form != "ultrasoft", 1]  # so large a doublet would make A0 much heavier
    V = (theory.potential(["H[1]", "S"], values, loops=n, dimension=dimension)(phi, 100) for n in (1, 2))
    one, two = (np.abs(np.diff(x[:, 1:] - x[:, :1], axis=0)) for x in V)
    assert (two < 5 * h * one).all()
