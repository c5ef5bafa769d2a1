"""Each format is read back by something that shares no code with its writer."""

import re
import shutil
import subprocess
import sys

import numpy
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from output.tables import ATOMS, POINT, awkward, higgs, long_value, table_of
from sympy.parsing.mathematica import parse_mathematica

import cdematch as cm
from cdematch.text.harmless import is_formula

a, b, y, _ = POINT
FACTORS = st.one_of(st.sampled_from(ATOMS), st.fractions(-50, 50, max_denominator=12).map(sympy.Rational))
VALUES = st.lists(st.lists(FACTORS, max_size=4), max_size=6).map(
    lambda terms: sympy.Add(*(sympy.Mul(*factors) for factors in terms))
)


def module_of(table):
    namespace = {}
    exec(table.render("python"), namespace)
    return namespace


def wolfram_rules(table):
    code = re.sub(r"\(\*.*?\*\)", "", table.render("mathematica")).strip()
    assert re.fullmatch(r"\{[A-Za-z0-9\s+*/^()\[\],>-]*\}", code)
    return dict(re.findall(r"(\w+) -> (.*?)(?:, (?=\w+ ->)| \}$)", " ".join(code.split())))


def from_wolfram(code):
    value = parse_mathematica(code).xreplace({sympy.Symbol("T"): cm.T, sympy.Symbol("y"): y})
    for name, function in {
        "Conjugate": sympy.conjugate,
        "Zeta": sympy.zeta,
        "Zb": cm.Zb,
        "Zf": cm.Zf,
    }.items():
        value = value.replace(sympy.Function(name), function)
    return value.xreplace({sympy.Symbol("E"): sympy.E})


def from_text(table):
    code = " ".join(table.render(zeros=True).partition("S^6")[2].split())
    code = re.sub(r"(?<=[\w)]) (?=[\w(])", "*", code).replace("^", "**")
    return sympy.sympify(code, {"T": cm.T, "y": y, "i": sympy.I, "conj": sympy.conjugate})


@settings(max_examples=40)
@given(VALUES)
def test_every_format_gives_the_value_back(tmp_path_factory, value):
    table, expected = table_of(value + (a + b + y + cm.T) / 1000), complex(value.subs(POINT))
    expected = pytest.approx(expected + sum(POINT.values()) / 1000, rel=1e-9, abs=1e-9)
    assert complex(from_text(table).subs(POINT)) == expected
    assert complex(from_wolfram(wolfram_rules(table)["cv0"]).subs(POINT)) == expected
    assert module_of(table)["coefficients"](**{str(k): v for k, v in POINT.items()})["v0"] == expected
    path = tmp_path_factory.getbasetemp() / "value.json"
    path.write_text(table.render("json"))
    assert complex(cm.load_table(path)["v0"].value.subs(POINT)) == expected


def test_wolfram_rules():
    rules = wolfram_rules(table_of(a * cm.Zb(3) / 2 - cm.Zf(1, 1), 0))
    assert rules == {"cv0": "Zb[3,0]*a/2 - Zf[1,1]", "cv1": "0"}


def test_wolfram_names_are_free_and_distinct():
    given_names = (
        "N E I D C K O Pi Tr Here Gamma Log10 g_1 g1 pg1 x_1_2 x_12 λ lambda L_b cv0 Nf Yq m^2".split()
    )
    rules = wolfram_rules(table_of(*map(sympy.Symbol, given_names)))
    words = dict(zip(given_names, rules.values(), strict=True))
    assert len({*words.values(), *rules, "Lb"}) == 2 * len(given_names) + 1
    assert [word for word in words.values() if not word[0].islower()] == ["Nf", "Yq"]
    assert (words["N"], words["g1"], words["lambda"]) == ("pN", "g1", "lambda")


def test_a_model_name_stays_in_its_wolfram_comment():
    assert "Quit" in awkward().render("mathematica")
    assert len(wolfram_rules(awkward())) == len(awkward())
    assert "\\" not in table_of(1, model=r"\.2a\.29").render("mathematica")


def test_the_python_module_agrees_with_the_table_on_arrays():
    table, module = awkward(), module_of(awkward())
    assert module["NOTES"]["Model"] == table.model and module["PARAMETERS"]["lambda_"] == "lambda"
    point = {name: 0.3 + k / 7 for k, name in enumerate(module["PARAMETERS"].values())} | {"C": 0.2 + 0.5j}
    arguments = {word: point[name] for word, name in module["PARAMETERS"].items()}
    found = module["coefficients"](**arguments, T=numpy.array([2, 3]), Lambda=5, xi=0.25)
    logarithm = 2 * numpy.log(5 * numpy.exp(numpy.euler_gamma) / (4 * numpy.pi * 3))
    point |= {"T": 3, "xi": 0.25, "Lb": logarithm, "Lf": logarithm + 4 * numpy.log(2)}
    assert list(found) == [row.name for row in table]
    for row in table.insert_integrals():
        expected = row.value.xreplace({s: sympy.S(point[s.name]) for s in row.value.free_symbols})
        assert found[row.name].shape == (2,)
        assert found[row.name][1] == pytest.approx(complex(expected), rel=1e-10, abs=1e-15)


def test_the_python_module_stands_alone(tmp_path):
    higgs().save(tmp_path / "theory.py")
    script = "import sys, theory; print({'cdematch', 'sympy', 'flint', 'mpmath'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True) == "set()\n"


def test_the_python_module_takes_a_pole_as_an_argument():
    assert module_of(table_of(2 * cm.Zb(2) + cm.Zb(1)))["coefficients"](T=6, Zb_2=5)["v0"] == pytest.approx(
        13
    )


@pytest.mark.parametrize("insert", [False, True])
def test_the_python_module_in_general_d(insert):
    table = table_of(cm.Zf(3), d=cm.d)
    function = module_of(table.insert_integrals() if insert else table)["coefficients"]
    expected = [cm.hard_integral("F", 3, 0, d).subs({cm.T: 2, cm.Lambda: 7}) for d in (3, 3.5)]
    assert function(d=[3, 3.5], T=2, Lambda=7)["v0"] == pytest.approx(list(map(float, expected)))


def test_the_python_module_compiles_with_a_very_long_value():
    found = module_of(table_of(long_value(14)))["coefficients"](**dict.fromkeys("abcefg", 1), T=1)
    assert found["v0"] == pytest.approx(6**14 / 7 * float(cm.hard_integral("B", 3).subs(cm.T, 1)))


@pytest.mark.parametrize("form", ["json", "mathematica", "python", "cpp"])
def test_a_function_that_a_program_would_not_know_is_refused(form):
    table = table_of(sympy.Function("f")(a))
    assert "f(a)" in table.render() and "f(a)" in table.render("latex")
    with pytest.raises(cm.CdematchError, match="cannot express 'f"):
        table.render(form)


@settings(max_examples=40)
@given(st.text(st.one_of(st.characters(), st.sampled_from("\\\"'*()${}%\n\x1b"))))
def test_any_name_stays_text(name):
    table = table_of(sympy.Symbol(f"x{name}"), model=name)
    assert table.render().replace("\n", "").isprintable()
    assert list(wolfram_rules(table)) == ["cv0"]
    assert module_of(table)["NOTES"].get("Model", "") == name
    commands = [set(re.findall(r"\\[A-Za-z]+", t.render("latex"))) for t in (table, table_of(a))]
    assert is_formula(" ".join(commands[0] - commands[1] - {r"\symbol"}))


def test_latex_values():
    g, other = sympy.symbols("gY g_Y")
    page = table_of(cm.Zb(3) * g**2 * (y.conjugate() ** 2 - 3 * y) / 6, other).render("latex")
    assert r"\frac{Z_{b}(3) g_{Y}^{2}}{6} \bigl((y^{*})^{2} - 3 y\bigr)" in page
    assert r"= \texttt{g\symbol{95}Y}" in page


@pytest.mark.filterwarnings("ignore:the basis is partial")
def test_latex_names_each_coefficient():
    page = higgs().render("latex")
    assert r"\WilsonTerms{c_{\texttt{H4D2,1}} = " in page and r"\WilsonTerms{g_{3,W}^{2} = " in page
    own = cm.match(cm.load_model("su2-higgs")).table({"lambda": "|H|^4", "c_6": "|H|^6"}).render("latex")
    assert r"\WilsonTerms{c_{\texttt{lambda}} = T \lambda" in own and r"\WilsonTerms{c_{6} = " in own


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("m^2", r"(m^2)^{2} - m^2"),
        (r"\tilde{m}_{H,1}", r"\tilde{m}_{H,1}^{2} - \tilde{m}_{H,1}"),
        (r"\delta m", r"(\delta m)^{2} - \delta m"),
        ("g'", "{g'}^{2} - {g'}"),
        ("g'^2", "({g'^2})^{2} - {g'^2}"),
        ("g + h", "(g + h)^{2} - (g + h)"),
        (r"\tan\beta", r"(\tan\beta)^{2} - (\tan\beta)"),
        ("m_-", "m_-^{2} - m_-"),
        # These would be misread, so the parameter keeps its usual look.
        ("T", "a^{2} - a"),
        ("b^2", "a^{2} - a"),
        (r"\input{x}", "a^{2} - a"),
    ],
)
def test_the_latex_that_a_model_gives(given, expected, tmp_path):
    table = table_of(a**2 - a + 1, b, looks={"a": given})
    table.save(tmp_path / "table.json")
    assert cm.load_table(tmp_path / "table.json") == table
    assert f"= {expected} + 1}}" in table.render("latex").replace(r"\bigl(", "").replace(r"\bigr)", "")


def test_only_formulas_pass_as_an_operator_in_latex():
    assert all(is_formula(row.latex) for row in (*higgs(), *awkward()))
    for latex in (r"\input{x}", "^^5cinput", "}{", "$", "x%", "\\"):
        page = table_of(1, latex=latex).render("latex")
        assert r"\WilsonOperator{v0}{\texttt{S\symbol{94}6}}" in page


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize(
    "table",
    [
        higgs,
        awkward,
        lambda: cm.match(cm.load_model("left-right")).table(operators=(6, 19), fields=["Phi", "WL"]),
        lambda: table_of(long_value(10), *ATOMS, *sympy.symbols(r"g' m^2 \frac x_{1 % g_Y gY i")),
        lambda: table_of(cm.Zf(3) * 3, d=cm.d).insert_integrals(),
    ],
)
def test_latex_compiles_within_its_margins(table, tmp_path):
    table().save(tmp_path / "table.tex")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "table.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0 and "Overfull" not in run.stdout, run.stdout[-2000:]
