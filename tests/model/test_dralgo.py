"""Files in the layout of DRalgo's SaveModelDRalgo. None of them was written by DRalgo itself."""

import contextlib
import re
import textwrap

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import I, Rational, Symbol, conjugate, sqrt

import cdematch as cm
from cdematch.model.couplings import INDICES
from cdematch.model.reading.wolfram_reader import WolframReader

pytestmark = pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")

# A real scalar and a Dirac fermion, with the U(1) that DRalgo needs.
YUKAWA = r"""{Row[{Style["Model: {", RGBColor[1, 0, 0]], "see (* arXiv"}]}
{{1 ;; 1}, {1 ;; 1}, {1 ;; 1, 2 ;; 2}}
{g}
{"U1"}
{{}, {}, {1, 1, 1}}
{{}, {}, {1, 2, 2}}
{{{1, 1, 1}}, {0}, {1, 1, 1}}
{{{1}}, {\[Sigma]}, {1}}
{{{1, 1, 1}}, {6*\[Kappa]}, {1, 1, 1}}
{{{1, 1, 1, 1}}, {24*\[Lambda][1]}, {1, 1, 1, 1}}
{{{1, 1}}, {msq}, {1, 1}}
{{{1, 2}, {2, 1}}, {m\[Psi] + I*m5, m\[Psi] + I*m5}, {2, 2}}
{{{1, 2}, {2, 1}}, {m\[Psi] - I*m5, m\[Psi] - I*m5}, {2, 2}}
{{{1, 1, 2}, {1, 2, 1}}, {y/Sqrt[2], y/Sqrt[2]}, {1, 2, 2}}
{{{1, 1, 2}, {1, 2, 1}}, {Conjugate[y]/Sqrt[2], Conjugate[y]/Sqrt[2]}, {1, 2, 2}}
"""


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("dralgo") / "saved.txt"

    def load(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return cm.load_model(path)

    return load


def saved(model, swap_mass=False, swap_yukawa=False):
    def line(tensor):
        items = list(tensor.items())
        positions = str([[k + 1 for k in index] for index, _ in items]).replace("[", "{").replace("]", "}")
        values = ", ".join(sympy.mathematica_code(value) for _, value in items)
        return f"{{{positions}, {{{values}}}, {{{', '.join(str(n or 1) for n in tensor.shape)}}}}}"

    mass, yukawa = model.tensor("M"), model.tensor("Y")
    tensors = [model.tensor(name) for name in ("gvvv", "gvff", "gvss", "lambda1", "lambda3", "lambda4", "mu")]
    tensors += [mass, mass.conjugate()][:: -1 if swap_mass else 1]
    tensors += [yukawa.conjugate(), yukawa][:: -1 if swap_yukawa else 1]
    return "\n".join(["free text", "{{}, {1 ;; 3}, {}}", "{g}", '{"SU2"}', *map(line, tensors)])


def assert_same(first, second):
    for name in INDICES:
        assert first.tensor(name) == second.tensor(name), name


QUINTIC = "{{{1, 1, 1, 1, 1}}, {120*c5}, {1, 1, 1, 1, 1}}\n"
SEXTIC = "{{{1, 1, 1, 1, 1, 1}},\n {720*c6}, {1, 1, 1,\n 1, 1, 1}}\n"


@pytest.mark.parametrize("appended", [SEXTIC, QUINTIC + SEXTIC, SEXTIC + QUINTIC])
def test_higher_tensors_may_be_appended(load, appended):
    model = load(YUKAWA + appended)
    assert model.tensor("lambda5")[(0,) * 5] == 120 * Symbol("c5") * int(QUINTIC in appended)
    assert model.tensor("lambda6")[(0,) * 6] == 720 * Symbol("c6")
    assert model.tensor("Y") == load(YUKAWA).tensor("Y")
    with pytest.raises(cm.CdematchError, match="λ6 is given twice"):
        load(YUKAWA + appended + SEXTIC)


def test_a_file_with_a_padded_gauge_sector(load):
    model = load(YUKAWA)
    assert model._theory.couplings.sizes == {"a": 0, "s": 1, "f": 2}
    assert model.tensor("lambda1")[0] == Symbol("sigma")
    assert model.tensor("lambda3")[0, 0, 0] == 6 * Symbol("kappa")
    assert model.tensor("lambda4")[0, 0, 0, 0] == 24 * Symbol("lambda_1")
    assert model.tensor("mu")[0, 0] == Symbol("msq")
    assert model.tensor("M")[0, 1] == Symbol("mpsi") + I * Symbol("m5")
    assert model.tensor("Y")[0, 0, 1] == conjugate(Symbol("y", complex=True)) / sqrt(2)


def test_a_file_as_people_save_it(load):
    assert_same(load(YUKAWA.replace("\n", "\r\n\r\n").replace(r"\[Kappa]", "κ"), "utf-16"), load(YUKAWA))
    assert_same(load(YUKAWA.replace("}, {y", "},\n  {y") + "(* the end *)\n"), load(YUKAWA))


def as_one_list(text, title):
    """As a name that ends in .m gives it: below a comment, and wrapped."""
    body = ", ".join([title, *text.splitlines()[1:]])
    return "(* Created with the Wolfram Language : www.wolfram.com *)\n{" + textwrap.fill(body, 70) + "}\n"


@pytest.mark.parametrize("title", [YUKAWA.splitlines()[0], '"my, model }"', '{"a \\" b\\\n", f[x, y]}'])
def test_a_model_saved_as_one_list(load, title):
    text = as_one_list(YUKAWA, title)
    for variant in (text, text.partition("\n")[2], text.rstrip() + ";\n(* the end *)"):
        assert_same(load(variant), load(YUKAWA))


def test_errors_in_one_list_name_their_line(load):
    text = as_one_list(YUKAWA, '"title"').replace("{msq}", "{Null}")
    line = 1 + text[: text.index("{{{1, 1}},")].count("\n")
    with pytest.raises(cm.CdematchError, match=f"line {line}: μij: Null is not a number"):
        load(text)
    with pytest.raises(cm.CdematchError, match="cut short"):
        load(text[:300])


@pytest.mark.parametrize("name", ["qcd", "su2-higgs", "scalar-yukawa", "sm"])
def test_a_built_in_comes_back(load, name):
    assert_same(load(saved(cm.load_model(name))), cm.load_model(name))


@pytest.mark.parametrize("swap_mass", [False, True])
@pytest.mark.parametrize("swap_yukawa", [False, True])
def test_gauge_invariance_decides_between_y_and_its_conjugate(load, swap_mass, swap_yukawa):
    model = cm.build_model(
        gauge={"B": {"group": "U(1)", "coupling": "e"}},
        scalars={"phi": {"type": "complex", "B": 1}},
        fermions={"psi": {"type": "left", "B": -1}, "N": {"type": "left"}},
        parameters={"complex": "y M"},
        lagrangian="y phi psi N + M N N + h.c.",
    )
    loaded = load(saved(model, swap_mass, swap_yukawa))
    assert loaded.tensor("Y") == model.tensor("Y")
    # The mass is invariant either way, so it goes with the Yukawa tensor.
    assert loaded.tensor("M") == (
        model.tensor("M") if swap_mass == swap_yukawa else model.tensor("M").conjugate()
    )


a, b = Symbol("a", complex=True), Symbol("b", complex=True)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.*^-3", Rational(1, 1000)),
        ("0.1`16.", Rational(1, 10)),
        ("-1/2*a", -a / 2),
        ("-a^2 b", -(a**2) * b),
        ("a/2/b", a / (2 * b)),
        ("a^-1 - 2^2^3", 1 / a - 256),
        ("a - b - 1", a - b - 1),
        ("((-1/2*I)*Global`a)/Sqrt[3]", -I * a / (2 * sqrt(3))),
        ("Times[Complex[0, Rational[1, 2]], Power[a, 2]]", I * a**2 / 2),
        ("Re[a] + I Im[a]", a),
        ("Abs[a]^2", a * conjugate(a)),
        ("E^(I*a) Cos[b]", sympy.exp(I * a) * sympy.cos(b)),
        (r"DRalgo`Private`\[Mu]\[CapitalSigma]", Symbol("muSigma", complex=True)),
        ("Subscript[λ, H, 2]", Symbol("lambda_H_2", complex=True)),
        (r"\[Phi] \[CurlyPhi] ϕ", Symbol("phi", complex=True) ** 2 * Symbol("varphi", complex=True)),
    ],
)
def test_a_value(text, value):
    assert sympy.expand(WolframReader().read(text) - value) == 0


def test_lists_spans_and_strings():
    assert WolframReader().read('{{}, 1 ;; 4, Span[5, 5], "SU3"}') == [[], range(1, 5), range(5, 6), "SU3"]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("{msq}", '{Run["ls"]}', "line 11: μij: cannot read"),
        ("{msq}", "{Log[2]}", "not supported"),
        ("{msq}", "{1/0}", "divided by zero"),
        ("{msq}", "{1/((a + 1)^2 - a^2 - 2 a - 1)}", "divided by zero"),
        ("{msq}", "{Indeterminate}", "not a number"),
        ("{msq}", "{9^9^9}", "exponent"),
        ("{msq}", "{((9^20)^20)^20}", "limit"),
        ("{msq}", "{(a + b + c + f + h)^20}", "limit"),
        ("{msq}", "{1.*^999999999}", "limit"),
        ("{msq}", "{Sqrt[" + "7" * 90 + "]}", "limit"),
        ("{msq}", "{" + "(" * 5000 + "}", "nested"),
        ("{msq}", "{1/(" + " + ".join(f"Sqrt[{p}]" for p in sympy.primerange(99)) + ")}", "8 roots"),
        ("{msq}", "{T}", "temperature"),
        ("{msq}", "{kappa}", "would both be named kappa"),
        ("{msq}", "{I msq}", "mu must be real"),
        ("{msq}", "{msq, msq}", "a value for each position"),
        ("{{{1, 1}}, {msq}", "{{{1, 2}}, {msq}", "a position must lie between"),
        ("{{{1, 1}}, {msq}", "{{{1, 1}, {1, 1}}, {msq, 2}", "occurs twice"),
        ("{msq}, {1, 1}}", "{msq}, {99999, 1}}", "the dimensions must lie between"),
        ("{msq}, {1, 1}}", "{msq}, {2, 2}}", "shape"),
        ("Conjugate[y]", "yc", "YsffC: it must be the conjugate of Ysff"),
        ("{{{1, 1}}, {msq}, {1, 1}}\n", "", "is a line missing?"),
        (YUKAWA[300:], "", "cut short"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file(load, old, new, expected):
    with pytest.raises(cm.CdematchError, match=r"saved\.txt.*" + re.escape(expected)):
        load(YUKAWA.replace(old, new))


SCRAPS = st.sampled_from([*'{}[](),*/^-.`"\n\\012I', "Sqrt[", "Conjugate[", ";;", "*^", "\\["])


@settings(max_examples=200)
@given(
    st.lists(
        st.tuples(st.integers(0, len(YUKAWA)), st.integers(0, 3), SCRAPS | st.text(max_size=2)), max_size=3
    )
)
def test_fuzzed_files(load, edits):
    text = YUKAWA
    for start, length, scrap in edits:
        text = text[:start] + scrap + text[start + length :]
    with contextlib.suppress(cm.CdematchError):
        assert isinstance(load(text), cm.Model)


HEADS = st.sampled_from(["Sqrt", "Conjugate", "Re", "Im", "Abs", "Exp", "Cos", "Tan", "y"])
FORMULAS = st.recursive(
    st.sampled_from(["0", "1", "2", "-1", "0.5", "I", "Pi", "E", "a", "y"]),
    lambda x: (
        st.builds("({}){}({})".format, x, st.sampled_from("+-*/^"), x) | st.builds("{}[{}]".format, HEADS, x)
    ),
    max_leaves=6,
)


@settings(max_examples=100)
@given(FORMULAS)
def test_fuzzed_values(load, formula):
    with contextlib.suppress(cm.CdematchError):
        assert isinstance(load(YUKAWA.replace("msq", formula)), cm.Model)


def test_a_symbol_under_a_root_is_positive(load):
    model = load(YUKAWA.replace("{msq}", "{EulerGamma*Sqrt[4*Pi*a]}"))
    assert model.tensor("mu")[0, 0] == sympy.EulerGamma * sqrt(4 * sympy.pi * Symbol("a", positive=True))
