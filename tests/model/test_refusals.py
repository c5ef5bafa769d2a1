"""What a model may not say, and how the message points to it."""

import pytest
import sympy

import cdematch as cm

BASE = {
    "gauge": {"W": {"group": "SU(2)", "coupling": "g"}, "B": {"group": "U(1)", "coupling": "gp"}},
    "symmetries": {"P": "Z2", "R": "Z3"},
    "scalars": {
        "H": {"type": "complex", "W": 2, "B": "Yh"},
        "K": {"type": "complex", "W": 2, "B": "Yk"},
        "S": {"type": "real", "P": "odd"},
        "X": {"type": "complex", "R": 1},
        "Sigma": {"type": "real", "W": 3},
    },
    "fermions": {"N": {"type": "left"}, "f": {"type": "dirac", "copies": "Nf"}},
    "parameters": {"real": "a b", "complex": "c"},
}


def message(**changes):
    with pytest.raises(cm.CdematchError) as caught:
        cm.build_model(**BASE | changes)
    return str(caught.value)


@pytest.mark.parametrize(
    ("term", "reason"),
    [
        ("a H†K + h.c.", "charge"),
        ("a S H†H", "Z2"),
        ("a X^2 + h.c.", "Z3"),
        ("a Sigma X†X", "invariant"),
        ("a X^3", "not Hermitian"),
        ("c H†H", "not Hermitian"),
        ("i a S^2", "not Hermitian"),
        ("a N N", "not Hermitian"),
        ("a S^2 (H†H)^3", "dimension 8"),
        ("a S^2 N N + h.c.", "dimension 5"),
        ("a tr(Sigma^3)", "identically zero"),
        ("i a S^2 + h.c.", "identically zero"),
        ("a Im(H†H)", "identically zero"),
        ("0 S^2", "identically zero"),
        ("i a", "not Hermitian"),
        ("a fbar f", "copies"),
    ],
)
def test_a_bad_term_is_quoted(term, reason):
    text = message(lagrangian={"potential": ["b X†X", term]})
    assert text.startswith("lagrangian.potential[2]: ")
    assert term.removesuffix(" + h.c.") in text
    assert reason in text


def test_the_term_at_fault_is_found_among_others():
    assert "'c S^2' is not Hermitian" in message(lagrangian="a X^3 + b S^2 + c S^2 + a X†^3")
    assert "'0 S^4' is identically zero" in message(lagrangian="a S^2 + 0 S^4")
    assert "identically zero" in message(lagrangian="a (H† sigma^a H)^2 - a (H†H)^2")


def test_a_mistyped_field_does_not_become_a_parameter():
    assert "'s' is neither a field nor a parameter; did you mean 'S'?" in message(lagrangian="a s^2 H†H")
    assert "'W0' is the temporal component of W" in message(lagrangian="a S^2 + W0^2 S^2")
    assert 'real = ["lambda", "m2"]' in message(lagrangian="m2 H†H + λ (H†H)^2")


def scalar(**keys):
    return {"scalars": {"phi": keys}}


def fermion(**keys):
    return {"fermions": {"psi": keys}}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (scalar(type="real", W=2), "scalars.phi: a real scalar needs a real representation"),
        (scalar(type="real", B="q"), "cannot have a charge under B"),
        (scalar(type="real", R=1), "cannot have the charge 1 under R"),
        (scalar(type="compex"), "scalars.phi.type: 'compex' is not known; did you mean 'complex'?"),
        (scalar(W=2), "scalars.phi: the key 'type' is missing"),
        (scalar(type="complex", Ww=2), "scalars.phi.Ww: unknown key; did you mean 'W'?"),
        (scalar(type="complex", W=2, w=3), "scalars.phi.w: the key 'W' is given twice"),
        (scalar(type="complex", W=True), "scalars.phi.W: "),
        (scalar(type="complex", W=5000), "limit"),
        (scalar(type="complex", B="i"), "must be real"),
        (scalar(type="complex", B="c"), "must be real"),
        (scalar(type="complex", B=float("nan")), "not a finite number"),
        (scalar(type="complex", B=sympy.oo), "not a finite number"),
        (scalar(type="complex", B=sympy.Symbol("a", positive=True)), "other assumptions"),
        (scalar(type="complex", B="T"), "temperature"),
        (scalar(type="complex", B=[1]), "expected a number"),
        ({"scalars": {"phi": "real"}}, 'as in { type = "real" }'),
        ({"scalars": {"a": {"type": "real"}}}, "'a' is both a real parameter and a field"),
        ({"scalars": {"W0": {"type": "real"}}}, "temporal component"),
        ({"scalars": {"φ": {"type": "real"}, "phi": {"type": "real"}}}, "'phi' is given twice"),
        ({"scalars": {"A": {"type": "real", "P": 1}, "C": {"type": "real", "P": -1}}}, "both mean odd"),
        ({"scalars": {f"A{k}": {"type": "real"} for k in range(501)}}, "more than 500 multiplets"),
        ({"scalars": {f"A{k}": {"type": "complex", "W": 11} for k in range(99)}}, "more than 1000 real"),
        (fermion(type="majorana", B=1), "a Majorana fermion cannot have a charge"),
        (fermion(type="left", generations="nF"), 'write copies = "nF"'),
        (fermion(type="left", generations=31), "from 1 to 30"),
        (fermion(type="left", copies="3/2"), "whole"),
        (fermion(type="dirac", W=70, generations=30), "more than 4000"),
        (
            {"fermions": {"Q": {"type": "left", "generations": 2}, "Q2": {"type": "left"}}},
            "a generation of Q",
        ),
        ({"fermions": {"u": {"type": "left"}, "ubar": {"type": "left"}}}, "the conjugate of u"),
        ({"gauge": {"W": "SU(2)"}}, "give the coupling too"),
        ({"gauge": {"W": {"group": "SU(2)xU(1)", "coupling": "g"}}}, "give each factor its own name"),
        ({"gauge": {"W": {"group": "SU(40)", "coupling": "g"}}}, "more than 1000 gauge fields"),
        ({"gauge": {"W": {"group": "SU(2)", "coupling": 0}}}, "cannot be 0"),
        ({"gauge": {"W": {"group": "Z2", "coupling": "g"}}}, "[symmetries]"),
        ({"symmetries": {"P": "Z1"}}, "from 2 to 1000"),
        ({"symmetries": {"type": "Z2"}}, "a key of every field"),
        ({"parameters": {"real": "xi"}}, "gauge parameter"),
        ({"parameters": {"real": "a", "complex": "a"}}, "both a real parameter and a complex parameter"),
        ({"matrices": {"Y": "complex"}}, "did you mean 'complex 3x3'?"),
        ({"matrices": {"Y": "real symmetric 2x3"}}, "must be square"),
        ({"matrices": {"Y": [[1, 2], [3]]}}, "differ in length"),
        ({"matrices": {"Y": [1, 2]}}, "list of 1 to 30 rows"),
        ({"lagrangian": {"potental": ""}}, "did you mean 'potential'?"),
        ({"lagrangian": 3}, "expected text"),
        ({"lagrangian": "general", "parameters": {"real": "m2_1"}}, "'m2_1' is given twice"),
        ({"lagrangian": "general", "scalars": {f"A{k}": {"type": "real"} for k in range(50)}}, "limited to"),
        ({"gauge": None, "scalars": None, "fermions": None}, "no fields"),
    ],
)
def test_a_bad_table_is_named(changes, expected):
    assert expected in message(**changes)


def test_a_mistyped_field_is_named_before_the_term_that_it_spoils():
    assert "'m2H' is neither a field nor a parameter" in message(lagrangian="m2H†H")
    assert "'Hh' is neither a field nor a parameter; did you mean 'H'?" in message(lagrangian="a H† Hh")


def test_a_root_asks_for_positive_symbols():
    gauge = BASE["gauge"] | {"B": {"group": "U(1)", "coupling": "sqrt(4 pi alpha)"}}
    assert 'positive = ["alpha"]' in message(gauge=gauge)
    assert 'positive = ["a"]' in message(lagrangian="sqrt(a) S^2")


def test_a_wrong_type_is_named():
    assert "with the keys real, complex, positive" in message(parameters="a b")
    assert "not the Symbol 'a'" in message(parameters={"real": [sympy.Symbol("a")]})
    with pytest.raises(cm.CdematchError, match="get a Model from"):
        cm.Model("sm")
    with pytest.raises(cm.CdematchError, match="no coupling tensor"):
        cm.load_model("qcd").tensor(["mu"])


@pytest.mark.parametrize("name", ["Z2xZ2", "Z2 x Z3", "ℤ₂×ℤ₂", "Z_2^2", "U(1)xZ2"])
def test_a_product_with_z_n_is_split(name):
    assert 'as in P = "Z2" and Q = "Z2"' in message(symmetries={"P": name})
    assert "under [symmetries]" in message(gauge={"W": {"group": name, "coupling": "g"}})


@pytest.mark.parametrize("name", ["A4", "CP", "S3", "Δ(27)", "D_4", "parity"])
def test_a_symmetry_that_cannot_be_declared_need_not_be(name):
    text = message(symmetries={"P": name})
    assert text.startswith(f"symmetries.P: '{name}' cannot be declared. Those that can are Z_N, U(1), SU(N)")
    assert "without declaring it" in text


@pytest.mark.parametrize("latex", [r"\input{x}", "a$ b $c", "a}{", "^^5cx", "a%", "<b>", "", "a" * 201, 2])
def test_the_latex_of_a_parameter_can_only_typeset(latex):
    assert message(latex={"a": latex}).startswith("latex.a: ")


def test_only_a_parameter_has_latex():
    assert "'Yhh' is not a parameter of the model; did you mean 'Yh'?" in message(latex={"Yhh": "Y"})
