import re

import pytest
from reference_model import doublet_singlet

import cdematch as cm
from operators.catalogue import OFF_SHELL


def test_the_example_of_the_paper():
    # arXiv:2605.15176, section 2, with (5 − 3ξ)/3 for the misprinted (3ξ + 5)/3
    text = str(cm.formula(6, 15))
    assert "- (3*xi - 5)*Zb(3)/3 * tr[U(x) Ut(x)]" in text
    assert "- Zb(4)/20 * tr[lambda3(x) lambda3(x)]" in text
    assert "- Zf(3)/3 * tr[Y(x) Y*(x)]" in text


def test_bosonic_and_fermionic_shares():
    formula = cm.formula(6, 15)
    assert re.findall(r"Z\w\(\d\)", str(formula.bosonic)) == ["Zb(3)", "Zb(4)"]
    assert re.findall(r"Z\w\(\d\)", str(formula.fermionic)) == ["Zf(3)"]
    assert str(cm.formula(6, 18).bosonic).endswith("=\n  0")


@pytest.mark.parametrize("physical", [False, True])
def test_every_formula_prints(physical):
    for n, k in OFF_SHELL:
        formula = cm.formula(n, k, physical=physical, mass_order=1)
        assert f"O[{n},{k}]" in str(formula)
        assert f"O^{{({n},{k})}}" in formula.latex()
        assert formula.latex().count("{") == formula.latex().count("}")


def test_redefinition_of_a_scalar():
    # L ⊃ ½ O55 φ² ∂²φ + ½ O615 (∂²φ)² is removed by δφ = ½ O55 φ² + ½ O615 (∂²φ + V′).
    text = str(cm.match(cm.Model.from_tensors(lambda3=[[[1]]])).redefinition())
    for term in (
        "+ 1/2 * O[5,5](v, R, R)",
        "+ 1/2 * O[6,15](D_i D_i R, v)",
        "+ T/12 * O[6,15](lambda4(R, R, R), v)",
    ):
        assert term in text
    assert "O[6,13]" not in text
    assert "O^{(6,13)}" in cm.match(doublet_singlet()).redefinition().latex()
