"""The rows of the table: every built-in model, in every kind of theory, at a point with a transition.

A new model is a line in MODELS, and a new kind of theory a line in one of the axes after it.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
import pytest
from numerics.points import generic, model

import cdematch as cm


class Setup(NamedTuple):
    directions: list[str]  # the first has a first-order transition near T = 2
    values: dict[str, float]  # all other parameters are small and random
    heavy: str | None = None  # a scalar that can be integrated out
    charges: tuple[str, ...] = ()  # the parameters that stay in the 3d theory
    dimension: int = 6  # the highest one that is written out; some tables would have megabytes


GAUGE = {"gs": 1.1, "gw": 0.8, "gY": 0.35, "yt": 0.3}
STANDARD = GAUGE | {"m2": -0.7, "lambda": 0.04}
DOUBLETS = GAUGE | {"m11sq": -0.7, "lambda1": 0.08, "m22sq": 3}
MODELS = {
    "scalar-yukawa": Setup(
        ["phi"], {"t": -0.1, "m2": -1.5, "kappa": 0.01, "lambda": 0.1, "M": 0.5, "y": 0.3}
    ),
    "abelian-higgs": Setup(["phi"], {"g": 0.8, "m2": -0.6, "lambda": 0.08}),
    "qcd": Setup([], {"gs": 1.1}),
    "su2-higgs": Setup(["H[1]"], {"g": 0.8, "m2": -0.5, "lambda": 0.04}),
    "sm": Setup(["H[1]"], STANDARD),
    "xsm": Setup(["H[1]", "S"], STANDARD | {"b2": 3}, heavy="S"),
    "2hdm": Setup(["H1[1]"], DOUBLETS),
    "idm": Setup(["H1[1]"], DOUBLETS, heavy="H2"),
    "3hdm": Setup(["H1[1]"], GAUGE | {"m2_1": -0.7, "lambda_1": 0.04, "m2_4": 3, "m2_6": 4}, dimension=4),
    "triplet": Setup(["H[1]"], STANDARD | {"b2": 3}, heavy="Sigma"),
    "sm-zprime": Setup(["H[1]"], STANDARD | {"gX": 0.2, "mchi2": 3}, charges=("x",)),
    "left-right": Setup(
        ["DeltaR[0]"],
        {"gs": 1.1, "gL": 0.6, "gR": 0.5, "gBL": 0.4, "m1sq": 3, "mLsq": 4, "mRsq": -0.9, "rho1R": 0.05},
        dimension=4,
    ),
    "su5": Setup(["H[4]"], {"g": 0.6, "mH2": -1, "lambda": 0.04, "mPhi2": 3}, dimension=4),
    "so10": Setup(["H[9]"], {"g": 0.5, "mH2": -1.3, "lambdaH": 0.01, "mPhi2": 3, "mchi2": 4}, dimension=4),
}
MATCHINGS = {
    "one-loop": {"loops": 1},
    "two-loops": {"loops": 2},
    "order-six": {"loops": 2, "order": 6},
    "three-loops": {"loops": 3},
    "three-loops-order-six": {"loops": 3, "order": 6},
}
BASES = {"off-shell": lambda soft: soft, "physical": lambda soft: soft.physical()}
STEPS = {
    "soft": lambda soft, setup: soft,
    "ultrasoft": lambda soft, setup: soft.ultrasoft(),
    "heavy": lambda soft, setup: soft.ultrasoft(setup.heavy),
}

# These have all numbers of loops, both bases and both theories, in several pairings. The rest is slow.
QUICK = {
    "abelian-higgs one-loop off-shell ultrasoft",
    "abelian-higgs one-loop physical soft",
    "abelian-higgs two-loops physical ultrasoft",
    "scalar-yukawa two-loops off-shell soft",
    "abelian-higgs order-six physical ultrasoft",
    "qcd two-loops off-shell ultrasoft",
    "scalar-yukawa three-loops physical soft",
    "xsm two-loops physical soft",
}


@dataclass
class Case:
    name: str
    matching: str
    basis: str
    step: str

    def __str__(self):
        return f"{self.name} {self.matching} {self.basis} {self.step}"

    @property
    def setup(self):
        return MODELS[self.name]

    @property
    def model(self):
        return model(self.name)

    @cached_property
    def theory(self):
        return self._made(self.basis)

    @cached_property
    def complete(self):
        """The theory that `validity` looks at."""
        return self._made("physical", mass_order="complete")

    @cached_property
    def table(self):
        return self.theory.table(dimensions=range(self.setup.dimension + 1))

    @cached_property
    def parameters(self):
        drawn = generic(self.name, np.random.default_rng(0))
        return {name: x / 20 for name, x in drawn.items()} | self.setup.values

    def run(self, point, start, end):
        """The running that the numerical functions use."""
        return self.model.run(point, start, end, loops=2 if "order-six" in self.matching else 1)

    def _made(self, basis, **options):
        soft = cm.match(self.model, **MATCHINGS[self.matching], **options).renormalized()
        return STEPS[self.step](BASES[basis](soft), self.setup)


def cases():
    for case in (Case(*row) for row in product(MODELS, MATCHINGS, BASES, STEPS)):
        is_too_large = "order-six" in case.matching and case.setup.dimension < 6
        if (case.step != "heavy" or case.setup.heavy) and not is_too_large:
            marks = [] if str(case) in QUICK else [pytest.mark.slow]
            yield pytest.param(case, id=str(case).replace(" ", "."), marks=marks)
