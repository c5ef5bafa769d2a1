"""Operators as written: identities among them, partial and faulty bases, and basis files."""

import warnings
from functools import cache

import pytest
import sympy

import cdematch as cm
from cdematch import T, Zb, xi
from cdematch.errors import BasisError
from cdematch.lagrangian.own_basis import WrittenBasis

pytestmark = pytest.mark.filterwarnings("ignore:the basis is partial")


@cache
def matched(name, physical=False, mass_order=0):
    matching = cm.match(cm.load_model(name), mass_order=mass_order)
    return matching.physical() if physical else matching


def coupling(name):
    return next(f.coupling for f in matched(name).model._theory.content.factors)


def coordinates(matching, text):
    return {
        i.name: x.to_sympy()
        for i, x in WrittenBasis(matching._lagrangian, {"c": text}).coordinates["c"].items()
    }


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("(H†H) D²(H†H)", "-(H† D_i H + h.c.)^2"),
        ("(H†H) ∂²(H†H)", "(H†H) (2 |D_i H|^2 + (H† D^2 H + h.c.))"),
        ("|D_μ H|^2", "|D_i H|^2 + gw^2 T |(W0 + gY/(2 gw) B0) H|^2"),
        ("W_μν^a W_μν^a", "W_ij^a W_ij^a + 2 (D_i W0^a)^2"),
        ("H† W_ij D_i D_j H", "-i/2 √T H† W_ij (gw W_ij + gY/2 B_ij) H"),
        ("H† (D_μ W_μν) D_ν H", "H† (D_μ W_μj) D_j H - i √T H† (D^2 W0) (gw W0 + gY/2 B0) H"),
        ("(D_i G_jk^a)^2", "2 (D_i G_ij^a)^2 - 2 gs √T f^abc G_ij^a G_jk^b G_ki^c"),
        ("(D_μ G_νρ^a)^2", "2 (D_μ G_μν^a)^2 - 2 gs √T f^abc G_μν^a G_νρ^b G_ρμ^c"),
        ("B~_i B~_j delta_ij |H|^2", "1/2 B_ij^2 |H|^2"),
        ("eps_ijk B_jk B0 Im(H† D_i H)", "2 B~_i B0 Im(H† D_i H)"),
        ("(H† sigma^a D_i H) (H† sigma^a D_i H)†", "2 |H|^2 |D_i H|^2 - |H† D_i H|^2"),
        ("tr(G0 G_ij G0 G_ij)", "tr(G0^2 G_ij^2) + 1/2 tr([G0, G_ij]^2)"),
        ("B0 D^2 inv(G0, G0, G0)", "inv(G0, G0, G0) D^2 B0"),
    ],
)
def test_identities(left, right):
    assert coordinates(matched("sm"), left) == coordinates(matched("sm"), right) != {}


def test_the_equation_of_motion_is_used_on_shell():
    # D² H = 2 λ T (H†H) H + …, and the terms with W0 have another field content.
    matching = matched("su2-higgs", physical=True)
    found = coordinates(matching, "(H†H) (H† D^2 H)")
    assert found["H6"] == 2 * matching.model.parameters["lambda"] * T
    assert coordinates(matching, "(D_i W_ij^a)^2") == coordinates(
        matching, f"{coupling('su2-higgs')}^2 T (Im(H† sigma^a D_j H) - eps^abc W0^b D_j W0^c)^2"
    )


@pytest.mark.parametrize("physical", [False, True])
@pytest.mark.parametrize("name", ["scalar-yukawa", "abelian-higgs", "qcd", "su2-higgs"])
def test_the_printed_operators_parse_back(name, physical):
    matching = matched(name, physical)
    pairs = [pair for label in matching._lagrangian.operators for pair in matching._lagrangian.terms(label)]
    basis = WrittenBasis(matching._lagrangian, {invariant.name: invariant.text for invariant, _ in pairs})
    assert basis.coordinates == {invariant.name: {invariant: 1} for invariant, _ in pairs}
    assert {operator.name: value for operator, value in basis.solve()} == {i.name: x for i, x in pairs}


def test_one_field_content_alone():
    matching, g = matched("su2-higgs"), coupling("su2-higgs")
    lam = matching.model.parameters["lambda"]
    with pytest.warns(cm.CdematchWarning, match="partial: it leaves out .*W3"):
        found = matching.coefficients({"six": "|H|^6", "field": "tr (D_i F_ij)^2"})
    # From DRalgo's tests, which follow arXiv:2503.20016.
    assert found == {
        "six": sympy.expand(T**2 * (3 * g**6 - 48 * xi * g**2 * lam**2 + 640 * lam**3) * Zb(3) / 16),
        "field": sympy.expand(2 * g**2 * (22 - 6 * xi - xi**2) * Zb(3) / 12),
    }


def test_one_whole_dimension_gives_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(matched("scalar-yukawa").coefficients({"a": "phi^5", "b": "phi (D_i phi)^2"})) == 2


def test_an_incomplete_basis_names_what_is_missing():
    with pytest.raises(BasisError, match="incomplete") as error:
        matched("su2-higgs").coefficients({"a": "|H† D_i H|^2", "b": "|H|^2 |D_i H|^2"})
    added = dict(line.strip().split(" = ") for line in str(error.value).splitlines()[1:])
    assert all(name.startswith("H4D2") for name in added)
    completed = {"a": "|H† D_i H|^2", "b": "|H|^2 |D_i H|^2"} | {k: v.strip('"') for k, v in added.items()}
    assert matched("su2-higgs").coefficients(completed).keys() == completed.keys()


def test_what_a_commutator_leaves_behind_must_be_in_the_basis():
    with pytest.raises(BasisError, match=r"(?s)incomplete.*W3 ="):
        matched("su2-higgs").coefficients({"a": "(D_i W_jk^a)^2"})


def test_a_dependent_basis_gets_the_relations():
    basis = {"a": "phi^3 D^2 phi", "b": "phi^2 (D_i phi)^2", "c": "D^2 (phi^4)"}
    with pytest.raises(BasisError, match="dependent") as error:
        matched("scalar-yukawa").coefficients(basis)
    assert [line.strip() for line in str(error.value).splitlines()[1:]] == ["[b] = -1/3 [a]", "[c] = 0"]


def test_shifts_of_lower_operators_are_not_lost():
    # On shell, φ³ ∂²φ is 4 λ T φ⁶ + 3 κ √T φ⁵ + m² φ⁴ + …
    matching = matched("scalar-yukawa", physical=True)
    kappa, lam = (matching.model.parameters[name] for name in ("kappa", "lambda"))
    with pytest.raises(BasisError, match=r"(?s)phi5 =.*lower dimension"):
        matching.coefficients({"c6": "phi^3 D^2 phi"})
    own, automatic = matching.coefficients({"c6": "phi^3 D^2 phi", "c5": "phi^5"}), matching.coefficients()
    assert sympy.expand(4 * lam * T * own["c6"]) == automatic["phi6"]
    assert sympy.expand(own["c5"] + 3 * kappa * sympy.sqrt(T) * own["c6"]) == automatic["phi5"]


def test_masses_shift_operators_at_the_order_that_is_kept():
    matching = matched("scalar-yukawa", physical=True, mass_order=2)
    assert coordinates(matching, "phi^3 D^2 phi")["phi4"] == matching.model.parameters["m2"]
    assert "phi4" not in coordinates(matched("scalar-yukawa", physical=True), "phi^3 D^2 phi")


def test_a_coefficient_may_be_a_rational_function():
    matching = matched("scalar-yukawa")
    value = matching.coefficients({"c": "(1 + y^2) phi^6"})["c"] * (1 + matching.model.parameters["y"] ** 2)
    assert sympy.cancel(value - matching.coefficients()["phi6"]) == 0


def test_operators_that_no_loop_generates_are_zero():
    assert matched("qcd").coefficients({"odd": "tr(A0^5)"}) == {"odd": 0}


def test_a_model_from_tensors():
    g = sympy.Symbol("g")
    matching = cm.match(cm.Model.from_tensors(gvvv=[[[0]]], gvss=[[[0, -g], [g, 0]]]))
    assert (
        matching.coefficients({"c": "A0^2 F_ij^2", "d": "1/2 (D_i F_ij)^2"})["d"]
        == matching.tensor(6, 13)[0, 0]
    )


@pytest.mark.parametrize(
    ("basis", "message"),
    [
        ({"c": "|H|^8"}, "c: this operator has dimension 8"),
        ({"c": "|Hh|^2"}, "c: Hh is not a field or a parameter of the model; did you mean 'H'"),
        ({"c": "W^2"}, "W0, W_ij or W~_i"),
        ({"c": "Q1 u1 H"}, "no fermions"),
        ({"c": "B0^3 + B0^4"}, "even and odd"),
        ({"c": "B~_μ D_μ B0"}, "spatial indices"),
        ({"c": 3}, "expected text"),
        ({"a\nb": "B0^6"}, "one line"),
        ({}, "from 1 to"),
        (["B0^6"], "a basis is"),
        ("no-such-file.toml", "cannot read the file"),
    ],
)
def test_refused(basis, message):
    with pytest.raises(cm.CdematchError, match=message):
        matched("sm").coefficients(basis)


def test_a_file_as_people_save_it(tmp_path):
    path = tmp_path / "basis.toml"
    path.write_text('format = 1\r\n[operators]\r\nα₆ = "φ⁶ / 720"\r\n', encoding="utf-16")
    ((operator, value),) = WrittenBasis(matched("scalar-yukawa")._lagrangian, path).solve()
    assert (operator.name, operator.latex, operator.dimension) == ("α₆", r"\frac{\phi^{6}}{720}", 6)
    assert value.to_sympy() == matched("scalar-yukawa").tensor(6, 9)[(0,) * 6]


def test_a_file_from_windows_without_its_format(tmp_path):
    (tmp_path / "basis.toml").write_bytes('# Gödel\n[Operators]\nc = "phi³ phi³"'.encode("cp1252"))
    matching = matched("scalar-yukawa")
    assert matching.coefficients(tmp_path / "basis.toml") == matching.coefficients({"c": "phi^6"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('My basis\n[operators]\nc = "phi^6"', "a title or a remark, start it with #"),
        ("format = 2\nother = 1", "reads format 1"),
        ('format = 1\n[operator]\nc = "phi^6"', "did you mean 'operators'"),
        ('format = 1\n[operators]\nc = "phi^^6"', r"basis.toml: operators.c: expected an exponent"),
    ],
)
def test_bad_files(tmp_path, text, message):
    (tmp_path / "basis.toml").write_text(text)
    with pytest.raises(cm.CdematchError, match=message):
        matched("scalar-yukawa").coefficients(tmp_path / "basis.toml")
