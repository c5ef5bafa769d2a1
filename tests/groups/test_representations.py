"""Generators are checked by closure, Weyl's dimension formula and the Casimirs."""

from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cdematch.exact import ONE, I, Number
from cdematch.exact.matrices import combine, commutator, dagger, dual, inner, product, scaled
from cdematch.groups import SimpleGroup
from cdematch.model.building.gauge_tensors import commuting_generators


def check(group, irrep):
    t = irrep.generators
    assert len(t) == group.dimension
    assert all(dagger(x) == x for x in t)
    assert all(max(key) < irrep.dimension for x in t for key in x)
    brackets = {}
    for (a, b, c), f in group.structure_constants.items():
        brackets.setdefault((a, b), []).append((I * f, t[c]))
    pairs = list(combinations(range(group.dimension), 2))
    for a, b in pairs[:: 1 + len(pairs) * irrep.dimension // 8_000]:
        assert commutator(t[a], t[b]) == combine(brackets.get((a, b), []))
    if irrep.labels is not None:
        assert irrep.dimension == group.roots.dimension(irrep.labels)
        casimir = Number.of(group.roots.casimir(irrep.labels))
        assert combine((ONE, product(x, x)) for x in t) == scaled(
            casimir, {(k, k): ONE for k in range(irrep.dimension)}
        )
    assert all(dual(x) == x for x in t) == (irrep.reality == "real")


@pytest.mark.parametrize(
    ("name", "labels", "dimension", "index", "reality"),
    [
        ("SU(2)", [3], 4, 5, "pseudoreal"),
        ("SU(2)", [4], 5, 10, "real"),
        ("SU(3)", [0, 0], 1, 0, "real"),
        ("SU(3)", [2, 0], 6, "5/2", "complex"),
        ("SU(3)", [2, 2], 27, 27, "real"),
        ("SU(4)", [0, 1, 0], 6, 1, "real"),
        ("SU(5)", [0, 1, 0, 0], 10, "3/2", "complex"),
        ("SU(5)", [1, 0, 0, 1], 24, 5, "real"),
        ("SU(6)", [0, 0, 1, 0, 0], 20, 3, "pseudoreal"),
        ("SO(3)", [2], 3, 2, "real"),
        ("SO(3)", [1], 2, "1/2", "pseudoreal"),
        ("SO(4)", [1, 1], 4, 1, "real"),
        ("SO(4)", [2, 2], 9, 6, "real"),
        ("SO(5)", [0, 1], 4, "1/2", "pseudoreal"),
        ("SO(5)", [0, 2], 10, 3, "real"),
        ("SO(6)", [0, 1, 0], 4, "1/2", "complex"),
        ("SO(7)", [0, 0, 1], 8, 1, "real"),
        ("SO(8)", [0, 0, 1, 0], 8, 1, "real"),
        ("SO(10)", [0, 0, 0, 1, 0], 16, 2, "complex"),
        ("SO(10)", [0, 1, 0, 0, 0], 45, 8, "real"),
        ("SO(10)", [2, 0, 0, 0, 0], 54, 12, "real"),
        ("SO(10)", [0, 0, 0, 0, 2], 126, 35, "complex"),
        ("Sp(2)", [1], 2, "1/2", "pseudoreal"),
        ("Sp(4)", [0, 1], 5, 1, "real"),
        ("Sp(6)", [1, 0, 0], 6, "1/2", "pseudoreal"),
        ("Sp(6)", [0, 0, 1], 14, "5/2", "pseudoreal"),
        ("G2", [0, 1], 7, 1, "real"),
        ("G2", [1, 0], 14, 4, "real"),
        ("F4", [0, 0, 0, 1], 26, 3, "real"),
        ("E6", [1, 0, 0, 0, 0, 0], 27, 3, "complex"),
        ("E7", [0, 0, 0, 0, 0, 1, 0], 56, 6, "pseudoreal"),
    ],
)
def test_irreps(name, labels, dimension, index, reality):
    group = SimpleGroup.named(name)
    irrep = group.representation(labels)
    assert (irrep.dimension, irrep.reality) == (dimension, reality)
    assert all(inner(t, t) == Fraction(index) for t in irrep.generators)
    check(group, irrep)


@settings(max_examples=20)
@given(
    st.sampled_from(["SU(2)", "SU(3)", "SU(4)", "SO(4)", "SO(5)", "SO(7)", "Sp(4)", "Sp(6)", "G2"]), st.data()
)
def test_any_small_irrep(name, data):
    group = SimpleGroup.named(name)
    _, labels = data.draw(st.sampled_from(sorted(group.roots.irreps(50))))
    check(group, group.representation(labels))


def test_the_generators_of_e8_have_the_casimir_of_its_adjoint():
    group = SimpleGroup.named("E8")
    assert group.defining is group.adjoint
    assert group.labels(248) == group.adjoint.labels
    t = group.algebra.generators
    assert combine((ONE, product(x, x)) for x in t) == {(k, k): 30 for k in range(248)}


@pytest.mark.parametrize("name", ["SU(3)", "SO(4)", "SO(7)", "Sp(4)", "G2"])
def test_the_adjoint_is_the_structure_constants(name):
    group = SimpleGroup.named(name)
    entries = {(a, *bc): I * x for a, t in enumerate(group.adjoint.generators) for bc, x in t.items()}
    assert entries == group.structure_constants
    assert group.representation("adjoint") is group.adjoint
    check(group, group.adjoint)


@pytest.mark.parametrize(
    ("name", "size"), [("SU(3)", 3), ("SU(3)", 6), ("SU(5)", 45), ("SO(10)", 16), ("E6", 27)]
)
def test_a_conjugate_irrep_has_the_conjugate_generators(name, size):
    group = SimpleGroup.named(name)
    assert group.representation(f"{size}bar").generators == tuple(
        map(dual, group.representation(size).generators)
    )


def test_the_adjoint_of_a_large_group_is_built_on_demand():
    group = SimpleGroup("SO", 40)
    assert (group.adjoint.dimension, len(group.adjoint.generators), group.defining.dimension) == (
        780,
        780,
        40,
    )
    assert "structure_constants" not in vars(group)


@pytest.mark.parametrize("name", ["SU(2)", "SU(5)", "SO(3)", "SO(4)", "SO(7)", "SO(10)", "Sp(6)", "G2", "F4"])
def test_a_search_from_the_end_finds_a_cartan_subalgebra(name):
    group = SimpleGroup.named(name)
    assert len(commuting_generators(group)) == group.rank
