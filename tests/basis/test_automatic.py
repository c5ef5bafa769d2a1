"""The automatic basis against the tensors, and against the parser of the notation."""

import random
from collections import defaultdict
from dataclasses import replace

import pytest
import sympy
from basis.field_contents import (
    EXOTIC,
    OPERATORS,
    basis_of,
    complex_,
    from_tensors,
    invariants,
    model_of,
    real,
)
from basis.literal import literal_sample, literal_values

import cdematch as cm
from cdematch import builtin
from cdematch.errors import BasisError
from cdematch.exact import Number, Polynomial
from cdematch.fields import Content
from cdematch.model.field_theory import FieldTheory
from cdematch.notation import Scope
from operators.catalogue import OFF_SHELL, PHYSICAL, VARIABLES

pytestmark = pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")

PAPER = {"scalar-yukawa", "abelian-higgs", "qcd", "su2-higgs", "sm"}


def cases(names, quick):
    return [name if name in quick else pytest.param(name, marks=pytest.mark.slow) for name in names]


def fresh_point(model):
    """Small whole numbers in every real component: nothing like the points that the basis uses."""
    draw = random.Random("fresh").randint
    sizes = model._theory.couplings.sizes
    return {v: [{k: Number.of(draw(1, 999)) for k in range(sizes[kind])}] for v, kind in VARIABLES.items()}


def assert_equals_tensors(matching, labels=None):
    """Σ coefficient × printed operator is the tensor."""
    model = matching.model
    scope, point = Scope(model._theory.content), fresh_point(model)
    nonzero = 0
    for label in labels or matching._lagrangian.operators:
        operator = matching._lagrangian.operators[label]
        (expected,) = matching._lagrangian.sample(operator, [{v: point[v] for v in operator.variables}])
        terms = [
            coefficient * value
            for invariant, coefficient in matching._lagrangian.basis.project(
                operator, matching._lagrangian.sample
            )
            if coefficient
            for value in literal_values(invariant.text, scope, operator, [point])[0].values()
        ]
        assert Polynomial.sum(terms) == Polynomial.sum(list(expected.values())), label
        nonzero += bool(terms)
    assert nonzero


@pytest.mark.parametrize("name", cases(builtin.NAMES, {*PAPER, "xsm", "2hdm"}))
def test_builtin_models_equal_their_tensors(name):
    matching = cm.match(cm.load_model(name))
    assert_equals_tensors(matching)


@pytest.mark.parametrize("name", cases(builtin.NAMES, {"qcd", "sm"}))
def test_physical_bases_equal_their_tensors(name):
    # Only the operators with derivatives on two of four fields have another basis.
    assert_equals_tensors(cm.match(cm.load_model(name)).physical(), [(4, 4), (4, 6), (6, 4), (6, 6), (6, 8)])


@pytest.mark.parametrize("name", cases(EXOTIC, {"quintuplet", "SO(4)"}))
def test_general_potentials_equal_their_tensors(name):
    assert_equals_tensors(cm.match(EXOTIC[name](lagrangian={"potential": "general"}), xi=1))


def test_multiplets_found_from_tensors():
    model = model_of({"W": "SU(2)"}, H=complex_(W=2), Sigma=real(W=3), lagrangian={"potential": "general"})
    matching, given = cm.match(from_tensors(model), xi=1), basis_of(model)
    assert_equals_tensors(matching)
    for operator in OPERATORS:
        assert len(invariants(matching._lagrangian.basis, operator)) == len(invariants(given, operator))


def test_a_basis_that_may_be_incomplete_is_confirmed_on_more_points(monkeypatch):
    def points():
        counts = []
        basis = basis_of(model_of({"W": "SU(2)"}, X=real(W=5)))
        basis.project(OFF_SHELL[2, 1], lambda _, points: counts.append(len(points)) or [{}] * len(points))
        return counts[0]

    assert points() == 2
    monkeypatch.setattr("cdematch.basis.search.count", lambda _: None)
    assert points() == 6


def assert_parses_back(model):
    """With any coefficients, the printed operators are projected onto themselves."""
    basis, scope = basis_of(model), Scope(model._theory.content)
    for operator in OPERATORS:
        given = {one.text: Polynomial.of(k + 2) for k, one in enumerate(invariants(basis, operator))}
        found = basis.project(operator, literal_sample(given, scope))
        assert [value for _, value in found] == list(given.values()), operator.label
        assert all(invariant.latex for invariant, _ in found)


@pytest.mark.parametrize("name", cases(builtin.NAMES, PAPER))
def test_printed_operators_parse_back(name):
    assert_parses_back(cm.load_model(name))


@pytest.mark.parametrize(
    "name",
    cases(EXOTIC, {"bi-doublet", "real bi-doublet", "symplectic", "SO(3)", "SO(4)", "SU(4)", "global"}),
)
def test_printed_operators_parse_back_in_other_representations(name):
    assert_parses_back(EXOTIC[name]())


def texts(model, label, operators=OFF_SHELL):
    return {invariant.name: invariant.text for invariant in invariants(basis_of(model), operators[label])}


def test_su2_with_a_doublet():
    # DRalgo's tests, which follow arXiv:2503.20016.
    model = cm.load_model("su2-higgs")
    g, quartic, T, xi = model.parameters["g"], model.parameters["lambda"], cm.T, cm.xi
    published = {
        (6, 1): ("W3", "eps^abc W_ij^a W_jk^b W_ki^c", g**3 * sympy.sqrt(T) / 36),
        (6, 2): ("H2W2", "H†H W_ij^a W_ij^a", g**2 * T * (101 * g**2 - 24 * quartic) / 96),
        (6, 13): ("W2D2", "(D_i W_ij^a)^2", g**2 * (22 - 6 * xi - xi**2) / 12),
        (6, 9): ("H6", "(H†H)^3", T**2 * (3 * g**6 - 48 * xi * g**2 * quartic**2 + 640 * quartic**3) / 16),
    }
    coefficients = cm.match(model).coefficients()
    for label, (name, text, value) in published.items():
        assert texts(model, label) == {name: text}
        assert sympy.expand(coefficients[name].coeff(cm.Zb(3)) - value) == 0


def test_size_of_the_standard_model_basis():
    # The number of terms of each operator in appendix A of arXiv:2605.15176.
    sizes = [2, 4, 17, 4, 4, 12, 4, 17, 1, 5, 11, 14, 3, 2, 1, 4, 3, 10, 12]
    basis = basis_of(cm.load_model("sm"))
    assert [len(invariants(basis, OFF_SHELL[6, k])) for k in range(1, 20)] == sizes


def test_low_dimensions_look_as_usual():
    model = model_of(
        {"W": "SU(2)", "B": "U(1)", "X": "U(1)"}, H=complex_(W=2, B=1), K=complex_(W=2, B=1), S=real()
    )
    basis = basis_of(model)
    found = {
        one.name: (one.text, one.remark)
        for label in [(0, 1), (1, 1), (2, 1), (2, 2), (4, 1), (4, 3)]
        for one in invariants(basis, OFF_SHELL[label])
    }
    expected = {
        "vacuum": ("1", "free energy"),
        "S": ("S", "tadpole"),
        "H2": ("H†H", "mass²"),
        "HK_1": ("H†K + h.c.", "mass matrix, off-diagonal"),
        "HK_2": ("i H†K + h.c.", "mass matrix, off-diagonal"),
        "S2": ("1/2 S^2", "mass²"),
        "W0p2": ("1/2 W0^a W0^a", "Debye mass²"),
        "B0_X0": ("B0 X0", "Debye mass matrix, off-diagonal"),
        "H2D2": ("(D_i H)†(D_i H)", "kinetic term"),
        "W2": ("1/4 W_ij^a W_ij^a", "kinetic term"),
        "BX": ("1/2 B_ij X_ij", "kinetic mixing"),
    }
    assert {name: found[name] for name in expected} == expected


def test_physical_operators_are_printed_as_projected():
    assert texts(cm.load_model("su2-higgs"), (6, 8), PHYSICAL) == {
        "W0p4_D2": "(D_i W0^a)^2 W0^b W0^b - ((D_i W0^a) W0^a)^2"
    }


@pytest.mark.parametrize(
    ("group", "count"), [("SU(2)", 1), ("SU(3)", 2), ("SU(4)", 3), ("SU(6)", 4), ("G2", 2)]
)
def test_group_identities(group, count):
    # The products of Casimir invariants of degree six.
    assert len(texts(model_of({"G": group}), (6, 12))) == count


def test_symmetries_forbid_operators():
    model = model_of({}, {"Z": "Z3", "O": "SO(40)"}, S=complex_(Z=1), V=real(O=40))
    assert texts(model, (3, 1)) == {"S3_1": "S^3 + h.c.", "S3_2": "i S^3 + h.c."}
    assert list(texts(model, (4, 4))) == ["S4", "S2V2", "V4"]


@pytest.mark.parametrize(
    "names", [("H", "H2", "Hp2"), ("H", "L", "HL"), ("D", "D2", "vacuum"), ("a_b", "ab", "in")]
)
def test_names_are_unique_identifiers(names):
    basis = basis_of(model_of({"B": "U(1)"}, **{name: real() for name in names}))
    for operators in (OFF_SHELL, PHYSICAL):
        found = [one.name for operator in operators.values() for one in invariants(basis, operator)]
        assert len(set(found)) == len(found)
        assert all(name.isascii() and compile(f"{name} = 0", "", "exec") for name in found)


def test_the_basis_does_not_depend_on_the_couplings():
    fields = {"S": real(), "Sigma": real(W=3)}
    free, general = (
        model_of({"W": "SU(2)"}, lagrangian=terms, **fields) for terms in (None, {"potential": "general"})
    )
    assert list(cm.match(free).coefficients()) == list(cm.match(general).coefficients())


def spoiled(sample, grade):
    """The sample, with a term added that is not invariant."""

    def changed(operator, points):
        values = [defaultdict(lambda: Polynomial.of(0), value) for value in sample(operator, points)]
        for value, point in zip(values, points, strict=True):
            value[grade] += Polynomial.of(1) * next(iter(point["R"][0].values())) ** len(grade)
        return values

    return changed


@pytest.mark.parametrize("parts", [(0, 0, 1, 1), (0, 0, 0, 0)], ids=["in the basis", "charged"])
def test_an_unspanned_tensor_is_an_error(parts):
    matching = cm.match(cm.load_model("sm"))
    sample = spoiled(matching._lagrangian.sample, tuple(("R", k) for k in parts))
    with pytest.raises(BasisError, match=r"does not span operator \(4, 4\) for the fields H† H†"):
        matching._lagrangian.basis.project(OFF_SHELL[4, 4], sample)


def test_a_tensor_without_its_symmetry_is_an_error():
    matching = cm.match(cm.load_model("sm"))
    with pytest.raises(BasisError, match="lacks its symmetry"):
        matching._lagrangian.basis.project(PHYSICAL[6, 4], matching._lagrangian.sample)


def test_too_many_multiplets_are_refused():
    model = model_of({}, **{f"S{k}": real() for k in range(30)})
    with pytest.raises(BasisError, match="combinations of multiplets"):
        invariants(basis_of(model), OFF_SHELL[6, 9])


def test_an_unnamed_group_and_a_reducible_multiplet():
    model = model_of({"W": "SU(2)"}, H=complex_(W=2), S=complex_(), lagrangian={"potential": "general"})
    (factor,), (doublet, singlet) = model._theory.content.factors, model._theory.content.scalars
    adjoint = replace(factor.adjoint, labels=None)
    both = replace(factor.defining, dimension=3, reality="complex", labels=None)
    joined = replace(doublet, representations=(both,), embedding=doublet.embedding + singlet.embedding)
    content = Content((replace(factor, group=None, adjoint=adjoint, defining=adjoint),), (joined,), ())
    assert_equals_tensors(
        cm.match(cm.Model(FieldTheory(model._theory.couplings, content)), xi=1),
        [(2, 1), (3, 1), (5, 3), (6, 1), (6, 4)],
    )


def test_a_real_bi_doublet_with_a_bi_triplet_has_real_coefficients():
    fields = {"Phi": real(L=2, R=2), "X": real(L=3, R=3)}
    matching = cm.match(model_of({"L": "SU(2)", "R": "SU(2)"}, lagrangian="general", **fields))
    labels = [(3, 1), (4, 4), (4, 5), (5, 5), (6, 4)]
    values = [term.value for term in matching.table(operators=labels)]
    assert any(values)
    assert not any(value.has(sympy.I) for value in values)
    assert_equals_tensors(matching, labels)


@pytest.mark.parametrize(
    "ask",
    [
        lambda matching: matching.table(),
        lambda matching: matching.coefficients(),
        lambda matching: matching.coefficients({"c": "S0^6"}),
        lambda matching: matching.numeric(),
    ],
)
def test_too_many_multiplets_are_refused_before_any_work(ask, monkeypatch):
    model = cm.build_model(scalars={f"S{k}": {"type": "real"} for k in range(21)})
    monkeypatch.delattr("cdematch.basis.AutomaticBasis.project")
    with pytest.raises(BasisError, match=r"230230 combinations.* --dimensions 0-5"):
        ask(cm.match(model))
