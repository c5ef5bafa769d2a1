"""Three loops in tables, files, numbers and commands. tests/combinations has the other features."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest
import sympy
from combinations.by_hand import C_3D, symbol_values
from combinations.exports import READERS
from pytest import approx
from three_loops.test_published import real_scalars

import cdematch as cm
from cdematch.cli import main
from cdematch.errors import CdematchError
from cdematch.symbols import THREE_LOOP_CONSTANTS, c_vac

MODEL = cm.load_model("abelian-higgs")
POINT = {"g": 0.7, "lambda": 0.05, "m2": -900, "xi": 0.3}


@pytest.mark.parametrize(("order", "changed"), [(4, ["vacuum"]), (6, ["vacuum", "phi2"])])
def test_nothing_else_changes(order, changed):
    two, three = (cm.match(MODEL, loops=n, order=order).renormalized() for n in (2, 3))
    low, high = two.coefficients(), three.coefficients()
    assert [name for name in high if high[name] != low[name]] == changed
    assert three.ultrasoft().coefficients() == two.ultrasoft().coefficients()


@pytest.mark.parametrize("form", READERS)
def test_every_format_has_the_constants(form, tmp_path):
    theory, T = cm.match(MODEL, loops=3, order=6).renormalized(), np.array([90.0, 100.0])
    table = theory.table(operators=["vacuum", "phi2"])
    assert all(any(row.value.has(x) for row in table) for x in THREE_LOOP_CONSTANTS)
    point = POINT | {"Lambda": 5 * T, "Lambda_3d": 3 * np.exp(C_3D) * T}
    found = READERS[form](table, symbol_values(theory, point | {"T": T}, 2), tmp_path)
    expected = theory.numeric(point)(T=T)
    for name, values in found.items():
        assert values == approx(expected[name], rel=1e-11)


def test_a_table_says_what_it_has_and_lacks(tmp_path):
    table = cm.match(MODEL, loops=3, order=6).renormalized().table(dimensions=[0, 2])
    saved = json.loads(table.render("json"))
    assert (saved["version"], saved["loops"]) == (3, 3)
    assert "only quartic couplings" in saved["notes"]["Loops"]
    assert "scalar masses with gauge or Yukawa couplings" in saved["notes"]["Neglected"]
    assert "c_ball = 15.131764817" in saved["notes"]["Constants"]
    table.save(tmp_path / "table.json")
    assert str(cm.load_table(tmp_path / "table.json")) == str(table)


def test_the_bare_basketball_and_chain():
    model = real_scalars("S", "lambda S^4/24", ["lambda"])
    two, three = (cm.match(model, loops=n).table(operators=["vacuum"]) for n in (2, 3))
    basketball = 6 * cm.Zb(2) + (sympy.Rational(62, 5) - 12 * c_vac) / (16 * sympy.pi**2)
    expected = -(model.parameters["lambda"] ** 2) * cm.Zb(1) ** 2 * (basketball / 48 + cm.Zb(2) / 16) / cm.T
    assert sympy.expand(three["vacuum"].value - two["vacuum"].value - expected) == 0
    with pytest.raises(CdematchError, match="renormalise"):
        three.insert_integrals()


@pytest.mark.parametrize(
    ("name", "point"),
    [("qcd", {"gs": 0.1}), pytest.param("sm-zprime", {"gY": 0.1, "gX": 0.1, "x": 1}, marks=pytest.mark.slow)],
)
def test_the_free_energy_no_longer_depends_on_the_4d_scale(name, point):
    model = cm.load_model(name)
    values = dict.fromkeys(model.parameters, 0) | point | {"input_scale": 1, "xi": 0}
    two, three = (
        np.ptp(cm.match(model, loops=n).numeric(values)(T=1, Lambda=np.array([3, 12]))["vacuum"])
        for n in (2, 3)
    )
    assert three < two / 20


def test_the_pressure_of_a_phase_has_the_third_loop():
    theories = [cm.match(MODEL, loops=n) for n in (2, 3)]
    (two,), (three,) = (theory.transitions("phi", POINT, T=(50, 150), Lambda=500) for theory in theories)
    low, high = (theory.numeric(POINT)(T=two.Tc, Lambda=500)["vacuum"] for theory in theories)
    assert three.Tc == approx(two.Tc, rel=1e-7)
    assert three.hot.pressure(two.Tc) - two.hot.pressure(two.Tc) == approx(two.Tc * (low - high), rel=1e-5)


def test_the_pressure_of_qcd():
    example = runpy.run_path(Path(__file__).parents[2] / "examples" / "qcd_pressure.py")
    assert example["derived"](3) == approx([float(x) for x in example["published"](3)], rel=2e-4)


def test_the_commands(capsys):
    assert not main(["match", "qcd", "--loops", "3", "--dimensions", "0"])
    assert "three-loop free energy" in capsys.readouterr().out
    assert not main(["transitions", "abelian-higgs", "--at", "example", "--matching-loops", "3"])
    assert "matched at three loops" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cm.match(MODEL, loops=4), "must be 1, 2 or 3"),
        (lambda: cm.match(MODEL, loops=3, d=cm.d), "known only near d = 3"),
        (lambda: cm.formula(0, 1, loops=3), "must be 1 or 2"),
        (lambda: cm.match(real_scalars("S", "c_vac S^4", ["c_vac"]), loops=3), "another name"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(CdematchError, match=message):
        call()


def test_a_parameter_may_have_the_name_of_a_constant_at_two_loops(tmp_path):
    table = cm.match(real_scalars("S", "c_vac S^4", ["c_vac"]), loops=2).renormalized().table(dimensions=[0])
    table.save(tmp_path / "table.json")
    assert cm.load_table(tmp_path / "table.json")["vacuum"].value == table["vacuum"].value
