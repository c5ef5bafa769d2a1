"""mass_order="complete", and the notice where a lower order drops the leading term of an operator."""

import json
import warnings

import pytest
import sympy

import cdematch as cm
from cdematch.cli import main

MODEL = cm.build_model(
    scalars={"phi": {"type": "real"}},
    fermions={"psi": {"type": "dirac"}},
    parameters={"real": ["m", "y"]},
    lagrangian="m psibar psi + y phi psibar psi",
)
VALUES = {"m": 30, "y": 0.6}
NOTICE = 'mass_order="complete"'


def test_the_leading_term_of_dimension_five():
    # −2 Σ∫ log(P² + (m + y φ)²) has the term −(2/3) Zf(3) (m + y φ)⁶.
    m, y = MODEL.parameters.values()
    found = cm.match(MODEL, mass_order="complete").coefficients()
    for n in range(3, 7):
        term = -sympy.binomial(6, n) * 2 * m ** (6 - n) * y**n * cm.T ** sympy.Rational(n - 2, 2) / 3
        assert sympy.expand(found[f"phi{n}"]).coeff(cm.Zf(3)) == term
    assert not any(value.has(cm.Zf(4)) for value in found.values())
    assert cm.match(MODEL).coefficients()["phi5"] == 0


def test_formula():
    assert str(cm.formula(5, 2, mass_order="complete")) == str(cm.formula(5, 2, mass_order=1))
    assert str(cm.formula(6, 9, mass_order="complete")) == str(cm.formula(6, 9))


@pytest.mark.parametrize("order", [21, 10**30, -1, "all", "1", 1.5, None, [0]])
def test_other_orders_are_refused_at_once(order):
    for call in lambda: cm.match(MODEL, mass_order=order), lambda: cm.formula(5, 2, mass_order=order):
        with pytest.raises(cm.CdematchError, match='"complete" or a whole number from 0 to 20'):
            call()


@pytest.mark.parametrize("format", ["text", "latex", "json", "python", "mathematica"])
def test_every_format_names_the_option(format):
    text = cm.match(MODEL).table().render(format)
    assert "drops the leading term of" in text
    assert "complete" in text.partition("drops the")[2][:300]


def test_a_table_names_the_coefficients_that_it_shows():
    table = cm.match(MODEL).physical().table()
    assert "leading term of phi5" in " ".join(str(table).split())
    assert NOTICE in str(table.select(dimensions=5))
    assert NOTICE not in str(table.select(dimensions=6))
    assert NOTICE in str(cm.match(MODEL).physical().table({"c": "phi^5"}))


def test_an_operator_that_only_a_soft_breaking_generates():
    model = cm.build_model(
        scalars={"a": {"type": "real"}, "b": {"type": "real"}},
        parameters={"real": ["mab", "lambda"]},
        lagrangian="mab a b + lambda (a^2 + b^2)^2",
    )
    assert "leading term of a3b, ab3" in " ".join(str(cm.match(model).table(operators=[(4, 4)])).split())
    assert cm.match(model, mass_order="complete").coefficients()["a3b"] != 0


@pytest.mark.parametrize(("model", "order"), [(MODEL, "complete"), (MODEL, 2), ("abelian-higgs", 0)])
def test_no_notice_where_nothing_is_dropped(model, order):
    soft = cm.match(cm.load_model(model) if isinstance(model, str) else model, mass_order=order)
    assert NOTICE not in str(soft.table())
    with warnings.catch_warnings(action="error"):
        soft.numeric()


def test_numerical_functions_warn():
    soft = cm.match(MODEL)
    for call in soft.numeric, lambda: soft.potential("phi", VALUES):
        with pytest.warns(cm.CdematchWarning, match=f"phi5.*{NOTICE}"):
            call()
    with warnings.catch_warnings(action="error"):
        soft.potential("phi", VALUES, dimension=4)
        cm.match(MODEL, mass_order=1).numeric()


@pytest.mark.filterwarnings("error")
def test_validity_uses_the_complete_terms():
    reports = [
        str(cm.match(MODEL, mass_order=order).validity("phi", VALUES, T=100, phi_over_T=1))
        for order in (0, 1, "complete")
    ]
    assert len(set(reports)) == 1


@pytest.mark.parametrize(("order", "version"), [(0, 1), ("complete", 2)])
def test_saved_tables(order, version, tmp_path):
    table, path = cm.match(MODEL, mass_order=order).table(), tmp_path / "table.json"
    table.save(path)
    assert json.loads(path.read_text())["version"] == version
    loaded = cm.load_table(path)
    assert (loaded, loaded.mass_order, str(loaded)) == (table, order, str(table))


def test_command_line(capsys):
    assert main(["match", "scalar-yukawa", "--mass-order", "complete", "--operators", "phi5"]) == 0
    assert "up to the power 6 - n" in " ".join(capsys.readouterr().out.split())
    assert main(["formula", "5", "2", "--mass-order", "complete"]) == 0
    assert "M*" in capsys.readouterr().out
    assert main(["match", "scalar-yukawa", "--mass-order", "50"]) != 0
    assert "from 0 to 20" in capsys.readouterr().err
    assert main(["match", "scalar-yukawa", "--mass-order", "all"]) != 0
    assert "nor complete" in capsys.readouterr().err


def test_the_ultrasoft_theory_inherits_all_this():
    light, complete = (cm.match(MODEL, mass_order=order).ultrasoft() for order in (0, "complete"))
    assert NOTICE in str(light.table())
    assert NOTICE not in str(complete.table())
    with pytest.warns(cm.CdematchWarning, match="phi5"):
        light.numeric()
    first, second = (str(x.validity("phi", VALUES, T=100, phi_over_T=1)) for x in (light, complete))
    assert first == second
