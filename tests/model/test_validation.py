import numpy as np
import pytest
import sympy
from reference_model import doublet_singlet_tensors

import cdematch as cm

g, theta = sympy.symbols("g theta")
z = sympy.Symbol("z", complex=True)
ROTATION = [[[0, -g], [g, 0]]]


def changed(**changes):
    tensors = doublet_singlet_tensors()
    return tensors | {name: change(tensors[name]) for name, change in changes.items()}


def antisymmetric(entries, size):
    return cm.antisymmetrize(cm.Tensor(entries, (size,) * 3))


@pytest.mark.parametrize(
    ("tensors", "message"),
    [
        ({"mu": [1, 2]}, r"mu has the shape \(2,\), but needs the shape \(scalars, scalars\)"),
        ({"gvss": ROTATION, "lambda1": [0, 0, 0]}, "lambda1.*index 0 has 3 values, and gvss has 2 scalars"),
        ({"mu": [[1, 2], [3, 4]]}, r"mu must be symmetric.*mu\[0, 1\] = 2 and mu\[1, 0\] = 3"),
        ({"lambda4": cm.Tensor({(0, 0, 0, 1): 1}, (2,) * 4)}, r"lambda4 must be symmetric.*\[0, 0, 0, 1\]"),
        ({"gvss": [[[0, 1], [1, 0]]]}, r"gvss must be antisymmetric.*gvss\[0, 0, 1\]"),
        ({"gvvv": [[[1]]]}, "gvvv must be antisymmetric"),
        ({"gvff": [[[0, 1], [-1, 0]]]}, "gvff must be Hermitian"),
        ({"Y": [[[0, 1], [0, 0]]]}, r"Y must be symmetric.*Y\[0, 0, 1\]"),
        ({"mu": [[z]]}, r"mu must be real, but mu\[0, 0\] = z"),
        ({"gvvv": antisymmetric({(0, 1, 2): 1, (0, 3, 4): 1}, 5)}, "Jacobi"),
        (changed(gvss=lambda t: -t), "gvss does not close.*a = 0, b = 1"),
        (changed(gvff=lambda t: 2 * t), "gvff does not close"),
        (
            {"gvss": ROTATION, "lambda1": [1, 0]},
            r"lambda1 is not gauge invariant: generator 0 changes lambda1\[1\]",
        ),
        ({"gvss": ROTATION, "mu": [[1, 0], [0, 2]]}, r"mu is not gauge invariant.*mu\[0, 1\]"),
        (changed(lambda4=lambda t: t + cm.Tensor({(0,) * 4: 1}, t.shape)), "lambda4 is not gauge invariant"),
        ({"gvff": [[[g]]], "M": [[1]]}, r"M is not gauge invariant.*M\[0, 0\]"),
        (changed(Y=lambda t: t.conjugate()), "Y is not gauge invariant.*conjugate would be"),
        ({"mu": [[float("nan")]]}, r"mu\[0, 0\] is nan.*not finite"),
        ({"mu": np.array([[1, np.inf], [np.inf, 1]])}, r"mu\[0, 1\].*not finite"),
        ({"mu": [[sympy.nan]]}, "not finite"),
        ({"mu": [["m"]]}, r"mu\[0, 0\] is 'm', but must be a number"),
        ({"mu": [[sympy.Symbol("T")]]}, r"mu\[0, 0\] holds the symbol T, which is the temperature"),
        ({"Y": [[[cm.xi]]]}, "the gauge parameter"),
        ({"mu": [[cm.Zb(3)]]}, "master integral"),
        ({"mu": [[g]], "lambda1": [sympy.Symbol("g", positive=True)]}, "second symbol named g"),
    ],
)
def test_a_bad_model_names_the_tensor_and_an_index(tensors, message):
    with pytest.raises(cm.CdematchError, match=message):
        cm.Model.from_tensors(**tensors)


def test_an_anomalous_model_warns_at_the_callers_line():
    with pytest.warns(cm.CdematchWarning, match=r"anomaly.*\[0, 0, 0\].*g\*\*3") as caught:
        cm.Model.from_tensors(gvff=[[[g]]])
    assert caught[0].filename == __file__


def test_couplings_that_are_not_polynomials():
    mu = [[g, 0], [0, g * (sympy.cos(theta) ** 2 + sympy.sin(theta) ** 2)]]
    assert cm.Model.from_tensors(gvss=ROTATION, mu=mu).tensor("mu")[0, 0] == g
    phase = cm.Model.from_tensors(Y=[[[sympy.exp(sympy.I * theta) / g]]])
    assert sympy.simplify(cm.match(phase).tensor(6, 15)[0, 0] + cm.Zf(3) / (3 * g**2)) == 0


def test_sectors_may_be_missing():
    empty = cm.match(cm.Model.from_tensors(gvvv=[], Y=[]))
    assert empty.tensor(6, 2).to_numpy().shape == (0, 0, 0, 0)
    assert empty.tensor(0, 1)[()] == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"d": 0}, "positive"),
        ({"d": "3"}, "number"),
        ({"xi": sympy.Symbol("T")}, "the temperature"),
        ({"mass_order": -1}, "whole"),
        ({"mass_order": 1.5}, "whole"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(cm.CdematchError, match=message):
        cm.match(cm.Model.from_tensors(), **options)
