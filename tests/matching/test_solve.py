import numpy as np
import pytest
import sympy

import cdematch as cm

a, b, c, g, kappa = sympy.symbols("a b c g kappa", real=True)
EPSILON = sympy.Array([[[sympy.LeviCivita(i, j, k) for k in range(3)] for j in range(3)] for i in range(3)])
YANG_MILLS = cm.match(cm.Model.from_tensors(gvvv=g * EPSILON))
DELTA = cm.Tensor(sympy.eye(3))
PAIRS = cm.contract("ab,cd->abcd", DELTA, DELTA)
CROSSED = cm.contract("ac,bd->abcd", DELTA, DELTA)


@pytest.mark.parametrize(
    "tensor",
    [
        a * DELTA,
        a * sympy.eye(3),
        sympy.Array(a * sympy.eye(3)),
        a * np.eye(3, dtype=int),
        (a * sympy.eye(3)).tolist(),
    ],
)
def test_every_kind_of_array(tensor):
    assert YANG_MILLS.solve({(6, 13): tensor}, [a]) == {a: YANG_MILLS.tensor(6, 13)[0, 0]}


def test_couplings_and_known_terms_in_the_basis():
    value = YANG_MILLS.tensor(6, 13)[0, 0]
    assert (
        sympy.expand(
            YANG_MILLS.solve({(6, 13): (a * g**2 * cm.T + 1) * DELTA}, [a])[a] - (value - 1) / g**2 / cm.T
        )
        == 0
    )
    assert sympy.cancel(YANG_MILLS.solve({(6, 13): a * (1 + g) * DELTA}, [a])[a] - value / (1 + g)) == 0


def test_unknowns_shared_between_operators():
    solution = YANG_MILLS.solve({(6, 13): (a + b) * DELTA, (6, 17): (a - b) * DELTA}, [a, b])
    assert (
        sympy.expand(2 * solution[b] - YANG_MILLS.tensor(6, 13)[0, 0] + YANG_MILLS.tensor(6, 17)[0, 0]) == 0
    )


def test_indexed_unknowns():
    alpha = sympy.IndexedBase("alpha")
    solution = YANG_MILLS.solve({(6, 13): alpha[1] * DELTA, (6, 17): alpha[2] * DELTA}, [alpha[1], alpha[2]])
    assert solution[alpha[2]] == YANG_MILLS.tensor(6, 17)[0, 0]


@pytest.mark.parametrize(
    ("tensors", "unknowns", "message"),
    [
        ({(6, 3): a * PAIRS}, [a], r"O\(6,3\) is incomplete.*component \[0, 0, 1, 1\] is left over"),
        ({(6, 13): (a + 2 * b) * DELTA}, [a, b], r"dependent: X\[b\] = 2\*X\[a\]"),
        ({(6, 13): a * DELTA}, [a, b], "b multiplies no tensor"),
        (
            {(6, 3): a * PAIRS + b * CROSSED},
            [a, b],
            r"symmetric in its indices \(0, 1\).*matching.symmetrize\(\(6, 3\)",
        ),
        ({(6, 1): cm.Tensor({(0, 1, 2): a}, (3, 3, 3))}, [a], r"antisymmetric in \(0, 1, 2\)"),
        ({(6, 20): a * PAIRS}, [a], r"obey O_abcd \+ O_cabd \+ O_bcad = 0"),
        ({(6, 13): a * sympy.eye(2)}, [a], r"needs the shape \(3, 3\)"),
        ({(6, 13): a**2 * DELTA}, [a], "must be linear"),
        ({(6, 13): a * b * DELTA}, [a, b], "must be linear"),
        ({(6, 3): a * PAIRS + b * cm.symmetrize(CROSSED, (0, 1))}, [a], "Is b missing from the unknowns"),
        ({(6, 13): g * DELTA}, [g], "parameter of the model"),
        ({(6, 13): DELTA}, [sympy.Symbol("T")], "the temperature"),
        ({(6, 13): a * sympy.Symbol("T") * DELTA}, [a], "not cm.T"),
        ({(6, 13): a * sympy.Symbol("g") * DELTA}, [a], r'model.parameters\["g"\]'),
        ({(6, 13): a * DELTA}, ["a"], "not a SymPy symbol"),
        ({(6, 21): a * DELTA}, [a], r"no operator \(6, 21\).*\(6, 1\) to \(6, 20\)"),
    ],
)
def test_errors_name_their_cause(tensors, unknowns, message):
    with pytest.raises(cm.CdematchError, match=message):
        YANG_MILLS.solve(tensors, unknowns)


@pytest.mark.parametrize("label", [(6, 1), (6, 3), (6, 8), (6, 16), (6, 20)])
@pytest.mark.parametrize("matching", [YANG_MILLS, YANG_MILLS.physical()])
def test_symmetrize_is_a_projector_that_keeps_the_matched_tensor(matching, label):
    tensor = matching.tensor(*label)
    once = matching.symmetrize(label, np.random.default_rng(0).integers(-9, 9, tensor.shape))
    assert list(once.items())
    assert matching.symmetrize(label, once) == once
    assert matching.symmetrize(label, tensor) == tensor
