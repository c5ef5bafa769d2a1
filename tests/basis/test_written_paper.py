"""The bases of arXiv:2605.15176, as written there. The files are in examples/bases."""

import tomllib
from functools import cache
from pathlib import Path

import pytest
import sympy
from sympy import I, Rational, sqrt

import cdematch as cm
from cdematch import T, Zb, Zf, xi
from cdematch.exact import Polynomial
from cdematch.exact.linear import LinearSystem
from cdematch.lagrangian.own_basis import WrittenBasis

BASES = Path(__file__).parents[2] / "examples" / "bases"
b, f = Zb(3), Zf(3)


def operators(name):
    return tomllib.loads((BASES / f"{name}.toml").read_text(encoding="utf-8"))["operators"]


@cache
def matched(name):
    return cm.match(cm.load_model(name))


def assert_equal(found, expected):
    assert {name: sympy.expand(found[name] - value) for name, value in expected.items()} == dict.fromkeys(
        expected, 0
    )


def test_scalar_yukawa_before_integration_by_parts():
    matching = matched("scalar-yukawa")
    k, lam, y = (matching.model.parameters[name] for name in ("kappa", "lambda", "y"))
    # The listings of the section on the scalar-Yukawa model.
    expected = {
        "alpha51": 10368 * sqrt(T) ** 3 * k * (5 * lam**2 * b - 15 * k**2 * lam * Zb(4) + 9 * k**4 * Zb(5)),
        "beta51": sqrt(T) * (-24 * k * lam * b + 54 * k**3 * Zb(4)),
        "alpha61": T**2 * (207360 * lam**3 * b - 480 * y**6 * f)
        - 2799360 * T**2 * (k**2 * lam**2 * Zb(4) - 2 * k**4 * lam * Zb(5) + k**6 * Zb(6)),
        "beta61": (-27 * k**2 * Zb(4) - 10 * y**2 * f) / 15,
        "beta62": 8
        * T
        * (72 * lam**2 * b - 810 * k**2 * lam * Zb(4) + 972 * k**4 * Zb(5) - 5 * y**4 * f)
        / 3,
    }
    assert_equal(matching.coefficients(BASES / "scalar-yukawa.toml"), expected)
    # The paper's form after integration by parts has the same coefficients, and its form with 1/4! does not.
    after = operators("scalar-yukawa") | {"beta61": "φ ∂⁴φ / 2", "beta62": "φ² (∂_μ φ)² / 4"}
    assert_equal(matching.coefficients(after), expected)
    printed = matching.coefficients(after | {"beta62": "-φ³ ∂²φ / 24"})
    assert_equal(printed, {"beta62": 2 * expected["beta62"]})


def test_qcd_off_shell():
    g = matched("qcd").model.parameters["gs"]
    # The listing at d = 3, with the factor T that it lacks in the A0²F² coefficients.
    expected = {
        "alpha_F3": I * g**3 * sqrt(T) * (-6 * b + 2 * f) / 45,
        "alpha_A2F2_1": g**4 * T * (-146 * b / 15 + 74 * f / 405),
        "alpha_A2F2_2": g**4 * T * (-74 * b / 15 + 46 * f / 405),
        "alpha_D2A4_1": g**4 * T * (-(45 - 2 * xi + xi**2) * b / 3 + 8 * f / 81),
        "alpha_D2A4_2": g**4 * T * ((-43 - 2 * xi + xi**2) * b / 3 + 40 * f / 81),
        "alpha_D2F2": g**2 * (-(-111 + 30 * xi + 5 * xi**2) * b / 60 - 4 * f / 45),
        "alpha_D2A2F": -I * g**3 * sqrt(T) * ((-89 + 10 * xi + 5 * xi**2) * b / 30 + 7 * f / 45),
        "alpha_D4A2": g**2 * (-(-53 - 30 * xi + 15 * xi**2) * b / 60 - 2 * f / 45),
    } | dict.fromkeys(["alpha_A2F2_3", "alpha_D2A4_3", "alpha_A6_1", "alpha_A6_2"], 0)
    assert_equal(matched("qcd").coefficients(BASES / "qcd.toml"), expected)


def test_qcd_on_shell_with_symbolic_flavours():
    model = cm.build_model(
        gauge={"G": {"group": "SU(3)", "coupling": "gs"}},
        fermions={"q": {"type": "dirac", "G": 3, "copies": "Nf"}},
    )
    g, n = model.parameters["gs"], model.parameters["Nf"]
    # The paper's β, with the factor T and the 37 Nf of its own off-shell listing.
    expected = {
        "beta_F3": -2 * I * (3 * b - n * f) * g**3 * sqrt(T) / 45,
        "beta_A2F2_1": 2 * (-1971 * b + 37 * n * f) * g**4 * T / 405,
        "beta_A2F2_2": -2 * (999 * b - 23 * n * f) * g**4 * T / 405,
        "beta_D2A4_1": -2 * (3 * b - n * f) * g**4 * T / 45,
    } | dict.fromkeys(["beta_A2F2_3", "beta_D2A4_2", "beta_A6_1", "beta_A6_2"], 0)
    assert_equal(cm.match(model).physical().coefficients(BASES / "qcd-physical.toml"), expected)


def test_appendix_b_has_one_dependence():
    with pytest.raises(cm.CdematchError) as error:
        matched("qcd").coefficients(BASES / "qcd-four-dimensional.toml")
    assert str(error.value).splitlines()[1:] == ["    [c7] = -2 [c4] - 2 [c5] + [c6]"]


def test_appendix_b_maps_to_the_off_shell_basis_as_printed():
    matching, laine = matched("qcd"), operators("qcd-four-dimensional")
    g, half = matching.model.parameters["gs"] * sqrt(T), Rational(1, 2)
    c = dict(enumerate(sympy.symbols("c1:11"), 1))
    alpha = {
        "alpha_D2F2": 2 * g**2 * c[1],
        "alpha_D4A2": 2 * g**2 * (c[1] + c[2]),
        "alpha_F3": 6 * I * g**3 * c[3],
        "alpha_D2A2F": 2 * I * g**3 * (2 * c[1] - 3 * half * c[3] - half * c[4] + half * c[5]),
        "alpha_A2F2_1": 4 * g**4 * (3 * half * c[3] + half * c[4] + c[6]),
        "alpha_A2F2_2": 4 * g**4 * (-3 * half * c[3] - half * c[4] + c[7]),
        "alpha_D2A4_1": 4 * g**4 * (2 * c[1] + c[5] + 2 * c[6] + c[8]),
        "alpha_D2A4_2": 4 * g**4 * (-2 * c[1] - c[5] + 2 * c[7] + c[9]),
        "alpha_A6_1": 720 * g**6 * c[10],
    }
    coordinates = WrittenBasis(matching._lagrangian, laine | operators("qcd")).coordinates

    def lagrangian(coefficients):
        total = {}
        for name, value in coefficients.items():
            for invariant, weight in coordinates[name].items():
                total[invariant.name] = total.get(invariant.name, 0) + value * weight.to_sympy()
        return {name: x for name, value in total.items() if (x := sympy.expand(value))}

    assert lagrangian({f"c{k}": value for k, value in c.items()}) == lagrangian(alpha)
    # Nine of the ten are enough for the one-loop result.
    nine = matching.coefficients({name: text for name, text in laine.items() if name != "c7"})
    assert lagrangian(nine) == lagrangian(matching.coefficients(BASES / "qcd.toml"))


@cache
def standard_model():
    """With symbolic hypercharges, in the paper's normalisation Q = T³ + Y/2."""
    kinds = {
        "q": ("left", 3, 2),
        "u": ("right", 3, 1),
        "d": ("right", 3, 1),
        "l": ("left", 1, 2),
        "e": ("right", 1, 1),
    }
    with pytest.warns(cm.CdematchWarning, match="anomal"):
        model = cm.build_model(
            gauge={
                "G": {"group": "SU(3)", "coupling": "gs"},
                "W": {"group": "SU(2)", "coupling": "gw"},
                "B": {"group": "U(1)", "coupling": "gY"},
            },
            scalars={"H": {"type": "complex", "W": 2, "B": "1/2"}},
            fermions={
                name: {"type": hand, "G": colour, "W": isospin, "B": f"Y{name}/2", "generations": 3}
                for name, (hand, colour, isospin) in kinds.items()
            },
            parameters={"real": ["lambda"]},
            lagrangian="lambda (H†H)^2",
        )
    return WrittenBasis(cm.match(model)._lagrangian, BASES / "sm.toml"), model.parameters


def test_appendix_a_gives_the_parity_odd_coefficients():
    basis, parameters = standard_model()
    gs, gw, gY, q, u, d, ell, e = (parameters[name] for name in "gs gw gY Yq Yu Yd Yl Ye".split())
    weak, strong = gw**2 * gY * (ell + 3 * q) / 2, -(gs**2) * gY * (d - 2 * q + u) / 2
    # Twice the listing, for F̃ = ½ εF, and with its two slips in the gluon coefficients mended.
    expected = {
        "alpha_B0_B2D": -(gY**3) * (3 * d**3 + e**3 - 2 * ell**3 - 6 * q**3 + 3 * u**3) / 4,
        **dict.fromkeys(["alpha_B0_W2D", "alpha_W0_BWD_1", "alpha_W0_BWD_2"], weak),
        **dict.fromkeys(["alpha_B0_G2D", "alpha_G0_BGD_1", "alpha_G0_BGD_2"], strong),
        **dict.fromkeys(["alpha_W0_W2D", "alpha_G0_G2D_1", "alpha_G0_G2D_2"], 0),
    }
    found = {operator.name: value.to_sympy() for operator, value in basis.solve()}
    assert len(found) == 141
    assert_equal(found, {name: value * sqrt(T) * f for name, value in expected.items()})


def test_appendix_a_is_independent_and_lacks_two_operators():
    basis, _ = standard_model()
    system, invariants = LinearSystem(list(basis.coordinates)), [i for i, _ in basis._matched({6})]
    generic = {invariant: Polynomial.atom(sympy.Symbol(invariant.name)) for invariant in invariants}
    lacking = [i for i in invariants if system.add(basis._row(i), generic[i])]
    assert not system.relations()
    assert [(i.label, i.fields) for i in lacking] == [((6, 20), ("G",))] * 2
    # The two that the documentation names complete it.
    added = {
        "one": "i (G0^a G0^a) (D_i G0^b) G~_i^b",
        "dd": "d^abe d^cfe G0^a G0^b (D_i G0^c) G~_i^f",
        "df": "d^abe f^cfe G0^a G0^b (D_i G0^c) G~_i^f",
    }
    coordinates = WrittenBasis(matched("qcd")._lagrangian, added).coordinates
    rows = sorted({i for own in coordinates.values() for i in own}, key=lambda i: i.name)
    matrix = sympy.Matrix(
        [[own[i].to_sympy() if i in own else 0 for i in rows] for own in coordinates.values()]
    )
    assert matrix.rank() == len(rows) == 3
