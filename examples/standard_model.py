"""The Standard Model in the basis of appendix A of arXiv:2605.15176, and its parity-odd operators O(6,18)."""

import warnings
from pathlib import Path

import sympy

import cdematch as cm

basis = Path(__file__).parent / "bases" / "sm.toml"
print(cm.match(cm.load_model("sm")).table(basis))

# The paper's hypercharges are twice ours.
hypercharges = {"Yq": "1/3", "Yu": "4/3", "Yd": "-2/3", "Yl": "-1", "Ye": "-2"}
with warnings.catch_warnings():
    warnings.simplefilter("ignore", cm.CdematchWarning)  # general hypercharges are anomalous
    general = cm.build_model(
        gauge={
            "G": dict(group="SU(3)", coupling="gs"),
            "W": dict(group="SU(2)", coupling="gw"),
            "B": dict(group="U(1)", coupling="gY"),
        },
        scalars={"H": dict(type="complex", W=2, B="1/2")},
        fermions={
            "Q": dict(type="left", G=3, W=2, B="Yq/2", generations=3),
            "u": dict(type="right", G=3, B="Yu/2", generations=3),
            "d": dict(type="right", G=3, B="Yd/2", generations=3),
            "L": dict(type="left", W=2, B="Yl/2", generations=3),
            "e": dict(type="right", B="Ye/2", generations=3),
        },
    )

physical = {general.parameters[name]: sympy.Rational(value) for name, value in hypercharges.items()}
print("O(6,18) for any hypercharges, and for the physical ones")
for term in cm.match(general).table(basis):
    if "~_k" in term.operator:
        print(f"{term.name} = {sympy.factor(term.value)}  ->  {term.value.subs(physical)}")
