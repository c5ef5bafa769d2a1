"""Tensors built from fields and terms, against ones derived without the notation."""

import json
import pickle
import re
import tomllib
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import sympy
from sympy import I, Rational, Symbol, conjugate, sqrt

import cdematch as cm
from cdematch.exact import Polynomial
from cdematch.model.validation import validate

ROOT = Path(__file__).parents[2]
ELECTROWEAK = {"W": {"group": "SU(2)", "coupling": "g"}, "B": {"group": "U(1)", "coupling": "gp"}}
DOUBLET = {"type": "complex", "W": 2, "B": "1/2"}

pytestmark = pytest.mark.filterwarnings("error::cdematch.CdematchWarning")


def entries(model, name):
    return dict(model.tensor(name).items())


def test_the_reference_model_has_the_reference_tensors():
    with pytest.warns(cm.CdematchWarning, match="anomaly"):
        model = cm.build_model(
            gauge={"W": {"group": "SU(2)", "coupling": "2/3"}, "B": {"group": "U(1)", "coupling": 0.6}},
            scalars={"H": DOUBLET, "S": {"type": "real"}},
            fermions={
                "L": {"type": "left", "W": 2, "B": Fraction(-1, 2)},
                "e": {"type": "right", "B": -1},
                "N": {"type": "left"},
                "E": {"type": "left", "B": -1},
            },
            lagrangian={
                "potential": "3/4 S H†H - S^3/7 + (H†H)^2/2 + S^2 H†H/3 + S^4/5",
                "yukawa": [
                    "4/5 Lbar H e + (1/2 + i/3) L H N + h.c.",
                    "(2/3 + i/2) S ebar E + (2/3 - i/2)/2 S N N + h.c.",
                ],
            },
        )
    for name, tensor in json.loads((ROOT / "tests/data/doublet_singlet.json").read_text())["model"].items():
        assert model.tensor(name).shape == tuple(tensor["shape"])
        assert entries(model, name) == {tuple(i): sympy.sympify(value) for i, value in tensor["entries"]}


def test_the_two_doublet_potential_is_the_one_written_in_components():
    model = cm.load_model("2hdm")
    p = model.parameters
    R = sympy.symbols("R:8", real=True)
    H1, H2 = (sympy.Matrix([R[k] + I * R[k + 2], R[k + 1] + I * R[k + 3]]) / sqrt(2) for k in (0, 4))
    x11, x22, x12, x21 = ((a.H * b)[0] for a, b in ((H1, H1), (H2, H2), (H1, H2), (H2, H1)))
    V = p["m11sq"] * x11 + p["m22sq"] * x22 + p["lambda1"] / 2 * x11**2 + p["lambda2"] / 2 * x22**2
    V += p["lambda3"] * x11 * x22 + p["lambda4"] * x12 * x21
    for x, c in ((x12, lambda z: z), (x21, conjugate)):
        V += (c(p["lambda5"]) / 2 * x + c(p["lambda6"]) * x11 + c(p["lambda7"]) * x22 - c(p["m12sq"])) * x
    built = sum(
        value * sympy.prod(R[s] for s in index) / sympy.factorial(len(index))
        for name in ("mu", "lambda4")
        for index, value in model.tensor(name).items()
    )
    assert Polynomial.from_sympy(built - V) == 0


def test_scalar_yukawa_has_the_normalisation_of_the_paper():
    model = cm.load_model("scalar-yukawa")
    p = model.parameters
    assert entries(model, "lambda1") == {(0,): p["t"]}
    assert entries(model, "mu") == {(0, 0): p["m2"]}
    assert entries(model, "lambda3") == {(0, 0, 0): 6 * p["kappa"]}
    assert entries(model, "lambda4") == {(0, 0, 0, 0): 24 * p["lambda"]}
    assert entries(model, "M") == {(0, 1): p["M"], (1, 0): p["M"]}
    assert entries(model, "Y") == {(0, 0, 1): p["y"], (0, 1, 0): p["y"]}


def test_the_top_yukawa_coupling_in_components():
    # Its conjugate is yt ubar (H̃†Q) = yt ubar (H_1 Q_0 − H_0 Q_1); Q3 starts at 12, and ubar3 at 24.
    model, yt = cm.load_model("sm"), Symbol("yt")
    expected = {}
    for colour, (weak, higgs, sign) in product(range(3), [(0, 1, 1), (1, 0, -1)]):
        q, u = 12 + 2 * colour + weak, 24 + colour
        for s, phase in ((higgs, 1), (higgs + 2, I)):
            expected[s, q, u] = expected[s, u, q] = sign * phase * yt / sqrt(2)
    assert entries(model, "Y") == expected


def test_a_pseudoscalar_coupling_multiplies_the_left_handed_fields():
    model = cm.build_model(
        scalars={"a": {"type": "real"}},
        fermions={"psi": {"type": "dirac"}, "chi": {"type": "majorana"}},
        parameters={"real": "y5 M"},
        lagrangian="i y5 a psibar gamma5 psi + M/2 chibar chi",
    )
    assert entries(model, "Y") == {(0, 0, 1): -I * Symbol("y5"), (0, 1, 0): -I * Symbol("y5")}
    assert entries(model, "M") == {(2, 2): Symbol("M")}


@pytest.mark.parametrize(("group", "irrep"), [("SU(2)", 2), ("SU(3)", "6bar"), ("SO(5)", 5), ("Sp(4)", 4)])
def test_a_dirac_fermion_is_its_left_part_and_the_conjugate_of_its_right_part(group, irrep):
    model = cm.build_model(
        gauge={"G": {"group": group, "coupling": 1}},
        fermions={"psi": {"type": "dirac", "G": irrep}},
        lagrangian="psibar psi",
    )
    validate(model._theory.couplings)
    built = model.tensor("gvff").to_numpy()
    for a, generator in enumerate(cm.Group(group).generators(irrep)):
        t = np.array(generator, complex)
        assert np.allclose(built[a], np.block([[t, 0 * t], [0 * t, -t.conj()]]))


def test_the_last_factor_runs_fastest_and_real_parts_come_first():
    model = cm.build_model(
        gauge={"G": {"group": "SU(3)", "coupling": 1}, "W": {"group": "SU(2)", "coupling": 1}},
        scalars={"S": {"type": "real"}, "X": {"type": "complex", "G": 3, "W": 2}},
    )
    colour, weak = ([np.array(t, complex) for t in cm.Group(f"SU({n})").generators(n)] for n in (3, 2))
    generators = [np.kron(t, np.eye(2)) for t in colour] + [np.kron(np.eye(3), t) for t in weak]
    for built, t in zip(model.tensor("gvss").to_numpy(), generators, strict=True):
        assert np.allclose(built[1:, 1:], np.block([[-t.imag, -t.real], [t.real, -t.imag]]))


def seesaw(matrices, yukawa):
    return cm.build_model(
        scalars={"S": {"type": "real"}},
        fermions={"A": {"type": "left", "generations": 2}, "N": {"type": "right", "generations": 3}},
        matrices=matrices,
        lagrangian=yukawa,
    )


def test_a_yukawa_matrix_has_the_row_of_the_first_fermion():
    model = seesaw({"Y": "complex 2x3"}, "Abar Y N S + h.c.")
    for i, j in product(range(2), range(3)):
        assert model.tensor("Y")[0, i, 2 + j] == conjugate(Symbol(f"Y_{i + 1}{j + 1}", complex=True))


@pytest.mark.parametrize(
    ("matrix", "rows"),
    [
        ("real symmetric 2x2", [["M_11", "M_12"], ["M_12", "M_22"]]),
        ("Real  diagonal 2 × 2", [["M_11", 0], [0, "M_22"]]),
        ([["a", 0.5], ["1/2", "2 b"]], [["a", "1/2"], ["1/2", "2*b"]]),
        (np.array([[1, 2], [2, 0.1]]), [[1, 2], [2, "1/10"]]),
        (sympy.diag(Symbol("a"), 3), [["a", 0], [0, 3]]),
    ],
)
def test_a_majorana_mass_matrix(matrix, rows):
    mass = seesaw({"M": matrix}, "1/2 M A A + h.c.").tensor("M")
    assert [[mass[i, j] for j in range(2)] for i in range(2)] == sympy.sympify(rows)


def test_hermitian_and_antisymmetric_matrices():
    model = cm.build_model(
        gauge={"W": ELECTROWEAK["W"]},
        fermions={
            "psi": {"type": "dirac", "generations": 2},
            "L": {"type": "left", "W": 2, "generations": 2},
        },
        matrices={"M": "hermitian 2x2", "f": "real antisymmetric 2x2"},
        lagrangian=["psibar M psi", "1/2 f L L + h.c."],
    )
    mass, p = model.tensor("M"), model.parameters
    assert (mass[0, 1], mass[1, 2], mass[0, 3]) == (p["M_11"], p["M_12"], conjugate(p["M_12"]))
    assert (mass[4, 7], mass[5, 6]) == (p["f_12"], -p["f_12"])


def test_symbolic_copies_and_charges():
    q, nF = Symbol("q", positive=True), Symbol("nF")
    model = cm.build_model(
        gauge={"B": {"group": "u1", "coupling": "e"}, "X": {"group": "U(1)", "coupling": "gX"}},
        scalars={"phi": {"type": "complex", "B": "2 q"}},
        fermions={
            "psi": {"type": "dirac", "B": "q", "X": Rational(1, 3)},
            "chi": {"type": "dirac", "X": 1, "copies": nF - 1},
        },
    )
    assert model._theory.couplings.copies == {2: nF - 1, 3: nF - 1}
    assert model.tensor("gvff")[0, 1, 1] == -Symbol("e") * Symbol("q")
    assert model.tensor("gvff")[1, 0, 0] == Symbol("gX") / 3
    own = cm.build_model(gauge={"B": ELECTROWEAK["B"]}, scalars={"phi": {"type": "complex", "B": q}})
    assert own.parameters["q"] is q


def test_copies_count_in_the_anomaly():
    def model(copies):
        return cm.build_model(
            gauge={"G": {"group": "SU(3)", "coupling": "g"}},
            fermions={"S": {"type": "left", "G": 6}, "q": {"type": "right", "G": 3, "copies": copies}},
        )

    assert model(7)._theory.couplings.copies[6] == 7
    with pytest.warns(cm.CdematchWarning, match="anomaly") as caught:
        model("Nf")
    assert caught[0].filename == __file__


def test_the_o40_model():
    model = cm.build_model(
        symmetries={"O": "SO(40)"},
        scalars={"phi": {"type": "real", "O": 40}},
        parameters={"real": ["λ"]},
        lagrangian="lambda/4 (phi.phi)^2",
    )
    quartic, coupling = model.tensor("lambda4"), Symbol("lambda")
    assert model._theory.couplings.sizes == {"a": 0, "s": 40, "f": 0}
    assert [quartic[39, 39, 39, 39], quartic[3, 17, 3, 17], quartic[0, 0, 0, 1]] == [
        6 * coupling,
        2 * coupling,
        0,
    ]


def test_conjugate_terms_may_stand_apart():
    def model(lagrangian):
        scalars = {"H1": DOUBLET, "H2": DOUBLET}
        return cm.build_model(
            gauge=ELECTROWEAK, scalars=scalars, parameters={"complex": "m"}, lagrangian=lagrangian
        )

    assert model(["m H1†H2", "conj(m) H2†H1"]).tensor("mu") == model("m H1†H2 + h.c.").tensor("mu")


def test_a_model_can_be_pickled():
    model = cm.load_model("su2-higgs")
    copy = pickle.loads(pickle.dumps(model))
    assert copy.lagrangian == model.lagrangian
    assert copy.tensor("lambda4") == model.tensor("lambda4")


def test_the_examples_in_the_docs_work(tmp_path):
    blocks = re.findall(
        r"```(toml|python)\n(.*?)```", (ROOT / "docs/guide/models.md").read_text("utf-8"), re.DOTALL
    )
    assert len(blocks) >= 5
    for language, code in blocks:
        if language == "python":
            exec(code, {})
            continue
        (tmp_path / "model.toml").write_text(code, "utf-8")
        arguments = {key: value for key, value in tomllib.loads(code).items() if key != "format"}
        from_file, from_python = cm.load_model(tmp_path / "model.toml"), cm.build_model(**arguments)
        assert from_file._theory.couplings.tensors == from_python._theory.couplings.tensors
        validate(from_file._theory.couplings)
