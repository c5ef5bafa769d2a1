import numpy as np
import pytest
from vacuum.points import ELECTROWEAK, GS, MZ, SINGLET, WITH_VALUE, model

import cdematch as cm

DOUBLETS = dict(MH=300, MA=350, MHp=340, tan_beta=2, cos_beta_alpha=0.05)
SOFT = GS | dict(m12sq=30000, lambda6=0, lambda7=0)
EVEN = GS | dict(a1=0, b1=0, b3=0)
CASES = [
    ("xsm", *SINGLET),
    ("xsm", ELECTROWEAK | dict(MS=600, sin_theta=0.1), GS | dict(a2=4, b3=0, b4=1)),
    ("xsm", ELECTROWEAK | dict(MS=120), EVEN | dict(a2=0.9, b4=1)),
    ("xsm", ELECTROWEAK | dict(MS=60, sin_theta=-0.3, vS=300), EVEN),
    ("2hdm", ELECTROWEAK | DOUBLETS, SOFT),
    ("2hdm", ELECTROWEAK | DOUBLETS, SOFT | dict(m12sq=30000 + 3000j)),
    (
        "2hdm",
        ELECTROWEAK | dict(MH=400, MA=400, MHp=400, tan_beta=10, cos_beta_alpha=0),
        SOFT | dict(m12sq=15800),
    ),
    # Here the MS-bar potential has no minimum at tree level.
    (
        "2hdm",
        ELECTROWEAK | DOUBLETS | dict(MH=500, MA=485, MHp=620, cos_beta_alpha=-0.034),
        SOFT | dict(m12sq=100000),
    ),
    ("idm", ELECTROWEAK | dict(MH=300, MA=66, MHp=300), GS | dict(lambda2=0.3, m22sq=3000)),
    ("triplet", ELECTROWEAK | dict(MSigma0=200), GS | dict(a1=0, a2=1, b4=0.5)),
    ("triplet", WITH_VALUE | dict(MSigma0=200, vSigma=-2), GS | dict(a2=1, b4=0.5)),
    ("sm-zprime", WITH_VALUE | dict(MZp=1000, Mchi=500, sin_theta=0.05, MN=400), GS | dict(gX=0.2, x=0)),
    ("abelian-higgs", dict(MA=100), dict(g=0.8, m2=0)),
    ("abelian-higgs", dict(MA=100, Mh=15), dict(m2=0)),
    ("scalar-yukawa", dict(Mphi=100, Mpsi=30, v=0), {"lambda": 0.1, "kappa": 3, "y": 0.5}),
]


@pytest.mark.filterwarnings("ignore:the loop correction", "ignore:the tree-level potential")
@pytest.mark.parametrize(("name", "measured", "given"), CASES)
def test_the_fit_returns_to_the_measured_values(name, measured, given):
    values = model(name).fit(measured, given, scale=173)
    assert values.items() >= (given | {"input_scale": 173}).items()
    found = model(name).vacuum(values).observables
    assert [key for key, x in measured.items() if abs(found[key] - x) > 1e-8 * (abs(x) or 1)] == []


def test_the_tree_level_of_two_doublets():
    # hep-ph/0207010, as recalled
    values, v2 = (
        model("2hdm").fit(ELECTROWEAK | DOUBLETS, SOFT, scale=MZ, loops=0),
        2**-0.5 / ELECTROWEAK["GF"],
    )
    beta = np.arctan(2)
    alpha, M2 = beta - np.arccos(0.05), 30000 / np.sin(beta) / np.cos(beta)
    first = 300**2 * np.cos(alpha) ** 2 + 125.1**2 * np.sin(alpha) ** 2 - M2 * np.sin(beta) ** 2
    expected = [first / np.cos(beta) ** 2, M2 + 350**2 - 2 * 340**2, M2 - 350**2]
    assert [values[f"lambda{k}"] * v2 for k in (1, 4, 5)] == pytest.approx(expected, 1e-10)


def test_a_complex_mass_gives_the_vacuum_a_phase():
    values = model("2hdm").fit(ELECTROWEAK | DOUBLETS, SOFT | dict(m12sq=30000 + 3000j), scale=173)
    fields = model("2hdm").vacuum(values).fields
    assert fields["H1[1]"].imag == 0 and abs(fields["H2[1]"].imag) > 5


@pytest.mark.parametrize(
    ("name", "measured", "given", "message"),
    [
        ("sm", ELECTROWEAK, {}, r"too few conditions: 5 \(MW.*6 open parameters \(gY, gs"),
        ("sm", ELECTROWEAK, GS | {"yt": 1}, "too many conditions"),
        ("xsm", ELECTROWEAK | dict(MS=350), EVEN | dict(b4=1), "too few conditions: .* do not fix a2, b2"),
        ("sm", ELECTROWEAK, {"yt": 1}, "no solution.*depends on gs"),
        ("sm", ELECTROWEAK | dict(MW=95), GS, "no solution"),
        ("xsm", SINGLET[0] | dict(sin_theta=0.9), SINGLET[1], "cannot exceed"),
        ("xsm", ELECTROWEAK | dict(MS=80), EVEN | dict(a2=2, b4=0.3), r"not the lowest vacuum.* at \|S\|"),
        ("xsm", ELECTROWEAK | dict(MS=200), EVEN | dict(a2=-3, b4=0.3), "are met, but .* unbounded"),
        (
            "triplet",
            ELECTROWEAK | dict(MSigma0=200, vSigma=2),
            GS | dict(a2=1, b4=1),
            "field's value instead",
        ),
        ("sm", ELECTROWEAK | {"mW": 80}, GS, "did you mean 'MW'"),
        ("sm", ELECTROWEAK | {"gs": 1}, {}, "gs is a parameter"),
        ("sm", ELECTROWEAK | {"MW": -80}, GS, "must be positive"),
        ("sm", ELECTROWEAK, GS | {"input_scale": 100}, "only one of the two"),
        ("qcd", {}, {}, "names no observables"),
    ],
)
def test_what_cannot_be_fitted(name, measured, given, message):
    with pytest.raises(cm.CdematchError, match=message):
        model(name).fit(measured, given, scale=MZ)


def test_several_solutions_warn():
    # Without the angle, the sign of the mixing is open.
    measured, given = ELECTROWEAK | dict(MS=350), SINGLET[1] | dict(b2=30000)
    with pytest.warns(cm.CdematchWarning, match="several solutions.*another has a1 = "):
        model("xsm").fit(measured, given, scale=MZ, loops=0)


@pytest.mark.parametrize("scheme", ["strict", "iterated"])
def test_a_large_loop_warns(scheme):
    with pytest.warns(cm.CdematchWarning, match="loop correction to .*Mh.* as large as the tree level"):
        model("xsm").fit(*CASES[1][1:], scale=MZ, scheme=scheme)
