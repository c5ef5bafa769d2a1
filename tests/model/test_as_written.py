"""Whole models with a constant term, pasted LaTeX, and names that the notation could mistake."""

import pytest
import sympy

import cdematch as cm
from cdematch.model.couplings import INDICES

FILE = """\
[gauge]
W = {{ group = "SU(2)", coupling = "g" }}
[scalars]
H = {{ type = "complex", W = 2 }}
phi = {{ type = "real" }}
[fermions]
L = {{ type = "left", W = 2, generations = 2 }}
nu = {{ type = "right" }}
[parameters]
real = "m2 lambda rho y"
[lagrangian]
potential = {}
"""


@pytest.fixture
def load(tmp_path):
    def load(potential):
        (tmp_path / "model.toml").write_text(FILE.format(potential), "utf-8")
        return cm.load_model(tmp_path / "model.toml")

    return load


def tensors(model):
    return [model.tensor(name) for name in INDICES]


def higgs(potential, parameters):
    return cm.build_model(
        gauge={"W": {"group": "SU(2)", "coupling": "g"}},
        scalars={"H": {"type": "complex", "W": 2}},
        parameters={"real": parameters},
        lagrangian=potential,
    )


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        (r'"\lambda (H^\dagger H)^2"', "lambda (H†H)^2"),
        (r"'\lambda (H^\dagger H)^2'", "lambda (H†H)^2"),
        (r"“\lambda (H^\dagger H)^2”", "lambda (H†H)^2"),
        (r'"\\lambda (H^\\dagger H)^2"', "lambda (H†H)^2"),
        (r'"\frac{m2}{2} phi^2"', "m2/2 phi^2"),
        (r'"\rho phi"', "rho phi"),
        (r'"y \bar{L}_1 \tilde{H} \nu + \text{h.c.}"', "y L1bar H~ nu + h.c."),
        (
            '"""\n\\rho \\phi \\\\\n + \\lambda \\phi^4 \\\n + m2 \\phi^2"""',
            "rho phi + lambda phi^4 + m2 phi^2",
        ),
        # TOML's own escapes keep their meaning.
        (r'"lambda\n(H\u2020H)^2 +\trho phi"', "lambda (H†H)^2 + rho phi"),
        (r'"\lambda\n(H\u2020H)^2"', "lambda (H†H)^2"),
    ],
)
def test_latex_in_a_file(load, written, plain):
    assert tensors(load(written)) == tensors(load(f'"{plain}"'))


def test_a_forgotten_plus_in_a_file(load):
    with pytest.raises(cm.CdematchError, match=r"model.toml: lagrangian.potential: line 2 .*'m2 H†H'"):
        load('"""\n  rho/2 phi^2\n  m2 H†H\n"""')


def test_a_mixed_number_as_a_charge():
    def model(charge):
        return cm.build_model(
            gauge={"B": {"group": "U(1)", "coupling": "g"}}, scalars={"S": {"type": "complex", "B": charge}}
        )

    assert model("1½").tensor("gvss") == model("3/2").tensor("gvss") != model("1/2").tensor("gvss")


def test_names_that_look_like_the_notation():
    model = higgs("hc H†H + pi_ lambda_ (H†H)^2", "hc pi_ lambda_")
    values = {"g": 0.5, "hc": 100, "pi_": 2, "lambda_": 0.1}
    expected = (
        cm.match(higgs("m2 H†H + b (H†H)^2", "m2 b"))
        .physical()
        .numeric({"g": 0.5, "m2": 100, "b": 0.2})(T=50)
    )
    assert cm.match(model).physical().numeric(**values)(T=50) == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore:the basis is partial")
def test_a_parameter_named_as_a_generation():
    def model(name):
        return cm.build_model(
            symmetries={"X": "U(1)"},
            scalars={"S": {"type": "complex", "X": 1}},
            fermions={"q": {"type": "left", "X": 3}, "d": {"type": "right", "X": 2, "generations": 2}},
            parameters={"real": [name, "y"]},
            lagrangian=f"{name}/4 |S|^4 + (y qbar S d2 + h.c.)",
        )

    found, expected = (cm.match(model(name)).coefficients({"c": f"{name} |S|^4"}) for name in ("d2", "x"))
    assert found["c"] == expected["c"].subs("x", sympy.Symbol("d2")) != 0
    assert model("d2").tensor("Y") == model("x").tensor("Y")


quartic, v, m2, V0 = sympy.symbols("lambda v m2 V0")
PLAIN = ("m2 H†H + lambda (H†H)^2", "m2 lambda")
SHIFTED = ("lambda (H†H - v^2/2)^2", "v lambda")


@pytest.mark.parametrize("step", [lambda m: m, lambda m: m.renormalized().physical()])
def test_a_constant_reaches_the_free_energy(step):
    plain, shifted = (step(cm.match(higgs(*model))).coefficients() for model in (PLAIN, SHIFTED))
    difference = {name: (shifted[name] - plain[name].subs(m2, -quartic * v**2)).expand() for name in plain}
    assert {name: x for name, x in difference.items() if x} == {"vacuum": quartic * v**4 / (4 * cm.T)}


def test_the_vacuum_energy_runs_by_what_the_constant_lacks():
    plain, shifted = (higgs(*model).beta_functions() for model in (PLAIN, SHIFTED))
    plain, shifted = ({str(p): rate for p, rate in rates.items()} for rates in (plain, shifted))
    # Four real scalars of mass m2 give 4 m2²/32π².
    assert plain["vacuum_energy"] == m2**2 / (8 * sympy.pi**2)
    total = shifted["vacuum_energy"] + v**4 / 4 * shifted["lambda"] + quartic * v**3 * shifted["v"]
    assert sympy.expand(total - plain["vacuum_energy"].subs(m2, -quartic * v**2)) == 0


def test_a_parameter_of_its_own_takes_the_running_of_the_constant():
    rates = {str(p): rate for p, rate in higgs(f"V0 + {PLAIN[0]}", f"V0 {PLAIN[1]}").beta_functions().items()}
    assert (rates["V0"], rates["vacuum_energy"]) == (m2**2 / (8 * sympy.pi**2), 0)


def test_the_potential_holds_the_constant_at_every_scale():
    common = {"g": 0.6, "lambda": 0.13}
    given = [
        (PLAIN, {"m2": -0.13 * 246**2, "vacuum_energy": 0.13 * 246**4 / 4}),
        (SHIFTED, {"v": 246}),
    ]
    plain, shifted = (
        cm.match(higgs(*model))
        .physical()
        .potential("H[1]", common | values, input_scale=91, units="4d")(50, 120)
        for model, values in given
    )
    assert shifted == pytest.approx(plain, rel=1e-7)
