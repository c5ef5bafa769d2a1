"""The running at two loops.

The values of the Standard Model, the Abelian Higgs model and the scalar-Yukawa model are those of PyR@TE 3
(arXiv:2007.12700) and of a separate general calculation; those of the Standard Model are also SMDR's
(arXiv:1907.02500).
"""

from functools import partial

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp
from two_loops.test_published import load, parsed

import cdematch as cm

LOOP = 16 * sympy.pi**2
EXACT = {
    "abelian-higgs": {
        "g": "4 g^5",
        "lambda": "-240 lambda^3 + 112 g^2 lambda^2 + 316 g^4 lambda/3 - 208 g^6/3",
        "m2": "m2 (-40 lambda^2 + 64 g^2 lambda + 86 g^4/3)",
        "vacuum_energy": "8 g^2 m2^2",
    },
    "scalar-yukawa": {
        "y": "-57 y^5/4 - 48 lambda y^3 + 48 lambda^2 y",
        "M": "-37 M y^4/4 - 12 kappa y^3",
        "lambda": "-3264 lambda^3 - 288 lambda^2 y^2 + 28 lambda y^4 + 16 y^6",
        "kappa": "kappa (-3312 lambda^2 - 288 lambda y^2 + 9 y^4) + M (96 lambda y^3 + 64 y^5)",
        "m2": """m2 (-480 lambda^2 - 96 lambda y^2 - 2 y^4) - kappa^2 (2160 lambda + 144 y^2)
            + 96 kappa M y^3 + M^2 (96 lambda y^2 + 192 y^4)""",
        "t": """t (48 lambda^2 - 5 y^4) - 108 kappa^3 - kappa m2 (144 lambda + 24 y^2)
            + 24 kappa M^2 y^2 + 8 M m2 y^3 + 64 M^3 y^3""",
        "vacuum_energy": "-18 kappa^2 m2 - 2 m2^2 y^2 + 4 M^2 m2 y^2 + 16 M^4 y^2",
    },
    # Caswell, and Jones, 1974.
    "qcd": {"gs": "-(102 - 38 Nf/3) gs^5", "Nf": "0", "vacuum_energy": "0"},
}
POINT = {"gs": 1.2, "gw": 0.65, "gY": 0.36, "yt": 0.95, "lambda": 0.13, "m2": -8000}
STANDARD_MODEL = {
    "gs": -64.1194272,
    "gw": 5.103969704,
    "gY": 1.021624877,
    "yt": -168.1781256,
    "lambda": -2.066236163,
    "m2": -317470.1439,
    "vacuum_energy": -335462400,
}


def second_terms(model):
    one, two = model.beta_functions(), model.beta_functions(loops=2)
    return {str(symbol): sympy.expand(LOOP**2 * (two[symbol] - one[symbol])) for symbol in two}


@pytest.mark.parametrize("name", EXACT)
def test_small_models(name):
    model = load(name)
    expected = {
        key: sympy.expand(parsed(text, model.parameters.values())) for key, text in EXACT[name].items()
    }
    assert second_terms(model) == expected


def test_the_standard_model():
    model = cm.load_model("sm")
    values = {model.parameters[name]: value for name, value in POINT.items()}
    found = {name: float(rate.xreplace(values)) for name, rate in second_terms(model).items()}
    assert found == pytest.approx(STANDARD_MODEL, rel=1e-9)


def portal_model():
    """The singlet meets the charged scalar only through a fermion loop and two photons."""
    return cm.build_model(
        gauge={"B": dict(group="U(1)", coupling="g")},
        scalars={"phi": dict(type="complex", B=1), "S": dict(type="real")},
        fermions={"psi": dict(type="dirac", B=3)},
        parameters={"real": "a b y"},
        lagrangian="a (phi†phi)^2 + b S^4 + y S psibar psi",
    )


def test_a_term_that_only_two_loops_generate():
    model = portal_model()
    assert model.completed() is model
    with pytest.raises(cm.CdematchError, match=r"(?s)two-loop running.*is absent.*completed\(loops=2\)"):
        model.beta_functions(loops=2)
    assert model.completed(loops=2).parameters.keys() - model.parameters.keys() == {"dlambda_1"}


def test_the_numerical_running_against_scipy():
    values, model = {"g": 0.4, "a": 0.1, "b": 0.05, "y": 0.7}, portal_model()
    with pytest.warns(cm.CdematchWarning, match=r"dlambda_1.*completed\(loops=2\)"):
        found = model.run(values, 100, 1e4, loops=2)
    rates = model.completed(loops=2).beta_functions(loops=2)
    slope = sympy.lambdify([list(rates)], list(rates.values()))
    start = [values.get(symbol.name, 0) for symbol in rates]
    solution = solve_ivp(lambda _, x: slope(x), (0, np.log(100)), start, rtol=1e-11, atol=1e-14)
    assert found == pytest.approx(dict(zip(map(str, rates), solution.y[:, -1], strict=True)), rel=1e-8)
    assert abs(found["dlambda_1"]) > 1e-5


@pytest.mark.parametrize("loops", [0, 3, "2", True, None])
def test_other_numbers_of_loops_are_refused(loops):
    model = load("qcd")
    for call in model.beta_functions, model.completed, partial(model.run, {"gs": 1, "Nf": 3}, 1, 2):
        with pytest.raises(cm.CdematchError, match="the running has 1 or 2"):
            call(loops=loops)
