"""`cm.contract` on arrays of integers, against NumPy's einsum on exact entries."""

import numpy as np
import pytest
import sympy

import cdematch as cm
from cdematch.tensors import contraction

x = sympy.Symbol("x", real=True)
ENTRIES = [
    0,
    0,
    1,
    -1,
    sympy.Rational(2, 3),
    x,
    1 / x,
    sympy.sqrt(2),
    sympy.sqrt(-6) * x + 1,
    3**39,
    -(2**61),
]


@pytest.mark.parametrize(
    "subscripts", ["ab,bc,ca->", "aab,bc->ca", "ab,ac,ad->bcd", "ab,c->cba", "abc,cba->b"]
)
@pytest.mark.parametrize("rows_at_once", [5, 1 << 20])
def test_against_einsum(subscripts, rows_at_once, monkeypatch):
    monkeypatch.setattr(contraction, "_ROWS_AT_ONCE", rows_at_once)
    random, pool = np.random.default_rng(len(subscripts)), np.array(ENTRIES, dtype=object)
    arrays = [
        random.choice(pool, (3,) * len(letters)) for letters in subscripts.partition("->")[0].split(",")
    ]
    expected = np.asarray(np.einsum(subscripts, *arrays), dtype=object)
    found = cm.contract(subscripts, *arrays)
    assert all(sympy.expand(found[index] - expected[index]) == 0 for index in np.ndindex(expected.shape))


def test_symmetric_storage_counts_each_order_once():
    tensor = cm.symmetrize(cm.Tensor({(0, 0, 1, 2): 12, (1, 1, 1, 1): 5, (0, 0, 2, 2): 6}, (3,) * 4))
    assert cm.contract("abcd->", tensor)[()] == 23


def test_indices_too_many_for_one_machine_integer():
    last = 10**6 - 1
    tensor = cm.Tensor({(last,) * 5: 2, (last, 0, last, 0, last): 3}, (10**6,) * 5)
    assert cm.contract("abcde,abcde->a", tensor, tensor)[last] == 13
