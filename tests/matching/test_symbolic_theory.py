"""The 3d theory as a model in the symbols of its coefficients, against the matched tensors."""

from itertools import product

import numpy as np
import pytest
import sympy
from reference_model import doublet_singlet

import cdematch as cm
from cdematch.lagrangian.symbolic import SymbolicTheory
from cdematch.model.validation import validate

BLOCKS = {
    "lambda1": [(1, 1)],
    "mu": [(2, 1), (2, 2)],
    "lambda3": [(3, 1), (3, 2)],
    "lambda4": [(4, 4), (4, 5), (4, 6)],
}


def awkward():
    """Its coupling is a sum, and its tadpole is named like the gauge parameter."""
    return cm.build_model(
        gauge={"B": dict(group="U(1)", coupling="g1 + g2")},
        scalars={"phi": dict(type="complex", B="q"), "xi": dict(type="real")},
        parameters={"real": "g1 g2 q a"},
        lagrangian="a xi phi†phi",
    )


@pytest.mark.filterwarnings("ignore:the model has a gauge anomaly")
@pytest.mark.parametrize("build", [doublet_singlet, awkward, lambda: cm.load_model("triplet")])
def test_the_potential_is_that_of_the_matching(build):
    model = build()
    matching = cm.match(model, xi=1).renormalized()
    symbolic = SymbolicTheory(matching._lagrangian)
    validate(symbolic.model.couplings)
    point = {s: 0.3 + 0.1 * k for k, s in enumerate([*model.parameters.values(), cm.T, cm.Lb, cm.Lf])}
    table = matching.table(dimensions=range(5)).insert_integrals()
    values = {symbolic.symbol(row.name): complex(row.value.xreplace(point)).real for row in table}
    assert set(symbolic.model.parameters) <= {*map(str, values), "q"} and cm.xi not in values
    scalars = model.tensor("mu").shape[0]
    for name, labels in BLOCKS.items():
        whole = symbolic.model.tensor(name).to_numpy(values)
        for label in labels:
            kinds = matching._lagrangian.operators[label].indices
            block = whole[tuple(slice(scalars) if kind == "s" else slice(scalars, None) for kind in kinds)]
            np.testing.assert_allclose(block, matching.tensor(*label).to_numpy(point), atol=1e-12)


def test_the_generators_carry_the_3d_couplings():
    model = cm.load_model("su2-higgs")
    symbolic = SymbolicTheory(cm.match(model)._lagrangian)
    ratio = sympy.sqrt(symbolic.symbol("g3sq_W")) / model.parameters["g"]
    gvss, gvvv = symbolic.model.tensor("gvss"), model.tensor("gvvv")
    assert symbolic.model.tensor("gvvv") == gvvv * ratio
    assert all(gvss[index] == value * ratio for index, value in model.tensor("gvss").items())
    assert all(gvss[a, 4 + b, 4 + c] == gvvv[a, b, c] * ratio for a, b, c in product(range(3), repeat=3))
