"""How T_c of the singlet's second step depends on the scale Λ of the matching, at one loop and at two.

The point is that of `cdematch transitions xsm --at example`.
"""

import numpy as np
import sympy
from scipy.optimize import brentq

import cdematch as cm

MODEL, INPUT_SCALE = cm.load_model("xsm"), 91.19
VALUES = {"gs": 1.218, "gw": 0.6529, "gY": 0.3498, "yt": 0.9923, "lambda": 0.12907, "m2": -7825}
VALUES |= {"a1": 0, "a2": 0.9, "b1": 0, "b2": -12881, "b3": 0, "b4": 1}
SCALES = np.pi * np.array([0.5, 1, 2, 4])  # over T


def from_budget(theory, **options):
    """The least and the greatest T_c."""
    (found,) = theory.transitions(["H[1]", "S"], VALUES, T=(100, 150), input_scale=INPUT_SCALE, **options)
    return found.Tc + np.array(found.errors["Tc"].changes["Lambda"])


def from_symbols(theory):
    """The same from the symbolic coefficients at Λ3 = T: the phases have V = −S2²/16 S4 and −H2²/4 H4."""
    table = theory.renormalized().table(operators=[(2, 1), (4, 4)]).insert_integrals()
    c = {coefficient.name: coefficient.value for coefficient in table}
    symbols = [*(MODEL.parameters[name] for name in VALUES), cm.T, cm.Lambda_3d, cm.Lb, cm.Lf]
    function = sympy.lambdify(symbols, (c["H2"] ** 2 / c["H4"] - c["S2"] ** 2 / c["S4"] / 4).evalf())

    def difference(T, scale):
        there, Lb = (
            MODEL.run(VALUES, INPUT_SCALE, scale * T),
            2 * (np.log(scale / 4 / np.pi) + np.euler_gamma),
        )
        return function(*map(there.get, VALUES), T, T, Lb, Lb + np.log(16))

    found = [brentq(difference, 105, 135, (scale,)) for scale in SCALES]
    return min(found), max(found)


def rows():
    one, two = cm.match(MODEL), cm.match(MODEL, xi=0, loops=2)
    yield "one loop", "tree level", *from_budget(one, loops=0)
    yield "two loops, symbolic", "tree level", *from_symbols(two)
    yield "two loops", "tree level", *from_budget(two, loops=0)
    yield "two loops", "two loops", *from_budget(two)
    yield "two loops, with `order=6`", "two loops", *from_budget(cm.match(MODEL, xi=0, loops=2, order=6))


if __name__ == "__main__":
    for masses, potential, least, greatest in rows():
        print(f"| {masses} | {potential} | {least:.1f} | {greatest:.1f} | {greatest - least:.1f} |")
