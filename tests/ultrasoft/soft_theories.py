"""Soft theories with a random number for each coefficient."""

import warnings
from functools import cache
from math import prod

import numpy as np
import sympy
from oracle.heavy_scalars import MASSES
from oracle.theories import Theory

import cdematch as cm
from cdematch.facade.theory import lagrangian_of
from cdematch.lagrangian.symbolic import SymbolicTheory
from cdematch.numerics.coefficients.heavy_masses import HeavyMasses

U1, SU2 = dict(group="U(1)", coupling="g"), dict(group="SU(2)", coupling="gw")
REAL, CHARGED = dict(type="real"), dict(type="complex", B=1)
DOUBLET, TRIPLET = dict(type="complex", W=2), dict(type="real", W=3)

# name: (gauge factors, light scalars, heavy scalars)
CONTENTS = {
    "singlets": ({}, {"phi": REAL}, {"S": REAL}),
    "abelian": ({"B": U1}, {"phi": CHARGED}, {"chi": CHARGED, "S": REAL}),
    "neutral": ({"B": U1}, {"phi": REAL}, {"chi": CHARGED, "S": REAL}),
    "two light": ({"B": U1}, {"phi": CHARGED, "s": REAL, "t": REAL}, {"S": REAL}),
    "triplet": ({"W": SU2}, {"H": DOUBLET}, {"Sigma": TRIPLET, "S": REAL}),
    "only A0": ({"W": SU2, "B": U1}, {"H": DOUBLET | {"B": "1/2"}, "Sigma": TRIPLET}, {}),
    "split": ({"B": U1}, {"phi": CHARGED}, {"S": dict(type="complex")}),
    "mixing": (
        {"B": U1, "X": dict(group="U(1)", coupling="gX")},
        {"phi": CHARGED | {"X": 2}},
        {"chi": CHARGED | {"X": 2}, "eta": dict(type="complex", B=-1, X=-2)},
    ),
}


@cache
def ultrasoft(name, **options):
    gauge, light, heavy = CONTENTS[name]
    model = cm.build_model(gauge=gauge, scalars=light | heavy, lagrangian="general")
    return cm.match(model, **options).ultrasoft(heavy)


def invariants(theory, dimensions=range(7)):
    lagrangian = lagrangian_of(theory)
    return [
        x for label in lagrangian.operators if label[0] in dimensions for x in lagrangian.invariants(label)
    ]


def random_values(light, seed=0, epsilon=1.0):
    """The soft coefficients up to dimension four, each with its power of ε, and the mass basis."""
    random, soft = np.random.default_rng(seed), lagrangian_of(light.soft)
    scalars = {multiplet.name for multiplet in lagrangian_of(light).model.content.scalars}
    values = {f"g3sq_{factor.name}": random.uniform(0.5, 1) for factor in soft.model.content.factors}
    for label in (label for label, operator in soft.operators.items() if {*operator.factors} <= {"R", "A0"}):
        for x, matched in soft.terms(label) if 0 < label[0] <= 4 else ():
            n, heavy = len(x.scalars), sum(name not in scalars for name in x.scalars)
            value = random.uniform(0.3, 1) * random.choice([-1, 1]) * bool(matched)
            if n == heavy == 2:
                squares = MASSES[0] ** 2 + 0.08, MASSES[1] ** 2 - 0.08
                value = (
                    random.uniform(*squares)
                    if x.text.startswith(("1/2", f"{x.scalars[0]}†")) and len(x.fields) == 1
                    else value / 40
                )
            values[x.name] = value * epsilon ** max({0: 4 - n, 1: 3 - n}.get(heavy, 0), 0)
    return with_mass_basis(light, values)


def with_mass_basis(light, values):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cm.CdematchWarning)
        given = {name: np.float64(x) for name, x in (values | {"T": 1, "B0_X0_D2": 0}).items()}
        stage = HeavyMasses(lagrangian_of(light), [f"{name}_rot" for name in values])
        return {name: float(x) for name, x in stage(given).items()}


def number(expression, values):
    """Symbols without a value, such as the hard operators of dimension six, are 0."""
    symbols = sorted(expression.free_symbols, key=str)
    numbers = {symbol: sympy.Float(values.get(str(symbol), 0)) for symbol in symbols}

    @cache
    def factor(x):
        return complex(x.xreplace(numbers))

    return sum(prod(map(factor, sympy.Mul.make_args(term))) for term in sympy.Add.make_args(expression)).real


def soft_tensors(light, values):
    """The soft theory for the oracle. Its scalars are the light ones, the heavy ones and A0."""
    model = SymbolicTheory(lagrangian_of(light.soft)).model
    given = {symbol: values.get(name, 0) for name, symbol in model.parameters.items()}
    names = ("gvvv", "gvss", "lambda1", "mu", "lambda3", "lambda4")
    return Theory(**{name: model.tensor(name).to_numpy(given) for name in names})
