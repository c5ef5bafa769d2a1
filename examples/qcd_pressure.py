"""The pressure of hot QCD through g⁴, and its 3d gauge coupling at two loops, for Nf flavours.

    p = (8π²/45) T⁴ [p0 + p2 a + p3 a^(3/2) + (p4 + p4_log log a) a²],        a = α_s/π at Λ = 2πT

The hard modes give the free energy of the soft theory, and A0 adds its own at one and two loops. The
published coefficients are those of hep-ph/9410360 and hep-ph/9510408, as recalled.
"""

import sympy
from sympy import log, pi

import cdematch as cm

MODEL = cm.build_model(
    name="QCD",
    gauge={"G": dict(group="SU(3)", coupling="gs")},
    fermions={"q": dict(type="dirac", G=3, copies="Nf")},
)
GS, NF = MODEL.parameters["gs"], MODEL.parameters["Nf"]
NAMES = "p0", "p2", "p3", "p4", "p4_log"


def published(Nf):
    debye = 1 + Nf / 6
    fourth = 237.2 + 15.96 * Nf - 0.4150 * Nf**2 + 135 / 2 * debye * log(debye)
    return 1 + 21 * Nf / 32, -15 / 4 * (1 + 5 * Nf / 12), 30 * debye**1.5, fourth, 135 / 2 * debye


def derived(Nf):
    """The 3d scale cancels between the two steps."""
    root, logarithm = sympy.symbols("root logarithm", positive=True)  # √a and log a
    Lb = 2 * (sympy.EulerGamma - log(2))
    point = {cm.T: 1, cm.Lb: Lb, cm.Lf: Lb + 4 * log(2), GS: 2 * pi * root, NF: Nf}
    soft = {name: x.subs(point) for name, x in cm.match(MODEL, loops=3).renormalized().coefficients().items()}
    # At this order, the loops of A0 need only the leading terms of its mass and couplings.
    leading = {name: soft[name].as_leading_term(root) for name in ("G0p2", "g3sq_G")}
    values = leading | {"vacuum": soft["vacuum"], "G0p4": 0}
    energy = cm.match(MODEL, loops=3).ultrasoft().coefficients()["vacuum"]
    energy = energy.subs({symbol: values.get(symbol.name, symbol) for symbol in energy.free_symbols})
    series = sympy.expand(-energy * 45 / (8 * pi**2)).subs(log(root), logarithm / 2)
    terms = sympy.Poly(series, root, logarithm)
    return [float(terms.coeff_monomial(x)) for x in (1, root**2, root**3, root**4, root**4 * logarithm)]


if __name__ == "__main__":
    print("Nf  coefficient     derived   published")
    for flavours in 0, 3, 6:
        for name, ours, theirs in zip(NAMES, derived(flavours), published(flavours), strict=True):
            print(f"{flavours:2}  {name:11} {ours:11.4g} {float(theirs):11.4g}")
    print(cm.match(MODEL, loops=3, order=6).renormalized().table(operators=["vacuum", "g3sq_G"]))
