"""The two-loop terms of order g⁶ against other calculations, as exact expressions.

QCD is that of Laine and Schröder, hep-ph/0503061, and of Kajantie et al., hep-ph/9704416, both as recalled.
The other models were derived by a separate program, which shares its vacuum diagrams with ours;
`tests/oracle` checks their constants independently. Here k = 1/16π², l = log 2 and z = ζ(3).
"""

import pytest
import sympy
from two_loops.test_published import load, parsed

import cdematch as cm

LOG_2, ZETA = sympy.symbols("l z")
QCD = "((11 - 2 Nf/3) Lb - 8 Nf l/3)"
PHYSICAL = {
    "g3sq_B": "T (g^6 (Lb^2/9 - 4 Lb - 19/3 + z/3) + 4 z g^4 lambda/9)",
    "phi4": """T (g^6 (-8 Lb^2 + 100 Lb/3 + 28 - z) + g^4 lambda (47 Lb^2 - 158 Lb/3 - 103/18 - 50 z/9)
        + g^2 lambda^2 (-90 Lb^2 - 56 Lb - 84 + 170 z/27)
        + lambda^3 (100 Lb^2 + 120 Lb + 538/3 + 280 z/27))""",
    "phi2": """m2 (g^4 (10 Lb^2 - 43 Lb/3 - 175/36 - 7 z/3) + g^2 lambda (-24 Lb^2 - 32 Lb - 48 + 16 z/9)
        + lambda^2 (28 Lb^2 + 20 Lb + 89/3 + 16 z/3))""",
}
FEYNMAN_GAUGE = {
    "g3sq_B": PHYSICAL["g3sq_B"],
    "phi4": PHYSICAL["phi4"] + " + T z (3 g^2 + 4 lambda) (21 g^4 - 20 g^2 lambda + 20 lambda^2)/27",
    "phi2": PHYSICAL["phi2"] + " - 2 m2 z g^2 (3 g^2 + 4 lambda)/9",
    "phi2_B0p2": """T (g^6 (Lb^2/9 - 260 Lb/9 - 65/3 + z/3) + g^4 lambda (136 Lb + 368 - 68 z/3)/3
        - g^2 lambda^2 (80 Lb + 280/3 + 32 z/3))""",
    "B0p4": "T (g^6 (10 - 4 Lb)/9 + 8 g^4 lambda)",
}
CASES = {
    ("qcd", False): {
        "g3sq_G": f"""T gs^6 (({QCD} + 1)^2 + (102 - 38 Nf/3) Lb + 341/2 - 10 z
            - Nf (175 + 232 l - 13 z)/9)""",
        "G0p4": f"T gs^6 ((9 - Nf) {QCD}/3 + 21/2 - 11 Nf/6 - 2 Nf^2/9)",
    },
    ("abelian-higgs", True): PHYSICAL,
    ("abelian-higgs", False): FEYNMAN_GAUGE,
    ("scalar-yukawa", True): {
        "phi4": """T (lambda^3 (1296 Lb^2 + 1632 Lb + 2440 + 112 z)
            + lambda^2 y^2 (216 Lb^2 + (144 + 576 l) Lb - 1152 l^2 + 216 - 56 z/3)
            + lambda y^4 (-18 Lb^2 + (144 l - 14) Lb + 864 l^2 + 376 l/3 - 41/2 + 21 z)
            - y^6 (7 Lb^2 + (8 + 56 l) Lb + 112 l^2 + 32 l + 12 + 49 z/54))""",
    },
}


def new_terms(model, physical, xi):
    """What order 6 adds to order 4 with complete masses, in Lb, l and z."""
    theories = (
        cm.match(model, xi=xi, mass_order="complete", loops=2, order=n).renormalized() for n in (4, 6)
    )
    low, high = (
        (theory.physical() if physical else theory).table(dimensions=range(5)) for theory in theories
    )
    third = ZETA / (128 * sympy.pi**4 * cm.T**2)
    values = {cm.Lf: cm.Lb + 4 * LOG_2, cm.Zb(3): third, cm.Zf(3): 7 * third}
    return {row.name: sympy.expand((row.value - low[row.name].value).xreplace(values)) for row in high}


@pytest.mark.parametrize(("name", "physical"), CASES)
def test_two_loop_couplings_and_masses(name, physical):
    model = load(name)
    found = new_terms(model, physical, cm.xi if physical else 1)
    for key, text in CASES[name, physical].items():
        expected = parsed(f"k^2 ({text})", [*model.parameters.values(), LOG_2, ZETA])
        assert sympy.expand(found[key] - expected) == 0, key
