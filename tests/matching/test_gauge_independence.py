import pytest

import cdematch as cm
from cdematch import builtin

LARGE = {"3hdm", "left-right", "su5", "so10"}


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in LARGE)) for name in builtin.NAMES]
)
def test_every_physical_coefficient_is_free_of_xi(name):
    matching = cm.match(cm.load_model(name)).physical()
    values = {
        term.name: value
        for label in matching._lagrangian.operators
        for term, value in matching._lagrangian.terms(label)
    }
    assert any(values.values())
    assert [name for name, value in values.items() if cm.xi in value.atoms] == []


def test_the_formulas_do_carry_xi():
    assert "xi" in str(cm.formula(6, 9, physical=True))
