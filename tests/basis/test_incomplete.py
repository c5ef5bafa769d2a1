"""Where invariants are too large to build. Small models stand in, with some kinds of candidate taken away."""

import pytest
from basis.field_contents import basis_of, complex_, invariants, model_of
from basis.literal import literal_sample, literal_values

import cdematch as cm
from cdematch.basis import candidates
from cdematch.errors import BasisError, CdematchWarning, ModelError
from cdematch.exact import Number, Polynomial
from cdematch.notation import Scope
from operators.catalogue import OFF_SHELL, VARIABLES


def refuse(*_):
    raise ModelError("too large")


@pytest.fixture
def without_explicit_tensors(monkeypatch):
    monkeypatch.setattr(candidates, "invariant_tensors", refuse)


@pytest.fixture
def with_products_alone(without_explicit_tensors, monkeypatch):
    monkeypatch.setattr(candidates, "_rings", lambda _: ())
    monkeypatch.setattr(candidates.Candidates, "_nested", lambda *_: ())


def quadruplet(potential="general"):
    return model_of({"W": "SU(2)"}, X=complex_(W=4), lagrangian={"potential": potential})


@pytest.mark.parametrize(
    "fields",
    [
        dict(gauge={"W": "SU(2)", "B": "U(1)"}, X=complex_(W=7, B=1)),
        dict(gauge={"G": "SU(3)", "W": "SU(2)", "B": "U(1)"}, X=complex_(G=6, W=3, B=1)),
    ],
    ids=["one factor", "two factors"],
)
def test_rings_come_last_and_are_what_their_text_says(fields, without_explicit_tensors, monkeypatch):
    model, operator = model_of(**fields), OFF_SHELL[6, 9]
    basis = basis_of(model)
    found = invariants(basis, operator)
    given = {one.text: Polynomial.of(k + 2) for k, one in enumerate(found)}
    projected = basis.project(operator, literal_sample(given, Scope(model._theory.content)))
    assert [value for _, value in projected] == list(given.values())

    monkeypatch.setattr(candidates, "_rings", lambda _: ())
    others = invariants(basis_of(model), operator)
    assert len(others) < len(found) and others == found[: len(others)]


@pytest.mark.parametrize(("label", "physical"), [((4, 4), False), ((6, 4), True), ((6, 10), False)])
def test_the_loop_defines_the_missing_operators(label, physical, with_products_alone):
    """Σ coefficient × operator is the tensor, with each loop[m] read off the tensor itself."""
    model = quadruplet()
    matching = cm.match(model, xi=1)
    lagrangian = (matching.physical() if physical else matching)._lagrangian
    with pytest.raises(BasisError, match="does not span"):
        lagrangian.terms(label)
    operator, sizes = lagrangian.operators[label], model._theory.couplings.sizes
    point = {
        v: [{k: Number.of(pow(7 + n, k + 2, 101)) for k in range(sizes[kind])}]
        for n, (v, kind) in enumerate(VARIABLES.items())
    }
    (values,) = lagrangian.sample(operator, [{v: point[v] for v in operator.variables}])
    tensor = Polynomial.sum(list(values.values()))
    shares = {f"loop[{monomial}]": number for monomial, number in tensor.by_monomial().items()}
    total, scope = Polynomial.of(0), Scope(model._theory.content)
    projected = lagrangian.basis.project(operator, lagrangian.sample, remainders=True)
    for invariant, coefficient in projected:
        if invariant.text.startswith("loop["):
            total += coefficient * shares[invariant.text]
        else:
            total += coefficient * sum(literal_values(invariant.text, scope, operator, [point])[0].values())
    assert total == tensor
    assert any(invariant.text.startswith("loop[") for invariant, _ in projected)


def test_a_hard_operator_costs_no_other(with_products_alone, tmp_path):
    matching = cm.match(quadruplet()).renormalized()
    with pytest.warns(CdematchWarning, match=r"operator \(4,4\) are too large"):
        table = matching.table(operators=[(2, 1), (4, 4)])
    assert table["X2"].value != 0
    row = table["X4_loop4_1"]
    assert row.value != 0 and row.operator.startswith("loop[") and row.remark
    table.save(tmp_path / "table.json")
    assert cm.load_table(tmp_path / "table.json")[row.name].operator == row.operator
    assert "loop" in table.render("latex")


def test_the_ultrasoft_theory_never_leaves_an_operator_out(monkeypatch):
    every = candidates.Candidates.all

    def up_to_five_fields(self, signature):
        return every(self, signature) if len(candidates.positions(signature)) < 6 else ()

    monkeypatch.setattr(candidates.Candidates, "all", up_to_five_fields)
    light = cm.match(model_of({"W": "SU(2)", "B": "U(1)"}, X=complex_(W=7, B=1)), xi=1).ultrasoft()
    assert light.table(dimensions=2)["X2"].value != 0
    with pytest.raises(BasisError, match=r"does not span operator \(6, 9\)"):
        light.table(operators=[(6, 9)])
