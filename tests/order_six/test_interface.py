"""Order 6 in the tables, the formats, the users' own bases, the printed formula and the command line."""

import json
import pickle
import re
from functools import cache

import numpy as np
import pytest
import sympy
from oracle.matched import GENERIC, TEMPERATURE, assert_close, generic
from oracle.theories import example
from output.test_formats import module_of
from two_loops.test_outputs import printed_product

import cdematch as cm
from cdematch.cli import main
from cdematch.evaluation.master_products import product_weight
from cdematch.evaluation.scheme import Scheme
from cdematch.output.file_types import FORMATS
from operators.catalogue import OFF_SHELL
from supertraces.coefficients import D
from supertraces.integrals import Master
from supertraces.two_loops.ratios import Ratio

POINT = {"T": 100, "Lambda": 500, "Lambda_3d": 80, "g": 0.65, "m2": -600, "lambda": 0.05}


@cache
def matching(name="abelian-higgs", **options):
    return cm.match(cm.load_model(name), loops=2, order=6, **options)


@cache
def table():
    return matching().renormalized().physical().table()


def test_the_masses_are_complete_unless_more_were_asked_for():
    assert [matching(mass_order=n).mass_order for n in (0, 1, 2)] == ["complete", "complete", 2]
    assert pickle.loads(pickle.dumps(matching())).order == 6


def test_dimensions_five_and_six_keep_one_loop():
    one = cm.match(matching().model, mass_order="complete").renormalized().physical().table(dimensions=[5, 6])
    assert {row.name: row.value for row in one} == {
        row.name: row.value for row in table() if row.dimension > 4
    }


@pytest.mark.parametrize("form", FORMATS)
def test_every_format_states_the_order_and_what_it_lacks(form):
    words = " ".join(re.sub(r"\(\*|\*\)|//|[$#]", " ", table().render(form)).split())
    assert "strictly through order g^6" in words and "three-loop thermal masses" in words


def test_json_comes_back_whole_and_in_a_version_that_older_readers_refuse(tmp_path):
    table().save(tmp_path / "table.json")
    back = cm.load_table(tmp_path / "table.json")
    assert back == table() and back.order == 6
    document = json.loads(table().render("json"))
    assert document["version"] == 3
    for change, message in ({"order": 5}, "must be 4 or 6"), ({"loops": 1}, "set to one loop"):
        (tmp_path / "table.json").write_text(json.dumps(document | change))
        with pytest.raises(cm.CdematchError, match=f"order.*{message}"):
            cm.load_table(tmp_path / "table.json")


def test_the_python_module_and_the_numbers_agree():
    point = POINT | {"Lambda_3d": 300 * np.exp(float(cm.symbols.c_3d))}
    exported = module_of(table())["coefficients"](**{k + "_" * (k == "lambda"): x for k, x in point.items()})
    numbers = matching().physical().numeric(point)()
    lower = cm.match(matching().model, mass_order="complete", loops=2).physical().numeric(point)()
    for name in "phi2", "phi4", "g3sq_B", "B0p4":
        assert numbers[name] == pytest.approx(exported[name], rel=1e-12)
        assert numbers[name] != pytest.approx(lower[name], rel=1e-6)


def test_the_potential_and_the_coefficients_hold_the_same_kinetic_mixing():
    model = cm.build_model(
        gauge={name: dict(group="U(1)", coupling=f"g{name}") for name in "BX"},
        scalars={"phi": dict(type="complex", B=1, X=2)},
        parameters={"real": "a"},
        lagrangian="a (phi†phi)^2",
    )
    theory, quartics = cm.match(model, xi=0, loops=2, order=6), []
    for mixing in 0, 0.01:
        values = {"gB": 0.5, "gX": 0.3, "a": 0.1, "mixing_B_X": mixing}
        c, V = theory.numeric(values)(T=1), theory.potential("phi", values, dimension=4)
        assert V(2, 1) - V(0, 1) == pytest.approx(2 * c["phi2"] + 4 * c["phi4"], rel=1e-12)
        quartics.append(c["phi4"])
    assert quartics[0] != pytest.approx(quartics[1], rel=1e-6)


def test_the_command_line(capsys):
    assert main("match abelian-higgs --loops 2 --order 6 --physical".split()) == 0
    assert capsys.readouterr().out == table().render()
    assert main("formula 4 3 --loops 2 --order 6".split()) == 0
    assert capsys.readouterr().out == f"{cm.formula(4, 3, loops=2, order=6)}\n"
    assert main("match abelian-higgs --order 6".split()) != 0
    assert "set to one loop" in capsys.readouterr().err


@pytest.mark.parametrize("order", [2, 5, 8, "6", True, 6.5, None])
def test_other_orders_are_refused(order):
    with pytest.raises(cm.CdematchError, match="must be 4 or 6"):
        cm.match(matching().model, loops=2, order=order)


def test_a_potential_of_higher_degree_is_refused():
    model = cm.build_model(
        scalars={"S": dict(type="real")}, parameters={"real": "a c"}, lagrangian="a S^4 + c S^6"
    )
    for call in lambda: cm.match(model, loops=2, order=6), lambda: model.completed(loops=2):
        with pytest.raises(cm.CdematchError, match="without terms of dimension five or six"):
            call()


def test_other_dimensions():
    general, four = (matching(d=d).physical().table(dimensions=4)["phi4"].value for d in (cm.d, 4))
    assert not general.has(cm.xi) and sympy.expand(general.subs(cm.d, 4) - four) == 0
    with pytest.raises(cm.CdematchError, match="pole in d = 5"):
        matching(d=5).table(dimensions=4)
    with pytest.raises(cm.CdematchError, match=r"pole of Zb\(2\) multiplies"):
        matching().table(dimensions=4).insert_integrals()


@pytest.mark.parametrize("statistics", ["BB", "BF", "FF"])
def test_an_unrenormalised_product_of_two_poles_is_exact_up_to_epsilon(statistics):
    d, scales = 3 - 2 * sympy.Rational(1, 10**9), {cm.T: 100, cm.Lambda: 500}
    values = {
        Z(2): cm.hard_integral(s, 2, 0, d).subs(scales) for s, Z in zip("BF", (cm.Zb, cm.Zf), strict=True)
    }
    logarithm = 2 * sympy.log(500 * sympy.exp(sympy.EulerGamma) / (400 * sympy.pi))
    first, second = (values[(cm.Zb if s == "B" else cm.Zf)(2)] for s in statistics)
    masters = tuple(Master(s, 2) for s in statistics)
    weight = product_weight(Scheme(sympy.S(3), cm.xi), masters, Ratio.of(D**2 + 1, D - 7)).to_sympy()
    found = weight.subs(values | {cm.Lb: logarithm, cm.Lf: logarithm + 4 * sympy.log(2)})
    assert abs((found - (d**2 + 1) / (d - 7) * first * second).evalf(40)) < 1e-10


@pytest.mark.filterwarnings("ignore:the basis is partial")
def test_the_equations_of_motion_of_an_own_basis_hold_the_thermal_masses():
    # φ³ ∂²φ = φ³ (t + m² φ + 3κ φ² + 4λ φ³), in 3d units and with the thermal terms.
    theory = matching("scalar-yukawa").renormalized().physical()
    powers = {f"c{n}": f"phi^{n}" for n in (3, 4, 5)}
    own, plain = (theory.coefficients(powers | {"c6": text}) for text in ("phi^3 D_i D_i phi", "phi^6"))
    p = theory.model.parameters
    mass = p["m2"] + cm.T**2 * (p["lambda"] + p["y"] ** 2 / 6)
    tadpole = (p["t"] + cm.T**2 * (p["kappa"] / 4 + p["M"] * p["y"] / 6)) / sympy.sqrt(cm.T)
    assert sympy.expand(own["c4"] + own["c6"] * mass - plain["c4"]) == 0
    assert sympy.expand(own["c3"] + own["c6"] * tadpole - plain["c3"]) == 0


@pytest.mark.filterwarnings("ignore:the basis is partial")
def test_the_equation_of_motion_of_the_temporal_field_holds_the_debye_mass():
    theory = matching("qcd").renormalized().physical()
    own = theory.coefficients({"c": "G0^a G0^a G0^b D_i D_i G0^b"})
    debye = cm.match(theory.model).renormalized().coefficients()["G0p2"]
    plain = theory.coefficients({"c": "G0^a G0^a G0^b G0^b"})
    assert sympy.simplify(own["c"] * debye - plain["c"]) == 0


@pytest.mark.parametrize("label", [(1, 1), (4, 2), pytest.param((4, 5), marks=pytest.mark.slow)])
def test_the_printed_formula_gives_the_tensor(label):
    theory, random = example("electroweak"), np.random.default_rng(1)
    vectors = {"x": random.normal(size=theory.scalars), "a": random.normal(size=theory.vectors)}
    lines = (str(cm.formula(*label, mass_order="complete", loops=2, order=n)).split("\n") for n in (6, 4))
    names = {"Zb": cm.Zb, "Zf": cm.Zf, "d": 2.6, "xi": 0.4, "T": TEMPERATURE}
    total = 0
    for line in set(next(lines)) - set(next(lines)):
        if " * " in line:
            weight, _, factors = line.partition(" * ")
            total += complex(sympy.sympify(weight, names).subs(GENERIC)) * printed_product(
                theory, factors, vectors
            )
    low, high = (cm.match(theory.model(), cm.d, mass_order="complete", loops=2, order=n) for n in (4, 6))
    expected = generic(high, label, d=2.6, xi=0.4) - generic(low, label, d=2.6, xi=0.4)
    for kind in reversed(OFF_SHELL[label].indices):
        expected = expected @ vectors["x" if kind == "s" else "a"]
    assert abs(expected) > 0.01
    assert_close(total, expected, label)
