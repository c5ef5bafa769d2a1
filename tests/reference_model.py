"""The model and the values in data/doublet_singlet.json.

The values are the formulas of DRalgo 1.5.0 evaluated in floating point, with the parity-odd tensors doubled
for F̃ = ½ εF, at T = 1 and ξ = 3/5. The case d = 3 was confirmed by a direct evaluation of the loops.
"""

import json
import warnings
from functools import cache
from pathlib import Path

import sympy

import cdematch as cm

DATA = json.loads((Path(__file__).parent / "data" / "doublet_singlet.json").read_text())


def doublet_singlet_tensors():
    return {
        name: cm.Tensor({tuple(index): sympy.S(value) for index, value in tensor["entries"]}, tensor["shape"])
        for name, tensor in DATA["model"].items()
    }


@cache
def doublet_singlet():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cm.CdematchWarning)  # anomalous on purpose
        return cm.Model.from_tensors(**doublet_singlet_tensors())
