"""The two-loop terms and the 3d running against the literature, as exact expressions."""

import re
import tomllib
from functools import cache
from pathlib import Path

import pytest
import sympy
from sympy.parsing.sympy_parser import convert_xor, implicit_multiplication, standard_transformations

import cdematch as cm
from cdematch.symbols import c_3d

PUBLISHED = tomllib.loads(Path(__file__).with_name("published.toml").read_text("utf-8"))
ELL = sympy.Symbol("ell")


def gauge_theory(n):
    quarks = {"q": dict(type="dirac", G=n, copies="Nf")}
    return cm.build_model(gauge={"G": dict(group=f"SU({n})", coupling="gs")}, fermions=quarks)


@cache
def load(name):
    return gauge_theory(3) if name == "qcd" else cm.load_model(name)


def parsed(text, symbols):
    names = {str(symbol): symbol for symbol in (*symbols, cm.T, cm.Lb, cm.Lf, ELL)}
    names |= {"k": 1 / (16 * sympy.pi**2), "lambda_": names.get("lambda")}
    text = re.sub(r"\blambda\b", "lambda_", " ".join(text.split()))
    rules = (*standard_transformations, convert_xor, implicit_multiplication)
    return sympy.parse_expr(text, names, rules)


def two_loop_terms(model):
    """In `ell`, which is checked on the way."""
    one, two = (cm.match(model, loops=n).renormalized().table(dimensions=range(5)) for n in (1, 2))
    logarithm = sympy.log(3 * cm.T / cm.Lambda_3d) + c_3d
    terms = {row.name: row.value - one[row.name].value for row in two}
    for atom in set().union(*(term.atoms(sympy.log) for term in terms.values())):
        assert sympy.expand(atom - logarithm) == 0
        terms = {name: term.xreplace({atom: ELL}) for name, term in terms.items()}
    return {name: term for name, term in terms.items() if term != 0}


@pytest.mark.parametrize("name", PUBLISHED)
def test_two_loop_terms(name):
    model, expected = load(name), {}
    for key, text in PUBLISHED[name].items():
        coefficient, _, part = key.rpartition("_")
        if part != "run":
            expected[coefficient] = expected.get(coefficient, 0) + parsed(text, model.parameters.values())
    assert two_loop_terms(model) == {key: sympy.expand(value) for key, value in expected.items()}


@pytest.mark.parametrize("name", PUBLISHED)
def test_running(name):
    rates = cm.match(load(name)).beta_functions()
    symbols = set().union(*(rate.free_symbols for rate in rates.values()))
    for key, text in PUBLISHED[name].items():
        if key.endswith("_run"):
            assert rates[key.removesuffix("_run")] == sympy.expand(parsed(text, symbols)), key


@pytest.mark.parametrize("n", [2, 4, 5])
def test_the_debye_mass_of_any_special_unitary_group(n):
    # Braaten and Nieto, hep-ph/9510408.
    model = gauge_theory(n)
    text = "k gs^4 T^2 ((CA + TF) (11 CA Lb - 4 TF Lf)/9 + 5 CA^2/9 + CA TF + 4 TF^2/9 - 2 CF TF)"
    for word, value in {"CA": n, "CF": f"{n * n - 1}/{2 * n}", "TF": "Nf/2"}.items():
        text = text.replace(word, f"({value})")
    assert two_loop_terms(model)["G0p2"] == sympy.expand(parsed(text, model.parameters.values()))


def test_the_constant():
    assert float(c_3d) == pytest.approx(-0.348722736352290904, rel=1e-15)
