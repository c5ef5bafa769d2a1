from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cdematch.errors import CdematchError
from cdematch.exact import ONE, Number
from cdematch.exact.linear import Echelon
from cdematch.exact.matrices import Frame, collect, conjugated, dual, embedded, rows_of
from cdematch.groups import Representation, SimpleGroup, count_invariants, factors_of, invariant_tensors


def problem(group, fields):
    """Slots and identical groups for text such as "H:2 H:2 H†:2 X:3,1": a name, and an irrep per factor."""
    names, slots = [], []
    for word in fields.split():
        name, specs = word.split(":")
        pairs = zip(factors_of(group), specs.split(","), strict=True)
        slots.append(tuple((None if s == "1" else g.representation(s), "†" in name) for g, s in pairs))
        names.append(name)
    return slots, [[k for k, other in enumerate(names) if other == name] for name in Counter(names)]


def variation(tensor, slots, identical, factor, a):
    terms = []
    for k, slot in enumerate(slots):
        irrep, barred = slot[factor]
        if irrep:
            t = dual(irrep.generators[a]) if barred else irrep.generators[a]
            rows = rows_of(embedded(t, [r.dimension if r else 1 for r, _ in slot], factor))
            for index, c in tensor.items():
                for n, x in rows.get(index[k], {}).items():
                    new = (*index[:k], n, *index[k + 1 :])
                    terms.append((tuple(tuple(sorted(new[p] for p in group)) for group in identical), c * x))
    return collect(terms)


def checked(slots, identical, stride=1):
    """The invariants, after checking that they are invariant, independent and in the stated form."""
    tensors = invariant_tensors(slots, identical)
    assert len(tensors) == count_invariants(slots, identical)
    numbers, echelon = {}, Echelon()
    for tensor in tensors:
        assert echelon.add({numbers.setdefault(index, len(numbers)): c for index, c in tensor.items()})
        assert all(
            [index[p] for p in g] == sorted(index[p] for p in g) for index in tensor for g in identical
        )
        if all(r is None or r.reality == "real" for slot in slots for r, _ in slot):
            assert tensor == conjugated(tensor)
        for factor, column in enumerate(zip(*slots, strict=True)):
            for a in range(0, max(len(r.generators) if r else 0 for r, _ in column), stride):
                assert not variation(tensor, slots, identical, factor, a)
    return tensors


@pytest.mark.parametrize(
    ("group", "fields", "number"),
    [
        ("SU(2)", "H:2 H:2", 0),
        ("SU(2)", "H†:2 H:2 H†:2 H:2", 1),
        ("SU(2)", "A†:2 B:2 C†:2 D:2", 2),
        ("SU(2)", "A:3 B:3 C:3 D:3 E:3 F:3", 15),
        ("SU(2)", "X:5 X:5 X:5 X:5 X:5 X:5", 2),
        ("SU(3)", "A:8 B:8 C:8", 2),
        ("SU(3)", "A:8 B:8 C:8 D:8", 8),
        ("SU(3)", "X:8 X:8 X:8 X:8", 1),
        ("SU(3)", "X:8 X:8 X:8 X:8 X:8 X:8", 2),
        ("SU(3)", "S:6 S:6 S:6", 1),
        ("SU(3)", "A:3 B:3bar S:1", 1),
        ("SU(5)", "X:24 X:24 X:24 X:24", 2),
        ("SU(5)", "T:10 T:10 H:5", 1),
        ("SU(5)", "T:10 U:10 H:45", 1),
        ("SO(4)", "A:4 B:4 C:4 D:4", 4),
        ("SO(4)", "X:adjoint X:adjoint", 2),
        ("SO(10)", "F:16 F:16 H:126bar", 1),
        ("SO(10)", "F:16 F:16 F:16 F:16", 0),
        ("SO(10)", "X:45 X:45 X:45 X:45", 2),
        ("SO(10)", "X:45 X:45 F:16 F†:16", 2),
        ("SO(10)", "X:45 F:16 F:16 H:10", 1),
        ("Sp(4)", "A:4 B:4 X:5", 1),
        ("G2", "A:7 B:7 C:7", 1),
        ("E6", "F:27 F:27 F:27", 1),
        ("SU(2)xSU(2)", "P:2,2 P:2,2", 1),
        ("SU(2)xSU(2)", "P†:2,2 P:2,2 P†:2,2 P:2,2", 2),
        ("SU(3)xSU(2)", "Q†:3,2 H:1,2 d:3,1", 1),
    ],
)
def test_known_numbers_of_invariants(group, fields, number):
    assert len(checked(*problem(group, fields), stride=22 if group == "SO(10)" else 1)) == number


def test_normalisation():
    assert checked(*problem("SU(3)", "H†:3 H:3")) == [{(k, k): 1 for k in range(3)}]
    assert checked(*problem("SU(3)", "X:8 X:8")) == [{(k, k): 1 for k in range(8)}]
    assert checked(*problem("SU(2)", "H:2 L:2")) == [{(0, 1): 1, (1, 0): -1}]
    assert invariant_tensors([(), ()], [[0, 1]]) == [{(0, 0): 1}]
    generators = SimpleGroup.named("SU(5)").defining.generators
    expected = {(i, j, a): 2 * x for a, t in enumerate(generators) for (i, j), x in t.items()}
    assert checked(*problem("SU(5)", "H†:5 H:5 X:24")) == [expected]


def test_products_of_bilinears_come_first():
    first, second = checked(*problem("SU(3)", "A†:3 A:3 B†:3 B:3"))
    assert first == {(i, i, j, j): 1 for i in range(3) for j in range(3)}
    assert second == {(i, j, j, i): 1 for i in range(3) for j in range(3)}


@settings(max_examples=25)
@given(st.lists(st.sampled_from(["A:3", "A†:3", "B:3", "S:6", "S†:6", "X:8"]), min_size=2, max_size=3))
def test_characters_agree_with_the_null_space_in_a_rotated_basis(words):
    slots, identical = problem("SU(3)", " ".join(words))

    def rotated(irrep):
        cos, sin = Number.of(Fraction(3, 5)), Number.of(Fraction(4, 5))
        last = irrep.dimension - 1
        rows = [{0: cos, last: sin}, *({k: ONE} for k in range(1, last)), {0: -sin, last: cos}]
        return Representation(irrep.dimension, tuple(map(Frame(rows), irrep.generators)), irrep.reality)

    images = {irrep: rotated(irrep) for ((irrep, _),) in slots}
    turned = [((images[irrep], barred),) for ((irrep, barred),) in slots]
    assert len(checked(turned, identical)) == len(checked(slots, identical))


def test_a_reducible_representation():
    triplet = SimpleGroup.named("SU(2)").adjoint
    two = Representation(6, tuple(embedded(t, [2, 3], 1) for t in triplet.generators), "real")
    assert len(checked([((two, False),)] * 2, [[0, 1]])) == 3
    assert len(checked([((two, False),)] * 4, [[0, 1, 2, 3]])) == 6


def test_a_large_problem_is_counted_but_not_built():
    slots, identical = problem("SO(10)", "D:126 D:126 D†:126 D†:126")
    assert count_invariants(slots, identical) == 4
    with pytest.raises(CdematchError, match="126 × 126 × 126 × 126 components are too large"):
        invariant_tensors(slots, identical)
