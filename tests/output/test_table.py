import dataclasses
import io
import pickle
import re
import sys

import pytest
import sympy
from output.tables import AWKWARD, awkward, higgs, long_value, table_of

import cdematch as cm
from cdematch.output.formats import as_text


def matching():
    return cm.match(cm.load_model("su2-higgs")).renormalized()


def names(table):
    return [row.name for row in table]


def test_a_table_holds_the_coefficients_of_its_matching():
    assert [(row.name, row.value) for row in higgs()] == list(matching().coefficients().items())
    row = higgs()["H6"]
    assert (row.label, row.dimension, row.operator, row.fields) == ((6, 9), 6, "(H†H)^3", ("H",))
    assert row.latex == r"(H^{\dagger} H)^{3}"
    assert higgs()["H2"].remark == "mass²"
    assert higgs()["g3sq_W"].operator == ""


def test_a_table_is_a_value():
    assert higgs() == matching().table() == pickle.loads(pickle.dumps(higgs()))
    assert hash(higgs()) == hash(matching().table())
    assert higgs() != higgs().insert_integrals()
    with pytest.raises(dataclasses.FrozenInstanceError):
        higgs().d = 4


def test_an_unknown_name_gets_a_suggestion():
    assert "H6" in higgs() and "h6" not in higgs()
    with pytest.raises(cm.CdematchError, match="did you mean 'H6'") as caught:
        higgs()["h6"]
    assert isinstance(caught.value, KeyError)


@pytest.mark.parametrize(
    ("conditions", "expected"),
    [
        ({"operators": (6, 9)}, ["H6"]),
        ({"operators": [(6, 9), "W3"]}, ["W3", "H6"]),
        ({"operators": ["4.4"]}, ["H4"]),
        ({"operators": "(6,9), 4.4,W3"}, ["H4", "W3", "H6"]),
        ({"dimensions": 2, "fields": "H, W"}, ["H2", "W0p2"]),
        ({"operators": (4, 3)}, ["W2", "g3sq_W"]),
        ({"dimensions": [0, 2]}, ["vacuum", "H2", "W0p2"]),
        ({"dimensions": range(5), "fields": "H"}, ["H2", "H2D2", "H4"]),
        ({"dimensions": 4, "involving": "H"}, ["H2D2", "H4", "H2W0p2"]),
        ({"dimensions": 5}, []),
    ],
)
def test_selecting_before_and_after_agree(conditions, expected):
    selected = higgs().select(**conditions)
    assert names(selected) == expected
    assert selected == matching().table(**conditions)
    assert "Selection" in selected.render()


def test_only_the_operators_asked_for_are_computed():
    lazy = matching()
    lazy._repr_markdown_()
    assert not lazy._lagrangian._projected and "_terms" not in vars(lazy._lagrangian.source)
    lazy.table(operators="6.9")
    lazy.table(dimensions=2, fields="H")
    assert set(lazy._lagrangian._projected) == {(6, 9), (2, 1)}


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        ({"operators": (6, 21)}, r"no operator \(6, 21\)"),
        ({"operators": 6}, "no operator 6"),
        ({"operators": "H7"}, "no coefficient 'H7'"),
        ({"operators": "6.21"}, r"no operator \(6, 21\)"),
        ({"operators": [6.1]}, "in quotes"),
        ({"dimensions": 7}, "dimension 7 are not computed.*from 0 to 6"),
        ({"dimensions": "6"}, "whole number"),
        ({"fields": "W0"}, "no field 'W0'; its scalars and gauge factors are H, W"),
        ({"involving": 1}, "by its name"),
    ],
)
def test_bad_selections(conditions, message):
    with pytest.raises(cm.CdematchError, match=message):
        higgs().select(**conditions)


def test_own_operators():
    with pytest.warns(cm.CdematchWarning, match="partial") as caught:
        table = matching().table({"c_1": "2 |H|^6", "N": "|H|^4"}, fields="H")
    assert caught[0].filename == __file__
    assert table["c_1"].value == higgs()["H6"].value / 2
    assert (table["N"].label, table["N"].dimension) == (None, 4)
    assert "your own operators" in table.render() and "Dimension 6" in table.render()
    assert re.findall(r"(\w+) ->", table.render("mathematica")) == ["c1", "cN"]
    with pytest.raises(cm.CdematchError, match="no labels"):
        table.select(operators=(6, 9))


@pytest.mark.filterwarnings("ignore:the basis is partial")
def test_an_own_name_may_look_like_a_label_or_a_list():
    table = matching().table({"4.4": "|H|^6", "a,b": "|H|^4"})
    assert names(table.select(operators="4.4")) == ["4.4"] and names(table.select(operators="a,b")) == ["a,b"]


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_printing_needs_no_unicode(monkeypatch, encoding):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    greek = table_of(sympy.Symbol("μ"))
    print(awkward(), *awkward(), greek, *greek, cm.load_model(AWKWARD), cm.formula(2, 1), flush=True)
    assert b"v0  S^6  mu" in sys.stdout.buffer.getvalue()


def test_in_4d_units_the_tree_level_is_the_model_and_only_masses_hold_a_temperature():
    model = cm.load_model("xsm")
    table = cm.match(model).renormalized().table(dimensions=range(6), units="4d")
    p, x = model.parameters, sympy.Symbol("x")
    loops = {sympy.pi: 1 / x, cm.T: 0, cm.Zb(3): 0, cm.Zb(4): 0, cm.Zf(3): 0}
    tree = {row.name: row.value.xreplace(loops).subs(x, 0) for row in table}
    assert (tree["S"], tree["H4"], tree["g3sq_W"]) == (p["b1"], p["lambda"], p["gw"] ** 2)
    assert {row.dimension for row in table if row.value.has(cm.T)} == {0, 1, 2}
    assert table.units == "4d" and "Units" in table.render() and "Units" not in higgs().render()


def test_4d_units_agree_with_those_of_the_potential():
    theory, values = matching().physical(), {"g": 0.6, "lambda": 0.1, "m2": -900}
    table = theory.table(fields="H", units="4d").insert_integrals()
    point = {theory.model.parameters[k]: v for k, v in values.items()} | {cm.T: 80, cm.Lb: 0}
    expected = sum(table[f"H{2 * n}"].value.subs(point) * (50**2 / 2) ** n for n in (1, 2, 3))
    V = theory.potential("H[1]", values, units="4d")
    assert V(50, 80) - V(0, 80) == pytest.approx(float(expected), rel=1e-10)


@pytest.mark.parametrize("heavy", [[], ["S"]])
def test_in_4d_units_the_power_of_t_counts_the_ultrasoft_loops(heavy):
    model = cm.build_model(
        gauge={"B": {"group": "U(1)", "coupling": "g"}},
        scalars={"H": {"type": "complex", "B": 1}, "S": {"type": "real"}},
        parameters={"real": ["m", "M", "a", "lam"]},
        lagrangian="m H†H + M S^2 + a S H†H + lam (H†H)^2",
    )
    light = cm.match(model, loops=1 if heavy else 2).ultrasoft(heavy)
    for row in light.table(fields="H", dimensions=range(5 if heavy else 7), units="4d"):
        for term in sympy.Add.make_args(row.value):
            assert not term.xreplace({sympy.pi: cm.T}).has(cm.T), row.name  # A loop brings T/π.


@pytest.mark.filterwarnings("ignore:the basis is partial")
def test_own_operators_in_4d_units(tmp_path):
    table = matching().table({"c": "2 |H|^6"}, units="4d")
    assert table["c"].value == (higgs()["H6"].value / (2 * cm.T**2)).expand()
    table.save(tmp_path / "table.json")
    assert cm.load_table(tmp_path / "table.json") == table
    with pytest.raises(cm.CdematchError, match="different numbers of fields"):
        matching().table({"a": "|H|^4 + |H|^6", "b": "|H|^4"}, units="4d")
    with pytest.raises(cm.CdematchError, match="holds a 3d coupling"):
        matching().ultrasoft().table({"c": "g3sq_W |H|^6"}, units="4d")
    with pytest.raises(cm.CdematchError, match='must be "3d" or "4d"'):
        matching().table(units=4)


def test_a_model_gives_the_latex_of_its_parameters():
    model = cm.build_model(
        scalars={"S": {"type": "real"}},
        parameters={"real": ["m2", "lam"]},
        lagrangian="m2/2 S^2 + lam S^4",
        latex={"m2": "m^2", "lam": r"\bar\lambda"},
    )
    table = cm.match(model).table(dimensions=[0, 2])
    for page in table.render("latex"), table._repr_markdown_():
        assert "(m^2)^{2}" in page and r"\bar\lambda" in page
    assert "$m^2$" in model._repr_markdown_()


def test_inserting_integrals_keeps_the_poles():
    x = sympy.Symbol("x")
    table = table_of(x * cm.Zb(3) + cm.Zf(1) + cm.Zb(2)).insert_integrals()
    # Zb(3) = ζ(3) / 128π⁴T² and Zf(1) = −T²/24
    assert table["v0"].value == x * sympy.zeta(3) / (128 * sympy.pi**4 * cm.T**2) - cm.T**2 / 24 + cm.Zb(2)
    assert re.search(r"Poles +Zb\(2\)\n", table.render())


@pytest.mark.parametrize("form", ["text", "latex", "json", "mathematica", "python", "cpp"])
def test_each_format_states_its_settings(form):
    table = cm.match(cm.load_model("su2-higgs"), d=5, xi=0.5).physical().table(operators=(6, 9))
    page = " ".join(re.sub(r"\(\*|\*\)|//", "", table.render(form)).split())
    gauge = r"\xi = \frac{1}{2}" if form == "latex" else "xi = 1/2"
    for fact in ("d = 5", gauge, "unrenormalised", "physical", "Mass order", "Landau gauge"):
        assert fact in page
    assert "two-loop thermal masses; operators above dimension 6; higher powers of masses" in page


@pytest.mark.parametrize("form", ["text", "latex"])
def test_zeros_are_counted_unless_asked_for(form):
    table = table_of(1, 0, 0)
    assert "v1" not in table.render(form) and "2 more coefficients are zero" in table.render(form)
    assert "v1" in table.render(form, zeros=True) and "are zero" not in table.render(form, zeros=True)


def test_the_layout_of_text():
    a, b = sympy.symbols("a b")
    table = table_of(
        a / 2, a - cm.T * (2 * a**3 - 6 * a * b) * cm.Zb(3) / 3 + b * cm.Zf(3) / (16 * sympy.pi**2), 0
    )
    assert as_text.write(table._listing, screen=as_text.Screen(55)).split("\n\n")[1].splitlines() == [
        "(6,9)  R R R R R R",
        "  v0  S^6  a/2",
        "  v1  S^6  a",
        "           - 2 Zb(3) T a (a^2 - 3 b)/3",
        "           + Zf(3) b/(16 pi^2)",
        "  1 more coefficient is zero",
    ]


@pytest.mark.parametrize("width", [72, 100])
def test_text_fits_its_width(width):
    for table in (higgs(), awkward(), table_of(long_value(6))):
        assert (
            max(map(len, as_text.write(table._listing, screen=as_text.Screen(width)).splitlines())) <= width
        )


def test_a_notebook_shows_formulas_and_leaves_text_alone():
    assert r"`H6`&emsp;$(H^{\dagger} H)^{3}$<br>&emsp;$c_{\text{H6}} =$" in higgs()._repr_markdown_()
    assert "|" not in higgs()._repr_markdown_()  # In a grid, MathJax breaks operators anywhere.
    model = cm.load_model("su2-higgs")
    assert "| `H` | complex scalar | 2 [1] |" in model._repr_markdown_()
    for page in (awkward()._repr_markdown_(), table_of(1, model="`<b>$")._repr_markdown_()):
        assert not re.search(r"<b>|\\input|`", re.sub(r"`[^`$\n]*`", "", page))


def test_a_notebook_shortens_a_large_table_and_says_so():
    page = table_of(*[long_value(4)] * 50)._repr_markdown_()
    assert "and 66 more terms" in page and "17 more coefficients are not shown" in page


def test_a_model_of_bare_tensors_is_shown_without_a_search():
    model = cm.Model.from_tensors(mu=[[sympy.Symbol("m2")]])
    assert "$m_{2}$" in model._repr_markdown_() and "content" not in vars(model._theory)


def test_an_unknown_format():
    with pytest.raises(cm.CdematchError, match="the formats are text, latex"):
        higgs().render("LaTeX2")


def test_indexed_couplings_are_symbols_of_their_own():
    k = sympy.IndexedBase("k")
    table = cm.match(cm.Model.from_tensors(mu=[[k[0], 0], [0, k[1]]])).table(dimensions=2)
    assert {row.value for row in table} - {0} == {k[0], k[1]}
    assert (
        "k[1]" in table.render() and "k_{1}" in table.render("latex") and "k1" in table.render("mathematica")
    )


def test_a_wrong_type_is_named():
    with pytest.raises(cm.CdematchError, match="path of a file, not the int"):
        higgs().save(3)
    with pytest.raises(cm.CdematchError, match="is the text '6'"):
        higgs().select(dimensions="6")
