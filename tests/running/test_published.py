"""Beta functions against published ones. All are given times 16π²."""

import sympy
from sympy import Rational, conjugate

import cdematch as cm

GAUGE = {
    "G": {"group": "SU(3)", "coupling": "gs"},
    "W": {"group": "SU(2)", "coupling": "gw"},
    "B": {"group": "U(1)", "coupling": "gY"},
}
FAMILY = {
    "Q": {"type": "left", "G": 3, "W": 2, "B": "1/6"},
    "u": {"type": "right", "G": 3, "B": "2/3"},
    "d": {"type": "right", "G": 3, "B": "-1/3"},
    "L": {"type": "left", "W": 2, "B": "-1/2"},
    "e": {"type": "right", "B": -1},
}
HIGGS = {"H": {"type": "complex", "W": 2, "B": "1/2"}}
POTENTIAL = "m2 H†H + lambda (H†H)^2"


def symbols_of(model, names):
    return [model.parameters[name] for name in names.split()]


def assert_rates(model, expected):
    rates = {str(symbol): rate for symbol, rate in model.beta_functions().items()}
    for name, value in expected.items():
        assert sympy.expand(16 * sympy.pi**2 * rates[str(name)] - value) == 0, name


def test_the_quartic_of_the_standard_model():
    # From DRalgo's tests, where it is this bracket over 128π².
    model = cm.load_model("sm")
    g, gp, yt, lam = symbols_of(model, "gw gY yt lambda")
    bracket = 9 * g**4 + 6 * g**2 * gp**2 + 3 * gp**4 - 48 * yt**4 - 24 * lam * (3 * g**2 + gp**2)
    assert_rates(model, {lam: (bracket + 96 * lam * (yt**2 + 2 * lam)) / 8})
    assert [str(s) for s in model.beta_functions()] == [*model.parameters, "vacuum_energy"]


def test_the_third_family_with_complex_couplings():
    # The Standard Model example of PyR@TE 3 (doc/SM), with its g1² = 5 gY²/3.
    light = {f"{name}light": field | {"copies": "nF - 1"} for name, field in FAMILY.items()}
    model = cm.build_model(
        gauge=GAUGE,
        scalars=HIGGS,
        fermions=FAMILY | light,
        parameters={"real": "m2 lambda", "complex": "yt yb ytau"},
        lagrangian=[POTENTIAL, "yt Qbar H~ u + yb Qbar H d + ytau Lbar H e + h.c."],
    )
    gs, gw, gY, yt, yb, ytau, lam, m2, nF = symbols_of(model, "gs gw gY yt yb ytau lambda m2 nF")
    t, b, tau = (y * conjugate(y) for y in (yt, yb, ytau))
    g1, g2, g3, trace = 5 * gY**2 / 3, gw**2, gs**2, 3 * t + 3 * b + tau
    quartic = 27 * g1**2 / 200 + 9 * g1 * g2 / 20 + 9 * g2**2 / 8 - lam * (9 * g1 / 5 + 9 * g2)
    expected = {
        gY: gY * g1 * (Rational(41, 10) + 4 * (nF - 3) / 3),
        gw: gw * g2 * (Rational(-19, 6) + 4 * (nF - 3) / 3),
        gs: gs * g3 * (-7 + 4 * (nF - 3) / 3),
        yt: yt * (-17 * g1 / 20 - 9 * g2 / 4 - 8 * g3 + 3 * b / 2 + 9 * t / 2 + tau),
        yb: yb * (-g1 / 4 - 9 * g2 / 4 - 8 * g3 + 9 * b / 2 + 3 * t / 2 + tau),
        ytau: ytau * (-9 * g1 / 4 - 9 * g2 / 4 + 3 * b + 3 * t + 5 * tau / 2),
        lam: quartic + 24 * lam**2 + 4 * lam * trace - 6 * t**2 - 6 * b**2 - 2 * tau**2,
        m2: m2 * (-9 * g1 / 10 - 9 * g2 / 2 + 12 * lam + 2 * trace),
        nF: 0,
    }
    assert_rates(model, expected)


def test_generation_matrices():
    # The only matrix equations that respect the flavour symmetry and reduce to those of one family.
    model = cm.build_model(
        gauge=GAUGE,
        scalars=HIGGS,
        fermions={name: field | {"generations": 2} for name, field in FAMILY.items()},
        parameters={"real": "m2 lambda"},
        matrices={"Yu": "complex 2x2", "Yd": "complex 2x2"},
        lagrangian=[POTENTIAL, "Qbar Yu H~ u + Qbar Yd H d + h.c."],
    )
    gs, gw, gY = symbols_of(model, "gs gw gY")
    up, down = (sympy.Matrix(2, 2, symbols_of(model, f"{y}_11 {y}_12 {y}_21 {y}_22")) for y in ("Yu", "Yd"))
    common = 3 * (up * up.H + down * down.H).trace() - 9 * gw**2 / 4 - 8 * gs**2
    difference = 3 * (up * up.H - down * down.H) / 2
    assert_rates(model, dict(zip(up, difference * up + (common - 17 * gY**2 / 12) * up, strict=True)))
    assert_rates(model, dict(zip(down, (common - 5 * gY**2 / 12) * down - difference * down, strict=True)))


def test_two_doublets():
    # The model THDMII of FlexibleSUSY, for real couplings. Its λ1 is half of ours.
    model = cm.load_model("2hdm")
    l1, l3, l4, l5, l6, l7 = (model.parameters[f"lambda{k}"] for k in (1, 3, 4, 5, 6, 7))
    yt, gw, gY = symbols_of(model, "yt gw gY")
    expected = l6 * (12 * l1 + 6 * l3 + 8 * l4 + 10 * l5 + 3 * yt**2 - 3 * gY**2 - 9 * gw**2)
    expected += l7 * (6 * l3 + 4 * l4 + 2 * l5)
    rate = model.beta_functions()[l6].xreplace({conjugate(x): x for x in (l5, l6, l7)})
    assert sympy.expand(16 * sympy.pi**2 * rate - expected) == 0


def test_qed_with_symbolic_charges_and_flavours():
    model = cm.build_model(
        gauge={"A": {"group": "U(1)", "coupling": "e"}},
        fermions={
            "heavy": {"type": "dirac", "A": "q"},
            "light": {"type": "dirac", "A": "a + b", "copies": "Nf"},
        },
        parameters={"real": "M"},
        lagrangian="M heavybar heavy",
    )
    e, q, a, b, nf, mass = symbols_of(model, "e q a b Nf M")
    expected = {e: 4 * e**3 * (q**2 + nf * (a + b) ** 2) / 3, mass: -6 * e**2 * q**2 * mass}
    assert_rates(model, expected | {q: 0, a: 0, b: 0, nf: 0, "vacuum_energy": -2 * mass**4})


def test_kinetic_mixing_is_the_off_diagonal_of_the_gauge_running():
    # With dg = b g³ and b = Σ (2/3 per Weyl fermion, 1/3 per complex scalar) q q, Z/g² runs at −2b.
    model = cm.build_model(
        gauge={"B": {"group": "U(1)", "coupling": "g"}, "X": {"group": "U(1)", "coupling": "h"}},
        fermions={"psi": {"type": "dirac", "B": 1, "X": 3}},
    )
    g, h = symbols_of(model, "g h")
    mixing = sympy.Symbol("mixing_B_X", real=True)
    expected = {g: 4 * g**3 / 3, h: 12 * h**3, mixing: -8 * g * h + mixing * (4 * g**2 / 3 + 12 * h**2)}
    assert_rates(model, expected)
