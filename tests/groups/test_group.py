import doctest
import pickle
from contextlib import suppress
from fractions import Fraction

import numpy
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy.physics.matrices import msigma

import cdematch.groups.group
from cdematch.errors import CdematchError
from cdematch.groups import Group, SimpleGroup


def test_pauli_matrices():
    assert Group("SU(2)").generators([1]) == [msigma(k) / 2 for k in (1, 2, 3)]
    assert Group("Sp(2)").generators(2) == Group("SO(3)").generators(2) == Group("SU(2)").generators(2)


def test_gell_mann_matrices():
    i, root = sympy.I, sympy.sqrt(3)
    gell_mann = [
        [[0, 1, 0], [1, 0, 0], [0, 0, 0]],
        [[0, -i, 0], [i, 0, 0], [0, 0, 0]],
        [[1, 0, 0], [0, -1, 0], [0, 0, 0]],
        [[0, 0, 1], [0, 0, 0], [1, 0, 0]],
        [[0, 0, -i], [0, 0, 0], [i, 0, 0]],
        [[0, 0, 0], [0, 0, 1], [0, 1, 0]],
        [[0, 0, 0], [0, 0, -i], [0, i, 0]],
        [[1 / root, 0, 0], [0, 1 / root, 0], [0, 0, -2 / root]],
    ]
    assert Group("SU(3)").generators(3) == [sympy.Matrix(m) / 2 for m in gell_mann]


def test_a_product_group():
    group = Group("SU(3)×SU(2)×U(1)")
    t, f = group.generators(3, 2, "1/6"), group.structure_constants()
    assert (group.dimension, group.rank, group.dimension_of(3, 2, 0)) == (12, 4, 6)
    assert t == group.generators([[1, 0], [1], Fraction(1, 6)])
    assert t[10] == sympy.diag(1, -1, 1, -1, 1, -1) / 2
    for a, b in [(0, 1), (3, 4), (0, 8), (8, 9), (9, 11)]:
        bracket = sum((sympy.I * f[a, b, c] * t[c] for c in range(12)), sympy.zeros(6))
        assert (t[a] * t[b] - t[b] * t[a] - bracket).expand() == sympy.zeros(6)
    assert sum((x * x for x in t), sympy.zeros(6)) == group.casimir(3, 2, "1/6") * sympy.eye(6)
    assert [factor.dynkin_index(n) for factor, n in zip(group.factors, (8, 2, 3), strict=True)] == [
        3,
        sympy.S.Half,
        9,
    ]


@pytest.mark.parametrize(
    ("charge", "exact"), [(0.1, "1/10"), ("−2/3", "-2/3"), ([2], "2"), (sympy.Symbol("q"), "q")]
)
def test_charges(charge, exact):
    assert str(Group("U(1)").generators(charge)[0][0, 0]) == exact


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("su3xsu2xu1", "SU(3)×SU(2)×U(1)"),
        ("SU3 * SU2 * U1", "SU(3)×SU(2)×U(1)"),
        ("SU(3)_c ⊗ SU(2)_L x U(1)_Y", "SU(3)×SU(2)×U(1)"),
        ("SU(2)L×SU(2)R×U(1)_{B-L}", "SU(2)×SU(2)×U(1)"),
        ("U(1)_X x U(1)'", "U(1)×U(1)"),
        ("SU(2)² U(1)^2", "SU(2)×SU(2)×U(1)×U(1)"),
        (" Spin (10) ", "SO(10)"),
        ("sp4, e_6, G₂", "Sp(4)×E6×G2"),
        ("", "1"),
    ],
)
def test_names(typed, name):
    assert Group(typed).name == name
    assert Group(typed) == Group(name) == pickle.loads(pickle.dumps(Group(name)))


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("SO(2)", r"write U\(1\)"),
        ("SU(1)", "leave it out"),
        ("U(3)", r"SU\(3\)xU\(1\)"),
        ("O(4)", r"SO\(4\)"),
        ("Sp(3)", r"Sp\(6\)"),
        ("E5", "known factors"),
        ("SU(N)", "cannot read"),
        ("SU(3)x", "cannot read"),
        ("SU(" + "9" * 5000 + ")", "limit is N = 64"),
        ("U(1)^999999999999", "more than 32"),
        (3, "by its name"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_bad_names(name, advice):
    with pytest.raises(CdematchError, match=advice):
        Group(name)


@pytest.mark.parametrize(
    ("name", "spec", "labels"),
    [
        ("SU(3)", "3bar", (0, 1)),
        ("SU(3)", "3̄", (0, 1)),
        ("SU(3)", -3, (0, 1)),
        ("SU(3)", "6", (2, 0)),
        ("SU(3)", "[2, 1]", (2, 1)),
        ("SU(3)", numpy.array([2, 1]), (2, 1)),
        ("SU(3)", sympy.Integer(8), (1, 1)),
        ("SU(5)", 45, (0, 1, 0, 1)),
        ("SO(3)", "vector", (2,)),
        ("SO(4)", 4, (1, 1)),
        ("SO(10)", 16, (0, 0, 0, 0, 1)),
        ("SO(10)", "126bar", (0, 0, 0, 2, 0)),
        ("E6", "Adjoint", (0, 0, 0, 0, 0, 1)),
        ("E7", 133, (1, 0, 0, 0, 0, 0, 0)),
        ("F4", 52, (1, 0, 0, 0)),
    ],
)
def test_ways_to_name_an_irrep(name, spec, labels):
    assert SimpleGroup.named(name).labels(spec) == labels


@pytest.mark.parametrize(
    ("name", "spec", "advice"),
    [
        ("SU(3)", 15, r"\[4, 0\], \[2, 1\], \[1, 2\], \[0, 4\]"),
        ("SO(8)", 8, "several representations"),
        ("SU(3)", 7, "nearest have dimension 3, 6, 8, 10"),
        ("SU(3)", [1], "takes 2 Dynkin labels"),
        ("SU(3)", [1, -1], "not negative"),
        ("SU(3)", 3.5, "not a representation"),
        ("SU(3)", "doublet", "no irreducible representation of dimension 2"),
        ("SU(3)", "antimatter", "not a representation"),
        ("SU(3)", [100, 100], "dimension 1030301; the limit is 1000"),
        ("SU(3)", [10**5000, 0], "above the limit"),
        ("SU(64)", [999] * 63, "the limit is 1000"),
        ("SU(64)", "adjoint", "the limit is 1000"),
        ("SU(2)xU(1)", [2], "2 in all; got 1"),
        ("SU(2)xSU(2)", [100, 100], "10000 components"),
        ("U(1)", sympy.I, "a real number"),
        ("U(1)", float("nan"), "not finite"),
    ],
)
def test_bad_irreps(name, spec, advice):
    with pytest.raises(CdematchError, match=advice):
        Group(name).generators(spec)


@given(st.text("SUOPEG()x^_0123 ,-[]bar²", max_size=12))
def test_any_text_is_read_or_refused(text):
    with suppress(CdematchError):
        assert Group(Group(text).name) == Group(text)
    with suppress(CdematchError):
        assert Group("SU(3)").dimension_of(text) > 0


def test_the_examples_in_the_docstring():
    assert doctest.testmod(cdematch.groups.group) == (0, 2)


@pytest.mark.parametrize(
    ("name", "spellings", "labels"),
    [
        ("SU(2)", ["doublet", "Doublet", "antidoublet", 2.0, "2.0", "2.", [1.0], ["1.0"]], [1]),
        ("SU(2)", ["quartet", "quadruplet", "4-plet", "4plet"], [3]),
        ("SU(3)", ["triplet", "fundamental", 3.0], [1, 0]),
        ("SU(3)", ["antitriplet", "anti-triplet", "triplet bar", "anti-fundamental", "anti-3", -3.0], [0, 1]),
        ("SU(3)", ["octet", "adjoint"], [1, 1]),
        ("SU(3)", ["singlet", "trivial", 1.0], [0, 0]),
        ("SO(8)", ["vector"], [1, 0, 0, 0]),
    ],
)
def test_spellings_of_a_representation(name, spellings, labels):
    group = SimpleGroup.named(name)
    assert {group.labels(spelling) for spelling in spellings} == {tuple(labels)}
