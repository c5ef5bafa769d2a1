"""Tables for the tests of the output, each made once."""

from functools import cache
from pathlib import Path

import sympy

import cdematch as cm
from cdematch.exact import Polynomial
from cdematch.lagrangian.settings import Settings
from cdematch.output.listing import Coefficient, Listing

DATA = Path(__file__).with_name("data")
AWKWARD = DATA / "awkward.toml"

a, b, y = *sympy.symbols("a b"), sympy.Symbol("y", complex=True)
POINT = {a: 0.7, b: 1.3, y: 0.4 - 0.9j, cm.T: 1.7}
ATOMS = [
    *(a, b, y, y.conjugate(), 1 / a, 1 / (a + 2 * b), sympy.sqrt(a), a ** sympy.Rational(-2, 3), a**b, 3**b),
    *(sympy.sqrt(cm.T), 1 / cm.T, sympy.pi, 1 / sympy.pi, sympy.zeta(3), sympy.sqrt(6), sympy.I, sympy.E),
    *(sympy.cos(a / 2), sympy.exp(-sympy.I * b), sympy.sqrt(a**2 + 1 / b), sympy.log(2), sympy.atan(a - b)),
]


@cache
def higgs():
    return cm.match(cm.load_model("su2-higgs")).renormalized().table()


@cache
def awkward():
    return cm.match(cm.load_model(AWKWARD)).renormalized().table(dimensions=range(6))


def table_of(*values, d=3, model="made up", latex="S^{6}", looks=None):
    """A table with these values, called v0, v1, …"""
    polynomials = [v if isinstance(v, Polynomial) else Polynomial.from_sympy(sympy.S(v)) for v in values]
    rows = [
        Coefficient(f"v{k}", (6, 9), 6, "S^6", latex, ("S",), None, value)
        for k, value in enumerate(polynomials)
    ]
    settings = Settings(model, sympy.S(d), cm.xi, 0, False, False)
    return cm.Table(Listing(settings, fields=("S",), rows=tuple(rows), latex=looks or {}))


def long_value(degree):
    """A sum of (degree + 5 choose 5) terms, with one master integral."""
    total = Polynomial.from_sympy(sum(sympy.symbols("a b c e f g")))
    return total**degree * Polynomial.from_sympy(cm.Zb(3) / 7)
