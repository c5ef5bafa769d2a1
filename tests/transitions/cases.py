"""Theories and points that several tests share."""

from functools import cache

import numpy as np

import cdematch as cm
from cdematch.facade.theory import search_of

# Tree-level values at the Z mass, for a singlet of 120 GeV that has no vacuum value at T = 0.
SINGLET = {"gs": 1.218, "gw": 0.6529, "gY": 0.3498, "yt": 0.9923, "lambda": 0.12907, "m2": -7825.0}
SINGLET |= {"a1": 0, "a2": 0.9, "b1": 0, "b2": -12881.0, "b3": 0, "b4": 1.0, "input_scale": 91.19}
CUBIC = {"t": -9800, "m2": -500, "k": 1.5, "l": 0.03, "mX": 5000, "a": 3, "h": 0.01, "lX": 0.02}
CUBIC["input_scale"] = 700
TREE = {"loops": 0, "dimension": 4}


@cache
def matching(name, loops=2):
    return cm.match(cm.load_model(name), loops=loops)


@cache
def scalars(fields, parameters, potential):
    model = cm.build_model(
        scalars={name: dict(type="real") for name in fields.split()},
        parameters={"real": parameters},
        lagrangian=potential,
    )
    return cm.match(model, loops=2)


def one_scalar():
    return scalars("S", "t m2 k l", "t S + m2/2 S^2 + k/3 S^3 + l/4 S^4")


def cubic_scalar():
    """Without X, a shift of S would remove the thermal tadpole."""
    potential = "t S + m2/2 S^2 + k/3 S^3 + l/4 S^4 + mX/2 X^2 + a/2 S X^2 + h/4 S^2 X^2 + lX/4 X^4"
    return scalars("S X", "t m2 k l mX a h lX", potential)


@cache
def singlet_search(method="landau"):
    return search_of(matching("xsm"), ["H[1]", "S"], SINGLET, T=(80, 170), method=method)


@cache
def singlet(method="landau"):
    return singlet_search(method)()


def coefficients(theory, values):
    """{name: number} as a function of T."""
    function = theory.numeric(values if theory.is_physical else values | {"xi": 0})
    return lambda T: function(T=T)


def doublet(x, g=0.3):
    """Its transition is near T = 100."""
    return {"g": g, "lambda": x * g**2, "m2": -(g**2) * (3 / 16 + x / 2) * 100**2, "input_scale": 700}


def on_grid(potential, axes, T):
    """The lowest point of a grid."""
    points = np.stack(np.meshgrid(*axes, indexing="ij"), -1).reshape(-1, len(axes))
    values = potential(points, T)
    return points[values.argmin()], values.min()
