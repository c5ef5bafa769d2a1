"""Two-loop results in every format and basis, in the printed formula, and on the command line."""

import json
import pickle
import re
import shutil
import subprocess
from functools import cache

import mpmath
import numpy as np
import pytest
import sympy
from oracle.matched import TEMPERATURE, assert_close, numerical
from oracle.theories import example
from output.test_formats import module_of, wolfram_rules
from sympy.parsing.mathematica import parse_mathematica

import cdematch as cm
from cdematch.cli import main
from cdematch.evaluation.master_products import product_weight
from cdematch.evaluation.scheme import Scheme
from cdematch.output.file_types import FORMATS
from supertraces.coefficients import D
from supertraces.integrals import Master
from supertraces.two_loops.ratios import Ratio
from supertraces.two_loops.terms import POLE

# The reference point of su2-higgs, and the sum of the published terms of H2 there.
POINT = {"T": 100, "Lambda": 500, "Lambda_3d": 80, "g": 0.65, "m2": -600, "lambda": 0.05}
POINT |= {"Lb": 2 * np.log(500 / (400 * np.pi)) + 2 * np.euler_gamma}
H2 = pytest.approx(442.1875 + 1.702622703 + 76.52669417, rel=1e-9)


@cache
def soft():
    return cm.match(cm.load_model("su2-higgs"), loops=2).renormalized()


@cache
def masses():
    return soft().table(dimensions=range(3))


def at_point(value, **more):
    return float(value.xreplace({symbol: (POINT | more)[symbol.name] for symbol in value.free_symbols}))


def test_coefficients_hold_only_known_symbols_and_numbers():
    value = soft().coefficients()["H2"]
    assert {cm.T, cm.Lb, cm.Lambda_3d} < value.free_symbols
    assert at_point(value) == at_point(sympy.expand(value)) == H2
    symbols = sorted(value.free_symbols, key=str)
    for module in "numpy", "scipy", "math", "mpmath":
        assert sympy.lambdify(symbols, value, module)(*(POINT[symbol.name] for symbol in symbols)) == H2
    assert pickle.loads(pickle.dumps(value)) == value


def test_json_comes_back_whole(tmp_path):
    masses().save(tmp_path / "table.json")
    back = cm.load_table(tmp_path / "table.json")
    assert back == masses() and back.loops == 2 and at_point(back["H2"].value) == H2
    assert json.loads(masses().render("json"))["version"] == 2


@pytest.mark.parametrize("loops", [0, 4])
def test_a_saved_table_with_another_number_of_loops_is_refused(loops, tmp_path):
    (tmp_path / "table.json").write_text(json.dumps(json.loads(masses().render("json")) | {"loops": loops}))
    with pytest.raises(cm.CdematchError, match="loops: expected a whole number from 1 to 3"):
        cm.load_table(tmp_path / "table.json")


def test_the_python_module():
    arguments = {name.replace("lambda", "lambda_"): x for name, x in POINT.items() if name != "Lb"}
    assert module_of(masses())["coefficients"](**arguments)["H2"] == H2
    # One set of arguments serves every selection.
    assert "W0p2" in module_of(masses().select(operators="W0p2"))["coefficients"](**arguments)


def test_wolfram_rules():
    code = wolfram_rules(masses())["cH2"].replace("lambda", "quartic")
    constants = dict(quartic=0.05, Lambda3d=80, Glaisher=float(mpmath.glaisher), EulerGamma=np.euler_gamma)
    assert at_point(parse_mathematica(code), **constants) == H2


@pytest.mark.parametrize("form", [*FORMATS, "notebook"])
def test_every_format_states_the_order_and_the_counting(form):
    text = soft()._repr_markdown_() if form == "notebook" else masses().render(form)
    words = " ".join(re.sub(r"\(\*|\*\)|//|[$#]", " ", text).split())
    assert "strictly at order g^4" in words and "quartic ones as g^2" in words
    assert "at one loop" not in words


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("command", ["match sm --dimensions 0-2", "formula 2 1"])
def test_latex_compiles_within_its_margins(command, tmp_path):
    assert main([*command.split(), "--loops", "2", "-o", str(tmp_path / "two.tex")]) == 0
    line = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "two.tex"]
    run = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0 and "Overfull" not in run.stdout, run.stdout[-2000:]


@pytest.mark.filterwarnings("ignore:the basis is partial")
def test_own_and_physical_bases():
    own = {"mass": "2 H†H", "debye": "W0^a W0^a"}
    for theory in soft(), soft().physical():
        found = theory.coefficients(own)
        assert 2 * at_point(found["mass"]) == H2
        assert sympy.expand(2 * found["debye"] - masses()["W0p2"].value) == 0


def test_the_bare_physical_masses_are_free_of_xi():
    bare = cm.match(cm.load_model("xsm"), d=cm.d, loops=2)
    assert bare.table(dimensions=2)["W0p2"].value.has(cm.xi)
    assert not any(row.value.has(cm.xi) for row in bare.physical().table(dimensions=range(3)))


def test_the_command_line(capsys):
    assert main("match su2-higgs --loops 2 --dimensions 0-2".split()) == 0
    assert capsys.readouterr().out == masses().render()
    assert main("formula 2 2 --loops 2".split()) == 0
    assert capsys.readouterr().out == f"{cm.formula(2, 2, loops=2)}\n"


@pytest.mark.parametrize("loops", [0, 4, "2", True, 1.5, None])
def test_other_numbers_of_loops_are_refused(loops):
    with pytest.raises(cm.CdematchError, match="must be 1, 2 or 3"):
        cm.match(soft().model, loops=loops)
    with pytest.raises(cm.CdematchError, match="must be 1 or 2"):
        cm.formula(2, 1, loops=loops)


@pytest.mark.parametrize("name", ["Lambda_3d", "c_3d"])
def test_a_parameter_with_one_of_the_new_names(name, tmp_path):
    parameter = sympy.Symbol(name, positive=True)
    model = cm.Model.from_tensors(lambda4=[[[[24 * parameter]]]])
    table = cm.match(model).renormalized().table(operators=(2, 1))
    table.save(tmp_path / "table.json")
    assert [row.value for row in cm.load_table(tmp_path / "table.json")] == [parameter * cm.T**2]
    with pytest.raises(cm.CdematchError, match=f"give your parameter {name} another name"):
        cm.match(model, loops=2)


def test_an_integral_beside_a_pole_is_not_given_its_value_at_three_dimensions():
    table = cm.match(soft().model, loops=2).table(dimensions=2)
    for inserting in table.insert_integrals, lambda: table.render("python"), lambda: table.render("cpp"):
        with pytest.raises(cm.CdematchError, match=r"pole of Zb\(2\) multiplies"):
            inserting()


@pytest.mark.parametrize("second", [Master("B", 2), Master("F", 2), POLE], ids=str)
@pytest.mark.parametrize("statistics", "BF")
def test_the_finite_part_of_a_product_against_the_closed_forms(statistics, second):
    def product(epsilon):
        d, scales = 3 - 2 * epsilon, {cm.T: 100, cm.Lambda: 500}
        pole = (
            1 / (16 * sympy.pi**2 * epsilon)
            if second == POLE
            else cm.hard_integral(second.statistics, 2, 0, d)
        )
        value = (d**2 + 1) * cm.hard_integral(statistics, 1, 0, d) * pole
        return (value.subs(scales) * sympy.Rational(80, 500) ** (4 * epsilon)).evalf(40)

    step = sympy.Rational(1, 10**8)
    weight = product_weight(
        Scheme(sympy.S(3), cm.xi, True), (Master(statistics, 1), second), Ratio.of(D**2 + 1)
    )
    expected = float(product(step) + product(-step)) / 2
    assert at_point(weight.to_sympy(), Lf=POINT["Lb"] + 4 * np.log(2)) == pytest.approx(expected, rel=1e-12)


def printed_product(theory, factors, vectors):
    tensors, subscripts = [], []
    for name, star, indices in re.findall(r"(\w+)(\*?)\[(.*?)\]", factors):
        tensors += [theory[name].conj() if star else theory[name]]
        for axis, letter in reversed(list(enumerate(indices.split(",")))):
            if letter in vectors:
                tensors[-1] = np.tensordot(tensors[-1], vectors[letter], (axis, 0))
        subscripts.append(re.sub("[xa,]", "", indices))
    return np.einsum(",".join(subscripts), *tensors, optimize=True)


@pytest.mark.parametrize("label", [(0, 1), (1, 1), (2, 1), (2, 2)])
def test_the_printed_formula_gives_the_tensor(label):
    theory, random = example("electroweak"), np.random.default_rng(1)
    vectors = {"x": random.normal(size=theory.scalars), "a": random.normal(size=theory.vectors)}
    masters = {cm.Zb(1): 0.3, cm.Zb(2): 0.7, cm.Zf(1): -1.1, cm.Zf(2): 1.9}
    names = {"Zb": cm.Zb, "Zf": cm.Zf, "d": 2.6, "xi": 0.4, "T": TEMPERATURE}
    total = 0
    for line in set(str(cm.formula(*label, loops=2)).split("\n")) - set(str(cm.formula(*label)).split("\n")):
        if " * " in line:
            weight, _, factors = line.partition(" * ")
            total += complex(sympy.sympify(weight, names).subs(masters)) * printed_product(
                theory, factors, vectors
            )
    one, two = (
        numerical(cm.match(theory.model(), d=cm.d, loops=n), label, masters, d=2.6, xi=0.4) for n in (1, 2)
    )
    expected = two - one
    for _ in range(label[0]):
        expected = expected @ vectors["xa"[label[1] - 1]]
    assert abs(expected) > 0.01
    assert_close(total, expected, label)


def test_the_shares_of_a_two_loop_formula():
    formula = cm.formula(2, 1, loops=2)
    assert "Zf" not in str(formula.bosonic) and "Zb(1)*Zb(2)" in str(formula.bosonic)
    assert "Zb(2)*Zf(1)" in str(formula.fermionic)
    assert "at one loop" in str(cm.formula(4, 4, loops=2))
