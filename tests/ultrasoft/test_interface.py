"""What users do with an ultrasoft theory."""

import json
import pickle
import runpy
import shutil
import warnings
from functools import cache

import numpy as np
import pytest
import scipy.linalg
import sympy
from output.test_cpp import computed
from ultrasoft.soft_theories import CHARGED, REAL, U1, number

import cdematch as cm
from cdematch.cli import main
from operators.catalogue import OFF_SHELL

ABELIAN = {"g": 0.7, "m2": -900, "lambda": 0.1}
SCALES = {"T": 100, "Lambda": 500, "Lambda_3d": 80}
PORTAL = {"g": 0.7, "m2": -1300, "lam": 0.1, "t": -3000, "ms": 9000, "a1": 8, "a2": 0.2, "b4": 0.1}


@cache
def abelian():
    return cm.match(cm.load_model("abelian-higgs"), loops=2).ultrasoft()


@cache
def portal():
    terms = "m2 phi†phi + lam (phi†phi)^2 + t S + ms/2 S^2 + a1 S phi†phi + a2 S^2 phi†phi + b4 S^4"
    fields = {"phi": CHARGED, "S": REAL}
    return cm.match(
        cm.build_model(
            gauge={"B": U1}, scalars=fields, parameters={"real": list(PORTAL)[1:]}, lagrangian=terms
        ),
        xi=0,
    )


@cache
def two_photons():
    """A light singlet joins the two A0, so that its two-loop mass holds dlog."""
    return cm.match(
        cm.build_model(
            gauge={"B": U1, "X": dict(group="U(1)", coupling="gX")},
            scalars={"phi": CHARGED | {"X": "x"}, "S": REAL},
            fermions={"psi": dict(type="dirac", X=1)},
            parameters={"real": "m2 ms a1 lam"},
            lagrangian="m2 phi†phi + ms/2 S^2 + a1 S phi†phi + lam (phi†phi)^2",
        ),
        xi=0,
        loops=2,
    ).ultrasoft()


TWO_PHOTONS = {"g": 0.7, "gX": 0.5, "x": 0.6, "m2": -1900, "ms": 50, "a1": 30, "lam": 0.1}


def test_the_chain_puts_the_soft_numbers_into_the_symbols():
    soft = abelian().soft.numeric(ABELIAN, xi=1)(SCALES)
    light = abelian().numeric(ABELIAN, xi=1)(SCALES)
    for name, value in abelian().coefficients().items():
        assert light[name] == pytest.approx(number(value, soft | SCALES), rel=1e-12), name
    # The values stored with PhaseTracer lack the terms in Z(3), and run with the leading 3d couplings.
    assert light["g3sq_B"] == pytest.approx(49.03490658, rel=1e-9)
    assert (light["phi4"], light["phi2"]) == pytest.approx((8.12708689, 425.824), rel=3e-4)


def test_numerical_functions_are_vectorised_and_pickled():
    light, T = pickle.loads(pickle.dumps(abelian().physical())), np.array([90.0, 100.0])
    numeric = pickle.loads(pickle.dumps(light.numeric(ABELIAN)))
    assert numeric(T=T)["phi2"][1] == numeric(T=100)["phi2"]
    V, c = pickle.loads(pickle.dumps(light.potential("phi", ABELIAN))), numeric(T=100)
    assert V(2, 100) == pytest.approx(c["vacuum"] + 2 * c["phi2"] + 4 * c["phi4"] + 8 * c["phi6"])


def test_validity_compares_with_the_heavy_mass():
    report = abelian().validity("phi", ABELIAN, T=100, phi_over_T=0.5)
    soft = cm.match(abelian().soft.model, mass_order="complete", loops=2).physical().numeric(ABELIAN)(T=100)
    assert report.masses["vector"] == pytest.approx(5 * (soft["g3sq_B"] / soft["B0p2"]) ** 0.5)
    assert "least heavy mass" in repr(report)


def test_two_photons_are_diagonalised():
    light = two_photons()
    soft, ours = light.soft.numeric(TWO_PHOTONS)(SCALES), light.numeric(TWO_PHOTONS)(SCALES)
    kinetic = [[1, soft["B0_X0_D2"]], [soft["B0_X0_D2"], 1]]
    squares, axes = scipy.linalg.eigh([[soft["B0p2"], soft["B0_X0"]], [soft["B0_X0"], soft["X0p2"]]], kinetic)
    portal = np.array(
        [[2 * soft["phi2_B0p2"], soft["phi2_B0_X0"]], [soft["phi2_B0_X0"], 2 * soft["phi2_X0p2"]]]
    )
    masses = squares**0.5
    loop = ((axes.T @ portal @ axes) ** 2 / np.add.outer(masses, masses)).sum() / (16 * np.pi)
    assert abs(soft["B0_X0"]) > 100
    assert ours["phi4"] == pytest.approx(soft["phi4"] - loop, rel=1e-12)
    assert "_rot" in json.loads(light.table(dimensions=2).render("json"))["notes"]["Mass basis"]


def test_results_are_regular_where_heavy_masses_coincide():
    value = two_photons().table(dimensions=2)["S2"].value
    assert value.has(cm.dlog)
    first, second = sympy.symbols("B0p2_rot X0p2_rot", real=True)
    rest = value.xreplace(dict.fromkeys(value.free_symbols - {first, second}, sympy.Rational(3, 2)))
    at, near = (
        complex(rest.xreplace({first: sympy.S(2), second: 2 + x})) for x in (sympy.S.Zero, sympy.S(10) ** -12)
    )
    assert at == pytest.approx(near, rel=1e-11)
    assert sympy.lambdify([first, second], rest)(2.0, 2.0) == pytest.approx(at, rel=1e-12)


def test_exports(tmp_path):
    table = two_photons().table(dimensions=range(3))
    values = {
        str(s): 1 + k / 7
        for k, s in enumerate(sorted(set().union(*(r.value.free_symbols for r in table)), key=str))
    }
    expected = {row.name: pytest.approx(number(row.value, values), rel=1e-12) for row in table}
    for suffix in ("json", "py", "m", "tex", "txt"):
        table.save(tmp_path / f"light.{suffix}")
    assert cm.load_table(tmp_path / "light.json") == table
    assert runpy.run_path(tmp_path / "light.py")["coefficients"](**values) == expected
    assert "Hypergeometric2F1" in (tmp_path / "light.m").read_text()
    if shutil.which("g++"):
        assert computed(table, values, tmp_path) == expected


def test_4d_units_in_the_mass_basis():
    three, four = (two_photons().table(dimensions=range(5), units=units) for units in ("3d", "4d"))
    soft = two_photons().soft.table()
    counts = {row.name: len(OFF_SHELL[row.label].factors) if row.operator else 4 for row in soft}
    values = {str(s): 1 + len(str(s)) / 7 for row in three for s in row.value.free_symbols}
    scaled = {k: x * 3 ** (1 - counts.get(k.removesuffix("_rot"), 2) / 2) for k, x in values.items()}
    for row in three:
        expected = number(row.value, values) * 3 ** (1 - counts[row.name] / 2)
        assert number(four[row.name].value, scaled | {"T": 3}) == pytest.approx(expected), row.name


def test_an_own_basis():
    light = abelian()
    with pytest.warns(cm.CdematchWarning, match="partial"):
        own = light.coefficients({"c": "(phi†phi)^3 / 6"})
    assert own["c"] == sympy.expand(6 * light.coefficients()["phi6"])
    for text in ("phi†phi B0^2", "|D_mu phi|^2"):
        with pytest.raises(cm.CdematchError, match="A0"):
            light.coefficients({"c": text})


def test_a_heavy_singlet_at_tree_level():
    light = portal().ultrasoft(["S"])
    S, S2, source, quartic = sympy.symbols("S S2 phi2_S phi4", real=True)
    tree = {row.name: row.value.coeff(sympy.pi, 0) for row in light.table(dimensions=range(5))}
    assert tree["phi4"].subs(S, 0) == quartic - source**2 / (2 * S2)
    assert tree["phi2"].coeff(S).coeff(source).subs(sympy.Symbol("phi2_SD2_2", real=True), 0) == -1 / S2
    assert portal().ultrasoft("φ").heavy == ("phi",)
    assert light.tensor(2, 1).shape == (2, 2)
    with pytest.raises(cm.CdematchError, match="S is integrated out"):
        light.potential("S", PORTAL)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"m2": 20000, "g": 4}, "S is integrated out, but at T = 100 .* light field phi"),
        ({"t": 10**6}, "at T = 100, the tadpole of the heavy S"),
    ],
)
def test_doubtful_masses_are_warned_of(change, message):
    numeric = portal().ultrasoft("S").numeric(PORTAL)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        numeric(T=100)
    with pytest.warns(cm.CdematchWarning, match=message):
        numeric(change, T=100)


def test_a_negative_heavy_mass_is_refused():
    with pytest.raises(cm.CdematchError, match=r"mass² of S is -\S+ at T = 90,"):
        portal().ultrasoft("S").numeric(PORTAL | {"ms": -1500})(T=np.array([200, 90]))


@pytest.mark.parametrize(
    ("heavy", "message"),
    [
        (["s"], "did you mean 'S'"),
        (["B"], "scalars are phi, S"),
        (3, "not the int"),
        ([["S"]], "holds the list"),
    ],
)
def test_names_that_are_not_scalars(heavy, message):
    with pytest.raises(cm.CdematchError, match=message):
        portal().ultrasoft(heavy)


def test_a_field_without_a_mass():
    idle = cm.build_model(gauge={"B": U1}, scalars={"S": REAL}, parameters={"real": "b"}, lagrangian="b S^4")
    assert cm.match(idle, loops=2).ultrasoft().coefficients()["S4"] == sympy.Symbol("S4", real=True)
    massless = cm.build_model(scalars={"S": REAL, "X": REAL}, parameters={"real": "b"}, lagrangian="b S^3 X")
    with pytest.raises(cm.CdematchError, match="X has no mass"):
        cm.match(massless).ultrasoft("X").coefficients()


def test_the_command_line(capsys):
    assert main("match abelian-higgs --loops 2 --ultrasoft --format json".split()) == 0
    assert capsys.readouterr().out == abelian().table().render("json")
    for line, status, message in [
        ("--heavy phi", 2, "give that too"),
        ("--ultrasoft --d 2", 2, "--d does not apply"),
        ("--ultrasoft --heavy fhi", 1, "did you mean 'phi'"),
    ]:
        assert main(f"match abelian-higgs {line}".split()) == status
        assert message in capsys.readouterr().err
